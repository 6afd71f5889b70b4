import assert from "node:assert/strict";
import { test } from "node:test";
import {
  bestColumn,
  betterRow,
  costOfUse,
  firstPins,
  grouped,
  improves,
  tried,
} from "../../assets/modules/logic/flips.mjs";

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

test("mirror images and flips that barely differ are one source, and the first pins are all distinct", () => {
  assert.deepEqual(grouped([0, 7], ROOTS), [0]);
  assert.deepEqual(grouped([1, 3, 8], ROOTS), [0]);
  const rows = [[], [0], [1], [0, 1]].map((flipped) => ({ flipped }));
  assert.deepEqual(firstPins({ rows, distinct_roots: ROOTS }, [0, 7]), [[0], [], [1]]);
});

test("a winner is named only beyond the scatter of separate searches", () => {
  const leader = column([0], 120, [124, 126, 131], 15);
  assert.equal(
    bestColumn([column([], null, [null, null, null]), leader, column([1], 130, [132, 140, null])], ROOTS),
    "B wins at equal effort, with 120 elements, most likely since its amplitude is the most even (15 dB, against 20 or more).",
  );
  assert.equal(
    bestColumn([leader, column([1], 125, [129, 140, null])], ROOTS),
    "No clear winner: A ends best, but the shorter searches on the way gave 124 to 131 for A, and 129 to 140 or a miss for B.",
  );
  assert.match(bestColumn([leader, column([0, 7], 150, [150, 151, 152])], ROOTS), /barely differ/);
  assert.match(bestColumn([{ ...leader, is_final: false }, column([1], 150, [150])], ROOTS), /^Searching on/);
  assert.match(bestColumn([column([], 121, []), column([1], 120, [])], ROOTS), /^B wins/);
});

test("a row of the table is pointed out only if it beats every column", () => {
  const columns = [column([], 120, []), column([0], null, [])];
  assert.equal(betterRow(columns, [column([1], 119, [])]), "In the table, flip 2 needs only 119.");
  assert.equal(betterRow(columns, [column([1], 120, [])]), "");
});

test("Design's layout stands in for a worse one, and what a column would cost is said", () => {
  const own = { result: result(120, true, 0.2) };
  assert.deepEqual(
    [result(119), result(120), result(100, false)].map((each) => improves(each, own, null)),
    [true, false, false],
  );
  assert.deepEqual(
    [result(110, true, 0.3), result(110, true, 0.1), result(121, true, 0.3)].map((each) => improves(each, own, 120)),
    [true, false, false],
  );
  assert.deepEqual(
    [result(131), result(120), result(119), result(90, false)].map((each) => costOfUse(each, result(119))),
    ["costs 12 more elements", "costs 1 more element", "", "would lose a layout that meets"],
  );
});
