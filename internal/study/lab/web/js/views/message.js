// A message, block by block: P, C and the check numbers.

import { encryptRequest } from "../api.js";
import { checkNumbers, decryption, orderControl, ratioControls } from "../block.js";
import { link, segments, text, viewLink } from "../controls.js";
import { count, h, show } from "../dom.js";
import { matrix, number, product, prose, term, tiles } from "../math.js";
import { layout } from "../panel.js";

const alphabets = {
  letters: "A to Z become 0 to 25, as in the paper. Anything else is left out.",
  bytes: "Each byte of UTF-8 becomes its value plus one, so that no row is all zeros.",
  numbers: "Type the symbols themselves, with spaces between them.",
};

function controls(summary) {
  const alphabet = segments("alphabet", "Alphabet", { letters: "Letters", bytes: "Bytes", numbers: "Numbers" }, {
    field: "message.alphabet", hint: (s) => (Object.hasOwn(alphabets, s.alphabet) ? alphabets[s.alphabet] : ""),
  });
  const message = text("text", "Message", { field: "message.text", rows: 4 });
  message.append(summary);
  return [
    message, alphabet,
    text("range", "Range of the symbols", {
      field: "message.range", when: (s) => s.alphabet === "numbers", placeholder: "0..255, assumed",
      hint: "Such as 0..999. Without one, the decoder leaves alone any block that fits its check numbers.",
    }),
    orderControl(),
    ratioControls(),
    h("p.hint", null, prose("$M_n$, and the place of each symbol in $P$, come from the "), viewLink("key", null, "key"), "."),
  ];
}

function block(reply, b, i) {
  const padded = (j) => (i === reply.blocks.length - 1 && j >= b.labels.length - reply.padding ? "padding" : "");
  return h("li.card.encrypted", null,
    h("div.source", null,
      h("h2", null, `Block ${i + 1}`), tiles(b.labels, padded),
      link((s) => ({ ...s, view: "damage", block: String(i + 1) }), { "aria-label": `Damage block ${i + 1}` }, "Damage it")),
    product([term("$P$", h("span.plain", null, matrix(b.p))), term("$M_n$", matrix(reply.mn))], term("$C$", h("span.answer", null, matrix(b.c)))),
    h("div.checks", null, checkNumbers(b),
      h("p.hint", null, prose("The receiver checks that $det P·det M_n$ is $det C$, "), number(b.det_c), ".")),
    h("div.decrypted", null, h("h3", null, "Decrypting"), decryption(b.c, reply.inverse, b.p), h("div.read", null, tiles(b.labels, padded))));
}

export default {
  tab: "Message",
  title: "Encrypt a message, block by block",
  lede: "The symbols fill a square $P$, which is multiplied by the coding matrix $M_n$. The product $C$ is sent with check numbers: the determinant of $P$, and the ratio down the first column of $C$. Multiplying by the inverse of $M_n$ gives $P$ back.",
  fetch: (s, call) => call("encrypt", encryptRequest(s)),
  build() {
    const [summary, blocks] = [h("p.hint.results", { id: "summary" }), h("ol.results.stack", { id: "blocks" })];
    return {
      node: layout("Change the message", controls(summary), blocks),
      render(reply) {
        show(summary, `${count(reply.blocks.length, "block")}.`,
          reply.padding > 0 && ` The last is filled up with ${count(reply.padding, "symbol")}.`,
          reply.skipped > 0 && h("strong", null, ` Left out: ${count(reply.skipped, "character")}. Choose Bytes to keep everything.`));
        // Entries are as wide in every block, so that the equations line up.
        for (const name of ["p", "c"]) {
          const digits = Math.max(...reply.blocks.flatMap((b) => b[name].map((entry) => entry.length)));
          blocks.style.setProperty(`--${name}-width`, `${digits > 8 || reply.mn.length > 4 ? 0 : digits}ch`);
        }
        show(blocks, reply.blocks.map((b, i) => block(reply, b, i)));
      },
    };
  },
};
