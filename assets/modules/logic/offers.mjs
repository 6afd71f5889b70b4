// Other designs that are offered beside a finished layout: remedies for a miss, and other sizes of horn and aperture.
import { elementOf, feedsOf } from "./design.mjs";
import { digest, same } from "./values.mjs";

const PAUSE_MS = 4000;
// A horn is pointed out if it needs less than this share of the elements, and likewise a mix of horns.
const WORTH_SAYING = 0.8;
const WORTH_MIXING = 0.9;

export class Offers {
  #pause = { question: null, isOver: false, timer: undefined };
  #session;
  #workspace;

  /** @param {import("./session.mjs").Session} session @param {import("./workspace.mjs").Workspace} workspace */
  constructor(session, workspace) {
    this.#session = session;
    this.#workspace = workspace;
    this.remedies = session.defineJob("remedies", (job) => this.#keepRemedies(job));
    this.horns = session.defineJob("horns", () => session.sync());
    this.radii = session.defineJob("study", () => session.sync());
  }

  /** They stay with the layout that missed, through an undo or a reload. A job that starts again finds the same. */
  #keepRemedies({ payload, value: { changes }, status }) {
    const { document } = this.#workspace;
    if (status !== "done" && changes.length <= this.changes.length) return;
    document.found = { ...document.found, remedies: { of: digest(payload), changes } };
    this.#workspace.save();
  }

  /** Those that were checked to meet, for the miss on show. */
  get changes() {
    const { remedies } = this.#workspace.document.found ?? {};
    return this.remedies.payload && remedies?.of === digest(this.remedies.payload) ? remedies.changes : [];
  }

  /** `layout` is null until the one on show is final. */
  sync(layout, needs) {
    const { document, physics, ruler } = this.#workspace;
    const { tabs, options, found } = document;
    // Lengths are offered as round numbers in the unit on show.
    const design = {
      ...physics,
      ...(ruler.mmPerWl && { frequency_ghz: document.design.frequency_ghz, show_lengths_in: "mm" }),
    };
    // Every change that is offered would move the elements.
    const isMissed = layout && tabs.right === "advice" && !options.hold_positions && !this.#session.shown.result.meets;
    const asked = { elements: options.elements, is_final: Boolean(found?.effort) && options.method === "refined" };
    this.remedies.want(needs("remedies") && isMissed ? { design, layout, ...asked } : null);
    this.radii.want(needs("study") && tabs.right === "study" ? { design } : null);
    // Other horns are tried unasked, but only for rings, which are quick, and once the user has paused.
    const isWorthTrying =
      !design.geometry &&
      !design.coupling &&
      !design.embedded &&
      design.element?.kind === "circular" &&
      this.#session.canGoOn;
    const isWanted = needs("horns") && (tabs.right === "horns" || (isWorthTrying && this.#hasPausedOn(design)));
    this.horns.want(isWanted ? { design, ...(document.view.holds_across && { keeps_size: true }) } : null);
  }

  #hasPausedOn(question) {
    if (same(question, this.#pause.question)) return this.#pause.isOver;
    clearTimeout(this.#pause.timer);
    const end = () => {
      this.#pause.isOver = true;
      this.#session.sync();
    };
    this.#pause = { question: structuredClone(question), isOver: false, timer: setTimeout(end, PAUSE_MS) };
    return false;
  }

  get #diameter() {
    const { design, layout } = this.#workspace.document;
    return feedsOf(layout).length > 1 ? 0 : Number(elementOf(design, layout)?.diameter_wl) || 0;
  }

  get hornPoints() {
    return this.#plotted(this.horns, this.#diameter);
  }

  get radiusPoints() {
    const plotted = this.#plotted(this.radii, Number(this.#workspace.document.design.aperture_radius_wl) || 0);
    return plotted && { ...plotted, smallest_wl: this.radii.value.smallest_wl };
  }

  /** The layout on show has had a longer search than a study gives its size, so it is plotted too. */
  #plotted(job, nowWl) {
    const points = job.value?.points.map(({ design, layout, ...point }) => point);
    const result = !this.#session.stale && this.#session.shown.result;
    if (!points || !result?.meets || !nowWl) return points && { points, now_wl: nowWl };
    const leastDbi = Math.min(...result.beams.map((beam) => beam.min_directivity_dbi));
    return {
      points,
      now_wl: nowWl,
      shown: { size_wl: nowWl, elements: result.elements, min_directivity_dbi: leastDbi },
    };
  }

  /** The study's best horn, if it saves much beside the layout on show. */
  get betterHorn() {
    if (this.#session.stale) return undefined;
    const { elements } = this.#session.shown.result;
    const better = this.horns.value?.points.filter(
      (each) =>
        each.size_wl !== this.#diameter && each.elements < (each.mix_wl ? WORTH_MIXING : WORTH_SAYING) * elements,
    );
    return better?.sort((a, b) => a.elements - b.elements)[0];
  }

  /** Makes an offer the design, with the layout that was checked for it. */
  adopt({ design: changed, layout, most_elements: most = null }) {
    this.#workspace.edit((document) => {
      const { name, frequency_ghz, beams } = document.design;
      const named = changed.beams.map((beam, index) => ({ ...beam, name: beams[index].name }));
      const design = JSON.parse(JSON.stringify({ ...changed, name, frequency_ghz, beams: named }));
      const options = { method: "refined", ...(most && { elements: most }) };
      Object.assign(document, { design, options, layout, found: { effort: "quick" }, onward: null });
      this.#workspace.frame({ floor: true });
    });
  }
}
