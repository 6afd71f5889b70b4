// The heading of each pinned source's column: its one count, and what can be done with it.
import { painters, run, session, workspace } from "../app.mjs";
import { $, fill, make } from "../dom.mjs";
import { areTwins, costOfUse, LETTERS, names, succeeds, whyMisses } from "../logic/flips.mjs";
import { column, family, isBeingSearched, isReady, state } from "./compare.mjs";

// A layout that ends within this share of its source's radius has plainly left the faint rim out.
const LITTLE_OF_IT = 0.8;

const button = (text, ariaLabel, onclick, properties = {}) =>
  make("button", { ariaLabel, onclick, ...properties }, text);

function remark(index) {
  const [shown, { pins }] = [column(index), state()];
  const twin = pins.findIndex((each) => areTwins(each, pins[index], family.value.distinct_roots));
  if (twin < index) return `Much the same source as ${LETTERS[twin]}, or its mirror image in phase.`;
  if (shown?.has_strayed) return "This layout has come to follow another flip more closely.";
  if (!shown || isBeingSearched(shown)) return "";
  if (!shown.result.meets) return whyMisses(shown, /** @type {any} */ ({ ...state(), ...family.value }));
  const [own, whole] = [shown.result.radius_wl, state().radius_wl ?? workspace.physics.aperture_radius_wl];
  return own < LITTLE_OF_IT * whole ? `Its layout ends at ${workspace.ruler.text(own)}.` : "";
}

function countInWords(shown) {
  if (!shown) return "Searching…";
  const { elements, beams } = shown.result;
  if (isBeingSearched(shown)) return succeeds(shown) ? `So far: ${elements} elements…` : "Searching…";
  if (!succeeds(shown)) return `Misses, with ${elements} elements`;
  return `Meets: ${elements} elements${state().elements ? `, ${beams[0].margin_db.toFixed(2)} dB` : ""}`;
}

function heading(flipped, index) {
  const [letter, shown, isTrial] = [LETTERS[index], column(index), index === state().trial];
  const retype = ({ target }) => {
    const typed = (target.value.match(/\d+/g) ?? []).map((text) => text - 1);
    const roots = [...new Set(typed)].filter((root) => root >= 0 && root < family.value.roots).sort((a, b) => a - b);
    run("set-flips", index, roots);
    target.value = names(roots);
  };
  const selected = {
    ariaPressed: index === state().active,
    className: "letter",
    title: "The verdict and the exports are of the selected column",
  };
  const isOver = shown && !isBeingSearched(shown);
  const cost = isOver ? costOfUse(shown.result, session.stale ? null : session.shown.result) : "";
  return make(
    "div",
    { className: `pin series-${index}${isTrial ? " trial" : ""}` },
    make(
      "div",
      {},
      button(letter, `Select ${letter}`, () => run("select-column", index), selected),
      make("p", { className: isOver ? (succeeds(shown) ? "meets" : "misses") : "" }, countInWords(shown)),
      button("×", `Unpin ${letter}`, () => run("unpin", index)),
    ),
    make(
      "div",
      {},
      ...(isTrial ? [button("Pin", `Pin ${letter}`, () => run("pin-trial"), { className: "primary" })] : []),
      button("Export", `Export ${letter} as CSV`, () => run("export-column", index)),
      button("Use in design", `Use in design: ${letter}`, () => run("adopt-column", index)),
    ),
    make(
      "div",
      {},
      make(
        "label",
        { className: "flipped" },
        "Flipped roots ",
        make("input", { value: names(flipped), onchange: retype }),
      ),
    ),
    make("small", { className: "cost" }, cost),
    make("small", {}, remark(index)),
  );
}

painters.push(() => {
  const host = $("#pins");
  if (!host || !workspace.document.design || !isReady()) return;
  fill(host, make("div", {}, ...state().pins.map(heading)));
  $("#compare-page").style.setProperty("--pins-height", `${host.offsetHeight}px`);
});
