// Menus, and the folded groups of the settings. Both are native `details`.
import { actions, conditions, painters, workspace } from "./app.mjs";
import { $, $$, onAny } from "./dom.mjs";
import { brief } from "./logic/briefs.mjs";

function closeMenus(butThatOf = null) {
  for (const menu of $$(".menu[open]")) {
    if (menu.contains(butThatOf)) continue;
    if (menu.contains(document.activeElement)) $("summary", menu).focus({ preventScroll: true });
    menu.open = false;
  }
}

for (const type of ["pointerdown", "focusin"]) onAny(type, ({ target }) => closeMenus(target));
// Before the command runs, since that may move the focus.
document.addEventListener(
  "click",
  (/** @type {any} */ { target }) => target.closest?.(".menu [data-action]") && closeMenus(),
  true,
);

onAny("keydown", (event) => {
  const menu = event.target.closest?.(".menu");
  if (event.key === "Escape") closeMenus();
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!menu || !step || event.target.matches("select")) return;
  event.preventDefault();
  menu.open = true;
  const items = $$("summary, button, input, select", menu).filter((each) => each.checkVisibility());
  items.at((items.indexOf(event.target) + step) % items.length).focus();
});

// One fold is open at a time, so that the settings stay on the screen.
document.addEventListener(
  "toggle",
  (/** @type {any} */ { target }) => {
    if (!target.open || !target.matches(".fold")) return;
    for (const other of $$(":scope > .fold", target.parentElement)) other.open = other === target;
    target.scrollIntoView({ block: "nearest" });
  },
  true,
);

conditions["has-mask-editor"] = () => $("#mask-editor");
actions["skip-to-mask"] = () => $(".mask-handle")?.focus();

painters.push(() => {
  if (!workspace.document.design) return;
  for (const line of $$("[data-brief]"))
    line.textContent = brief(line.dataset.brief, workspace.document, workspace.ruler);
});
