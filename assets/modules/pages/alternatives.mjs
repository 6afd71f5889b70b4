// Keeping a design, and the page that lists and overlays the kept ones.
import { actions, conditions, page, pages, paint, painters, run, savedDesigns, session, workspace } from "../app.mjs";
import { $, fill, make, notify } from "../dom.mjs";
import { elementOf, feedsOf, framing, isLine, maskInBrief, nounOf } from "../logic/design.mjs";
import { Ruler } from "../logic/lengths.mjs";
import { regionsInBrief } from "../logic/regions.mjs";
import { STORAGE_KEY } from "../logic/saved-designs.mjs";
import { goHome } from "../navigation.mjs";
import { setStore } from "../server.mjs";

const LETTERS = "ABCD";
const EMPTY = "Nothing is kept yet. Keep the open design with its layout, to compare it here or return to it.";
const HEADS = [
  "Overlay",
  "Name",
  "Verdict",
  "Elements",
  "Margin (dB)",
  "Min. dir. (dBi)",
  "Radius",
  "Spacing",
  "Mask",
  "Conditions",
  "Actions",
];

/** The ids that are ticked. Until the user chooses, they are the newest. */
let ticked = null;

function overlaid() {
  const { entries } = savedDesigns;
  return ticked ? entries.filter(({ id }) => ticked.includes(id)) : entries.slice(-LETTERS.length);
}

const withMasks = () => overlaid().filter(({ design }) => design.beams[0].lower_db);

conditions["overlays-maps"] = () => overlaid().length > 0 && !withMasks().length;
conditions["overlays-masks"] = () => !conditions["overlays-maps"]();

/** The layout on show, once it has a verdict. */
function candidate() {
  const { document, settings } = workspace;
  const shown = page().onShow?.() ?? (session.stale ? null : { ...session.shown, design: document.design, settings });
  if (!shown) throw new Error("There is no layout for this design yet; wait for one, or mend the design.");
  return shown;
}

pages["/alternatives"] = {
  jobs: ["array"],
  sync() {
    const shown = overlaid();
    setStore(
      "overlaid",
      shown.map(({ design, layout }) => ({ design, layout })),
    );
    if (!withMasks().length) return;
    const zoom = workspace.document.view.zoom === "place" ? "beam" : workspace.document.view.zoom;
    const frames = withMasks().map(({ design }) =>
      framing(design.beams[0], zoom, isLine(design) || design.beams[0].mask_y),
    );
    const angles = frames.flatMap((each) => each.theta_deg);
    const [theta_deg, floor_db] = [
      [Math.min(...angles), Math.max(...angles)],
      Math.min(...frames.map((each) => each.floor_db)),
    ];
    setStore("view", { zoom, theta_deg, floor_db, unit: workspace.document.view.unit });
  },
  hasOwnView: true,
};

Object.assign(actions, {
  keep() {
    const { design, layout } = candidate();
    const name = savedDesigns.find(design, layout)?.design.name ?? savedDesigns.freeName(design.name || "Alternative");
    workspace.edit(({ keeping }) => (keeping.name = name));
    $("#keep-dialog").showModal();
    $("#keep-dialog textarea").select();
  },
  "keep-as"(_, button) {
    button.closest("dialog").close();
    const { design, layout, result, settings } = candidate();
    const least = (name) => Math.min(...result.beams.map((beam) => beam[name]));
    const { meets, elements, radius_wl, min_spacing_wl, conditions } = result;
    const figures = { meets, elements, radius_wl, min_spacing_wl, conditions };
    Object.assign(figures, { margin_db: least("margin_db"), min_directivity_dbi: least("min_directivity_dbi") });
    const kept = savedDesigns.keep(
      { ...design, name: workspace.document.keeping.name ?? "Alternative" },
      layout,
      figures,
      settings,
    );
    ticked = null;
    notify(`Kept as “${kept.design.name}”. Alternatives now lists ${savedDesigns.entries.length}.`);
    workspace.changed();
  },
  "tick-kept"(id) {
    const ids = overlaid().map((each) => each.id);
    const isFull = ids.length === LETTERS.length && !ids.includes(id);
    if (!isFull) ticked = ids.includes(id) ? ids.filter((each) => each !== id) : [...ids, id];
    workspace.changed();
    if (isFull) throw new Error("Four alternatives are overlaid; untick one first.");
  },
  "rename-kept"({ design, layout, figures, settings }, name) {
    savedDesigns.keep({ ...design, name: name.trim() || design.name }, layout, figures, settings);
    workspace.changed();
  },
  "open-kept"({ design, layout, settings }) {
    workspace.open(structuredClone({ design, layout, settings }));
    goHome();
    notify(`Opened “${design.name}”. Undo returns to the design that was open.`);
  },
  "remove-kept"(entry) {
    const { id, design } = entry;
    savedDesigns.remove(id);
    const restore = () => {
      run("rename-kept", entry, design.name);
      notify("");
    };
    notify(`Removed “${design.name}”.`, { extra: [make("button", { onclick: restore }, "Put it back")] });
    workspace.changed();
  },
});

function rowOf(entry, index) {
  const [{ id, design, figures }, ruler] = [entry, new Ruler(entry.design)];
  const [word, { name }] = [figures.meets ? "Meets" : "Misses", design];
  const tick = {
    type: "checkbox",
    checked: index >= 0,
    ariaLabel: `Overlay ${name}`,
    onchange: () => run("tick-kept", id),
  };
  const rename = ({ target }) => run("rename-kept", entry, target.value);
  const button = (text, action) =>
    make("button", { ariaLabel: `${text} ${name}`, onclick: () => run(action, entry) }, text);
  const elements = feedsOf(entry.layout).map((feed) => elementOf(design, { feed }));
  const sizes = elements
    .map((each) => Number(each?.diameter_wl?.toPrecision(6)))
    .filter(Boolean)
    .join(", ");
  const stated = [
    design.frequency_ghz && `${design.frequency_ghz} GHz`,
    sizes && `${nounOf(elements)} of ${sizes} λ`,
    design.geometry?.kind === "free" && "free positions",
    design.beams.length > 1 && `${design.beams.length} beams`,
  ];
  const cells = [
    make("label", { className: `tick series-${index}` }, make("input", tick), make("b", {}, LETTERS[index] ?? " ")),
    make("input", { value: name, maxLength: 200, ariaLabel: "Name", className: "name", onchange: rename }),
    make("b", { className: word.toLowerCase() }, word),
    String(figures.elements),
    figures.margin_db.toFixed(2),
    figures.min_directivity_dbi.toFixed(2),
    ruler.text(figures.radius_wl),
    figures.min_spacing_wl ? ruler.text(figures.min_spacing_wl) : "",
    design.beams[0].regions ? regionsInBrief(design.beams[0]) : maskInBrief(design.beams[0]),
    ruler.reworded([...stated, ...figures.conditions].filter(Boolean).join("; ")) || "none",
    make("span", {}, button("Open", "open-kept"), " ", button("Remove", "remove-kept")),
  ];
  return make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
}

painters.push(() => {
  const host = $("#kept");
  if (!host) return;
  const shown = overlaid();
  const rows = savedDesigns.entries.map((entry) => rowOf(entry, shown.indexOf(entry)));
  const head = make("thead", {}, make("tr", {}, ...HEADS.map((text) => make("th", {}, text))));
  fill(host, rows.length ? make("table", {}, head, make("tbody", {}, ...rows)) : make("p", {}, EMPTY));
});

// Another tab may keep or remove one.
addEventListener("storage", ({ key }) => {
  if (key !== STORAGE_KEY || !workspace.document.design) return;
  session.sync();
  paint();
});
