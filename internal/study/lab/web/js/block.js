// What the views of one block share: its check numbers, its editor and its verdict.

import { assign, button, errorSlot, fit, follow, segments, slider, stops, textInput, toggle } from "./controls.js";
import { count, h, show } from "./dom.js";
import { brackets, number, prose, sentence } from "./math.js";
import { edits, replace, state, update, withoutEdits } from "./state.js";

export const entries = ["c11", "c12", "c21", "c22"];

const valueOf = (block, field) => block.c[entries.indexOf(field)] ?? block[field] ?? "?";

const checkRow = (name, value) => h("div.check", null, h("span", null, prose(name)), value);

export function checkNumbers(block) {
  return h("div.check-numbers", null,
    checkRow("$det P$", number(block.det)),
    block.ratio && checkRow("$c_{21}/c_{11}$", number(block.ratio)));
}

export const ratioControls = () => [
  toggle("ratio", "Send the column ratio"),
  slider("places", "Rounded to", stops(13), (n) => (Number.isInteger(n) ? count(n, "decimal") : "?"),
    { field: "ratio_places", when: (s) => s.ratio === "on" }),
];

/** Returns the received block as inputs, render(block) to fill them, and sent(field). */
export function editor() {
  const inputs = Object.fromEntries([...entries, "det", "ratio"].map((field) => [field, textInput({
    name: field, placeholder: "?", "aria-label": `${{ det: "det P", ratio: "column ratio" }[field] ?? field}, as received`,
    oninput: ({ target }) => update({ [`b${state().block}.${field}`]: target.value }),
  })]));
  const ratio = checkRow("$c_{21}/c_{11}$", inputs.ratio);
  let last;

  function fill(s) {
    for (const [field, input] of Object.entries(inputs)) {
      const value = s[`b${s.block}.${field}`] ?? (last ? valueOf(last.received, field) : "");
      assign(input, value === "?" && input !== document.activeElement ? "" : value);
      input.dataset.path = `edits.${s.block - 1}.${field}`;
      input.classList.toggle("wrong", Boolean(last) && valueOf(last.received, field) !== valueOf(last.sent, field));
      fit(input);
    }
    ratio.hidden = s.ratio !== "on";
  }
  follow(fill);

  return {
    node: h("div.editor", null,
      brackets(entries.map((field) => inputs[field])),
      h("div.check-numbers", null, checkRow("$det P$", inputs.det), ratio),
      errorSlot("edits", Object.values(inputs))),
    sent: (field) => last && valueOf(last.sent, field),
    render(block) {
      last = block;
      fill(state());
    },
  };
}

/** Returns a number with its middle digit changed, by an amount that differs from entry to entry. */
function miscopied(text, i) {
  const at = (text.length + Number(text.startsWith("-"))) >> 1;
  return text.slice(0, at) + ((Number(text[at]) + 1 + ((3 * i + 1) % 9)) % 10) + text.slice(at + 1);
}

/** Returns buttons that erase or corrupt entries of an editor's block, from [label, ...fields] lists. */
export function patterns(received, ...list) {
  const apply = (fields) => {
    const s = state();
    const others = Object.entries(s).filter(([name]) => !name.startsWith(`b${s.block}.`));
    const value = (field, i) => (s.fault === "corrupt" && received.sent(field) ? miscopied(received.sent(field), i) : "?");
    replace(Object.fromEntries([...others, ...fields.map((field, i) => [`b${s.block}.${field}`, value(field, i)])]));
  };
  const undo = button("Undo all damage", () => replace({ ...withoutEdits(state()), noise: "0" }), { class: "quiet" });
  follow((s) => (undo.ariaDisabled = String(Object.keys(edits(s)).length === 0 && s.noise === "0")));
  const group = segments("fault", "Damage this block", { erase: "Erase", corrupt: "Corrupt" }, {
    hint: (s) => (s.fault === "corrupt" ? "One digit of each is changed. The decoder is not told which entries." : "The decoder sees which entries are missing."),
  });
  group.lastChild.before(h("div.buttons.patterns", null, list.map(([label, ...fields]) => button(label, () => apply(fields))), undo));
  return group;
}

const outcomes = {
  clean: ["✓", "Clean"], corrected: ["✓", "Corrected"], ambiguous: ["?", "Ambiguous"],
  uncorrectable: ["✕", "Uncorrectable"], fooled: ["!", "Fooled"],
};

/** Returns how a block fared. The lab knows what was sent, so a wrong answer never passes as right. */
export function outcome(block) {
  const kind = block.decoded && !block.exact ? "fooled" : block.status;
  const [sign, name] = outcomes[kind];
  return { kind, sign, name };
}

export const verdictBox = () => h("div.verdict.results", { id: "verdict", role: "status" });

export function showVerdict(box, reply, s) {
  const block = reply.blocks[reply.block];
  const { kind, sign, name } = outcome(block);
  const misled = s.exposed !== "on" && ["det", "ratio"].some((field) => block.received[field] && block.received[field] !== block.sent[field]);
  box.dataset.outcome = kind;
  show(box, h("span.sign", { "aria-hidden": "true" }, sign), h("p", null,
    h("strong", null, `${name}. `), sentence(reply.report.conclusion),
    kind === "fooled" && " But it is not the block that was sent, and a receiver could not tell. This is why a real message also carries a checksum.",
    misled && " A check number is wrong, and the decoder was told to trust it."));
}
