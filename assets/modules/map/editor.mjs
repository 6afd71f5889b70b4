// The map under the pointer: pan and zoom, picking, drawing and dragging. Nothing is sent until release.
import { actions, conditions, painters, run, session, workspace } from "../app.mjs";
import { $, make } from "../dom.mjs";
import { near, placeInWords } from "../logic/earth.mjs";
import { isServed, pointsOf, viewFromAbove } from "../logic/regions.mjs";
import { canonical, clamp } from "../logic/values.mjs";
import { svg } from "../plot-overlay.mjs";
import { Chart } from "./chart.mjs";
import {
  bandShapes,
  beamShapes,
  contourShapes,
  coveredShapes,
  handleShapes,
  orbitShapes,
  outlinesOf,
  placeShapes,
  regionShapes,
  sketchShapes,
  worstShapes,
} from "./drawing.mjs";
import { atlas, countryAt, levelInWords, levelSource, levels } from "./footprint.mjs";
import { moveAim, moveSlot, selectRegion } from "./regions.mjs";
import { addSpotBeam } from "./spots.mjs";

// In pixels: a press that moves less than the first is a click, and one within the second of a side is on it.
const LEAST_DRAG = 4;
const NEAR_A_SIDE = 6;
const ZOOM_PER_PIXEL = 0.002;
const HINTS = {
  pick: "Click a country to add it, or a region to edit it.",
  edit: "Drag it or a corner. Double-click adds or removes one.",
  draw: "Click each corner, then the first again. Esc gives up.",
  beams: "Click a beam to see it with its rivals.",
  "one-spot": "Drag the spot to move it, or press Delete.",
  spot: "Click the middle of the spot.",
};

/** @type {Chart | null} */
let chart = null;
/** What the chart was made for, what it was fitted to, and what the land was last drawn for. */
const made = { chart: "", fit: "", land: "" };
/** The press that is under way. Its `regions` and `orbit` are those on show until it is released. */
let press = null;
let sketch = [];

const settings = () => workspace.document.map;
const regions = () => press?.regions ?? workspace.beam.regions ?? [];
const rounded = (place, decimals = 3) => place.map((each) => Number(each.toFixed(decimals)));
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const isPlace = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);

function hint() {
  const { tool, selected } = settings();
  if (tool !== "pick") return HINTS[tool];
  if (conditions.shown() !== "beam") return HINTS.beams;
  return HINTS[regions()[selected]?.spot ? "one-spot" : regions()[selected] ? "edit" : tool];
}

/** The selected beam's, with those of any others that are on at once. */
function framedPlaces() {
  const others = workspace.document.design.beams.filter((beam) => beam.colour).flatMap((beam) => beam.regions ?? []);
  const all = [...regions(), ...others.filter(isServed)];
  return all.flatMap((region) => (region.spot ? outlinesOf(chart, region).flat() : pointsOf(region)));
}

function pixelOf(event) {
  const { left, top } = $("#map").getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

function updateChart(host) {
  const { aim_deg, ...orbit } = workspace.document.design.orbit ?? {};
  const [view, { projection, framing, fit }] = [viewFromAbove(orbit), settings()];
  if (view && made.chart !== canonical([orbit, projection])) {
    chart = new Chart(view, projection === "chart");
    Object.assign(made, { chart: canonical([orbit, projection]), fit: "" });
  }
  if (!chart) return;
  chart.size = [host.clientWidth, host.clientHeight];
  const wanted = canonical([framing, workspace.document.view.framing, chart.size[0], chart.size[1] > 0]);
  if (made.fit !== wanted) chart.fit(fit === "earth" ? [] : framedPlaces());
  made.fit = wanted;
}

function worstRows() {
  if (conditions.shown() !== "beam") return (!session.stale && levelSource().isCurrent && levels()?.worst) || [];
  const rows = session.stale ? [] : session.shown.result.compliance;
  return rows.filter((row) => row.place_deg && row.beam === workspace.document.view.beam + 1);
}

function draw() {
  const host = $("#map");
  if (!host || !workspace.document.design || workspace.active !== "map") return;
  if (!host.firstChild) mount(host);
  updateChart(host);
  if (!chart || !host.clientWidth) return;
  const land = canonical([made.chart, chart.centre, chart.scale, chart.size, Boolean(atlas.value)]);
  if (made.land !== land) chart.drawLand($("canvas", host), atlas.value?.countries);
  made.land = land;
  const { orbit } = workspace.document.design;
  const aim = press?.aim ?? orbit?.aim_deg;
  const isBehind = session.stale || !levelSource().isCurrent || press?.regions;
  const isOfOne = conditions.shown() === "beam";
  const drawn = levels() ? (isOfOne ? contourShapes : bandShapes)(chart, levels()) : [];
  const levelGroup = svg("g", { id: "map-contours", class: isBehind ? "behind" : "" }, ...drawn);
  const { beams } = workspace.document.design;
  const payload = beamShapes(chart, beams, isOfOne ? workspace.document.view.beam : undefined);
  // Over all the beams, the selected one's served regions are no different from the others'.
  const own = regions().map((region) => (isOfOne || !isServed(region) ? region : {}));
  const covered = conditions.spot() ? coveredShapes(chart, settings().covered ?? []) : [];
  const shapes = [...covered, ...payload, ...regionShapes(chart, own, settings().selected)];
  $("svg", host).replaceChildren(
    ...(isOfOne ? [...shapes, levelGroup] : [levelGroup, ...shapes]),
    ...placeShapes(chart, regions(), settings().selected),
    ...worstShapes(chart, worstRows()),
    ...orbitShapes(chart, press?.below ?? chart.view.below, isPlace(aim) ? aim : null),
    ...handleShapes(chart, settings().tool === "pick" ? regions()[settings().selected] : null),
    ...sketchShapes(chart, settings().tool === "draw" ? sketch : []),
  );
  host.dataset.tool = settings().tool;
  $("#map-levels").textContent = isOfOne && levels() && !conditions.payload() ? `Contours in ${levels().unit}` : "";
  if (!host.matches(":hover")) $("#map-readout").textContent = hint();
}

function readOut(place) {
  const words = place ? [placeInWords(place), countryAt(place), levelInWords(place)].filter(Boolean) : [];
  $("#map-readout").textContent = words.join("  ·  ") || hint();
}

function onDown(event) {
  if (event.button || !chart) return;
  const { list, outline, point, region, marker, beam } =
    event.target.closest("[data-marker]")?.dataset ?? event.target.dataset;
  const pixel = pixelOf(event);
  const hit = settings().tool === "pick" ? { list, outline, point, region, marker, beam } : {};
  press = { ...hit, from: pixel, last: pixel, hasMoved: false };
  $("#map").setPointerCapture(event.pointerId);
}

/** The regions, with the selected one changed. */
function changed(change) {
  const copy = structuredClone(workspace.beam.regions);
  change(copy[settings().selected]);
  return copy;
}

function shifted(region, from, to) {
  const [east, north] = [near(to[0], from[0]) - from[0], to[1] - from[1]];
  const places = pointsOf(region);
  for (const outline of region.polygons ? [...region.polygons, ...(region.holes ?? [])] : [places]) {
    // The whole outline takes one turn off, so that its sides keep their way round.
    const turn = near(outline[0][0] + east, 0) - outline[0][0];
    for (const [index, place] of outline.entries())
      outline[index] = rounded([place[0] + turn, clamp(place[1] + north, -90, 90)], 5);
  }
  if (region.spot) [region.spot.centre_deg] = places;
}

function drag(pixel) {
  const [place, from] = [chart.place(pixel), chart.place(press.from)];
  const isMovingRegion = from && Number(press.region) === settings().selected;
  if (!(press.marker || press.list || isMovingRegion)) chart.pan([pixel[0] - press.last[0], pixel[1] - press.last[1]]);
  else if (!place) return;
  else if (press.marker === "aim") press.aim = rounded(place, 1);
  // A satellite over the equator stays over it.
  else if (press.marker) press.below = rounded([place[0], chart.view.below[1] ? place[1] : 0], 1);
  else if (press.list)
    press.regions = changed((each) => (each[press.list][press.outline][press.point] = rounded(place)));
  else press.regions = changed((each) => shifted(each, from, place));
}

function onMove(event) {
  if (!chart) return;
  const pixel = pixelOf(event);
  readOut(chart.place(pixel));
  if (!press || !(press.hasMoved || distance(pixel, press.from) >= LEAST_DRAG)) return;
  drag(pixel);
  Object.assign(press, { last: pixel, hasMoved: true });
  draw();
}

function finishSketch() {
  const points = sketch;
  sketch = [];
  run("add-outline", points);
}

function click({ region, beam, list, marker, from: pixel }) {
  const place = chart.place(pixel);
  // A click on a side may be the first of two.
  if (list || marker || edgeAt(pixel).side) return;
  if (region !== undefined) return selectRegion(Number(region));
  if (beam !== undefined)
    return workspace.edit(({ view, map }) => {
      view.beam = Number(beam);
      Object.assign(map, { shown: "beam", selected: workspace.beam.regions.findIndex(isServed) });
    });
  if (!place) return selectRegion(undefined);
  if (settings().tool === "spot" && conditions["adds-beam"]()) return addSpotBeam(rounded(place));
  if (settings().tool === "spot") return run("add-spot", rounded(place));
  if (settings().tool === "pick")
    return countryAt(place) ? run("add-country", countryAt(place), rounded(place)) : selectRegion(undefined);
  const isAt = (corner) => corner && distance(chart.pixel(corner), pixel) < NEAR_A_SIDE;
  if (sketch.length >= 3 && (isAt(sketch[0]) || isAt(sketch.at(-1)))) finishSketch();
  else if (!isAt(sketch.at(-1))) sketch.push(rounded(place));
}

function onUp() {
  const ended = press;
  press = null;
  if (!ended) return;
  if (!ended.hasMoved) click(ended);
  else if (ended.regions) workspace.edit(() => (workspace.beam.regions = ended.regions));
  else if (ended.aim) moveAim(ended.aim);
  else if (ended.below) moveSlot(ended.below);
  draw();
}

/** How far a pixel is from the line between two others. */
function distanceToSide(pixel, from, to) {
  const side = [to[0] - from[0], to[1] - from[1]];
  const along = ((pixel[0] - from[0]) * side[0] + (pixel[1] - from[1]) * side[1]) / (side[0] ** 2 + side[1] ** 2 || 1);
  return distance(pixel, [from[0] + clamp(along, 0, 1) * side[0], from[1] + clamp(along, 0, 1) * side[1]]);
}

/** The corner, or else the side, of the selected region that is at a pixel. */
function edgeAt(pixel) {
  const region = settings().tool === "pick" && regions()[settings().selected];
  const edges = [...(region?.polygons ?? []), ...(region?.holes ?? [])].flatMap((outline) =>
    outline.map((place, index) => {
      const [from, to] = [chart.pixel(place), chart.pixel(outline[(index + 1) % outline.length])];
      return { outline, index, toCorner: distance(pixel, from), toSide: distanceToSide(pixel, from, to) };
    }),
  );
  const nearest = (key, most) => edges.filter((each) => each[key] <= most).sort((a, b) => a[key] - b[key])[0];
  const corner = nearest("toCorner", LEAST_DRAG);
  return { corner, side: corner ? undefined : nearest("toSide", NEAR_A_SIDE) };
}

/** On a corner it takes that corner out, and on a side it adds one. */
function onDoubleClick(event) {
  const pixel = pixelOf(event);
  const [{ corner, side }, place] = [edgeAt(pixel), chart.place(pixel)];
  if (corner || side) press = null;
  workspace.edit(() => {
    if (corner?.outline.length > 3) corner.outline.splice(corner.index, 1);
    if (side && place) side.outline.splice(side.index + 1, 0, rounded(place));
  });
}

function onKey({ key }) {
  if (key === "Escape") [press, sketch] = [null, []];
  else if (key === "Enter" && sketch.length) finishSketch();
  else if (["Delete", "Backspace"].includes(key) && regions()[settings().selected])
    run("remove-region", settings().selected);
  else if (["+", "-"].includes(key)) chart?.zoom([chart.size[0] / 2, chart.size[1] / 2], key === "+" ? 1.4 : 1 / 1.4);
  draw();
}

function onWheel(event) {
  event.preventDefault();
  chart?.zoom(pixelOf(event), Math.exp(-ZOOM_PER_PIXEL * event.deltaY));
  draw();
}

function mount(host) {
  host.append(make("canvas"), svg("svg"));
  Object.assign(made, { land: "", fit: "" });
  host.addEventListener("pointerdown", onDown);
  host.addEventListener("pointermove", onMove);
  host.addEventListener("pointerup", onUp);
  host.addEventListener("pointercancel", () => onKey({ key: "Escape" }));
  host.addEventListener("pointerleave", () => readOut(null));
  // What lies under the pointer is drawn anew between two clicks, so the browser sends no dblclick.
  host.addEventListener("mousedown", (event) => event.detail === 2 && onDoubleClick(event));
  host.addEventListener("keydown", onKey);
  host.addEventListener("wheel", onWheel, { passive: false });
  new ResizeObserver(draw).observe(host);
}

actions["fit-map"] = (fit) => workspace.edit(({ map }) => Object.assign(map, { fit, framing: map.framing + 1 }));

painters.push(draw);
