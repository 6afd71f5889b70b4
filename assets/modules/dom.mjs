// Small helpers for the page.

/** @type {(selector: string, root?: ParentNode) => any} */
export const $ = (selector, root = document) => root.querySelector(selector);
/** @type {(selector: string, root?: ParentNode) => any[]} */
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

/** Listens on the whole document, for controls that come and go. @type {(type: string, listener: (event: any) => void) => void} */
export const onAny = (type, listener) => document.addEventListener(type, listener);

/** A DOM element. Children that are strings stay text. */
export const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

/** Opens the folds that an element lies in. */
export const reveal = (element) => {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
};

/** Fills the elements whose content `pages/components/markup.py` has packed. */
export const unpack = () => {
  for (const host of $$("[data-markup]")) {
    host.innerHTML = host.dataset.markup;
    delete host.dataset.markup;
  }
};

/** Patches in only what has changed, so that a button is not replaced under a finger or the keyboard's focus. */
function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.childNodes.length !== fresh.childNodes.length)
    return old.replaceWith(fresh);
  if (old.nodeType === Node.TEXT_NODE) return (old.data = fresh.data);
  for (const { name, value } of fresh.attributes) old.setAttribute(name, value);
  Object.assign(old, { onclick: fresh.onclick, onchange: fresh.onchange });
  if (old.nodeName === "INPUT" && !old.typing) Object.assign(old, { value: fresh.value, checked: fresh.checked });
  if (old.nodeName === "SELECT" && old.outerHTML + old.value !== fresh.outerHTML + fresh.value) {
    const { value } = fresh;
    old.replaceChildren(...fresh.childNodes);
    return (old.value = value);
  }
  if ("disabled" in fresh) old.disabled = fresh.disabled;
  for (const [index, child] of [...fresh.childNodes].entries()) patch(old.childNodes[index], child);
}

/** Makes `content` the only child of `host`. */
export const fill = (host, content) => {
  if (host.firstChild) patch(host.firstChild, content);
  else host.append(content);
};

/** Shows a message in the bar at the foot of the page. A fault stays until it is dismissed; others last long enough to be read. */
export const notify = (text, { fault = false, stay = fault, extra = [] } = {}) => {
  const box = $("#notice");
  clearTimeout(box.timer);
  box.className = fault ? "fault" : "";
  const dismiss = make("button", { onclick: () => notify("") }, "Dismiss");
  box.replaceChildren(...(text ? [make("span", {}, text), ...extra, dismiss] : []));
  if (text && !stay && !extra.length) box.timer = setTimeout(() => notify(""), 3500 + 60 * text.length);
};
