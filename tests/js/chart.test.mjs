import assert from "node:assert/strict";
import test from "node:test";
import { viewFromAbove } from "../../assets/modules/logic/regions.mjs";
import { Chart } from "../../assets/modules/map/chart.mjs";

test("no line of the far side is drawn across the globe", () => {
  Object.assign(globalThis, { devicePixelRatio: 1 });
  for (const longitude_deg of [0, 13, -101]) {
    const chart = Object.assign(new Chart(viewFromAbove({ longitude_deg }), false), { size: [600, 600] });
    chart.fit();
    const strokes = [];
    let pen = [0, 0];
    const context = {
      ...Object.fromEntries(["scale", "beginPath", "fill", "stroke"].map((name) => [name, () => {}])),
      moveTo: (x, y) => (pen = [x, y]),
      lineTo(x, y) {
        strokes.push(Math.hypot(x - pen[0], y - pen[1]));
        pen = [x, y];
      },
    };
    chart.drawLand({ getContext: () => context }, null);
    assert.ok(strokes.length > 1000 && Math.max(...strokes) < 30, `${Math.max(...strokes)} pixels`);
  }
});
