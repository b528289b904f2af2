// The paper's seven examples, numbered as they appear, and the note that
// accompanies the one being shown.

import { link } from "./controls.js";
import { h, show } from "./dom.js";
import { prose } from "./math.js";
import { fragment, parse } from "./state.js";

const lostRow = "view=geometry&family=golden&n=6&alphabet=numbers&range=0..127&text=8+24+19+2&b1.c11=?&b1.c12=?";

// shown is the matrix on the example's card, and marked its faulty entries.
export const examples = [
  {
    title: "Encrypting MATH",
    link: "view=message&family=golden&n=10&text=MATH&ratio=off",
    shown: ["1068", "660", "2076", "1283"], marked: [],
    summary: "Four letters, the golden matrix $Q^{10}$, and the determinant as a check.",
    note: "The letters become 12, 0, 19 and 7, and are multiplied by $Q^{10}$, whose entries are Fibonacci numbers. Since $det Q^{10} = 1$, the receiver should find $det C = det P = 84$.",
  },
  {
    title: "One wrong entry",
    link: "view=damage&alphabet=numbers&text=14+0+28+9&ratio=off&b1.c12=494",
    shown: ["770", "494", "1846", "705"], marked: [1],
    summary: "The ratio of a row finds the error, and the determinant confirms the repair.",
    note: "The top row’s ratio is far from $φ$, so the error is there. Changing $c_{11}$ cannot give $det P = 126$. Changing $c_{12}$ to 294 does.",
    erratum: "The paper does not print the plaintext. It holds a 28, so it is not made of letters.",
  },
  {
    title: "A lost row",
    link: `${lostRow}&ratio=off`,
    shown: ["?", "?", "263", "162"], marked: [0, 1],
    summary: "The determinant gives a whole line of solutions, and $φ$ cannot choose among them.",
    note: "Every solution of $162x - 263y = -440$ has $x/y$ near $φ$, and the nearest, $x = 822$, is not the one that was sent. The paper sets no bound on the symbols; here they run to 127.",
    erratum: "The paper’s table has 349 for 346.",
  },
  {
    title: "Knowing the alphabet",
    link: "view=geometry&text=THCK&ratio=off&b1.c11=?&b1.c12=?",
    shown: ["?", "?", "450", "172"], marked: [0, 1],
    summary: "Symbols from 0 to 25 cut the line short, but several rows remain.",
    note: "The symbols are letters, so the lost row must lie in the shaded region. That leaves five solutions of $172x - 450y = 176$, and nothing to choose between them.",
    erratum: "The paper counts ten, by bounding $x$ and $y$ separately. Five of those decrypt to symbols outside 0 to 25.",
  },
  {
    title: "The column ratio",
    link: "view=message&n=3&alphabet=numbers&text=7+8+3+5%0A56+45+3+5&places=3",
    shown: ["1761", "673", "128", "49"], marked: [],
    summary: "Two blocks share a row. Only the ratio down a column tells their sizes apart.",
    note: "Both blocks have the bottom row (128, 49), so that row says nothing of the size of the top one. The column ratio $c_{21}/c_{11}$ does: 0.510 against 0.073.",
    erratum: "The paper prints 1.96 and 13.8, which are $c_{11}/c_{21}$: the same ratios upside down.",
  },
  {
    title: "The lost row, found",
    link: `${lostRow}&places=1`,
    shown: ["?", "?", "263", "162"], marked: [0, 1],
    summary: "Example 3 again. One decimal of the column ratio picks the right solution.",
    note: "This is Example 3 with one more check number. A column ratio of 0.9 puts $x$ near 263/0.9 ≈ 292, and only one solution is that near. Switch the ratio off to lose it again.",
  },
  {
    title: "A wrong row",
    link: "view=geometry&text=OUJH&places=1&b1.c11=1325&b1.c12=321",
    shown: ["1325", "321", "733", "280"], marked: [0, 1],
    summary: "Two errors at unknown places. The decoder finds the row, and then repairs it.",
    note: "No single change mends the top row, so both entries are wrong. The determinant gives $280x - 733y = -82$, and the column ratio 0.5 picks (1450, 554).",
    erratum: "The paper’s last matrix has 544 for 554.",
  },
];

/** Returns the state of example n, counted from 1. */
export const exampleState = (n) => parse(`${examples[n - 1].link}&example=${n}`);

const panel = document.getElementById("example");
let described;

/** Shows the note of the state's example. Once the numbers differ, it offers the way back. */
export function showLesson(s) {
  const n = /^[1-7]$/.test(s.example) && ["key", "message", "damage", "geometry"].includes(s.view) ? Number(s.example) : 0;
  const intact = n > 0 && fragment({ ...s, view: "" }) === fragment({ ...exampleState(n), view: "" });
  panel.hidden = n === 0;
  if (n === 0) return;
  if (described !== n) describe((described = n));
  // The note keeps its size, so that no control moves under the pointer.
  panel.classList.toggle("changed", !intact);
}

function describe(n) {
  const { title, note, erratum } = examples[n - 1];
  const hadFocus = panel.contains(document.activeElement);
  const heading = h("h2", { tabindex: -1 }, `Example ${n}. ${title}`);
  show(panel,
    h("div.about", null, heading, h("p", null, prose(note), erratum && h("span.erratum", null, " ", prose(erratum)))),
    h("div.buttons", null,
      link(() => exampleState(n), { class: "button primary restore" }, "Undo my changes"),
      n > 1 && link(() => exampleState(n - 1), { class: "button", rel: "prev" }, "Previous"),
      n < examples.length && link(() => exampleState(n + 1), { class: "button", rel: "next" }, "Next"),
      link((s) => ({ ...s, example: "" }), { class: "button quiet" }, "Close")));
  if (hadFocus) heading.focus({ preventScroll: true });
}
