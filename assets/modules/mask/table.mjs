// The mask as two tables of numbers, in step with the drawing.
import { actions, paint, run, workspace } from "../app.mjs";
import { $, $$, make, notify } from "../dom.mjs";
import * as rules from "../logic/mask-rules.mjs";
import { parseNumber } from "../logic/values.mjs";
import { call } from "../server.mjs";

const TITLES = { upper_db: "Upper", lower_db: "Lower" };

const cell = (input) => ({
  bound: input.dataset.bound,
  row: Number(input.dataset.row),
  axis: Number(input.dataset.axis),
});

/** Replaces a bound if the server accepts the result. A crossed mask is let through, so that both bounds can be pasted in turn. */
async function replace(bound, points, pasted = null) {
  const answer = await call("bound", { bound, points, pasted });
  workspace.edit(() => Object.assign(workspace.mask, answer));
  notify("");
}

Object.assign(actions, {
  async "edit-cell"(input) {
    const [{ bound, row, axis }, value] = [cell(input), parseNumber(input.value)];
    input.ariaInvalid = "true";
    if (Number.isNaN(value)) throw new Error(`${input.ariaLabel} is "${input.value}"; give a number.`);
    const points = workspace.mask[bound].map((point) => [...point]);
    points[row][axis] = value;
    // The two corners of a step are typed one after the other, so the rows are put in order here.
    await replace(
      bound,
      points.sort((a, b) => a[0] - b[0]),
    );
    input.ariaInvalid = "false";
    paint();
  },
  async "paste-rows"(input, text) {
    const { bound, row } = cell(input);
    await replace(bound, workspace.mask[bound].slice(0, row), text);
    workspace.frame({ floor: true });
    workspace.changed();
  },
  "add-row"(bound) {
    const [theta, level] = workspace.mask[bound].at(-1);
    workspace.edit(() =>
      Object.assign(workspace.mask, rules.inserted(workspace.mask, bound, Infinity, [theta, level])),
    );
  },
  "delete-row"(bound, row) {
    workspace.edit(() => Object.assign(workspace.mask, rules.removed(workspace.mask, bound, row)));
  },
});

function makeRow(bound, row) {
  const inputs = ["angle", "level"].map((name, axis) => {
    const input = make("input", { ariaLabel: `${TITLES[bound]} point ${row + 1} ${name}`, autocomplete: "off" });
    Object.assign(input.dataset, { bound, row, axis });
    input.onchange = () => run("edit-cell", input);
    input.onpaste = (event) => {
      const text = event.clipboardData.getData("text").trim();
      if (!Number.isNaN(parseNumber(text))) return;
      event.preventDefault();
      run("paste-rows", input, text);
    };
    return input;
  });
  const remove = make("button", { ariaLabel: `Delete ${TITLES[bound].toLowerCase()} point ${row + 1}` }, "×");
  remove.onclick = () => run("delete-row", bound, row);
  return make("tr", {}, ...[...inputs, remove].map((control) => make("td", {}, control)));
}

function makeTable(bound) {
  const add = make("button", { ariaLabel: `Add a row to the ${TITLES[bound].toLowerCase()} bound` }, "+");
  add.onclick = () => run("add-row", bound);
  const head = make(
    "tr",
    {},
    make("th", {}, `${TITLES[bound]} θ (°)`),
    make("th", { className: "level" }),
    make("th", {}, add),
  );
  return make("table", { className: bound }, make("thead", {}, head), make("tbody"));
}

export const paintMaskTable = (mask) => {
  const host = $("#mask-table");
  if (!host) return;
  const load = make("button", { onclick: () => run("load-mask") }, "Load a mask…");
  if (!host.firstChild)
    host.append(
      ...rules.BOUNDS.map(makeTable),
      make("small", {}, "Paste spreadsheet rows into a cell to replace that row and all below it. ", load),
    );
  for (const heading of $$("th.level", host)) heading.textContent = workspace.levelUnit;
  for (const bound of rules.BOUNDS) {
    const body = $(`.${bound} tbody`, host);
    while (body.rows.length > mask[bound].length) body.lastChild.remove();
    while (body.rows.length < mask[bound].length) body.append(makeRow(bound, body.rows.length));
    for (const input of $$("input", body)) {
      const { row, axis } = cell(input);
      if (input.shown === mask[bound][row][axis] && (input.typing || input.ariaInvalid === "true")) continue;
      input.value = input.shown = mask[bound][row][axis];
      input.ariaInvalid = "false";
    }
  }
};
