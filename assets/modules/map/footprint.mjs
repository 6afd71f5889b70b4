// What the map has from the server: the countries, and the contours of the layout on show.
import { conditions, paint, painters, session, setters, workspace } from "../app.mjs";
import { $, notify } from "../dom.mjs";
import { View } from "../logic/earth.mjs";
import { idleBeam, isInside, levelTowards } from "../logic/regions.mjs";
import { canonical } from "../logic/values.mjs";
import { call } from "../server.mjs";

// The core gives this C/I where no other beam has the colour.
const NO_RIVAL_DB = 60;

/** The newest answer of one of the server's actions. Until the next one comes, the last one stays. */
class Latest {
  value = null;
  /** The question that `value` answers. */
  of = null;
  #asked = "null";
  #isUnderWay = false;

  constructor(action) {
    this.action = action;
  }

  get isCurrent() {
    return canonical(this.of) === this.#asked;
  }

  want(question) {
    this.#asked = canonical(question);
    if (question === null) Object.assign(this, { value: null, of: null });
    else if (!this.#isUnderWay && !this.isCurrent) this.#ask();
  }

  /** One at a time, since a search may find layouts faster than they are drawn. */
  async #ask() {
    const question = JSON.parse(this.#asked);
    this.#isUnderWay = true;
    const value = await call(this.action, question).catch((error) => void notify(error.message, { fault: true }));
    this.#isUnderWay = false;
    Object.assign(this, { value, of: question });
    this.want(JSON.parse(this.#asked));
    paint();
  }
}

export const atlas = new Latest("countries");
export const footprint = new Latest("footprint");
export const overview = new Latest("overview");
/** The one of those two that the map shows, and its levels. */
export const levelSource = () => (conditions.shown() === "beam" ? footprint : overview);
export const levels = () =>
  conditions.shown() === "beam" ? footprint.value : overview.value?.[String(conditions.shown())];

conditions["has-power"] = () => workspace.document.design.amplifier?.power_w > 0;
conditions["shows-power"] = () => conditions["has-power"]() && conditions.shown() !== "ci";
conditions.quantity = () => {
  const isInEirp = workspace.beam.regions?.some((region) => "min_eirp_dbw" in region);
  return workspace.document.map.quantity ?? (isInEirp ? "eirp" : "gain");
};
setters["?quantity"] = (quantity, { map }) => (map.quantity = quantity);

// Each better layout of a search is painted, and so has its contours asked for.
painters.push(() => {
  if (!$("#map") || workspace.active !== "map" || !workspace.document.design) return;
  const [{ shown }, { design, view }] = [session, workspace.document];
  atlas.want({});
  const question = shown && { design: shown.design, layout: shown.layout, as_eirp: conditions.quantity() === "eirp" };
  const hasBeam = shown && view.beam < shown.design.beams.length && idleBeam(design) !== view.beam;
  const isOfOne = conditions.shown() === "beam";
  footprint.want(hasBeam && isOfOne ? { ...question, beam: view.beam } : null);
  overview.want(!isOfOne && shown?.design.beams.some((beam) => beam.colour) ? question : null);
});

export const countryAt = (place) => atlas.value?.countries.find(({ rings }) => isInside(rings, place))?.name;

/** Such as "EIRP 61.2 dBW"; empty where there is none. */
export function levelInWords(place) {
  if (!levels()) return "";
  const { grid, quantity, unit } = levels();
  const view = new View(levelSource().of.design.orbit);
  if (typeof grid.hundredths === "string")
    grid.hundredths = new Int16Array(Uint8Array.from(atob(grid.hundredths), (each) => each.charCodeAt(0)).buffer);
  const level = view.sees(place) ? levelTowards(grid, view.uv(place)) : undefined;
  if (quantity === "C/I" && level >= NO_RIVAL_DB) return "no rival";
  return level === undefined ? "" : `${quantity} ${level.toFixed(1).replace("-", "\u2212")} ${unit}`;
}
