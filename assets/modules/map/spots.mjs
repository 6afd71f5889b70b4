// Spots that are on at once: covering an area with them, and adding one.
import { actions, conditions, run, setters, workspace } from "../app.mjs";
import { $, notify } from "../dom.mjs";
import { centreOf, freestColour, isServed, isSpot, viewFromAbove } from "../logic/regions.mjs";
import { inPageTerms } from "../logic/words.mjs";
import { call } from "../server.mjs";

const design = () => workspace.document.design;

Object.assign(conditions, {
  payload: () => design().beams.some((beam) => beam.colour),
  spot: () => Boolean(isSpot(workspace.beam)),
  // A spot that is added as a beam takes the width of the selected one.
  "adds-beam": () => workspace.document.map.role === "serve" && isSpot(workspace.beam),
  "sizes-spot": () => workspace.document.map.tool === "spot" && !conditions["adds-beam"](),
  together: () => workspace.document.map.together ?? true,
  "fit-array": () => conditions.moves() && (workspace.document.map.cover?.fit_array ?? true),
  shown: () => (conditions.payload() ? (workspace.document.map.shown ?? "ci") : "beam"),
});
for (const [name, path] of [
  ["together", "map.together"],
  ["fit-array", "map.cover.fit_array"],
  ["shown", "map.shown"],
])
  setters[`?${name}`] = (value) => workspace.put(path, value);

/** Spots are laid afresh over what they were first laid over. Failing that, they cover their own centres. */
function toCover() {
  const { beams } = design();
  if (!beams.every(isSpot)) return beams.filter((beam) => beam.regions?.some(isServed));
  const spared = beams[0].regions.filter((region) => !isServed(region));
  const cores = beams.map(({ regions: [{ spot }] }) => ({
    regions: [{ spot: { ...spot, width_deg: spot.width_deg / 2 }, min_gain_dbi: 0 }, ...spared],
  }));
  const { covered } = workspace.document.map;
  return covered ? [{ regions: [...covered, ...spared] }] : cores;
}

/** A new beam like the selected spot, in the colour that interferes least. */
export function addSpotBeam(place) {
  const { beams, orbit } = design();
  const beam = structuredClone(workspace.beam);
  const numbers = beams.map((each) => Number(each.name?.match(/^Spot (\d+)$/)?.[1] ?? 0));
  const name = `Spot ${Math.max(beams.length, ...numbers) + 1}`;
  Object.assign(beam.regions[0], { name, spot: { ...beam.regions[0].spot, centre_deg: place } });
  return run("append-beam", { ...beam, name, colour: freestColour(beams, viewFromAbove(orbit), place) });
}

Object.assign(actions, {
  "ask-cover"() {
    if (!toCover().length) throw new Error("Pick a country or draw a region first; the spots then cover it.");
    $("[data-fault=cover]").textContent = "";
    $("#cover-dialog").showModal();
  },

  async cover(_, button) {
    const beams = toCover();
    const asked = { ...workspace.document.map.cover, fit_array: conditions["fit-array"]() };
    try {
      const { design: covered } = await call("cover", { ...asked, design: { ...design(), beams } });
      workspace.edit((document) => {
        if (!design().beams.every(isSpot))
          document.map.covered = beams.flatMap((beam) => beam.regions.filter(isServed));
        document.design = covered;
        if (document.map.aim_follows && conditions.moves()) covered.orbit.aim_deg = centreOf(covered);
        // The last layout was for other beams, and is no start for these.
        if (conditions.moves()) Object.assign(document, { layout: null, found: null, onward: { effort: "quick" } });
        Object.assign(document.view, { beam: 0, holds_across: undefined });
        Object.assign(document.map, { selected: undefined, tool: "pick", fit: undefined, shown: undefined });
        document.map.framing++;
      });
      button.closest("dialog").close();
      notify(`${covered.beams.length} spots cover it. Click one to see its rivals, or to move it.`);
    } catch (error) {
      $("[data-fault=cover]").textContent = inPageTerms(
        { text: error.message, refusal: error.refusal },
        workspace.ruler,
      );
    }
  },
});
