// The browser's side of a background job. See `pages/jobs/callbacks.py`.
import { TimeLeft } from "./time-left.mjs";
import { same } from "./values.mjs";

// After a fault that may pass, the job is sent again after each of these waits.
const RETRY_MS = [1000, 4000];

export class Job {
  /** @type {import('./types.d.ts').Status} */
  status = "idle";
  text = "";
  /** @type {import('./types.d.ts').Refusal | undefined} */
  refusal = undefined;
  fraction = 0;
  timeLeft = new TimeLeft();
  payload = null;
  value = null;

  ticket = 0;
  revision = 0;
  heardAt = 0;
  retries = 0;
  #onEnd = () => {};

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
      retries: 0,
      text: "",
      refusal: undefined,
      fraction: 0,
      timeLeft: new TimeLeft(),
      status: payload ? "running" : "idle",
    });
    if (payload || wasBusy) this.send(payload);
  }

  /** Starts the job, and gives its value. Rejects with a sentence that is fit to show. */
  result(payload) {
    this.start(payload);
    return new Promise((resolve, reject) => {
      this.#onEnd = () => (this.status === "done" ? resolve(this.value) : reject(this.#error()));
    });
  }

  #error() {
    return Object.assign(new Error(this.text), { refusal: this.refusal });
  }

  #retryLater(message) {
    const { ticket } = this;
    Object.assign(this, { status: "waiting", text: `${message.text} Trying again…`, timeLeft: new TimeLeft() });
    // Whatever else the failed job may say is stale.
    this.ticket = -ticket;
    setTimeout(
      () => {
        if (this.ticket !== -ticket || !this.busy) return;
        this.revision = 0;
        this.send(this.payload);
      },
      RETRY_MS[this.retries++],
    );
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
    if (message.may_pass && this.retries < RETRY_MS.length) {
      this.#retryLater(message);
      return true;
    }
    const { status, text = "", fraction = 1, left_s: leftS = null, refusal } = message;
    Object.assign(this, { status, text, fraction, refusal });
    this.timeLeft.hear(leftS, this.heardAt / 1000);
    if (message.value && (!this.busy || message.revision > this.revision)) {
      Object.assign(this, { value: message.value, revision: message.revision });
      this.onValue(this);
    }
    if (!this.busy) this.#onEnd();
    return true;
  }
}
