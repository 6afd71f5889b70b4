// The check page: an uploaded layout, if there is one, stands in for the designed one.
{
  const { make, workspace } = crisa;

  const assess = crisa.jobs.define("assess", (job) => {
    crisa.setStore("assessed", { design: job.payload.design, ...job.value.found });
    workspace.document.tabs.check = ["errors", "band", "scan"].find((name) => name in job.value.found) ?? "table";
  });

  /** Metric positions stay where they are when the frequency changes, so their wavelengths do not. */
  function uploadedLayout() {
    const { uploaded, design } = workspace.document;
    if (!uploaded) return null;
    const isUsable = uploaded.metric_at_ghz && design.frequency_ghz > 0;
    const scaled = (values) => values.map((value) => (value * design.frequency_ghz) / uploaded.metric_at_ghz);
    const lengths = isUsable ? ["x_wl", "y_wl", "radius_wl"].filter((name) => name in uploaded.layout) : [];
    return { ...uploaded.layout, ...Object.fromEntries(lengths.map((name) => [name, scaled(uploaded.layout[name])])) };
  }

  const request = () => ({ design: workspace.physics, layout: crisa.shown?.layout, tolerances: workspace.document.tolerances });
  const isCurrent = () => crisa.same(assess.payload, request());

  crisa.pages["/check"] = { jobs: ["array", "assess"], layout: uploadedLayout };
  crisa.conditions.quantised = () => assess.value?.quantised && isCurrent();

  Object.assign(crisa.actions, {
    async "load-layout"() {
      const file = await crisa.chooseFile();
      const { layout, metric_at_ghz, note } = await crisa.readFile("layout", file, { as_rings: true });
      crisa.notify(note);
      workspace.edit((document) => {
        document.uploaded = { name: file.name, layout, metric_at_ghz };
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
        document.uploaded = { name: `re-optimised ${document.tolerances.bits}-bit phases`, layout: assess.value.quantised };
      }),
  });

  crisa.painters.push(() => {
    const findings = crisa.$("#findings");
    if (!findings || !workspace.document.design) return;
    const { uploaded } = workspace.document;
    crisa.$("#layout-origin").textContent = uploaded ? `Checking ${uploaded.name}` : "Checking the designed layout. Load an element list or a ring table to check another.";
    const lines = assess.busy ? [assess.text || "Starting…"] : assess.value?.lines.length ? assess.value.lines : [findings.dataset.empty];
    crisa.fill(findings, make("div", {}, ...lines.map((line) => make("p", {}, line))));
    crisa.$("#check-page").classList.toggle("behind", Boolean(assess.value) && !isCurrent());
  });
}
