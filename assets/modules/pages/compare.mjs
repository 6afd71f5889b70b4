// The comparison page: which sources are pinned, their headings, and the table of equivalents.
import { actions, page, pages, paint, painters, run, session, workspace } from "../app.mjs";
import { $, fill, make, notify } from "../dom.mjs";
import { save } from "../files.mjs";
import { elementOf, isCircular, mainFeedOf } from "../logic/design.mjs";
import {
  areTwins,
  bestColumn,
  betterRow,
  costOfUse,
  firstPins,
  improves,
  LETTERS,
  names,
  toggled,
  tried,
  whyMisses,
} from "../logic/flips.mjs";
import { same } from "../logic/values.mjs";
import { goHome } from "../navigation.mjs";
import { setStore } from "../server.mjs";

/** @type {[string, (row: any) => number, number | ((row: any) => string), string][]} Heading, value, decimals or text, help. */
const COLUMNS = [
  [
    "Flipped roots",
    (row) => row.flipped.length,
    (row) => `${isDesigns(row.flipped) ? "★ " : ""}${names(row.flipped)}`,
    "Against the source with all its roots on one side",
  ],
  ["Ampl. range (dB)", (row) => row.dynamic_range_db, 1, "Dynamic range of the amplitude"],
  ["Phase span (°)", (row) => row.phase_span_deg, 0, "From the least phase to the greatest"],
  [
    "Phase travel (°)",
    (row) => 360 * row.winding_turns,
    0,
    "How far the phase moves from centre to rim, to and fro; less is easier to follow",
  ],
  [
    "Elements",
    (row) => row.result?.elements,
    0,
    "Elements, once discretised. Only pinned sources get more than a glance",
  ],
  ["Margin (dB)", (row) => row.result?.beams[0].margin_db, 2, "Against the mask, once discretised"],
  [
    "Dir. (dBi)",
    (row) => row.result?.beams[0].min_directivity_dbi,
    1,
    "Minimum directivity over the front half-space, once discretised",
  ],
];

let sorting = { column: 3, sign: 1 };
let drawn;

const state = () => workspace.document.compare;
function design() {
  const [{ feeds, max_feed_kinds, coupling, max_active_reflection_db, ...physics }, { view, layout }] = [
    workspace.physics,
    workspace.document,
  ];
  return { ...physics, element: elementOf(workspace.physics, layout), beams: [physics.beams[view.beam]] };
}
/** The source of the Design page's layout, whose radius is compared unless the user gives another. */
const parent = () => session.jobs.parent.value;
const isWaiting = () =>
  isCircular(workspace.physics) && !state().radius_wl && (session.jobs.array.busy || session.jobs.parent.busy);
const subject = () => ({ design: design(), radius_wl: state().radius_wl ?? parent()?.radius_wl ?? undefined });
const atDesignsRadius = () => parent() && (parent().radius_wl ?? undefined) === subject().radius_wl;
const distinctRoots = () => family.value?.distinct_roots ?? [];
const isDesigns = (flipped) => atDesignsRadius() && areTwins(flipped, parent().flipped, distinctRoots());
const recipe = () => ({ ...subject(), method: state().method, elements: state().elements });

const family = session.defineJob("family", (job) => {
  // Roots are numbered for one source, so another source starts with its own pins.
  if (!same(state().subject, job.payload)) {
    const pins = firstPins(job.value, atDesignsRadius() ? parent().flipped : null);
    Object.assign(state(), { subject: job.payload, pins, active: 0, trial: null });
  }
  workspace.changed();
});
const scores = session.defineJob("scores", () => {});
const columns = session.defineJob("columns", () => workspace.changed());
/** Columns whose searches have ended. They stay on show while another source is pinned and searched. */
let finished = { recipe: null, columns: [] };
const improve = session.defineJob("improve", ({ payload: { pins, ...made }, value }) => {
  const before = same(finished.recipe, made) ? finished.columns : [];
  finished = { recipe: made, columns: [...before, ...value.filter((each) => each.is_final)] };
  workspace.changed();
});

function ownColumn(index) {
  const kept = same(finished.recipe, recipe()) ? finished.columns : [];
  return kept.find((each) => same(each.flipped, state().pins[index])) ?? searched()?.[index];
}

/** The columns as their own searches have left them. */
const searched = () => (columns.value && same(improve.payload, columns.payload) && improve.value) || columns.value;

/** The Design page's layout and verdict, if they are for the very design that is compared. */
function designs() {
  const { beams, geometry } = workspace.physics;
  if (session.stale || beams.length > 1 || geometry) return null;
  const { feed, ...layout } = session.shown.layout;
  return layout.count ? { layout, result: session.shown.result } : null;
}

/** A column as it is shown. The one of Design's source has Design's layout, if that is the better. */
function column(index) {
  const [own, theirs] = [ownColumn(index), designs()];
  const isRival = own && theirs && state().method === "refined" && isDesigns(own.flipped);
  return isRival && improves(theirs.result, own, state().elements) ? { ...own, ...theirs, isFromDesign: true } : own;
}

const shownColumns = () => (state().pins ?? []).map((_, index) => column(index)).filter(Boolean);

function change(edit) {
  edit(state());
  workspace.changed();
}

/** How the columns stand to the Design page's layout. */
function besideDesign() {
  if (!parent() || session.stale) return "";
  const { elements } = session.shown.result;
  const radius = workspace.ruler.text(parent().radius_wl ?? design().aperture_radius_wl);
  return atDesignsRadius()
    ? `★ is the source (${radius}) of Design's ${elements} elements.`
    : `Design's ${elements} elements follow a source of ${radius}.`;
}

/** A larger source has more roots to flip, so the hint names the largest that fits. */
function hintAtMore() {
  const largest = design().aperture_radius_wl;
  const hasRoom = subject().radius_wl < largest;
  return hasRoom ? ` A Source radius of up to ${workspace.ruler.text(largest)} may have more.` : "";
}

function sourcesInWords({ distinct, rows, roots }) {
  if (!roots) return "This beam has one best source.";
  if (rows.length === 1) return `This beam has one distinct source: its flips barely change it.${hintAtMore()}`;
  const shown = Number(distinct) > rows.length ? `; the table lists a varied ${rows.length} of them` : "";
  const more = Number(distinct) < LETTERS.length ? hintAtMore() : "";
  return `${distinct} distinct sources share one pattern${shown}.${more}`;
}

pages["/compare"] = {
  jobs: ["family", "columns", "improve", "scores", "parent"],
  needsMask: true,

  sync() {
    family.want(isWaiting() ? null : subject());
    const ready = family.value && same(state().subject, subject());
    const pinned = ready ? { ...recipe(), pins: state().pins } : null;
    columns.want(pinned);
    improve.want(columns.value?.some((each) => !each.is_final) ? pinned : null);
    if (columns.value) {
      const layouts = shownColumns().map(({ flipped, layout }) => ({ flipped, layout }));
      setStore("compared-arrays", { compared: pinned, layouts });
    }
    // The pinned columns come first.
    if (!ready || columns.value || !same(scores.payload, recipe()))
      scores.want(ready && columns.value ? recipe() : null);
    if (ready) setStore("compared", pinned);
    setStore("compared-column", state().active);
    setStore("compared-solid", Boolean(state().solid));
  },

  verdict() {
    const busy = [family, columns].find((job) => job.busy);
    if (isWaiting())
      return { state: "running", text: "Waiting for the Design page's layout, to start from its source." };
    if (!family.value)
      return {
        state: busy ? "running" : "error",
        text: busy ? "Finding the source and its roots." : "Stopped.",
        retry: !busy,
      };
    const { feasible, margin_db: margin } = family.value;
    const count = sourcesInWords(family.value);
    const miss = feasible ? "" : ` That pattern misses the mask by ${(-margin).toFixed(2)} dB; try a larger radius.`;
    const [result, letter] = [column(state().active)?.result, LETTERS[state().active]];
    if (!result || !searched()) return { state: busy ? "running" : "error", text: count + miss, retry: !busy };
    const isCutShort = !improve.busy && !searched().every((each) => each.is_final);
    const best = isCutShort ? "Stopped before the columns could be compared." : bestColumn(searched(), distinctRoots());
    const word = result.meets ? "meets" : "misses";
    return {
      state: word,
      title: `${letter} ${result.meets ? "meets" : "misses"}`,
      text: [count + miss, best, betterRow(shownColumns(), scores.value ?? []), besideDesign()]
        .filter(Boolean)
        .join(" "),
      result,
    };
  },

  layoutName: (index = state().active) =>
    `column ${LETTERS[index]} of Compare, with flipped roots ${names(state().pins[index])}`,

  onShow(index = state().active) {
    if (!column(index)) throw new Error("That layout is not ready yet; try again in a moment.");
    const { name = "", frequency_ghz, show_lengths_in } = workspace.document.design;
    return {
      design: { ...design(), frequency_ghz, show_lengths_in, name: `${name.slice(0, 190)} ${LETTERS[index]}` },
      layout: column(index).layout,
      result: column(index).result,
    };
  },
};

Object.assign(actions, {
  "flip-root"({ customdata: root }) {
    const { pins, active } = state();
    const flipped = toggled(pins[active], root);
    const next = tried(/** @type {any} */ (state()), flipped);
    if (next) return change((compare) => Object.assign(compare, next));
    const replace = () => {
      change((compare) => (compare.pins[active] = flipped));
      notify("");
    };
    const extra = [make("button", { onclick: replace }, `Replace ${LETTERS[active]}`)];
    notify("Four sources are pinned, so there is no column to try this flip in.", { extra });
  },
  pin(flipped) {
    const index = state().pins.findIndex((each) => same(each, flipped));
    if (index >= 0) return index === state().trial ? actions["pin-trial"]() : actions.unpin(index);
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
    const { layout } = page().onShow(index);
    const { design: own, layout: before } = workspace.document;
    const feed = before?.feed && mainFeedOf(own, before);
    workspace.edit((document) => Object.assign(document, { layout: { ...layout, feed }, found: null }));
    goHome();
  },
});

const button = (text, ariaLabel, onclick, properties = {}) =>
  make("button", { ariaLabel, onclick, ...properties }, text);

function remark(index) {
  const shown = column(index);
  if (shown?.isFromDesign) {
    const { meets, elements } = ownColumn(index).result;
    return `This is Design's layout. The searches here found ${meets ? elements : "none that meets"}.`;
  }
  const { pins } = state();
  const twin = pins.findIndex((each) => areTwins(each, pins[index], distinctRoots()));
  if (twin < index) return `Much the same source as ${LETTERS[twin]}, or its mirror image in phase.`;
  if (shown?.has_strayed) return "This layout has come to follow another flip more closely.";
  if (!shown || shown.result.meets) return "";
  return whyMisses(shown, /** @type {any} */ ({ ...state(), ...family.value }));
}

function heading(flipped, index) {
  const [letter, result] = [LETTERS[index], column(index)?.result];
  const select = () => change((compare) => (compare.active = index));
  const retype = ({ target }) => {
    const roots = (target.value.match(/\d+/g) ?? [])
      .map((text) => text - 1)
      .filter((root) => root >= 0 && root < family.value.roots);
    change((compare) => (compare.pins[index] = [...new Set(roots)].sort((a, b) => a - b)));
    target.value = names(state().pins[index]);
  };
  const figures =
    result &&
    `${result.elements} elements, ${result.beams[0].margin_db.toFixed(2)} dB, ${result.beams[0].min_directivity_dbi.toFixed(1)} dBi (front half-space)`;
  return make(
    "div",
    { className: `pin series-${index}${index === state().trial ? " trial" : ""}` },
    make(
      "div",
      {},
      button(letter, `Select ${letter}`, select, {
        ariaPressed: index === state().active,
        className: "letter",
        title: "The roots plot shows the selected column",
      }),
      make(
        "label",
        { className: "flipped" },
        isDesigns(flipped) ? "★ Flipped " : "Flipped ",
        make("input", { value: names(flipped), onchange: retype }),
      ),
      button("×", `Unpin ${letter}`, () => run("unpin", index)),
    ),
    make(
      "p",
      { className: result ? (result.meets ? "meets" : "misses") : "" },
      result ? `${result.meets ? "Meets" : "Misses"}: ${figures}` : "Discretising…",
    ),
    make(
      "div",
      {},
      ...(index === state().trial
        ? [button("Pin", `Pin ${letter}`, () => run("pin-trial"), { className: "primary" })]
        : []),
      button("CSV", `Export ${letter} as CSV`, () => run("export-column", index)),
      button("Use in design", `Use in design: ${letter}`, () => run("adopt-column", index)),
      make(
        "small",
        { className: "cost" },
        result ? costOfUse(result, session.stale ? null : session.shown.result) : "",
      ),
      make("small", {}, remark(index)),
    ),
  );
}

function table() {
  const known = [...shownColumns(), ...(scores.value ?? [])];
  const rows = family.value.rows.map((row) => ({
    ...row,
    result: known.find((each) => same(each.flipped, row.flipped))?.result,
  }));
  for (const pinned of shownColumns()) if (!rows.some((row) => same(row.flipped, pinned.flipped))) rows.push(pinned);
  const key = (row) => sorting.sign * COLUMNS[sorting.column][1](row);
  rows.sort((a, b) => (Number.isNaN(key(a)) ? 1 : Number.isNaN(key(b)) ? -1 : key(a) - key(b)));
  const heads = COLUMNS.map(([name, , , title], index) => {
    const sort = () => {
      sorting = { column: index, sign: sorting.column === index ? -sorting.sign : 1 };
      paint();
    };
    const ariaSort = sorting.column !== index ? "none" : sorting.sign > 0 ? "ascending" : "descending";
    return make("th", { ariaSort }, button(name, `Sort by ${name}`, sort, { title }));
  });
  const body = rows.map((row) => {
    const index = state().pins.findIndex((each) => same(each, row.flipped));
    const look = { className: index < 0 ? "" : `letter series-${index}`, ariaPressed: index >= 0 };
    const pin = button(
      LETTERS[index] ?? "Pin",
      `Pin the source with flipped roots ${names(row.flipped)}`,
      () => run("pin", row.flipped),
      look,
    );
    const cells = COLUMNS.map(([, value, format]) =>
      typeof format === "function" ? format(row) : (value(row)?.toFixed(format) ?? "…"),
    );
    return make(
      "tr",
      { className: row.result ? (row.result.meets ? "meets" : "misses") : "" },
      ...[pin, ...cells].map((cell) => make("td", {}, cell)),
    );
  });
  return make(
    "table",
    {},
    make("thead", {}, make("tr", {}, make("th", {}, "Pin"), ...heads)),
    make("tbody", {}, ...body),
  );
}

painters.push(() => {
  const host = $("#compare-page");
  if (!host || !workspace.document.design) return;
  host.classList.toggle("behind", !columns.value);
  const radius = $("[name='compare.radius_wl']");
  if (radius)
    radius.placeholder = workspace.ruler.number(parent()?.radius_wl ?? workspace.physics.aperture_radius_wl ?? 0, 4);
  const inputs = [
    host.firstChild && $("#pins").childElementCount,
    state(),
    sorting,
    parent(),
    family.ticket,
    columns.status,
    improve.revision,
    improve.status,
    session.stale || session.shown.result.elements,
    scores.revision,
    scores.status,
  ];
  if (!family.value || !state().pins || JSON.stringify(inputs) === drawn) return;
  drawn = JSON.stringify(inputs);
  fill($("#pins"), make("div", {}, ...state().pins.map(heading)));
  host.style.setProperty("--pins-height", `${$("#pins").offsetHeight}px`);
  fill($("#equivalents"), table());
});
