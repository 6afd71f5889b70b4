// The map page.
import { actions, conditions, pages, workspace } from "../app.mjs";
import { HORN_EFFICIENCY_PERCENT } from "../logic/design.mjs";
import "../map/editor.mjs";

const design = () => workspace.document.design;

/** An array that suits a country from the geostationary orbit, with nothing to serve yet. @returns {any} */
const blankDesign = () => ({
  format: "crisa-design",
  version: 1,
  aperture_radius_wl: 40,
  min_spacing_wl: 0.5,
  element: { kind: "circular", diameter_wl: 3, efficiency_percent: HORN_EFFICIENCY_PERCENT },
  geometry: { kind: "free" },
  orbit: { longitude_deg: 0 },
  amplifier: { power_w: 2 },
  beams: [{ regions: [] }],
});

pages["/map"] = {
  kind: "map",
  preset: "conus",
  jobs: ["array", "tradeoff", "budget", "remedies", "horns"],
  blank() {
    workspace.open({ design: blankDesign() });
    workspace.edit(({ map }) => Object.assign(map, { aim_follows: true, slot_follows: true, role: "serve" }));
  },
};

Object.assign(conditions, {
  "on-earth": () => workspace.active === "map",
  "off-earth": () => workspace.active !== "map",
});

actions["add-map-beam"] = () => actions["append-beam"]({ name: `Beam ${design().beams.length + 1}`, regions: [] });
