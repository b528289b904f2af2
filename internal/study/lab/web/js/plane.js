// Draws the region of valid rows, the Diophantine line and the ratio's band.
//
// Everything is placed by its plaintext, scaled so that the valid rows fill the
// unit square: a place is [u, v]. Each picture is a linear map of that square,
// which keeps the drawing accurate however large or lopsided the key is.

import { svg } from "./dom.js";
import { brief, pair } from "./math.js";
import { frame, quotient, ticks } from "./plot.js";

const abs = (z) => (z < 0n ? -z : z);
const sign = (z) => (z < 0 ? -1 : 1);
const square = [[0, 0], [1, 0], [1, 1], [0, 1]];
const far = 8; // a distance that is outside every frame

/** Turns the server's exact figures into places. */
export function scene(reply) {
  const g = reply.geometry;
  const m = reply.mn.map(BigInt);
  const [min, max] = reply.report.range.map(BigInt);
  const det = m[0] * m[3] - m[1] * m[2];
  const place = (p) => p.map((z) => quotient(BigInt(z) - min, max - min));
  const placeCipher = ([x, y]) => [BigInt(x) * m[3] - BigInt(y) * m[2], BigInt(y) * m[0] - BigInt(x) * m[1]]
    .map((z) => quotient((z - min * det) * BigInt(sign(det)), (max - min) * abs(det)));

  // A column gives the ciphertext entry a·u + b·v + c, scaled to run from 0 to 1.
  const columns = [0, 1].map((i) => {
    const size = abs(m[i]) + abs(m[i + 2]);
    const [a, b] = [quotient(m[i], size), quotient(m[i + 2], size)];
    const c = -Math.min(a, 0) - Math.min(b, 0);
    const ends = g.region.map((corner) => BigInt(corner[i])).sort((x, y) => (x < y ? -1 : 1));
    const scale = (entry) => quotient(BigInt(entry) - ends[0], ends[3] - ends[0]);
    const level = (entry) => {
      const t = (Math.max(-far, Math.min(far, scale(entry))) - c) / (a * a + b * b);
      return [-far, far].map((k) => [a * t - b * k, b * t + a * k]);
    };
    return { a, b, lo: ends[0], hi: ends[3], scale, level, at: ([u, v]) => a * u + b * v + c };
  });

  // The region is a sliver along its long diagonal. This is the distance from it.
  const { a, b } = columns[0];
  const across = a * b >= 0
    ? ([u, v]) => (v - u) * sign(det) * sign(a + b)
    : ([u, v]) => (u + v - 1) * sign(det) * sign(a - b);

  const block = reply.blocks[reply.block];
  const [sent, received] = [block.sent, block.received].map(({ c }) => c.slice(2 * g.row, 2 * g.row + 2));
  const points = g.points.map((point) => ({ ...point, place: place(point.p) }));
  const kept = [0, 1].filter((i) => received[i] !== "?" && reply.report.candidates.length > 0 &&
    reply.report.candidates.every(({ c }) => c[2 * g.row + i] === received[i]));
  return {
    min, max, columns, across, points, row: g.row, band: g.band ?? [], line: lineThrough(points),
    decided: g.fitting === "1",
    sent: placeCipher(sent),
    // The received row is shown if it is whole and wrong, and a surviving entry if it is alone.
    received: !received.includes("?") && String(received) !== String(sent) ? { c: received, place: placeCipher(received) } : null,
    kept: kept.length === 1 ? { column: kept[0], entry: received[kept[0]] } : null,
  };
}

function lineThrough(points) {
  if (points.length < 2) return null;
  const step = [0, 1].map((i) => BigInt(points[1].p[i]) - BigInt(points[0].p[i]));
  const direction = step.map((z) => quotient(z, abs(step[0]) + abs(step[1])));
  const base = points[points.length >> 1].place;
  return [-far, far].map((k) => base.map((z, i) => z + k * direction[i]));
}

function entryTicks(column, wanted) {
  const { lo, hi, scale } = column;
  if (abs(lo) >= 1e7 || abs(hi) >= 1e7) return [[0, brief(String(lo))], [1, brief(String(hi))]];
  return ticks(Number(lo), Number(hi), wanted, 1).map(([value, label]) => [scale(value), label]);
}

/** Draws what all three pictures have. to() maps a place to the plot's values. */
function common(plot, s, to, size) {
  const path = (places) => plot.path(places.map(to));
  const crowded = s.points.length > 60;
  return {
    path,
    region: svg("path", { class: "region", d: `${path(square)}Z` }),
    line: s.line && svg("path", { class: "line", d: path(s.line) }),
    points: s.points.map((point) => {
      const [cx, cy] = plot.at(to(point.place));
      const kind = !point.valid ? "outside" : point.in_band ? "candidate" : "excluded";
      const scale = (point.valid ? 1 : 0.65) * (crowded && !(s.decided && kind === "candidate") ? 0.45 : 1);
      return svg("circle", { class: `point ${kind}`, cx, cy, r: size * scale * plot.em }, svg("title", null, `${pair(point.c)}, from ${pair(point.p)}`));
    }),
  };
}

/** Returns a dot for every valid row, if they are few enough to see. */
function lattice(plot, s, to) {
  const n = Number(s.max - s.min);
  if (n > 40) return null;
  const dots = Array.from({ length: (n + 1) ** 2 }, (_, i) => `${plot.path([to([(i % (n + 1)) / n, Math.floor(i / (n + 1)) / n])])}h0`);
  return svg("path", { class: "lattice", d: dots.join("") });
}

function uprightBand(plot, s) {
  return s.band.map((ends) => {
    const [left, right] = ends.map((entry) => plot.at([s.columns[0].scale(entry), 0])[0]);
    return svg("rect", { class: "band", x: left, width: Math.max(right - left, 0.5), y: plot.top - 2, height: plot.bottom - plot.top + 4 });
  });
}

function receivedMark(plot, s, to) {
  const [x, y] = plot.at(to(s.received.place));
  const margin = 0.9 * plot.em;
  // A row far outside the frame has no usable place, but its first entry has.
  const column = plot.at([s.columns[0].scale(s.received.c[0]), 0])[0];
  const at = [Math.max(plot.left + margin, Math.min(plot.right - margin, column)), Math.max(plot.top + margin, Math.min(plot.bottom - margin, y))];
  const inside = Math.abs(at[0] - x) < 1 && at[1] === y;
  const after = at[0] < (plot.left + plot.right) / 2;
  const r = 0.33 * plot.em;
  const turn = at[0] !== column ? (column > at[0] ? -90 : 90) : y < at[1] ? 180 : 0;
  return [
    svg("path", {
      class: "received", transform: `translate(${at}) rotate(${turn})`,
      d: inside ? `M${-r},${-r}L${r},${r}M${-r},${r}L${r},${-r}` : `M0,${-r * 1.3}V${r}M${-r},0L0,${r}L${r},0`,
    }),
    svg("text", { class: "note received", x: at[0] + (after ? 0.7 : -0.7) * plot.em, y: at[1] + 0.3 * plot.em, "text-anchor": after ? "start" : "end" },
      plot.right < 30 * plot.em ? "received" : `received ${pair(s.received.c)}${inside ? "" : " lies this way"}`),
  ];
}

/** The ciphertext plane, with the region's long diagonal laid flat and its width magnified. */
export function drawStretched(holder, s) {
  const to = (place) => [s.columns[0].at(place), s.across(place)];
  const seen = s.points.map((point) => to(point.place)).filter(([x, y]) => x >= 0 && x <= 1 && Math.abs(y) < 1.35).map(([, y]) => y);
  const plot = frame(holder, {
    label: "The ciphertext plane: the region of valid rows, the line that the determinant gives, and the band that the column ratio allows",
    height: holder.clientWidth < 480 ? 18 : 25, x: [-0.04, 1.04], y: [Math.min(-1, ...seen) - 0.17, Math.max(1, ...seen) + 0.17],
    xTicks: entryTicks(s.columns[0], holder.clientWidth / 75), xName: "x, the row’s first entry", yName: "y, from the region’s middle line",
  });
  const { path, region, line, points } = common(plot, s, to, 0.36);
  const [cx, cy] = plot.at(to(s.sent));
  const named = s.points.filter((point) => point.valid && point.in_band);
  const xs = named.map((point) => plot.at(to(point.place)));
  const names = named.map((point) => (named.length === 1 ? pair(point.c) : brief(point.c[0])));
  const widest = Math.max(...names.map((name) => name.length)) * 0.58 * plot.em;
  const roomy = xs.every(([x, y], i) => i === 0 || Math.abs(x - xs[i - 1][0]) > widest || Math.abs(y - xs[i - 1][1]) > 2.2 * plot.em);
  plot.draw(region, uprightBand(plot, s), lattice(plot, s, to),
    s.kept && svg("path", { class: "kept", d: path(s.columns[s.kept.column].level(s.kept.entry)) }),
    line, points, svg("circle", { class: "sent", cx, cy, r: 0.68 * plot.em }),
    roomy && xs.map(([x, y], i) => svg("text", {
      class: "note", x: Math.max(plot.left + widest / 2, Math.min(plot.right - widest / 2, x)), y: y - 1.05 * plot.em, "text-anchor": "middle",
    }, names[i])),
    s.received && receivedMark(plot, s, to));
}

/** The ciphertext plane as it really is. */
export function drawTrue(holder, s) {
  const to = (place) => s.columns.map((column) => column.at(place));
  const plot = frame(holder, {
    label: "The ciphertext plane, not stretched", height: holder.clientWidth < 200 ? 12 : 9, x: [-0.05, 1.05], y: [-0.05, 1.05],
    xTicks: entryTicks(s.columns[0], 3), yTicks: entryTicks(s.columns[1], 3), xName: "x", yName: "y",
  });
  const { region, points } = common(plot, s, to, 0.2);
  plot.draw(region, uprightBand(plot, s), points);
}

/** The plaintext plane, in which the region is a square. */
export function drawPlain(holder, s) {
  const to = (place) => place;
  const ends = [[0, brief(String(s.min))], [1, brief(String(s.max))]];
  const plot = frame(holder, {
    label: "The plaintext plane", height: 12, x: [-0.1, 1.1], y: [-0.1, 1.1], xTicks: ends, yTicks: ends, xName: "first symbol", yName: "second symbol",
  });
  const { path, region, line, points } = common(plot, s, to, 0.24);
  const strips = s.band.map(([lo, hi]) => [...s.columns[0].level(lo), ...s.columns[0].level(hi).reverse()]);
  plot.draw(region, strips.map((strip) => svg("path", { class: "band", d: `${path(strip)}Z` })), line, points);
}
