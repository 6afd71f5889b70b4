// What lies over the land: regions, contours, worst points and the handles that can be dragged.

import { isServed } from "../logic/regions.mjs";
import { svg } from "../plot-overlay.mjs";

// A contour this far under the peak is one of the sidelobes. A label needs a line this long, in pixels.
const SIDELOBE_DB = 7;
const LEAST_LABELLED = 70;
const LABEL_GAP = 20;
// Of two handles that are closer than this, in pixels, one waits for a closer zoom. So do all of a small region.
const LEAST_HANDLE_GAP = 7;
const LEAST_HANDLED = 110;
// The name of a place takes about this width and height, in pixels.
const NAME_ROOM = [60, 13];

// As `BEAM_COLOURS` in the core.
const BEAM_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A6A00"];
// A spot has its number once it is this large, in pixels.
const LEAST_NUMBERED = 44;

export const tintOf = (colour) => BEAM_COLOURS[(colour - 1) % BEAM_COLOURS.length];
const pathOf = (pixels) => `M${pixels.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ")}`;
const isOn = (chart, pixel, inset = 0) => pixel.every((each, axis) => each > inset && each < chart.size[axis] - inset);
const at = ([x, y]) => `translate(${x.toFixed(1)} ${y.toFixed(1)})`;

/** The width and the height of some pixels, added. */
function sizeOf(pixels) {
  const span = (values) => Math.max(...values) - Math.min(...values);
  return span(pixels.map(([x]) => x)) + span(pixels.map(([, y]) => y));
}

/** In longitude and latitude; none for places, or for a spot that is not yet sound. */
export function outlinesOf(chart, { spot, polygons = [], holes = [] }) {
  if (!spot) return [...polygons, ...holes];
  return spot.width_deg > 0 ? [chart.view.cone(spot)] : [];
}

const areaOf = (chart, outlines) => outlines.map((outline) => `${pathOf(chart.outline(outline))}Z`).join("");

/** What each beam that is on at once serves, in its colour. With `rivalsOf`, that beam's rivals stand out. */
export function beamShapes(chart, beams, rivalsOf) {
  return beams.flatMap(({ colour, regions = [] }, index) => {
    const outlines = colour ? regions.filter(isServed).flatMap((region) => outlinesOf(chart, region)) : [];
    if (!outlines.length) return [];
    const role = rivalsOf === undefined ? "" : colour === beams[rivalsOf].colour ? " rival" : " faint";
    const d = areaOf(chart, outlines);
    const shape = svg("path", { class: `map-beam${role}`, d, "data-beam": index, style: `--tint: ${tintOf(colour)}` });
    const { spot } = regions[0];
    if (!spot || sizeOf(chart.pixels(outlines[0])) < LEAST_NUMBERED) return [shape];
    return [
      shape,
      svg("text", { class: "map-beam-number", transform: at(chart.pixel(spot.centre_deg)) }, `${index + 1}`),
    ];
  });
}

/** The outlines of what the spots were laid over. */
export const coveredShapes = (chart, regions) =>
  regions.map((region) => svg("path", { class: "map-covered", d: areaOf(chart, outlinesOf(chart, region)) }));

/** The served area, filled by its level, and the key to that. */
export function bandShapes(chart, { bands, quantity, unit }) {
  const top = (number) => chart.size[1] - 26 - 15 * number;
  const key = bands.flatMap(({ level, fill }, number) => [
    svg("rect", { x: 8, y: top(number), width: 16, height: 15, fill }),
    svg("text", { x: 28, y: top(number) + 15 }, String(level).replace("-", "\u2212")),
  ]);
  const fills = bands.map(({ rings, fill }) =>
    svg("path", { class: "map-band", fill, d: rings.map((ring) => `${pathOf(chart.pixels(ring))}Z`).join("") }),
  );
  const title = svg("text", { x: 8, y: top(bands.length) + 4 }, `${quantity}, ${unit}`);
  return [...fills, svg("g", { class: "map-key" }, ...key, title)];
}

export function regionShapes(chart, regions, selected) {
  return regions.flatMap((region, index) => {
    const d = areaOf(chart, outlinesOf(chart, region));
    if (!d) return [];
    const role = isServed(region) ? "served" : "spared";
    return svg("path", {
      class: `map-region ${role}${index === selected ? " selected" : ""}`,
      d,
      "data-region": index,
    });
  });
}

/** A dot at each place, with its name where that has room. */
export function placeShapes(chart, regions, selected) {
  const named = [];
  return regions.flatMap((region, index) => {
    const names = region.place_names ?? (region.places?.length === 1 ? [region.name] : []);
    const shown = (region.places ?? [])
      .map((place, number) => ({ place, pixel: chart.pixel(place), name: names[number] }))
      .filter(({ place, pixel }) => isOn(chart, pixel) && (chart.isFlat || chart.view.sees(place)));
    if (!shown.length) return [];
    const d = shown.map(({ pixel: [x, y] }) => `M${x.toFixed(1)},${y.toFixed(1)}h0`).join("");
    const kind = `map-places ${isServed(region) ? "served" : "spared"}${index === selected ? " selected" : ""}`;
    const shapes = [svg("path", { class: kind, d, "data-region": index })];
    for (const { pixel, name } of shown) {
      const isClear = (other) => NAME_ROOM.some((room, axis) => Math.abs(pixel[axis] - other[axis]) > room);
      if (!name || !named.every(isClear)) continue;
      named.push(pixel);
      shapes.push(svg("text", { class: "map-place-name", transform: at([pixel[0] + 7, pixel[1]]) }, name));
    }
    return shapes;
  });
}

/** Each level takes another side of its line, so that the labels of close contours stand apart. */
function label(chart, pixels, level, turn, taken) {
  const isFree = ([x, y]) => taken.every((other) => Math.hypot(x - other[0], y - other[1]) > LABEL_GAP);
  const shown = pixels.filter((each) => isOn(chart, each, 12) && isFree(each));
  if (!(sizeOf(shown) > LEAST_LABELLED)) return [];
  const along = ([x, y]) => x * Math.cos(0.9 * turn) - y * Math.sin(0.9 * turn);
  const spot = shown.reduce((best, each) => (along(each) > along(best) ? each : best));
  taken.push(spot);
  return svg("text", { transform: at(spot) }, String(level).replace("-", "\u2212"));
}

export function contourShapes(chart, { contours, peak, borders }) {
  const taken = [];
  const shapes = contours.flatMap(({ level, lines }, turn) => {
    const drawn = lines.map((line) => chart.pixels(line)).filter((line) => line.some((each) => isOn(chart, each)));
    const path = svg("path", { d: drawn.map(pathOf).join(""), "data-level": level });
    const labels = drawn.flatMap((line) => label(chart, line, level, turn, taken));
    return svg("g", { class: `map-contour${level < peak - SIDELOBE_DB ? " low" : ""}` }, path, ...labels);
  });
  const d = borders.map((line) => pathOf(chart.pixels(line))).join("");
  return [...shapes, svg("path", { class: "map-border", d })];
}

/** A cross where each of a beam's rows of compliance is worst. */
export const worstShapes = (chart, rows) =>
  rows.map(({ place_deg: place, meets, requirement, achieved, unit }) =>
    svg(
      "path",
      { class: `map-worst ${meets ? "meets" : "misses"}`, d: "M-4-4l8 8m0-8l-8 8", transform: at(chart.pixel(place)) },
      svg("title", {}, `${requirement}: ${achieved.toFixed(2)} ${unit}`),
    ),
  );

export function handleShapes(chart, region) {
  const handles = [];
  if (!region?.polygons || sizeOf(region.polygons.flat().map((each) => chart.pixel(each))) < LEAST_HANDLED)
    return handles;
  for (const list of ["polygons", "holes"])
    for (const [outline, places] of (region[list] ?? []).entries()) {
      let last = [-Infinity, -Infinity];
      for (const [point, place] of places.entries()) {
        const pixel = chart.pixel(place);
        if (!isOn(chart, pixel) || Math.hypot(pixel[0] - last[0], pixel[1] - last[1]) < LEAST_HANDLE_GAP) continue;
        last = pixel;
        const where = { "data-list": list, "data-outline": outline, "data-point": point };
        handles.push(svg("circle", { class: "map-handle", r: 3.5, transform: at(pixel), ...where }));
      }
    }
  return handles;
}

function marker(name, pixel, d, title) {
  const parts = [svg("circle", { r: 10 }), svg("path", { d }), svg("title", {}, title)];
  return svg("g", { class: "map-marker", "data-marker": name, transform: at(pixel) }, ...parts);
}

export const orbitShapes = (chart, below, aim) => [
  marker(
    "slot",
    chart.pixel(below),
    "M-3-3h6v6h-6zM-10-2h5v4h-5zM5-2h5v4h-5z",
    "The point under the satellite: drag it",
  ),
  ...(aim ? [marker("aim", chart.pixel(aim), "M-8 0h5m6 0h5M0-8v5m0 6v5", "Where the array points: drag it")] : []),
];

export const sketchShapes = (chart, places) => [
  svg("path", { class: "map-sketch", d: places.length ? `${pathOf(chart.outline(places))}Z` : "" }),
  ...places.map((place) => svg("circle", { class: "map-sketch", r: 3, transform: at(chart.pixel(place)) })),
];
