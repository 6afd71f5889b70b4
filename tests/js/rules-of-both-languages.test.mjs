// The rules that the browser and the core both need. `tests/model/test_rules_of_both_languages.py` reads the same table.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import test from "node:test";
import { MOST_BEAMS } from "../../assets/modules/logic/design.mjs";
import { Ruler } from "../../assets/modules/logic/lengths.mjs";
import { BOUNDS, level, MOST_DB, MOST_POINTS } from "../../assets/modules/logic/mask-rules.mjs";

const TABLE = JSON.parse(readFileSync(new URL("../data/rules-of-both-languages.json", import.meta.url), "utf8"));

test("the limits", () => {
  assert.deepEqual({ beams: MOST_BEAMS, bound_points: MOST_POINTS, level_db: MOST_DB }, TABLE.limits);
});

test("a bound's level", () => {
  for (const row of TABLE.levels)
    for (const bound of BOUNDS) {
      const found = level(TABLE.mask, bound, row.theta_deg);
      assert.equal(Number.isFinite(found) ? found : null, row[bound]);
    }
});

test("lengths and sentences", () => {
  for (const row of TABLE.lengths) assert.equal(new Ruler(row).text(row.length_wl), row.text);
  const ruler = new Ruler({ frequency_ghz: 29.9792458, show_lengths_in: "mm" });
  for (const [text, shown] of Object.entries(TABLE.sentences_at_10_mm)) assert.equal(ruler.reworded(text), shown);
});

test("sentences with a band", () => {
  const ruler = new Ruler({ frequency_ghz: 18.95 });
  for (const [text, shown] of Object.entries(TABLE["sentences_at_18.95_ghz"]))
    assert.equal(ruler.reworded(text), shown);
});
