// Hears from the jobs, notices when they fall silent, and stops or retries them.
import { actions, order, page, paint, session } from "./app.mjs";
import { prefix } from "./server.mjs";

// A live job reports every second.
const SILENCE_MS = 15000;
const SILENT = "The server stopped answering: it may have been restarted or lost its connection.";

export function receive(name, message) {
  const job = session.jobs[name];
  if (!job.receive(message)) return;
  // The plots may have met the same fault.
  if (job.retries && job.status === "done") session.redraw();
  paint();
}

export const solveMissing = (missing) => session.solveMissing(missing);

addEventListener("pagehide", () => {
  const last = JSON.stringify(order(null));
  if (Object.values(session.jobs).some((job) => job.busy))
    navigator.sendBeacon(`${prefix()}_crisa/leave`, new Blob([last], { type: "application/json" }));
});

let tickedAt = performance.now();
setInterval(() => {
  // A sleeping or hidden tab hears nothing, through no fault of the server.
  const slept = performance.now() - tickedAt > 3000;
  tickedAt = performance.now();
  for (const [name, job] of Object.entries(session.jobs).filter(([, job]) => job.busy)) {
    if (slept) job.heardAt = tickedAt;
    if (tickedAt - job.heardAt > SILENCE_MS)
      receive(name, { ticket: job.ticket, status: "failed", text: SILENT, may_pass: true });
  }
}, 1000);

actions.stop = () => {
  session.source.endHeadStart();
  for (const name of page().jobs) session.jobs[name].stop();
  paint();
};

actions.retry = () => {
  for (const job of Object.values(session.jobs))
    if (job.status === "failed" || (job.status === "stopped" && !job.value)) job.start(job.payload);
  session.redraw();
  paint();
};
