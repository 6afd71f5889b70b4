// A specification as it is written: bands by their ends, sizes across, names, and the time that is left.
import assert from "node:assert/strict";
import test from "node:test";
import { brief } from "../../assets/modules/logic/briefs.mjs";
import { KINDS } from "../../assets/modules/logic/field-kinds.mjs";
import { Ruler } from "../../assets/modules/logic/lengths.mjs";
import { TimeLeft } from "../../assets/modules/logic/time-left.mjs";
import { Workspace } from "../../assets/modules/logic/workspace.mjs";

const AT_20 = new Ruler({ frequency_ghz: 20, show_lengths_in: "mm" });
const beam = (level) => ({ name: "Earth", upper_db: [[9, level]], lower_db: [[0, 0]] });

function opened(more = {}) {
  const workspace = new Workspace(() => []);
  const element = { kind: "circular", diameter_wl: 1 };
  workspace.open({ design: { name: "Cover", aperture_radius_wl: 10, element, beams: [beam(-20)] }, ...more });
  return workspace;
}

test("a frequency is a centre or a pair of ends, in any unit", () => {
  for (const text of [
    "19-21",
    "21 – 19 GHz",
    "19,0 to 21",
    "19000-21000 MHz",
    "20 ± 1",
    "20 +/- 5 %",
    "20 GHz ± 1000 MHz",
  ])
    assert.deepEqual(KINDS.frequency.parse(text), [19, 21], text);
  for (const [text, ghz] of Object.entries({ "7,5": 7.5, "950 MHz": 0.95, "2e-3": 0.002, "-3": -3 }))
    assert.equal(KINDS.frequency.parse(text), ghz, text);
  for (const text of ["19-", "1-2-3", "Ka", "0-5"]) assert.equal(KINDS.frequency.parse(text), text);
});

test("a band is typed as a width and shown by its ends, or in per cent without a frequency", () => {
  const { parse, format } = KINDS["frequency-band"];
  assert.deepEqual(
    ["10 %", "2", "2000 MHz"].map((text) => parse(text, AT_20)),
    [10, 10, 10],
  );
  assert.deepEqual(
    [format(10, AT_20), format(13.19261, new Ruler({})), parse("4", new Ruler({}))],
    ["19–21", "13.19", 4],
  );
});

test("a length that was typed keeps its digits, and one that was worked out has four", () => {
  assert.deepEqual([AT_20.number(AT_20.parse("192.125")), AT_20.number(0.5)], ["192.125", "7.495"]);
});

test("a size across stays when the horns change, unless a layout comes with them", () => {
  const workspace = opened();
  const radiusWith = (diameter, more = {}) => {
    workspace.edit((document) => {
      document.design.element.diameter_wl = diameter;
      Object.assign(document, more);
    });
    return workspace.document.design.aperture_radius_wl;
  };
  assert.equal(radiusWith(2), 10);
  workspace.document.view.holds_across = true;
  assert.deepEqual(
    [radiusWith(3), radiusWith("x"), radiusWith(1), radiusWith(2, { layout: {} })],
    [9.5, 11, 10.5, 10.5],
  );
});

test("a preset's name goes with its mask, and no other name does", () => {
  const names = ({ document: { design } }) => [design.name, design.beams[0].name];
  const tighten = (workspace) => workspace.edit(({ design }) => (design.beams[0].upper_db[0][1] -= 1));
  const [preset, own] = [opened({ is_preset: true }), opened()];
  preset.edit(({ design }) => (design.aperture_radius_wl = 9));
  assert.deepEqual(names(preset), ["Cover", "Earth"]);
  [preset, own].forEach(tighten);
  assert.deepEqual([...names(preset), ...names(own)], [undefined, undefined, "Cover", "Earth"]);
  preset.undo();
  assert.deepEqual(names(preset), ["Cover", "Earth"]);
  preset.open({ design: { name: "Cover", beams: [beam(-30)] } });
  assert.deepEqual(names(preset), ["Cover", "Earth"]);
  preset.edit(({ design }) => (design.name = "Mine"));
  tighten(preset);
  assert.deepEqual(names(preset), ["Mine", "Earth"]);
});

test("the time left is told only while it holds, and never grows", () => {
  const told = (estimate) => {
    const left = new TimeLeft();
    return Array.from({ length: 60 }, (_, now) => {
      left.hear(estimate(now), now);
      return left.seconds;
    });
  };
  assert.deepEqual(told((now) => 85 - now).slice(5, 8), [null, 79, 78]);
  assert.deepEqual(told((now) => (now < 10 ? 85 : 300) - now).filter(Boolean), [79, 78, 77, 76]);
  assert.deepEqual(told((now) => 30 + 10 * now).filter(Boolean), []);
  assert.deepEqual(told(() => null).filter(Boolean), []);
});

test("a fold's summary tells what is in force", () => {
  const { document } = opened();
  document.design.conditions = { band_percent: 10, scan_deg: 0, errors: { phase_deg: 2 } };
  document.design.keep_out_strips = [{}, {}];
  assert.equal(brief("conditions", document, AT_20), "19–21 GHz; 90 % yield with errors");
  assert.equal(brief("element", document, AT_20), "Ideal apertures of 14.99 mm; 2 strips");
  document.design.element.efficiency_percent = 83;
  document.design.conditions = { scan_deg: 20, scan_angles: "uv" };
  assert.equal(brief("element", document, AT_20), "Horns of 14.99 mm, 83 %; 2 strips");
  assert.equal(brief("conditions", document, AT_20), "Scan to 20° in uv");
});
