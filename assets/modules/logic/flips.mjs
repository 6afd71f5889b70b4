// Which flips are pinned, and what can be said of their layouts.
import { same } from "./values.mjs";

export const LETTERS = "ABCD";

const TRAITS = {
  winding_turns: (own, other) => `its phase turns least (${own.toFixed(2)} turns, against ${other.toFixed(2)} or more)`,
  dynamic_range_db: (own, other) =>
    `its amplitude is the most even (${own.toFixed(0)} dB, against ${other.toFixed(0)} or more)`,
  phase_span_deg: (own, other) => `its phase spans least (${own.toFixed(0)}°, against ${other.toFixed(0)} or more)`,
};

const ALIKE = 0.96;

/**
 * The flip that stands for all those that barely differ from this one. `roots` are those whose flips are distinct,
 * strongest first. Flipping them all only mirrors the source, so the first is never flipped.
 */
export function grouped(flipped, roots) {
  const isMirrored = flipped.includes(roots[0]);
  return roots.filter((root) => flipped.includes(root) !== isMirrored).sort((a, b) => a - b);
}

export const areTwins = (a, b, roots) => same(grouped(a, roots), grouped(b, roots));

/** The flips to pin at first: the leader, and then other sources in the table's order. */
export function firstPins({ rows, distinct_roots: roots }, leader, count = 3) {
  const flips = rows.map((row) => row.flipped);
  if (!leader) return flips.slice(0, count);
  return [grouped(leader, roots), ...flips.filter((each) => !areTwins(each, leader, roots))].slice(0, count);
}

export const names = (flipped) => (flipped.length ? flipped.map((index) => index + 1).join(" ") : "none");

export function toggled(flipped, root) {
  const others = flipped.filter((each) => each !== root);
  return others.length < flipped.length ? others : [...others, root].sort((a, b) => a - b);
}

/**
 * Shows a flip in the trial column, which is the only one that is ever overwritten.
 * @returns {Record<string, any> | null} The new state, or null if every column is pinned.
 */
export function tried({ pins, trial = null }, flipped) {
  const kept = pins.filter((_, index) => index !== trial);
  const index = kept.findIndex((each) => same(each, flipped));
  if (index >= 0) return { pins: kept, active: index, trial: null };
  return kept.length < LETTERS.length ? { pins: [...kept, flipped], active: kept.length, trial: kept.length } : null;
}

/** Ranks are lists of numbers from the server, and the first that differs decides. */
function outranks(a, b) {
  const index = a.rank.findIndex((value, at) => value !== b.rank[at]);
  return index >= 0 && a.rank[index] > b.rank[index];
}

/** Whether each separate search of one source beat each of another's. A taper has none, and no scatter. */
const isClearlyBetter = (a, b) => a.runs.every((own) => b.runs.every((other) => outranks(own, other)));

function scatter(column, letter) {
  const counts = column.runs.map((run) => run.elements).filter(Boolean);
  if (!counts.length) return `only misses for ${letter}`;
  const [least, most] = [Math.min(...counts), Math.max(...counts)];
  const misses = counts.length < column.runs.length ? " or a miss" : "";
  return `${least === most ? least : `${least} to ${most}`}${misses} for ${letter}`;
}

/** A guess at why a source wins, worded as one. */
function reason(best, rivals) {
  const rival = (trait) => Math.min(...rivals.map((each) => each[trait]));
  const [trait] = Object.keys(TRAITS).sort((a, b) => best[a] / rival(a) - best[b] / rival(b));
  return best[trait] < ALIKE * rival(trait)
    ? `, most likely since ${TRAITS[trait](best[trait], rival(trait))}.`
    : "; no one trait of its source explains why.";
}

/** A sentence on the best of the columns, which have had equal effort. It names a winner only beyond the scatter. */
export function bestColumn(columns, roots) {
  if (columns.length < 2) return "";
  if (!columns.every((each) => each.is_final)) return "Searching on, with equal effort for each column.";
  const letter = (column) => LETTERS[columns.indexOf(column)];
  const best = columns.reduce((leader, each) => (outranks(each, leader) ? each : leader));
  if (columns.every((each) => !each.result.meets)) return `None of these meets; ${letter(best)} comes nearest.`;
  if (!best.result.meets || best.has_strayed) return "No clear winner: no layout both meets and follows its source.";
  const rivals = columns.filter((each) => !areTwins(each.flipped, best.flipped, roots));
  if (!rivals.length) return "These sources barely differ, so any gap between them is luck.";
  const close = rivals.find((each) => !outranks(best, each) || !isClearlyBetter(best, each));
  const isTied = rivals.some(({ result }) => result.meets && result.elements === best.result.elements);
  if (!close) {
    const figure = `${isTied ? "the most margin at " : ""}${best.result.elements} elements`;
    return `${letter(best)} wins at equal effort, with ${figure}${reason(best, rivals)}`;
  }
  if (!best.runs.length) return `${letter(best)} and ${letter(close)} tie.`;
  if (isTied) return `No clear winner: ${letter(best)} and ${letter(close)} differ by no more than their searches do.`;
  const onTheWay = `${scatter(best, letter(best))}, and ${scatter(close, letter(close))}`;
  return `No clear winner: ${letter(best)} ends best, but the shorter searches on the way gave ${onTheWay}.`;
}

/** A sentence on any row of the table that beats every column, though it has had only a glance. */
export function betterRow(columns, rows) {
  const beats = (row) =>
    row.result.meets &&
    !row.has_strayed &&
    columns.every(({ result }) => !result.meets || row.result.elements < result.elements);
  const [better] = rows.filter(beats).sort((a, b) => a.result.elements - b.result.elements);
  return better ? `In the table, flip ${names(better.flipped)} needs only ${better.result.elements}.` : "";
}

/** Whether a layout that meets is better than a column's own. With a given count, margin decides. */
export function improves(result, column, elements) {
  if (!result.meets || result.elements > (elements ?? Infinity)) return false;
  if (!column.result.meets) return true;
  return elements
    ? result.beams[0].margin_db > column.result.beams[0].margin_db
    : result.elements < column.result.elements;
}

/** What it would cost to take a column's layout in place of Design's, or "". */
export function costOfUse(result, designs) {
  if (!designs?.meets) return "";
  if (!result.meets) return "would lose a layout that meets";
  const more = result.elements - designs.elements;
  return more > 0 ? `costs ${more} more element${more > 1 ? "s" : ""}` : "";
}

/** Why a column misses: what falls short, and a guess at the cause. */
export function whyMisses({ result, dynamic_range_db: range }, { feasible, method, elements }) {
  const { margin_db: margin, tightest_upper_deg: angle, meets } = result.beams[0];
  const what =
    margin < 0
      ? `Out of its mask near ${angle.toFixed(0)}°`
      : meets
        ? result.shortfalls[0]
        : "Short of directivity or spare margin";
  if (!feasible) return `${what}; its source misses too.`;
  if (method !== "refined") return `${what}: a taper is not refined against the mask.`;
  return `${what}; most likely ${elements ? "too few elements" : `equal elements cannot imitate its ${range.toFixed(0)} dB range of amplitude`}.`;
}
