// Keeps the server's results in step with the open design.
import { asksForAny } from "./conditions.mjs";
import { elementOf, hasSource, isCircular, isIsophoric, kindOf } from "./design.mjs";
import { Job } from "./job.mjs";
import { Offers } from "./offers.mjs";
import { idleBeam } from "./regions.mjs";
import { Source } from "./source.mjs";
import { digest, same } from "./values.mjs";

/** @import { Page, Shown } from "./types.d.ts" */

// These serve whichever page is open.
const EVERYWHERE = ["array", "solve", "export"];
// If the cache loses one source more often than this, it cannot hold it.
const MOST_SOLVES = 3;

export class Session {
  /** @type {Shown | null} While work runs it may be an older design's. */
  shown = null;
  /** Names and the frequency need no job, so the frequency is checked apart. */
  labels = { asked: null, fault: null };
  /** @type {Record<string, Job>} */
  jobs = {};
  #redraws = 0;
  #solves = { asked: null, times: 0 };
  #workspace;
  #outside;

  /**
   * @param {import("./workspace.mjs").Workspace} workspace
   * @param {object} outside
   * @param {() => Page} outside.page
   * @param {(job: string, payload: any) => number} outside.post
   * @param {(store: string, data: any) => void} outside.setStore
   * @param {(design: object) => Promise<unknown>} outside.checkDesign
   * @param {() => void} outside.paint
   */
  constructor(workspace, outside) {
    this.#workspace = workspace;
    this.#outside = outside;
    this.source = new Source(this, workspace, outside);
    // The start is no part of the question: it is the best so far at the moment of sending.
    const withStart = (payload) => (payload?.effort ? { ...workspace.document.onward, ...payload } : payload);
    this.jobs.array = new Job(
      (payload) => outside.post("array", withStart(payload)),
      (job) => this.#onArray(job),
    );
    this.defineJob("tradeoff", (job) => this.#onTradeoff(job));
    this.defineJob("solve", () => this.redraw());
    this.defineJob("export", () => {});
    this.defineJob("budget", () => {});
    this.defineJob("lattice", () => {});
    this.offers = new Offers(this, workspace);
    this.defineJob("parent", () => this.sync());
    this.defineJob("common", () => this.sync());
  }

  /** @param {string} name @param {(job: Job) => void} onValue */
  defineJob(name, onValue) {
    this.jobs[name] = new Job((payload) => this.#outside.post(name, payload), onValue);
    return this.jobs[name];
  }

  /** Whether the layout on show is not yet the one that is wanted. */
  get stale() {
    const wanted = this.jobs.array.payload?.layout;
    return (
      !this.shown ||
      !same(this.shown.design, this.#workspace.physics) ||
      Boolean(wanted && !same(wanted, this.shown.layout))
    );
  }

  /** Names the design and the layout on show, so that what was found of them is shown only with them. */
  get subject() {
    return this.stale ? null : digest({ design: this.#workspace.physics, layout: this.shown.layout });
  }

  /** What the last study of them found. */
  get findings() {
    const { studied } = this.#workspace.document;
    return studied && studied.of === this.subject ? studied.findings : null;
  }

  /** A solver's far field of each beam that has one, by the beam's number from 0. @returns {Record<number, any>} */
  get farFields() {
    const { far_fields: loaded } = this.#workspace.document;
    return loaded && loaded.of === this.subject ? loaded.by_beam : {};
  }

  /** The findings of both, for the verdict and the report. */
  get allFindings() {
    const lines = [...(this.findings?.lines ?? []), ...Object.values(this.farFields).map((each) => each.finding)];
    return lines.length ? { asked: this.findings?.asked ?? {}, lines } : null;
  }

  get #question() {
    return { design: this.#workspace.physics, ...this.#workspace.document.options };
  }

  #checkFrequency() {
    const [{ design }, labels] = [this.#workspace.document, this.labels];
    const frequency = design?.frequency_ghz;
    // A coupling holds only at the frequency at which it was simulated.
    const asked = `${frequency} ${design?.coupling?.frequency_ghz} ${design?.embedded?.sha256}`;
    if (labels.asked === asked) return;
    Object.assign(labels, { asked, fault: null });
    const refuse = ({ message, refusal }) => {
      if (labels.asked === asked && refusal?.field === "frequency_ghz")
        labels.fault = { status: "refused", text: message, refusal };
    };
    if (frequency !== undefined) this.#outside.checkDesign(design).catch(refuse).then(this.#outside.paint);
  }

  /** Names and the frequency go with the layout on show, for as long as it is this design's. */
  #label() {
    const { shown } = this;
    this.#checkFrequency();
    if (shown && same(shown.design, this.#workspace.physics))
      shown.named = structuredClone(this.#workspace.document.design);
    this.#outside.setStore("shown", shown && { design: shown.design, layout: shown.layout });
  }

  #show(shown) {
    if (!same(shown?.design, this.shown?.design)) this.#outside.setStore("parent", null);
    this.shown = shown;
    this.#label();
    this.#drawTradeoff();
  }

  #drawTradeoff() {
    const { shown } = this;
    const points = shown?.tradeoff?.map(({ layout, ...point }) => point) ?? [];
    const isInView = shown && this.#workspace.document.tabs.right === "tradeoff";
    this.#outside.setStore("tradeoff", isInView ? { points, elements: shown.result.elements } : null);
  }

  #onArray(job) {
    const { document } = this.#workspace;
    const { layout, tradeoff, advice, proof, state, fewest_elements: fewest, run, ...result } = job.value;
    const { design, effort, layout: given } = job.payload;
    const searched = { tradeoff, advice, proof, fewest, effort, infeasible: state === "infeasible" };
    const found = given ? (same(given, document.layout) ? document.found : null) : searched;
    this.#show({ design, layout, result, ...found });
    if (!job.busy) this.#turnToAdvice(!result.meets);
    if (given) return this.sync();
    if (job.busy) {
      document.onward = { effort, start: layout, resume: run };
      this.#workspace.save();
      return this.source.sync();
    }
    // From now on the document holds its layout, and a reload or an undo only checks it.
    Object.assign(document, { layout, found, onward: null });
    job.payload = { design, layout };
    this.#workspace.save();
    this.sync();
  }

  /** Advice comes to the front after a miss, and goes with it. */
  #turnToAdvice(isMissed) {
    const { tabs } = this.#workspace.document;
    if (isMissed && this.#outside.page().jobs.includes("remedies")) tabs.right = "advice";
    else if (!isMissed && tabs.right === "advice") tabs.right = "table";
  }

  #onTradeoff({ value: tradeoff }) {
    const { document } = this.#workspace;
    document.found = { ...document.found, tradeoff, traced: true };
    this.#workspace.save();
    this.#show({ ...this.shown, ...document.found });
    // Tracing is more search. If it has beaten the search's own count, its layout takes the place of that one.
    const fewest = tradeoff.find((point) => point.meets);
    if (this.shown.effort && fewest?.elements < this.shown.result.elements) this.loadPoint(fewest.elements);
  }

  /** Whether a longer search, or one for other counts, could go on from the layout on show. */
  get canGoOn() {
    const { design, options, layout } = this.#workspace.document;
    const isSearched =
      isIsophoric(design) && options.method === "refined" && !options.elements && !options.hold_positions;
    return Boolean(isSearched && layout && !this.stale && this.shown.result.meets);
  }

  redraw() {
    this.#outside.setStore("redraw", ++this.#redraws);
  }

  /** Has a source solved that a plot found missing from the server's cache. */
  solveMissing(missing) {
    const [{ attempt, ...asked }, { solve }, solves] = [missing, this.jobs, this.#solves];
    if (solve.busy) return;
    Object.assign(solves, { asked, times: same(asked, solves.asked) ? solves.times + 1 : 1 });
    if (solves.times <= MOST_SOLVES) solve.start(missing);
  }

  /** Asks for the jobs that the page needs, and stops the others. */
  sync() {
    const [{ view, tabs, design: named, layout: own, onward, found }, design] = [
      this.#workspace.document,
      this.#workspace.physics,
    ];
    const [{ array, common }, { setStore }, page] = [this.jobs, this.#outside, this.#outside.page()];
    const [layout, needs] = [page.layout?.() ?? own, (job) => page.jobs.includes(job)];
    const unit = { mm_per_wl: this.#workspace.ruler.mmPerWl };
    if (!page.hasOwnView) setStore("view", { ...view, ...unit });
    const element = { element: elementOf(named, layout), frequency_ghz: named.frequency_ghz, ...unit };
    setStore("element", tabs.left === "element" ? { ...element, design: design.embedded && design } : null);
    if (this.shown && design.beams.every((beam) => beam.regions?.length === 0)) this.#show(null);
    this.#label();
    this.#drawTradeoff();
    const search = { ...this.#question, effort: onward?.effort ?? "quick" };
    array.want(idleBeam(design) >= 0 ? null : layout ? { design, layout } : search);
    this.source.sync();
    common.want(needs("common") && hasSource(design) && design.beams.length > 1 ? { design } : null);
    if (!common.busy) setStore("common", common.value && named);
    const isTraced = needs("tradeoff") && tabs.right === "tradeoff" && !found?.traced && this.canGoOn;
    this.jobs.tradeoff.want(isTraced ? { design, layout } : null);
    const isPriced = needs("budget") && tabs.right === "price" && asksForAny(design.conditions) && layout;
    this.jobs.budget.want(isPriced ? { design, layout } : null);
    const final = this.stale ? null : layout;
    this.jobs.lattice.want(needs("lattice") && tabs.right === "lattice" && final ? { design, layout } : null);
    setStore("over-scan", tabs.right === "over-scan" && final ? { design, layout, beam: view.beam } : null);
    const { parent } = this.jobs;
    parent.want(
      layout && needs("parent") && isCircular(design) && hasSource(design) ? { design, layout, beam: view.beam } : null,
    );
    // An older layout keeps its source for as long as it is on show, which spares two plots a redraw after each edit.
    if (!this.stale) setStore("parent", parent.value && { design, beam: view.beam, origin: parent.value });
    this.offers.sync(final, needs);
    setStore("horns", this.offers.hornPoints);
    setStore("study", this.offers.radiusPoints);
    page.sync?.();
    for (const [name, job] of Object.entries(this.jobs)) if (!EVERYWHERE.includes(name) && !needs(name)) job.want(null);
  }

  /** Forgets the results of another document. */
  reset() {
    this.#show(null);
    this.source.endHeadStart();
    for (const name of ["solved", "limit", "study", "assessed"]) this.#outside.setStore(name, null);
    for (const job of Object.values(this.jobs)) job.want(null);
  }

  /** Searches on at the chosen effort, for the "fewest" elements or the best "margin"; or "afresh", from nothing. */
  search(aim) {
    this.jobs.array.want(null);
    this.#workspace.edit(
      (document) => {
        if (aim === "fewest") delete document.options.elements;
        if (aim !== "margin") delete document.options.hold_positions;
        const start = aim === "afresh" ? null : (document.layout ?? document.onward?.start);
        Object.assign(document, { layout: null, found: null, onward: { effort: document.search.effort, start } });
        if (aim === "fewest" && kindOf(document.design) === "rings") document.tabs.right = "tradeoff";
      },
      { keep: null },
    );
  }

  /** Takes the trade-off's layout of this count. */
  loadPoint(elements) {
    if (this.stale) return;
    const { tradeoff, traced } = this.shown;
    const { layout } = tradeoff.find((point) => point.elements === elements);
    this.#workspace.edit((document) => Object.assign(document, { layout, found: { tradeoff, traced } }));
  }
}
