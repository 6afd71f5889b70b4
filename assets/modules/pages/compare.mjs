// The comparison page: which source should be built? `source-list.mjs` and `pins.mjs` draw what is found here.
import { actions, page, pages, session, workspace } from "../app.mjs";
import { make, notify } from "../dom.mjs";
import { save } from "../files.mjs";
import { elementOf, mainFeedOf } from "../logic/design.mjs";
import { bestInWords, bestPins, Layouts, LETTERS, names, ranked, toggled, tried } from "../logic/flips.mjs";
import { same } from "../logic/values.mjs";
import { goHome } from "../navigation.mjs";
import { setStore } from "../server.mjs";

export const state = () => workspace.document.compare;

/** The selected beam alone, with the element in use. */
function design() {
  const { feeds, max_feed_kinds, coupling, embedded, max_active_reflection_db, ...physics } = workspace.physics;
  const { view, layout } = workspace.document;
  return { ...physics, element: elementOf(workspace.physics, layout), beams: [physics.beams[view.beam]] };
}

const subject = () => ({ design: design(), radius_wl: state().radius_wl });
const recipe = () => ({ ...subject(), method: state().method, elements: state().elements });
const layouts = new Layouts();

export const family = session.defineJob("family", (job) => {
  // Roots are numbered for one source, so another source starts with its own pins.
  if (!same(state().subject, job.payload))
    Object.assign(state(), {
      subject: job.payload,
      pins: bestPins(sources()),
      active: 0,
      trial: null,
      is_chosen: false,
    });
  workspace.changed();
});

function learn({ payload: { pins, ...made }, value }) {
  layouts.learn(made, value);
  // Until the user chooses, the best are pinned once all have had a glance. From then on each keeps its letter.
  if (!state().is_chosen && sources().every((each) => each.rank)) {
    const best = bestPins(sources());
    if (!same(best.toSorted(), state().pins.toSorted())) state().pins = best;
    state().active = state().pins.findIndex((each) => same(each, best[0]));
  }
  workspace.changed();
}

// A glance at the pinned sources, then at all of them, and then longer searches of the pinned ones.
const columns = session.defineJob("columns", learn);
const scores = session.defineJob("scores", learn);
const improve = session.defineJob("improve", learn);

export const isReady = () => Boolean(family.value) && same(state().subject, subject());
/** Whether a count may yet fall. */
export const isBeingSearched = (source) => !source.is_final && [columns, scores, improve].some((job) => job.busy);
export const column = (index) => layouts.of(recipe(), state().pins[index]);

/** Every distinct source and every pinned one, best first, each with its layout once it has one. */
export function sources() {
  const listed = family.value.rows.map((row) => ({ ...row, ...layouts.of(recipe(), row.flipped) }));
  const isListed = (flipped) => listed.some((each) => same(each.flipped, flipped));
  const pinned = isReady() ? state().pins.map((_, index) => column(index)) : [];
  return ranked([...listed, ...pinned.filter((each) => each && !isListed(each.flipped))]);
}

function nameOf({ flipped }) {
  const index = state().pins.findIndex((each) => same(each, flipped));
  return LETTERS[index] ?? `No. ${1 + sources().findIndex((each) => same(each.flipped, flipped))} in the list`;
}

function change(edit) {
  edit(state());
  state().is_chosen = true;
  workspace.changed();
}

function whyOnlyOne() {
  if (!family.value.roots) return "This beam has one best source: its pattern has no complex roots to flip.";
  return "This beam has one distinct source: it is so few beamwidths wide that a flip only mirrors it, or barely changes it.";
}

function progressInWords() {
  const [all, done] = [sources(), sources().filter((each) => each.rank)];
  if (done.length < all.length) return `Finding a layout for each source: ${done.length} of ${all.length} are done.`;
  return "Searching longer for the pinned sources, with equal effort for each.";
}

pages["/compare"] = {
  jobs: ["family", "columns", "scores", "improve"],
  needsMask: true,

  sync() {
    family.want(subject());
    if (!isReady()) {
      for (const job of [columns, scores, improve]) job.want(null);
      return;
    }
    const { pins, active, solid, is_chosen: isChosen } = state();
    const compared = { ...recipe(), pins };
    const made = pins.map((_, index) => column(index));
    // Their order on the page is nothing to a job.
    const asked = { ...recipe(), pins: pins.toSorted() };
    columns.want(asked);
    scores.want(made.every(Boolean) || same(scores.payload, recipe()) ? recipe() : null);
    const isWorthIt = made.every(Boolean) && (isChosen || sources().every((each) => each.rank));
    const isWanted = isWorthIt && (made.some((each) => !each.is_final) || same(improve.payload, asked));
    improve.want(isWanted ? asked : null);
    if (made.every(Boolean))
      setStore("compared-arrays", { compared, layouts: made.map(({ flipped, layout }) => ({ flipped, layout })) });
    setStore("compared", compared);
    setStore("compared-column", active);
    setStore("compared-solid", Boolean(solid));
  },

  verdict() {
    const isBusy = [family, columns, scores, improve].some((job) => job.busy);
    const result = isReady() ? column(state().active)?.result : undefined;
    if (isBusy) return { state: "running", text: isReady() ? progressInWords() : "Finding the sources.", result };
    if (!result) return { state: "error", title: "Stopped", text: "Stopped before there was a layout.", retry: true };
    const { feasible, margin_db: margin, rows, distinct_roots: roots } = family.value;
    const tried = sources().filter((each) => each.rank);
    const isCutShort = [scores, improve].some((job) => job.status === "stopped");
    const text = [
      !feasible && `The sources' own pattern misses the mask by ${(-margin).toFixed(2)} dB.`,
      isCutShort && "Stopped early, so this is only of what was searched.",
      rows.length > 1 ? bestInWords(tried, roots, nameOf, { elements: state().elements }) : whyOnlyOne(),
    ];
    const word = result.meets ? "meets" : "misses";
    return { state: word, title: `${LETTERS[state().active]} ${word}`, text: text.filter(Boolean).join(" "), result };
  },

  layoutName: (index = state().active) =>
    `column ${LETTERS[index]} of Compare, with flipped roots ${names(state().pins[index])}`,

  onShow(index = state().active) {
    if (!isReady() || !column(index)) throw new Error("That layout is not ready yet; try again in a moment.");
    const { name = "", frequency_ghz, show_lengths_in } = workspace.document.design;
    return {
      design: { ...design(), frequency_ghz, show_lengths_in, name: `${name.slice(0, 190)} ${LETTERS[index]}`.trim() },
      layout: column(index).layout,
      result: column(index).result,
      settings: { method: state().method, elements: state().elements },
    };
  },
};

Object.assign(actions, {
  "select-column": (index) => change((compare) => (compare.active = index)),
  "set-flips": (index, flipped) => change((compare) => (compare.pins[index] = flipped)),
  "flip-root"({ customdata: root }) {
    const { pins, active } = state();
    const flipped = toggled(pins[active], root);
    const next = tried(/** @type {any} */ (state()), flipped);
    if (next) return change((compare) => Object.assign(compare, next));
    const replace = () => {
      actions["set-flips"](active, flipped);
      notify("");
    };
    const extra = [make("button", { onclick: replace }, `Replace ${LETTERS[active]}`)];
    notify("Four sources are pinned, so there is no column to try this flip in.", { extra });
  },
  /** A click on a source in the list. */
  pin(flipped) {
    const next = tried(/** @type {any} */ (state()), flipped);
    if (!next) throw new Error("Four sources are pinned; unpin one first.");
    change((compare) => Object.assign(compare, next, { trial: null }));
  },
  "pin-trial": () => change((compare) => (compare.trial = null)),
  unpin(index) {
    const { pins, trial } = state();
    if (pins.length === 1) throw new Error("Pin another source before you unpin the last.");
    // The trial column is always the last.
    const left = trial == null || trial === index ? null : trial - 1;
    change((compare) => Object.assign(compare, { pins: pins.toSpliced(index, 1), active: 0, trial: left }));
  },
  "export-column"(index) {
    const { design, layout, result } = page().onShow(index);
    return save(
      { format: "csv", design, layout },
      { name: `${page().layoutName(index)}, ${result.elements} elements` },
    );
  },
  "adopt-column"(index) {
    if (workspace.document.design.beams.length > 1)
      throw new Error("This layout is for one beam, and the design has several; export it instead.");
    const { layout, settings } = page().onShow(index);
    const { design: own, layout: before, options: was } = workspace.document;
    const feed = before?.feed && mainFeedOf(own, before);
    // The design takes the count and the method too, or it would show a layout that they do not allow.
    const options = JSON.parse(JSON.stringify(settings));
    workspace.edit((document) => Object.assign(document, { layout: { ...layout, feed }, found: null, options }));
    goHome();
    if (was.elements && was.elements !== options.elements)
      notify(
        `The design's limit of ${was.elements} elements is now ${options.elements ?? "lifted"}. Undo restores it.`,
      );
  },
});
