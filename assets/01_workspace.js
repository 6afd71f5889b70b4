// The user's work: one document for each kind of array, with undo, kept across reloads.
//
// A document is {design, options, layout, found, view, tabs, ...}. `layout` is the finished layout for
// this very design, if there is one, and `found` is what its search had to say.
{
  const STORAGE_KEY = "crisa-workspace";
  const STORAGE_VERSION = 1;
  const UNDOABLE = ["design", "options", "layout", "found", "uploaded"];
  const MOST_UNDO = 200;

  const blank = () => ({
    design: null,
    options: { method: "refined" },
    layout: null,
    found: null,
    uploaded: null,
    tolerances: { bits: 5, phase_error_deg: 3, amplitude_error_db: 0.3, band_percent: 4, scan_deg: 5 },
    search: { effort: "default" },
    view: { beam: 0, axis: "x", zoom: "beam", floor_db: -45, unit: "mask", cuts_deg: [0, 45], envelope: true, snap: true, overlay: true, framing: 0 },
    tabs: { left: "source", right: "table", check: "table" },
    compare: { method: "refined", active: 0 },
    template: { kind: "flat_top" },
  });

  let state = { version: STORAGE_VERSION, active: "rings", documents: {} };
  const histories = {};

  const history = () => (histories[state.active] ??= { past: [], future: [] });
  const snapshot = () => structuredClone(Object.fromEntries(UNDOABLE.map((name) => [name, workspace.document[name]])));
  const keys = (path) => path.split(".").map((key) => (key === "@" ? workspace.document.view.beam : key));

  function store(changed) {
    // Each tab keeps its own work. The copy in localStorage only seeds new tabs.
    try {
      for (const storage of [sessionStorage, localStorage]) storage.setItem(STORAGE_KEY, JSON.stringify(state));
    } catch {
      if (changed) crisa.notify("This browser cannot keep your work across a reload; use Save design.", { fault: true });
    }
  }

  function travel(from, to) {
    if (!from.length) return;
    to.push(snapshot());
    Object.assign(workspace.document, from.pop());
    workspace.changed();
  }

  const workspace = (crisa.workspace = {
    get document() {
      return (state.documents[state.active] ??= blank());
    },
    get active() {
      return state.active;
    },
    get beam() {
      return this.document.design?.beams[this.document.view.beam];
    },

    /** The bounds that the editor shows: the beam's own, or those along y of a separable beam. */
    get mask() {
      return (this.document.view.axis === "y" && this.beam?.mask_y) || this.beam;
    },

    /** The design less the names, which change no result. */
    get physics() {
      const { name, beams, ...rest } = this.document.design;
      return { ...rest, beams: beams.map(({ name, ...beam }) => beam) };
    },

    restore() {
      try {
        const saved = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? localStorage.getItem(STORAGE_KEY));
        if (saved.version !== STORAGE_VERSION) return;
        for (const [kind, document] of Object.entries(saved.documents)) {
          if (!document.design?.beams.every((beam) => beam.upper_db.length >= 0 && beam.lower_db.length >= 0)) continue;
          const defaults = blank();
          state.documents[kind] = { ...defaults, ...document, view: { ...defaults.view, ...document.view } };
        }
        state.active = saved.active;
      } catch {
        // Nothing stored, or nothing readable: start afresh.
      }
    },

    activate(kind) {
      state.active = kind;
    },

    /** A path that starts with ? names one of `crisa.conditions`. */
    get(path) {
      if (path.startsWith("?")) return this.document.design && crisa.conditions[path.slice(1)]();
      return keys(path).reduce((value, key) => value?.[key], this.document);
    },

    /** Sets a value in place, or removes it if it is undefined. */
    put(path, value) {
      const steps = keys(path);
      const last = steps.pop();
      const holder = steps.reduce((object, key) => (object[key] ??= {}), this.document);
      if (value === undefined) delete holder[last];
      else holder[last] = value;
    },

    /** One undoable step. A change to the requirements drops the layout, unless `change` brings its own. */
    edit(change, { merge = false } = {}) {
      const document = this.document;
      const asked = () => document.design && [{ ...this.physics, frequency_ghz: null }, document.options];
      const [before, askedBefore, layoutBefore] = [snapshot(), JSON.stringify(asked()), document.layout];
      change(document);
      if (askedBefore !== JSON.stringify(asked()) && document.layout === layoutBefore) document.layout = document.found = null;
      if (before.design && !crisa.same(before, snapshot())) {
        const { past, future } = history();
        if (!merge || !past.length) past.push(before);
        past.splice(0, past.length - MOST_UNDO);
        future.length = 0;
      }
      this.changed();
    },

    /** Opens a design, as one undoable step, and frames its mask. */
    open({ design, layout = null }) {
      const kind = design.geometry ? "arrays" : "rings";
      if (kind !== state.active) crisa.switchTo(kind);
      this.edit((document) => {
        Object.assign(document, { design, layout, found: null, options: blank().options });
        Object.assign(document.view, { beam: 0, zoom: "beam" });
        crisa.frame({ floor: true });
      });
      if (![undefined, kind].includes(crisa.page().kind)) crisa.goHome();
    },

    changed() {
      const { design, view } = this.document;
      if (design && view.beam >= design.beams.length) view.beam = 0;
      store(true);
      if (design) crisa.sync();
      crisa.paint();
    },

    save: () => store(false),
    undo: () => travel(history().past, history().future),
    redo: () => travel(history().future, history().past),
  });

  Object.assign(crisa.actions, { undo: workspace.undo, redo: workspace.redo });
  crisa.painters.push(() => {
    crisa.$("#undo").disabled = !history().past.length;
    crisa.$("#redo").disabled = !history().future.length;
  });
}
