// The browser's side of a background job. See `pages/jobs/callbacks.py`.
import { same } from "./values.mjs";

export class Job {
  /** @type {import('./types.d.ts').Status} */
  status = "idle";
  text = "";
  fraction = 0;
  payload = null;
  value = null;

  ticket = 0;
  revision = 0;
  heardAt = 0;

  /**
   * @param {(payload: any) => number} post Sends a request, and gives its ticket.
   * @param {(job: Job) => void} onValue
   */
  constructor(post, onValue) {
    this.post = post;
    this.onValue = onValue;
  }

  get busy() {
    return this.status === "running" || this.status === "waiting";
  }

  /** Starts the job unless it has been asked this already. A null payload stops it. */
  want(payload) {
    if (!same(payload, this.payload)) this.start(structuredClone(payload));
  }

  start(payload) {
    const wasBusy = this.busy;
    Object.assign(this, {
      payload,
      value: null,
      revision: 0,
      text: "",
      fraction: 0,
      status: payload ? "running" : "idle",
    });
    if (payload || wasBusy) this.send(payload);
  }

  stop() {
    if (!this.busy) return;
    this.send(null);
    Object.assign(this, { status: "stopped", text: "Stopped." });
    if (this.value) this.onValue(this);
  }

  send(payload) {
    this.ticket = this.post(payload);
    this.heardAt = performance.now();
  }

  /**
   * Whether it was news, and not a stale message.
   * @param {import('./types.d.ts').Message} message
   */
  receive(message) {
    if (message?.ticket !== this.ticket || !this.busy) return false;
    this.heardAt = performance.now();
    Object.assign(this, { status: message.status, text: message.text ?? "", fraction: message.fraction ?? 1 });
    if (message.value && (!this.busy || message.revision > this.revision)) {
      Object.assign(this, { value: message.value, revision: message.revision });
      this.onValue(this);
    }
    return true;
  }
}
