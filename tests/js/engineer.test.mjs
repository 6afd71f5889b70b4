import assert from "node:assert/strict";
import test from "node:test";
import { maskInBrief } from "../../assets/modules/logic/design.mjs";
import { KINDS } from "../../assets/modules/logic/field-kinds.mjs";
import { setFrequency } from "../../assets/modules/logic/frequency.mjs";
import { Ruler } from "../../assets/modules/logic/lengths.mjs";
import { SavedDesigns } from "../../assets/modules/logic/saved-designs.mjs";
import { inPageTerms } from "../../assets/modules/logic/words.mjs";

// At this frequency a wavelength is 10 mm.
const GHZ = 29.9792458;
const [wavelengths, metric] = ["wl", "mm"].map((unit) => new Ruler({ frequency_ghz: GHZ, show_lengths_in: unit }));
const work = (design, layout = null) => ({ design, layout, view: {}, tolerances: {}, compare: {} });

test("a length takes any unit, and a bare number the one on show", () => {
  const typed = {
    "25.4 mm": 2.54,
    "2,54cm": 2.54,
    "0.0254 M": 2.54,
    "1 in": 2.54,
    '1"': 2.54,
    "2.54 λ": 2.54,
    "3wl": 3,
  };
  for (const ruler of [wavelengths, metric])
    for (const [text, length] of Object.entries(typed)) assert.equal(KINDS.length.parse(text, ruler), length, text);
  assert.deepEqual([wavelengths.parse("30"), metric.parse("30")], [30, 3]);
  assert.deepEqual(KINDS.bands.parse("0-1, 4-4.5 cm", metric), [
    [0, 1],
    [4, 4.5],
  ]);
  for (const text of ["3 ft", "mm", "1 2 mm"]) assert.equal(KINDS.length.parse(text, metric), text);
});

test("strips are typed as an angle and two lengths", () => {
  const strips = KINDS.strips.parse("30°, -40, 12; 0 1 0.5 cm", metric);
  assert.deepEqual(strips, [
    { angle_deg: 30, offset_wl: -4, width_wl: 1.2 },
    { angle_deg: 0, offset_wl: 1, width_wl: 0.5 },
  ]);
  assert.equal(KINDS.strips.format(strips, metric), "30, -40, 12; 0, 10, 5");
  for (const text of ["30, 4", "1, 2, 3, 4"]) assert.equal(KINDS.strips.parse(text, metric), text);
});

test("millimetres stay through a new frequency, even a mistyped one, and wavelengths likewise", () => {
  const sizes = { aperture_radius_wl: 5, element: { diameter_wl: 1 }, keep_out_wl: [[1, 2]], frequency_ghz: 10 };
  const document = work({ ...structuredClone(sizes), show_lengths_in: "mm" }, { radius_wl: [2], amplitude: [[1]] });
  for (const frequency of ["2o", 20]) setFrequency(document, frequency);
  const { aperture_radius_wl, element, keep_out_wl } = document.design;
  assert.deepEqual([aperture_radius_wl, element.diameter_wl, keep_out_wl], [10, 2, [[2, 4]]]);
  assert.deepEqual([document.layout, document.onward.start.radius_wl], [null, [4]]);
  const plain = work(structuredClone(sizes));
  setFrequency(plain, 20);
  assert.deepEqual(plain.design, { ...sizes, frequency_ghz: 20 });
});

test("a metric length waits for the frequency", () => {
  const document = work({ aperture_radius_wl: KINDS.length.parse("20 cm", new Ruler({})), min_spacing_wl: 0.5 });
  const refusal = { field: "aperture_radius_wl", code: "not-a-number", value: "20 cm" };
  assert.equal(
    inPageTerms({ text: "Any words at all.", refusal }, new Ruler({})),
    "Radius is '20 cm'; fill in Frequency.",
  );
  setFrequency(document, GHZ);
  assert.deepEqual(document.design, {
    aperture_radius_wl: 20,
    min_spacing_wl: 0.5,
    frequency_ghz: GHZ,
    show_lengths_in: "mm",
  });
});

test("refusals use the page's labels and unit", () => {
  const pairs = {
    "element.circular.diameter_wl is 60 λ, past the limit of 50 λ; reduce it.":
      "Diameter is 600 mm, past the limit of 500 mm; reduce it.",
    "This format needs a frequency; set frequency_ghz.": "This format needs a frequency; set Frequency.",
    "beams[0] has lower_db 1 dB above upper_db at 3°; mend it.":
      "The mask has the lower bound 1 dB above the upper bound at 3°; mend it.",
    "The band from 1 to 2.5 λ has no x_wl column.": "The band from 10 to 25 mm has no x_wl column.",
  };
  for (const [text, shown] of Object.entries(pairs)) assert.equal(inPageTerms({ text }, metric), shown);
});

test("saved designs are shared by tabs, keep names apart, and say when storage is full", () => {
  let stored = null;
  const storage = () => ({ getItem: () => stored, setItem: (_, text) => (stored = text) });
  const [one, other, design] = [new SavedDesigns(storage), new SavedDesigns(storage), { name: "A", beams: [] }];
  one.keep(design, { count: [1] }, {});
  other.keep(design, { count: [2] }, {});
  one.keep({ ...design, name: "B" }, { count: [1] }, {});
  assert.deepEqual(
    other.entries.map((each) => each.design.name),
    ["B", "A (2)"],
  );
  const full = new SavedDesigns(() => ({ getItem: () => "{", setItem: () => assert.fail() }));
  assert.throws(() => full.keep(design, {}, {}), /no room/);
});

test("a mask in brief has every step of its sidelobes", () => {
  const upper_db = [
    [0, 0.5],
    [7, 0.5],
    [7, -22],
    [20, -22],
    [20, -30],
    [60, -30],
    [90, -35],
  ];
  const lower_db = [
    [0, -0.5],
    [4, -0.5],
  ];
  assert.equal(maskInBrief({ upper_db, lower_db }), "±0.5 dB to 4°; −22 dB from 7°; −30 dB from 20°; −35 dB by 90°");
});
