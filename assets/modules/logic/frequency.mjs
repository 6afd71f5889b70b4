// A change of frequency. What stays fixed is what is on show: millimetres, or else wavelengths.
import { KINDS } from "./field-kinds.mjs";
import { isMetric, Ruler, times, withLengths } from "./lengths.mjs";

const KIND_OF = { keep_out_wl: "bands", common_range_wl: "band" };

/**
 * @param {import("./types.d.ts").WorkDocument} document Changed in place.
 * @param {any} frequency
 * @param {{keepsLayout?: boolean}} page Whether the layout is judged again, and not only the start of a search.
 */
export function setFrequency(document, frequency, { keepsLayout = false } = {}) {
  const { design, view } = document;
  // A mistyped frequency leaves the lengths as they were at the last good one.
  const before = design.frequency_ghz > 0 ? design.frequency_ghz : view.lengths_at_ghz;
  view.lengths_at_ghz = before;
  design.frequency_ghz = frequency;
  if (frequency === undefined) for (const name of ["frequency_ghz", "show_lengths_in"]) delete design[name];
  if (!(frequency > 0)) return;
  if (design.show_lengths_in === "mm" && before && before !== frequency) {
    const scaled = (value) => withLengths(value, (length) => times(length, frequency / before));
    for (const name of ["design", "tolerances"]) document[name] = scaled(document[name]);
    delete document.compare.radius_wl;
    const { source, ...layout } = scaled(document.layout ?? document.onward?.start ?? {});
    const start = layout.amplitude ? layout : null;
    const isKept = keepsLayout && document.layout;
    Object.assign(document, { layout: isKept ? start : null, found: null, onward: { effort: "quick", start } });
  }
  // Metric lengths that were typed before there was a frequency can now be read.
  let wasWaiting = false;
  const read = (length, name) => {
    if (typeof length !== "string" || !isMetric(length)) return length;
    wasWaiting = true;
    return KINDS[KIND_OF[name] ?? "length"].parse(length, new Ruler(document.design));
  };
  for (const name of ["design", "tolerances", "compare"]) document[name] = withLengths(document[name], read);
  if (wasWaiting) document.design.show_lengths_in = "mm";
}
