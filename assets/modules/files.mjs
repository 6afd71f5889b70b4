// Opening and saving: presets, design files, links, exports and pictures.
import { actions, page, savedDesigns, session, workspace } from "./app.mjs";
import { $, $$, make, notify } from "./dom.mjs";
import { countOf } from "./logic/design.mjs";
import { goHome } from "./navigation.mjs";
import { call } from "./server.mjs";

export const MOST_MB = { embedded: 300, pattern: 150, map: 50, other: 10 };
// Past this, programs that carry links begin to cut them.
const LONGEST_SAFE_LINK = 8000;
// More choices than this go in a list.
const MOST_BUTTONS = 5;

/** @param {File} file */
const contentOf = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, content: String(reader.result).split(",")[1] ?? "" });
    reader.onerror = () => reject(new Error("The browser could not read the file; choose it again."));
    reader.readAsDataURL(file);
  });

/** Asks for files, and gives {name, content} for each, with the content in base64. */
export const chooseFiles = (accept, mostMb, multiple = true) =>
  new Promise((resolve, reject) => {
    const input = make("input", { type: "file", accept: accept ?? "", multiple });
    input.onchange = () => {
      const files = [...input.files];
      if (files.reduce((bytes, file) => bytes + file.size, 0) > 1e6 * mostMb)
        return reject(new Error(`The file is past the limit of ${mostMb} MB; use a smaller one.`));
      Promise.all(files.map(contentOf)).then(resolve, reject);
    };
    input.click();
  });

export const chooseFile = async (accept, mostMb = MOST_MB.other) => (await chooseFiles(accept, mostMb, false))[0];

/** Reads a file on the server. */
export const readFile = (what, file, more = {}) => callAndAsk(`read-${what}`, { ...file, ...more }, file.name);

/** Where what is sent can be read in more than one way, the user chooses. `title` says what it is. */
export const callAndAsk = async (action, body, title) => {
  const chosen = { frequency_ghz: workspace.document.design?.frequency_ghz };
  for (;;) {
    const { encoding, ...units } = chosen;
    notify(`Reading ${title}…`, { stay: true });
    const asked = call(action, { ...body, encoding, units });
    const { ask, ...answer } = await asked.catch((error) => (error.ask ? error : Promise.reject(error)));
    notify("");
    if (!ask) return answer;
    chosen[ask.option] = await new Promise((resolve) => {
      const choices = Object.entries(ask.choices);
      const list = make(
        "select",
        { ariaLabel: "Choices" },
        ...choices.map(([value, text]) => make("option", { value }, text)),
      );
      const buttons = choices.map(([value, text]) => make("button", { onclick: () => resolve(value) }, text));
      const extra =
        choices.length > MOST_BUTTONS ? [list, make("button", { onclick: () => resolve(list.value) }, "Use")] : buttons;
      notify(`${title}: ${ask.doubt}. Use`, { extra });
      extra[0].focus();
    });
  }
};

/** The layout in words: by the name under which it was loaded or kept, or else by its design's. */
export function layoutName({ design, layout }) {
  const [own, kept] = [page().layoutName?.(), savedDesigns.find(design, layout)?.design.name];
  const designed = `the designed layout${design.name ? ` of “${design.name}”` : ""}`;
  return `${own ?? (kept ? `the kept layout “${kept}”` : designed)}, ${countOf(layout)} elements`;
}

/** Exports a design and its layout, and says which layout that was. */
export async function save(request, { remark = "", name = request.layout && layoutName(request) } = {}) {
  const kept = request.layout && savedDesigns.find(request.design, request.layout);
  const stem = request.format === "design" ? "" : (page().fileStem?.() ?? kept?.design.name ?? "");
  const named = { ...request, layout_name: name ? name[0].toUpperCase() + name.slice(1) : "", stem };
  // A source must be solved and a table's codes sought, which is work for a job.
  const isLong = ["source", "phases"].includes(request.format) || request.steer_deg;
  const file = await (isLong ? session.jobs.export.result(named) : call("export", named));
  const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(file.content), (each) => each.charCodeAt(0))]));
  make("a", { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  if (file.sample)
    workspace.edit((document) => (document.sample = { layout: file.sample, at_ghz: request.design.frequency_ghz }));
  const holds = file.sample ? `the sample array, ${countOf(file.sample)} elements` : name || "no layout";
  const words = [`Saved ${file.name}, with ${holds}.`, remark, file.warning, file.note];
  notify(words.filter(Boolean).join(" "), { fault: Boolean(remark || file.warning), stay: false });
}

/**
 * The open design as the page shows it, with its settings, and its layout if it has one.
 * @returns {Record<string, any>}
 */
function current() {
  if (page().onShow) return page().onShow();
  const { design, layout } = workspace.document;
  const shown = session.stale ? (page().layout?.() ?? layout) : session.shown.layout;
  // A built array is worth saving before its new phases are found.
  const held = workspace.document.options.hold_positions ? workspace.document.onward?.start : null;
  const { settings } = workspace;
  // A loaded layout was not made under the design's count.
  if (shown && countOf(shown) > settings.elements && !session.stale) delete settings.elements;
  return { design, layout: shown ?? held, settings };
}

/**
 * The layout on show, with the design that it was judged against.
 * @returns {Record<string, any>}
 */
function onShow() {
  if (page().onShow) return page().onShow();
  if (!session.stale || !session.shown) return { ...current(), findings: session.allFindings };
  return {
    design: session.shown.named,
    layout: session.shown.layout,
    remark: "That is the layout on show, which was made before your last change.",
  };
}

/** Text that was not understood goes on as it is, for the server to refuse. */
function steering(format) {
  const typed = workspace.document.export.steer_deg;
  if (!typed?.length || ["design", "sample"].includes(format)) return null;
  return Array.isArray(typed) && typed.length === 1 ? [typed[0], 0] : typed;
}

async function exportAs(format, stamp, title) {
  const { remark, design, layout, findings, settings } = ["design", "sample"].includes(format) ? current() : onShow();
  // The source that is exported is the one on show.
  const source = format === "source" && !page().onShow && !remark && session.jobs.parent.value;
  const request = {
    format,
    steer_deg: steering(format),
    bits: page().quantisedBits?.(),
    beam: page().onShow ? 0 : workspace.document.view.beam,
    design: title ? { ...design, name: title } : design,
    settings,
    layout: source ? { ...layout, source } : layout,
    findings,
    stamp,
  };
  await save(request, { remark, name: layout && layoutName({ design, layout }) });
}

const open = (opened) => {
  workspace.open(opened);
  const cannotShow = page().needsMask && workspace.active === "map";
  if (cannotShow || ![undefined, workspace.active].includes(page().kind)) goHome();
  notify("");
};

Object.assign(actions, {
  preset: async (name) => (name === "new" && page().blank ? page().blank() : open(await call("preset", { name }))),
  "open-design": open,
  open: async () => open(await readFile("design", await chooseFile(".json"))),
  "open-link": async (text) => open(await call("open-link", { text })),
  export: (format) => exportAs(format),
  report: () => $("#report-dialog").showModal(),
  "save-report"(_, button) {
    button.closest("dialog").close();
    const { title, author, revision } = workspace.document.export;
    // Swedish dates are ISO's, and this one is the user's own day.
    return exportAs("report", { author, revision, date: new Date().toLocaleDateString("sv") }, title);
  },

  async "load-mask"() {
    const { mask, level_unit: unit, note } = await readFile("mask", await chooseFile());
    workspace.edit(() => {
      Object.assign(workspace.mask, mask);
      if (workspace.mask === workspace.beam || unit === "dbi")
        workspace.put("design.beams.@.level_unit", unit === "dbi" ? unit : undefined);
      workspace.frame({ floor: true });
    });
    notify(note);
  },

  async link() {
    const value = `${location.origin}${location.pathname}#design=${(await call("link", current())).text}`;
    // Browsers share the clipboard only with pages that are secure or local.
    const copied = await navigator.clipboard?.writeText(value).then(
      () => true,
      () => false,
    );
    const field = make("input", { value, readOnly: true, id: "link-text", ariaLabel: "Link" });
    const warning =
      value.length > LONGEST_SAFE_LINK
        ? `It has ${value.length} characters, and mail or chat may cut it short; Save design is safer.`
        : "";
    const words = copied ? ["Link copied.", warning] : [warning, "Copy this link:"];
    notify(words.filter(Boolean).join(" "), { extra: [field] });
    field.select();
  },

  async image(format, button) {
    const plot = $$(".js-plotly-plot", button.closest(".card")).find((each) => each.offsetParent);
    if (!plot) throw new Error("The plot is not drawn yet; try again in a moment.");
    const [width, height] = plot.closest("#mask-editor") ? [1000, 560] : [640, 540];
    const filename = plot.closest("[id]").id.replace("-plot", "");
    await Plotly.downloadImage(plot, { format, width, height, filename, scale: format === "png" ? 2 : 1 });
  },
});
