// The theme switch and the Share dialog.

import { fragment, parse, visit } from "./state.js";

const byID = (id) => document.getElementById(id);

// The theme follows the system until it is switched: a projector often wants the other one.
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);

function labelTheme() {
  byID("theme").textContent = isDark() ? "Light" : "Dark";
  byID("theme").ariaLabel = `${byID("theme").textContent} theme`;
}

byID("theme").addEventListener("click", () => {
  root.dataset.theme = isDark() ? "light" : "dark";
  labelTheme();
});
system.addEventListener("change", labelTheme);
labelTheme();

byID("share").addEventListener("click", () => {
  byID("link").value = `${location.origin}/${fragment()}`;
  byID("foreign").value = byID("foreign-error").textContent = byID("copied").textContent = "";
  byID("sharing").showModal();
  byID("link").select();
});

byID("copy").addEventListener("click", async () => {
  byID("link").select();
  byID("copied").textContent = await navigator.clipboard.writeText(byID("link").value)
    .then(() => "Copied.", () => "The browser refused. The link is selected: copy it yourself.");
});

function followLink() {
  const link = byID("foreign").value.trim();
  if (!link.includes("#")) {
    byID("foreign-error").textContent = "A lab’s link has a # in it.";
    return;
  }
  byID("sharing").close();
  visit(parse(link.slice(link.indexOf("#"))));
}

byID("follow").addEventListener("click", followLink);
byID("foreign").addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  followLink();
});
byID("close").addEventListener("click", () => byID("sharing").close());
