// A frame with axes, for plots in SVG. Only pixels are computed in floating point.

import { h, show, svg } from "./dom.js";
import { prose, signed } from "./math.js";

/** Returns a/b as a number, for BigInts of any size and b > 0. */
export function quotient(a, b) {
  const limit = 10n ** 21n;
  const scaled = (a * 10n ** 15n) / b;
  return Number(scaled > limit ? limit : scaled < -limit ? -limit : scaled) / 1e15;
}

/** Returns round values between lo and hi, about as many as wanted, as [value, label]. */
export function ticks(lo, hi, wanted, smallest = 0) {
  const rough = Math.max((hi - lo) / Math.max(wanted, 1), smallest);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => factor * unit >= rough * 0.999);
  const first = Math.ceil(lo / step);
  return Array.from({ length: Math.min(Math.floor(hi / step) - first + 1, 50) || 0 }, (_, i) => {
    const value = Number(((first + i) * step).toPrecision(12));
    return [value, signed(Math.abs(value) >= 1e7 ? value.toExponential() : value)];
  });
}

let serial = 0;

/**
 * Empties holder and draws axes in it, at its own width.
 *
 * x and y are [lo, hi]. xTicks and yTicks are lists of [value, label], and
 * xName and yName say what the axes measure. height is in units of the text's size.
 * The result maps values to pixels with at(), and takes shapes with draw(), which
 * clips them, and over(), which does not.
 */
export function frame(holder, { label, height, x, y, xName, yName, xTicks = [], yTicks = [] }) {
  const em = Number.parseFloat(getComputedStyle(holder).fontSize);
  const [width, full] = [Math.max(holder.clientWidth, 8 * em), (height + 1.1) * em];
  const left = (1.3 + (yTicks.length ? Math.max(...yTicks.map(([, text]) => text.length)) * 0.48 + 0.6 : 0)) * em;
  const [right, top, bottom] = [width - 1, 0.4 * em, full - 2.7 * em];
  const px = (value) => left + ((value - x[0]) / (x[1] - x[0])) * (right - left);
  const py = (value) => bottom - ((value - y[0]) / (y[1] - y[0])) * (bottom - top);

  const box = { x: left, y: top, width: right - left, height: bottom - top };
  const id = `clip-${++serial}`;
  const inside = svg("g", { "clip-path": `url(#${id})` });
  const root = svg("svg", { viewBox: `0 0 ${width} ${full}`, role: "img", "aria-label": label },
    svg("clipPath", { id }, svg("rect", box)),
    svg("rect", { class: "ground", ...box }),
    xTicks.map(([value, text]) => [
      svg("path", { class: "grid", d: `M${px(value)},${top}V${bottom}` }),
      svg("text", { class: "tick", x: px(value), y: bottom + 1.2 * em, "text-anchor": anchorAt(px(value), text) }, text)]),
    yTicks.map(([value, text]) => [
      svg("path", { class: "grid", d: `M${left},${py(value)}H${right}` }),
      svg("text", { class: "tick", x: left - 0.45 * em, y: py(value) + 0.27 * em, "text-anchor": "end" }, text)]),
    svg("text", { class: "axis x", x: (left + right) / 2, y: full - 0.3 * em }, xName),
    svg("text", { class: "axis y", transform: `translate(${0.8 * em},${(top + bottom) / 2}) rotate(-90)` }, yName),
    inside);
  show(holder, root);

  function anchorAt(pixel, text) {
    const half = text.length * 0.25 * em;
    return pixel - half < 0 ? "start" : pixel + half > width ? "end" : "middle";
  }
  const bounded = (pixel) => Math.max(-1e5, Math.min(1e5, pixel));
  const at = ([a, b]) => [bounded(px(a)), bounded(py(b))];
  return {
    em, left, right, top, bottom, at,
    path: (points) => points.map((point, i) => `${i ? "L" : "M"}${at(point).map((v) => v.toFixed(1))}`).join(""),
    draw: (...shapes) => inside.append(...shapes.flat(Infinity).filter(Boolean)),
    over: (...shapes) => root.append(...shapes.flat(Infinity).filter(Boolean)),
  };
}

export const figure = (caption, holder) => h("figure", null, h("figcaption", null, prose(caption)), holder);

/** Returns a key to a plot's marks, from [class, text] pairs. */
export function legend(...items) {
  return h("ul.legend", null, items.filter(Boolean).map(([kind, text]) => h("li", null, h(`span.swatch.${kind}`), h("span", null, prose(text)))));
}
