// After a miss: changes that were checked to meet, each a click away.
import { conditions, paint, painters, session, workspace } from "./app.mjs";
import { $, fill, make } from "./dom.mjs";

const isMissed = () => !session.stale && !session.jobs.array.busy && !session.shown.result.meets;

conditions.advised = () => workspace.document.tabs.right === "advice" || isMissed();

function offer(remedy) {
  const change = workspace.ruler.reworded(remedy.change).replaceAll(/-(?=\d)/g, "\u2212");
  const apply = { ariaLabel: `Apply: ${change}`, className: "primary", onclick: () => session.offers.adopt(remedy) };
  return make(
    "li",
    {},
    make("span", {}, change),
    make("b", {}, `${remedy.elements} elements`),
    make("button", apply, "Apply"),
  );
}

function status({ busy, status, text }, offers) {
  if (status === "waiting") return text;
  if (busy) return offers.length ? "Each was checked to meet. Trying more…" : "Trying changes that might meet…";
  if (offers.length) return "Each was checked to meet, in a short search. A longer one may need less.";
  return status === "done" ? "None of the changes that were tried meets; the design may need a bolder one." : text;
}

function goOn(remedies) {
  remedies.start(remedies.payload);
  paint();
}

painters.push(() => {
  const host = $("#advice");
  if (!host || !workspace.document.design) return;
  const { remedies } = session.jobs;
  const offers = isMissed() ? session.offers.changes : [];
  let words = isMissed() ? status(remedies, offers) : "Waiting for the search.";
  if (isMissed() && workspace.document.options.hold_positions) {
    const free = workspace.document.design.embedded ? "remove the patterns and free" : "free";
    words = `Best phases may mend it. To be offered other changes, ${free} the positions.`;
  }
  const guess = isMissed() ? workspace.ruler.reworded(session.shown.advice ?? "") : "";
  const resume = remedies.status === "stopped" ? [make("button", { onclick: () => goOn(remedies) }, "Try more")] : [];
  const notes = [words, guess].map((text) => make("small", {}, text));
  fill(host, make("div", {}, make("ul", {}, ...offers.map(offer)), ...resume, ...notes));
});
