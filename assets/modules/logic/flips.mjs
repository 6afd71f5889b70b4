// Which flips are pinned, and what can be said of their layouts.
import { same } from "./values.mjs";

export const LETTERS = "ABCD";
const FIRST_PINS = 3;

/** What may favour a source, the likeliest first: a figure of which less is better, and the words for it. */
const TRAITS = [
  {
    of: (source) => source.result.radius_wl,
    words: (own, other) =>
      `its layout can leave out the source's faint rim (it ends at ${own.toPrecision(3)} λ, against ${other.toPrecision(3)} λ`,
  },
  {
    of: (source) => source.dynamic_range_db,
    words: (own, other) =>
      `equal elements imitate its more even amplitude better (a range of ${own.toFixed(0)} dB, against ${other.toFixed(0)} dB`,
  },
  {
    of: (source) => source.winding_turns,
    words: (own, other) => `rings follow its calmer phase better (${own.toFixed(1)} turns, against ${other.toFixed(1)}`,
  },
];

// Two traits, or two counts, are alike if the smaller is at least this share of the larger.
const ALIKE = 0.9;

/**
 * The flip that stands for all those that barely differ from this one. `roots` are those whose flips are distinct,
 * strongest first. Flipping them all only mirrors the source, so the first is never flipped.
 */
export function grouped(flipped, roots) {
  const isMirrored = flipped.includes(roots[0]);
  return roots.filter((root) => flipped.includes(root) !== isMirrored).sort((a, b) => a - b);
}

export const areTwins = (a, b, roots) => same(grouped(a, roots), grouped(b, roots));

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

/** A layout counts for a source only if it meets, and has not come to follow another. */
export const succeeds = (source) => Boolean(source.result?.meets) && !source.has_strayed;

/** Best first. Those that have no layout yet stay in their order, at the end. */
export function ranked(sources) {
  const tried = sources.filter((each) => each.rank).sort((a, b) => Number(outranks(b, a)) - Number(outranks(a, b)));
  return [...tried, ...sources.filter((each) => !each.rank)];
}

/** The flips that are pinned until the user chooses: the best few, and no miss while two others meet. */
export function bestPins(sources) {
  const [all, good] = [ranked(sources), ranked(sources).filter(succeeds)];
  return (good.length > 1 ? good : all).slice(0, FIRST_PINS).map((each) => each.flipped);
}

/** The best layout that any job has found for each flip, so that no job's fresh start sets one back. */
export class Layouts {
  #recipe = null;
  #byFlip = new Map();

  learn(recipe, columns) {
    if (!same(recipe, this.#recipe)) [this.#recipe, this.#byFlip] = [recipe, new Map()];
    const effort = (column) => column.runs.length + Number(column.is_final);
    for (const column of columns) {
      const known = this.of(recipe, column.flipped);
      if (!known || effort(column) > effort(known)) this.#byFlip.set(names(column.flipped), column);
    }
  }

  of(recipe, flipped) {
    return same(recipe, this.#recipe) ? this.#byFlip.get(names(flipped)) : undefined;
  }
}

/** Whether each separate search of one source beat each of another's. A taper has none, and no scatter. */
const isClearlyBetter = (a, b) => a.runs.every((own) => b.runs.every((other) => outranks(own, other)));

/** A guess at why a source beats the runner-up, worded as one. */
function reason(best, rival, name) {
  const trait = TRAITS.find(({ of }) => of(best) < ALIKE * of(rival));
  return trait ? `, most likely since ${trait.words(trait.of(best), trait.of(rival))} for ${name})` : "";
}

/**
 * One sentence that names the best of the sources, and why. `nameOf` gives what a source is called on the page.
 * With a given count, they compete on margin.
 */
export function bestInWords(sources, roots, nameOf, { elements = 0 } = {}) {
  const [best, ...others] = ranked(sources);
  if (!succeeds(best)) return `No source gives a layout that meets; ${nameOf(best)} comes nearest.`;
  const rivals = others.filter((each) => each.rank && !areTwins(each.flipped, best.flipped, roots));
  const [close] = rivals.filter(succeeds);
  const { result } = best;
  const figure = elements
    ? `the most margin, ${result.beams[0].margin_db.toFixed(2)} dB`
    : `the fewest elements, ${result.elements}`;
  const claim = close ? `it has ${figure}` : "only its layout meets";
  const isNear = close && result.elements >= ALIKE * close.result.elements;
  if (isNear && !(outranks(best, close) && isClearlyBetter(best, close)))
    return `${nameOf(best)} is the best, since ${claim}, but ${nameOf(close)} is so close that luck may have decided.`;
  return `${nameOf(best)} is the best: ${claim}${rivals.length ? reason(best, rivals[0], nameOf(rivals[0])) : ""}.`;
}

/** What it would cost to take a column's layout in place of Design's, or "". */
export function costOfUse(result, designs) {
  if (!designs?.meets) return "";
  if (!result.meets) return "Using it would lose a layout that meets.";
  const more = result.elements - designs.elements;
  return more > 0 ? `${more} more than Design has.` : "";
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
