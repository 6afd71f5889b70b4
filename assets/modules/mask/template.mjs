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

/** A rule or a link says what its levels are in, and may set more than the mask. */
function apply({ upper_db, lower_db, level_unit: unit, scan_deg, power_w, ...ofBeam }) {
  const mask = { upper_db, lower_db };
  // A shape stands at 0 dB, and a mask in dBi keeps the level that it has.
  const stepDb = !unit && workspace.levelUnit === "dBi" ? topOf(workspace.mask) - topOf(mask) : 0;
  Object.assign(workspace.mask, stepDb ? raised(mask, stepDb) : mask);
  if (unit) workspace.put("design.beams.@.level_unit", unit === "dbi" ? unit : undefined);
  for (const [name, value] of Object.entries(ofBeam)) workspace.put(`design.beams.@.${name}`, value || undefined);
  if (scan_deg) workspace.put("design.conditions.scan_deg", scan_deg);
  if (power_w !== undefined) workspace.put("design.amplifier.power_w", power_w);
  workspace.frameAfresh();
}

Object.assign(actions, {
  async template() {
    const { upper_db, lower_db } = workspace.mask;
    // A mask that is not yet sound has no numbers to show, and a template may be just the mend for it.
    const asked = { ...templateAsked(), mask: { upper_db, lower_db }, made_from: workspace.beam.made_from };
    const { template } = await call("template-of", asked).catch(() => ({}));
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
      const fields = await call("template", templateAsked());
      workspace.edit(() => apply(fields));
      fault.textContent = "";
      button.closest("dialog").close();
    } catch (error) {
      fault.textContent = inPageTerms({ text: error.message, refusal: error.refusal }, workspace.ruler);
    }
  },
});
