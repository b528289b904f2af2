// Marks the page as busy while any answer is awaited.

const main = document.getElementById("main");
let pending = 0;

export async function busy(work) {
  pending++;
  main.ariaBusy = "true";
  try {
    await work;
  } finally {
    if (--pending === 0) main.ariaBusy = "false";
  }
}
