// Draws the figures that callbacks put in `data-figure`. One that is out of sight waits until it is shown.
import { painters, run } from "./app.mjs";
import { $, $$, make } from "./dom.mjs";

const PLOTLY_URL = $("#plotly").href;
/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/** Plotly places a legend before it finds the margin that its rows now need, so the legend is placed again. */
async function resize(plot, size) {
  await Plotly.relayout(plot, size);
  const legend = plot._fullLayout?.legend;
  if (legend) Plotly.relayout(plot, { "legend.y": legend.y });
}

async function draw(host) {
  if (!host.dataset.figure) return;
  // It holds the page up as it starts, so it waits for the first figure, which comes after the verdict.
  await import(PLOTLY_URL);
  const size = { width: host.clientWidth, height: host.clientHeight };
  const { figure, config, click } = host.dataset;
  if (!figure || !size.width || !size.height) return;
  const isNew = !host.firstChild;
  const plot = host.firstChild ?? host.appendChild(make("div"));
  if (drawn.get(host) === figure) {
    if (plot.layout.width !== size.width || plot.layout.height !== size.height) resize(plot, size);
    return;
  }
  drawn.set(host, figure);
  const { data, layout } = JSON.parse(figure);
  Plotly.react(plot, data, { ...layout, ...size }, JSON.parse(config));
  if (isNew && click) plot.on("plotly_click", ({ points }) => run(click, points[0]));
}

const onFigure = new MutationObserver((changes) => {
  for (const { target } of changes) draw(target);
});
const onResize = new ResizeObserver((changes) => {
  for (const { target } of changes) draw(target);
});
const watched = new Set();

painters.push(() => {
  for (const host of watched) {
    if (host.isConnected) continue;
    // A 3D plot holds one of the browser's few WebGL contexts.
    if (host.firstChild) Plotly.purge(host.firstChild);
    onResize.unobserve(host);
    watched.delete(host);
  }
  for (const host of $$(".plot").filter((each) => !watched.has(each))) {
    watched.add(host);
    onFigure.observe(host, { attributeFilter: ["data-figure"] });
    onResize.observe(host);
  }
});
