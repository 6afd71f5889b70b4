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

const areTwins = (a, b) =>
  Object.keys(TRAITS).every((trait) => Math.min(a[trait], b[trait]) >= ALIKE * Math.max(a[trait], b[trait]));

/** The flips to pin at first: the leader, and then those that differ most plainly from the ones before them. */
export function firstPins(rows, leader, count = 3) {
  const isLeader = (row) => same(row.flipped, leader);
  const ordered = [...rows.filter(isLeader), ...rows.filter((row) => !isLeader(row))];
  const isNew = (row, index) => !ordered.slice(0, index).some((each) => areTwins(each, row));
  const flips = [...ordered.filter(isNew), ...ordered.filter((row, index) => !isNew(row, index))].map(
    (row) => row.flipped,
  );
  return (leader && !rows.some(isLeader) ? [leader, ...flips] : flips).slice(0, count);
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

const isBetter = (a, b) =>
  a.meets !== b.meets
    ? a.meets
    : a.meets && a.elements !== b.elements
      ? a.elements < b.elements
      : a.beams[0].margin_db > b.beams[0].margin_db;

/** A sentence on the best of the columns. Its reason is a guess, and is worded as one. */
function bestColumn(columns) {
  const best = columns.reduce((leader, each) => (isBetter(each.result, leader.result) ? each : leader));
  const [others, letter] = [columns.filter((each) => each !== best), LETTERS[columns.indexOf(best)]];
  if (!others.length) return "";
  if (!best.result.meets) return `None of these meets; ${letter} comes nearest.`;
  const isTied = others.some(({ result }) => result.meets && result.elements === best.result.elements);
  const wins = `${letter} wins, with ${isTied ? "the most margin at " : ""}${best.result.elements} elements`;
  const [twin, unlike] = [others.find((each) => areTwins(each, best)), others.filter((each) => !areTwins(each, best))];
  const luck = twin ? ` ${LETTERS[columns.indexOf(twin)]} is almost the same source, so that gap is mostly luck.` : "";
  if (!unlike.length) return `${wins}.${luck}`;
  const rival = (trait) => Math.min(...unlike.map((each) => each[trait]));
  const [trait] = Object.keys(TRAITS).sort((a, b) => best[a] / rival(a) - best[b] / rival(b));
  return best[trait] < ALIKE * rival(trait)
    ? `${wins}, most likely since ${TRAITS[trait](best[trait], rival(trait))}.${luck}`
    : `${wins}; no one trait of its source explains why.${luck}`;
}

/** The same, with a word on any row of the table that beats them all. */
export function whyBest(columns, rows = []) {
  const beats = (row) =>
    row.result.meets && columns.every(({ result }) => !result.meets || row.result.elements < result.elements);
  const [better] = rows.filter(beats).sort((a, b) => a.result.elements - b.result.elements);
  if (!better) return bestColumn(columns);
  const twin = columns.findIndex((each) => areTwins(each, better));
  const like = twin < 0 ? "" : `, almost the same source as ${LETTERS[twin]},`;
  return `Of the columns: ${bestColumn(columns)} In the table, flip ${names(better.flipped)}${like} needs only ${better.result.elements}.`;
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
  return `${what}; most likely ${elements ? "too few elements" : `its ${range.toFixed(0)} dB of amplitude is too much for density to follow`}.`;
}
