// Frequencies and bands as a specification writes them. A design holds a centre, and a width in per cent of it.
import { digits, parseNumber } from "./values.mjs";

const GIGAHERTZ = { ghz: 1, mhz: 1e-3, khz: 1e-6 };
const UNIT = /\s*([gmk]hz)\s*$/i;
const BAND = /\b([Aa]) (\d[\d.]*(?:e-\d+)?) % band/g;
const OFF_CENTRE = /([-+]\d[\d.]*(?:e-\d+)?) % in frequency/g;

const unitOf = (text) => text.match(UNIT)?.[1].toLowerCase();
const percentOf = (text) => (text.trim().endsWith("%") ? parseNumber(text.trim().slice(0, -1)) : NaN);

/** "20", "20 GHz" or "950 MHz", in GHz; or NaN. */
export const parseGhz = (text, unit = "ghz") =>
  digits(parseNumber(text.replace(UNIT, "")) * GIGAHERTZ[unitOf(text) ?? unit], 12);

/** The ends, in GHz, of "17.7-20.2", "17.7 to 20.2 GHz", "20 ± 0.5" or "20 ±2 %"; or null. */
export function parseEnds(text) {
  const [centre, half] = text.split(/±|\+\/?-/);
  let ends = text.split(/(?<![eE])[-–—\u2212]|to|\.\./).map((each) => parseGhz(each, unitOf(text)));
  if (half !== undefined) {
    const centreGhz = parseGhz(centre, unitOf(text));
    const halfGhz = (centreGhz * percentOf(half)) / 100 || parseGhz(half, unitOf(centre));
    ends = [centreGhz - halfGhz, centreGhz + halfGhz];
  }
  return ends.length === 2 && ends.every((each) => each > 0) ? ends.sort((a, b) => a - b) : null;
}

export const centreOfBand = (ends) => digits((ends[0] + ends[1]) / 2, 12);

/** The least band about a centre that holds both ends. */
export const percentToHold = (ends, centreGhz) =>
  digits(200 * Math.max(...ends.map((each) => Math.abs(each / centreGhz - 1))), 10);

/** A whole width, in per cent; or NaN. A bare number is in GHz if there is a centre, as on show. */
export function parseWidth(text, centreGhz) {
  if (text.includes("%")) return percentOf(text);
  return centreGhz ? digits((100 * parseGhz(text)) / centreGhz, 10) : parseNumber(text);
}

const offCentre = (centreGhz, percent, count) => digits(centreGhz * (1 + percent / 100), count);

/** Such as "17.7–20.2". */
export const endsText = (percent, centreGhz, count = 5) =>
  [-1, 1].map((side) => offCentre(centreGhz, (side * percent) / 2, count)).join("–");

/** A sentence of the program's own, with its frequencies in GHz. */
export function withGigahertz(text, centreGhz) {
  const byItsEnds = (whole, article, percent) => {
    const ends = endsText(Number(percent), centreGhz, 4);
    return new Set(ends.split("–")).size > 1 ? `${article === "A" ? "The" : "the"} ${ends} GHz band` : whole;
  };
  return text
    .replace(BAND, byItsEnds)
    .replace(OFF_CENTRE, (_, percent) => `${offCentre(centreGhz, Number(percent), 4)} GHz`);
}
