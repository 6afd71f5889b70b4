// Keep-out strips, drawn and dragged on the layout plot. A drag reaches the workspace on release.
import { actions, conditions, painters, workspace } from "./app.mjs";
import { $, $$, notify, onAny } from "./dom.mjs";
import { isCircular } from "./logic/design.mjs";
import { acrossOf, placeOf, through } from "./logic/strips.mjs";
import { afterEachPlot, plotAxes, resize, set, svg } from "./plot-overlay.mjs";

const HELP = "Drag across the layout to draw a strip. Later, drag it or its ends; a double-click removes it.";
const LEAST_DRAG_PX = 6;
const DOUBLE_CLICK_MS = 400;

let root, isDrawing, drag, lastClick;

const design = () => workspace.document.design;
const stored = () => (Array.isArray(design().keep_out_strips) ? design().keep_out_strips : []);

/** The plot's box, and conversions between pixels and wavelengths; null before there is a plot. */
function frame() {
  const axes = plotAxes($("#layout-editor"));
  if (!axes?.meta.per_wl) return null;
  const scale = axes.meta.per_wl;
  const { left, top } = root.getBoundingClientRect();
  return {
    box: axes.box,
    reach: axes.x.range[1] / scale,
    toPixels: (place) => axes.toPixels(place.map((each) => each * scale)),
    placeOf: (event) => axes.toData([event.clientX - left, event.clientY - top]).map((each) => each / scale),
  };
}

const endsOf = (strip, reach) => {
  const along = Math.sqrt(Math.max((0.9 * reach) ** 2 - strip.offset_wl ** 2, (0.2 * reach) ** 2));
  return [-along, along].map((each) => placeOf(strip, each, strip.offset_wl));
};

function redraw() {
  const at = root?.isConnected && frame();
  if (!at) return;
  const [{ x, y, width, height }, [sheet, clipped]] = [at.box, root.children];
  set(sheet, { ...at.box, display: isDrawing ? "inline" : "none" });
  set(clipped, { ...at.box, viewBox: `${x} ${y} ${width} ${height}` });
  const create = () =>
    svg(
      "g",
      {},
      svg("polygon", { class: "strip-body" }),
      ...[0, 1].map((end) => svg("circle", { class: "strip-end", r: 5, "data-end": end })),
    );
  const strips = drag?.strips ?? stored();
  resize(clipped, strips.length, create).forEach((group, index) => {
    const [strip, [body, ...ends]] = [strips[index], group.children];
    const corners = [
      [-2, -1],
      [2, -1],
      [2, 1],
      [-2, 1],
    ].map(([along, side]) => placeOf(strip, along * at.reach, strip.offset_wl + (side * strip.width_wl) / 2));
    set(group, { "data-strip": index });
    set(body, { points: corners.map(at.toPixels).join(" ") });
    for (const [end, [cx, cy]] of endsOf(strip, at.reach).map(at.toPixels).entries()) set(ends[end], { cx, cy });
  });
  for (const button of $$("[data-action=draw-strip]")) button.setAttribute("aria-pressed", Boolean(isDrawing));
}

function onPointerDown(event) {
  if (event.button || !event.target.matches(".strip-sheet, .strip-body, .strip-end")) return;
  event.preventDefault();
  const [at, index] = [frame(), Number(event.target.closest("[data-strip]")?.dataset.strip ?? stored().length)];
  const [strip, from, { end }] = [stored()[index], at.placeOf(event), event.target.dataset];
  const width =
    stored().at(-1)?.width_wl ?? Math.max(design().min_spacing_wl ?? 0.5, design().element?.diameter_wl ?? 0) * 1.5;
  // A new strip turns about where it was begun, and an old one about its other end.
  const pivot = strip ? end && endsOf(strip, at.reach)[1 - end] : from;
  drag = { index, from, pivot, strip: strip ?? { width_wl: width }, pixels: [event.clientX, event.clientY] };
  root.setPointerCapture(event.pointerId);
}

function onPointerMove(event) {
  if (
    !drag ||
    (!drag.strips && Math.hypot(event.clientX - drag.pixels[0], event.clientY - drag.pixels[1]) < LEAST_DRAG_PX)
  )
    return;
  const [{ index, strip, pivot, from }, to] = [drag, frame().placeOf(event)];
  const moved = pivot
    ? through(pivot, to)
    : { offset_wl: strip.offset_wl + acrossOf(strip, to) - acrossOf(strip, from) };
  const offset_wl = workspace.ruler.rounded(moved.offset_wl, frame().reach / 100);
  drag.strips = stored().toSpliced(index, 1, { ...strip, ...moved, offset_wl });
  redraw();
}

function onPointerUp({ timeStamp }) {
  if (!drag) return;
  const { index, strips } = drag;
  const isDouble = !strips && lastClick?.index === index && timeStamp - lastClick.timeStamp < DOUBLE_CLICK_MS;
  [drag, lastClick] = [null, strips || isDouble ? null : { index, timeStamp }];
  if (!strips && !isDouble) return;
  if (isDrawing) notify("");
  isDrawing = false;
  const changed = strips ?? stored().toSpliced(index, 1);
  workspace.edit(() => workspace.put("design.keep_out_strips", changed.length ? changed : undefined));
}

function cancel() {
  drag = isDrawing = null;
  redraw();
}

Object.assign(conditions, {
  "takes-strips": () => isCircular(design()),
  "shows-strips": () => design().geometry || design().keep_out_strips,
});

actions["draw-strip"] = () => {
  isDrawing = !isDrawing;
  notify(isDrawing ? HELP : "");
  redraw();
};

onAny("keydown", ({ key }) => key === "Escape" && (drag || isDrawing) && cancel());

painters.push(() => {
  const host = $("#layout-editor");
  if (!host || !design()) return;
  if (!host.contains(root ?? null)) {
    root = svg(
      "svg",
      { role: "group", "aria-label": "Keep-out strips" },
      svg("rect", { class: "strip-sheet", display: "none" }),
      svg("svg"),
    );
    Object.assign(root, {
      onpointerdown: onPointerDown,
      onpointermove: onPointerMove,
      onpointerup: onPointerUp,
      onpointercancel: cancel,
    });
    $(".overlay", host).replaceChildren(root);
    drag = isDrawing = null;
    afterEachPlot(host, redraw);
  }
  redraw();
});
