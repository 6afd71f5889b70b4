// The mask as two tables of numbers, in step with the drawing.
{
  const { make, workspace, maskRules: rules } = crisa;
  const TITLES = { upper_db: "Upper", lower_db: "Lower" };

  const cell = (input) => ({ bound: input.dataset.bound, row: Number(input.dataset.row), axis: Number(input.dataset.axis) });

  /** Replaces a bound if the server accepts the result. A crossed mask is let through, so that both bounds can be pasted in turn. */
  async function replace(bound, points, pasted = null) {
    const answer = await crisa.call("bound", { bound, points, pasted });
    workspace.edit(() => Object.assign(workspace.mask, answer));
    crisa.notify("");
  }

  Object.assign(crisa.actions, {
    async "edit-cell"(input) {
      const [{ bound, row, axis }, value] = [cell(input), crisa.parseNumber(input.value)];
      input.ariaInvalid = "true";
      if (Number.isNaN(value)) throw new Error(`${input.ariaLabel} is "${input.value}"; give a number.`);
      const points = workspace.mask[bound].map((point) => [...point]);
      points[row][axis] = value;
      // The two corners of a step are typed one after the other, so the rows are put in order here.
      await replace(bound, points.sort((a, b) => a[0] - b[0]));
      input.ariaInvalid = "false";
      crisa.paint();
    },
    async "paste-rows"(input, text) {
      const { bound, row } = cell(input);
      await replace(bound, workspace.mask[bound].slice(0, row), text);
      crisa.frame({ floor: true });
      workspace.changed();
    },
    "add-row"(bound) {
      const [theta, level] = workspace.mask[bound].at(-1);
      workspace.edit(() => Object.assign(workspace.mask, rules.inserted(workspace.mask, bound, Infinity, [theta, level])));
    },
    "delete-row"(bound, row) {
      workspace.edit(() => Object.assign(workspace.mask, rules.removed(workspace.mask, bound, row)));
    },
  });

  function makeRow(bound, row) {
    const inputs = ["angle", "level"].map((name, axis) => {
      const input = make("input", { ariaLabel: `${TITLES[bound]} point ${row + 1} ${name}`, autocomplete: "off" });
      Object.assign(input.dataset, { bound, row, axis });
      input.onchange = () => crisa.run("edit-cell", input);
      input.onpaste = (event) => {
        const text = event.clipboardData.getData("text").trim();
        if (!Number.isNaN(crisa.parseNumber(text))) return;
        event.preventDefault();
        crisa.run("paste-rows", input, text);
      };
      return input;
    });
    const remove = make("button", { ariaLabel: `Delete ${TITLES[bound].toLowerCase()} point ${row + 1}` }, "×");
    remove.onclick = () => crisa.run("delete-row", bound, row);
    return make("tr", {}, ...[...inputs, remove].map((control) => make("td", {}, control)));
  }

  function makeTable(bound) {
    const add = make("button", { ariaLabel: `Add a row to the ${TITLES[bound].toLowerCase()} bound` }, "+");
    add.onclick = () => crisa.run("add-row", bound);
    const head = make("tr", {}, make("th", {}, `${TITLES[bound]} θ (°)`), make("th", {}, "dB"), make("th", {}, add));
    return make("table", { className: bound }, make("thead", {}, head), make("tbody"));
  }

  crisa.paintMaskTable = (mask) => {
    const host = crisa.$("#mask-table");
    if (!host) return;
    const load = make("button", { onclick: () => crisa.run("load-mask") }, "Load a mask…");
    if (!host.firstChild) host.append(...rules.BOUNDS.map(makeTable), make("small", {}, "Paste spreadsheet rows into a cell to replace that row and all below it. ", load));
    for (const bound of rules.BOUNDS) {
      const body = crisa.$(`.${bound} tbody`, host);
      while (body.rows.length > mask[bound].length) body.lastChild.remove();
      while (body.rows.length < mask[bound].length) body.append(makeRow(bound, body.rows.length));
      for (const input of crisa.$$("input", body)) {
        const { row, axis } = cell(input);
        if (input.shown === mask[bound][row][axis] && (input.typing || input.ariaInvalid === "true")) continue;
        input.value = input.shown = mask[bound][row][axis];
        input.ariaInvalid = "false";
      }
    }
  };
}
