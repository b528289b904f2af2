// Why a row error needs the column ratio, as a picture and as the paper's table.

import { damageRequest } from "../api.js";
import { atOrder, editor, orderOf, patterns, ratioControls, showVerdict, verdictBox } from "../block.js";
import { button, shownWhen, viewLink } from "../controls.js";
import { card, count, h, show, table } from "../dom.js";
import { brief, number, pair, prose } from "../math.js";
import { layout } from "../panel.js";
import { drawPlain, drawStretched, drawTrue, scene } from "../plane.js";
import { figure, legend } from "../plot.js";
import { update } from "../state.js";

const rowNames = ["top", "bottom"];

function lineEquation([a, b, c]) {
  return `$${brief(a)}x ${b.startsWith("-") ? "-" : "+"} ${brief(b.replace("-", ""))}y = ${brief(c)}$`;
}

/** The three facts that narrow a row down, each with the count that it leaves. */
function argument(g, s) {
  const rows = (n) => count(n, "row");
  const step = (kind, title, left, text) => h(`li.${kind}`, null, h("h3", null, title), h("p.left", null, left), h("p.hint", null, prose(text)));
  const unanchored = !g.anchor && `The ${rowNames[1 - g.row]} row is not known either.`;
  const zeros = g.anchor?.every((entry) => entry === "0");
  const allowed = g.band?.map(([lo, hi]) => `${brief(lo)} to ${brief(hi)}`).join(" or ");
  return h("ol.argument", { id: "argument" },
    step("region", "The region", rows((s.max - s.min + 1n) ** 2n), `Only these decrypt to symbols from ${brief(String(s.min))} to ${brief(String(s.max))}.`),
    g.equation
      ? step("line", "The line", `${rows(g.count)} left`, `$det P$ gives ${lineEquation(g.equation)}.`)
      : step("line.off", "The line", "No help", unanchored || (zeros ? "Beside a row of zeros, $det P$ is always 0." : "$det P$ is lost.")),
    g.band
      ? step("band", "The band", g.equation ? `${rows(g.fitting)} left` : "No line to cut", allowed ? `The column ratio allows $x$ from ${allowed}.` : "The column ratio allows no $x$.")
      : step("band.off", "The band", "No help", unanchored || "There is no column ratio."));
}

function marks(g, s) {
  return legend(
    g.points.length > 0 && ["candidate", "fits every check"],
    g.points.some((point) => point.valid && !point.in_band) && ["excluded", "wrong column ratio"],
    g.points.length > 0 && ["outside", "not a valid row"],
    ["sent", "what was sent"],
    s.kept && ["kept", `the surviving entry, $${"xy"[s.kept.column]} = ${brief(s.kept.entry)}$`]);
}

const tableRows = 12;

function solutions(g, sent) {
  if (g.points.length === 0) return h("p.empty", null, g.equation ? "The equation has no solution in whole symbols." : "There is no equation to solve.");
  // One solution beyond each end of the valid ones shows why the list stops.
  const near = g.points.filter((_, i) => g.points.slice(Math.max(i - 1, 0), i + 2).some((point) => point.valid));
  const all = near.length > 0 ? near : g.points;
  const focus = g.band ? all.findIndex((point) => point.valid && point.in_band) : 0;
  const first = Math.max(Math.min(focus - tableRows / 2, all.length - tableRows), 0);
  const listed = all.slice(first, first + tableRows);
  const valid = listed.filter((point) => point.valid).length;
  return [
    table("Solutions on the line", ["$x$", "$y$", "$x/y$", "$c_{21}/c_{11}$", "Decrypts to", "Verdict"].map(prose), listed.map((point) => ({
      kind: !point.valid ? "faint" : point.in_band ? "chosen" : null,
      cells: [...point.c.map((z) => number(z)), number(point.row_ratio ?? "–"), number(point.column_ratio ?? "–"), h("span.number", null, pair(point.p)),
        (!point.valid ? "out of range" : point.in_band ? "fits" : "wrong ratio") + (String(point.c) === String(sent) ? ", and was sent" : "")],
    }))),
    BigInt(valid) < BigInt(g.count) && h("p.hint", null, `The table shows ${valid} of the ${count(g.count, "valid row")}.`),
  ];
}

export default {
  tab: "Geometry",
  title: "Why a lost row needs the column ratio",
  lede: "Draw a row of $C$ as a point $(x, y)$. Every valid row lies in a thin region, and $det P$ puts this one on a line. But the line runs along the region, so several rows remain. The column ratio gives a band that cuts across both.",
  fetch: (s, call) => orderOf(s) === 2 && call("damage", damageRequest(s)),
  build() {
    const received = editor();
    const [stretched, real, plain] = [h("div.plot", { id: "plane" }), h("div.plot"), h("div.plot")];
    const [heading, steps, key, list, which] = [h("span"), h("div"), h("div"), h("div", { id: "solutions" }), h("span", null, "Block")];
    const verdict = verdictBox();
    const tooLarge = card("This picture is of a 2×2 block",
      h("p", null, "A row of a 3×3 block is a point in space, and does not fit on a page. The ", viewLink("damage", null, "Damage"), " view follows the decoder at either size."),
      h("div.buttons", null, button("Switch to 2×2", () => update({ order: "2" }), { id: "flatten", class: "primary" })));
    return {
      node: h("div", null, shownWhen(atOrder(3), tooLarge), shownWhen(atOrder(2), layout("Change the damage",
        [
          h("div.field", null, h("p.label", null, which, ", as received"), received.node),
          patterns(received, ["Top row", (row) => row === 0], ["Bottom row", (row) => row === 1]), ratioControls(),
          h("p.hint", null, viewLink("damage", null, "Follow the decoder’s steps, or pick another block")),
        ],
        h("div.results.stack", null,
          card(heading, steps, h("div.planes", null,
            figure("The ciphertext row $(x, y)$, with the thin region stretched open", stretched),
            h("div.insets", null, figure("Not stretched", real), figure("Decrypted", plain))), key, verdict),
          card("The solutions on the line",
            h("p", null, prose("Down the table $x/y$ hardly moves, so $φ$ cannot tell the solutions apart. The column ratio changes at every step.")), list))))),
      render(reply, state) {
        if (!reply) return;
        const [g, block, s] = [reply.geometry, reply.blocks[reply.block], scene(reply)];
        const whole = [0, 1].every((i) => block.received.c[2 * g.row + i] === block.sent.c[2 * g.row + i]);
        received.render(block);
        show(which, `Block ${reply.block + 1}`);
        showVerdict(verdict, reply, state);
        show(heading, whole ? `If the ${rowNames[g.row]} row were lost, where could it be?` : `Where can the ${rowNames[g.row]} row be?`);
        show(steps, argument(g, s));
        drawStretched(stretched, s);
        drawTrue(real, s);
        drawPlain(plain, s);
        show(key, marks(g, s));
        show(list, solutions(g, block.sent.c.slice(2 * g.row, 2 * g.row + 2)));
      },
    };
  },
};
