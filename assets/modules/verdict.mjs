// The verdict bar: the state in a word, the reason in a sentence, and the figures.
import { actions, conditions, page, painters, session, workspace } from "./app.mjs";
import { $, $$, make, reveal } from "./dom.mjs";
import { nounOf } from "./logic/design.mjs";
import { level } from "./logic/mask-rules.mjs";
import { idleBeam } from "./logic/regions.mjs";
import { same } from "./logic/values.mjs";
import { inPageTerms, keysOf } from "./logic/words.mjs";

const TITLES = { running: "Working", meets: "Meets", misses: "Misses", infeasible: "Infeasible", error: "Error" };

const SIDELOBES = "Sidelobe/peak";
// A floor with no more room than this, beyond the margin, limits the count too.
const AS_TIGHT_DB = 0.05;
const FLOORS = { directivity: "directivity", eirp: "EIRP" };
const DIRECTIVITY = "Min. directivity";

const beamOf = (result) => result.beams[workspace.document.view.beam] ?? result.beams[0];
// A verdict tells so many of its shortfalls, and the compliance table has the rest.
const MOST_TOLD = 4;

/** Whether the figures are of every beam together, as the map then is. */
const isOverview = () => workspace.active === "map" && conditions.shown() !== "beam";

function leastOf(beams) {
  const least = (name) =>
    beams.some((beam) => beam[name] != null) ? Math.min(...beams.map((beam) => beam[name] ?? Infinity)) : null;
  const names = ["margin_db", "min_gain_dbi", "min_eirp_dbw", "min_ci_db"];
  return { ...beams[0], ...Object.fromEntries(names.map((name) => [name, least(name)])) };
}

/** Explains a sidelobe figure that looks as if it broke the mask. */
const sidelobeNote = (result) => {
  const [{ upper_db: upper = [] }, { top_db: top }] = [workspace.beam, workspace.document.view];
  const levels = upper.map(([, level]) => level - top).filter((level) => level < -3);
  const isHigh =
    levels.length &&
    beamOf(result).margin_db >= 0 &&
    (beamOf(result).sidelobe_db ?? -Infinity) > Math.max(...levels) + 1;
  return isHigh ? "The highest sidelobe lies in the transition, where the mask allows it." : "";
};

/** What keeps a layout that meets from having more margin. */
function limitOf(result) {
  const { tightest_upper_deg: upper, tightest_lower_deg: lower, margin_db: margin } = beamOf(result);
  const rows = result.compliance.filter((row) => isOverview() || row.beam === result.beams.indexOf(beamOf(result)) + 1);
  const [region] = rows.filter((row) => row.kind === "region").sort((a, b) => a.margin - b.margin);
  if (region) return `Tightest${conditions.several() && !isOverview() ? " in this beam" : ""}: ${region.requirement}.`;
  const floor = rows.find((row) => row.kind in FLOORS && row.margin <= margin + AS_TIGHT_DB);
  const beyond = upper === 90 && workspace.document.design.conditions?.scan_deg ? " or beyond" : "";
  return `Tightest at ${upper.toFixed(1)}°${beyond} (upper) and ${lower.toFixed(1)}° (lower)${floor ? `, and in ${FLOORS[floor.kind]}` : ""}.`;
}

/** A finished result in words. Its shortfalls say where it misses and by how much. */
function describe(result) {
  if (!result.meets) {
    const untold = result.shortfalls.length - MOST_TOLD;
    return [...result.shortfalls.slice(0, MOST_TOLD), ...(untold > 0 ? [`Compliance has ${untold} more.`] : [])].join(
      " ",
    );
  }
  let where = workspace.twoSided && !conditions.planar() ? "from −90° to 90°" : "at every φ";
  if (workspace.beam.regions) where = "over every region";
  const checked = `${result.elements} elements, ${result.beams.length > 1 ? "every beam " : ""}checked ${where}`;
  if (!result.conditions.length) return `${checked}. ${limitOf(result)}`;
  const yields = result.yield_interval_percent
    ? ` The yield found is ${result.yield_interval_percent.join(" to ")} %, with 95 % confidence.`
    : "";
  const together = result.conditions.length > 1 ? ", all at once" : "";
  const tables = result.tables ? ` Phase code tables meet at all ${result.tables.steerings} steerings tried.` : "";
  return `${checked}, for ${result.conditions.join("; ")}${together}. ${limitOf(result)}${yields}${tables}`;
}

/** [θ, dB] of a tightest place that the pattern plot does not show, if there is one. */
function hiddenPlace() {
  if (session.stale || !$("#mask-editor") || workspace.mask !== workspace.beam) return null;
  const [beam, { theta_deg: range, zoom, top_db: top, floor_db: floor }] = [
    beamOf(session.shown.result),
    workspace.document.view,
  ];
  const lowest = zoom === "ripple" ? Math.min(...workspace.beam.lower_db.map(([, each]) => each)) - 2 : top + floor;
  const places = ["upper", "lower"].map((bound) => {
    const theta = beam[`tightest_${bound}_deg`];
    const there = level(workspace.beam, `${bound}_db`, theta);
    return [theta, Number.isFinite(there) ? there : top];
  });
  const unseen = places.slice(0, zoom === "place" ? 1 : 2);
  return unseen.find(([theta, there]) => theta < range[0] || theta > range[1] || there < lowest);
}

actions["show-place"] = () =>
  workspace.edit(() => workspace.framePlace(.../** @type {[number, number]} */ (hiddenPlace())));

function designVerdict() {
  const { source, array } = session.jobs;
  const current = session.stale ? null : session.shown;
  const proof = current?.result.meets ? "" : source.value?.proof;
  const result = session.shown?.result;
  const idle = idleBeam(workspace.document.design);
  if (idle >= 0) {
    const whose = conditions.several() ? `Beam ${idle + 1}` : "The beam";
    const text = `${whose} serves nothing yet. Pick a country on the map, draw a region, or add a spot.`;
    return { state: "error", title: "No coverage", isUntried: true, text };
  }
  if (array.busy || !array.payload) {
    const isFound = current && array.value && !array.payload.layout && result.meets;
    let doing = isFound && array.status === "running" ? "Looking for better." : array.text;
    let sofar = isFound ? `Best so far: ${result.elements} elements, checked.` : source.value?.text;
    if (current && array.value && !result.meets && workspace.beam.regions) {
      sofar = `With new phases alone it misses. ${result.shortfalls[0]}`;
      if (array.status === "running" && !workspace.document.options.hold_positions) doing = "Trying other layouts.";
    }
    const text = [proof, sofar, doing, array.status === "running" && array.timeLeft.text].filter(Boolean).join(" ");
    return { state: proof ? "infeasible" : "running", text, result };
  }
  if (!current)
    return { state: "error", title: "Stopped", text: "Stopped before there was a layout.", retry: true, result };
  if (proof) return { state: "infeasible", text: `${proof} The nearest layout is shown.`, result };
  // The Advice tab has checked changes, and so the guess at the cause goes there.
  const offersChanges = page().jobs.includes("remedies") && !workspace.document.options.hold_positions;
  const advice = result.meets || !offersChanges ? current.advice : "See Advice.";
  if (current.infeasible)
    return { state: "infeasible", text: `${current.proof ?? current.advice} ${describe(result)}`, result };
  const failed = session.findings?.lines.filter((line) => !line.passes).map((line) => line.text) ?? [];
  const solved = Object.values(session.farFields).map((each) => each.finding);
  const missed = solved.filter((line) => !line.passes).map((line) => line.text);
  if (result.meets && missed.length)
    return {
      state: "misses",
      title: "Misses in the solver",
      text: `${missed.join(" ")} The figures are CRISA's own: see Solver.`,
      result,
    };
  if (result.meets && failed.length)
    return {
      state: "misses",
      title: "Fails as built",
      text: `It meets the design only as drawn, which is what the figures and plots show. ${failed.join(" ")}`,
      result,
    };
  if (result.meets && page().hasUntriedConditions?.())
    return {
      state: "meets",
      isUntried: true,
      title: "Meets as drawn",
      text: `The trial conditions on the left are not applied until you Run. ${describe(result)}`,
      result,
    };
  const quick = current.effort === "quick" && session.canGoOn && "A quick count: Fewest elements may beat it.";
  const horn = result.meets && session.offers.betterHorn;
  const sizes = horn && (horn.mix_wl ?? [horn.size_wl]).map((each) => workspace.ruler.text(each)).join(", ");
  const noun = horn && nounOf(horn.design.feeds ?? [horn.design.element]);
  const saving =
    horn && `With ${horn.mix_wl ? "mixed " : ""}${noun} of ${sizes}, ${horn.elements} elements will do: see Horns.`;
  // For regions the study of horns is too slow to run unasked.
  const hint =
    workspace.beam.regions && session.canGoOn && !session.jobs.horns.value && "Other horns may need fewer: see Horns.";
  const text = [array.text, describe(result), saving || quick, hint, advice].filter(Boolean).join(" ");
  return { state: result.meets ? "meets" : "misses", text, result };
}

function figures(result) {
  const beam = isOverview() ? leastOf(result.beams) : beamOf(result);
  const shown = (value, decimals, unit) =>
    value == null ? "none" : `${value.toFixed(decimals).replace("-", "\u2212")}${unit}`;
  const isOnEarth = beam.min_gain_dbi != null;
  const pairs = {
    Elements: shown(result.elements, 0, ""),
    [result.beams.length > 1 && !isOverview() ? `Margin, beam ${result.beams.indexOf(beam) + 1}` : "Margin"]: shown(
      beam.margin_db,
      Math.abs(beam.margin_db) < 0.01 ? 3 : 2,
      " dB",
    ),
    ...(isOnEarth
      ? { "Least gain": shown(beam.min_gain_dbi, 2, " dBi") }
      : { [DIRECTIVITY]: shown(beam.min_directivity_dbi, 2, " dBi") }),
    ...(beam.min_eirp_dbw != null && { "Least EIRP": shown(beam.min_eirp_dbw, 2, " dBW") }),
    ...(beam.density_unit && { "Allowed on axis": shown(beam.max_density_db, 2, ` ${beam.density_unit}`) }),
    ...(beam.min_ci_db != null && { "Least C/I": shown(beam.min_ci_db, 2, " dB") }),
    ...(result.dc_power_w != null && { "DC power": shown(result.dc_power_w, 0, " W") }),
    ...(result.yield_percent != null && { Yield: shown(result.yield_percent, 1, " %") }),
    ...(result.active_reflection_db != null && { Reflection: shown(result.active_reflection_db, 1, " dB") }),
    ...(!isOnEarth && !beam.density_unit && beam.min_eirp_dbw == null && { Ripple: shown(beam.ripple_db, 2, " dB") }),
    ...(!isOnEarth && { [SIDELOBES]: shown(beam.sidelobe_db, 1, " dB") }),
    // Conditions take more words, so these make way. The beamwidth is of one frequency and steering, besides.
    ...(!result.conditions.length &&
      result.active_reflection_db == null &&
      !isOnEarth && {
        Beamwidth: shown(beam.beamwidth_deg, 2, "°"),
        Spacing: result.min_spacing_wl == null ? "none" : workspace.ruler.text(result.min_spacing_wl),
      }),
  };
  const offsetDb = Math.max(beam.density_unit ? -Infinity : beam.mask_offset_db, beam.coverage_offset_db);
  const peak = beam.peak_directivity_dbi - beam.dbi_offset_db + offsetDb;
  const help = `The highest sidelobe, measured from the peak. On the normalised plot the peak stands at ${shown(peak, 1, " dB")}.`;
  return Object.entries(pairs).map(([name, value]) =>
    make(
      "div",
      name === SIDELOBES ? { title: help } : {},
      make("dt", {}, name),
      make("dd", {}, value),
      ...(name === DIRECTIVITY
        ? [make("dd", { className: "assumed" }, beam.directivity_over ?? "front half-space")]
        : []),
    ),
  );
}

// A refused field is unfolded once, so that the user can still turn to other settings.
let revealedFor = "";

/** Marks the input that is refused, and gives the fault in the page's words. */
function blame(fault) {
  const keys = keysOf(fault.refusal?.field);
  const inputs = $$(".entry input").filter(
    (input) =>
      input.name.split(".").pop() === keys.at(-1) &&
      ["conditions", "amplifier"].every((group) => input.name.includes(group) === (keys[0] === group)) &&
      !input.closest("[hidden]"),
  );
  for (const input of inputs) {
    if (fault.text !== revealedFor) reveal(input);
    input.setAttribute("aria-invalid", true);
  }
  revealedFor = fault.text;
  const { beams } = workspace.document.design;
  const regionName = (beam, index) => beams[beam]?.regions?.[index]?.name;
  const label = inputs[0]?.closest("label").querySelector(".label").textContent;
  return inPageTerms(fault, workspace.ruler, { beams: beams.length, label, regionName });
}

painters.push(() => {
  const bar = $("#verdict");
  if (!bar || !workspace.document.design) return;
  // The horns that are tried unasked are no part of the page's own work.
  const isQuiet = (name) => name === "horns" && workspace.document.tabs.right !== "horns";
  const jobs = page()
    .jobs.filter((name) => !isQuiet(name))
    .map((name) => session.jobs[name]);
  const faults = [...jobs, session.labels.fault].filter(Boolean);
  const [fault, busy] = [
    faults.find((job) => job.status === "refused" || job.status === "failed"),
    jobs.find((job) => job.busy),
  ];
  const verdict = (page().verdict ?? designVerdict)();
  for (const input of $$(".entry input")) input.removeAttribute("aria-invalid");
  if (!fault) revealedFor = "";
  // A finished layout keeps its verdict when a job beside it fails.
  const isAside =
    fault?.status === "failed" && fault !== jobs[0] && ["meets", "misses", "infeasible"].includes(verdict.state);
  if (isAside)
    Object.assign(verdict, { text: `${verdict.text} Other work on this page failed: ${fault.text}`, retry: true });
  else if (fault)
    Object.assign(verdict, {
      state: "error",
      title: "",
      text: blame(fault),
      retry: fault.status === "failed",
    });
  else if (busy?.status === "waiting" && verdict.state === "running") verdict.title = "Waiting";
  const isJudged = verdict.result && !["running", "error"].includes(verdict.state);
  const assumed = isJudged ? [sidelobeNote(verdict.result), ...verdict.result.notes].filter(Boolean) : [];
  const words = [
    verdict.title || TITLES[verdict.state],
    ...[verdict.text, ...assumed].map((each) => workspace.ruler.reworded(each)),
  ];
  if (!same(bar.words, words)) {
    const [title, text, ...notes] = words;
    const list = make("ul", { className: "assumptions" }, ...notes.map((note) => make("li", {}, note)));
    $(".words", bar).replaceChildren(make("strong", {}, title), make("p", {}, text), list);
  }
  bar.words = words;
  bar.dataset.state = verdict.state;
  bar.classList.toggle("untried", Boolean(verdict.isUntried));
  $(".figures", bar).replaceChildren(...(verdict.result ? figures(verdict.result) : []));
  $(".bar", bar).style.width = busy ? `${3 + 97 * busy.fraction}%` : "0";
  const place = ["meets", "misses", "infeasible"].includes(verdict.state) && hiddenPlace();
  Object.assign($("#show-place"), {
    hidden: !place,
    textContent: place ? `Tightest at ${place[0].toFixed(1)}°: go there` : "",
  });
  $("#free-positions").hidden = fault?.refusal?.code !== "needs-free-positions";
  $("#stop").hidden = !busy;
  $("#retry").hidden = !verdict.retry;
  offerMore();
});

function offerMore() {
  const [text, more] = [$("#verdict p"), $("#whole-verdict")];
  if (!text) return;
  const isWhole = $("#verdict").classList.contains("whole");
  // The button takes room from the words, so they are measured without it.
  if (!isWhole && more !== document.activeElement) more.hidden = true;
  const [isCut, assumptions] = [text.scrollHeight > text.clientHeight + 1, $$("#verdict li").length];
  more.textContent = isWhole ? "Less" : assumptions ? "Assumptions" : "More";
  if (!isWhole && isCut) more.textContent = "More";
  more.hidden = !isWhole && !isCut && !assumptions;
}

actions["whole-verdict"] = () => {
  $("#verdict").classList.toggle("whole");
  offerMore();
};
addEventListener("resize", offerMore);
