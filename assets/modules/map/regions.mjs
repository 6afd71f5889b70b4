// The list of a beam's regions, the ways to add one, and the satellite's slot and aim.
import { actions, conditions, painters, run, session, setters, workspace } from "../app.mjs";
import { $, fill, make, notify } from "../dom.mjs";
import { callAndAsk, chooseFile, MOST_MB, readFile } from "../files.mjs";
import { KINDS, withoutUnit } from "../logic/field-kinds.mjs";
import {
  centreOf,
  isServed,
  isSpot,
  LEVELS,
  levelAs,
  levelsOf,
  shareLevels,
  titleOf,
  USUAL_ISOLATION_DB,
} from "../logic/regions.mjs";
import { same } from "../logic/values.mjs";
import { call } from "../server.mjs";
import { atlas } from "./footprint.mjs";

const EMPTY = "No regions yet. Click a country on the map, or type its name above the map.";
const ROLE_HELP = "An isolation is measured down from the least gain in the served regions";
const GAP_HELP = "Whatever lies nearer to a served region, as the satellite sees it, is left out";
const CI_HELP = "This beam's gain over the summed gains of the other beams of its colour";
// Until there is a layout, an EIRP is worked out for so many elements.
const USUAL_ELEMENTS = 100;
// The rest of the Earth starts this many beamwidths of the whole aperture away.
const REST_BEAMWIDTHS = 2.2;

const design = () => workspace.document.design;
const regions = () => workspace.beam.regions ?? [];

export const selectRegion = (index) => workspace.edit(({ map }) => (map.selected = index));

/** An edit of the selected beam's regions. Spots that are edited together all take any change to its levels. */
const editLevels = (change) =>
  workspace.edit((document) => {
    const { beam } = workspace;
    const asked = () => (beam.regions ?? []).map(({ name, spot, ...levels }) => levels);
    const before = structuredClone(asked());
    change(document);
    if (isSpot(beam) && conditions.together() && !same(before, asked())) shareLevels(design().beams, beam);
  });

/**
 * An edit after which an aim that the user has not placed goes to the middle of the coverage.
 * A built array stays aimed as it is.
 */
const editCoverage = (change) =>
  editLevels((document) => {
    change(document);
    // An aim was placed for a coverage, and ends with the last of it.
    if (!document.design.beams.some((beam) => beam.regions?.some(isServed))) document.map.aim_follows = true;
    if (document.map.aim_follows && !document.options.hold_positions)
      workspace.put("design.orbit.aim_deg", centreOf(document.design));
  });

function setAim(aim, document) {
  document.map.aim_follows = aim === undefined;
  workspace.put("design.orbit.aim_deg", aim ?? centreOf(document.design));
}

function setLongitude(longitude, document) {
  document.map.slot_follows = false;
  workspace.put("design.orbit.longitude_deg", longitude);
}

Object.assign(setters, { "design.orbit.aim_deg": setAim, "design.orbit.longitude_deg": setLongitude });

export const moveAim = (aim) => workspace.edit((document) => setAim(aim, document));
export const moveSlot = ([longitude, latitude]) =>
  workspace.edit((document) => {
    setLongitude(longitude, document);
    workspace.put("design.orbit.latitude_deg", latitude || undefined);
  });

/** What a new region must suit. The first of a beam is always served. */
function setting() {
  const [{ orbit, aperture_radius_wl }, { role, slot_follows: follows }] = [design(), workspace.document.map];
  const isFirst = !regions().some(isServed);
  const mayMove = Boolean(follows) && !workspace.document.options.hold_positions;
  const moves_slot = mayMove && design().beams.every((beam) => !beam.regions?.length);
  return { orbit, aperture_radius_wl, is_served: isFirst || role === "serve", moves_slot };
}

/** A further served region asks for what the first does. */
function firstLevel(isToServe, gainDbi) {
  if (!isToServe) return { isolation_db: USUAL_ISOLATION_DB };
  const first = regions().find(isServed);
  const name = first && levelsOf(first)[0];
  return first ? { [name]: first[name] } : { min_gain_dbi: gainDbi };
}

/**
 * {gap_deg, note} for a region that is to be isolated from the served ones among `others`.
 * It is empty while the design has a fault, which the verdict names.
 */
function firstGap(region, others) {
  if (!("isolation_db" in region) || "beyond_deg" in region || "gap_deg" in region) return {};
  const beams = [{ regions: [...others.filter(isServed), region] }];
  return call("first-gap", { design: { ...design(), beams } }).catch(() => ({}));
}

async function addRegion(ask, otherName = "") {
  const asked = setting();
  if (asked.is_served && isSpot(workspace.beam))
    throw new Error("Spots cover this map. Add one with the Spot tool, or choose to isolate.");
  notify("");
  const { regions: drawn, gain_dbi: gainDbi, longitude_deg: longitude, note } = await ask(asked);
  const [{ polygons, places }] = drawn;
  const known = regions().findIndex((each) => same([each.polygons, each.places], [polygons, places]));
  if (known >= 0 && drawn.length === 1) return selectRegion(known);
  const added = [];
  const notes = new Set([note]);
  for (const region of drawn) {
    const level = levelsOf(region).length ? {} : firstLevel(asked.is_served, gainDbi);
    const named = { ...region, name: region.name || otherName, ...level };
    const { note: ofGap, ...gap } = await firstGap(named, regions());
    added.push({ ...named, ...gap });
    notes.add(ofGap);
  }
  const moved = longitude !== design().orbit.longitude_deg;
  editCoverage(({ map }) => {
    design().orbit.longitude_deg = longitude;
    workspace.beam.regions = [...regions(), ...added];
    Object.assign(map, { selected: regions().length - 1, tool: "pick" });
    if (!asked.place_deg) Object.assign(map, { fit: undefined, framing: map.framing + 1 });
  });
  notify([moved && "The satellite moved to its longitude.", ...notes].filter(Boolean).join(" "));
}

Object.assign(actions, {
  "add-country": (name, place_deg) => addRegion((asked) => call("country", Object.assign(asked, { name, place_deg }))),
  "add-spot": (place_deg) =>
    addRegion((asked) =>
      call("spot", Object.assign(asked, { place_deg, width_deg: workspace.document.map.spot_deg, moves_slot: false })),
    ),
  "add-outline": (points) =>
    addRegion((asked) =>
      callAndAsk("outline", Object.assign(asked, { points, place_deg: points[0], moves_slot: false }), "Your drawing"),
    ),
  async "load-region"() {
    const file = await chooseFile("", MOST_MB.map);
    await addRegion((asked) => readFile("region", file, asked), file.name.replace(/\.\w+$/, "").slice(0, 200));
  },
  "add-rest"() {
    if (!regions().some(isServed))
      throw new Error("Add a region to serve first; the rest is all that lies away from it.");
    const beamwidthDeg = 90 / Math.PI / design().aperture_radius_wl || 1;
    const beyond_deg = Number((REST_BEAMWIDTHS * beamwidthDeg).toPrecision(2));
    editLevels(() => regions().push({ name: "The rest of the Earth", beyond_deg, isolation_db: 18 }));
  },
  "remove-region"(index) {
    if (index === 0 && isSpot(workspace.beam) && conditions.several()) return run("remove-beam");
    editCoverage(({ map }) => {
      regions().splice(index, 1);
      if (!regions().some(isServed)) delete workspace.beam.colour;
      map.selected = undefined;
    });
  },
});

function beamLevels() {
  const result = session.shown?.result;
  const powerW = Number(design().amplifier?.power_w) || 1;
  return {
    edgeDbi: result?.beams[workspace.document.view.beam]?.min_gain_dbi ?? undefined,
    toEirpDb: 10 * Math.log10((result?.elements ?? USUAL_ELEMENTS) * powerW),
  };
}

/** Text that is no number is kept as it is, and the server names it. */
const numberInput = (value, unit, ariaLabel, set) =>
  make("input", {
    value: value ?? "",
    ariaLabel,
    ariaInvalid: String(typeof value === "string"),
    className: "level",
    onchange: ({ target }) => editLevels(() => set(KINDS.number.parse(withoutUnit(target.value, unit)))),
  });

const line = (words, title, input, unit) =>
  make("div", { className: "line" }, make("span", { title }, words), input, make("small", {}, unit));

function levelLine(index, name) {
  const region = regions()[index];
  const title = titleOf(region, index);
  const setRole = async ({ target: { value: to } }) => {
    const { [name]: level, ...changed } = regions()[index];
    if (to) changed[to] = to === name ? level : levelAs(to, name, level, beamLevels());
    delete changed[isServed(changed) ? "gap_deg" : "min_ci_db"];
    const gap = firstGap(changed, regions().toSpliced(index, 1));
    const { note, ...found } = gap instanceof Promise ? await gap : gap;
    editCoverage(() => (regions()[index] = { ...changed, ...found }));
    if (note) notify(note);
  };
  const roles = Object.entries(LEVELS).map(([value, [words]]) => {
    const isBarred =
      value !== name && (value in region || (region.beyond_deg !== undefined && value.startsWith("min")));
    return make("option", { value, disabled: isBarred }, words);
  });
  const none = levelsOf(region).length > 1 ? [make("option", { value: "" }, "No such level")] : [];
  const role = make(
    "select",
    { title: ROLE_HELP, ariaLabel: `Role of ${title}`, onchange: setRole },
    ...roles,
    ...none,
  );
  role.value = name;
  const level = numberInput(
    region[name],
    LEVELS[name][1],
    `Level of ${title}`,
    (value) => (regions()[index][name] = value),
  );
  return make("div", { className: "line" }, role, level, make("small", {}, LEVELS[name][1]));
}

function regionBlock(region, index) {
  const title = titleOf(region, index);
  const rename = ({ target }) => workspace.edit(() => (regions()[index].name = target.value.trim()));
  const name = make("input", { value: region.name ?? "", placeholder: title, maxLength: 200, onchange: rename });
  name.ariaLabel = `Name of region ${index + 1}`;
  const ceiling = ["max_gain_dbi", "max_eirp_dbw"].find((each) => !(each in region));
  const addCeiling = () =>
    editLevels(
      () =>
        (regions()[index][ceiling] =
          levelAs(ceiling, ceiling, undefined, beamLevels()) + (isServed(region) ? USUAL_ISOLATION_DB + 3 : 0)),
    );
  const buttons = [
    make(
      "button",
      { title: "Add a ceiling", ariaLabel: `Add a ceiling to ${title}`, onclick: addCeiling, disabled: !ceiling },
      "+",
    ),
    make("button", { title: "Remove", ariaLabel: `Remove ${title}`, onclick: () => run("remove-region", index) }, "×"),
  ];
  const lines = levelsOf(region).map((each) => levelLine(index, each));
  if (!isServed(region)) {
    const field = "beyond_deg" in region ? "beyond_deg" : "gap_deg";
    const setGap = (value) => (regions()[index][field] = value);
    const gap = numberInput(region[field] ?? 0, "°", `Gap to ${title}`, setGap);
    lines.push(line("Gap from the coverage", GAP_HELP, gap, "°"));
  } else if (workspace.beam.colour || "min_ci_db" in region) {
    const setCi = (value) =>
      workspace.put(`design.beams.@.regions.${index}.min_ci_db`, value || value === 0 ? value : undefined);
    lines.push(line("C/I ≥", CI_HELP, numberInput(region.min_ci_db, "dB", `C/I of ${title}`, setCi), "dB"));
  }
  if (region.spot) {
    const setWidth = (value) => (regions()[index].spot.width_deg = value);
    lines.push(
      line("Width of this spot", "", numberInput(region.spot.width_deg, "°", `Width of ${title}`, setWidth), "°"),
    );
  }
  const className = `region ${isServed(region) ? "served" : "spared"}`;
  return make("div", { className }, make("div", { className: "line" }, name, ...buttons), ...lines);
}

/** An upper bound or a mask can come only from a design file, and is said to be there. */
function maskNote() {
  const { upper_db: upper, lower_db: lower } = workspace.beam;
  return upper
    ? [make("small", {}, `The design file also gives this beam ${lower ? "a mask" : "an upper bound"}.`)]
    : [];
}

function paintCountryName(host) {
  const add = ({ target }) => {
    if (target.value.trim()) run("add-country", target.value);
    target.value = "";
  };
  if (!host.firstChild) {
    const input = make("input", { placeholder: "Add a country…", ariaLabel: "Add a country", onchange: add });
    input.setAttribute("list", "country-names");
    host.append(input, make("datalist", { id: "country-names" }));
  }
  if (atlas.value && !host.lastChild.firstChild)
    host.lastChild.append(...atlas.value.countries.map(({ name }) => make("option", { value: name })));
}

painters.push(() => {
  const host = $("#regions");
  if (!host || !design()) return;
  paintCountryName($("#country-name"));
  const blocks = regions().length ? regions().map(regionBlock) : [make("small", {}, EMPTY)];
  fill(host, make("div", {}, ...blocks, ...maskNote()));
});
