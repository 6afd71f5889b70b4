// The page for lines and planar arrays: changes of geometry, and the masks that go with each.
import { actions, conditions, page, pages, run, session, setters, workspace } from "../app.mjs";
import { setField } from "../controls.mjs";
import { notify } from "../dom.mjs";
import { chooseFile, readFile } from "../files.mjs";
import { isIsophoric, isLine } from "../logic/design.mjs";
import { call } from "../server.mjs";

const design = () => workspace.document.design;
const bounds = ({ upper_db, lower_db }) => structuredClone({ upper_db, lower_db });

/** The mask with two sides (for a line or a separable plane) or one (around an axis), as `sides` asks. */
const reshaped = (beam, sides) => call("reshape", { mask: bounds(beam), sides });

Object.assign(conditions, {
  planar: () => Boolean(design()?.geometry) && !isLine(design()),
  round: () => conditions.planar() && !workspace.beam.mask_y,
  objective: () =>
    design().objective === "peak" || (!isIsophoric(workspace.document.design) && workspace.beam.lower_db.length === 1),
  isophoric: () => isIsophoric(design()),
  "has-limit": () => isIsophoric(design()) && page().jobs.includes("source"),
  around: () => !workspace.twoSided,
  "mask-kind": () => (workspace.beam?.mask_y ? "separable" : "round"),
});

async function setGeometry(geometry) {
  const toLine = isLine({ geometry });
  const beams = await Promise.all(
    design().beams.map(async (beam) => {
      if (toLine === isLine(design())) return beam;
      const { mask_y, steer_deg, notches, ...plain } = beam;
      return toLine ? { ...plain, ...(await reshaped(beam, 2)) } : { ...plain, mask_y: bounds(beam) };
    }),
  );
  workspace.edit((document) => {
    const { aperture_radius_wl, min_spacing_wl, ...rest } = document.design;
    if (geometry.kind === "sparse-linear") delete rest.objective;
    const sizes = geometry.kind === "sparse-linear" ? { aperture_radius_wl: 8, min_spacing_wl: 0.4 } : {};
    Object.assign(document, { design: { ...rest, ...sizes, geometry, beams }, options: { method: "refined" } });
    workspace.frame();
  });
}

Object.assign(setters, {
  "design.geometry.kind"(kind) {
    const spacing_wl = design().geometry.spacing_wl ?? 0.5;
    const sizes = { linear: { elements: 16, spacing_wl }, grid: { columns: 12, rows: 12, spacing_wl } };
    run("set-geometry", { kind, ...sizes[kind] });
  },
  "?mask-kind": (kind) => run("set-mask-kind", kind),
  "view.axis"(axis, { view }) {
    view.axis = axis;
    workspace.frame();
  },
});

Object.assign(actions, {
  "set-geometry": setGeometry,

  async "load-positions"() {
    const { layout, note } = await readFile("layout", await chooseFile());
    notify(note);
    await setGeometry({ kind: "positions", x_wl: layout.x_wl, y_wl: layout.y_wl });
  },

  async "set-mask-kind"(kind) {
    const mask = await reshaped(workspace.beam, kind === "round" ? 1 : 2);
    workspace.edit(() => {
      delete workspace.beam.mask_y;
      delete workspace.beam.steer_deg;
      Object.assign(workspace.beam, mask, kind === "round" ? {} : { mask_y: structuredClone(mask) });
      workspace.frame();
    });
  },

  "adopt-fewest"() {
    const fewest = !session.stale && session.shown.fewest;
    if (!fewest)
      throw new Error(
        session.jobs.array.busy
          ? "The count is not known yet; try again in a moment."
          : "No count is known to meet this design.",
      );
    setField("design.geometry.elements", fewest);
  },

  async "flip-line-root"({ customdata: root }) {
    if (session.stale) return;
    const { layout } = await call("flip", { design: design(), layout: session.shown.layout, root });
    workspace.edit((document) => (document.layout = layout));
  },
});

pages["/arrays"] = { kind: "arrays", preset: "linear-flat-top", jobs: ["array", "source", "budget", "remedies"] };
