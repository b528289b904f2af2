// Shows the view that the state names, and keeps it in step with the server.
//
// A view has a tab, a title and a lede. Its build() returns { node, render }, and
// render(reply, state) is given what its fetch(state, call) got from the server.

import { call, Mistake } from "./api.js";
import { busy } from "./busy.js";
import { viewLink } from "./controls.js";
import { show } from "./dom.js";
import { showLesson } from "./lesson.js";
import { prose } from "./math.js";
import { closeDrawer, reveal } from "./panel.js";
import { onChange, parse, remember, replace, state } from "./state.js";
import "./toolbar.js";
import attack from "./views/attack.js";
import catmap from "./views/catmap.js";
import damage from "./views/damage.js";
import examples from "./views/examples.js";
import geometry from "./views/geometry.js";
import key from "./views/key.js";
import message from "./views/message.js";
import picture from "./views/picture.js";

const views = new Map(Object.entries({ key, message, damage, geometry, examples, attack, catmap, picture }));
const [main, tabs, title, lede, alert, stage] = ["main", "tabs", "title", "lede", "alert", "view"].map((id) => document.getElementById(id));

let shown; // the view on the page
let redraw = () => {};
let waiting = false;

function enter(s) {
  const name = views.has(s.view) ? s.view : "key";
  const view = views.get(name);
  if (view === shown) return;
  // Keyboard users whose link is about to vanish go on from the heading.
  const losesFocus = main.contains(document.activeElement);
  shown = view;
  redraw = () => {};
  view.built ??= view.build();
  document.title = `${view.tab} · unimod lab`;
  show(title, view.title);
  show(lede, prose(view.lede));
  show(stage, view.built.node);
  stage.className = `${name} stale`;
  for (const tab of tabs.children) tab.ariaCurrent = tab.dataset.view === name ? "page" : null;
  tabs.querySelector("[aria-current]").scrollIntoView({ inline: "center", block: "nearest" });
  closeDrawer(stage);
  if (losesFocus) title.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Shows a mistake beside its field, or above the view if the field is not in it. */
function report(mistake) {
  const text = mistake ? mistake.message.replace(/^[a-z](?=[a-z ])/, (c) => c.toUpperCase()).replace(/[^.?]$/, "$&.") : "";
  let placed = !mistake;
  for (const slot of stage.querySelectorAll("[data-field]")) {
    const own = !placed && `${mistake.field}.`.startsWith(`${slot.dataset.field}.`) && !slot.closest("[hidden]");
    slot.textContent = own ? text : "";
    for (const input of stage.querySelectorAll(`[aria-describedby="${slot.id}"]`)) {
      input.ariaInvalid = own && (input.dataset.path ?? mistake.field) === mistake.field ? "true" : null;
    }
    if (own) reveal(slot);
    placed ||= own;
  }
  alert.hidden = placed;
  if (!placed) {
    const owner = mistake.field.match(/^(key|message)\./)?.[1];
    show(alert, mistake.field && !owner && `${mistake.field}: `, text, " ", owner && viewLink(owner, null, `Mend the ${owner}`));
  }
  stage.classList.toggle("stale", Boolean(mistake));
}

// One request is under way at a time. If the state moves on meanwhile, as it does
// under a slider, the next request is for the latest state.
async function refresh() {
  if (waiting) return;
  waiting = true;
  try {
    for (let asked; asked !== state(); ) {
      const view = shown;
      const s = (asked = state());
      let reply, mistake;
      try {
        reply = await view.fetch?.(s, call);
      } catch (error) {
        if (!(error instanceof Mistake)) throw error;
        mistake = error;
      }
      if (view !== shown) continue;
      if (!mistake) (redraw = () => view.built.render(reply, s))();
      report(mistake);
    }
  } finally {
    remember();
    waiting = false;
  }
}

show(tabs, [...views].map(([name, view]) => viewLink(name, { "data-view": name }, view.tab)));
onChange((s) => {
  enter(s);
  showLesson(s);
  // The controls follow the state first, so that a reply finds them in place.
  busy(Promise.resolve().then(refresh));
});

// Plots are drawn at their true size, so that their labels stay legible.
let width = stage.clientWidth;
new ResizeObserver(() => {
  if (width !== stage.clientWidth) requestAnimationFrame(() => redraw());
  width = stage.clientWidth;
}).observe(stage);

addEventListener("popstate", () => replace(parse(location.hash)));
replace(parse(location.hash));
