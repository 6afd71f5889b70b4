// A preset's name says what its mask is, so it must not outlive that mask. A name that the user gave stays.
import { same } from "./values.mjs";

const coverageOf = ({ upper_db, lower_db, mask_y, regions }) => ({ upper_db, lower_db, mask_y, regions });

export const namesOf = (design) => [design.name, ...design.beams.map((beam) => beam.name)].filter(Boolean);

export function dropPresetNames(before, design, presetNames = []) {
  if (design.name !== before.name || !presetNames.includes(design.name)) return;
  const isKnown = (beam) => before.beams.some((old) => same(coverageOf(old), coverageOf(beam)));
  const changed = design.beams.filter((beam) => !isKnown(beam));
  if (changed.length || design.beams.length < before.beams.length) delete design.name;
  for (const beam of changed) if (presetNames.includes(beam.name)) delete beam.name;
}
