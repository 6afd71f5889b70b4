// Decides when the design's continuous source is asked for, and which plots show it.
import { hasSource } from "./design.mjs";

// After an edit, the source waits for the first layout, but for no longer than this.
export const HEAD_START_MS = 1000;

export class Source {
  #job;
  #session;
  #workspace;
  #outside;
  /** The search that last had a head start, and the timer that ends it. */
  #headStart = { ticket: 0, timer: null };

  /**
   * @param {import("./session.mjs").Session} session
   * @param {import("./workspace.mjs").Workspace} workspace
   * @param {{page: () => import("./types.d.ts").Page, setStore: (store: string, data: any) => void}} outside
   */
  constructor(session, workspace, outside) {
    this.#session = session;
    this.#workspace = workspace;
    this.#outside = outside;
    this.#job = session.defineJob("source", () => this.#draw());
  }

  get #isNeeded() {
    return hasSource(this.#workspace.physics) && this.#outside.page().jobs.includes("source");
  }

  /** The first layout from a start comes so soon that finding and drawing the source would only hold it up. */
  sync() {
    const { array } = this.#session.jobs;
    const isLayoutDue = this.#session.stale && array.busy && this.#workspace.document.onward?.start;
    if (!isLayoutDue) this.endHeadStart();
    else if (this.#headStart.ticket !== array.ticket) this.#beginHeadStart(array.ticket);
    this.#job.want(this.#isNeeded && !this.#headStart.timer ? { design: this.#workspace.physics } : null);
    this.#draw();
  }

  #beginHeadStart(ticket) {
    this.endHeadStart();
    const timer = setTimeout(() => {
      this.endHeadStart();
      this.sync();
    }, HEAD_START_MS);
    this.#headStart = { ticket, timer };
  }

  endHeadStart() {
    clearTimeout(this.#headStart.timer);
    this.#headStart.timer = null;
  }

  /** Until there is a new source the last one stays; but not on the pattern plot, beside a newer layout. */
  #draw() {
    const [{ value, payload }, { setStore }] = [this.#job, this.#outside];
    const [solved, isSettled] = [value && payload.design, value || !this.#isNeeded];
    if (isSettled) setStore("solved", solved);
    if (!this.#session.stale) setStore("limit", this.#workspace.document.view.limit ? solved : null);
    else if (isSettled) setStore("limit", solved);
  }
}
