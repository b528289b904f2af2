// Building elements. Strings only ever become text nodes, never markup.

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (typeof value === "function") node.addEventListener(name.slice("on".length), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  return show(node, children);
}

/** Replaces a node's children. Lists are flattened; false and null are left out. */
export function show(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return node;
}

/** Returns an HTML element. "p.hint.wide" is a p with two classes. */
export function h(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = fill(document.createElement(tag), attributes, children);
  node.classList.add(...classes.filter(Boolean));
  return node;
}

/** Returns an SVG element. */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Returns a titled section of a view. */
export function card(title, ...children) {
  return h("section.card", null, title && h("h2", null, title), children);
}

/** Returns a table that scrolls sideways, by keyboard too, if it is too wide. */
export function table(label, head, rows) {
  return h("div.scroll", { tabindex: 0, role: "group", "aria-label": label },
    h("table", null,
      h("thead", null, h("tr", null, head.map((cell) => h("th", { scope: "col" }, cell)))),
      h("tbody", null, rows.map(({ cells, kind }) => h("tr", { class: kind }, cells.map((cell) => h("td", null, cell)))))));
}

/** Returns a row of named figures, from [name, value, note] triples. */
export function facts(...items) {
  return h("dl.facts", null, items.filter(Boolean).map(([name, value, note]) =>
    h("div", null, h("dt", null, name), h("dd.value", null, value), note && h("dd.hint", null, note))));
}

/** Returns "1 block" or "1,024 blocks". n may be a number or a decimal string. */
export function count(n, noun) {
  return `${BigInt(n).toLocaleString("en")} ${noun}${BigInt(n) === 1n ? "" : "s"}`;
}
