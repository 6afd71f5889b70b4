// The dialog that makes a mask from a few numbers. It opens on those of the present mask.
import { actions, workspace } from "../app.mjs";
import { $ } from "../dom.mjs";
import { raised, topOf } from "../logic/mask-rules.mjs";
import { inPageTerms } from "../logic/words.mjs";
import { call } from "../server.mjs";

function templateAsked() {
  const { template } = workspace.document;
  return { kind: template.kind, numbers: template[template.kind] ?? {}, sides: workspace.twoSided ? 2 : 1 };
}

Object.assign(actions, {
  async template() {
    const { upper_db, lower_db } = workspace.mask;
    // A mask that is not yet sound has no numbers to show, and a template may be just the mend for it.
    const { template } = await call("template-of", { ...templateAsked(), mask: { upper_db, lower_db } }).catch(
      () => ({}),
    );
    workspace.edit((document) => {
      for (const [kind, numbers] of Object.entries(template ?? {}))
        document.template[kind] = kind === "kind" ? numbers : { ...document.template[kind], ...numbers };
    });
    $("#template-dialog").showModal();
  },
  close: (_, button) => button.closest("dialog").close(),

  async "apply-template"(_, button) {
    const fault = $("[data-fault=template]");
    try {
      const mask = await call("template", templateAsked());
      workspace.edit(() => {
        // A template stands at 0 dB, and a mask in dBi keeps the level that it has.
        const stepDb = workspace.levelUnit === "dBi" ? topOf(workspace.mask) - topOf(mask) : 0;
        Object.assign(workspace.mask, raised(mask, stepDb));
        workspace.frame({ floor: true });
      });
      fault.textContent = "";
      button.closest("dialog").close();
    } catch (error) {
      fault.textContent = inPageTerms({ text: error.message, refusal: error.refusal }, workspace.ruler);
    }
  },
});
