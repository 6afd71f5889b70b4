import assert from "node:assert/strict";
import { test } from "node:test";
import { bestInWords, bestPins, costOfUse, grouped, Layouts, names, tried } from "../../assets/modules/logic/flips.mjs";

// Strongest first. The flips of any other root barely matter.
const ROOTS = [3, 0, 1];

const result = (elements, meets = true, margin = 0) => ({
  elements,
  meets,
  beams: [{ margin_db: meets ? margin : -1 }],
});
const rank = (elements) => (elements ? [1, 1, -elements, 0] : [0, 1, 0, -1]);

/** A finished column. A count of null is a miss. */
const column = (flipped, best, runs, range = 20) => ({
  flipped,
  result: result(best ?? 90, best !== null),
  rank: rank(best),
  runs: runs.map((elements) => ({ rank: rank(elements), elements })),
  is_final: true,
  winding_turns: 2,
  dynamic_range_db: range,
  phase_span_deg: 300,
});

test("only the trial column is ever overwritten", () => {
  assert.deepEqual(tried({ pins: [[], [1]] }, [2]), { pins: [[], [1], [2]], active: 2, trial: 2 });
  assert.deepEqual(tried({ pins: [[], [1], [2]], trial: 2 }, [3]), { pins: [[], [1], [3]], active: 2, trial: 2 });
  assert.deepEqual(tried({ pins: [[], [1], [2]], trial: 2 }, [1]), { pins: [[], [1]], active: 1, trial: null });
  assert.equal(tried({ pins: [[], [1], [2], [3]] }, [4]), null);
});

test("mirror images and flips that barely differ are one source", () => {
  assert.deepEqual(grouped([0, 7], ROOTS), [0]);
  assert.deepEqual(grouped([1, 3, 8], ROOTS), [0]);
});

test("the best three are pinned, and a miss only if there is no other to compare with", () => {
  const [miss, third, first, second] = [[], [0], [1], [0, 1]];
  const found = [column(miss, null, []), column(third, 150, []), column(first, 120, []), column(second, 130, [])];
  assert.deepEqual(bestPins(found), [first, second, third]);
  assert.deepEqual(bestPins(found.slice(0, 3)), [first, third]);
  assert.deepEqual(bestPins(found.slice(0, 2)), [third, miss]);
  assert.deepEqual(bestPins([{ flipped: miss }, { flipped: third }]), [miss, third]);
});

test("one sentence names the best and the reason, with no count but its own, and admits to luck", () => {
  const said = (...sources) => bestInWords(sources, ROOTS, ({ flipped }) => `Flip ${names(flipped)}`);
  const leader = column([0], 120, [124, 126, 131], 15);
  assert.equal(
    said(column([], null, [null, null, null]), leader, column([1], 130, [132, 140, null])),
    "Flip 1 is the best: it has the fewest elements, 120, most likely since equal elements imitate its more even amplitude better (a range of 15 dB, against 20 dB for Flip 2).",
  );
  assert.equal(
    said(leader, column([1], 125, [129, 140, null])),
    "Flip 1 is the best, since it has the fewest elements, 120, but Flip 2 is so close that luck may have decided.",
  );
  assert.equal(said(column([], 121, []), column([1], 120, [])), "Flip 2 is the best: it has the fewest elements, 120.");
  assert.equal(said(column([], null, []), column([1], 120, [])), "Flip 2 is the best: only its layout meets.");
  const withRadius = (source, radius_wl) => ({ ...source, result: { ...source.result, radius_wl } });
  assert.match(
    said(withRadius(leader, 7), withRadius(column([1], 200, []), 11)),
    /ends at 7.00 λ, against 11.0 λ for Flip 2/,
  );
  assert.match(said(column([], null, []), column([1], null, [])), /^No source gives a layout that meets/);
});

test("a job that starts again never sets a column back, and another design forgets them all", () => {
  const [layouts, recipe] = [new Layouts(), { method: "refined" }];
  layouts.learn(recipe, [column([0], 120, [124, 126, 131])]);
  layouts.learn(recipe, [{ ...column([0], 140, []), is_final: false }, column([1], 150, [])]);
  assert.deepEqual(
    [[0], [1]].map((each) => layouts.of(recipe, each).result.elements),
    [120, 150],
  );
  assert.equal(layouts.of({ method: "complex" }, [0]), undefined);
});

test("what a column would cost is said", () => {
  assert.deepEqual(
    [result(131), result(119), result(90, false)].map((each) => costOfUse(each, result(119))),
    ["12 more than Design has.", "", "Using it would lose a layout that meets."],
  );
});
