// The browser's side of a background job. See `pages/jobs/callbacks.py`.
{
  // A live job reports every second.
  const SILENCE_MS = 15000;
  const SILENT = "The server stopped answering: it may have been restarted or lost its connection.";

  let lastTicket = 0;
  const client = crypto.getRandomValues(new Uint32Array(4)).join("-");

  class Job {
    /** `status` is idle, running, waiting, done, stopped, refused or failed. */
    status = "idle";
    text = "";
    fraction = 0;
    payload = null;
    value = null;

    constructor(name, onValue) {
      Object.assign(this, { name, onValue });
    }

    get busy() {
      return this.status === "running" || this.status === "waiting";
    }

    /** Starts the job unless it has been asked this already. A null payload stops it. */
    want(payload) {
      if (!crisa.same(payload, this.payload)) this.start(structuredClone(payload));
    }

    start(payload) {
      const wasBusy = this.busy;
      Object.assign(this, { payload, value: null, revision: 0, text: "", fraction: 0, status: payload ? "running" : "idle" });
      if (payload || wasBusy) this.send(payload);
    }

    stop() {
      if (!this.busy) return;
      this.send(null);
      Object.assign(this, { status: "stopped", text: "Stopped." });
      if (this.value) this.onValue(this);
    }

    send(payload) {
      this.ticket = ++lastTicket;
      this.heardAt = performance.now();
      dash_clientside.set_props(`${this.name}-request`, { data: { client, ticket: this.ticket, payload } });
    }

    receive(message) {
      if (message?.ticket !== this.ticket || !this.busy) return;
      this.heardAt = performance.now();
      Object.assign(this, { status: message.status, text: message.text ?? "", fraction: message.fraction ?? 1 });
      if (message.value && (!this.busy || message.revision > this.revision)) {
        Object.assign(this, { value: message.value, revision: message.revision });
        this.onValue(this);
      }
      crisa.paint();
    }
  }

  const all = {};

  crisa.jobs = {
    all,
    define: (name, onValue) => (all[name] = new Job(name, onValue)),
    receive: (name, message) => all[name].receive(message),
  };

  addEventListener("pagehide", () => {
    const order = JSON.stringify({ client, ticket: ++lastTicket, payload: null });
    if (Object.values(all).some((job) => job.busy)) navigator.sendBeacon(`${crisa.prefix()}_crisa/leave`, new Blob([order], { type: "application/json" }));
  });

  let tickedAt = performance.now();
  setInterval(() => {
    // A sleeping or hidden tab hears nothing, through no fault of the server.
    const slept = performance.now() - tickedAt > 3000;
    tickedAt = performance.now();
    for (const job of Object.values(all).filter((job) => job.busy)) {
      if (slept) job.heardAt = tickedAt;
      if (tickedAt - job.heardAt > SILENCE_MS) job.receive({ ticket: job.ticket, status: "failed", text: SILENT });
    }
  }, 1000);

  crisa.actions.stop = () => {
    crisa.page().jobs.forEach((name) => all[name].stop());
    crisa.paint();
  };

  crisa.actions.retry = () => {
    for (const job of Object.values(all)) if (job.status === "failed" || (job.status === "stopped" && !job.value)) job.start(job.payload);
    crisa.paint();
  };
}
