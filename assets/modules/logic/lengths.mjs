// Lengths. A design holds wavelengths; the user may type and read any unit.
import { withGigahertz } from "./band.mjs";
import { digits, parseNumber } from "./values.mjs";

const LIGHT_MM_GHZ = 299.792458;
const MILLIMETRES = { mm: 1, cm: 10, m: 1000, in: 25.4, inch: 25.4, inches: 25.4, '"': 25.4 };
const UNIT = /\s*(mm|cm|m|inches|inch|in|"|λ|wl|lambda)\s*$/i;
const IN_WAVELENGTHS = /(?:(\d[\d.]*) to )?(\d[\d.]*(?:e[-+]?\d+)?) λ/g;

// A length that was typed is shown as it was, and one that was worked out is rounded.
const TYPED_DIGITS = 6;
const ROUNDED_DIGITS = 4;

export const unitOf = (text) => text.match(UNIT)?.[1].toLowerCase();
export const isMetric = (text) => unitOf(text) in MILLIMETRES;

export class Ruler {
  /** @param {{frequency_ghz?: number, show_lengths_in?: string} | null} design */
  constructor(design) {
    this.frequencyGhz = design?.frequency_ghz > 0 ? design.frequency_ghz : null;
    this.wavelengthMm = this.frequencyGhz && LIGHT_MM_GHZ / this.frequencyGhz;
    /** Null where lengths are read in wavelengths. */
    this.mmPerWl = design?.show_lengths_in === "mm" ? this.wavelengthMm : null;
    this.unit = this.mmPerWl ? "mm" : "λ";
  }

  /** In wavelengths, or NaN. A bare number is in `unit`, by default the one on show. */
  parse(text, unit = this.unit) {
    const [value, millimetres] = [parseNumber(text.replace(UNIT, "")), MILLIMETRES[unitOf(text) ?? unit]];
    return millimetres ? digits((value * millimetres) / (this.wavelengthMm ?? NaN), 12) : value;
  }

  number(lengthWl, count = 0) {
    const length = digits(lengthWl * (this.mmPerWl ?? 1), 10);
    const looksTyped = digits(length, TYPED_DIGITS) === length;
    return String(digits(length, count || (looksTyped ? TYPED_DIGITS : ROUNDED_DIGITS)));
  }

  /** The nearest length that is a multiple of a power of ten in this unit, no coarser than `stepWl`. */
  rounded(lengthWl, stepWl) {
    const step = 10 ** Math.floor(Math.log10(stepWl * (this.mmPerWl ?? 1))) / (this.mmPerWl ?? 1);
    return digits(Math.round(lengthWl / step) * step, 12) + 0;
  }

  text(lengthWl) {
    return `${this.number(lengthWl, 4)} ${this.unit}`;
  }

  /** A sentence of the program's own, with its lengths in this unit, and its frequencies in GHz if possible. */
  reworded(sentence) {
    const text = this.frequencyGhz ? withGigahertz(sentence, this.frequencyGhz) : sentence;
    const convert = (_, first, last) =>
      `${first ? `${this.number(Number(first), 4)} to ` : ""}${this.text(Number(last))}`;
    return this.mmPerWl ? text.replace(IN_WAVELENGTHS, convert) : text;
  }
}

/** A copy of JSON values in which every length, known by the end of its name, has been through `change`. */
export function withLengths(value, change, name = "") {
  if (name.endsWith("_wl")) return change(value, name);
  if (Array.isArray(value)) return value.map((each) => withLengths(each, change));
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withLengths(each, change, key)]));
}

/** A length, or lists of them, times a ratio. Text that was never understood stays as it is. */
export const times = (value, ratio) =>
  Array.isArray(value)
    ? value.map((each) => times(each, ratio))
    : typeof value === "number"
      ? digits(value * ratio, 12)
      : value;

/** The same hardware at another frequency, if both are known. Its lengths are in wavelengths. */
export function rescaled(layout, fromGhz, toGhz) {
  const lengths = fromGhz && toGhz > 0 ? ["x_wl", "y_wl", "radius_wl"].filter((name) => name in layout) : [];
  const scaled = (values) => values.map((value) => (value * toGhz) / fromGhz);
  return { ...layout, ...Object.fromEntries(lengths.map((name) => [name, scaled(layout[name])])) };
}
