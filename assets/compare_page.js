// The comparison page: which sources are pinned, their headings, and the table of equivalents.
{
  const { make, workspace, same } = crisa;
  const LETTERS = "ABCD";
  const COLUMNS = [
    ["Flipped roots", (row) => row.flipped.length, (row) => names(row.flipped), "Against the source with all its roots on one side"],
    ["Range (dB)", (row) => row.dynamic_range_db, 1, "Dynamic range of the amplitude"],
    ["Span (°)", (row) => row.phase_span_deg, 0, "From the least phase to the greatest"],
    ["Turns", (row) => row.winding_turns, 2, "How much the cumulative curve winds; fewer turns taper better"],
    ["Count", (row) => row.result?.elements, 0, "Elements, once discretised"],
    ["Margin (dB)", (row) => row.result?.beams[0].margin_db, 2, "Against the mask, once discretised"],
    ["Dir. (dBi)", (row) => row.result?.beams[0].min_directivity_dbi, 1, "Minimum directivity, once discretised"],
  ];

  let order = { column: 3, sign: 1 };
  let drawn;

  const names = (flipped) => (flipped.length ? flipped.map((index) => index + 1).join(" ") : "none");
  const state = () => workspace.document.compare;
  const design = () => ({ ...workspace.physics, beams: [workspace.physics.beams[workspace.document.view.beam]] });
  const subject = () => ({ design: design(), radius_wl: state().radius_wl });
  const recipe = () => ({ ...subject(), method: state().method, elements: state().elements });

  const family = crisa.jobs.define("family", (job) => {
    // Roots are numbered for one source, so another source starts with its own pins.
    if (!same(state().subject, job.payload)) {
      Object.assign(state(), { subject: job.payload, pins: job.value.rows.slice(0, 2).map((row) => row.flipped), active: 0 });
    }
    workspace.changed();
  });
  const scores = crisa.jobs.define("scores", () => {});
  const columns = crisa.jobs.define("columns", (job) => {
    const layouts = job.value.map(({ flipped, layout }) => ({ flipped, layout }));
    crisa.setStore("compared-arrays", { compared: job.payload, layouts });
    workspace.changed();
  });

  const column = (index) => columns.value?.[index];

  function change(edit) {
    edit(state());
    workspace.changed();
  }

  /** Why the design page's layout can be much smaller than any here. */
  function ownSource(result) {
    const designed = !crisa.conditions.stale() && !crisa.conditions.several() && crisa.shown.result;
    if (!designed?.meets || designed.elements > 0.8 * result.elements || designed.radius_wl > 0.9 * result.radius_wl) return "";
    return `The Design page's ${designed.elements} elements come from a smaller source: try a source radius of ${(1.07 * designed.radius_wl).toFixed(1)} λ.`;
  }

  crisa.pages["/compare"] = {
    jobs: ["family", "columns", "scores"],

    sync() {
      family.want(subject());
      const ready = family.value && same(state().subject, subject());
      const pinned = ready ? { ...recipe(), pins: state().pins } : null;
      columns.want(pinned);
      // The pinned columns come first.
      if (!ready || columns.value || !same(scores.payload, recipe())) scores.want(ready && columns.value ? recipe() : null);
      if (ready) crisa.setStore("compared", pinned);
      crisa.setStore("compared-column", state().active);
      crisa.setStore("compared-solid", Boolean(state().solid));
    },

    verdict() {
      const busy = [family, columns].find((job) => job.busy);
      if (!family.value) return { state: busy ? "running" : "error", text: busy ? "Finding the source and its roots." : "Stopped.", retry: !busy };
      const { feasible, margin_db: margin, distinct, rows } = family.value;
      const shown = Number(distinct) > rows.length ? `; the table lists a varied ${rows.length} of them` : "";
      const count = rows.length > 1 ? `${distinct} different sources share one pattern${shown}.` : "This beam has one best source.";
      const miss = feasible ? "" : ` That pattern misses the mask by ${(-margin).toFixed(2)} dB; try a larger radius.`;
      const [result, letter] = [column(state().active)?.result, LETTERS[state().active]];
      if (!result) return { state: busy ? "running" : "error", text: count + miss, retry: !busy };
      const word = result.meets ? "meets" : "misses";
      return { state: word, title: `${letter} ${result.meets ? "meets" : "misses"}`, text: [count + miss, ownSource(result), crisa.sidelobeNote(result), scores.text].join(" "), result };
    },

    onShow(index = state().active) {
      if (!column(index)) throw new Error("That layout is not ready yet; try again in a moment.");
      const { name = "", frequency_ghz } = workspace.document.design;
      return { design: { ...design(), frequency_ghz, name: `${name.slice(0, 190)} ${LETTERS[index]}` }, layout: column(index).layout };
    },
  };

  Object.assign(crisa.actions, {
    "flip-root": ({ customdata: root }) =>
      change(({ pins, active }) => {
        const others = pins[active].filter((each) => each !== root);
        pins[active] = others.length < pins[active].length ? others : [...others, root].sort((a, b) => a - b);
      }),
    pin(flipped) {
      const index = state().pins.findIndex((each) => same(each, flipped));
      if (index >= 0) return crisa.actions.unpin(index);
      if (state().pins.length === LETTERS.length) throw new Error("Four sources are pinned; unpin one first.");
      change((compare) => (compare.active = compare.pins.push(flipped) - 1));
    },
    unpin(index) {
      if (state().pins.length === 1) throw new Error("Pin another source before you unpin the last.");
      change((compare) => Object.assign(compare, { pins: compare.pins.toSpliced(index, 1), active: 0 }));
    },
    "export-column": async (index) => crisa.download(await crisa.call("export", { format: "csv", ...crisa.page().onShow(index) })),
    "adopt-column"(index) {
      if (workspace.document.design.beams.length > 1) throw new Error("This layout is for one beam, and the design has several; export it instead.");
      const { layout } = crisa.page().onShow(index);
      workspace.edit((document) => Object.assign(document, { layout, found: null }));
      crisa.goHome();
    },
  });

  const button = (text, ariaLabel, onclick, properties = {}) => make("button", { ariaLabel, onclick, ...properties }, text);

  function heading(flipped, index) {
    const [letter, result] = [LETTERS[index], column(index)?.result];
    const select = () => change((compare) => (compare.active = index));
    const retype = ({ target }) => {
      const roots = (target.value.match(/\d+/g) ?? []).map((text) => text - 1).filter((root) => root >= 0 && root < family.value.roots);
      change((compare) => (compare.pins[index] = [...new Set(roots)].sort((a, b) => a - b)));
      target.value = names(state().pins[index]);
    };
    const figures = result && `${result.elements} elements, ${result.beams[0].margin_db.toFixed(2)} dB, ${result.beams[0].min_directivity_dbi.toFixed(1)} dBi`;
    return make(
      "div",
      { className: `pin series-${index}` },
      make(
        "div",
        {},
        button(letter, `Select ${letter}`, select, { ariaPressed: index === state().active, className: "letter", title: "The roots plot edits the selected column" }),
        make("label", { className: "flipped" }, "Flipped ", make("input", { value: names(flipped), onchange: retype })),
        button("×", `Unpin ${letter}`, () => crisa.run("unpin", index)),
      ),
      make("p", { className: result ? (result.meets ? "meets" : "misses") : "" }, result ? `${result.meets ? "Meets" : "Misses"}: ${figures}` : "Discretising…"),
      make(
        "div",
        {},
        button("CSV", `Export ${letter} as CSV`, () => crisa.run("export-column", index)),
        button("Use in design", `Use ${letter} in the design`, () => crisa.run("adopt-column", index)),
      ),
    );
  }

  function table() {
    const rows = family.value.rows.map((row) => ({ ...row, result: scores.value?.find((each) => same(each.flipped, row.flipped))?.result }));
    for (const pinned of columns.value ?? []) if (!rows.some((row) => same(row.flipped, pinned.flipped))) rows.push(pinned);
    const key = (row) => order.sign * COLUMNS[order.column][1](row);
    rows.sort((a, b) => (Number.isNaN(key(a)) ? 1 : Number.isNaN(key(b)) ? -1 : key(a) - key(b)));
    const heads = COLUMNS.map(([name, , , title], index) => {
      const sort = () => {
        order = { column: index, sign: order.column === index ? -order.sign : 1 };
        crisa.paint();
      };
      const ariaSort = order.column !== index ? "none" : order.sign > 0 ? "ascending" : "descending";
      return make("th", { ariaSort }, button(name, `Sort by ${name}`, sort, { title }));
    });
    const body = rows.map((row) => {
      const index = state().pins.findIndex((each) => same(each, row.flipped));
      const look = { className: index < 0 ? "" : `letter series-${index}`, ariaPressed: index >= 0 };
      const pin = button(LETTERS[index] ?? "Pin", `Pin the source with flipped roots ${names(row.flipped)}`, () => crisa.run("pin", row.flipped), look);
      const cells = COLUMNS.map(([, value, format]) => (typeof format === "function" ? format(row) : (value(row)?.toFixed(format) ?? "…")));
      return make("tr", { className: row.result ? (row.result.meets ? "meets" : "misses") : "" }, ...[pin, ...cells].map((cell) => make("td", {}, cell)));
    });
    return make("table", {}, make("thead", {}, make("tr", {}, make("th", {}, "Pin"), ...heads)), make("tbody", {}, ...body));
  }

  crisa.painters.push(() => {
    const host = crisa.$("#compare-page");
    if (!host) return;
    host.classList.toggle("behind", !columns.value);
    const inputs = [host.firstChild && crisa.$("#pins").childElementCount, state(), order, family.ticket, columns.status, scores.revision, scores.status];
    if (!family.value || !state().pins || JSON.stringify(inputs) === drawn) return;
    drawn = JSON.stringify(inputs);
    crisa.fill(crisa.$("#pins"), make("div", {}, ...state().pins.map(heading)));
    crisa.fill(crisa.$("#equivalents"), table());
  });
}
