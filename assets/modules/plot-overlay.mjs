// What every SVG that lies over a plot needs.
import { $ } from "./dom.mjs";

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const element = set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

/** Keeps existing children, so that a handle keeps the focus while it moves. */
export function resize(parent, count, create) {
  while (parent.children.length > count) parent.lastChild.remove();
  while (parent.children.length < count) parent.append(create());
  return [...parent.children];
}

/** The axes of the plot in `host`, or null before it has any. They are private to plotly; the browser tests cover this. */
export function plotAxes(host) {
  const layout = $(".js-plotly-plot", host)?._fullLayout;
  if (!layout?.meta || !layout.xaxis?._length) return null;
  const { xaxis: x, yaxis: y, meta } = layout;
  return {
    x,
    y,
    meta,
    box: { x: x._offset, y: y._offset, width: x._length, height: y._length },
    toPixels: (/** @type {number[]} */ [across, up]) => [x._offset + x.d2p(across), y._offset + y.d2p(up)],
    toData: (/** @type {number[]} */ [left, top]) => [x.p2d(left - x._offset), y.p2d(top - y._offset)],
  };
}

/** plotly draws some time after the page does, and again at every zoom, resize and new figure. */
export function afterEachPlot(host, redraw) {
  const follow = () => {
    const plot = $(".js-plotly-plot", host);
    if (plot?.on && !plot.followed) {
      plot.followed = true;
      plot.on("plotly_afterplot", () => redraw());
      redraw();
    }
  };
  new MutationObserver(follow).observe(host, { childList: true, subtree: true });
  follow();
}
