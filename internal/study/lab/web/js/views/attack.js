// The attacks: from the ciphertext back to the message, without the key.

import { keyRequest, numeric } from "../api.js";
import { button, buttons, randomKey, segments, slider, text, viewLink } from "../controls.js";
import { card, count, h, show } from "../dom.js";
import { matrix, prose, sentence, term } from "../math.js";
import { state, update } from "../state.js";

const methods = {
  ciphertext: "Only the ciphertext",
  known: "How the message starts",
  chosen: "A victim who encrypts on request",
};

function controls() {
  return h("div.panel", null,
    segments("attack", "What the attacker has", methods, { field: "method", stacked: true }),
    slider("known", "Known at the start", ["4", "8", "12", "16", "24", "32"], (n) => `${n} bytes`, { field: "known", when: (s) => s.attack === "known" }),
    text("secret", "Secret message", { field: "message.text", rows: 7, hint: "With only the ciphertext, the attack expects English." }),
    buttons("Will a larger key help?", randomKey("64 bits", 64), randomKey("256 bits", 256), randomKey("1,024 bits", 1024)),
    h("p.hint", null, "The sender uses your ", viewLink("key", null, "key"), ". The attack is never given it."));
}

function intercepted(blocks) {
  const digits = Math.max(...blocks[0].c.map((entry) => entry.length));
  const shown = digits > 40 ? 1 : digits > 8 ? 2 : 6;
  const more = blocks.length - shown;
  return h("ul.intercepted", null,
    blocks.slice(0, shown).map((block) => h("li", null, matrix(block.c))),
    more > 0 && h("li.hint", null, `and ${count(more, "more block")}`));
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
    h("h3", null, "The best readings, scored as English: fewer bits is more likely"),
    h("ol.readings", null, result.readings.slice(0, 5).map(({ text: reading, bits }) =>
      h("li", null, h("span", null, count(Math.round(bits), "bit")), h("bdi", null, printable(reading))))));
}

function verdict(result, mn) {
  const box = (outcome, sign, name, ...more) => h("div.verdict.reveal", { id: "verdict", "data-outcome": outcome, role: "status" },
    h("span.sign", { "aria-hidden": "true" }, sign), h("p", null, h("strong", null, `${name}. `), more));
  if (result.failure) return box("ambiguous", "?", "Not yet", sentence(`${result.failure[0].toUpperCase()}${result.failure.slice(1)}.`));
  if (!result.exact) return box("ambiguous", "?", "Wrong guess", "This reading is the most like English, but it is not the message. Give the attack more text.");
  return box("broken", "!", "Broken", "This is the message, byte for byte. ",
    prose(String(result.mn) === String(mn) ? "The matrix found is the sender’s $M_n$." : "The key found is not the sender’s, but reads this message alike."));
}

export default {
  tab: "Break it",
  title: "Read the message without the key",
  lede: "Encryption is one multiplication by $M_n$, so the ciphertext is linear in the message. However many parameters went into that matrix, an attacker needs only the matrix.",
  async fetch(s, call) {
    const key = keyRequest(s);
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
      node: h("div.layout", null, controls(), results),
      render({ result, sent }) {
        show(blocks, intercepted(sent.blocks));
        show(start, result ? "Hide the answer" : "Break it");
        start.className = result ? "" : "primary";
        working.hidden = !result?.steps?.length;
        recovered.hidden = !result;
        show(trail, result && [steps(result), readings(result)]);
        show(recovered.firstChild, result.exact ? "The message, recovered" : "The result");
        show(outcome, result && [!result.failure && h("p.recovered.reveal", { id: "recovered", dir: "auto" }, result.text), verdict(result, sent.mn)]);
        // The parts appear one by one after a press of the button, but not after every keystroke.
        results.classList.toggle("dramatic", dramatic && Boolean(result));
        results.querySelectorAll(".reveal").forEach((part, i) => part.style.setProperty("--turn", i));
        if (result) dramatic = false;
      },
    };
  },
};
