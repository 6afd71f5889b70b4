// Talks to the server, and to Dash's stores.
import { $ } from "./dom.mjs";

const written = {};
export const stores = { areHeld: true };
const TOO_LARGE = 413;

const tooLarge = (body) =>
  `The server, or a proxy before it, takes no upload as large as this one of ${Math.ceil(body.length / 1e6)} MB; ` +
  "use a smaller file, or have that limit raised.";

const send = (id) => dash_clientside.set_props(id, { data: JSON.parse(written[id]) });

/** Writes a Dash store, unless it already holds this. */
export const setStore = (id, data) => {
  const text = JSON.stringify(data ?? null);
  if ((written[id] ?? "null") === text) return;
  written[id] = text;
  if (!stores.areHeld) send(id);
};

/** Until this is called, stores are only noted, so that the first page's plots are each drawn once. */
export const releaseStores = () => {
  if (!stores.areHeld) return;
  stores.areHeld = false;
  for (const id of Object.keys(written)) send(id);
};

export const prefix = () => JSON.parse($("#_dash-config").textContent).requests_pathname_prefix;
export const route = () => `/${location.pathname.slice(prefix().length).replace(/\/$/, "")}`;

/** Calls one of `pages/actions.py`. Rejects with a sentence that is fit to show. */
export const call = async (name, body) => {
  let answer;
  try {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`${prefix()}_crisa/${name}`, request);
    answer = response.status === TOO_LARGE ? { error: tooLarge(request.body) } : await response.json();
  } catch {
    throw new Error("The server did not answer. Your design is still here; try again.");
  }
  // A fault in a design file is mended in that file, so it keeps the file's own names.
  const isOfDesignFile = ["read-design", "open-link"].includes(name);
  if (answer.error)
    throw Object.assign(new Error(answer.error), { ask: answer.ask, refusal: answer.refusal, isOfDesignFile });
  return answer;
};
