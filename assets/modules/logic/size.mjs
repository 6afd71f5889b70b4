// The size of the whole antenna. A design holds the radius of the elements' centres.
import { digits } from "./values.mjs";

/** Of the largest element that the design may use, as far as it is stated. */
export const widthOf = (design) =>
  Math.max(0, ...(design.feeds ?? [design.element]).map((each) => Number(each?.diameter_wl) || 0));

export const radiusWithin = (acrossWl, widthWl) => digits((acrossWl - widthWl) / 2, 12);

/** After a change of element, the radius makes up for it, so that the antenna is as wide as before. */
export function keepSizeAcross(before, design, { mayShrink = true } = {}) {
  const radius = before.aperture_radius_wl;
  if (design.aperture_radius_wl !== radius || typeof radius !== "number" || widthOf(design) === widthOf(before)) return;
  if (!mayShrink && widthOf(design) > widthOf(before)) return;
  design.aperture_radius_wl = radiusWithin(2 * radius + widthOf(before), widthOf(design));
}
