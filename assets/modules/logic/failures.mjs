// The failed elements of a built array: those that no beam drives.

/** The number by which files and tables name each element. */
export const numbersOf = (layout) => layout.number ?? layout.x_wl.map((_, index) => index + 1);

const hasFailed = (layout, index) => layout.amplitude.every((beam) => beam[index] === 0);

export const failedIn = (layout) => numbersOf(layout).filter((_, index) => hasFailed(layout, index));

/**
 * The layout in which just the elements of these numbers have failed. One that works again is fully driven.
 * Throws an error for the user if that cannot be.
 * @param {(number | string)[]} named
 */
export function withFailed(layout, named) {
  if (!layout?.x_wl) throw new Error("The elements are not numbered yet; wait for the new phases.");
  const [numbers, failed] = [numbersOf(layout), named.map(Number)];
  const unknown = named.find((each) => !numbers.includes(Number(each)));
  if (unknown !== undefined) throw new Error(`There is no element ${unknown}; give numbers from the Table tab.`);
  const amplitude = layout.amplitude.map((beam) => {
    const full = Math.max(...beam);
    return beam.map((own, index) => (failed.includes(numbers[index]) ? 0 : hasFailed(layout, index) ? full : own));
  });
  if (!amplitude.every((beam) => beam.some(Boolean))) throw new Error("That leaves no element; keep at least one.");
  return { ...layout, amplitude };
}
