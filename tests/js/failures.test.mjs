import assert from "node:assert/strict";
import test from "node:test";
import { failedIn, withFailed } from "../../assets/modules/logic/failures.mjs";

const BUILT = {
  x_wl: [0, 1, 2],
  number: [7, 9, 8],
  amplitude: [
    [1, 0, 0.5],
    [1, 0, 0],
  ],
};

test("an element has failed if no beam drives it, and goes by its own number", () => {
  assert.deepEqual(failedIn(BUILT), [9]);
  assert.deepEqual(failedIn({ ...BUILT, number: undefined }), [2]);
});

test("marking failures leaves every other amplitude as it is", () => {
  assert.deepEqual(withFailed(BUILT, ["7"]).amplitude, [
    [0, 1, 0.5],
    [0, 1, 0],
  ]);
  assert.throws(() => withFailed(BUILT, ["3"]), /There is no element 3/);
  assert.throws(() => withFailed(BUILT, [7, 9]), /leaves no element/);
});
