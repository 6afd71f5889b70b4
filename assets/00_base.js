// The namespace and small helpers. Dash loads the scripts in order of name; only `crisa.navigate` starts any work.
window.crisa = { actions: {}, pages: {}, painters: [] };

crisa.$ = (selector, root = document) => root.querySelector(selector);
crisa.$$ = (selector, root = document) => [...root.querySelectorAll(selector)];
/** JSON in which the order of an object's keys makes no difference. */
crisa.canonical = (value) =>
  JSON.stringify(value, (_, each) => (each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1))) : each));
crisa.same = (a, b) => crisa.canonical(a) === crisa.canonical(b);

/** A short fingerprint of JSON values: their length and an FNV-1a hash. */
crisa.digest = (value) => {
  const text = crisa.canonical(value);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}-${hash >>> 0}`;
};
crisa.clamp = (value, low, high) => Math.min(Math.max(value, low), high);
crisa.tidy = (value) => Number(value.toFixed(6));

/** A DOM element. Children that are strings stay text. */
crisa.make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

{
  /** Patches in only what has changed, so that a button is not replaced under a finger or the keyboard's focus. */
  function patch(old, fresh) {
    if (old.nodeName !== fresh.nodeName || old.childNodes.length !== fresh.childNodes.length) return old.replaceWith(fresh);
    if (old.nodeType === Node.TEXT_NODE) return (old.data = fresh.data);
    for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
    Object.assign(old, { onclick: fresh.onclick, onchange: fresh.onchange });
    if (old.nodeName === "INPUT" && !old.typing) old.value = fresh.value;
    [...fresh.childNodes].forEach((child, index) => patch(old.childNodes[index], child));
  }

  /** Makes `content` the only child of `host`. */
  crisa.fill = (host, content) => {
    if (host.firstChild) patch(host.firstChild, content);
    else host.append(content);
  };
}

/** A number as people type it, or NaN. */
crisa.parseNumber = (text) => {
  const plain = text.trim().replace("\u2212", "-").replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(plain) ? Number(plain) : NaN;
};

{
  const written = {};

  /** Writes a Dash store, unless it already holds this. */
  crisa.setStore = (id, data) => {
    const text = JSON.stringify(data ?? null);
    if (written[id] === text) return;
    written[id] = text;
    dash_clientside.set_props(id, { data: JSON.parse(text) });
  };
}

crisa.prefix = () => JSON.parse(crisa.$("#_dash-config").textContent).requests_pathname_prefix;
crisa.route = () => "/" + location.pathname.slice(crisa.prefix().length).replace(/\/$/, "");

/** Calls one of `pages/actions.py`. Rejects with a sentence that is fit to show. */
crisa.call = async (name, body) => {
  let answer;
  try {
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    answer = await (await fetch(`${crisa.prefix()}_crisa/${name}`, request)).json();
  } catch {
    throw new Error("The server did not answer. Your design is still here; try again.");
  }
  if (answer.error) throw Object.assign(new Error(answer.error), { ask: answer.ask });
  return answer;
};

/** Shows a message under the header. A fault stays until it is dismissed; others last long enough to be read. */
crisa.notify = (text, { fault = false, stay = fault, extra = [] } = {}) => {
  const box = crisa.$("#notice");
  clearTimeout(box.timer);
  box.className = fault ? "fault" : "";
  const dismiss = crisa.make("button", { onclick: () => crisa.notify("") }, "Dismiss");
  box.replaceChildren(...(text ? [crisa.make("span", {}, text), ...extra, dismiss] : []));
  if (text && !stay && !extra.length) box.timer = setTimeout(() => crisa.notify(""), 3500 + 60 * text.length);
};

crisa.run = async (action, ...parameters) => {
  try {
    await crisa.actions[action](...parameters);
  } catch (error) {
    crisa.notify(error.message, { fault: true });
  }
};

crisa.onPlotClick = (action, click, plot) => {
  if (!click?.points?.length) return;
  // Dash reports a click only if it differs from the last.
  dash_clientside.set_props(plot, { clickData: null });
  crisa.run(action, click.points[0]);
};

/** Brings everything that the scripts draw into step with the workspace. */
crisa.paint = () => crisa.painters.forEach((painter) => painter());
