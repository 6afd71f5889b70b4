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
    studied: null,
    tolerances: { bits: 5, phase_error_deg: 3, amplitude_error_db: 0.3, band_percent: 4, scan_deg: 5 },
    search: { effort: "default" },
    view: { beam: 0, axis: "x", zoom: "beam", floor_db: -45, unit: "mask", cuts_deg: [0, 45], envelope: true, snap: true, overlay: true, framing: 0 },
    tabs: { left: "source", right: "table", check: "table" },
    compare: { method: "refined", active: 0 },
    template: { kind: "flat_top" },
  });

  /** A design less its names, its frequency and whatever stands at its default, none of which changes a result. */
  function physicsOf({ name, frequency_ghz, beams, source, ...rest }) {
    const defaults = { spare_margin_db: 0, keep_out_wl: [], objective: "directivity", hole_radius_wl: 0, notches: [], source: {} };
    const pared = (fields) => Object.fromEntries(Object.entries(fields).filter(([key, value]) => !crisa.same(value, defaults[key])));
    return pared({ ...rest, source: pared(source ?? {}), beams: beams.map(({ name, ...beam }) => pared(beam)) });
  }

  const question = ({ design, options }) => design && crisa.canonical([physicsOf(design), options]);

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
    const [now, then] = [snapshot(), from.pop()];
    to.push(now);
    // A search that has ended since then answered that very question.
    const answer = !then.layout && question(then) === question(now) ? { layout: now.layout, found: now.found } : {};
    Object.assign(workspace.document, then, answer);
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

    get physics() {
      return physicsOf(this.document.design);
    },

    restore() {
      try {
        const saved = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? localStorage.getItem(STORAGE_KEY));
        if (saved.version !== STORAGE_VERSION) return;
        for (const [kind, document] of Object.entries(saved.documents)) {
          if (!document.design?.beams.every((beam) => beam.upper_db.length >= 0 && beam.lower_db.length >= 0)) continue;
          const defaults = blank();
          // Older releases marked quantised phases only by their name.
          if (/^re-optimised \d+-bit phases$/.test(document.uploaded?.name)) document.uploaded.quantised = true;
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

    /**
     * One undoable step. A change to the requirements drops the layout, unless `change` brings its own,
     * or the page only judges and so names a layout to keep.
     */
    edit(change, { merge = false, keep = crisa.page().keptLayout?.() } = {}) {
      const document = this.document;
      const [before, layoutBefore] = [snapshot(), document.layout];
      change(document);
      if (question(before) !== question(document) && document.layout === layoutBefore) {
        // The source that it was made from was the old design's.
        const { source, ...kept } = keep ?? {};
        Object.assign(document, { layout: keep ? kept : null, found: null });
        if (!keep && document.uploaded?.quantised) document.uploaded = null;
      } else if (document.layout !== layoutBefore && document.uploaded?.quantised) document.uploaded = null;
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
      const replace = (document) => {
        Object.assign(document, { design, layout, found: null, options: blank().options });
        // A loaded layout may be tried against several designs, but not against one that brings its own.
        if (layout || document.uploaded?.quantised) document.uploaded = null;
        Object.assign(document.view, { beam: 0, zoom: "beam" });
        crisa.frame({ floor: true });
      };
      this.edit(replace, { keep: null });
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
