// The key, its coding matrix, and the ratios that approach φ.

import { call, keyRequest } from "../api.js";
import { atOrder, orderControl } from "../block.js";
import { busy } from "../busy.js";
import { button, buttons, cells, counter, select, shownWhen, text, viewLink } from "../controls.js";
import { card, count, facts, h, show, svg, table } from "../dom.js";
import { formula, matrix, number, product, prose, term } from "../math.js";
import { layout } from "../panel.js";
import { figure, frame, legend, ticks } from "../plot.js";
import { state, update } from "../state.js";

/** Returns U and the start vector as the controls show them for a family. */
function general(s) {
  const u = { golden: "1,1,1,0", "k-golden": `${s.k},1,1,0`, cat: "2,1,1,1" }[s.family];
  return typeof u === "string" ? { u, start: "0,1" } : { u: s.u, start: s.start };
}

const families = {
  golden: "Golden", "k-golden": "k-golden", cat: "Arnold’s cat",
  unimodular: "Any unimodular matrix", recurrence: "Any recurrence",
};

/** Returns buttons that replace the key, and one that brings back the key from before them. */
function otherKeys() {
  let mine;
  const back = button("Back to my key", () => swap(mine, null), { id: "my-key", class: "quiet", hidden: true });
  function swap(key, kept) {
    mine = kept;
    back.hidden = !mine;
    update(key);
  }
  const offer = (key) => swap(key, mine ?? keyRequest(state()).key);
  const preset = (label, u, start) => button(label, () => offer({ family: "unimodular", u, start, n: "10" }));
  // If the server is gone, the request that follows says so.
  const random = () => busy(call("keygen", { bits: 24 }).then(({ key }) => offer(key), () => update({})));
  return buttons("Other keys to try",
    preset("Slow ratios", "1,1,0,1", "1,1"), preset("No limit", "1,-1,1,0", "3,1"), button("Random", random, { id: "random" }), back);
}

const controls = () => [
  orderControl(), shownWhen(atOrder(2), h("div.group", null, order2Controls())), shownWhen(atOrder(3), h("div.group", null, order3Controls())),
];

function order3Controls() {
  const named = { bonacci: "1,1,1,1,0,0,0,1,0", qp: "1,1,0,0,0,1,1,0,0" };
  const own = (s) => !Object.hasOwn(named, s.family3);
  return [
    select("family3", "Family", { bonacci: "Tribonacci", qp: "Stakhov’s Q₂", unimodular: "Any unimodular matrix" }, { field: "key.family" }),
    cells("u3", "Matrix $U$, with $det U = ±1$", 3, 3, "U", {
      field: "key.u", get: (s) => (own(s) ? s.u3 : named[s.family3]), set: (u3) => update({ family3: "unimodular", u3 }),
    }),
    cells("start3", "Start vector $v$", 3, 1, "Start vector", {
      field: "key.start", when: own, hint: "The columns of $M_0$ are $U^2v$, $Uv$ and $v$.",
    }),
    counter("n3", "Power $n$", 60, { field: "key.n" }),
  ];
}

function order2Controls() {
  const recurrence = (s) => s.family === "recurrence";
  // Typing over a named family's matrix makes it a key of one's own.
  const own = (name) => ({
    field: `key.${name}`, when: (s) => !recurrence(s), get: (s) => general(s)[name],
    set: (value) => update({ ...general(state()), family: "unimodular", [name]: value }),
  });
  return [
    select("family", "Family", families, { field: "key.family" }),
    text("k", "Parameter $k$", { field: "key.k", when: (s) => s.family === "k-golden" }),
    cells("u", "Matrix $U$, with $det U = ±1$", 2, 2, "U", own("u")),
    cells("start", "Start vector $(A_0, B_0)$", 2, 1, "Start vector", own("start")),
    text("t", "Trace $t$", { field: "key.t", when: recurrence, hint: "Each term is $t$ times the last, less $d$ times the one before." }),
    select("d", "Determinant $d$", { 1: "1", "-1": "−1" }, { field: "key.d", when: recurrence }),
    cells("m0", "Initial matrix $M_0$", 2, 2, "M0", { field: "key.m0", when: recurrence }),
    counter("n", "Power $n$", 40, { field: "key.n" }),
    text("perm", "Permutation", { field: "key.perm", hint: "Which of a block’s four symbols goes to each entry of $P$, row by row." }),
    otherKeys(),
  ];
}

/** Returns φ: whole where the roots coincide, and otherwise its first decimals. */
function limit({ phi, speed }) {
  if (!phi) return "none";
  return number(speed === "harmonic" ? phi.exact : `${phi.decimal.slice(0, -6)}…`);
}

const division = (det, name) => prose(/^-?1$/.test(det) ? "Decryption needs no division." : `Decryption divides by ${name}.`);

function codingMatrix(key) {
  const power = (name, m) => term(name, matrix(m), h("span.power", null, String(key.n)));
  const initial = term("$M_0$", matrix(key.m0));
  return [
    product(
      key.u ? [power("$U^n$", key.u), initial] : [initial, power("$S^n$", key.s)],
      term("$M_n$", h("span.answer", { id: "mn" }, matrix(key.mn)))),
    key.order > 2 ? facts([prose("$det M_n$"), number(key.det), division(key.det, "$det M_n$")], ["Largest entry", count(key.bits, "bit")]) : facts(
      [prose("Trace $t$"), number(key.t)],
      [prose("Determinant $d$"), number(String(key.d))],
      [prose("$μ = det M_0$"), number(key.mu), division(key.mu, "$μ$")],
      [prose("Limit of the ratios, $φ$"), limit(key), key.speed === "exponential" && formula(key.phi.exact)]),
  ];
}

const headlines = {
  exponential: "The ratios settle exponentially fast. ", harmonic: "The ratios settle slowly. ", periodic: "The ratios have no limit. ",
};

const outcomes = {
  exponential: "Both ratios approach $φ$, so for large $n$ each ciphertext row has $c_{11}/c_{12} ≈ φ$, whatever the message. That is how a damaged row gives itself away.",
  harmonic: "With $d = 1$ and $t = ±2$ the two roots of $x^2 - tx + d$ coincide, and the ratios creep towards $φ$. The paper’s Corollary 1 overlooks this case.",
  periodic: "A power of $U$ is the identity, so the ratios go round in a cycle. There is no $φ$ to check a row against.",
};

/** Plots one value of each sequence. value(term, i) is null where there is none. */
function series(holder, key, label, yName, value, level) {
  const lists = [0, 1].map((i) => key.terms.map((t) => value(t, i)).map((v) => (Math.abs(v) < 1e300 ? v : null)));
  const all = [...lists.flat(), level].filter((v) => v != null);
  if (all.length === 0) return show(holder, h("p.empty", null, "The values are off any scale."));
  const [lo, hi] = [Math.min(...all), Math.max(...all)];
  const pad = Math.max((hi - lo) * 0.1, Math.abs(hi) * 1e-4, 1e-3);
  const last = key.terms.length - 1;
  const plot = frame(holder, {
    label, height: 16, x: [-0.6, last + 0.6], y: [lo - pad, hi + pad],
    xTicks: ticks(0, last, holder.clientWidth / 50, 1), yTicks: ticks(lo - pad, hi + pad, 6), xName: "power n", yName,
  });
  const [x] = plot.at([key.n, 0]);
  plot.draw(
    key.n <= last && svg("path", { class: "cursor", d: `M${x},${plot.top}V${plot.bottom}` }),
    level != null && svg("path", { class: "level", d: plot.path([[-1, level], [last + 1, level]]) }),
    lists.map((list, i) => svg("g", { class: `series ${"ab"[i]}` },
      list.map((v, n) => v != null && [
        list[n + 1] != null && svg("path", { d: plot.path([[n, v], [n + 1, list[n + 1]]]) }),
        svg("circle", { cx: plot.at([n, v])[0], cy: plot.at([n, v])[1], r: (last > 24 ? 0.75 : 1) * (i ? 0.19 : 0.28) * plot.em }),
      ]))));
}

function sequences(key) {
  const ratio = (value) => (value ? number(value) : "–");
  return table("The two sequences", ["$n$", "$A_n$", "$B_n$", "$A_{n+1}/A_n$", "$B_{n+1}/B_n$"].map(prose),
    key.terms.map((t, n) => ({
      kind: n === key.n || n === key.n + 1 ? "chosen" : null,
      cells: [String(n), ...t.values.map((value) => number(value)), ...t.ratios.map(ratio)],
    })));
}

export default {
  tab: "Key",
  title: "A key is a matrix, raised to a power",
  lede: "The golden cipher multiplies by a matrix of Fibonacci numbers. The paper allows any unimodular matrix $U$: whole numbers, with determinant 1 or −1. As the power grows, the ratios of its entries settle on a limit, and that is what exposes errors.",
  fetch: (s, call) => call("key", keyRequest(s)),
  build() {
    const [top, verdict, ratios, errors, terms] = [h("div"), h("p", { id: "convergence" }), h("div.plot"), h("div.plot"), h("div")];
    const [accuracy, marks] = [figure("How close each ratio is to $φ$", errors), h("div")];
    const node = layout("Change the key", controls(), h("div.results.stack", null,
      card("The coding matrix", top),
      shownWhen(atOrder(3), card("Beyond the paper",
        h("p", null, prose("The paper’s matrices are 2×2. The same idea works at 3×3: nine symbols make a block, and a row is valid if it decrypts to symbols of the alphabet. The larger $M_n$ is, the fewer entries of a row are needed to find the rest.")),
        h("p", null, "Now ", viewLink("message", null, "encrypt a message"), " with this key, or ", viewLink("damage", null, "damage one"), "."))),
      shownWhen(atOrder(2), card("The ratios", verdict,
        h("div.pair", null, figure("The ratios of the sequences $A$ and $B$", ratios), accuracy), marks)),
      shownWhen(atOrder(2), card("The sequences",
        h("p", null, prose("The top row of $M_n$ is $(A_{n+1}, A_n)$, and the bottom row is $(B_{n+1}, B_n)$. Both sequences obey $x_{n+1} = t·x_n - d·x_{n-1}$.")), terms))));
    return {
      node,
      render(key) {
        show(top, codingMatrix(key));
        if (key.order > 2) return;
        show(verdict, h("strong", null, headlines[key.speed]), prose(outcomes[key.speed]));
        accuracy.hidden = !key.phi;
        show(marks, legend(["a", "$A_{n+1}/A_n$"], ["b", "$B_{n+1}/B_n$"], key.phi && ["level", "$φ$"], key.n < key.terms.length && ["cursor", "this key’s $n$"]));
        series(ratios, key, "The ratios of consecutive terms", "next term ÷ this term", (t, i) => (t.ratios[i] ? Number(t.ratios[i]) : null),
          key.phi && Math.abs(key.phi.decimal) < 1e300 ? Number(key.phi.decimal) : null);
        series(errors, key, "The decimals to which each ratio agrees with phi", "correct decimals", (t, i) => (t.log_errors[i] === null ? null : -t.log_errors[i]));
        show(terms, sequences(key));
      },
    };
  },
};
