// How each kind of entry turns text into a value, and back.
import { parseNumber } from "./values.mjs";

// Text that does not parse is kept as it is: the server then names the field, and nothing typed is lost.
const orText = (text, value) => ([value].flat(2).some(Number.isNaN) ? text : value);
export const KINDS = {
  text: { parse: (text) => text, format: (value) => value },
  number: { parse: (text) => orText(text, parseNumber(text)), format: String },
  numbers: {
    parse: (text) =>
      text
        .split(/[\s,;]+/)
        .filter(Boolean)
        .map(parseNumber)
        .filter(Number.isFinite)
        .slice(0, 8),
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
  band: { parse: (text) => orText(text, text.split(/[-–]|to/).map(parseNumber)), format: (band) => band.join("-") },
  bands: {
    parse: (text) =>
      orText(
        text,
        text.split(/;|,\s+|,(?=[\d.]+\s*-)/).map((band) => band.split(/[-–]|to/).map(parseNumber)),
      ),
    format: (bands) => bands.map((band) => band.join("-")).join(", "),
  },
};
