// The switch between wavelengths and millimetres, and the notes on lengths.
import { conditions, page, painters, setters, workspace } from "./app.mjs";
import { $$ } from "./dom.mjs";
import { elementOf } from "./logic/design.mjs";
import { setFrequency } from "./logic/frequency.mjs";

conditions.unit = () => (workspace.ruler.mmPerWl ? "mm" : "wl");

Object.assign(setters, {
  "?unit": (unit) => workspace.put("design.show_lengths_in", unit === "mm" ? unit : undefined),
  "design.frequency_ghz": (frequency, document) =>
    setFrequency(document, frequency, { keepsLayout: Boolean(page().keptLayout) }),
});

function notes({ design, layout }, ruler) {
  const [{ aperture_radius_wl: radius, min_spacing_wl: spacing = 0 }, element] = [design, elementOf(design, layout)];
  const width = element?.diameter_wl > 0 ? element.diameter_wl : 0;
  return {
    "#what-stays": `If the frequency changes, sizes in ${ruler.unit} stay`,
    "#spacing-in-force": width > spacing ? `${ruler.text(width)} is in force, or horns would overlap` : "",
    "#size-across":
      radius > 0 ? `To the centres; ${ruler.text(2 * radius + width)} across${width ? " the horns" : ""}` : "",
  };
}

painters.push(() => {
  const { document, ruler } = workspace;
  if (!document.design) return;
  for (const unit of $$(".entry:is(.length, .band, .bands, .strips) + .unit")) unit.textContent = ruler.unit;
  for (const [selector, text] of Object.entries(notes(document, ruler)))
    for (const note of $$(selector)) note.textContent = text;
});
