// A card for each of the paper's examples.

import { link } from "../controls.js";
import { h } from "../dom.js";
import { examples, exampleState } from "../lesson.js";
import { matrix, prose } from "../math.js";

export default {
  tab: "Examples",
  title: "The paper’s seven examples",
  lede: "Each opens with its own key, message and damage, which you can then change. Read in order, they make the paper’s argument.",
  build: () => ({
    node: h("ol.gallery", null, examples.map(({ title, shown, marked, summary }, i) => h("li", null,
      link(() => exampleState(i + 1), { class: "card", id: `example-${i + 1}` },
        h("span.art", { "aria-hidden": "true" }, matrix(shown, (j) => (marked.includes(j) ? "wrong" : ""))),
        h("span.eyebrow", null, `Example ${i + 1}`), h("h2", null, title), h("p", null, prose(summary)))))),
    render() {},
  }),
};
