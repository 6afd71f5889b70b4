import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test, { mock } from "node:test";
import { Session } from "../../assets/modules/logic/session.mjs";
import { HEAD_START_MS } from "../../assets/modules/logic/source.mjs";
import { digest } from "../../assets/modules/logic/values.mjs";
import { Workspace } from "../../assets/modules/logic/workspace.mjs";

const released = (name) => readFileSync(new URL(`../data/release-1/${name}`, import.meta.url), "utf8");
const { layout: LAYOUT, ...DESIGN } = JSON.parse(released("design.json"));
const OTHER = { ...LAYOUT, rotation_deg: LAYOUT.rotation_deg.map(() => 0) };

/** A tab with no page: its requests are noted, and `answer` plays the server. */
function tab({ stored = null, page = {}, full = false } = {}) {
  const storage = { getItem: () => stored, setItem: (_, text) => (full ? assert.fail() : (stored = text)) };
  const [workspace, requests, faults, stores] = [new Workspace(() => [storage]), [], [], {}];
  const session = new Session(workspace, {
    page: () => ({ jobs: ["array", "source"], ...page }),
    post: (job, payload) => requests.push({ job, payload }),
    setStore: (name, data) => (stores[name] = data ?? null),
    checkDesign: async () => {},
    paint: () => {},
  });
  Object.assign(workspace.hooks, {
    changed: () => session.sync(),
    switched: () => session.reset(),
    cannotStore: () => faults.push("full"),
  });
  workspace.restore();
  if (!stored) workspace.open({ design: structuredClone(DESIGN) });
  const { array } = session.jobs;
  const answer = (layout, status = "done", ticket = array.ticket) =>
    array.receive({
      ticket,
      status,
      revision: array.revision + 1,
      value: { layout, meets: true, elements: 9, run: "a" },
    });
  const set = (path, value) => workspace.edit(() => workspace.put(path, value));
  return { workspace, session, array, answer, set, requests, faults, stores, stored: () => stored };
}

test("a finished search becomes the document's layout, and a reload only checks it", () => {
  const first = tab();
  assert.equal(first.array.payload.effort, "quick");
  first.answer(LAYOUT);
  const second = tab({ stored: first.stored() });
  second.workspace.changed();
  assert.deepEqual(second.array.payload.layout, LAYOUT);
});

test("names, the frequency and defaults start no job; the physics does", () => {
  const { answer, set, requests, session, workspace } = tab();
  answer(LAYOUT);
  const sent = requests.length;
  for (const [path, value] of Object.entries({ name: "B", frequency_ghz: 30, spare_margin_db: 0, "beams.@.name": "C" }))
    set(`design.${path}`, value);
  assert.deepEqual([requests.length, session.stale, session.shown.named.name], [sent, false, "B"]);
  set("design.spare_margin_db", 0.1);
  assert.deepEqual([workspace.document.layout, session.stale, session.shown.named.spare_margin_db], [null, true, 0]);
});

test("an emptied or zero condition is no change, and a real one is", () => {
  const { answer, set, session, array } = tab();
  answer(LAYOUT);
  set("design.conditions", { band_percent: 0, errors: { phase_deg: 0, yield_percent: 80 } });
  assert.equal(session.stale, false);
  set("design.conditions.errors.phase_deg", 2);
  assert.deepEqual(array.payload.design.conditions, { errors: { phase_deg: 2, yield_percent: 80 } });
});

test("an answer to an older request is dropped", () => {
  const { answer, set, array, session } = tab();
  const old = array.ticket;
  set("design.aperture_radius_wl", 4);
  assert.equal(answer(OTHER, "done", old), false);
  assert.equal(session.shown, null);
});

test("stopping keeps the best layout so far", () => {
  const { answer, array, workspace } = tab();
  answer(OTHER, "running");
  assert.equal(workspace.document.layout, null);
  array.stop();
  assert.deepEqual([workspace.document.layout, array.status], [OTHER, "stopped"]);
});

test("a higher effort lasts for one search", () => {
  const { set, array, session } = tab();
  set("search.effort", "thorough");
  session.search("fewest");
  set("design.name", "Still running");
  assert.equal(array.payload.effort, "thorough");
  set("design.aperture_radius_wl", 4);
  assert.equal(array.payload.effort, "quick");
});

test("undo and redo bring back each design with its own layout", () => {
  const { answer, set, workspace } = tab();
  answer(LAYOUT);
  set("design.aperture_radius_wl", 4);
  answer(OTHER);
  const now = () => [workspace.document.design.aperture_radius_wl, workspace.document.layout];
  workspace.undo();
  assert.deepEqual(now(), [3.5, LAYOUT]);
  workspace.redo();
  assert.deepEqual(now(), [4, OTHER]);
});

test("a page that only judges keeps its layout through an edit, but not a study of it", () => {
  const { answer, set, workspace, session, array } = tab();
  answer(LAYOUT);
  workspace.hooks.keptLayout = () => workspace.document.layout;
  workspace.document.studied = { of: digest({ design: workspace.physics, layout: LAYOUT }), findings: "failed" };
  assert.equal(session.findings, "failed");
  set("design.aperture_radius_wl", 4);
  answer(LAYOUT);
  assert.deepEqual([array.payload.layout, session.findings], [LAYOUT, null]);
});

test("quantised phases end with their design, but a loaded file stays", () => {
  for (const quantised of [true, false]) {
    const { set, workspace } = tab();
    workspace.document.uploaded = { layout: OTHER, quantised };
    set("design.aperture_radius_wl", 4);
    assert.equal(workspace.document.uploaded === null, quantised);
  }
});

test("each kind of array has its own document", () => {
  const { answer, workspace, session } = tab();
  answer(LAYOUT);
  workspace.open({ design: { ...DESIGN, geometry: { kind: "sparse-linear" } } });
  assert.deepEqual([session.shown, workspace.document.view.theta_deg[0] < 0], [null, true]);
  workspace.activate("rings");
  assert.deepEqual(workspace.document.layout, LAYOUT);
});

test("the first release's storage opens whole; damaged or full storage costs no work", () => {
  const { workspace } = tab({ stored: released("storage.json") });
  for (const [name, value] of Object.entries(JSON.parse(released("storage.json")).documents.rings)) {
    assert.deepEqual(
      workspace.document[name],
      ["view", "tabs"].includes(name) ? { ...workspace.document[name], ...value } : value,
    );
  }
  assert.equal(tab({ stored: "{" }).workspace.document.design, null);
  const full = tab({ full: true });
  assert.deepEqual([full.faults, full.workspace.document.design], [["full"], DESIGN]);
});

const lastSent = ({ requests }) => requests.findLast(({ job }) => job === "array").payload;

test("an edit goes on from the layout on show, or from the best so far; another design does not", () => {
  const open = tab();
  open.answer(LAYOUT);
  open.set("design.aperture_radius_wl", 4);
  assert.deepEqual(lastSent(open).start, LAYOUT);
  open.set("design.aperture_radius_wl", 5);
  assert.deepEqual(lastSent(open).start, LAYOUT);
  open.answer(OTHER, "running");
  open.set("design.aperture_radius_wl", 6);
  assert.deepEqual([lastSent(open).start, lastSent(open).resume], [OTHER, undefined]);
  open.workspace.open({ design: structuredClone(DESIGN) });
  assert.equal(lastSent(open).start, undefined);
});

test("Fewest elements goes on from the best so far, and Afresh does not", () => {
  const open = tab();
  open.answer(LAYOUT);
  open.session.search("fewest");
  assert.deepEqual([lastSent(open).start, lastSent(open).effort], [LAYOUT, "default"]);
  open.session.search("afresh");
  assert.deepEqual([lastSent(open).start, lastSent(open).effort], [null, "default"]);
});

test("a reload resumes the search with its effort and its best so far", () => {
  const first = tab();
  first.set("search.effort", "thorough");
  first.session.search("fewest");
  const sent = first.requests.length;
  first.answer(OTHER, "running");
  first.workspace.changed();
  assert.equal(first.requests.length, sent);
  const second = tab({ stored: first.stored() });
  second.workspace.changed();
  const { effort, start, resume } = lastSent(second);
  assert.deepEqual([effort, start, resume], ["thorough", OTHER, "a"]);
});

test("the trade-off is asked for only while it is looked at, and only once", () => {
  const { answer, set, session } = tab({ page: { jobs: ["array", "tradeoff"] } });
  const { tradeoff } = session.jobs;
  answer(LAYOUT);
  assert.equal(tradeoff.payload, null);
  set("tabs.right", "tradeoff");
  tradeoff.receive({ ticket: tradeoff.ticket, status: "done", value: [{ elements: 12, layout: OTHER }] });
  session.loadPoint(12);
  answer(OTHER);
  assert.deepEqual([tradeoff.payload, session.shown.tradeoff.length], [null, 1]);
});

test("a fault that may pass is tried again from the best so far, twice; any other is final", () => {
  mock.timers.enable({ apis: ["setTimeout"] });
  const open = tab();
  const fail = (may_pass) => {
    open.array.receive({ ticket: open.array.ticket, status: "failed", text: "Lost.", may_pass });
    const searches = () => open.requests.filter(({ job }) => job === "array").length;
    const [status, sent] = [open.array.status, searches()];
    mock.timers.tick(60000);
    return [status, searches() - sent];
  };
  open.answer(OTHER, "running");
  assert.deepEqual([fail(true), fail(true), fail(true)].flat(), ["waiting", 1, "waiting", 1, "failed", 0]);
  assert.deepEqual(lastSent(open).start, OTHER);
  open.set("design.aperture_radius_wl", 4);
  assert.deepEqual(fail(false), ["failed", 0]);
  mock.timers.reset();
});

test("pins that the first release stored stay those of the whole aperture", () => {
  const saved = JSON.parse(released("storage.json"));
  const { design } = saved.documents.rings;
  saved.documents.rings.compare = { method: "refined", active: 1, subject: { design }, pins: [[], [1]] };
  const { compare } = tab({ stored: JSON.stringify(saved) }).workspace.document;
  assert.deepEqual([compare.pins, compare.radius_wl, compare.is_chosen], [[[], [1]], undefined, true]);
});

/** Plays the server's answer to a job other than the search. */
const finish = (job, value) => job.receive({ ticket: job.ticket, status: "done", value });

test("after an edit the source waits for the first layout, but not for long", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { answer, set, session } = tab();
  const askedRadius = () => session.jobs.source.payload?.design.aperture_radius_wl;
  assert.equal(askedRadius(), 3.5);
  answer(LAYOUT);
  set("design.aperture_radius_wl", 4);
  assert.equal(askedRadius(), undefined);
  answer(OTHER, "running");
  assert.equal(askedRadius(), 4);
  set("design.aperture_radius_wl", 2);
  context.mock.timers.tick(HEAD_START_MS - 1);
  set("design.name", "No new search");
  assert.equal(askedRadius(), undefined);
  context.mock.timers.tick(1);
  assert.equal(askedRadius(), 2);
});

test("an edit redraws nothing until there is news, and no older source is drawn with a newer layout", (context) => {
  context.mock.timers.enable({ apis: ["setTimeout"] });
  const { answer, set, session, stores } = tab({ page: { jobs: ["array", "source", "parent"] } });
  set("view.limit", true);
  finish(session.jobs.source, { feasible: true });
  answer(LAYOUT);
  finish(session.jobs.parent, { radius_wl: 3, flipped: [] });
  const before = structuredClone(stores);
  assert.deepEqual([before.limit.aperture_radius_wl, before.parent.origin.radius_wl], [3.5, 3]);
  set("design.aperture_radius_wl", 4);
  assert.deepEqual(stores, before);
  answer(OTHER, "running");
  assert.deepEqual([stores.shown.layout, stores.limit, stores.parent], [OTHER, null, null]);
  finish(session.jobs.source, { feasible: true });
  assert.deepEqual([stores.solved.aperture_radius_wl, stores.limit.aperture_radius_wl], [4, 4]);
});

test("a layout that a search brings and that cannot be stored is told of", () => {
  const { answer, faults } = tab({ full: true });
  for (const status of ["running", "done"]) {
    faults.length = 0;
    answer(LAYOUT, status);
    assert.ok(faults.includes("full"), status);
  }
});

test("a trade-off that beats the search's count gives the layout on show", () => {
  const { answer, session, workspace } = tab({ page: { jobs: ["array", "tradeoff"] } });
  answer(LAYOUT);
  workspace.edit(({ tabs }) => (tabs.right = "tradeoff"));
  const { tradeoff } = session.jobs;
  const value = [
    { elements: 7, meets: false, layout: LAYOUT },
    { elements: 8, meets: true, layout: OTHER },
    { elements: 9, meets: true, layout: LAYOUT },
  ];
  tradeoff.receive({ ticket: tradeoff.ticket, status: "done", revision: 1, value });
  assert.deepEqual(workspace.document.layout, OTHER);
});

test("settings that are saved with a design are in force when it opens again", () => {
  const { workspace, array, set } = tab();
  const settings = { method: "refined", hold_positions: true, holds_across: true, aim_follows: true };
  workspace.open({ design: structuredClone(DESIGN), layout: LAYOUT, settings });
  assert.deepEqual(JSON.parse(JSON.stringify(workspace.settings)), settings);
  set("design.spare_margin_db", 0.2);
  assert.deepEqual([array.payload.hold_positions, workspace.document.onward.start], [true, LAYOUT]);
});

test("a size across that was typed outlasts an advice with smaller horns", () => {
  const { workspace, session } = tab();
  const withHorns = (diameter_wl) => ({ ...DESIGN, aperture_radius_wl: 5, element: { kind: "circular", diameter_wl } });
  workspace.open({ design: withHorns(1), settings: { holds_across: true } });
  session.offers.adopt({ design: withHorns(0.6), layout: LAYOUT });
  assert.equal(workspace.document.design.aperture_radius_wl, 5.2);
});

test("advice that was checked is still there after Apply and Undo, and after a reload", () => {
  const page = { jobs: ["array", "remedies"] };
  const miss = ({ array }) =>
    array.receive({ ticket: array.ticket, status: "done", value: { layout: LAYOUT, meets: false, elements: 9 } });
  const first = tab({ page });
  miss(first);
  const { remedies } = first.session.jobs;
  const changes = [{ design: { ...DESIGN, spare_margin_db: 0.01 }, layout: OTHER }];
  remedies.receive({ ticket: remedies.ticket, status: "running", revision: 1, value: { changes } });
  first.session.offers.adopt(changes[0]);
  first.answer(OTHER);
  assert.deepEqual(first.session.offers.changes, []);
  first.workspace.undo();
  const second = tab({ page, stored: first.stored() });
  second.workspace.changed();
  for (const each of [first, second]) {
    miss(each);
    assert.deepEqual(each.session.offers.changes, changes);
  }
});
