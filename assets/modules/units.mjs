// The switch between wavelengths and millimetres, and the notes on lengths.
import { conditions, page, painters, session, setters, workspace } from "./app.mjs";
import { $$ } from "./dom.mjs";
import { feedsOf } from "./logic/design.mjs";
import { setFrequency } from "./logic/frequency.mjs";

conditions.unit = () => (workspace.ruler.mmPerWl ? "mm" : "wl");

Object.assign(setters, {
  "?unit": (unit) => workspace.put("design.show_lengths_in", unit === "mm" ? unit : undefined),
  "design.frequency_ghz": (frequency, document) =>
    setFrequency(document, frequency, { keepsLayout: Boolean(page().keptLayout) }),
});

/** The diameter of the element in use. Until a layout picks one of several feeds, it is that of the largest. */
function elementWidth(design) {
  if (!session.stale) return session.shown.result.element_diameter_wl ?? 0;
  return Math.max(0, ...(design.feeds ?? [design.element]).map((each) => Number(each?.diameter_wl) || 0));
}

function notes({ design }, ruler) {
  const { aperture_radius_wl: radius, min_spacing_wl: spacing = 0 } = design;
  const width = elementWidth(design);
  const isOneSize = !design.feeds || (!session.stale && feedsOf(session.shown.layout).length === 1);
  const horns = !isOneSize ? " the largest horns" : " the horns";
  return {
    "#what-stays": `If the frequency changes, sizes in ${ruler.unit} stay`,
    "#spacing-in-force": width > spacing && isOneSize ? `${ruler.text(width)} is in force, or horns would overlap` : "",
    "#size-across": radius > 0 ? `To the centres; ${ruler.text(2 * radius + width)} across${width ? horns : ""}` : "",
  };
}

painters.push(() => {
  const { document, ruler } = workspace;
  if (!document.design) return;
  for (const unit of $$(".entry:is(.length, .band, .bands, .strips) + .unit")) unit.textContent = ruler.unit;
  for (const [selector, text] of Object.entries(notes(document, ruler)))
    for (const note of $$(selector)) note.textContent = text;
});
