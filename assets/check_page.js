// The check page: an uploaded layout, if there is one, stands in for the designed one.
{
  const { make, workspace } = crisa;

  const subject = () => ({ design: workspace.physics, layout: crisa.shown?.layout });
  const request = () => ({ ...subject(), tolerances: workspace.document.tolerances });

  const assess = crisa.jobs.define("assess", ({ payload: { design, layout }, value }) => {
    workspace.document.studied = { of: crisa.digest({ design, layout }), findings: value.findings };
    workspace.document.tabs.check = ["errors", "band", "scan"].find((name) => name in value.found) ?? "table";
    workspace.changed();
  });

  /** What the last study found, for as long as the design and the layout on show are those that it was of. */
  crisa.findings = () => {
    const { studied } = workspace.document;
    return studied && !crisa.conditions.stale() && studied.of === crisa.digest(subject()) ? studied.findings : null;
  };

  /** Metric positions stay where they are when the frequency changes, so their wavelengths do not. */
  function uploadedLayout() {
    const { uploaded, design } = workspace.document;
    if (!uploaded) return null;
    const isUsable = uploaded.metric_at_ghz && design.frequency_ghz > 0;
    const scaled = (values) => values.map((value) => (value * design.frequency_ghz) / uploaded.metric_at_ghz);
    const lengths = isUsable ? ["x_wl", "y_wl", "radius_wl"].filter((name) => name in uploaded.layout) : [];
    return { ...uploaded.layout, ...Object.fromEntries(lengths.map((name) => [name, scaled(uploaded.layout[name])])) };
  }

  function originOf({ name, note, drawn_at_ghz: drawn }) {
    const differs = drawn && Math.abs(workspace.document.design.frequency_ghz / drawn - 1) > 1e-3;
    const remarks = [note, differs && `Its mm columns are for ${Number(drawn.toPrecision(4))} GHz, so at this frequency only its λ columns are judged.`].filter(Boolean);
    return [`Checking ${name}`, ...(remarks.length ? [remarks.join(" ")] : [])].join(". ");
  }

  crisa.pages["/check"] = {
    jobs: ["array", "assess"],
    layout: uploadedLayout,
    // While a search is still running, its best so far is the layout that is being checked.
    keptLayout: () => workspace.document.layout ?? (workspace.document.uploaded || crisa.conditions.stale() ? null : crisa.shown.layout),
    sync() {
      const { tolerances, ...studied } = assess.payload ?? {};
      if (!crisa.same(studied, { design: workspace.physics, layout: crisa.jobs.all.array.payload.layout })) assess.want(null);
      crisa.setStore("assessed", assess.value && { design: assess.payload.design, ...assess.value.found });
    },
  };
  crisa.conditions.quantised = () => assess.value?.quantised && crisa.same(assess.payload, request());

  Object.assign(crisa.actions, {
    async "load-layout"() {
      const file = await crisa.chooseFile();
      const { layout, metric_at_ghz, drawn_at_ghz, note } = await crisa.readFile("layout", file, { as_rings: true });
      crisa.notify(note);
      workspace.edit((document) => {
        document.uploaded = { name: file.name, layout, metric_at_ghz, drawn_at_ghz, note };
        if (metric_at_ghz) document.design.frequency_ghz ??= metric_at_ghz;
      });
    },
    "unload-layout": () => workspace.edit((document) => (document.uploaded = null)),
    assess() {
      if (crisa.conditions.stale() || crisa.jobs.all.array.busy) throw new Error("The layout is not ready; wait for the search, or stop it.");
      assess.start(structuredClone(request()));
      crisa.paint();
    },
    "adopt-quantised": () =>
      workspace.edit((document) => {
        const [phases, file] = [`re-optimised ${document.tolerances.bits}-bit phases`, document.uploaded?.quantised ? null : document.uploaded];
        const layout = assess.value.quantised;
        // Phases for the designed layout last only as long as that layout does.
        if (!file) document.uploaded = { name: phases, layout, quantised: true };
        else document.uploaded = { name: `${file.name.replace(/ with re-optimised .*/, "")} with ${phases}`, layout, metric_at_ghz: file.metric_at_ghz && document.design.frequency_ghz };
        // The study was of these very phases.
        document.studied.of = crisa.digest({ design: workspace.physics, layout });
      }),
  });

  crisa.painters.push(() => {
    const findings = crisa.$("#findings");
    if (!findings || !workspace.document.design) return;
    const { uploaded } = workspace.document;
    crisa.$("#layout-origin").textContent = uploaded ? originOf(uploaded) : "Checking the designed layout. Load an element list or a ring table to check another.";
    const found = crisa.findings()?.lines ?? [];
    const lines = assess.busy || !found.length ? [{ text: assess.busy ? assess.text || "Starting…" : findings.dataset.empty, passes: true }] : found;
    crisa.fill(findings, make("div", {}, ...lines.map(({ text, passes }) => make("p", { className: passes ? "" : "fails" }, text))));
    crisa.$("#check-page").classList.toggle("behind", Boolean(assess.value) && !crisa.same(assess.payload, request()));
  });
}
