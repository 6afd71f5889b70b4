// The design's conditions: band, scan, phase shifters and random errors.

const ERROR_SIZES = {
  phase_deg: "phase_error_deg",
  amplitude_db: "amplitude_error_db",
  position_wl: "position_error_wl",
  failed_percent: "failed_percent",
};

const withoutZeros = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value));

/** Only what is in force, so that an emptied field or a zero is the same as none. @returns {Record<string, any>} */
export function inForce(conditions) {
  const { errors = {}, scan_angles: angles, ...rest } = conditions ?? {};
  const { yield_percent: wanted = 90, ...sizes } = errors;
  const erring = Object.keys(withoutZeros(sizes)).length > 0;
  // No bits at all is a mistake, which the server must see in order to name it.
  const bits = rest.phase_bits === 0 && { phase_bits: 0 };
  return {
    ...withoutZeros(rest),
    ...bits,
    ...(angles === "uv" && { scan_angles: angles }),
    ...(erring && { errors: { ...withoutZeros(sizes), ...(wanted !== 90 && { yield_percent: wanted }) } }),
  };
}

/** Whether they ask for anything. How a scan would be read is no condition by itself. */
export const asksForAny = (conditions) => Object.keys(inForce(conditions)).some((name) => name !== "scan_angles");

/** The conditions, with whatever a study asked for in their place. */
export function withStudy(conditions, asked) {
  const sizes = Object.fromEntries(Object.entries(ERROR_SIZES).map(([name, studied]) => [name, asked[studied]]));
  const studied = withoutZeros({ band_percent: asked.band_percent, scan_deg: asked.scan_deg, phase_bits: asked.bits });
  return inForce({ ...conditions, ...studied, errors: { ...conditions?.errors, ...withoutZeros(sizes) } });
}
