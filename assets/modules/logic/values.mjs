// Small helpers for plain values.

/** JSON in which the order of an object's keys makes no difference. */
export const canonical = (value) =>
  JSON.stringify(value, (_, each) =>
    each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort(([a], [b]) => (a < b ? -1 : 1))) : each,
  );
export const same = (a, b) => canonical(a) === canonical(b);

/** A short fingerprint of JSON values: their length and an FNV-1a hash. */
export const digest = (value) => {
  const text = canonical(value);
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return `${text.length}-${hash >>> 0}`;
};
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** To so many significant digits. */
export const digits = (value, count) => Number(value.toPrecision(count));
export const tidy = (value) => Number(value.toFixed(6));

/** A number as people type it, or NaN. */
export const parseNumber = (text) => {
  const plain = text.trim().replace("\u2212", "-").replace(",", ".");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?$/i.test(plain) ? Number(plain) : NaN;
};
