// The frequency and its band, the switch between wavelengths and millimetres, and the size across the antenna.
import { conditions, page, painters, session, setters, workspace } from "./app.mjs";
import { $$, notify } from "./dom.mjs";
import { centreOfBand, endsText, percentToHold } from "./logic/band.mjs";
import { feedsOf, nounOf } from "./logic/design.mjs";
import { setFrequency } from "./logic/frequency.mjs";
import { isMetric } from "./logic/lengths.mjs";
import { radiusWithin, widthOf } from "./logic/size.mjs";
import { same } from "./logic/values.mjs";

const BAND = "design.conditions.band_percent";

/** An element that states no size is given one by its verdict. */
function greatestWidth(design) {
  const isJudged = session.shown && !design.feeds && same(session.shown.design.element, design.element);
  return widthOf(design) || (isJudged && session.shown.result.element_diameter_wl) || 0;
}

/** A size that cannot be read yet stays in its field. */
function setAcross(across, { design, view }) {
  const isRead = typeof across === "number" && across > greatestWidth(design);
  Object.assign(view, { holds_across: isRead, unread_across: typeof across === "string" ? across : undefined });
  if (isRead) design.aperture_radius_wl = radiusWithin(across, greatestWidth(design));
  else if (typeof across === "number")
    notify(`Size across must exceed one element, of ${workspace.ruler.text(greatestWidth(design))}; give more.`, {
      fault: true,
    });
}

function setCentre(frequency, document) {
  setFrequency(document, frequency, { keepsLayout: Boolean(page().keptLayout) });
  const typed = document.view.unread_across;
  if (!typed || Number.isNaN(workspace.ruler.parse(typed))) return;
  document.design.show_lengths_in = "mm";
  setAcross(workspace.ruler.parse(typed), document);
}

function setEnds(ends, document) {
  setCentre(centreOfBand(ends), document);
  workspace.put(BAND, percentToHold(ends, centreOfBand(ends)) || undefined);
}

Object.assign(conditions, {
  unit: () => (workspace.ruler.mmPerWl ? "mm" : "wl"),
  across_wl() {
    const { design, view } = workspace.document;
    const radius = design.aperture_radius_wl;
    return view.unread_across ?? (radius > 0 ? 2 * radius + greatestWidth(design) : undefined);
  },
});

Object.assign(setters, {
  "?unit": (unit) => workspace.put("design.show_lengths_in", unit === "mm" ? unit : undefined),
  "?across_wl": setAcross,
  "design.aperture_radius_wl"(radius, document) {
    setAcross(undefined, document);
    workspace.put("design.aperture_radius_wl", radius);
  },
  "design.frequency_ghz": (typed, document) => (Array.isArray(typed) ? setEnds : setCentre)(typed, document),
  [BAND]: (typed, document) => (Array.isArray(typed) ? setEnds(typed, document) : workspace.put(BAND, typed)),
  // A trial leaves the design's frequency where it is.
  "tolerances.band_percent"(typed, document) {
    const isEnds = Array.isArray(typed);
    if (isEnds && !workspace.ruler.frequencyGhz) setCentre(centreOfBand(typed), document);
    workspace.put("tolerances.band_percent", isEnds ? percentToHold(typed, workspace.ruler.frequencyGhz) : typed);
  },
});

function sizeNote({ design, view }) {
  const typed = view.unread_across;
  if (typed)
    return `Not in force yet: ${isMetric(typed) ? "fill in Frequency" : "give a length, in mm, cm, m, in or λ"}.`;
  const elements = design.feeds ? "the largest element" : `the ${nounOf([design.element])}`;
  return `Radius is to the centres. Size across includes ${elements}${view.holds_across ? ", and stays if they change" : ""}.`;
}

function spacingNote(design, ruler) {
  const isOneSize = !design.feeds || (!session.stale && feedsOf(session.shown.layout).length === 1);
  const width = session.stale ? widthOf(design) : (session.shown.result.element_diameter_wl ?? 0);
  return isOneSize && width > (design.min_spacing_wl ?? 0)
    ? `${ruler.text(width)} is in force, or elements would overlap`
    : "";
}

function bandNote({ conditions: { band_percent: percent = 0 } = {} }, { frequencyGhz }) {
  if (!frequencyGhz) return "A centre, or a band such as 17.7-20.2";
  return percent > 0 ? `The centre of the band ${endsText(percent, frequencyGhz)} GHz` : "";
}

painters.push(() => {
  const { document, ruler } = workspace;
  if (!document.design) return;
  const texts = {
    ".entry:is(.length, .band, .bands, .strips) + .unit": ruler.unit,
    ".entry.frequency-band + .unit": ruler.frequencyGhz ? "GHz" : "%",
    "#what-stays": `A new frequency keeps the sizes in ${ruler.unit}`,
    "#band-ends": bandNote(/** @type {any} */ (document.design), ruler),
    "#spacing-in-force": spacingNote(document.design, ruler),
    "#size-note": sizeNote(document),
  };
  for (const [selector, text] of Object.entries(texts)) for (const note of $$(selector)) note.textContent = text;
  for (const note of $$("#size-note")) note.classList.toggle("fault", Boolean(document.view.unread_across));
});
