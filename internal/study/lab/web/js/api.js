// Calls to the server, and the requests that a state gives.

import { edits } from "./state.js";

/** A refusal by the server. field is the path of the member at fault, if any. */
export class Mistake extends Error {
  constructor({ field, message }) {
    super(message);
    this.field = field ?? "";
  }
}

const gone = () => new Mistake({ message: "the lab’s server does not answer. Is unimod lab still running?" });

/** Returns one of the lab's own files. */
export const download = (name) => fetch(name).then((response) => response.blob()).catch(() => Promise.reject(gone()));

export async function call(route, request) {
  let response, reply;
  try {
    response = await fetch(`api/v1/${route}`, {
      method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request),
    });
    reply = await response.json();
  } catch {
    throw gone();
  }
  if (!response.ok) throw new Mistake(reply.error);
  return reply;
}

/** Returns a number, or else the text itself, so that the server reports it. */
export const numeric = (text) => (text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text);

/** The state holds a key of each order, so that switching between them loses neither. */
export function keyRequest({ order, family, k, u, start, t, d, m0, n, perm, family3, u3, start3, n3 }) {
  return { key: order === "2" ? { family, k, u, start, t, d, m0, n, perm } : { order, family: family3, u: u3, start: start3, n: n3 } };
}

export function encryptRequest(s) {
  return {
    ...keyRequest(s),
    message: { alphabet: s.alphabet, text: s.text, range: s.range },
    ratio_places: s.ratio === "on" ? numeric(s.places) : null,
  };
}

export function damageRequest(s) {
  return {
    ...encryptRequest(s),
    noise: numeric(s.noise), seed: numeric(s.seed), edits: edits(s),
    exposed_checks: s.exposed === "on", block: /^\d+$/.test(s.block) ? s.block - 1 : s.block,
  };
}
