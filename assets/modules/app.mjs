// The one workspace and session of this tab, and the lists to which each part of the page adds itself.
import { $, notify, unpack } from "./dom.mjs";
import { SavedDesigns } from "./logic/saved-designs.mjs";
import { Session } from "./logic/session.mjs";
import { inPageTerms } from "./logic/words.mjs";
import { Workspace } from "./logic/workspace.mjs";
import { call, route, setStore } from "./server.mjs";

/** @type {Record<string, (...parameters: any[]) => unknown>} Commands, for `data-action`. */
export const actions = {};
/** @type {Record<string, () => unknown>} Named tests, for `data-when="?name"`. */
export const conditions = {};
/** @type {Record<string, (value: any, document: import("./logic/types.d.ts").WorkDocument) => unknown>} Fields that change more than their own value. */
export const setters = {};
/** @type {Record<string, import("./logic/types.d.ts").Page>} By route. */
export const pages = {};
/** @type {(() => void)[]} */
export const painters = [unpack];

export const page = () => pages[route()] ?? pages["/"];

/** Brings everything that the scripts draw into step with the workspace. */
export function paint() {
  // A page for masks stays for a moment after a design with regions has opened.
  if (workspace.active === "map" && $(".workbench:not(#map-page, #alternatives-page)")) return;
  for (const painter of painters) painter();
}

export async function run(action, ...parameters) {
  try {
    await actions[action](...parameters);
  } catch (error) {
    const fault = { text: error.message, refusal: error.refusal };
    notify(error.isOfDesignFile ? fault.text : inPageTerms(fault, workspace.ruler), { fault: true });
  }
}

const client = crypto.getRandomValues(new Uint32Array(4)).join("-");
let lastTicket = 0;

/** A request from this tab, newer than all before it. */
export const order = (payload) => ({ client, ticket: ++lastTicket, payload });

function post(job, payload) {
  const data = order(payload);
  // A search from a start is hardly ever in the cache, and the user is waiting for it.
  dash_clientside.set_props(`${job}-${payload?.start ? "order" : "request"}`, { data });
  return data.ticket;
}

export const workspace = new Workspace(() => [sessionStorage, localStorage]);
export const savedDesigns = new SavedDesigns(() => localStorage);
export const session = new Session(workspace, {
  page,
  post,
  setStore,
  paint,
  checkDesign: (design) => call("check-design", { design }),
});

workspace.hooks = {
  changed() {
    if (workspace.document.design) session.sync();
    paint();
  },
  switched: () => session.reset(),
  cannotStore: () => notify("This browser cannot keep your work across a reload; use Save design.", { fault: true }),
  keptLayout: () => page().keptLayout?.(),
};
