// The one line that stands for a folded group of settings, so that nothing is in force unseen.
import { endsText } from "./band.mjs";
import { inForce } from "./conditions.mjs";
import { isIdeal, nounOf } from "./design.mjs";
import { digits } from "./values.mjs";

/** @import { Ruler } from "./lengths.mjs" */
/** @import { WorkDocument } from "./types.d.ts" */

const METHODS = { complex: "complex taper", amplitude: "amplitude taper" };

// A field may hold text that was never understood.
const lengthText = (value, ruler) => (typeof value === "number" ? ruler.text(value) : String(value ?? "no size"));
const counted = (list, noun) =>
  list?.length && `${Array.isArray(list) ? list.length : "unread"} ${noun}${list.length > 1 ? "s" : ""}`;

const floorWords = (levels, unit) =>
  `at least ${Array.isArray(levels) ? `${levels[0]?.[1]} to ${levels.at(-1)?.[1]}` : levels} ${unit}`;

function elementWords(design, ruler) {
  const { element, feeds, max_feed_kinds: kinds } = design;
  if (feeds) return `${kinds > 1 ? `a mix of up to ${kinds}` : "the best"} of ${feeds.length} ${nounOf(feeds)}`;
  const { kind = "isotropic", diameter_wl: diameter, efficiency_percent: efficiency, exponent } = element ?? {};
  if (isIdeal(element)) return `ideal apertures of ${lengthText(diameter, ruler)}`;
  if (kind === "circular") return `horns of ${lengthText(diameter, ruler)}, ${efficiency} %`;
  return { isotropic: "isotropic", cosine: `cos^${exponent} θ` }[kind] ?? "a pattern from a file";
}

function bandWords(percent, { frequencyGhz }) {
  if (typeof percent !== "number") return percent;
  return frequencyGhz ? `${endsText(percent, frequencyGhz)} GHz` : `a ${digits(percent, 4)} % band`;
}

/** @type {Record<string, (document: WorkDocument, ruler: Ruler) => unknown[]>} */
const PARTS = {
  element: ({ design, view }, ruler) => [
    design.embedded ? "embedded patterns" : elementWords(design, ruler),
    design.beams[view.beam]?.polarisation?.toUpperCase(),
    design.beams[view.beam]?.min_xpd_db != null && `XPD of ${design.beams[view.beam].min_xpd_db} dB`,
    design.min_spacing_wl > (design.feeds ? 0 : Number(design.element?.diameter_wl ?? 0)) &&
      `at least ${lengthText(design.min_spacing_wl, ruler)} apart`,
    counted(design.keep_out_wl, "keep-out ring"),
    counted(design.keep_out_strips, "strip"),
  ],
  beams({ design, view }) {
    const beam = design.beams[view.beam];
    const { level_unit: unit, min_directivity_dbi: floor, min_eirp_dbw: eirp, steer_deg: steer, notches } = beam;
    return [
      beam.made_from && `made from ${beam.made_from.replace(/^A /, "a ")}`,
      unit === "dbi" && "bounds in dBi",
      beam.density_unit && `bounds in ${beam.density_unit}`,
      floor == null ? unit !== "dbi" && eirp == null && "no floor on directivity" : floorWords(floor, "dBi"),
      eirp != null && floorWords(eirp, "dBW"),
      design.amplifier?.power_w && `${design.amplifier.power_w} W each`,
      design.amplifier?.loss_db && `${design.amplifier.loss_db} dB loss`,
      beam.field_of_view_deg && `in view to ${beam.field_of_view_deg}°`,
      design.spare_margin_db && `${design.spare_margin_db} dB spare`,
      steer?.length && "steered",
      notches?.length && "notched",
      design.common_range_wl && "a common range",
      design.objective === "peak" && "most peak field",
    ];
  },
  conditions({ design }, ruler) {
    const {
      band_percent: band,
      scan_deg: scan,
      scan_angles: isInUv,
      phase_bits: bits,
      errors,
    } = inForce(design.conditions);
    if (!(band || scan || bits || errors)) return ["no band, scan or random errors"];
    return [
      band && bandWords(band, ruler),
      scan && `scan to ${scan}°${isInUv ? " in uv" : ""}`,
      bits && `${bits} bits`,
      errors && `${errors.yield_percent ?? 90} % yield with errors`,
    ];
  },
  table: (document) => [
    document.export.steer_deg?.length && `steered to ${[document.export.steer_deg].flat().join("°, ")}°`,
  ],
  coupling: ({ design: { coupling, embedded, max_active_reflection_db: most } }) => [
    embedded && `embedded patterns of ${embedded.ports} ports, from ${embedded.name}`,
    coupling ? `from a simulated array of ${coupling.x_wl.length}` : !embedded && "not modelled",
    most != null && `reflection at most ${most} dB`,
  ],
  search: ({ design, options, search }) => [
    design.geometry ? design.geometry.kind === "free" && "free positions" : "in rings",
    design.geometry?.symmetry && `${design.geometry.symmetry}-fold`,
    options.hold_positions && "positions held",
    options.elements && `at most ${options.elements} elements`,
    METHODS[options.method] ?? `${search.effort} effort`,
    Object.keys(design.source ?? {}).length && "a limited source",
    design.beams[0].regions && design.spare_margin_db && `${design.spare_margin_db} dB spare`,
  ],
  compare: ({ compare: { method, elements, radius_wl } }, ruler) => [
    METHODS[method],
    elements ? `most margin with ${elements} elements` : "fewest elements",
    radius_wl > 0 ? `sources of ${ruler.text(radius_wl)}` : "sources that fill the aperture",
  ],
  source: ({ design }) => [Object.keys(design.source ?? {}).length ? "in force" : "none"],
  satellite: ({ design: { orbit = {}, amplifier = {}, conditions = {} } }) => [
    orbit.longitude_deg < 0 ? `${-orbit.longitude_deg}° W` : `${orbit.longitude_deg}° E`,
    orbit.latitude_deg && `${orbit.latitude_deg}° N`,
    orbit.altitude_km && `${orbit.altitude_km} km up`,
    amplifier.power_w && `${amplifier.power_w} W each`,
    amplifier.loss_db && `${amplifier.loss_db} dB loss`,
    conditions.pointing_deg && `${conditions.pointing_deg}° pointing error`,
  ],
};

export function brief(name, document, ruler) {
  const text = PARTS[name](document, ruler).filter(Boolean).join("; ");
  return text.startsWith("cos") ? text : text.charAt(0).toUpperCase() + text.slice(1);
}
