import assert from "node:assert/strict";
import test from "node:test";
import { KINDS } from "../../assets/modules/logic/field-kinds.mjs";
import { Ruler } from "../../assets/modules/logic/lengths.mjs";
import { crossing, inserted, level, moved, removed } from "../../assets/modules/logic/mask-rules.mjs";

const MASK = JSON.parse(`{"upper_db": [[0, 1], [24, 1], [24, -13], [90, -13]], "lower_db": [[0, -1], [11, -1]]}`);
const STEPS = [0.5, 0.1];
const move = (bound, indices, wanted, alone = false) =>
  moved(MASK, { bound, indices, alone }, wanted, STEPS, 0)[bound].join(" ");

test("a bound is straight between points, strict at a step, and absent beyond its ends", () => {
  assert.equal(level({ lower_db: JSON.parse("[[0, 0], [10, -4]]") }, "lower_db", 2.5), -1);
  assert.equal(level(MASK, "upper_db", 24), -13);
  assert.equal(level(MASK, "lower_db", 12), -Infinity);
});

test("a step moves sideways as one, unless a corner is taken alone", () => {
  assert.equal(move("upper_db", [2], [4, 2]), "0,1 28,1 28,-11 90,-13");
  assert.equal(move("upper_db", [2], [4, 0], true), "0,1 24,1 28,-13 90,-13");
});

test("bounds cannot cross or fall out of order", () => {
  assert.equal(move("lower_db", [0], [0, 3.5]), "0,1 11,-1");
  assert.equal(move("lower_db", [1], [30, 0]), "0,-1 23.5,-1");
  assert.equal(move("lower_db", [0], [40, 0]), "11,-1 11,-1");
  assert.equal(move("upper_db", [3], [40, -500]), "0,1 24,1 24,-13 90,-200");
});

test("no run of moves leaves a mask crossed or out of order", () => {
  let [mask, seed] = [MASK, 1];
  const random = () => (seed = (seed * 16807) % 2147483647) / 2147483647;
  for (let step = 0; step < 2000; step++) {
    const bound = random() < 0.5 ? "upper_db" : "lower_db";
    const indices = [Math.floor(random() * mask[bound].length)];
    mask = moved(mask, { bound, indices, alone: random() < 0.3 }, [60 * random() - 30, 20 * random() - 10], STEPS, 0);
    const angles = [0, ...mask[bound].map(([angle]) => angle), 90];
    assert.deepEqual(
      angles.toSorted((a, b) => a - b),
      angles,
    );
    assert.ok(crossing(mask) < 1e-6);
  }
});

test("points are added and removed only where the mask stays sound", () => {
  assert.equal(inserted(MASK, "lower_db", 1, [5, 0]).lower_db.join(" "), "0,-1 5,0 11,-1");
  assert.throws(() => inserted(MASK, "lower_db", 1, [5, 2]), /cross/);
  assert.throws(() => removed(MASK, "upper_db", 1), /cross/);
  assert.throws(() => removed(removed(MASK, "lower_db", 0), "lower_db", 0), /at least one point/);
});

test("entries take numbers as people type them, and keep text that does not parse", () => {
  assert.equal(KINDS.number.parse("\u22127,5"), -7.5);
  assert.equal(KINDS.number.parse("7 GHz"), "7 GHz");
  const ruler = new Ruler({});
  assert.equal(KINDS.bands.format(KINDS.bands.parse("0 to 1; 4–4,5", ruler), ruler), "0-1, 4-4.5");
});
