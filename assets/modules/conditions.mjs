// The conditions' controls, the readouts of the sliders, and the price of each condition.
import { actions, conditions, painters, session, setters, workspace } from "./app.mjs";
import { $, $$, fill, make } from "./dom.mjs";
import { asksForAny, inForce, withStudy } from "./logic/conditions.mjs";
import { isLine } from "./logic/design.mjs";
import { tidy } from "./logic/values.mjs";
import { goHome } from "./navigation.mjs";

const design = () => workspace.document.design;
const stated = () => inForce(design()?.conditions);

Object.assign(conditions, {
  "has-operating-points": () => stated().band_percent || stated().scan_deg,
  priced: () => asksForAny(stated()) || workspace.document.tabs.right === "price",
  errs: () => stated().errors,
  "scans-a-cone": () => stated().scan_deg && !isLine(design()),
  "tries-a-scan": () => stated().scan_deg || workspace.document.tolerances.scan_deg,
  "scan-angles": () => stated().scan_angles ?? "true",
  "whose-conditions": () => workspace.document.tabs.conditions ?? "trial",
  "failed-study": () => session.findings?.lines.some((line) => !line.passes),
});

setters["?scan-angles"] = (angles) =>
  workspace.put("design.conditions.scan_angles", angles === "uv" ? angles : undefined);
setters["?whose-conditions"] = (whose, { tabs }) => (tabs.conditions = whose);

actions["design-for-study"] = () => {
  const { asked } = session.findings;
  const change = (document) => {
    document.design.conditions = withStudy(document.design.conditions, asked);
    const onward = { effort: "quick", start: document.layout };
    Object.assign(document, { layout: null, found: null, onward, uploaded: null });
  };
  workspace.edit(change, { keep: null });
  goHome();
};

function readouts() {
  const [{ frequency, scan, azimuth_deg: azimuth }, { band_percent: band = 0, scan_deg: cone = 0 }] = [
    workspace.document.view,
    stated(),
  ];
  const [offset, centre] = [(frequency * band) / 2, design().frequency_ghz];
  return {
    "view.frequency":
      centre > 0
        ? `${Number((centre * (1 + offset / 100)).toPrecision(5))} GHz`
        : `${offset > 0 ? "+" : ""}${tidy(offset)} %`,
    "view.scan": `${Number((scan * cone).toFixed(1))}°`,
    "view.azimuth_deg": `${Math.round(azimuth)}°`,
  };
}

function prices(host) {
  const { budget } = session.jobs;
  if (!asksForAny(stated())) return [host.dataset.empty];
  if (!budget.payload) return ["Waiting for the layout."];
  if (!budget.value) return [budget.busy ? `${budget.text || "Starting"}…` : budget.text];
  return [...budget.value.prices, "Each saving was found by a short search, and checked. A longer one may find more."];
}

painters.push(() => {
  if (!design()) return;
  for (const output of $$("[data-readout]")) output.textContent = readouts()[output.dataset.readout];
  const host = $("#prices");
  if (host) fill(host, make("div", {}, ...prices(host).map((text) => make("p", {}, workspace.ruler.reworded(text)))));
});
