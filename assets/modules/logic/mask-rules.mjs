// What may be done to a mask: {upper_db, lower_db}, each a list of [θ, dB]. Nothing here touches the page.
import { clamp, tidy } from "./values.mjs";

export const BOUNDS = ["upper_db", "lower_db"];
export const MOST_POINTS = 500;
export const MOST_DB = 200;

/** A bound's level at θ. At a step the stricter side holds; outside its range there is none. */
export function level(mask, bound, theta) {
  const sign = bound === "upper_db" ? 1 : -1;
  let strictest = Infinity;
  mask[bound].forEach(([angle, value], index, points) => {
    const [nextAngle, nextValue] = points[index + 1] ?? [];
    if (angle === theta) strictest = Math.min(strictest, sign * value);
    if (angle < theta && theta < nextAngle)
      strictest = sign * (value + ((nextValue - value) * (theta - angle)) / (nextAngle - angle));
  });
  return sign * strictest;
}

/** The highest level of the lower bound, which stands for the level of the beam. */
export const topOf = (mask) => Math.max(...mask.lower_db.map(([, value]) => value));

/** Both bounds, so many dB higher. */
export const raised = (mask, stepDb) =>
  Object.fromEntries(
    BOUNDS.map((bound) => [bound, mask[bound].map(([angle, value]) => [angle, tidy(value + stepDb)])]),
  );

/** How far the lower bound rises above the upper, in dB; 0 if it does not. */
export function crossing(mask) {
  const excess = ([theta]) => level(mask, "lower_db", theta) - level(mask, "upper_db", theta);
  return Math.max(0, ...mask.upper_db.map(excess), ...mask.lower_db.map(excess));
}

/** The indices, with any neighbours at the same θ: the two corners of a step move sideways together. */
const withSteps = (points, indices) =>
  points.flatMap(([angle], at) => (indices.some((index) => points[index][0] === angle) ? [at] : []));

/**
 * The mask with some points moved by `wanted` = [dθ, d dB], or by as much of it as keeps the points
 * in order and the bounds apart. A move that is cut short ends on a multiple of `steps`.
 */
export function moved(mask, { bound, indices, alone = false }, wanted, steps, leastAngle) {
  const points = mask[bound];
  const sideways = alone ? indices : withSteps(points, indices);
  const [first, last] = [sideways[0], sideways.at(-1)];
  const levels = indices.map((index) => points[index][1]);
  const goal = [
    clamp(
      wanted[0],
      (points[first - 1]?.[0] ?? leastAngle) - points[first][0],
      (points[last + 1]?.[0] ?? 90) - points[last][0],
    ),
    clamp(wanted[1], -MOST_DB - Math.min(...levels), MOST_DB - Math.max(...levels)),
  ];
  const shifted = (/** @type {number[]} */ [across, up]) => ({
    ...mask,
    [bound]: points.map(([angle, value], index) => [
      sideways.includes(index) ? tidy(angle + across) : angle,
      indices.includes(index) ? tidy(value + up) : value,
    ]),
  });
  // A mask that is already crossed may still be moved, as long as that makes it no worse.
  const tolerated = crossing(mask) + 1e-9;
  const allowed = (shift) => crossing(shifted(shift)) <= tolerated;
  if (allowed(goal)) return shifted(goal);
  const shift = [0, 0];
  for (const axis of [1, 0]) {
    const along = (count) =>
      shift.with(axis, Math.sign(goal[axis]) * Math.min(count * steps[axis], Math.abs(goal[axis])));
    let [good, bad] = [0, Math.ceil(Math.abs(goal[axis]) / steps[axis]) + 1];
    while (bad - good > 1) {
      const middle = Math.floor((good + bad) / 2);
      [good, bad] = allowed(along(middle)) ? [middle, bad] : [good, middle];
    }
    shift[axis] = along(good)[axis];
  }
  return shifted(shift);
}

function guarded(mask, changed) {
  if (crossing(changed) > crossing(mask) + 1e-9)
    throw new Error("That would make the bounds cross, so the mask is unchanged.");
  return changed;
}

export function inserted(mask, bound, index, point) {
  if (mask[bound].length >= MOST_POINTS)
    throw new Error(`A bound has at most ${MOST_POINTS} points; delete some first.`);
  return guarded(mask, { ...mask, [bound]: mask[bound].toSpliced(index, 0, point.map(tidy)) });
}

export function removed(mask, bound, index) {
  if (mask[bound].length < 2) throw new Error("A bound needs at least one point; move this one instead.");
  return guarded(mask, { ...mask, [bound]: mask[bound].toSpliced(index, 1) });
}
