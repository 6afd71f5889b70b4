import assert from "node:assert/strict";
import test from "node:test";
import { withoutFeed } from "../../assets/modules/logic/design.mjs";
import { KINDS, withoutUnit } from "../../assets/modules/logic/field-kinds.mjs";

const read = (kind, text, unit) => KINDS[kind].parse(withoutUnit(text, unit));

test("a field takes its own unit after its numbers", () => {
  assert.deepEqual(read("numbers", "12°, 45°", "°"), [12, 45]);
  assert.deepEqual(read("numbers", "12 deg 45 degrees", "°"), [12, 45]);
  const typed = [
    ["30 W", "W"],
    ["30w", "W"],
    ["30 dBi", "dBi"],
    ["30%", "%"],
    ["30° E", "° E"],
    ["30°", "° N"],
    ["30 km", "km"],
  ];
  for (const [text, unit] of typed) assert.equal(read("number", text, unit), 30, text);
});

test("what is not understood stays as text, to be refused", () => {
  assert.equal(read("numbers", "12, east", "°"), "12, east");
  for (const [text, unit] of [
    ["30 mW", "W"],
    ["30 dBW", "dB"],
    ["30° W", "° E"],
    ["1 rad", "°"],
  ])
    assert.equal(typeof read("number", text, unit), "string", text);
});

test("a layout keeps its horns when one that it does not use leaves the list", () => {
  assert.deepEqual(withoutFeed({ feed: [1, 3, 4] }, 2, 4), { feed: [1, 2, 3] });
  assert.deepEqual(withoutFeed({ feed: 3 }, 1, 3), { feed: 2 });
  assert.deepEqual(withoutFeed({ feed: 2, count: [1] }, 1, 2), { count: [1] });
});
