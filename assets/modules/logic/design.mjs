// What can be told from a design alone.
import { inForce } from "./conditions.mjs";
import { clamp, same } from "./values.mjs";

/**
 * A design less its names, its frequency, its unit and whatever stands at its default, none of which changes a result.
 * @param {import('./types.d.ts').Design} design
 * @returns {any}
 */
export function physicsOf({ name, frequency_ghz, show_lengths_in, beams, source, conditions, ...rest }) {
  const defaults = {
    spare_margin_db: 0,
    keep_out_wl: [],
    objective: "directivity",
    hole_radius_wl: 0,
    notches: [],
    source: {},
    conditions: {},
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
  Boolean(geometry) && (geometry.kind === "positions" ? !geometry.y_wl.some(Boolean) : geometry.kind !== "grid");

/** Rings and sparse lines follow a continuous source. Fixed positions go straight to their excitations. */
export const isIsophoric = (design) => [undefined, "sparse-linear"].includes(design.geometry?.kind);

/** Whether it fills a circular aperture, as on the Design page. */
export const isCircular = (design) => !design.geometry;

/** The θ range and the levels that suit a mask. */
export function framing({ upper_db: upper, lower_db: lower }, zoom, twoSided) {
  const top = Math.max(...lower.map(([, level]) => level));
  const firstDrop = (points) => Math.min(90, ...points.map(([angle]) => Math.abs(angle)));
  const edge = Math.max(...lower.map(([angle]) => Math.abs(angle)));
  const sidelobes = firstDrop(upper.filter(([angle, level]) => Math.abs(angle) >= edge && level < top - 3));
  const corners = upper.map(([angle]) => Math.abs(angle)).filter((angle) => angle < 90 && angle < 6 * sidelobes);
  const reach = {
    ripple: 1.1 * sidelobes,
    beam: Math.max(2.5 * sidelobes, ...corners.map((angle) => 1.2 * angle)),
    full: 90,
  };
  const end = clamp(Number(reach[zoom].toPrecision(2)), 0.01, 90);
  const lowest = Math.min(top - 10, ...[...upper, ...lower].map(([, level]) => level));
  return {
    theta_deg: [twoSided ? -end : 0, end],
    top_db: top,
    floor_db: Math.max(5 * Math.floor((lowest - top - 15) / 5), -200),
  };
}

/** The elements of a saved layout. */
export const countOf = (layout) => (layout.count ? layout.count.reduce((sum, each) => sum + each) : layout.x_wl.length);
