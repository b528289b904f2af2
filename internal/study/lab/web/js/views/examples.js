// A card for each of the paper's examples.

import { link } from "../controls.js";
import { h } from "../dom.js";
import { examples, exampleState } from "../lesson.js";
import { matrix, prose } from "../math.js";

const sequel = {
  title: "But is it secret?", shown: ["1", "0", "0", "0"], marked: [],
  summary: "No. This one block reveals a row of $M_n$, and the ciphertext alone reveals all of it.",
};

function entry(id, eyebrow, { title, shown, marked, summary }, target) {
  return h("li", null, link(target, { class: "card", id },
    h("span.art", { "aria-hidden": "true" }, matrix(shown, (j) => (marked.includes(j) ? "wrong" : ""))),
    h("span.eyebrow", null, eyebrow), h("h2", null, title), h("p", null, prose(summary))));
}

export default {
  tab: "Examples",
  title: "The paper’s seven examples",
  lede: "Each opens with its own key, message and damage, which you can then change. Read in order, they make the paper’s argument.",
  build: () => ({
    node: h("ol.gallery", null,
      examples.map((example, i) => entry(`example-${i + 1}`, `Example ${i + 1}`, example, () => exampleState(i + 1))),
      entry("sequel", "Beyond the paper", sequel, (s) => ({ ...s, view: "attack" }))),
    render() {},
  }),
};
