// Brings work that a browser stored in an earlier format up to the present one.
import { isCircular } from "./design.mjs";

export const STORAGE_VERSION = 2;

/** The first version might mark quantised phases only by their name, and give pinned flips no radius. */
function fromVersion1({ uploaded, compare, design }) {
  if (/^re-optimised \d+-bit phases$/.test(uploaded?.name)) uploaded.quantised = true;
  const [, file_name, phases] = uploaded?.name?.match(/^(.*) with (re-optimised \d+-bit phases)$/) ?? [];
  if (phases) Object.assign(uploaded, { file_name, phases });
  // Pins with neither a trial column nor a radius were of the whole aperture's source.
  if (design && compare?.subject && !("trial" in compare) && !compare.radius_wl && isCircular(design))
    compare.radius_wl = compare.subject.radius_wl = compare.subject.design.aperture_radius_wl;
}

/** Changes it in place. Null for a version that is not known. */
export function migrated(saved) {
  if (saved.version === 1) {
    Object.values(saved.documents).forEach(fromVersion1);
    saved.version = 2;
  }
  return saved.version === STORAGE_VERSION ? saved : null;
}
