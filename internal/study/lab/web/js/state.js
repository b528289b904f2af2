// The page's whole state: a flat map of strings, which is also the URL's fragment.

// Links leave out what equals a default, so these values may never change.
const defaults = Object.freeze({
  view: "key", example: "",
  family: "cat", k: "2", u: "2,1,1,1", start: "0,1", t: "3", d: "1", m0: "1,0,1,1", n: "4", perm: "1,2,3,4",
  order: "2", family3: "bonacci", u3: "1,1,1,1,0,0,0,1,0", start3: "1,0,0", n3: "14",
  alphabet: "letters", text: "Hide and seek in a matrix", range: "", ratio: "on", places: "2",
  block: "1", noise: "0", seed: "1", exposed: "off", fault: "erase",
  attack: "ciphertext", known: "4", run: "off", sender: "own",
  secret: "Dear colleague, the examination is on Friday at nine. The first question asks for the inverse of the golden matrix, and the last for a proof that this cipher is safe. Tell nobody.",
  ber: "1e-6", sectors: "0", burst: "0",
  map: "2,1,1,1", side: "124", step: "1",
});

// "b2.c11" is what arrives in place of c11 in the second block.
const editName = /^b([1-9]\d{0,3})\.(c[1-3][1-3]|det|ratio3?)$/;

// An edit replaces one exact ciphertext, and means nothing once these change.
const shapesCiphertext = ["family", "k", "u", "start", "t", "d", "m0", "n", "perm", "order", "family3", "u3", "start3", "n3", "alphabet", "text", "range"];

let current = { ...defaults };
const listeners = [];

export const state = () => current;

export const onChange = (listener) => listeners.push(listener);

/** Returns the state that a fragment describes. Unknown names are ignored. */
export function parse(fragment) {
  const given = [...new URLSearchParams(fragment.replace(/^#/, ""))];
  return { ...defaults, ...Object.fromEntries(given.filter(([name]) => Object.hasOwn(defaults, name) || editName.test(name))) };
}

export function fragment(s = current) {
  const changed = Object.entries(s).filter(([name, value]) => value !== defaults[name]).sort(([a], [b]) => (a < b ? -1 : 1));
  return "#" + new URLSearchParams(changed).toString().replaceAll("%2C", ",");
}

export function replace(next) {
  current = next;
  for (const listener of listeners) listener(current);
}

export const withoutEdits = (s) => Object.fromEntries(Object.entries(s).filter(([name]) => !editName.test(name)));

export function update(changes) {
  const reshaped = shapesCiphertext.some((name) => name in changes && changes[name] !== current[name]);
  replace({ ...(reshaped ? { ...withoutEdits(current), block: defaults.block } : current), ...changes });
}

/** Goes to a state as to a new page, so that the Back button returns. */
export function visit(next) {
  remember();
  history.pushState(null, "", fragment(next));
  replace(next);
}

/** Writes the state into the address bar. */
export function remember() {
  try {
    if ((location.hash || "#") !== fragment()) history.replaceState(null, "", fragment());
  } catch {
    // Browsers limit how often this may be done. The next change tries again.
  }
}

/** Returns the edits as the server takes them: by the block's index, then by field. */
export function edits(s) {
  const all = {};
  for (const [name, value] of Object.entries(s)) {
    const [, block, field] = name.match(editName) ?? [];
    if (block) (all[block - 1] ??= {})[field] = value;
  }
  return all;
}
