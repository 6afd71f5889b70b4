// Binds the controls of `pages/components/controls.py` to the workspace.
import { conditions, painters, run, setters, workspace } from "./app.mjs";
import { $$, make, notify, onAny } from "./dom.mjs";
import { KINDS, withoutUnit } from "./logic/field-kinds.mjs";
import { isMetric } from "./logic/lengths.mjs";
import { clamp } from "./logic/values.mjs";

const MOST_CUTS = 8;
// The other kinds of entry read their own units.
const BARE_NUMBERS = ["number", "numbers", "place", "rows", "levels", "view-angle"];

Object.assign(setters, {
  "view.zoom"(zoom, { view }) {
    view.zoom = zoom;
    workspace.frame();
  },
  "view.floor_db"(level, { view }) {
    if (typeof level === "number") view.floor_db = clamp(-Math.abs(level), -200, -1);
    else if (level) notify(`Floor is “${level}”; give a level in dB, such as -45.`, { fault: true });
  },
  "view.cuts_deg"(angles, { view }) {
    if (typeof angles !== "string" && !(angles?.length > MOST_CUTS)) view.cuts_deg = angles ?? [];
    else notify(`φ cuts takes up to ${MOST_CUTS} angles, such as 0, 45; correct it.`, { fault: true });
  },
});

/** Whoever types a metric length thinks in metric, so from then on the page does too. */
export const setField = (path, value, { metric = false } = {}) =>
  workspace.edit((document) => {
    if (metric && workspace.ruler.wavelengthMm) document.design.show_lengths_in = "mm";
    return path in setters ? setters[path](value, document) : workspace.put(path, value);
  });

/** A path that starts with ? names one of `conditions`. */
const valueAt = (path) =>
  path.startsWith("?") ? workspace.document.design && conditions[path.slice(1)]() : workspace.get(path);

function read(control, kind) {
  if (kind === "checkbox") return control.checked;
  if (kind === "range") return control.valueAsNumber;
  const unit = BARE_NUMBERS.includes(kind) ? control.closest("label")?.querySelector(".unit")?.textContent : "";
  const text = withoutUnit(control.value, unit);
  return text.trim() ? KINDS[kind ?? "text"].parse(text, workspace.ruler) : undefined;
}

function textOf(value, kind) {
  if (value == null) return "";
  return typeof value === "string" ? value : KINDS[kind].format(value, workspace.ruler);
}

function paintEntry(host) {
  const { field, kind, placeholder = "", least, most, step, otherwise } = host.dataset;
  if (host.firstChild?.name !== field) {
    const kinds = { checkbox: { type: "checkbox" }, range: { type: "range", min: least, max: most, step } };
    const text = { name: field, placeholder, maxLength: 200, autocomplete: "off" };
    // A name wraps, so that none of it is cut off.
    host.replaceChildren(
      kind === "name"
        ? make("textarea", { ...text, rows: 1 })
        : make("input", { ...text, type: "text", ...kinds[kind] }),
    );
  }
  const [input, value] = [host.firstChild, valueAt(field)];
  if (otherwise) input.placeholder = textOf(valueAt(otherwise) || null, kind) || placeholder;
  if (kind === "checkbox") input.checked = Boolean(value);
  else if (kind === "range") input.value = input.typing ? input.value : value;
  else if (!input.typing) input.value = textOf(value, kind);
}

function holds(condition) {
  const [path, wanted] = condition.split("=");
  const value = valueAt(path);
  return wanted === undefined ? Boolean(value) : wanted.split("|").includes(String(value));
}

painters.push(() => {
  $$(".entry").forEach(paintEntry);
  for (const select of $$("select[data-field]")) {
    select.value = valueAt(select.dataset.field) ?? select.options[0]?.value;
  }
  for (const button of $$("[data-set]")) {
    button.setAttribute("aria-pressed", String(valueAt(button.dataset.set)) === button.dataset.value);
  }
  for (const element of $$("[data-when]")) element.hidden = !holds(element.dataset.when);
  // Some browsers offer an option that is only hidden.
  for (const option of $$("option[data-when]")) option.disabled = option.hidden;
});

onAny("input", ({ target }) => (target.typing = true));
onAny("focusout", ({ target }) => (target.typing = false));

onAny("change", ({ target }) => {
  target.typing = false;
  const host = target.closest("[data-field]");
  const metric = host?.dataset.field.endsWith("_wl") && isMetric(target.value);
  if (host) setField(host.dataset.field, read(target, host.dataset.kind), { metric });
});

onAny("click", ({ target }) => {
  const button = target.closest?.("[data-action], [data-set]");
  if (button?.dataset.set) setField(button.dataset.set, button.dataset.value);
  else if (button) run(button.dataset.action, button.dataset.argument, button);
});

onAny("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("textarea")) return;
  event.preventDefault();
  event.target.blur();
  event.target.closest("dialog")?.querySelector(".primary").click();
});

onAny("keydown", (event) => {
  const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
  if (!(event.ctrlKey || event.metaKey) || !action || event.target.typing) return;
  event.preventDefault();
  run(action);
});
