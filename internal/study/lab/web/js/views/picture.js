// One picture in two files, under the same damage.

import { numeric } from "../api.js";
import { button, buttons, newNoise, slider } from "../controls.js";
import { card, count, facts, h, show, svg } from "../dom.js";
import { layout } from "../panel.js";
import { update } from "../state.js";

const kib = (bytes) => `${Math.round(bytes / 1024).toLocaleString("en")} KiB`;

// Rounded down, so that only a whole picture reads 100%.
const percent = (part, whole) => `${Math.floor((100 * part) / whole)}%`;

function controls() {
  const preset = (label, changes) => button(label, () => update({ ber: "0", sectors: "0", burst: "0", ...changes }));
  return [
    slider("ber", "Flipped bits", ["0", "1e-7", "3e-7", "1e-6", "3e-6", "1e-5", "1e-4", "1e-3", "5e-3", "1e-2", "1.5e-2", "2e-2", "5e-2"],
      (p) => (p > 0 ? `1 in ${Math.round(1 / p).toLocaleString("en")}` : "none"), { field: "ber" }),
    slider("sectors", "Lost sectors", ["0", "0.005", "0.01", "0.02", "0.05", "0.1", "0.15", "0.2", "0.25", "0.3", "0.4", "0.5"],
      (p) => (p > 0 ? `${Number((100 * p).toPrecision(3))}%` : "none"), { field: "sectors", hint: "A disk loses data in whole sectors of 4 KiB." }),
    slider("burst", "One long hole", [0, 4, 16, 64, 128, 256, 384, 512, 640, 768, 1024].map((n) => String(1024 * n)),
      (n) => (n > 0 ? kib(n) : "none"), { field: "burst" }),
    buttons("Try", preset("A few flips", { ber: "1e-6" }), preset("A failing disk", { sectors: "0.05" }),
      preset("Heavy noise", { ber: "1e-2" }), preset("A long hole", { burst: "393216" }), preset("Too much", { burst: "786432" })),
    h("div.buttons", null, newNoise()),
  ];
}

/** Draws the file as a bar, to the same scale as the other, red where it was changed. */
function damageMap(file, reply) {
  const cells = Math.max(reply.age.map.length, reply.unimod.map.length);
  return svg("svg", { class: "file", viewBox: `0 0 ${cells} 1`, preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("rect", { class: "sound", width: file.map.length, height: 1 }),
    file.map.map((changed, x) => changed > 0 &&
      svg("rect", { x, width: 1, height: 1, opacity: 0.55 + (0.45 * Math.log(changed)) / Math.log(reply.map_cell) })));
}

function side(name, title, note, reply) {
  const file = reply[name];
  const harm = [
    file.flipped_bits > 0 && count(file.flipped_bits, "flipped bit"),
    file.lost_sectors > 0 && count(file.lost_sectors, "lost sector"),
    file.burst_bytes > 0 && `${kib(file.burst_bytes)} overwritten`,
  ].filter(Boolean).join(", ");
  const result = file.exact ? "Exact" : file.salvaged > 0 ? "Partly lost" : "Lost";
  const node = card(null,
    h("div.caption", null, h("h2", null, title), h("strong", { "data-outcome": file.exact ? "corrected" : "uncorrectable" }, result)),
    h("img.salvaged", {
      src: `data:image/png;base64,${file.png}`, width: 640, height: 400,
      alt: `A cat in front of the moon, of which ${percent(file.salvaged, reply.size)} was recovered`,
    }),
    h("div", null, damageMap(file, reply), h("p.hint", null, `The file, ${kib(file.stored_size)}: ${harm || "no damage"}.`)),
    facts(
      ["Decryption returns", percent(file.decrypted, reply.size), "Ordinary decryption gives up at a loss."],
      ["Salvage returns", percent(file.salvaged, reply.size), "Salvage skips the losses. It gives the picture above."]),
    h("p.hint", null, note));
  node.id = name;
  return node;
}

export default {
  tab: "A picture in a file",
  title: "The same damage, in two files",
  lede: "age is a widely used program for encrypting files. It keeps them secret, but cannot repair them. Both files here are one picture, encrypted by age. The second is then stored in a unimod container, where the paper’s code corrects flipped bits and a Reed–Solomon code fills holes.",
  fetch: (s, call) => call("picture", { ber: numeric(s.ber), sectors: numeric(s.sectors), burst: numeric(s.burst), seed: numeric(s.seed) }),
  build() {
    const sides = h("div.results.pair", null, h("p.empty", null, "Encrypting the picture…"));
    return {
      node: layout("Change the damage", controls(), sides),
      render: (reply) => show(sides,
        side("age", "Plain age", "age detects damage, but cannot undo it. It checks a file in chunks of 64 KiB, so one wrong bit costs a whole chunk. One in the header, at the start of the file, costs everything.", reply),
        side("unimod", "age in a unimod container",
          `The price is size: ${(reply.unimod.stored_size / reply.age.stored_size).toFixed(1)} times as much to store, and to be hit. Past its limit it reports the loss, and salvage returns only the chunks that could still be read.`, reply)),
    };
  },
};
