// The verdict bar: the state in a word, the reason in a sentence, and the figures.
import { conditions, page, painters, session, workspace } from "./app.mjs";
import { $, $$, make } from "./dom.mjs";
import { same } from "./logic/values.mjs";

const TITLES = { running: "Working", meets: "Meets", misses: "Misses", infeasible: "Infeasible", error: "Error" };

const beamOf = (result) => result.beams[workspace.document.view.beam] ?? result.beams[0];

/** Explains a sidelobe figure that looks as if it broke the mask. */
export const sidelobeNote = (result) => {
  const [{ upper_db: upper }, { top_db: top }] = [workspace.beam, workspace.document.view];
  const levels = upper.map(([, level]) => level - top).filter((level) => level < -3);
  const isHigh = result.meets && levels.length && (beamOf(result).sidelobe_db ?? -Infinity) > Math.max(...levels) + 1;
  return isHigh ? "The highest sidelobe lies in the transition, where the mask allows it." : "";
};

/** A finished result in words. Its shortfalls say where it misses and by how much. */
function describe(result) {
  const { tightest_upper_deg: upper, tightest_lower_deg: lower, margin_db: margin } = beamOf(result);
  const isOutOfSight = margin < 0 && Math.abs(upper) > workspace.document.view.theta_deg[1];
  if (!result.meets) return result.shortfalls.join(" ") + (isOutOfSight ? " Choose Full to see it." : "");
  const where = workspace.twoSided && !conditions.planar() ? "from −90° to 90°" : "at every φ";
  const tightest = `Tightest at ${upper.toFixed(1)}° on the upper bound and ${lower.toFixed(1)}° on the lower.`;
  const checked = `${result.beams.length > 1 ? "Every beam checked" : "Checked"} ${where}`;
  if (!result.conditions.length) return `${checked}. ${tightest} ${sidelobeNote(result)}`.trim();
  const yields = result.yield_interval_percent ? ` The yield is ${result.yield_interval_percent.join(" to ")} %.` : "";
  return `${checked}, for ${result.conditions.join("; ")}.${yields}`;
}

function timeLeft(seconds) {
  if (!(seconds > 2)) return "";
  return seconds < 90 ? `About ${5 * Math.ceil(seconds / 5)} s left.` : `About ${Math.round(seconds / 60)} min left.`;
}

function designVerdict() {
  const { source, array } = session.jobs;
  const current = session.stale ? null : session.shown;
  const proof = current?.result.meets ? "" : source.value?.proof;
  const result = session.shown?.result;
  if (array.busy || !array.payload) {
    const isFound = current && array.value && !array.payload.layout && result.meets;
    const doing = isFound && array.status === "running" ? "Looking for better." : array.text;
    const sofar = isFound ? `Best so far: ${result.elements} elements, checked.` : source.value?.text;
    const text = [proof, sofar, doing, array.status === "running" && timeLeft(array.leftS)].filter(Boolean).join(" ");
    return { state: proof ? "infeasible" : "running", text, result };
  }
  if (!current)
    return { state: "error", title: "Stopped", text: "Stopped before there was a layout.", retry: true, result };
  if (proof) return { state: "infeasible", text: `${proof} ${source.value.text} The nearest layout is shown.`, result };
  if (current.infeasible) return { state: "infeasible", text: `${current.advice} ${describe(result)}`, result };
  const failed = session.findings?.lines.filter((line) => !line.passes).map((line) => line.text) ?? [];
  if (result.meets && failed.length)
    return {
      state: "misses",
      title: "Fails as built",
      text: `It meets the design only as drawn. ${failed.join(" ")}`,
      result,
    };
  const quick = current.effort === "quick" && session.canGoOn && "A quick count: Fewest elements may beat it.";
  const text = [array.text, describe(result), quick, current.advice, ...result.notes].filter(Boolean).join(" ");
  return { state: result.meets ? "meets" : "misses", text, result };
}

function figures(result) {
  const beam = beamOf(result);
  const shown = (value, decimals, unit) =>
    value == null ? "none" : `${value.toFixed(decimals).replace("-", "\u2212")}${unit}`;
  const pairs = {
    Elements: shown(result.elements, 0, ""),
    [result.beams.length > 1 ? `Margin, beam ${result.beams.indexOf(beam) + 1}` : "Margin"]: shown(
      beam.margin_db,
      Math.abs(beam.margin_db) < 0.01 ? 3 : 2,
      " dB",
    ),
    "Min. directivity": shown(beam.min_directivity_dbi, 2, " dBi"),
    ...(result.yield_percent != null && { Yield: shown(result.yield_percent, 1, " %") }),
    // These are of one frequency and steering, so under conditions they make way.
    ...(!result.conditions.length && {
      Ripple: shown(beam.ripple_db, 2, " dB"),
      Sidelobes: shown(beam.sidelobe_db, 1, " dB"),
      Beamwidth: shown(beam.beamwidth_deg, 2, "°"),
    }),
    Spacing: shown(result.min_spacing_wl, 3, " λ"),
  };
  return Object.entries(pairs).map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value)));
}

/** Marks the input that a refusal starts with, and puts the page's words for the design file's. */
function inPageTerms(text) {
  const [path, ...rest] = text.split(" ");
  const field = path
    .replace(/\[\d+\]/g, "")
    .split(".")
    .pop();
  const inputs = $$(".entry input").filter(
    (input) =>
      input.name.split(".").pop() === field &&
      input.name.includes("conditions") === path.startsWith("conditions") &&
      !input.closest("[hidden]"),
  );
  for (const input of inputs) {
    input.closest("details")?.setAttribute("open", "");
    input.setAttribute("aria-invalid", true);
  }
  const label = inputs[0]?.closest("label").querySelector(".label").textContent;
  if (label) return `${label} (${path}) ${rest.join(" ")}`;
  const beam = (_, index) => (conditions.several() ? `Beam ${Number(index) + 1}` : "The mask");
  return text.replace(/^beams\[(\d)\](?= )/, beam).replace(/ (upper|lower)_db/g, " the $1 bound");
}

painters.push(() => {
  const bar = $("#verdict");
  if (!bar || !workspace.document.design) return;
  const jobs = page().jobs.map((name) => session.jobs[name]);
  const faults = [...jobs, { status: session.labels.fault && "refused", text: session.labels.fault }];
  const [fault, busy] = [
    faults.find((job) => job.status === "refused" || job.status === "failed"),
    jobs.find((job) => job.busy),
  ];
  const verdict = (page().verdict ?? designVerdict)();
  for (const input of $$(".entry input")) input.removeAttribute("aria-invalid");
  // A finished layout keeps its verdict when a job beside it fails.
  const isAside =
    fault?.status === "failed" && fault !== jobs[0] && ["meets", "misses", "infeasible"].includes(verdict.state);
  if (isAside)
    Object.assign(verdict, { text: `${verdict.text} Other work on this page failed: ${fault.text}`, retry: true });
  else if (fault)
    Object.assign(verdict, {
      state: "error",
      title: "",
      text: inPageTerms(fault.text),
      retry: fault.status === "failed",
    });
  else if (busy?.status === "waiting" && verdict.state === "running") verdict.title = "Waiting";
  const words = [verdict.title || TITLES[verdict.state], verdict.text];
  if (!same(bar.words, words)) $(".words", bar).replaceChildren(make("strong", {}, words[0]), make("p", {}, words[1]));
  bar.words = words;
  bar.dataset.state = verdict.state;
  $(".figures", bar).replaceChildren(...(verdict.result ? figures(verdict.result) : []));
  $(".bar", bar).style.width = busy ? `${3 + 97 * busy.fraction}%` : "0";
  $("#stop").hidden = !busy;
  $("#retry").hidden = !verdict.retry;
});
