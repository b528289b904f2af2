// What the views of one block share: its check numbers, its editor and its verdict.

import { assign, button, errorSlot, fit, follow, segments, slider, stops, textInput, toggle } from "./controls.js";
import { count, h, show } from "./dom.js";
import { brackets, matrix, number, product, prose, sentence, term } from "./math.js";
import { edits, replace, state, update, withoutEdits } from "./state.js";

export const orderOf = (s) => (s.order === "3" ? 3 : 2);

export const atOrder = (order) => ({ when: (s) => orderOf(s) === order });

export const orderControl = () => segments("order", "Size of a block", { 2: "2×2", 3: "3×3" }, { field: "key.order" });

/** Returns the names of a block's entries, row by row. */
export const entries = (order) => Array.from({ length: order * order }, (_, i) => `c${Math.floor(i / order) + 1}${(i % order) + 1}`);

// The check numbers: each one's field, how it is printed, and how it is spoken.
const checks = [["det", "$det P$", "det P"], ["ratio", "$c_{21}/c_{11}$", "column ratio"], ["ratio3", "$c_{31}/c_{11}$", "second column ratio"]];

const valueOf = (block, field) => block.c[entries(Math.sqrt(block.c.length)).indexOf(field)] ?? block[field] ?? "?";

const checkRow = (name, value) => h("div.check", null, h("span", null, prose(name)), value);

export const checkNumbers = (block) =>
  h("div.check-numbers", null, checks.map(([field, name]) => block[field] && checkRow(name, number(block[field]))));

/** Returns the equation C·Mn⁻¹ = P. */
export function decryption(c, { matrix: inverse, divisor }, p) {
  const fraction = divisor !== "1" && h("span.fraction", { role: "math", "aria-label": `1 over ${divisor}, times` }, number("1"), number(divisor));
  return product([term("$C$", h("span.answer", null, matrix(c))), term("$M_n^{-1}$", fraction, matrix(inverse))], term("$P$", h("span.plain", null, matrix(p))));
}

export const ratioControls = () => [
  toggle("ratio", "Send the column ratio", { hint: (s) => (orderOf(s) === 3 ? "A 3×3 block has two: $c_{21}/c_{11}$ and $c_{31}/c_{11}$." : "") }),
  slider("places", "Rounded to", stops(13), (n) => (Number.isInteger(n) ? count(n, "decimal") : "?"),
    { field: "ratio_places", when: (s) => s.ratio === "on" }),
];

/** Returns the received block as inputs, render(block) to fill them, and sent(field). */
export function editor() {
  const input = (field, spoken) => [field, textInput({
    name: field, placeholder: "?", "aria-label": `${spoken}, as received`,
    oninput: ({ target }) => update({ [`b${state().block}.${field}`]: target.value }),
  })];
  const inputs = Object.fromEntries([...entries(3).map((field) => input(field, field)), ...checks.map(([field, , spoken]) => input(field, spoken))]);
  const grid = brackets(entries(3).map((field) => inputs[field]));
  const rows = checks.map(([field, name]) => checkRow(name, inputs[field]));
  let last;

  function fill(s) {
    const order = orderOf(s);
    for (const [field, node] of Object.entries(inputs)) {
      const value = s[`b${s.block}.${field}`] ?? (last ? valueOf(last.received, field) : "");
      assign(node, value === "?" && node !== document.activeElement ? "" : value);
      node.dataset.path = `edits.${s.block - 1}.${field}`;
      node.classList.toggle("wrong", Boolean(last) && valueOf(last.received, field) !== valueOf(last.sent, field));
      fit(node);
    }
    grid.dataset.columns = order;
    for (const field of entries(3)) inputs[field].hidden = !entries(order).includes(field);
    rows.forEach((row, i) => (row.hidden = i >= (s.ratio === "on" ? order : 1)));
  }
  follow(fill);

  return {
    node: h("div.editor", null, grid, h("div.check-numbers", null, rows), errorSlot("edits", Object.values(inputs))),
    sent: (field) => (last ? valueOf(last.sent, field) : "?"),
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

/**
 * Returns buttons that erase or corrupt entries of an editor's block, from [label, has]
 * pairs. has(row, column, order) tells which entries, counted from 0.
 */
export function patterns(received, ...list) {
  const apply = (has) => {
    const [s, order] = [state(), orderOf(state())];
    const fields = entries(order).filter((_, i) => has(Math.floor(i / order), i % order, order));
    const others = Object.entries(s).filter(([name]) => !name.startsWith(`b${s.block}.`));
    const value = (field, i) => (s.fault === "corrupt" && received.sent(field) !== "?" ? miscopied(received.sent(field), i) : "?");
    replace(Object.fromEntries([...others, ...fields.map((field, i) => [`b${s.block}.${field}`, value(field, i)])]));
  };
  const undo = button("Undo all damage", () => replace({ ...withoutEdits(state()), noise: "0" }), { class: "quiet" });
  follow((s) => (undo.ariaDisabled = String(Object.keys(edits(s)).length === 0 && s.noise === "0")));
  const group = segments("fault", "Damage this block", { erase: "Erase", corrupt: "Corrupt" }, {
    hint: (s) => (s.fault === "corrupt" ? "One digit of each is changed. The decoder is not told which entries." : "The decoder sees which entries are missing."),
  });
  group.lastChild.before(h("div.buttons.patterns", null, list.map(([label, has]) => button(label, () => apply(has))), undo));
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
  const misled = s.exposed !== "on" && checks.some(([field]) => block.received[field] && block.received[field] !== block.sent[field]);
  box.dataset.outcome = kind;
  show(box, h("span.sign", { "aria-hidden": "true" }, sign), h("p", null,
    h("strong", null, `${name}. `), sentence(reply.report.conclusion),
    kind === "fooled" && " But it is not the block that was sent, and a receiver could not tell. This is why a real message also carries a checksum.",
    misled && " A check number is wrong, and the decoder was told to trust it."));
}
