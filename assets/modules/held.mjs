// A built array: its positions are held, its failed elements stay undriven, and only its phases are sought.
import { actions, conditions, session, setters, workspace } from "./app.mjs";
import { notify } from "./dom.mjs";
import { chooseFile, readFile } from "./files.mjs";
import { failedIn, numbersOf, withFailed } from "./logic/failures.mjs";

/** The finished layout, or the best so far. */
const built = () => workspace.document.layout ?? workspace.document.onward?.start;

Object.assign(conditions, {
  hold: () => Boolean(workspace.document.options.hold_positions),
  moves: () => !conditions.hold(),
  failed: () => (built()?.x_wl ? failedIn(built()).join(", ") : ""),
});

/** Within an edit. Any search that is running is of another layout. */
function hold(layout, document) {
  session.jobs.array.want(null);
  const onward = { effort: "quick", start: layout };
  Object.assign(document, { options: { method: "refined", hold_positions: true }, layout: null, found: null, onward });
}

/** Within an edit. */
function setFailed(numbers, document) {
  try {
    hold(withFailed(built(), numbers), document);
  } catch (error) {
    notify(error.message, { fault: true });
  }
}

Object.assign(setters, {
  "?hold"(isHeld, document) {
    if (!isHeld) delete document.options.hold_positions;
    else if (built()) hold(built(), document);
    else notify("There is no layout to hold yet; wait for one, or load one.", { fault: true });
  },
  "?failed": (text, document) => setFailed((text ?? "").split(/[\s,;]+/).filter(Boolean), document),
});

Object.assign(actions, {
  async "load-held"() {
    const { layout, note } = await readFile("layout", await chooseFile());
    notify(`${note} Its positions are held.`.trim());
    workspace.edit((document) => hold(layout, document));
  },
  /** A click on the layout plot. */
  "toggle-failed"({ pointIndex }) {
    if (!conditions.hold() || !built()?.x_wl) return;
    const [number, failed] = [numbersOf(built())[pointIndex], failedIn(built())];
    const now = failed.includes(number) ? failed.filter((each) => each !== number) : [...failed, number];
    workspace.edit((document) => setFailed(now, document));
  },
});
