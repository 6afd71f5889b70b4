// How each kind of entry turns text into a value, and back.
import { endsText, parseEnds, parseGhz, parseWidth } from "./band.mjs";
import { unitOf } from "./lengths.mjs";
import { digits, parseNumber } from "./values.mjs";

const EARTH_RADIUS_KM = 6371;

// Text that does not parse is kept as it is: the server then names the field, and nothing typed is lost.
const orText = (text, value) => ([value].flat(2).some(Number.isNaN) ? text : value);

/** One unit at the end serves all the lengths in a text. */
const parseBand = (text, ruler, unit) => text.split(/[-–]|to/).map((each) => ruler.parse(each, unit));
const formatBand = (band, ruler) => band.map((each) => ruler.number(each)).join("-");

// The other ways to write the unit that stands beside a field.
const SPELLINGS = { "°": "[°º]|deg(?:rees?|s)?", W: "W|watts?", "%": "%|per ?cent" };

/** People type a field's own unit after its numbers. Any other unit stays, so that the value is refused. */
export function withoutUnit(text, unit = "") {
  const parts = unit.split(" ").map((part) => SPELLINGS[part] ?? part.replace(/[^\p{L}]/gu, ""));
  if (unit.startsWith("dBW/")) parts.unshift(unit.replace(" ", " ?"));
  const spelled = parts.filter(Boolean).join("|");
  return spelled ? text.replace(new RegExp(`(?<=[\\d.])(?:\\s*(?:${spelled}))+(?=[\\s,;]|$)`, "giu"), "") : text;
}

/** @type {Record<string, {parse(text: string, ruler?: any): any, format(value: any, ruler?: any): string}>} */
export const KINDS = {
  length: { parse: (text, ruler) => orText(text, ruler.parse(text)), format: (value, ruler) => ruler.number(value) },
  text: { parse: (text) => text, format: (value) => value },
  name: { parse: (text) => text.replace(/\s*\n\s*/g, " "), format: (value) => value },
  number: { parse: (text) => orText(text, parseNumber(text)), format: String },
  // These two give the ends of a band as a pair, for their setters to take apart.
  frequency: {
    parse: (text) => parseEnds(text) ?? orText(text, parseGhz(text)),
    format: (ghz) => String(digits(ghz, 8)),
  },
  "frequency-band": {
    parse: (text, { frequencyGhz }) => parseEnds(text) ?? orText(text, parseWidth(text, frequencyGhz)),
    format: (percent, { frequencyGhz }) =>
      frequencyGhz && percent ? endsText(percent, frequencyGhz) : String(digits(percent, 4)),
  },
  numbers: {
    parse: (text) =>
      orText(
        text,
        text
          .split(/[\s,;]+/)
          .filter(Boolean)
          .map(parseNumber),
      ),
    format: (values) => values.join(", "),
  },
  place: {
    parse: (text) =>
      orText(
        text,
        text
          .trim()
          .split(/\s*;\s*|,?\s+|,/)
          .map(parseNumber),
      ),
    format: (values) => values.join(", "),
  },
  rows: {
    parse: (text) =>
      orText(
        text,
        text
          .split(";")
          .filter((row) => row.trim())
          .map((row) =>
            row
              .trim()
              .split(/[\s,]+/)
              .map(parseNumber),
          ),
      ),
    format: (rows) => rows.map((row) => row.join(", ")).join("; "),
  },
  // One level, or a row for each scan angle.
  levels: {
    parse: (text) => KINDS[text.includes(";") ? "rows" : "number"].parse(withoutUnit(text, "°")),
    format: (levels) => KINDS[Array.isArray(levels) ? "rows" : "number"].format(levels),
  },
  // An angle, or the altitude from which the Earth fills it.
  "view-angle": {
    parse(text) {
      if (!/km\s*$/i.test(text)) return KINDS.number.parse(text);
      const sine = EARTH_RADIUS_KM / (EARTH_RADIUS_KM + parseNumber(text.replace(/km\s*$/i, "")));
      return orText(text, Math.ceil((1800 / Math.PI) * Math.asin(sine)) / 10);
    },
    format: String,
  },
  strips: {
    parse(text, ruler) {
      const rows = text
        .split(";")
        .filter((row) => row.trim())
        .map((row) => row.trim().split(/,\s*|\s+(?=[-+\u2212\d.])/));
      const strips = rows.map(([angle, ...lengths]) => {
        const [offset_wl, width_wl] = [0, 1].map((at) => ruler.parse(lengths[at] ?? "", unitOf(lengths.at(-1) ?? "")));
        return { angle_deg: lengths.length > 2 ? NaN : parseNumber(angle.replace("°", "")), offset_wl, width_wl };
      });
      return strips.flatMap(Object.values).some(Number.isNaN) ? text : strips;
    },
    format: (strips, ruler) =>
      strips
        .map((each) => `${each.angle_deg}, ${ruler.number(each.offset_wl, 4)}, ${ruler.number(each.width_wl, 4)}`)
        .join("; "),
  },
  band: { parse: (text, ruler) => orText(text, parseBand(text, ruler, unitOf(text))), format: formatBand },
  bands: {
    parse: (text, ruler) =>
      orText(
        text,
        text.split(/;|,\s+|,(?=[\d.]+\s*-)/).map((band) => parseBand(band, ruler, unitOf(band) ?? unitOf(text))),
      ),
    format: (bands, ruler) => bands.map((band) => formatBand(band, ruler)).join(", "),
  },
};
