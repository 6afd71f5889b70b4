// The comparison's list: every distinct source, best first, as two small curves and its count.
import { painters, run, session, workspace } from "../app.mjs";
import { $, fill, make } from "../dom.mjs";
import { LETTERS, names, succeeds } from "../logic/flips.mjs";
import { same } from "../logic/values.mjs";
import { svg } from "../plot-overlay.mjs";
import { family, isBeingSearched, isReady, sources, state } from "./compare.mjs";

const PRESET_WITH_MANY = "eight-flips";

/** Its values run from 0 at the foot to 1 at the top. */
function curve(values, name) {
  const points = values.map((value, at) => `${at},${(1 - value).toFixed(3)}`).join(" ");
  const frame = { class: name, viewBox: `0 -0.05 ${values.length - 1} 1.1`, preserveAspectRatio: "none" };
  return svg("svg", frame, svg("polyline", { points }));
}

function countInWords(source) {
  if (!source.result) return "…";
  if (!succeeds(source)) return source.is_final ? "Misses" : "None found";
  return state().elements ? `${source.result.beams[0].margin_db.toFixed(2)} dB` : `${source.result.elements} elements`;
}

/** All phases share one scale, so that a calm one looks calm. */
function tile(source, place, widestDeg) {
  const index = state().pins.findIndex((each) => same(each, source.flipped));
  const [least, most] = [Math.min(...source.phase_deg), Math.max(...source.phase_deg)];
  const phases = source.phase_deg.map((each) => 0.5 + (each - (least + most) / 2) / widestDeg);
  const traits = `amplitude range ${source.dynamic_range_db.toFixed(0)} dB; phase ${source.winding_turns.toFixed(1)} turns`;
  const look = {
    className: `tile series-${index}`,
    title: `Flipped roots: ${names(source.flipped)}; ${traits}`,
    ariaPressed: index >= 0,
    onclick: () => run("pin", source.flipped),
  };
  const count = make(
    "span",
    { className: !source.is_final ? "" : succeeds(source) ? "meets" : "misses" },
    countInWords(source),
  );
  const head = make("span", {}, make("span", {}, `${place + 1}.`), count, make("strong", {}, LETTERS[index] ?? " "));
  return make("button", look, head, curve(source.amplitude, "amplitude"), curve(phases, "phase"));
}

/** What else bears on the choice. */
function remarks() {
  const { rows, distinct } = family.value;
  const line = (text, action, onclick) => make("p", {}, `${text} `, make("button", { onclick }, action));
  const lines = [];
  if (Number(distinct) > rows.length)
    lines.push(make("p", {}, `These are a varied ${rows.length} of ${distinct} sources.`));
  if (rows.length === 1)
    lines.push(
      line("A wider beam has more.", "Open a preset with eight sources", () => run("preset", PRESET_WITH_MANY)),
    );
  const counts = sources()
    .filter(succeeds)
    .map((each) => each.result.elements);
  const own = !session.stale && session.shown.result;
  if (own?.meets && !state().elements && !sources().some(isBeingSearched) && own.elements < Math.min(...counts)) {
    const text = `The Design page, which keeps to no one source, has found ${own.elements} elements.`;
    lines.push(make("p", {}, `${text} If only the count matters, build that.`));
  }
  return lines;
}

painters.push(() => {
  const host = $("#equivalents");
  if (!host || !workspace.document.design) return;
  const radius = $("[name='compare.radius_wl']");
  if (radius) radius.placeholder = workspace.ruler.number(workspace.physics.aperture_radius_wl ?? 0, 4);
  $("#compare-page").classList.toggle("behind", !isReady());
  if (!isReady()) return;
  const all = sources();
  const widestDeg = Math.max(1, ...all.map((each) => each.phase_span_deg));
  const tiles = make("div", { className: "tiles" }, ...all.map((each, place) => tile(each, place, widestDeg)));
  fill(host, make("div", {}, tiles, ...remarks()));
});
