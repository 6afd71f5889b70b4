// The geometry of keep-out strips. Places are [x, y] in wavelengths.

const radians = (degrees) => (degrees * Math.PI) / 180;

/** The place that is `along` a strip and `across` from the centre of the aperture. */
export function placeOf({ angle_deg: angle }, along, across) {
  const [cos, sin] = [Math.cos(radians(angle)), Math.sin(radians(angle))];
  return [along * cos - across * sin, along * sin + across * cos];
}

export const acrossOf = ({ angle_deg: angle }, /** @type {number[]} */ [x, y]) =>
  y * Math.cos(radians(angle)) - x * Math.sin(radians(angle));

/** The angle and offset of the strip through two places. Its angle is whole, and snaps to multiples of 15°. */
export function through(/** @type {number[]} */ [x0, y0], /** @type {number[]} */ [x1, y1]) {
  const exact = ((Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI + 360) % 180;
  const snapped = 15 * Math.round(exact / 15);
  const strip = { angle_deg: (Math.abs(exact - snapped) < 3 ? snapped : Math.round(exact)) % 180 };
  return { ...strip, offset_wl: acrossOf(strip, [(x0 + x1) / 2, (y0 + y1) / 2]) };
}
