// A view's layout: its controls beside its results. On a narrow screen the
// controls are a drawer at the bottom edge, so that the results stay in sight.

import { h } from "./dom.js";

let serial = 0;

function setOpen(panel, open) {
  panel.classList.toggle("open", open);
  panel.firstChild.ariaExpanded = String(open);
}

/** label names the drawer. results is one element. */
export function layout(label, controls, results) {
  const body = h("div.controls", { id: `drawer-${++serial}` }, controls);
  const handle = h("button.handle", { type: "button", "aria-expanded": "false", "aria-controls": body.id, onclick: toggle }, label);
  const panel = h("div.panel", null, handle, body);
  function toggle() {
    const open = !panel.classList.contains("open");
    setOpen(panel, open);
    if (open && results.getBoundingClientRect().top > 0) results.scrollIntoView();
  }
  return h("div.layout", null, panel, results);
}

export const closeDrawer = (stage) => stage.querySelectorAll(".panel").forEach((panel) => setOpen(panel, false));

/** Opens the drawer at one of its elements, if that is shut inside. */
export function reveal(node) {
  const panel = node.closest(".panel");
  if (!panel || node.checkVisibility()) return;
  setOpen(panel, true);
  node.scrollIntoView({ block: "nearest" });
}
