// The smallest triangular lattice that meets the design, which is sought only while its tab is open.
import { actions, conditions, painters, session, workspace } from "./app.mjs";
import { $, fill, make } from "./dom.mjs";

const isOpen = (tab) => workspace.document.tabs.right === tab;
const isScanned = () => workspace.document.design.conditions?.scan_deg > 0;

conditions["offers-scan"] = () => isScanned() || isOpen("over-scan");
conditions["offers-lattice"] = () => isScanned() || isOpen("lattice");
actions.lattice = () => workspace.edit(({ tabs }) => (tabs.right = "lattice"));

function contents() {
  const { payload, value, busy, text } = session.jobs.lattice;
  if (!payload) return [make("p", {}, "Waiting for the layout.")];
  if (!value) return [make("p", {}, busy ? `${text || "Starting"}…` : text)];
  const { name, frequency_ghz } = workspace.document.design;
  const named = {
    name: `A lattice for ${name || "the design"}`.slice(0, 200),
    ...(frequency_ghz && { frequency_ghz }),
  };
  const onclick = () => actions["open-design"]({ design: { ...value.design, ...named }, layout: value.layout });
  const open = make("button", { onclick, title: "This design stays on its own page" }, "Open the lattice");
  return [make("p", {}, workspace.ruler.reworded(value.text)), ...(value.layout ? [open] : [])];
}

painters.push(() => $("#lattice") && workspace.document.design && fill($("#lattice"), make("div", {}, ...contents())));
