// Form controls, each bound to one name of the state.
//
// Their options are: field, the member of a request whose mistakes show beside
// the control; hint, a text or a function of the state; when(state), false to hide
// the control; and get(state) and set(value), where the binding is not simply the name.

import { h, show } from "./dom.js";
import { brackets, prose } from "./math.js";
import { fragment, onChange, state, update, visit } from "./state.js";

let serial = 0;
const newID = () => `control-${++serial}`;

/** Runs sync now, and after every change of the state. */
export function follow(sync) {
  sync(state());
  onChange(sync);
}

/** Sets an input's value, and leaves the caret alone if it is already right. */
export function assign(input, value) {
  if (input.value !== value) input.value = value;
}

/** Makes an input as wide as its text. */
export function fit(input) {
  input.style.width = `calc(${Math.max(input.value.length, 2)}ch + 1.1em)`;
}

export const textInput = (attributes) =>
  h("input", { type: "text", autocomplete: "off", autocapitalize: "off", spellcheck: "false", ...attributes });

/** Returns the place where a field's mistakes are shown, and ties the inputs to it. */
export function errorSlot(field, inputs) {
  const slot = h("p.error", { id: newID(), "data-field": field, role: "alert" });
  for (const input of inputs) input.setAttribute("aria-describedby", slot.id);
  return slot;
}

function bind(name, options, sync) {
  const get = options.get ?? ((s) => s[name]);
  follow((s) => sync(get(s)));
  return options.set ?? ((value) => update({ [name]: value }));
}

export function shownWhen({ when }, node) {
  if (when) follow((s) => (node.hidden = !when(s)));
  return node;
}

function hint({ hint: text }) {
  if (!text) return null;
  const node = h("p.hint");
  follow((s) => show(node, prose(typeof text === "function" ? (text(s) ?? "") : text)));
  return node;
}

function labelled(label, inputs, options, ...content) {
  const single = inputs.length === 1;
  if (single) inputs[0].id = newID();
  return shownWhen(options, h(single ? "div.field" : "fieldset.field", null,
    single ? h("label", { for: inputs[0].id }, prose(label)) : h("legend", null, prose(label)),
    content,
    options.field && errorSlot(options.field, inputs),
    hint(options)));
}

export function text(name, label, options = {}) {
  const input = options.rows ? h("textarea", { name, rows: options.rows, spellcheck: "false" }) : textInput({ name, placeholder: options.placeholder });
  const set = bind(name, options, (value) => assign(input, value));
  input.addEventListener("input", () => set(input.value));
  return labelled(label, [input], options, input);
}

/** choices maps each value to its label. */
export function select(name, label, choices, options = {}) {
  const input = h("select", { name }, Object.entries(choices).map(([value, title]) => h("option", { value }, title)));
  const set = bind(name, options, (value) => assign(input, value));
  input.addEventListener("change", () => set(input.value));
  return labelled(label, [input], options, input);
}

/** Like select, with every choice in sight. options.stacked lists them downwards. */
export function segments(name, label, choices, options = {}) {
  const inputs = Object.keys(choices).map((value) => h("input", { type: "radio", name, value, onchange: () => set(value) }));
  const set = bind(name, options, (value) => inputs.forEach((input) => (input.checked = input.value === value)));
  return labelled(label, inputs, options, h(`div.segments.${options.stacked ? "stacked" : ""}`, null,
    inputs.map((input) => h("label", null, input, h("span", null, choices[input.value])))));
}

export function toggle(name, label, options = {}) {
  const input = h("input", { type: "checkbox", role: "switch", name, onchange: () => set(input.checked ? "on" : "off") });
  const set = bind(name, options, (value) => (input.checked = value === "on"));
  return shownWhen(options, h("div.field", null, h("label.toggle", null, input, prose(label)), hint(options)));
}

/** Returns count values, evenly spaced from 0, as stops for a slider. */
export const stops = (count, per = 1) => Array.from({ length: count }, (_, i) => String(i / per));

/** A slider over rising values. describe(value) is shown beside it. */
export function slider(name, label, values, describe, options = {}) {
  const input = h("input", { type: "range", name, min: 0, max: values.length - 1, oninput: () => set(values[input.value]) });
  const reading = h("span.reading", { "aria-hidden": "true" });
  const set = bind(name, options, (value) => {
    assign(input, String(Math.max(values.findLastIndex((stop) => Number(stop) <= Number(value)), 0)));
    reading.textContent = describe(Number(value));
    input.setAttribute("aria-valuetext", reading.textContent);
  });
  return labelled(label, [input], options, reading, input);
}

/** A whole number that can be typed, or slid from options.least, or 0, to most. */
export function counter(name, label, most, options = {}) {
  const typed = textInput({ name, inputmode: "numeric", class: "short" });
  const slid = h("input", { type: "range", min: options.least ?? 0, max: most, "aria-label": `${label.replaceAll("$", "")}, as a slider` });
  const set = bind(name, options, (value) => [typed, slid].forEach((input) => assign(input, value)));
  for (const input of [typed, slid]) input.addEventListener("input", () => set(input.value));
  return labelled(label, [typed], options, h("div.inline", null, typed, slid));
}

/** A matrix, or with one column a vector. A screen reader calls it by its letter. */
export function cells(name, label, rows, columns, letter, options = {}) {
  const inputs = Array.from({ length: rows * columns }, (_, i) => textInput({
    name: `${name}${i + 1}`, oninput: () => changed(inputs[i]),
    "aria-label": `${letter}, row ${Math.floor(i / columns) + 1}${columns > 1 ? `, column ${(i % columns) + 1}` : ""}`,
  }));
  const joined = () => inputs.map((input) => input.value.trim() || "?").join(",");
  const set = bind(name, options, (value) => {
    if (value !== joined()) inputs.forEach((input, i) => assign(input, value.split(",")[i] ?? ""));
    inputs.forEach(fit);
  });
  function changed(input) {
    // A whole matrix may be pasted into any cell.
    const pasted = input.value.split(/[\s,;&|\\[\]{}()]+/).filter((word) => /\d/.test(word));
    set(pasted.length === inputs.length ? pasted.join(",") : joined());
  }
  return labelled(label, inputs, options, brackets(inputs, columns));
}

export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, prose(label));

export const buttons = (label, ...items) =>
  h("div.field", { role: "group", "aria-label": label }, h("p.label", null, label), h("div.buttons", null, items));

export const newNoise = () =>
  button("New random damage", () => update({ seed: String((Number.parseInt(state().seed, 10) || 0) % 1e9 + 1) }));

/** Returns a link to the state that target(state) gives. */
export function link(target, attributes, ...children) {
  const node = h("a", attributes, children);
  node.href = fragment(target(state()));
  node.addEventListener("click", (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    visit(target(state()));
  });
  // The address matters only to "open in a new tab" and "copy link".
  for (const use of ["pointerenter", "focus"]) node.addEventListener(use, () => (node.href = fragment(target(state()))));
  return node;
}

export const viewLink = (view, attributes, ...children) => link((s) => ({ ...s, view }), attributes, children);
