// Keeps the server's results in step with the open design: the source first, then the array.
{
  const { workspace } = crisa;
  let [effort, effortFor] = ["quick", null];

  /**
   * The layout on show: {design, named, layout, result}. While work runs it may be an older design's.
   * `design` is the physics alone, and `named` the whole design as it last stood with this layout.
   */
  crisa.shown = null;

  const question = () => ({ design: workspace.physics, ...workspace.document.options });

  /** Names and the frequency need no job, so they are checked apart, and go with the layout on show once they are valid. */
  crisa.labels = { asked: null, fault: "" };

  function name() {
    const [shown, { design }, labels] = [crisa.shown, workspace.document, crisa.labels];
    const frequency = design?.frequency_ghz;
    if (labels.asked !== frequency) {
      Object.assign(labels, { asked: frequency, fault: "" });
      const refuse = (error) => labels.asked === frequency && error.message.startsWith("frequency") && (labels.fault = error.message);
      if (frequency !== undefined) crisa.call("check-design", { design }).catch(refuse).then(crisa.paint);
    }
    if (shown && crisa.same(shown.design, workspace.physics)) shown.named = structuredClone(design);
    const metric = shown?.named?.frequency_ghz > 0 ? { frequency_ghz: shown.named.frequency_ghz } : {};
    crisa.setStore("shown", shown && { design: { ...shown.design, ...metric }, layout: shown.layout });
  }

  function show(shown) {
    crisa.shown = shown;
    name();
    const points = shown?.tradeoff?.map(({ layout, ...point }) => point) ?? [];
    crisa.setStore("tradeoff", shown && { points, elements: shown.result.elements });
  }

  const source = crisa.jobs.define("source", (job) => crisa.setStore("solved", job.payload.design));

  const array = crisa.jobs.define("array", (job) => {
    const [document, { layout, tradeoff, advice, state, fewest_elements: fewest, ...result }] = [workspace.document, job.value];
    const isOwn = crisa.same(job.payload.layout, document.layout);
    const found = job.payload.layout ? (isOwn ? document.found : null) : { tradeoff, advice, fewest, infeasible: state === "infeasible" };
    show({ design: job.payload.design, layout, result, ...found });
    if (job.busy || job.payload.layout) return;
    // From now on the document holds its layout, and a reload or an undo only checks it.
    Object.assign(document, { layout, found });
    job.payload = { design: job.payload.design, layout };
    workspace.save();
  });

  const common = crisa.jobs.define("common", () => crisa.sync());

  const study = crisa.jobs.define("study", (job) => {
    crisa.setStore("study", { ...job.value, aperture_radius_wl: job.payload.design.aperture_radius_wl });
  });

  crisa.page = () => crisa.pages[crisa.route()] ?? crisa.pages["/"];
  crisa.pages["/"] = { kind: "rings", preset: "earth", jobs: ["array", "source", "common", "study"] };

  /** Sets the θ range, and with `floor` the level range too, to suit the mask. */
  crisa.frame = ({ floor = false } = {}) => {
    const [{ view }, { upper_db: upper, lower_db: lower }] = [workspace.document, workspace.mask];
    const top = Math.max(...lower.map(([, level]) => level));
    const firstDrop = (points) => Math.min(90, ...points.map(([angle]) => Math.abs(angle)));
    const edge = Math.max(...lower.map(([angle]) => Math.abs(angle)));
    const sidelobes = firstDrop(upper.filter(([angle, level]) => Math.abs(angle) >= edge && level < top - 3));
    const corners = upper.map(([angle]) => Math.abs(angle)).filter((angle) => angle < 90 && angle < 6 * sidelobes);
    const reach = { ripple: 1.1 * sidelobes, beam: Math.max(2.5 * sidelobes, ...corners.map((angle) => 1.2 * angle)), full: 90 };
    const end = crisa.clamp(Number(reach[view.zoom].toPrecision(2)), 0.01, 90);
    const twoSided = crisa.conditions.twoSided();
    Object.assign(view, { theta_deg: [twoSided ? -end : 0, end], top_db: top, framing: view.framing + 1 });
    const lowest = Math.min(top - 10, ...[...upper, ...lower].map(([, level]) => level));
    if (floor) view.floor_db = Math.max(5 * Math.floor((lowest - top - 15) / 5), -200);
  };

  crisa.sync = () => {
    const [{ view, tabs }, design, page] = [workspace.document, workspace.physics, crisa.page()];
    const layout = page.layout?.() ?? workspace.document.layout;
    // A higher effort is for one search. The next edit is answered quickly again.
    if (!crisa.same(effortFor, question())) effort = "quick";
    crisa.setStore("view", view);
    const { element, frequency_ghz } = workspace.document.design;
    crisa.setStore("element", tabs.left === "element" ? { element, frequency_ghz } : null);
    name();
    // Rings and sparse lines follow a continuous source. Fixed positions go straight to their excitations.
    source.want(crisa.conditions.isophoric() && page.jobs.includes("source") ? { design } : null);
    if (!source.payload) crisa.setStore("solved", null);
    array.want(layout ? { design, layout } : { ...question(), effort });
    common.want(page.jobs.includes("common") && design.beams.length > 1 ? { design } : null);
    if (!common.busy) crisa.setStore("common", common.value && workspace.document.design);
    study.want(page.jobs.includes("study") && tabs.right === "study" ? { design, beam: view.beam } : null);
    page.sync?.();
    for (const job of Object.values(crisa.jobs.all)) if (job !== array && !page.jobs.includes(job.name)) job.want(null);
  };

  crisa.conditions.isophoric = () => [undefined, "sparse-linear"].includes(workspace.document.design.geometry?.kind);
  crisa.conditions.around = () => !crisa.conditions.twoSided();
  crisa.conditions.stale = () => {
    const wanted = array.payload?.layout;
    return !crisa.shown || !crisa.same(crisa.shown.design, workspace.physics) || Boolean(wanted && !crisa.same(wanted, crisa.shown.layout));
  };

  Object.assign(crisa.actions, {
    search(aim) {
      workspace.edit((document) => {
        if (aim === "fewest") delete document.options.elements;
        document.layout = document.found = null;
        [effort, effortFor] = [document.search.effort, structuredClone(question())];
        if (aim === "fewest" && !document.design.geometry) document.tabs.right = "tradeoff";
      });
    },
    "load-point"({ x }) {
      const { tradeoff } = crisa.shown;
      if (crisa.conditions.stale()) return;
      const { layout } = tradeoff.find((point) => point.elements === x);
      workspace.edit((document) => Object.assign(document, { layout, found: { tradeoff } }));
    },
    "adopt-radius": ({ customdata: [radius] }) => crisa.setField("design.aperture_radius_wl", radius),
  });

  const home = () => Object.keys(crisa.pages).find((route) => crisa.pages[route].kind === workspace.active);
  let started = false;

  /** Runs on the first load and on every change of page. */
  crisa.navigate = async () => {
    const [page, query, link] = [crisa.page(), new URLSearchParams(location.search), location.hash.match(/^#design=(.*)/)];
    if (!started) {
      started = true;
      workspace.restore();
      // Dash draws a page some time after the address changes.
      const isPage = (node) => node.matches?.(".workbench") || node.querySelector?.(".workbench");
      const observer = new MutationObserver((changes) => changes.some(({ addedNodes }) => [...addedNodes].some(isPage)) && crisa.paint());
      observer.observe(crisa.$("main"), { childList: true, subtree: true });
      addEventListener("hashchange", crisa.navigate);
    }
    if (page.kind && page.kind !== workspace.active) crisa.switchTo(page.kind);
    if (link) await crisa.run("open-link", link[1]);
    else if (query.has("preset")) await crisa.run("preset", query.get("preset"));
    // Otherwise a reload would open the link again, over the user's edits.
    if (link || query.has("preset")) history.replaceState(null, "", location.pathname);
    if (!workspace.document.design) await crisa.run("preset", crisa.pages[home()].preset);
    workspace.changed();
  };

  /** Goes to the page that edits the open document. */
  crisa.goHome = () => crisa.$$("nav a").find((link) => link.pathname === crisa.prefix() + home().slice(1)).click();

  crisa.switchTo = (kind) => {
    workspace.activate(kind);
    show(null);
    for (const name of ["solved", "study", "assessed"]) crisa.setStore(name, null);
    Object.values(crisa.jobs.all).forEach((job) => job.want(null));
  };

  crisa.painters.push(() => {
    for (const link of crisa.$$("nav a")) link.setAttribute("aria-current", link.pathname === location.pathname ? "page" : "false");
    crisa.$("#shell").classList.toggle("stale", Boolean(workspace.document.design) && crisa.conditions.stale());
  });
}
