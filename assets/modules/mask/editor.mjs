// The mask editor's gestures. A drag lives wholly in the browser, and reaches the workspace on release.
import { actions, painters, run, workspace } from "../app.mjs";
import { $, $$, onAny } from "../dom.mjs";
import * as rules from "../logic/mask-rules.mjs";
import { clamp, tidy } from "../logic/values.mjs";
import { afterEachPlot } from "../plot-overlay.mjs";
import { MaskOverlay } from "./overlay.mjs";
import { paintMaskTable } from "./table.mjs";

const DOUBLE_TAP_MS = 400;
const NUDGE_PAUSE_MS = 250;
const DRAWING_HELP =
  "Click points, from either end; two at one angle make a step. Enter or a double-click ends, Esc cancels.";

let overlay, draft, selected, drag, sketch, lastTap, nudgeTimer;

const mask = () => draft ?? { upper_db: workspace.mask.upper_db, lower_db: workspace.mask.lower_db };
const leastAngle = () => (workspace.twoSided ? -90 : 0);
const steps = (event) =>
  overlay.axes.steps.map((step) => (workspace.document.view.snap && !event.altKey ? step : step / 100));
const snapped = (values, sizes) => values.map((value, axis) => tidy(Math.round(value / sizes[axis]) * sizes[axis]));
const place = ({ dataset }) => ({ bound: dataset.bound, index: Number(dataset.index) });

function commit(changed) {
  clearTimeout(nudgeTimer);
  draft = null;
  workspace.edit(() => Object.assign(workspace.mask, changed));
}

function readout(text) {
  const output = $("#mask-readout");
  output.textContent = text ?? (sketch ? DRAWING_HELP : output.dataset.help);
}

function readPoint(/** @type {number[]} */ [theta, level], label = "") {
  const inDbi = overlay.axes.shift ? ` (${(level + overlay.axes.shift).toFixed(2)} dBi)` : "";
  readout(`${label}θ ${Number(theta.toFixed(3))}°, ${Number(level.toFixed(2))} ${workspace.levelUnit}${inDbi}`);
}

function redraw(preview) {
  if (selected && !mask()[selected.bound][selected.index]) selected = null;
  overlay.draw(
    mask(),
    selected,
    sketch && { ...sketch, points: preview ? [...sketch.points, preview] : sketch.points },
  );
  paintMaskTable(mask());
  for (const button of $$("[data-action=draw]"))
    button.setAttribute("aria-pressed", sketch?.bound === button.dataset.argument);
}

function select(point) {
  selected = point;
  redraw();
  overlay.handle(point)?.focus({ preventScroll: true });
  readPoint(mask()[point.bound][point.index], point.bound === "upper_db" ? "Upper: " : "Lower: ");
}

function insert(bound, index, point) {
  commit(rules.inserted(mask(), bound, index, point));
  select({ bound, index });
}

/** 1 for a sketch that runs to the right, -1 for one that runs to the left, and 0 until that is known. */
const heading = ({ points }) => (points.length ? Math.sign(points.at(-1)[0] - points[0][0]) : 0);

/** Where the pointer is, on the grid and not behind the sketch's last point. */
function sketchPoint(event) {
  const [at, last] = [overlay.pixels(event), sketch.points.at(-1)];
  const { toData, toPixels, box } = overlay.axes;
  let [theta, level] = snapped(toData(at), steps(event));
  const near = (a, b) => workspace.document.view.snap && Math.abs(a - b) < 7;
  if (near(at[0], toPixels([0, 0])[0])) theta = 0;
  if (last && near(at[0], toPixels(last)[0])) theta = last[0];
  else if (last && near(at[1], toPixels(last)[1])) level = last[1];
  // The right-hand edge stands for the horizon.
  if (sketch.bound === "upper_db" && at[0] > box.x + box.width - 10) theta = 90;
  return [clamp(theta, heading(sketch) > 0 ? last[0] : leastAngle(), heading(sketch) < 0 ? last[0] : 90), level];
}

function endSketch(keep) {
  const [{ bound }, points] = [sketch, heading(sketch) < 0 ? sketch.points.toReversed() : sketch.points];
  sketch = null;
  if (keep && points.length) {
    const [[theta, level], top] = [points.at(-1), Math.max(...points.map(([, value]) => value))];
    // Sidelobes that are bounded up to some angle are hardly ever meant to be free beyond it.
    const runsOn = bound === "upper_db" && theta < 90 && level < Math.max(top, workspace.document.view.top_db) - 3;
    commit({ [bound]: runsOn ? [...points, [90, level]] : points });
  }
  readout();
  redraw();
}

function isDoubleTap(event) {
  const [before, at] = [lastTap, overlay.pixels(event)];
  const double =
    before &&
    event.timeStamp - before.time < DOUBLE_TAP_MS &&
    Math.hypot(at[0] - before.at[0], at[1] - before.at[1]) < 6;
  lastTap = double ? null : { time: event.timeStamp, at };
  return double;
}

function onPointerDown(event) {
  if (event.button || drag || !event.target.closest(".overlay svg")) return;
  event.preventDefault();
  /** @type {HTMLElement} */ (document.activeElement)?.blur();
  if (sketch) {
    if (isDoubleTap(event)) return endSketch(true);
    sketch.points.push(sketchPoint(event));
    return redraw();
  }
  const [{ bound, index }, { classList }] = [place(event.target), event.target];
  const isHandle = classList.contains("mask-handle");
  const [first, second] = mask()[bound].slice(index);
  // A point that is out of sight moves only up and down. A step moves sideways, any other line up and down.
  const free = isHandle ? [!classList.contains("beyond"), true] : [first[0] === second[0], first[0] !== second[0]];
  drag = { bound, indices: isHandle ? [index] : [index, index + 1], free, from: overlay.pixels(event), start: mask() };
  overlay.root.setPointerCapture(event.pointerId);
  select({ bound, index });
}

function onPointerMove(event) {
  if (!overlay.axes) return;
  const [at, { toData }] = [overlay.pixels(event), overlay.axes];
  if (sketch) {
    redraw(sketchPoint(event));
    return readPoint(sketchPoint(event), "Enter ends. Next: ");
  }
  if (!drag) return readPoint(toData(at));
  const travel = at.map((value, axis) => Math.abs(value - drag.from[axis]));
  drag.moved ||= Math.max(...travel) > 2;
  if (!drag.moved) return;
  const [anchor, from, to] = [drag.start[drag.bound][drag.indices[0]], toData(drag.from), toData(at)];
  const goal = snapped(
    anchor.map((value, axis) => value + to[axis] - from[axis]),
    steps(event),
  );
  // A slip of the hand across the direction of a drag moves nothing.
  const intended = (axis) => drag.free[axis] && (travel[axis] > 4 || travel[axis] > travel[1 - axis]);
  const wanted = goal.map((value, axis) => (intended(axis) ? value - anchor[axis] : 0));
  draft = rules.moved(drag.start, { ...drag, alone: event.shiftKey }, wanted, steps(event), leastAngle());
  select(selected);
}

function onPointerUp(event) {
  if (!drag) return;
  const { moved, bound, indices } = drag;
  drag = null;
  if (moved) return commit(mask());
  if (!isDoubleTap(event)) return;
  run(indices.length === 1 ? "delete-point" : "split-line", bound, indices[0], event);
}

function cancelDrag() {
  drag = draft = null;
  redraw();
}

function onKey(event) {
  if (!overlay?.host.isConnected) return;
  if (event.key === "Escape" && drag) return cancelDrag();
  if (sketch && ["Enter", "Escape"].includes(event.key)) {
    event.preventDefault();
    return endSketch(event.key === "Enter");
  }
  if (!event.target.matches?.(".mask-handle") || drag) return;
  const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
  const action = { Delete: "delete-point", Backspace: "delete-point", Insert: "add-point", "+": "add-point" }[
    event.key
  ];
  if (direction || action) event.preventDefault();
  if (action) run(action);
  if (!direction) return;
  const sizes = overlay.axes.steps;
  const wanted = direction.map((sign, axis) => sign * sizes[axis] * (event.shiftKey ? 10 : 1));
  draft = rules.moved(mask(), { bound: selected.bound, indices: [selected.index] }, wanted, sizes, leastAngle());
  select(selected);
  // A run of nudges is one edit.
  clearTimeout(nudgeTimer);
  nudgeTimer = setTimeout(settleNudges, NUDGE_PAUSE_MS);
}

function settleNudges() {
  if (draft && !drag) commit(draft);
}

function needSelection() {
  if (!selected) throw new Error("Select a point of the mask first.");
  return selected;
}

Object.assign(actions, {
  draw(bound) {
    const again = sketch?.bound === bound;
    if (sketch) endSketch(true);
    sketch = again ? null : { bound, points: [] };
    readout();
    redraw();
  },
  "add-point"() {
    const { bound, index } = needSelection();
    const [here, next] = mask()[bound].slice(index);
    const onward = [Math.min(here[0] + 10 * overlay.axes.steps[0], 90), here[1]];
    insert(bound, index + 1, next ? here.map((value, axis) => (value + next[axis]) / 2) : onward);
  },
  "split-line"(bound, index, event) {
    const [here, next] = mask()[bound].slice(index);
    const [theta, level] = snapped(overlay.axes.toData(overlay.pixels(event)), steps(event));
    const angle = clamp(theta, here[0], next[0]);
    insert(bound, index + 1, [angle, here[0] === next[0] ? level : rules.level(mask(), bound, angle)]);
  },
  "delete-point"() {
    const { bound, index } = needSelection();
    commit(rules.removed(mask(), bound, index));
    select({ bound, index: Math.max(index - 1, 0) });
  },
});

function attach(host) {
  overlay = new MaskOverlay(host);
  drag = draft = sketch = selected = null;
  host.onpointerdown = onPointerDown;
  host.onpointermove = onPointerMove;
  host.onpointerup = onPointerUp;
  host.onpointercancel = cancelDrag;
  host.onpointerleave = () => readout();
  host.addEventListener("focusin", ({ target }) => target.matches(".mask-handle") && select(place(target)));
  afterEachPlot(host, redraw);
  readout();
}

onAny("keydown", onKey);
// Whatever comes next must see the nudges made so far.
for (const type of ["pointerdown", "keydown"]) {
  document.addEventListener(
    type,
    (/** @type {KeyboardEvent} */ event) => event.key?.startsWith("Arrow") || event.key === "Shift" || settleNudges(),
    true,
  );
}

painters.push(() => {
  const host = $("#mask-editor");
  if (!host || !workspace.mask) return;
  if (!host.contains(overlay?.root ?? null)) attach(host);
  redraw();
});
