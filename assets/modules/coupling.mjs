// A solver's results: the matrix that says how the elements couple, their embedded patterns, and the far field of the whole array.
import { actions, conditions, page, painters, session, workspace } from "./app.mjs";
import { make, notify } from "./dom.mjs";
import { chooseFile, chooseFiles, MOST_MB, readFile } from "./files.mjs";
import { rescaled } from "./logic/lengths.mjs";
import { setStore } from "./server.mjs";

const layoutOnShow = () => (session.stale ? null : session.shown.layout);

function showTab(tabs, name) {
  tabs[page().layout ? "check" : "right"] = name;
}

/** Asks whose ports a file has, and gives their layout. The sample array is the one that was last exported. */
function askForPorts(file) {
  return new Promise((resolve, reject) => {
    const fromFile = async () => (await readFile("layout", await chooseFile())).layout;
    const { sample, design } = workspace.document;
    const choices = {
      ...(sample && { "The sample array": async () => rescaled(sample.layout, sample.at_ghz, design.frequency_ghz) }),
      ...(layoutOnShow() && { "The layout on show": async () => layoutOnShow() }),
      "A layout from a file…": fromFile,
    };
    const extra = Object.entries(choices).map(([text, choose]) =>
      make("button", { onclick: () => choose().then(resolve, reject) }, text),
    );
    notify(`${file.name}: which array was simulated?`, { extra });
    extra[0].focus();
  });
}

/** Within an edit. Coupling and embedded patterns are of one element, so they go when that is replaced. */
export function removeCoupling({ design, tabs }) {
  delete design.embedded;
  if (!design.coupling) return;
  for (const card of ["right", "check"]) if (tabs[card] === "coupling") tabs[card] = "table";
  delete design.coupling;
  delete design.max_active_reflection_db;
}

const farField = () => session.farFields[workspace.document.view.beam];
conditions["far-field"] = () => Boolean(farField());

Object.assign(actions, {
  async "load-coupling"() {
    const file = await chooseFile("", MOST_MB.pattern);
    const layout = await askForPorts(file);
    const design = { ...workspace.document.design, coupling: undefined, embedded: undefined };
    const { coupling, doubt } = await readFile("coupling", file, { design, layout });
    // The layout stays, so that the verdict shows what coupling does to it.
    const keep = layoutOnShow();
    workspace.edit(
      (document) => {
        delete document.design.embedded;
        document.design.coupling = coupling;
        showTab(document.tabs, "coupling");
      },
      { keep },
    );
    const next = keep && !page().layout ? " Search again, or tick Hold the positions for new phases alone." : "";
    notify(`The coupling is loaded. ${doubt}`.trim() + next, { fault: Boolean(doubt) });
  },

  async "load-embedded"() {
    const { layout: own, onward, design: named } = workspace.document;
    const layout = layoutOnShow() ?? page().layout?.() ?? own ?? (named.embedded && onward?.start);
    if (!layout) throw new Error("There is no layout for them yet; wait for one, or load the one that was simulated.");
    const files = await chooseFiles("", MOST_MB.embedded);
    const name = files.length > 1 ? `${files[0].name} and ${files.length - 1} more` : files[0].name;
    const design = { ...named, coupling: undefined, embedded: undefined };
    const { embedded, note } = await readFile("embedded", { name, files }, { design, layout });
    const isChecked = Boolean(page().layout);
    // The same set may have been asked for again, and then nothing in the design changes.
    session.reset();
    workspace.edit(
      (document) => {
        removeCoupling(document);
        document.design.embedded = embedded;
        if (!isChecked) document.options = { method: "refined", hold_positions: true };
      },
      { keep: isChecked ? own : layout },
    );
    notify(
      `Loaded: ${note}.${isChecked ? "" : " They hold for these positions alone; Best phases re-phases the array on them."}`,
    );
  },

  "remove-coupling": () => workspace.edit(removeCoupling, { keep: layoutOnShow() }),

  async "load-far-field"() {
    if (session.stale) throw new Error("There is no layout to compare it with yet; wait for one.");
    const [{ layout }, { beam }, of] = [session.shown, workspace.document.view, session.subject];
    const file = await chooseFile("", MOST_MB.pattern);
    const found = await readFile("far-field", file, { design: workspace.document.design, layout, beam });
    workspace.edit((document) => {
      const others = document.far_fields?.of === of ? document.far_fields.by_beam : {};
      document.far_fields = { of, by_beam: { ...others, [beam]: found } };
      showTab(document.tabs, "far-field");
    });
  },
});

painters.push(() => {
  const { document, ruler } = workspace;
  const coupling = document.design?.coupling;
  const isInView = coupling && [document.tabs.right, document.tabs.check].includes("coupling");
  setStore("coupling", isInView ? { coupling, mm_per_wl: ruler.mmPerWl } : null);
  setStore("far-field", (document.design && farField()) ?? null);
});
