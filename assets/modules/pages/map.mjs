// The map page.
import { actions, conditions, pages, session, setters, workspace } from "../app.mjs";
import { notify } from "../dom.mjs";
import { chooseFile, readFile } from "../files.mjs";
import { warnings } from "../map/footprint.mjs";
import "../map/editor.mjs";

const design = () => workspace.document.design;

/** An array that suits a country from the geostationary orbit, with nothing to serve yet. @returns {any} */
const blankDesign = () => ({
  format: "crisa-design",
  version: 1,
  aperture_radius_wl: 40,
  min_spacing_wl: 0.5,
  element: { kind: "circular", diameter_wl: 3 },
  geometry: { kind: "free" },
  orbit: { longitude_deg: 0 },
  amplifier: { power_w: 2 },
  beams: [{ regions: [] }],
});

pages["/map"] = {
  kind: "map",
  preset: "conus",
  jobs: ["array", "tradeoff", "budget", "remedies", "horns"],
  warnings: () => (warnings.isCurrent && warnings.value?.warnings) || [],
  blank() {
    workspace.open({ design: blankDesign() });
    workspace.edit(({ map }) => Object.assign(map, { aim_follows: true, slot_follows: true, role: "serve" }));
  },
};

Object.assign(conditions, {
  "on-earth": () => workspace.active === "map",
  "off-earth": () => workspace.active !== "map",
  hold: () => Boolean(workspace.document.options.hold_positions),
  moves: () => !conditions.hold(),
});

function hold(layout, document) {
  const onward = { effort: "quick", start: layout };
  Object.assign(document, { options: { method: "refined", hold_positions: true }, layout: null, found: null, onward });
}

setters["?hold"] = (isHeld, document) => {
  const layout = document.layout ?? document.onward?.start;
  if (!isHeld) delete document.options.hold_positions;
  else if (layout) hold(layout, document);
  else notify("There is no layout to hold yet; wait for one, or load one.", { fault: true });
};

Object.assign(actions, {
  async "load-held"() {
    const { layout, note } = await readFile("layout", await chooseFile());
    notify(`${note} Its positions are held.`.trim());
    session.jobs.array.want(null);
    workspace.edit((document) => hold(layout, document));
  },
  "add-map-beam": () => actions["append-beam"]({ name: `Beam ${design().beams.length + 1}`, regions: [] }),
});
