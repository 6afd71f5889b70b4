// Changes of page, links and undo.
import { actions, page, pages, paint, painters, run, session, workspace } from "./app.mjs";
import { $, $$, notify, unpack } from "./dom.mjs";
import { prefix, releaseStores, stores } from "./server.mjs";

const home = () => Object.keys(pages).find((route) => pages[route].kind === workspace.active);
// The first page's plots wait for its jobs, but no longer than this.
const MOST_HOLD_MS = 1000;
let started = false;
let isHoldOver = false;

function onNewPage() {
  if (!stores.areHeld) session.redraw();
  paint();
}

function endHold() {
  isHoldOver = true;
  paint();
}

/** Runs on the first load and on every change of page. */
export const navigate = async () => {
  const [{ kind }, query, link] = [page(), new URLSearchParams(location.search), location.hash.match(/^#design=(.*)/)];
  if (!started) {
    started = true;
    unpack();
    workspace.restore();
    // Dash draws a page some time after the address changes.
    const isPage = (node) => node.matches?.(".workbench") || node.querySelector?.(".workbench");
    const observer = new MutationObserver(
      (changes) => changes.some(({ addedNodes }) => [...addedNodes].some(isPage)) && onNewPage(),
    );
    observer.observe($("main"), { childList: true, subtree: true });
    addEventListener("hashchange", navigate);
    setTimeout(endHold, MOST_HOLD_MS);
  }
  // A complaint is of the page that was left.
  if ($("#notice.fault")) notify("");
  if (kind) workspace.activate(kind);
  else if (page().needsMask && workspace.active === "map") workspace.activate("rings");
  if (link) await run("open-link", link[1]);
  else if (query.has("preset")) await run("preset", query.get("preset"));
  // Otherwise a reload would open the link again, over the user's edits.
  if (link || query.has("preset")) history.replaceState(null, "", location.pathname);
  if (!workspace.document.design) await run("preset", pages[home()].preset);
  workspace.changed();
};

/** Goes to the page that edits the open document. */
export const goHome = () =>
  $$("nav a")
    .find((link) => link.pathname === prefix() + home().slice(1))
    .click();

painters.push(() => {
  for (const link of $$("nav a"))
    link.setAttribute("aria-current", link.pathname === location.pathname ? "page" : "false");
  $("#undo").disabled = !workspace.history.past.length;
  $("#redo").disabled = !workspace.history.future.length;
  $("#shell").classList.toggle("stale", Boolean(workspace.document.design) && session.stale);
  const isAtRest = session.shown && !Object.values(session.jobs).some((job) => job.busy);
  if ($(".workbench") && (isAtRest || isHoldOver)) releaseStores();
});

Object.assign(actions, { undo: () => workspace.undo(), redo: () => workspace.redo() });
