// The compliance table: a row for each requirement, with those that miss first.
import { painters, session, workspace } from "./app.mjs";
import { $, fill, make } from "./dom.mjs";

function figure(value, unit, decimals) {
  if (unit === "λ") return workspace.ruler.text(value);
  const number = unit.startsWith("dB") ? value.toFixed(decimals) : String(Number(value.toPrecision(3)));
  const gap = unit && unit !== "°" ? " " : "";
  return `${number.replace("-", "\u2212")}${gap}${unit}`;
}

function tableRow({ requirement, required, achieved, unit, meets, where }) {
  const name = make("td", {}, `${meets ? "" : "Misses: "}${workspace.ruler.reworded(requirement)}`);
  if (where) name.append(make("small", {}, workspace.ruler.reworded(where)));
  // A miss must show in the figures, however slight.
  const decimals = !meets && Math.abs(required - achieved) < 0.01 ? 3 : 2;
  const figures = [required, achieved].map((value) => make("td", {}, figure(value, unit, decimals)));
  return make("tr", { className: meets ? "" : "fails" }, name, ...figures);
}

painters.push(() => {
  const host = $("#compliance");
  if (!host || !workspace.document.design) return;
  const rows = session.shown?.result.compliance;
  if (!rows) return fill(host, make("p", {}, "Waiting for the layout."));
  const head = make("tr", {}, ...["Requirement", "Required", "Achieved"].map((text) => make("th", {}, text)));
  // Of beams that are on at once there may be hundreds, so their rows go by their margins.
  const isShared = (row) => Boolean(session.shown.design.beams[row.beam - 1]?.colour);
  const rank = (row) => (isShared(row) ? row.margin : Number.MAX_VALUE);
  const ordered = rows.toSorted((a, b) => a.meets - b.meets || rank(a) - rank(b));
  fill(host, make("table", {}, make("thead", {}, head), make("tbody", {}, ...ordered.map(tableRow))));
});
