// Binds the controls of `pages/components/controls.py` to the workspace.
{
  // Text that does not parse is kept as it is: the server then names the field, and nothing typed is lost.
  const orText = (text, value) => ([value].flat(2).some(Number.isNaN) ? text : value);
  const KINDS = {
    text: { parse: (text) => text, format: (value) => value },
    number: { parse: (text) => orText(text, crisa.parseNumber(text)), format: String },
    numbers: {
      parse: (text) => text.split(/[\s,;]+/).filter(Boolean).map(crisa.parseNumber).filter(Number.isFinite).slice(0, 8),
      format: (values) => values.join(", "),
    },
    rows: {
      parse: (text) => orText(text, text.split(";").filter((row) => row.trim()).map((row) => row.trim().split(/[\s,]+/).map(crisa.parseNumber))),
      format: (rows) => rows.map((row) => row.join(", ")).join("; "),
    },
    band: { parse: (text) => orText(text, text.split(/[-–]|to/).map(crisa.parseNumber)), format: (band) => band.join("-") },
    bands: {
      parse: (text) => orText(text, text.split(/;|,\s+|,(?=[\d.]+\s*-)/).map((band) => band.split(/[-–]|to/).map(crisa.parseNumber))),
      format: (bands) => bands.map((band) => band.join("-")).join(", "),
    },
  };

  /** Fields that change more than their own value. Each takes the new value and sets it. */
  crisa.setters = {
    "?element-kind"(kind, { design }) {
      if (kind === "file") return crisa.run("load-element");
      const sizes = { cosine: { exponent: 1 }, circular: { diameter_wl: design.min_spacing_wl ?? 0.5 } };
      design.element = { kind, ...sizes[kind] };
    },
    "view.zoom"(zoom, { view }) {
      view.zoom = zoom;
      crisa.frame();
    },
    "view.floor_db"(level, { view }) {
      if (typeof level === "number") view.floor_db = crisa.clamp(-Math.abs(level), -200, -1);
    },
    "view.cuts_deg"(angles, { view }) {
      view.cuts_deg = angles ?? [];
    },
  };

  crisa.setField = (path, value) =>
    crisa.workspace.edit((document) => (path in crisa.setters ? crisa.setters[path](value, document) : crisa.workspace.put(path, value)));

  function read(control, kind) {
    if (kind === "checkbox") return control.checked;
    return control.value.trim() ? KINDS[kind ?? "text"].parse(control.value) : undefined;
  }

  function paintEntry(host) {
    const { field, kind, placeholder } = host.dataset;
    if (host.firstChild?.name !== field) {
      const type = kind === "checkbox" ? "checkbox" : "text";
      host.replaceChildren(crisa.make("input", { type, name: field, placeholder: placeholder ?? "", maxLength: 200, autocomplete: "off" }));
    }
    const [input, value] = [host.firstChild, crisa.workspace.get(field)];
    if (kind === "checkbox") input.checked = Boolean(value);
    else if (!input.typing) input.value = value == null ? "" : typeof value === "string" ? value : KINDS[kind].format(value);
  }

  function holds(condition) {
    const [path, wanted] = condition.split("=");
    const value = crisa.workspace.get(path);
    return wanted === undefined ? Boolean(value) : wanted.split("|").includes(String(value));
  }

  /** Named tests for `data-when="?name"`. */
  crisa.conditions = {
    "element-kind"() {
      const kind = crisa.workspace.document.design.element?.kind;
      return ["table", "grid"].includes(kind) ? "file" : kind;
    },
  };

  crisa.painters.push(() => {
    const { $$, workspace } = crisa;
    $$(".entry").forEach(paintEntry);
    for (const select of $$("select[data-field]")) {
      select.value = workspace.get(select.dataset.field) ?? select.options[0]?.value;
    }
    for (const button of $$("[data-set]")) {
      button.setAttribute("aria-pressed", String(workspace.get(button.dataset.set)) === button.dataset.value);
    }
    for (const element of $$("[data-when]")) element.hidden = !holds(element.dataset.when);
    const { element, min_spacing_wl: spacing } = workspace.document.design ?? {};
    for (const note of $$("#spacing-in-force")) {
      note.textContent = element?.diameter_wl > (spacing ?? 0) ? `${element.diameter_wl} λ is in force, or the elements would overlap` : "";
    }
    for (const note of $$("[data-millimetres]")) {
      const millimetres = (workspace.get(note.dataset.millimetres) * 299.792458) / workspace.get("design.frequency_ghz");
      note.textContent = millimetres > 0 && Number.isFinite(millimetres) ? `${Number(millimetres.toPrecision(4))} mm` : "";
    }
  });

  document.addEventListener("input", ({ target }) => (target.typing = true));
  document.addEventListener("focusout", ({ target }) => (target.typing = false));

  document.addEventListener("change", ({ target }) => {
    target.typing = false;
    const host = target.closest("[data-field]");
    if (host) crisa.setField(host.dataset.field, read(target, host.dataset.kind));
    if (target.dataset.choose && target.value) {
      crisa.run(target.dataset.choose, target.value);
      target.value = "";
    }
  });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.("[data-action], [data-set]");
    if (button?.dataset.set) crisa.setField(button.dataset.set, button.dataset.value);
    else if (button) crisa.run(button.dataset.action, button.dataset.argument, button);
  });

  document.addEventListener("keydown", (event) => {
    const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!(event.ctrlKey || event.metaKey) || !action || event.target.typing) return;
    event.preventDefault();
    crisa.run(action);
  });
}
