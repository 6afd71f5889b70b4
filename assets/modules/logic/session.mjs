// Keeps the server's results in step with the open design: the source first, then the array.
import { isIsophoric } from "./design.mjs";
import { Job } from "./job.mjs";
import { digest, same } from "./values.mjs";

/** @import { Page, Shown } from "./types.d.ts" */

export class Session {
  /** @type {Shown | null} While work runs it may be an older design's. */
  shown = null;
  /** Names and the frequency need no job, so the frequency is checked apart. */
  labels = { asked: null, fault: "" };
  /** @type {Record<string, Job>} */
  jobs = {};
  /** A higher effort is for one search. The next edit is answered quickly again. */
  #effort = { level: "quick", question: null };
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
    this.defineJob("source", (job) => outside.setStore("solved", job.payload.design));
    this.defineJob("array", (job) => this.#onArray(job));
    this.defineJob("budget", () => {});
    this.defineJob("common", () => this.sync());
    this.defineJob("study", (job) =>
      outside.setStore("study", { ...job.value, aperture_radius_wl: job.payload.design.aperture_radius_wl }),
    );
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

  /** What the last study found, for as long as the design and the layout on show are those that it was of. */
  get findings() {
    const { studied } = this.#workspace.document;
    if (!studied || this.stale) return null;
    return studied.of === digest({ design: this.#workspace.physics, layout: this.shown.layout })
      ? studied.findings
      : null;
  }

  get #question() {
    return { design: this.#workspace.physics, ...this.#workspace.document.options };
  }

  #checkFrequency() {
    const [{ design }, labels] = [this.#workspace.document, this.labels];
    const frequency = design?.frequency_ghz;
    if (labels.asked === frequency) return;
    Object.assign(labels, { asked: frequency, fault: "" });
    const refuse = ({ message }) => {
      if (labels.asked === frequency && message.startsWith("frequency")) labels.fault = message;
    };
    if (frequency !== undefined) this.#outside.checkDesign(design).catch(refuse).then(this.#outside.paint);
  }

  /** Names and the frequency go with the layout on show, for as long as it is this design's. */
  #label() {
    const { shown } = this;
    this.#checkFrequency();
    if (shown && same(shown.design, this.#workspace.physics))
      shown.named = structuredClone(this.#workspace.document.design);
    const metric = shown?.named?.frequency_ghz > 0 ? { frequency_ghz: shown.named.frequency_ghz } : {};
    this.#outside.setStore("shown", shown && { design: { ...shown.design, ...metric }, layout: shown.layout });
  }

  #show(shown) {
    this.shown = shown;
    this.#label();
    const points = shown?.tradeoff?.map(({ layout, ...point }) => point) ?? [];
    this.#outside.setStore("tradeoff", shown && { points, elements: shown.result.elements });
  }

  #onArray(job) {
    const [document, { layout, tradeoff, advice, state, fewest_elements: fewest, ...result }] = [
      this.#workspace.document,
      job.value,
    ];
    const isOwn = same(job.payload.layout, document.layout);
    const found = job.payload.layout
      ? isOwn
        ? document.found
        : null
      : { tradeoff, advice, fewest, infeasible: state === "infeasible" };
    this.#show({ design: job.payload.design, layout, result, ...found });
    if (job.busy || job.payload.layout) return;
    // From now on the document holds its layout, and a reload or an undo only checks it.
    Object.assign(document, { layout, found });
    job.payload = { design: job.payload.design, layout };
    this.#workspace.save();
    this.sync();
  }

  /** Asks for the jobs that the page needs, and stops the others. */
  sync() {
    const [{ view, tabs, design: named, layout: own }, design] = [this.#workspace.document, this.#workspace.physics];
    const [{ source, array, common, study }, { setStore }, page] = [this.jobs, this.#outside, this.#outside.page()];
    const [layout, needs] = [page.layout?.() ?? own, (job) => page.jobs.includes(job)];
    if (!same(this.#effort.question, this.#question)) this.#effort.level = "quick";
    setStore("view", view);
    setStore(
      "element",
      tabs.left === "element" ? { element: named.element, frequency_ghz: named.frequency_ghz } : null,
    );
    this.#label();
    source.want(isIsophoric(design) && needs("source") ? { design } : null);
    if (!source.payload) setStore("solved", null);
    array.want(layout ? { design, layout } : { ...this.#question, effort: this.#effort.level });
    common.want(needs("common") && design.beams.length > 1 ? { design } : null);
    if (!common.busy) setStore("common", common.value && named);
    study.want(needs("study") && tabs.right === "study" ? { design, beam: view.beam } : null);
    const isPriced = needs("budget") && tabs.right === "price" && design.conditions && layout;
    this.jobs.budget.want(isPriced ? { design, layout } : null);
    page.sync?.();
    for (const [name, job] of Object.entries(this.jobs)) if (job !== array && !needs(name)) job.want(null);
  }

  /** Forgets the results of another document. */
  reset() {
    this.#show(null);
    for (const name of ["solved", "study", "assessed"]) this.#outside.setStore(name, null);
    for (const job of Object.values(this.jobs)) job.want(null);
  }

  /** Searches at the chosen effort, for the "fewest" elements or the best "margin". */
  search(aim) {
    this.#workspace.edit((document) => {
      if (aim === "fewest") delete document.options.elements;
      Object.assign(document, { layout: null, found: null });
      this.#effort = { level: document.search.effort, question: structuredClone(this.#question) };
      if (aim === "fewest" && !document.design.geometry) document.tabs.right = "tradeoff";
    });
  }

  /** Takes the trade-off's layout of this count. */
  loadPoint(elements) {
    if (this.stale) return;
    const { tradeoff } = this.shown;
    const { layout } = tradeoff.find((point) => point.elements === elements);
    this.#workspace.edit((document) => Object.assign(document, { layout, found: { tradeoff } }));
  }
}
