// Opening and saving: presets, design files, links, exports and pictures.
{
  const { workspace } = crisa;
  const MOST_MB = { pattern: 150, other: 10 };
  // More choices than this go in a list.
  const MOST_BUTTONS = 5;

  /** Asks for a file, and gives {name, content} with the content in base64. */
  crisa.chooseFile = (accept, mostMb = MOST_MB.other) =>
    new Promise((resolve, reject) => {
      const input = crisa.make("input", { type: "file", accept: accept ?? "" });
      input.onchange = () => {
        const [file, reader] = [input.files[0], new FileReader()];
        if (file.size > 1e6 * mostMb) return reject(new Error(`The file is past the limit of ${mostMb} MB; use a smaller one.`));
        reader.onload = () => resolve({ name: file.name, content: reader.result.split(",")[1] ?? "" });
        reader.onerror = () => reject(new Error("The browser could not read the file; choose it again."));
        reader.readAsDataURL(file);
      };
      input.click();
    });

  /** Reads a file on the server. Where the file can be read in more than one way, the user chooses. */
  crisa.readFile = async (what, file, more = {}) => {
    const chosen = { frequency_ghz: workspace.document.design?.frequency_ghz };
    for (;;) {
      const { encoding, ...units } = chosen;
      crisa.notify(`Reading ${file.name}…`, { stay: true });
      const asked = crisa.call(`read-${what}`, { ...file, ...more, encoding, units });
      const { ask, ...answer } = await asked.catch((error) => (error.ask ? error : Promise.reject(error)));
      crisa.notify("");
      if (!ask) return answer;
      chosen[ask.option] = await new Promise((resolve) => {
        const choices = Object.entries(ask.choices);
        const list = crisa.make("select", { ariaLabel: "Choices" }, ...choices.map(([value, text]) => crisa.make("option", { value }, text)));
        const buttons = choices.map(([value, text]) => crisa.make("button", { onclick: () => resolve(value) }, text));
        const extra = choices.length > MOST_BUTTONS ? [list, crisa.make("button", { onclick: () => resolve(list.value) }, "Use")] : buttons;
        crisa.notify(`${file.name}: ${ask.doubt}. Use`, { extra });
        extra[0].focus();
      });
    }
  };

  crisa.download = ({ name, content, warning }) => {
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), (character) => character.charCodeAt(0))]));
    crisa.make("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    if (warning) crisa.notify(warning, { fault: true });
  };

  /** The open design, with its layout if it has one. */
  function current() {
    const { design, layout } = workspace.document;
    return { design, layout: crisa.conditions.stale() ? (crisa.page().layout?.() ?? layout) : crisa.shown.layout };
  }

  /** The layout on show, with the design that it was judged against. */
  function onShow() {
    if (crisa.page().onShow) return crisa.page().onShow();
    if (!crisa.conditions.stale() || !crisa.shown) return { ...current(), findings: crisa.findings() };
    return { design: crisa.shown.named, layout: crisa.shown.layout, remark: "That is the layout on show, which was made before your last change." };
  }

  async function exportAs(format) {
    const { remark, ...subject } = format === "design" ? current() : onShow();
    const file = await crisa.call("export", { format, beam: crisa.page().onShow ? 0 : workspace.document.view.beam, ...subject });
    crisa.download({ ...file, warning: [remark, file.warning].filter(Boolean).join(" ") });
  }

  crisa.painters.push(() => {
    const select = crisa.$("#preset");
    if (select) select.value = [...select.options].find((option) => option.text === workspace.document.design?.name)?.value ?? "";
  });

  const open = (opened) => {
    workspace.open(opened);
    crisa.notify("");
  };

  Object.assign(crisa.actions, {
    preset: async (name) => open(await crisa.call("preset", { name })),
    open: async () => open(await crisa.readFile("design", await crisa.chooseFile(".json"))),
    "open-link": async (text) => open(await crisa.call("open-link", { text })),
    export: exportAs,

    async "load-element"() {
      const { element, note } = await crisa.readFile("element", await crisa.chooseFile("", MOST_MB.pattern));
      workspace.edit(({ design, tabs }) => {
        design.element = element;
        tabs.left = "element";
      });
      crisa.notify(note);
    },

    async "load-mask"() {
      const mask = await crisa.readFile("mask", await crisa.chooseFile());
      workspace.edit(() => {
        Object.assign(workspace.mask, mask);
        crisa.frame({ floor: true });
      });
    },

    async link() {
      const value = `${location.origin}${location.pathname}#design=${(await crisa.call("link", current())).text}`;
      // Browsers share the clipboard only with pages that are secure or local.
      const copied = await navigator.clipboard?.writeText(value).then(() => true, () => false);
      const field = crisa.make("input", { value, readOnly: true, id: "link-text", ariaLabel: "Link" });
      crisa.notify(copied ? "Link copied." : "Copy this link:", { extra: [field] });
      field.select();
    },

    async image(format, button) {
      const plot = crisa.$$(".js-plotly-plot", button.closest(".card")).find((each) => each.offsetParent);
      const [width, height] = plot.closest("#mask-editor") ? [1000, 560] : [640, 540];
      const filename = plot.closest("[id]").id.replace("-plot", "");
      await Plotly.downloadImage(plot, { format, width, height, filename, scale: format === "png" ? 2 : 1 });
    },

    template: () => crisa.$("#template-dialog").showModal(),
    close: (_, button) => button.closest("dialog").close(),

    async "apply-template"(_, button) {
      const [{ template }, fault] = [workspace.document, crisa.$("[data-fault=template]")];
      try {
        const mask = await crisa.call("template", { kind: template.kind, numbers: template[template.kind] ?? {}, sides: crisa.conditions.twoSided() ? 2 : 1 });
        workspace.edit(() => {
          Object.assign(workspace.mask, mask);
          crisa.frame({ floor: true });
        });
        fault.textContent = "";
        button.closest("dialog").close();
      } catch (error) {
        fault.textContent = error.message;
      }
    },
  });
}
