// The verdict bar: the state in a word, the reason in a sentence, and the figures.
{
  const { make } = crisa;
  const TITLES = { running: "Working", meets: "Meets", misses: "Misses", infeasible: "Infeasible", error: "Error" };

  /** A finished result in words. Its shortfalls say where it misses and by how much. */
  crisa.describe = (result) => {
    if (!result.meets) return result.shortfalls.join(" ");
    const { tightest_upper_deg: upper, tightest_lower_deg: lower } = result.beams[crisa.workspace.document.view.beam] ?? result.beams[0];
    const where = crisa.conditions.twoSided() && !crisa.conditions.planar() ? "from −90° to 90°" : "at every φ";
    return `${result.beams.length > 1 ? "Every beam checked" : "Checked"} ${where}. Tightest at ${upper.toFixed(1)}° on the upper bound and ${lower.toFixed(1)}° on the lower.`;
  };

  function designVerdict() {
    const { source, array } = crisa.jobs.all;
    const current = crisa.conditions.stale() ? null : crisa.shown;
    const infeasible = source.value?.feasible === false && !current?.result.meets;
    const result = crisa.shown?.result;
    if (array.busy || !array.payload) {
      const found = current && array.value && !array.payload.layout;
      const doing = found && result.meets ? `Best so far: ${result.elements} elements, checked. Looking for better.` : array.text;
      const text = [found && result.meets ? "" : source.value?.text, doing].filter(Boolean).join(" ");
      return { state: infeasible ? "infeasible" : "running", text, result };
    }
    if (!current) return { state: "error", title: "Stopped", text: "Stopped before there was a layout.", retry: true, result };
    if (current.infeasible && !source.payload) return { state: "infeasible", text: `${current.advice} ${crisa.describe(result)}`, result };
    if (infeasible) return { state: "infeasible", text: `${source.value.text} The nearest layout is shown.`, result };
    const text = [array.text, crisa.describe(result), current.advice, ...result.notes].filter(Boolean).join(" ");
    return { state: result.meets ? "meets" : "misses", text, result };
  }

  function figures(result) {
    const beam = result.beams[crisa.workspace.document.view.beam] ?? result.beams[0];
    const shown = (value, decimals, unit) => (value == null ? "none" : `${value.toFixed(decimals).replace("-", "\u2212")}${unit}`);
    const pairs = {
      Elements: shown(result.elements, 0, ""),
      Margin: shown(beam.margin_db, Math.abs(beam.margin_db) < 0.01 ? 3 : 2, " dB"),
      "Min. directivity": shown(beam.min_directivity_dbi, 2, " dBi"),
      Ripple: shown(beam.ripple_db, 2, " dB"),
      Sidelobes: shown(beam.sidelobe_db, 1, " dB"),
      Beamwidth: shown(beam.beamwidth_deg, 2, "°"),
      Spacing: shown(result.min_spacing_wl, 3, " λ"),
    };
    return Object.entries(pairs).map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, value)));
  }

  function markField(text) {
    // A refusal starts with the path of its field.
    const field = text?.split(" ")[0].replace(/\[\d+\]/g, "").split(".").pop();
    for (const input of crisa.$$(".entry input")) input.setAttribute("aria-invalid", input.name.split(".").pop() === field);
  }

  crisa.painters.push(() => {
    const bar = crisa.$("#verdict");
    if (!bar || !crisa.workspace.document.design) return;
    const jobs = crisa.page().jobs.map((name) => crisa.jobs.all[name]);
    const [fault, busy] = [jobs.find((job) => job.status === "refused" || job.status === "failed"), jobs.find((job) => job.busy)];
    const verdict = (crisa.page().verdict ?? designVerdict)();
    if (fault) Object.assign(verdict, { state: "error", title: "", text: fault.text, retry: fault.status === "failed" });
    else if (busy?.status === "waiting" && verdict.state === "running") verdict.title = "Waiting";
    markField(fault?.text);
    const words = [verdict.title || TITLES[verdict.state], verdict.text];
    if (!crisa.same(bar.words, words)) crisa.$(".words", bar).replaceChildren(make("strong", {}, words[0]), make("p", {}, words[1]));
    bar.words = words;
    bar.dataset.state = verdict.state;
    crisa.$(".figures", bar).replaceChildren(...(verdict.result ? figures(verdict.result) : []));
    crisa.$(".bar", bar).style.width = busy ? `${3 + 97 * busy.fraction}%` : "0";
    crisa.$("#stop").hidden = !busy;
    crisa.$("#retry").hidden = !verdict.retry;
  });
}
