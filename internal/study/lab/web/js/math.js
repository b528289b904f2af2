// Typesetting. The cipher's integers stay strings, so none is ever rounded.

import { h } from "./dom.js";

/** Returns a decimal string with a true minus sign. */
export const signed = (text) => String(text).replace(/^-/, "−");

/** Returns a number in full. A long one wraps. */
export function number(text, kind = "") {
  return h(`span.number.${kind}.${text.length > 16 ? "long" : ""}`, null, signed(text));
}

/** Returns a number short enough for a label, with its middle left out if need be. */
export function brief(text) {
  return signed(text.length > 12 ? `${text.slice(0, 4)}…${text.slice(-4)}` : text);
}

export const pair = ([x, y]) => `(${brief(x)}, ${brief(y)})`;

/** Sets a formula: letters in italics, _x or _{xy} lowered, ^x or ^{xy} raised. */
export function formula(source) {
  const tokens = source.matchAll(/([_^])(?:\{([^}]*)\}|(.))|(det|tr)|([A-Za-zμφ])|([^])/g);
  return h("span.formula", null, [...tokens].map(([, shift, group, single, name, letter, other]) => {
    if (shift) return h(shift === "_" ? "sub" : "sup", null, formula(group ?? single));
    if (letter) return h("i", null, letter);
    return name ?? other.replace("-", "−");
  }));
}

/** Sets the page's own text, in which formulas stand between dollar signs. */
export function prose(text) {
  return text.split("$").map((part, i) => (i % 2 ? formula(part) : part));
}

/** Sets a sentence from the decoder, which writes c12 and det P in plain text. */
export function sentence(text) {
  return prose(text
    .replace(/(^|[ (])-(?=[ \d])/g, "$1−")
    .replace(/\b([cp])([1-3]{2})\b/g, "$$$1_{$2}$$")
    .replace(/\b(det )?[CP]\b|[φμ]/g, "$$$&$$")
    .replace(/\bM([n0])\b/g, "$$M_$1$$")
    .replaceAll("dⁿ", "$d^n$"));
}

/** Returns cells between brackets, row by row. */
export function brackets(cells, columns = Math.sqrt(cells.length)) {
  return h("span.matrix", { "data-columns": columns }, cells);
}

/** Returns a square matrix. kind(i) may give entry i a class. */
export function matrix(entries, kind = () => "") {
  const node = brackets(entries.map((entry, i) => number(entry, kind(i))));
  node.setAttribute("role", "math");
  node.setAttribute("aria-label", `matrix ${entries.map((entry, i) => (i === 0 ? "" : i % node.dataset.columns ? ", " : "; ") + entry).join("")}`);
  return node;
}

/** Returns a term of an equation, with its name under it. */
export function term(name, ...content) {
  return h("span.term", null, h("span.body", null, content), h("span.name", null, typeof name === "string" ? prose(name) : name));
}

/** Returns "factors = result". If it must break, it does so before the sign. */
export const product = (factors, result) =>
  h("div.equation", null, factors, h("span.result", null, h("span.operator", null, "="), result));

/** Returns a block's symbols as tiles. kind(i) may give tile i a class. */
export function tiles(labels, kind = () => "") {
  return h("span.tiles", null, labels.map((label, i) =>
    h(`span.tile.${kind(i)}.${label.length > 1 ? "code" : ""}`, null, label === " " ? "␣" : signed(label))));
}
