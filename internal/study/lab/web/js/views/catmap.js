// Arnold's cat map on a picture, step by step through its period.

import { download } from "../api.js";
import { busy } from "../busy.js";
import { assign, button, buttons, cells, counter, errorSlot, viewLink } from "../controls.js";
import { card, count, h, show } from "../dom.js";
import { matrix, prose, term } from "../math.js";
import { layout } from "../panel.js";
import { moved, paint, square } from "../pixels.js";
import { figure } from "../plot.js";
import { onChange, state, update } from "../state.js";

const stepTime = 220; // milliseconds

let cat, own; // bitmaps

function chooser() {
  const error = h("p.error", { id: "file-error", role: "alert" });
  const input = h("input", { type: "file", id: "file", accept: "image/*", "aria-describedby": error.id, onchange: () => busy(read(input.files[0])) });
  const back = button("Back to the cat", () => use(null), { class: "quiet", hidden: true });
  function use(bitmap) {
    own?.close();
    own = bitmap;
    back.hidden = !own;
    if (!own) input.value = "";
    show(error);
    update({});
  }
  async function read(file) {
    if (file) await createImageBitmap(file).then(use, () => show(error, "The browser cannot read this file as a picture. Try a PNG or a JPEG."));
  }
  return h("div.field", null, h("label", { for: input.id }, "Your own picture"), back, input, error,
    h("p.hint", null, "Its middle square is used. It stays in this browser, and is not part of a shared link."));
}

function controls() {
  const preset = (label, changes) => button(label, () => update({ ...changes, step: "1" }));
  return [
    cells("map", "Matrix $U$, with $det U = ±1$", 2, 2, "U", { field: "u" }),
    buttons("Matrices to try", preset("Arnold’s cat", { map: "2,1,1,1" }), preset("Fibonacci", { map: "1,1,1,0" }), preset("A shear", { map: "1,1,0,1" })),
    counter("side", "Side $N$, in pixels", 512, { field: "side", least: 2 }),
    buttons("Compare the periods of these sides", ["101", "124", "150", "256"].map((side) => preset(side, { side }))),
    chooser(),
  ];
}

/** Returns the slider and its buttons, and render(step, period) to set them. */
function player() {
  let [step, period, timer] = [0, 1, null];
  const go = (n) => update({ step: String(n) });
  const slid = h("input", { type: "range", name: "step", min: 0, "aria-label": "Steps", oninput: () => jump(slid.value) });
  const play = button("Play", () => (timer ? stop() : start()), { id: "play", class: "primary" });
  function jump(n) {
    stop();
    go(n);
  }
  function start() {
    show(play, "Pause");
    if (step === period) go(0);
    timer = setInterval(() => (step < period ? go(step + 1) : stop()), stepTime);
  }
  function stop() {
    clearInterval(timer);
    timer = null;
    show(play, "Play");
  }
  onChange((s) => s.view !== "catmap" && stop());
  return {
    node: h("div.player", null, play,
      button("−", () => jump(Math.max(step - 1, 0)), { id: "back", "aria-label": "One step back" }), slid,
      button("+", () => jump((step % period) + 1), { id: "on", "aria-label": "One step on" }), errorSlot("n", [slid])),
    render(newStep, newPeriod, current) {
      [step, period] = [newStep, newPeriod];
      slid.max = period;
      // An answer that the slider has already passed must not pull it back.
      if (current) assign(slid, String(step));
    },
  };
}

function account(reply, step) {
  const back = `The picture comes back after ${count(reply.period, "step")}. That is the period of this $U$ for $N = ${reply.side}$.`;
  if (step === 0) return `No pixel has moved yet. ${back}`;
  if (step === reply.period) return `Every pixel is back: after ${count(step, "step")}, $U^n$ is the identity matrix modulo ${reply.side}.`;
  return back;
}

export default {
  tab: "Cat map",
  title: "Scramble a picture until it comes back",
  lede: "The cat key is named after this map. Each step moves the pixel at $(x, y)$ to $U·(x, y)$, wrapping round at the edges. Since $det U = ±1$, no two pixels land on one place, and sooner or later all are back.",
  async fetch(s, call) {
    cat ??= await createImageBitmap(await download("cat.png"));
    return call("scramble", { u: s.map, side: s.side, n: s.step });
  },
  build() {
    const [before, after] = [h("canvas", { id: "before", role: "img", "aria-label": "The picture" }), h("canvas", { id: "after", role: "img" })];
    const [heading, power, text, steps] = [h("span", { id: "step" }), h("div.equation", { id: "power" }), h("p", { id: "period" }), player()];
    let source; // the bitmap and its pixels at the last side
    return {
      node: layout("Change the picture or the matrix", controls(), h("div.results.stack", null,
        card(heading, h("div.frames", null,
          h("div.stack", null, after, steps.node),
          h("div.stack", null, h("div.start", null, figure("At the start", before), power), text))),
        card("Scrambling is not encryption",
          h("p", null, "Every colour is still there, and anyone can step on until the picture returns. The ", viewLink("key", null, "cipher"),
            prose(" uses the same powers of $U$, but without wrapping round. To scramble a file of any shape, use "), h("code", null, "unimod cipher scramble"), ".")))),
      render(reply, s) {
        const bitmap = own ?? cat;
        if (source?.bitmap !== bitmap || source.pixels.width !== reply.side) {
          source = { bitmap, pixels: square(bitmap, reply.side) };
          paint(before, source.pixels);
        }
        // After whole periods the slider stands at its end, not at its start.
        const step = reply.step === 0 && /[1-9]/.test(s.step) ? reply.period : reply.step;
        paint(after, moved(source.pixels, reply.power.map(Number)));
        after.ariaLabel = `The picture after ${count(step, "step")}`;
        steps.render(step, reply.period, s === state());
        show(heading, `Step ${step} of ${reply.period}`);
        show(power, term([prose(`$U^{${step}}$`), ` modulo ${reply.side}`], matrix(reply.power)));
        show(text, prose(account(reply, step)));
      },
    };
  },
};
