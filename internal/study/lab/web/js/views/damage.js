// Damage to a message, and the decoder's reasoning about one block of it.

import { damageRequest } from "../api.js";
import { atOrder, checkNumbers, decryption, editor, entries, orderControl, outcome, patterns, ratioControls, showVerdict, verdictBox } from "../block.js";
import { newNoise, shownWhen, slider, stops, toggle, viewLink } from "../controls.js";
import { card, count, h, show } from "../dom.js";
import { matrix, sentence, tiles } from "../math.js";
import { layout } from "../panel.js";
import { update } from "../state.js";

function controls(received) {
  const noise = slider("noise", "Noise", stops(61, 100), (p) => `${Math.round(p * 100)}%`,
    { field: "noise", hint: "The chance that each number of the whole message arrives with one digit wrong." });
  noise.append(newNoise());
  return [
    patterns(received, ["One entry", (row, column) => row === 0 && column === 1], ["A diagonal", (row, column) => row === column],
      ["A column", (_, column) => column === 0], ["A row", (row) => row === 0], ["All but one", (row, column, order) => row + column < 2 * order - 2]),
    noise,
    orderControl(),
    ratioControls(),
    toggle("exposed", "Doubt the check numbers", { hint: "The paper assumes that they always arrive intact. With this on, noise can hit them too, and the decoder may correct them." }),
  ];
}

function showStrip(strip, reply) {
  const hadFocus = strip.contains(document.activeElement);
  show(strip, reply.blocks.map((block, i) => {
    const { kind, sign, name } = outcome(block);
    const labels = block.decoded ?? block.labels.map(() => "?");
    return h("button.chip", {
      type: "button", "data-outcome": kind, "aria-pressed": String(i === reply.block),
      "aria-label": `Block ${i + 1}, ${name}: ${labels.join(" ")}`, onclick: () => update({ block: String(i + 1) }),
    }, tiles(labels), h("span.status", null, `${sign} ${name}`));
  }));
  if (hadFocus) strip.children[reply.block].focus();
}

const restored = (candidate) => matrix(candidate.c, (i) => (candidate.changed.includes(entries(Math.sqrt(candidate.c.length))[i]) ? "restored" : ""));

function answer(block, report) {
  if (!block.decoded) return h("p.empty", null, report.candidates.length ? "None is chosen." : "None is found.");
  return [restored(report.candidates[0]), decodedTiles(block)];
}

const decodedTiles = (block) => tiles(block.decoded, (i) => (block.decoded[i] === block.labels[i] ? "" : "wrong"));

function ties({ report, candidate_labels: labels }) {
  return report.status === "ambiguous" && h("ul.ties", { "aria-label": "The tied blocks" },
    report.candidates.map((candidate, i) => h("li", null, restored(candidate), tiles(labels[i]))));
}

function reasoning(report) {
  const { rows, det, ratio, ratios = [ratio], text } = report.checks;
  // The sentences are those of each row, and of each check number that could be tested.
  // A row is not wrong for leaving a range that was only assumed.
  const results = [
    ...rows.map((result) => (result === "failed" && report.doubt === "outside-range" ? "unchecked" : result)),
    ...[det, ...ratios].filter((result) => result !== "unchecked"),
  ];
  const trivial = (step) => step.outcome === "no-row" && !step.lines?.length;
  const steps = report.steps.filter((step) => !trivial(step));
  const skipped = report.steps.length - steps.length;
  const mark = (result, ...content) => h(`li.${result}`, null,
    h("span.sign", { role: "img", "aria-label": result }, { passed: "✓", failed: "✕", unchecked: "–" }[result]), h("div", null, content));
  return [
    h("h3", null, "First, test the block as it came"),
    h("ul.steps", { id: "checks" }, text.map((line, i) => mark(results[i], sentence(line)))),
    report.steps.length > 0 && [
      h("h3", null, "Then guess which entries are wrong, fewest first"),
      h("ol.steps", { id: "steps" }, steps.map((step) => mark(step.outcome === "solved" ? "passed" : "failed",
        h("strong", null, sentence(step.title)), step.text.map((line) => h("p", null, sentence(line)))))),
      skipped > 0 && h("p.hint", null, `Left out: ${count(skipped, "case")} that would not change a row already known to be wrong.`),
    ],
  ];
}

export default {
  tab: "Damage",
  title: "Damage a block, and watch it heal",
  lede: "Type over a received number, erase it, or turn up the noise. A block is valid if it decrypts to symbols of the alphabet and fits its check numbers. The decoder looks for the valid block that needs the fewest changes.",
  fetch: (s, call) => call("damage", damageRequest(s)),
  build() {
    const received = editor();
    const strip = h("div.strip.results", { id: "strip", role: "group", "aria-label": "The blocks of the message" });
    const [heading, sent, decoded, tied, steps] = [h("span", null, "Block"), h("div.results"), h("div.results", { id: "decoded" }), h("div.results"), h("div.results")];
    const [verdict, decrypted] = [verdictBox(), h("div.results", { id: "decryption" })];
    const lastStep = card("Last, decrypt the block", decrypted);
    const picture = shownWhen(atOrder(2), h("p", null, viewLink("geometry", null, "See this block as a picture")));
    const stop = (name, content) => h("div.stop", null, h("h3", null, name), content);
    const journey = h("div.journey", null, stop("Sent", sent), stop("Received", received.node), stop("Decoded", decoded));
    return {
      node: layout("Change the damage", controls(received), h("div.stack", null,
        card("The message, as decoded", strip),
        card(heading, journey, verdict, tied),
        card("The decoder’s steps", steps, picture),
        lastStep)),
      render(reply, s) {
        const block = reply.blocks[reply.block];
        showStrip(strip, reply);
        journey.classList.toggle("wide", block.sent.c.some((entry) => entry.length > (block.labels.length > 4 ? 6 : 7)));
        show(heading, `Block ${reply.block + 1} of ${reply.blocks.length}`);
        show(sent, matrix(block.sent.c), checkNumbers(block.sent));
        received.render(block);
        decoded.dataset.outcome = outcome(block).kind;
        show(decoded, answer(block, reply.report));
        showVerdict(verdict, reply, s);
        show(tied, ties(reply));
        show(steps, reasoning(reply.report));
        lastStep.hidden = !block.decoded;
        show(decrypted, block.decoded && decryption(reply.report.candidates[0].c, reply.inverse, reply.report.candidates[0].p));
      },
    };
  },
};
