// The attacks: from the ciphertext back to the message, without the key.

import { keyRequest, numeric } from "../api.js";
import { button, segments, slider, text } from "../controls.js";
import { card, count, h, show } from "../dom.js";
import { matrix, prose, sentence, term } from "../math.js";
import { layout } from "../panel.js";
import { state, update } from "../state.js";

const methods = {
  ciphertext: "Only the ciphertext",
  known: "How the message starts",
  chosen: "A sender who encrypts on request",
};

const needs = {
  ciphertext: "This attack finds a few possible readings, and picks the one most like English. Give it a sentence or two.",
  known: "One known block is usually enough to find the matrix. A few more settle the order of the symbols.",
  chosen: "Any text will do. The key is found from the attacker’s own blocks.",
};

const controls = () => [
  segments("attack", "What the attacker has", methods, { field: "method", stacked: true }),
  slider("known", "Known at the start", ["4", "8", "12", "16", "24", "32"], (n) => `${n} bytes`, { field: "known", when: (s) => s.attack === "known" }),
  text("secret", "Secret message", { field: "message.text", rows: 6, hint: (s) => (Object.hasOwn(needs, s.attack) ? needs[s.attack] : "") }),
  segments("sender", "Will a larger key help?", { own: "Mine", "64-bit": "64 bits", "256-bit": "256", "1024-bit": "1,024" }, {
    field: "bits",
    hint: (s) => `${s.sender === "own" ? "The sender uses the 2×2 key of the Key view." : "The sender uses a random key, in this view only."} The attack is never given it.`,
  }),
];

function intercepted(blocks) {
  const digits = Math.max(...blocks[0].c.map((entry) => entry.length));
  const shown = digits > 40 ? 1 : digits > 8 ? 2 : 6;
  const more = blocks.length - shown;
  return h("ul.intercepted", null,
    blocks.slice(0, shown).map((block) => h("li", null, matrix(block.c))),
    h("li.hint", null, more > 0 && `and ${count(more, "more block")}, `, prose("each with its $det P$")));
}

function steps(result) {
  return h("ol.trail", null, result.steps.map((step) => h("li.reveal", null,
    h("div", null, h("strong", null, step.title), h("p", null, sentence(step.text))),
    step.matrix && term(sentence(step.label), matrix(step.matrix)))));
}

/** Shows control characters, which a wrong reading is full of, as dots. */
const printable = (reading) => reading.replace(/\p{C}/gu, "·");

function readings(result) {
  return result.readings.length > 1 && h("div.reveal", null,
    h("h3", null, "The best readings. The fewer bits a model of English needs to describe one, the more it is like English."),
    h("ol.readings", null, result.readings.slice(0, 5).map(({ text: reading, bits }) =>
      h("li", null, h("span", null, count(Math.round(bits), "bit")), h("bdi", null, printable(reading))))));
}

function verdict(result, mn, method) {
  const box = (outcome, sign, name, ...more) => h("div.verdict.reveal", { id: "verdict", "data-outcome": outcome, role: "status" },
    h("span.sign", { "aria-hidden": "true" }, sign), h("p", null, h("strong", null, `${name}. `), more));
  if (result.failure) return box("ambiguous", "?", "No key found", sentence(`${result.failure[0].toUpperCase()}${result.failure.slice(1)}.`));
  if (!result.exact) {
    return box("ambiguous", "?", "Wrong guess", "Several keys fit, and the one chosen does not give the message. ",
      method === "known" ? "Let the attacker know more of the start." : "Give the attack more text, in English.");
  }
  return box("broken", "✓", "The attack worked", "This is the message, byte for byte. ",
    prose(String(result.mn) === String(mn) ? "The matrix found is the sender’s $M_n$." : "The key found is not the sender’s, but reads this message alike."));
}

export default {
  tab: "Break it",
  title: "Read the message without the key",
  lede: "Every block is multiplied by the same matrix $M_n$. An attacker who finds that matrix can read everything, and need not know $U$, $n$ or the start vector. Linear algebra is enough to find it.",
  async fetch(s, call) {
    const key = s.sender === "own" ? keyRequest({ ...s, order: "2" }) : await call("keygen", { bits: numeric(s.sender.replace("-bit", "")), seed: 1 });
    const sent = await call("encrypt", { ...key, message: { alphabet: "bytes", text: s.secret } });
    return { sent, result: s.run === "on" && (await call("attack", { ...key, text: s.secret, method: s.attack, known: numeric(s.known) })) };
  },
  build() {
    const [blocks, trail, outcome] = [h("div.stack"), h("div.stack"), h("div.stack")];
    let dramatic = false;
    const start = button("Break it", () => {
      dramatic = state().run !== "on";
      update({ run: dramatic ? "on" : "off" });
    }, { id: "run" });
    const [working, recovered] = [card("How it was done", trail), card("The message, recovered", outcome)];
    const results = h("div.results.stack", null, card("What the eavesdropper sees", blocks, start), recovered, working);
    return {
      node: layout("Change the attack", controls(), results),
      render({ result, sent }, s) {
        show(blocks, intercepted(sent.blocks));
        show(start, result ? "Hide the answer" : "Break it");
        start.className = result ? "" : "primary";
        working.hidden = !result?.steps?.length;
        recovered.hidden = !result;
        show(trail, result && [steps(result), readings(result)]);
        show(recovered.firstChild, result.exact ? "The message, recovered" : "The result");
        show(outcome, result && [!result.failure && h("p.recovered.reveal", { id: "recovered", dir: "auto" }, result.text), verdict(result, sent.mn, s.attack)]);
        // The parts appear one by one after a press of the button, but not after every keystroke.
        results.classList.toggle("dramatic", dramatic && Boolean(result));
        results.querySelectorAll(".reveal").forEach((part, i) => part.style.setProperty("--turn", i));
        if (result) dramatic = false;
      },
    };
  },
};
