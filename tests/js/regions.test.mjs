import assert from "node:assert/strict";
import { test } from "node:test";
import { View } from "../../assets/modules/logic/earth.mjs";
import { centreOf, idleBeam, levelAs, levelTowards } from "../../assets/modules/logic/regions.mjs";

const assertNear = (found, wanted, within) =>
  assert.ok(
    found.every((each, at) => Math.abs(each - wanted[at]) < within),
    `${found} is not ${wanted}`,
  );

test("a point on the equator lies where plane geometry puts it", () => {
  const [earth, orbit, angle] = [6378.137, 42164.17, (40 * Math.PI) / 180];
  const u = (earth * Math.sin(angle)) / Math.hypot(earth * Math.sin(angle), orbit - earth * Math.cos(angle));
  assertNear(new View({ longitude_deg: 170 }).uv([-150, 0]), [u, 0], 1e-7);
});

test("a direction leads back to its place, and one past the Earth to none", () => {
  const view = new View({ longitude_deg: -70, latitude_deg: -33, altitude_km: 550, aim_deg: [-68, -31] });
  assertNear(view.place(view.uv([-75, -30])), [-75, -30], 1e-8);
  assert.equal(new View({ longitude_deg: 0 }).place([0.16, 0]), null);
  assert.equal(view.sees([0, 0]), false);
});

test("the centre of a coverage across the date line is on that line", () => {
  const square = [
    [175, -5],
    [-175, -5],
    [-175, 5],
    [175, 5],
  ];
  const regions = [
    { polygons: [square], min_gain_dbi: 30 },
    { polygons: [[[150, 0]]], isolation_db: 9 },
  ];
  assert.deepEqual(centreOf({ orbit: { longitude_deg: 180 }, beams: [{ regions }] }).map(Math.abs), [180, 0]);
  assert.equal(idleBeam({ beams: [{ regions }, { regions: regions.slice(1) }] }), 1);
});

test("a level keeps its meaning when its role changes", () => {
  const beam = { edgeDbi: 36, toEirpDb: 25 };
  assert.equal(levelAs("min_eirp_dbw", "min_gain_dbi", 36, beam), 61);
  assert.equal(levelAs("max_gain_dbi", "isolation_db", 27, beam), 9);
  assert.equal(levelAs("isolation_db", "max_eirp_dbw", 34, beam), 27);
  assert.equal(levelAs("isolation_db", "min_gain_dbi", 30, beam), 20);
});

test("the level under the pointer lies between its neighbours", () => {
  const grid = { u: [0, 1], v: [0, 2], sides: [2, 2], hundredths: [0, 100, 1000, 1100] };
  assert.equal(levelTowards(grid, [0.5, 0.5]), 3);
  assert.equal(levelTowards(grid, [1.5, 0.5]), undefined);
});
