// The compliance table: a row for each requirement, with those that miss first.
import { painters, session, workspace } from "./app.mjs";
import { $, fill, make } from "./dom.mjs";
import { isLine } from "./logic/design.mjs";
import { clamp } from "./logic/values.mjs";

function figure(value, unit, decimals) {
  if (unit === "λ") return workspace.ruler.text(value);
  const number = unit.startsWith("dB") ? value.toFixed(decimals) : String(Number(value.toPrecision(3)));
  const gap = unit && unit !== "°" ? " " : "";
  return `${number.replace("-", "\u2212")}${gap}${unit}`;
}

/** Sets the sliders to where a row is worst, so that the uv plot marks its lobe. */
function showLobe({ beam, frequency_percent: offset, steering_deg: [theta, phi] }) {
  const { design } = workspace.document;
  const { band_percent: band, scan_deg: cone } = design.conditions;
  const side = isLine(design) ? Math.round(Math.cos((phi * Math.PI) / 180)) : 1;
  const [frequency, scan] = [(2 * offset) / band, (side * theta) / cone].map((share) => clamp(share || 0, -1, 1));
  const shown = { beam: beam - 1, frequency, scan, azimuth_deg: (phi + 360) % 360, disc: true, surface: false };
  workspace.edit(({ view }) => Object.assign(view, shown));
  $("#uv-plot").scrollIntoView({ block: "nearest" });
}

function tableRow(row) {
  const { requirement, required, achieved, unit, meets, where } = row;
  const name = make("td", {}, `${meets ? "" : "Misses: "}${workspace.ruler.reworded(requirement)}`);
  if (where) name.append(make("small", {}, workspace.ruler.reworded(where)));
  if (row.towards_deg && $("#uv-plot") && !session.stale)
    name.append(make("button", { onclick: () => showLobe(row) }, "Show the lobe"));
  // A miss must show in the figures, however slight.
  const decimals = !meets && Math.abs(required - achieved) < 0.01 ? 3 : 2;
  const figures = [required, achieved].map((value) => {
    // A long unit, such as dBW/4 kHz, goes under its number.
    const [number, ...rest] = figure(value, unit, decimals).split(" ");
    return make(
      "td",
      {},
      ...(unit.includes("/") ? [number, make("small", {}, rest.join(" "))] : [[number, ...rest].join(" ")]),
    );
  });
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
