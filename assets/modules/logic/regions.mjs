// What can be told from a design's regions on the Earth.
import { View } from "./earth.mjs";

/** Each level that a region can have: what it is called, and its unit. */
export const LEVELS = {
  min_gain_dbi: ["Serve: gain ≥", "dBi"],
  min_eirp_dbw: ["Serve: EIRP ≥", "dBW"],
  isolation_db: ["Isolate: down ≥", "dB"],
  max_gain_dbi: ["Limit: gain ≤", "dBi"],
  max_eirp_dbw: ["Limit: EIRP ≤", "dBW"],
};
export const USUAL_ISOLATION_DB = 20;
const USUAL_GAIN_DBI = 30;

export const hasRegions = (design) => design.beams.some((beam) => beam.regions);
export const levelsOf = (region) => Object.keys(LEVELS).filter((name) => name in region);
export const isServed = (region) => "min_gain_dbi" in region || "min_eirp_dbw" in region;
/** Its places, the corners of its outlines, or the centre of its spot. */
export const pointsOf = (region) =>
  region.places ?? region.polygons?.flat() ?? (region.spot ? [region.spot.centre_deg] : []);
/** Whether a beam is a spot that is on at once with others. */
export const isSpot = (beam) => Boolean(beam.colour && beam.regions?.[0]?.spot);
export const titleOf = (region, index) => region.name || `Region ${index + 1}`;

/** The number, from 0, of the first beam that has nothing to do yet; -1 if there is none. */
export const idleBeam = (design) => design.beams.findIndex((beam) => !beam.lower_db && !beam.regions?.some(isServed));

/** The view from straight above, in which north is up; null while the orbit holds something that is no number. */
export function viewFromAbove({ aim_deg, ...orbit }) {
  const isSound = Object.values(orbit).every(Number.isFinite) && !(orbit.altitude_km <= 0);
  return isSound && "longitude_deg" in orbit ? new View(orbit) : null;
}

/** The middle of all that the design serves, as the satellite sees it; undefined if there is none. */
export function centreOf(design) {
  const view = viewFromAbove(design.orbit);
  const served = design.beams.flatMap((beam) => beam.regions ?? []).filter(isServed);
  const points = view ? served.flatMap(pointsOf).map((each) => view.uv(each)) : [];
  if (!points.length) return undefined;
  const middle = (axis) => {
    const values = points.map((each) => each[axis]);
    return (Math.min(...values) + Math.max(...values)) / 2;
  };
  return view.place([middle(0), middle(1)])?.map((each) => Math.round(10 * each) / 10);
}

/**
 * The level with which a region takes another role, so that it asks for about as much as before.
 * `edgeDbi` is the beam's least gain where it serves, and `toEirpDb` takes gain to EIRP.
 */
export function levelAs(to, from, level, { edgeDbi = USUAL_GAIN_DBI, toEirpDb }) {
  const stepDb = (name) => (name.endsWith("dbw") ? toEirpDb : 0);
  const isFloor = (name) => name.startsWith("min");
  let gainDbi = isFloor(to) ? edgeDbi : edgeDbi - USUAL_ISOLATION_DB;
  if (typeof level === "number" && isFloor(to) === isFloor(from))
    gainDbi = from === "isolation_db" ? edgeDbi - level : level - stepDb(from);
  return Math.round(to === "isolation_db" ? edgeDbi - gainDbi : gainDbi + stepDb(to));
}

/** Such as "Italy: EIRP ≥ 61 dBW; Egypt: down ≥ 27 dB". */
export function regionsInBrief({ regions }) {
  const words = (region, name) => {
    const [role, unit] = LEVELS[name];
    return `${role.replace(/^\w+: /, "")} ${region[name]} ${unit}`;
  };
  const parts = regions.map(
    (region, index) =>
      `${titleOf(region, index)}: ${levelsOf(region)
        .map((name) => words(region, name))
        .concat("min_ci_db" in region ? [`C/I ≥ ${region.min_ci_db} dB`] : [])
        .join(", ")}`,
  );
  return parts.join("; ");
}

/** Whether a place lies in rings that are flat lists of hundredths of a degree. */
export function isInside(rings, [longitude, latitude]) {
  const [x, y] = [100 * longitude, 100 * latitude];
  let crossings = 0;
  for (const ring of rings)
    for (let at = 0; at + 3 < ring.length; at += 2) {
      const straddles = ring[at + 1] > y !== ring[at + 3] > y;
      const share = (y - ring[at + 1]) / (ring[at + 3] - ring[at + 1]);
      if (straddles && x < ring[at] + share * (ring[at + 2] - ring[at])) crossings++;
    }
  return crossings % 2 === 1;
}

/** The level towards [u, v], from the grid of a footprint; undefined off it. */
export function levelTowards({ u, v, sides, hundredths }, towards) {
  const [column, row] = [u, v].map(
    ([first, last], axis) => ((towards[axis] - first) / (last - first)) * (sides[axis] - 1),
  );
  const [side, rows] = sides;
  if (!(column >= 0 && row >= 0 && column < side - 1 && row < rows - 1)) return undefined;
  const corner = Math.floor(row) * side + Math.floor(column);
  const along = (at) => hundredths[at] + (column % 1) * (hundredths[at + 1] - hundredths[at]);
  return (along(corner) + (row % 1) * (along(corner + side) - along(corner))) / 100;
}

/** Every other spot takes the levels of this one, and spares what it spares. */
export function shareLevels(beams, { regions = [] }) {
  const [{ name, spot, ...levels }, ...others] = regions;
  for (const beam of beams.filter(isSpot)) {
    const [own] = beam.regions;
    const kept = beam.regions.slice(1).filter(isServed);
    const spared = others.filter((region) => !isServed(region));
    beam.regions = structuredClone([{ name: own.name, spot: own.spot, ...levels }, ...kept, ...spared]);
  }
}

/** For a new spot at a place: the colour, of those in use, whose nearest spot is farthest. */
export function freestColour(beams, view, place) {
  const [u, v] = view.uv(place);
  const nearest = new Map();
  for (const { colour, regions } of beams.filter(isSpot)) {
    const [across, down] = view.uv(regions[0].spot.centre_deg);
    nearest.set(colour, Math.min(nearest.get(colour) ?? Infinity, Math.hypot(across - u, down - v)));
  }
  return [...nearest].sort((a, b) => b[1] - a[1])[0][0];
}
