// The server names fields as a design file does. The page names them by their labels.
import { isMetric } from "./lengths.mjs";

/** By the end of a field's path. */
export const LABELS = {
  aperture_radius_wl: "Radius",
  min_spacing_wl: "Least spacing",
  frequency_ghz: "Frequency",
  diameter_wl: "Diameter",
  efficiency_percent: "Efficiency",
  max_feed_kinds: "Sizes in one array",
  max_active_reflection_db: "Active reflection",
  exponent: "Exponent q",
  keep_out_wl: "Keep-out radii",
  keep_out_strips: "Keep-out strips",
  angle_deg: "A strip's angle",
  offset_wl: "A strip's offset",
  width_wl: "A strip's width",
  symmetry: "Symmetry",
  common_range_wl: "Common range",
  spare_margin_db: "Spare margin",
  level_unit: "Bounds in",
  min_directivity_dbi: "Directivity floor",
  min_xpd_db: "XPD",
  polarisation: "Polarisation",
  upper_db: "the upper bound",
  lower_db: "the lower bound",
  mask_y: "a mask along y",
  steer_deg: "Steer θ, φ",
  hole_radius_wl: "Central hole",
  dynamic_range_db: "Dynamic range",
  max_q: "Largest Q",
  spacing_wl: "Spacing",
  radius_wl: "Source radius",
  phase_bits: "Phase shifters",
  "errors.phase_deg": "Phase error",
  "errors.amplitude_db": "Gain error",
  "errors.position_wl": "Position error",
  yield_percent: "Yield",
  band_percent: "Band",
  scan_deg: "Scan cone",
  scan_angles: "Mask read in",
  phase_error_deg: "Phase error",
  amplitude_error_db: "Gain error",
  position_error_wl: "Position error",
  failed_percent: "Dead elements",
  start_deg: "Shaped from",
  end_deg: "Shaped to",
  edge_deg: "Edge of coverage",
  ripple_db: "Ripple",
  sidelobe_deg: "Sidelobes from",
  sidelobe_db: "Sidelobe level",
  altitude_km: "Orbit altitude",
  longitude_deg: "Longitude",
  latitude_deg: "Latitude",
  aim_deg: "The aim",
  pointing_deg: "Pointing error",
  power_w: "Power per element",
  loss_db: "Loss",
  "amplifier.efficiency_percent": "Amplifier efficiency",
  min_gain_dbi: "the least gain",
  min_eirp_dbw: "the least EIRP",
  max_gain_dbi: "the greatest gain",
  max_eirp_dbw: "the greatest EIRP",
  min_ci_db: "C/I",
  colour: "Colour",
  centre_deg: "the centre",
  isolation_db: "the isolation",
  beyond_deg: "the gap",
  gap_deg: "the gap",
  place_names: "the names of the places",
  width_deg: "Width",
  elevation_deg: "Least elevation",
  transition_deg: "Transition width",
  notch_start_deg: "Notch from",
  notch_end_deg: "Notch to",
  notch_db: "Notch level",
  field_of_view_deg: "Field of view",
  made_from: "the name of the template",
  density_unit: "Bounds in",
  nadir_eirp_dbw: "EIRP at nadir",
  density_db: "On-axis density",
  gain_dbi: "Gain on the axis",
  near_db: "Near sidelobes",
};

const PATH = /(?<![\w'"])[a-z]\w*(?:\[\d+\])*(?:\.[a-z]\w*(?:\[\d+\])*)*/g;

/** The names in the path of a field. */
export const keysOf = (path = "") => path.replace(/\[\d+\]/g, "").split(".");

/** A length that the page could not read was sent as text, and only the page knows why. */
function unreadLength({ field, value }, ruler) {
  const mend = isMetric(value) && !ruler.wavelengthMm ? "fill in Frequency" : "give a length, in mm, cm, m, in or λ";
  return `${field} is '${value}'; ${mend}.`;
}

/**
 * A fault from the server, with the page's labels for its fields and the page's unit for its lengths.
 * @param {{text: string, refusal?: import("./types.d.ts").Refusal}} fault
 * @param {import("./lengths.mjs").Ruler} ruler
 * @param {{beams?: number, label?: string, regionName?: (beam: string, index: string) => string}} page `label` is that of the field which is refused.
 */
export function inPageTerms({ text, refusal }, ruler, { beams = 1, label = "", regionName = () => "" } = {}) {
  const isLength = keysOf(refusal?.field).at(-1).endsWith("_wl");
  if (isLength && refusal.code === "not-a-number") text = unreadLength(refusal, ruler);
  const named = text.replace(PATH, (path) => {
    const [keys, beam] = [keysOf(path), path.match(/^beams\[(\d+)\]/)?.[1]];
    const own =
      (path === refusal?.field && label) ||
      LABELS[keys.slice(-2).join(".")] ||
      (keys.length > 1 || path.includes("_") ? LABELS[keys.at(-1)] : "");
    if (beam === undefined) return own || path;
    const region = path.match(/\.regions\[(\d+)\]/)?.[1];
    if (region) {
      // A refusal of the region as a whole gives its name itself.
      const name = (own && regionName(beam, region)) || `region ${Number(region) + 1}`;
      return `${own ? `${own} of ` : ""}${name}${beams > 1 ? ` of beam ${Number(beam) + 1}` : ""}`;
    }
    return beams > 1 ? `${own ? `${own} of beam` : "Beam"} ${Number(beam) + 1}` : own || "The mask";
  });
  return ruler.reworded(named.charAt(0).toUpperCase() + named.slice(1));
}
