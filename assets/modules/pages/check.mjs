// The check page: an uploaded layout, if there is one, stands in for the designed one.
import { actions, conditions, pages, paint, painters, session, workspace } from "../app.mjs";
import { $, fill, make, notify } from "../dom.mjs";
import { chooseFile, layoutName, readFile } from "../files.mjs";
import { asksForAny, withStudy } from "../logic/conditions.mjs";
import { rescaled } from "../logic/lengths.mjs";
import { digest, same } from "../logic/values.mjs";
import { setStore } from "../server.mjs";

const assess = session.defineJob("assess", ({ payload: { design, layout, tolerances }, value }) => {
  workspace.document.studied = { of: digest({ design, layout }), tolerances, ...value };
  workspace.document.tabs.check = ["errors", "band", "scan"].find((name) => name in value.found) ?? "table";
  workspace.changed();
});

/** The last study, if it is of the design and the layout on show. */
const studied = () => (session.findings ? workspace.document.studied : null);
const isAsStudied = () => same(studied()?.tolerances, workspace.document.tolerances);

/** Metric positions stay where they are when the frequency changes, so their wavelengths do not. */
function uploadedLayout() {
  const { uploaded, design } = workspace.document;
  return uploaded && rescaled(uploaded.layout, uploaded.metric_at_ghz, design.frequency_ghz);
}

function originOf({ note = "", drawn_at_ghz: drawn = 0 }) {
  const differs = drawn && Math.abs(workspace.document.design.frequency_ghz / drawn - 1) > 1e-3;
  const remarks = [
    note,
    differs &&
      `Its mm columns are for ${Number(drawn.toPrecision(4))} GHz, so at this frequency only its λ columns are judged.`,
  ].filter(Boolean);
  return remarks.join(" ");
}

pages["/check"] = {
  jobs: ["array", "assess"],
  needsMask: true,
  layout: uploadedLayout,
  hasUntriedConditions() {
    const asked = withStudy({}, workspace.document.tolerances);
    return Object.keys(asked).length > 0 && !same(asked, withStudy({}, session.findings?.asked ?? {}));
  },
  layoutName: () => workspace.document.uploaded?.name,
  quantisedBits: () => workspace.document.uploaded?.bits,
  fileStem() {
    const { uploaded } = workspace.document;
    if (!uploaded || uploaded.quantised) return undefined;
    const stem = (uploaded.file_name ?? uploaded.name).replace(/\.\w+$/, "");
    return uploaded.phases ? `${stem} with ${uploaded.phases}` : stem;
  },
  // While a search is still running, its best so far is the layout that is being checked.
  keptLayout: () =>
    workspace.document.layout ?? (workspace.document.uploaded || session.stale ? null : session.shown.layout),
  sync() {
    const { tolerances, ...subject } = assess.payload ?? {};
    const isOfAnother = !same(subject, { design: workspace.physics, layout: session.jobs.array.payload.layout });
    // A refusal is of the values that were typed then.
    const isMended = assess.status === "refused" && !same(tolerances, workspace.document.tolerances);
    if (isOfAnother || isMended) assess.want(null);
    setStore("assessed", studied()?.found && { design: workspace.physics, ...studied().found });
  },
};
conditions.quantised = () => studied()?.quantised && isAsStudied();

Object.assign(actions, {
  async "load-layout"() {
    const file = await chooseFile();
    const { layout, metric_at_ghz, drawn_at_ghz, note } = await readFile("layout", file, { as_rings: true });
    notify(note);
    workspace.edit((document) => {
      document.uploaded = { name: file.name, layout, metric_at_ghz, drawn_at_ghz, note };
      if (metric_at_ghz) document.design.frequency_ghz ??= metric_at_ghz;
    });
  },
  "unload-layout": () => workspace.edit((document) => (document.uploaded = null)),
  assess() {
    if (session.stale || session.jobs.array.busy)
      throw new Error("The layout is not ready; wait for the search, or stop it.");
    if (!asksForAny(withStudy(workspace.physics.conditions, workspace.document.tolerances)))
      throw new Error("There is nothing to try; fill in phase shifters, an error, a band or a scan.");
    const { tolerances } = workspace.document;
    assess.start(structuredClone({ design: workspace.physics, layout: session.shown.layout, tolerances }));
    paint();
  },
  "adopt-quantised": () =>
    workspace.edit((document) => {
      const [phases, file] = [
        `re-optimised ${document.tolerances.bits}-bit phases`,
        document.uploaded?.quantised ? null : document.uploaded,
      ];
      const [layout, { bits }] = [studied().quantised, document.tolerances];
      // Phases for the designed layout last only as long as that layout does.
      if (!file) document.uploaded = { name: phases, layout, bits, quantised: true };
      else
        document.uploaded = {
          name: `${file.file_name ?? file.name} with ${phases}`,
          file_name: file.file_name ?? file.name,
          phases,
          bits,
          layout,
          metric_at_ghz: file.metric_at_ghz && document.design.frequency_ghz,
        };
      // The study was of these very phases.
      document.studied.of = digest({ design: workspace.physics, layout });
    }),
});

painters.push(() => {
  const host = $("#findings");
  if (!host || !workspace.document.design) return;
  const { uploaded } = workspace.document;
  const layout = uploadedLayout() ?? workspace.document.layout ?? session.shown?.layout;
  const name = layout ? layoutName({ design: workspace.document.design, layout }) : "the designed layout";
  $("#layout-origin").textContent = `Checking ${name}. ${uploaded ? originOf(uploaded) : ""}`;
  const found = session.findings?.lines ?? [];
  const lines =
    assess.busy || !found.length
      ? [{ text: assess.busy ? assess.text || "Starting…" : host.dataset.empty, passes: true }]
      : found;
  fill(
    host,
    make(
      "div",
      {},
      ...lines.map(({ text, passes }) =>
        make("p", { className: passes ? "" : "fails" }, workspace.ruler.reworded(text)),
      ),
    ),
  );
  $("#check-page").classList.toggle("behind", Boolean(workspace.document.studied) && !isAsStudied());
});
