// What can be told from a design alone.
import { inForce } from "./conditions.mjs";
import { level } from "./mask-rules.mjs";
import { hasRegions } from "./regions.mjs";
import { clamp, same, tidy } from "./values.mjs";

export const MOST_BEAMS = 256;

/**
 * A design less its names, its frequency, its unit and whatever stands at its default, none of which changes a result.
 * @param {import('./types.d.ts').Design} design
 * @returns {any}
 */
export function physicsOf({ name, frequency_ghz, show_lengths_in, beams, source, conditions, ...rest }) {
  const defaults = {
    spare_margin_db: 0,
    keep_out_wl: [],
    keep_out_strips: [],
    objective: "directivity",
    hole_radius_wl: 0,
    notches: [],
    source: {},
    conditions: {},
    amplifier: {},
  };
  const pared = (fields) =>
    Object.fromEntries(Object.entries(fields).filter(([key, value]) => !same(value, defaults[key])));
  return pared({
    ...rest,
    source: pared(source ?? {}),
    conditions: inForce(conditions),
    beams: beams.map(({ name, ...beam }) => pared(beam)),
  });
}

export const isLine = ({ geometry = null }) =>
  Boolean(geometry) &&
  (geometry.kind === "positions" ? !geometry.y_wl.some(Boolean) : !["grid", "free"].includes(geometry.kind));

/** Rings, free positions and sparse lines follow a continuous source. Fixed positions go straight to their excitations. */
export const isIsophoric = (design) => [undefined, "free", "sparse-linear"].includes(design.geometry?.kind);

/** Whether it fills a circular aperture, as on the Design page. */
export const isCircular = (design) => [undefined, "free"].includes(design.geometry?.kind);

/** The kind of document, and so the page, that edits it. */
export const kindOf = (design) => (hasRegions(design) ? "map" : isCircular(design) ? "rings" : "arrays");

/** Only a mask that is round, or a line's, has a source to show. */
export const hasSource = (design) =>
  isIsophoric(design) &&
  !hasRegions(design) &&
  !design.beams.some((beam) => beam.steer_deg?.length || beam.notches?.length || beam.mask_y);

/** That of a smooth-walled horn, which every new horn has. */
export const HORN_EFFICIENCY_PERCENT = 83;

/** A circular element of 100 %, which no horn is. */
export const isIdeal = (element) => element?.kind === "circular" && (element.efficiency_percent ?? 100) === 100;

/** What some elements are called together. */
export function nounOf(elements) {
  if (elements.every(isIdeal)) return "ideal apertures";
  return elements.every((each) => each?.kind === "circular" && !isIdeal(each)) ? "horns" : "elements";
}

/** The element that a layout is made of. */
export const elementOf = (design, layout) => design.feeds?.[mainFeedOf(design, layout) - 1] ?? design.element;

/** The numbers of the feeds that a layout uses, rising. */
export const feedsOf = (layout) => [...new Set([layout?.feed ?? 1].flat())].sort((a, b) => a - b);

/** The feed for which a layout's sources are found: in a mix, the smallest. */
export function mainFeedOf(design, layout) {
  const size = (number) => Number(design.feeds?.[number - 1]?.diameter_wl) || 0;
  return feedsOf(layout).reduce((least, each) => (size(each) < size(least) ? each : least));
}

/** The θ range and the levels that suit a mask. */
export function framing({ upper_db: upper, lower_db: lower }, zoom, twoSided) {
  const top = Math.max(...lower.map(([, decibels]) => decibels));
  const firstDrop = (points) => Math.min(90, ...points.map(([angle]) => Math.abs(angle)));
  const edge = Math.max(...lower.map(([angle]) => Math.abs(angle)));
  const sidelobes = firstDrop(upper.filter(([angle, decibels]) => Math.abs(angle) >= edge && decibels < top - 3));
  const corners = upper.map(([angle]) => Math.abs(angle)).filter((angle) => angle < 90 && angle < 6 * sidelobes);
  const reach = {
    ripple: 1.1 * sidelobes,
    beam: Math.max(2.5 * sidelobes, ...corners.map((angle) => 1.2 * angle)),
    full: 90,
  };
  const end = clamp(Number(reach[zoom].toPrecision(2)), 0.01, 90);
  const lowest = Math.min(top - 10, ...[...upper, ...lower].map(([, decibels]) => decibels));
  return {
    theta_deg: [twoSided ? -end : 0, end],
    top_db: top,
    floor_db: Math.max(5 * Math.floor((lowest - top - 15) / 5), -200),
  };
}

/** The elements of a saved layout. */
export const countOf = (layout) => (layout.count ? layout.count.reduce((sum, each) => sum + each) : layout.x_wl.length);

// A longer list of levels is cut short, and says so.
const MOST_LEVELS_IN_BRIEF = 4;

/** Such as "±0.5 dB to 4°; −22 dB from 7°; −30 dB from 20°". A level that is reached by a slope says "by". */
export function maskInBrief(mask) {
  const edge = mask.lower_db.at(-1)[0];
  const unit = mask.level_unit === "dbi" ? "dBi" : "dB";
  const top = Math.max(...mask.lower_db.map(([, each]) => each));
  const ripple = tidy((level(mask, "upper_db", edge) - level(mask, "lower_db", edge)) / 2);
  const first = mask.upper_db.findIndex(([angle, each]) => angle >= edge && each < top - 3);
  const beyond = first < 0 ? [] : mask.upper_db.slice(first);
  const levels = beyond.flatMap(([angle, each], at) => {
    const [angleBefore, levelBefore] = beyond[at - 1] ?? [angle];
    return each === levelBefore ? [] : [`${each} ${unit} ${angle === angleBefore ? "from" : "by"} ${angle}°`];
  });
  const untold = levels.length - MOST_LEVELS_IN_BRIEF;
  const parts = [
    edge && `${Number.isFinite(ripple) ? `±${ripple} dB ` : ""}to ${edge}°`,
    ...levels.slice(0, MOST_LEVELS_IN_BRIEF),
    untold > 0 && `and ${untold} more`,
  ];
  return parts.filter(Boolean).join("; ").replaceAll("-", "\u2212");
}

/** A layout once a feed that it does not use has left a list of so many: those after it move up. */
export function withoutFeed({ feed = 1, ...layout }, removed, count) {
  const moved = (number) => (number > removed ? number - 1 : number);
  return count > 2 ? { ...layout, feed: Array.isArray(feed) ? feed.map(moved) : moved(feed) } : layout;
}
