// The user's work: one document for each kind of array, with undo, kept across reloads.
import { framing, isLine, kindOf, physicsOf } from "./design.mjs";
import { Ruler } from "./lengths.mjs";
import { migrated, STORAGE_VERSION } from "./migration.mjs";
import { dropPresetNames, namesOf } from "./preset-names.mjs";
import { keepSizeAcross } from "./size.mjs";
import { canonical, clamp, same } from "./values.mjs";

/** @import { Design, Layout, WorkDocument } from "./types.d.ts" */

const STORAGE_KEY = "crisa-workspace";
const UNDOABLE = ["design", "options", "layout", "found", "onward", "uploaded"];
const MOST_UNDO = 200;
const MANY_POINTS = 10;

/** @returns {WorkDocument} */
const blank = () => ({
  design: null,
  options: { method: "refined" },
  layout: null,
  found: null,
  onward: null,
  uploaded: null,
  studied: null,
  sample: null,
  tolerances: {},
  search: { effort: "default" },
  view: {
    beam: 0,
    axis: "x",
    zoom: "beam",
    floor_db: -45,
    unit: "mask",
    cuts_deg: [0, 45],
    envelope: true,
    snap: true,
    overlay: true,
    frequency: 0,
    scan: 0,
    azimuth_deg: 0,
    framing: 0,
  },
  tabs: { left: "source", right: "table", check: "table", compare: "patterns" },
  compare: { method: "refined", active: 0 },
  map: { tool: "pick", role: "serve", projection: "satellite", spot_deg: 1, framing: 0 },
  export: {},
  keeping: {},
  template: { kind: "flat_top" },
});

const isBeam = (beam) => beam.regions?.length >= 0 || (beam.upper_db.length >= 0 && beam.lower_db.length >= 0);

const question = ({ design = null, options = null }) => design && canonical([physicsOf(design), options]);

export class Workspace {
  #state = { version: STORAGE_VERSION, active: "rings", documents: {} };
  #histories = {};
  #storages;

  /** Set by whoever shows the work. */
  hooks = {
    changed: () => {},
    switched: () => {},
    cannotStore: () => {},
    /** @returns {Layout | null | undefined} */
    keptLayout: () => null,
  };

  /** @param {() => Storage[]} storages This tab's own, then the one that seeds new tabs. A browser may refuse either. */
  constructor(storages) {
    this.#storages = storages;
  }

  /** @returns {WorkDocument} */
  get document() {
    this.#state.documents[this.active] ??= blank();
    return this.#state.documents[this.active];
  }

  get active() {
    return this.#state.active;
  }

  get beam() {
    return this.document.design?.beams[this.document.view.beam];
  }

  /** The bounds that the editor shows: the beam's own, or those along y of a separable beam. */
  get mask() {
    return (this.document.view.axis === "y" && this.beam?.mask_y) || this.beam;
  }

  /** Of the selected beam's bounds. */
  get levelUnit() {
    return this.beam?.level_unit === "dbi" ? "dBi" : (this.beam?.density_unit ?? "dB");
  }

  get physics() {
    return physicsOf(this.document.design);
  }

  /** What a saved design holds beside its requirements and its layout, so that it answers edits as this one does. */
  get settings() {
    const { options, view, map } = this.document;
    // A count that was mistyped is the page's to complain of, and must not keep the design from being saved.
    const elements = Number.isInteger(options.elements) && options.elements > 0 ? options.elements : undefined;
    return { ...options, elements, holds_across: view.holds_across, aim_follows: map.aim_follows };
  }

  get ruler() {
    return new Ruler(this.document.design);
  }

  get twoSided() {
    return isLine(this.document.design) || Boolean(this.beam.mask_y);
  }

  get history() {
    this.#histories[this.active] ??= { past: [], future: [] };
    return this.#histories[this.active];
  }

  restore() {
    try {
      const texts = this.#storages().map((storage) => storage.getItem(STORAGE_KEY));
      const saved = migrated(JSON.parse(texts.find(Boolean)));
      if (!saved) return;
      for (const [kind, document] of Object.entries(saved.documents)) {
        if (!document.design?.beams.every(isBeam)) continue;
        const defaults = blank();
        const [view, tabs] = ["view", "tabs"].map((name) => ({ ...defaults[name], ...document[name] }));
        this.#state.documents[kind] = { ...defaults, ...document, view, tabs };
      }
      this.#state.active = saved.active;
    } catch {
      // Nothing stored, or nothing readable: start afresh.
    }
  }

  activate(kind) {
    if (kind === this.active) return;
    this.#state.active = kind;
    this.hooks.switched();
  }

  /** In a path, @ stands for the selected beam. */
  #keys(path) {
    return path.split(".").map((key) => (key === "@" ? this.document.view.beam : key));
  }

  get(path) {
    return this.#keys(path).reduce((value, key) => value?.[key], this.document);
  }

  /** Sets a value in place, or removes it if it is undefined. */
  put(path, value) {
    const steps = this.#keys(path);
    const last = steps.pop();
    let holder = this.document;
    for (const key of steps) {
      holder[key] ??= {};
      holder = holder[key];
    }
    if (value === undefined) delete holder[last];
    else holder[last] = value;
  }

  #snapshot() {
    return structuredClone(Object.fromEntries(UNDOABLE.map((name) => [name, this.document[name]])));
  }

  /**
   * One undoable step. A change to the requirements leaves the layout as only the start of a search, unless
   * `change` brings its own, or the page only judges and so names a layout to keep.
   * @param {(document: WorkDocument) => unknown} change
   */
  edit(change, { keep = this.hooks.keptLayout(), isOpening = false } = {}) {
    const document = this.document;
    const [before, layoutBefore, onwardBefore] = [this.#snapshot(), document.layout, document.onward];
    change(document);
    if (before.design && !isOpening) {
      dropPresetNames(before.design, document.design, document.preset_names);
      // A design that comes with its own layout must still have room for it.
      if (document.view.holds_across)
        keepSizeAcross(before.design, document.design, { mayShrink: document.layout === layoutBefore });
    }
    if (question(before) !== question(document) && document.layout === layoutBefore) {
      // The source that it was made from was the old design's.
      const { source, ...kept } = keep ?? {};
      Object.assign(document, { layout: keep ? kept : null, found: null });
      const start = layoutBefore ?? onwardBefore?.start;
      if (document.onward === onwardBefore) document.onward = { effort: "quick", start };
      if (!keep && document.uploaded?.quantised) document.uploaded = null;
    } else if (document.layout !== layoutBefore && document.uploaded?.quantised) document.uploaded = null;
    if (before.design && !same(before, this.#snapshot())) {
      const { past, future } = this.history;
      past.push(before);
      past.splice(0, past.length - MOST_UNDO);
      future.length = 0;
    }
    this.changed();
  }

  /**
   * Opens a design, as one undoable step, and frames its mask.
   * @param {{design?: Design, layout?: Layout | null, settings?: Record<string, any>, is_preset?: boolean}} opened
   */
  open({ design, layout = null, settings = {}, is_preset = false }) {
    const { holds_across, aim_follows, ...asked } = settings;
    this.activate(kindOf(design));
    const replace = (document) => {
      const options = { ...blank().options, ...asked };
      if (!layout) delete options.hold_positions;
      Object.assign(document, { design, layout, found: null, onward: { effort: "quick" }, options });
      // A loaded layout may be tried against several designs, but not against one that brings its own.
      if (layout || document.uploaded?.quantised) document.uploaded = null;
      Object.assign(document.view, {
        beam: 0,
        zoom: "beam",
        frequency: 0,
        scan: 0,
        lengths_at_ghz: undefined,
        holds_across,
      });
      delete document.view.unread_across;
      if (is_preset) document.preset_names = [...new Set([...(document.preset_names ?? []), ...namesOf(design)])];
      delete document.compare.radius_wl;
      for (const name of ["title", "revision"]) delete document.export[name];
      document.map = { ...blank().map, projection: document.map.projection, aim_follows };
      this.frameAfresh();
    };
    this.edit(replace, { keep: null, isOpening: true });
  }

  /** Sets the θ range, and with `floor` the level range too, to suit the mask. */
  frame({ floor = false } = {}) {
    const { view } = this.document;
    if (view.zoom === "place") view.zoom = "beam";
    view.framing++;
    if (!this.mask.lower_db) return;
    const { floor_db, ...range } = framing(this.mask, view.zoom, this.twoSided);
    Object.assign(view, range, floor && { floor_db });
  }

  /** For a new mask. One that falls with log θ over many points, as a rule does, is shown whole, on such an axis. */
  frameAfresh() {
    const { view } = this.document;
    const isEnvelope = !this.twoSided && this.mask.lower_db?.length === 1 && this.mask.upper_db.length > MANY_POINTS;
    if (isEnvelope || view.log_theta)
      Object.assign(view, { log_theta: isEnvelope, zoom: isEnvelope ? "full" : "beam" });
    this.frame({ floor: true });
  }

  /** Moves the θ range to an angle, and lowers the floor if a level there needs it. */
  framePlace(theta, level) {
    const { view } = this.document;
    const [least, half] = [this.twoSided ? -90 : 0, Math.min(framing(this.mask, "beam", false).theta_deg[1], 60) / 2];
    const start = clamp(theta - half, least, 90 - 2 * half);
    const floor_db = Math.min(view.floor_db, 5 * Math.floor((level - view.top_db - 10) / 5));
    const theta_deg = [start, Math.min(start + 2 * half, 90)];
    Object.assign(view, { zoom: "place", theta_deg, floor_db: Math.max(floor_db, -200), framing: view.framing + 1 });
  }

  changed() {
    const { design, view } = this.document;
    if (design && view.beam >= design.beams.length) view.beam = 0;
    this.save();
    this.hooks.changed();
  }

  /** Tells the user if it cannot. */
  save() {
    try {
      for (const storage of this.#storages()) storage.setItem(STORAGE_KEY, JSON.stringify(this.#state));
    } catch {
      this.hooks.cannotStore();
    }
  }

  #travel(from, to) {
    if (!from.length) return;
    const [now, then] = [this.#snapshot(), from.pop()];
    to.push(now);
    // A search that has ended since then answered that very question.
    const answer = !then.layout && question(then) === question(now) ? { layout: now.layout, found: now.found } : {};
    Object.assign(this.document, then, answer);
    this.changed();
  }

  undo() {
    this.#travel(this.history.past, this.history.future);
  }

  redo() {
    this.#travel(this.history.future, this.history.past);
  }
}
