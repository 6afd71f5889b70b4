// The list of beams, each with its own verdict.
import { actions, conditions, painters, session, setters, workspace } from "./app.mjs";
import { $, fill, make } from "./dom.mjs";
import { MOST_BEAMS } from "./logic/design.mjs";
import { raised, topOf } from "./logic/mask-rules.mjs";
import { tintOf } from "./map/drawing.mjs";
import { call } from "./server.mjs";

const beams = () => workspace.document.design.beams;
const nameOf = (beam, index) => beam.name || `Beam ${index + 1}`;
const swatchOf = ({ colour = 0 }) => (colour > 0 ? `border-left: 6px solid ${tintOf(colour)}` : "");

function select(index) {
  workspace.document.view.beam = index;
  workspace.frame({ floor: true });
}

function append(beam) {
  if (beams().length >= MOST_BEAMS) throw new Error(`A design has at most ${MOST_BEAMS} beams; remove one first.`);
  workspace.edit(() => select(beams().push(beam) - 1));
}

conditions.several = () => workspace.document.design?.beams.length > 1;

conditions["level-unit"] = () => workspace.beam.density_unit ?? workspace.beam.level_unit ?? "db";
conditions["one-sided"] = () => !workspace.twoSided;
conditions["has-amplifier"] = () =>
  workspace.active === "map" || Object.keys(workspace.document.design.amplifier ?? {}).length > 0;

/** What takes the selected beam's bounds to dBi, so that they stay where they are against the pattern on show. */
function stepToDbi(beam, index) {
  const report = !session.stale && session.shown.result.beams[index];
  if (!report) return (Number(beam.min_directivity_dbi) || 0) - topOf(beam);
  const drawnOffsetDb = Math.max(report.mask_offset_db, report.coverage_offset_db);
  return Math.round(100 * (report.dbi_offset_db - drawnOffsetDb)) / 100;
}

setters["?level-unit"] = (unit, { view }) => {
  const { beam } = workspace;
  // Bounds that are called a density keep their numbers.
  if (unit === "dbi" || unit === "db")
    Object.assign(beam, raised(beam, unit === "dbi" ? stepToDbi(beam, view.beam) : -topOf(beam)));
  workspace.put("design.beams.@.density_unit", unit.startsWith("dBW") ? unit : undefined);
  workspace.put("design.beams.@.level_unit", unit === "dbi" ? unit : undefined);
  workspace.frame();
};

Object.assign(actions, {
  "append-beam": append,
  "add-beam": async () => append(await call("new-beam", { design: workspace.physics })),
  "copy-beam": () =>
    append({
      ...structuredClone(workspace.beam),
      name: `${nameOf(workspace.beam, workspace.document.view.beam)} copy`.slice(0, 200),
    }),
  "remove-beam": () =>
    workspace.edit(({ view }) => {
      beams().splice(view.beam, 1);
      select(Math.max(view.beam - 1, 0));
    }),
});

painters.push(() => {
  const host = $("#beams");
  if (!host || !workspace.document.design) return;
  const result = !session.stale && session.shown.result;
  const buttons = beams().map((beam, index) => {
    const report = result?.beams?.[index];
    const word = report?.meets ? "meets" : "misses";
    const verdict = make("span", { className: word }, report ? `${word}, ${report.margin_db.toFixed(2)} dB` : " ");
    const onclick = () => workspace.edit(() => select(index));
    return make(
      "button",
      { ariaPressed: index === workspace.document.view.beam, onclick, style: swatchOf(beam) },
      make(
        "span",
        {},
        nameOf(beam, index) === `Beam ${index + 1}` ? nameOf(beam, index) : `${index + 1}. ${beam.name}`,
      ),
      verdict,
    );
  });
  const scrolled = host.scrollTop;
  fill(host, make("div", {}, ...buttons));
  // A long list follows the selection, and otherwise stays where it was scrolled to.
  const { beam } = workspace.document.view;
  host.scrollTop = host.followed === beam ? scrolled : host.firstChild.children[beam].offsetTop - host.offsetTop - 24;
  host.followed = beam;
});
