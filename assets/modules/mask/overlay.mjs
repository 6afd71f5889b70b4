// Draws the mask's lines and handles in an SVG over the plot, and converts between pixels and data.
import { $ } from "../dom.mjs";
import { clamp } from "../logic/values.mjs";
import { plotAxes, resize, set, svg } from "../plot-overlay.mjs";

const NAMES = { upper_db: "Upper", lower_db: "Lower" };
// Each bound's handles stand on their own side of the line, so those of a narrow band do not overlap.
const HANDLE = { upper_db: "M0 0L-6.5 -11H6.5Z", lower_db: "M0 0L-6.5 11H6.5Z" };
const STEPS_IN_A_BEND = 12;

function niceStep(span) {
  const power = 10 ** Math.floor(Math.log10(span));
  return power * (span / power >= 5 ? 5 : span / power >= 2 ? 2 : 1);
}

/** Lines that are straight in θ bend on a logarithmic axis. */
const subdivided = (points) =>
  points.flatMap((point, index) => {
    const before = points[index - 1] ?? point;
    const at = (step) => point.map((end, axis) => before[axis] + ((end - before[axis]) * (step + 1)) / STEPS_IN_A_BEND);
    return Array.from({ length: STEPS_IN_A_BEND }, (_, step) => at(step));
  });

export class MaskOverlay {
  constructor(host) {
    this.host = host;
    this.root = svg("svg", { role: "group", "aria-label": "Mask editor" });
    this.sheet = svg("rect", { class: "mask-sheet" });
    this.clipped = svg("svg");
    this.sketch = svg("polyline");
    const groups = () => Object.fromEntries(Object.keys(NAMES).map((bound) => [bound, svg("g", { class: bound })]));
    this.lines = groups();
    this.segments = groups();
    this.handles = groups();
    this.clipped.append(...Object.values(this.lines), ...Object.values(this.segments), this.sketch);
    this.root.append(this.sheet, this.clipped, ...Object.values(this.handles));
    $(".overlay", host).replaceChildren(this.root);
  }

  /** The plot's axes in the mask's own levels, or null before it has any. */
  get axes() {
    const axes = plotAxes(this.host);
    if (!axes) return null;
    const { x, y, box, meta } = axes;
    const isLog = x.type === "log";
    const [first, last] = x.range.map((end) => (isLog ? 10 ** end : end));
    // On a logarithmic axis, boresight waits just past the edge.
    const shown = (theta) => (isLog ? Math.max(theta, 0.9 * first) : theta);
    return {
      box,
      isLog,
      steps: [
        niceStep(isLog ? first / 4 : Math.abs(last - first) / 140),
        niceStep(Math.abs(y.range[1] - y.range[0]) / 200),
      ],
      shift: meta.shift_db,
      toPixels: ([theta, level]) => axes.toPixels([shown(theta), level + meta.shift_db]),
      toData: (pixels) => axes.toData(pixels).map((value, axis) => value - axis * meta.shift_db),
    };
  }

  pixels(event) {
    const { left, top } = this.root.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  handle({ bound, index }) {
    return this.handles[bound].children[index];
  }

  draw(mask, selected, sketch) {
    const axes = this.axes;
    if (!axes) return;
    const { x, y, width, height } = axes.box;
    set(this.sheet, { ...axes.box, display: sketch ? "inline" : "none" });
    set(this.clipped, { ...axes.box, viewBox: `${x} ${y} ${width} ${height}` });
    set(this.sketch, {
      class: `mask-sketch ${sketch?.bound}`,
      points: sketch?.points.map(axes.toPixels).join(" ") ?? "",
    });
    this.root.classList.toggle("drawing", Boolean(sketch));
    for (const bound of Object.keys(NAMES)) {
      const places = mask[bound].map(axes.toPixels);
      const [side, line] = resize(this.lines[bound], 2, () => svg("polyline"));
      const far = bound === "upper_db" ? y : y + height;
      const path = axes.isLog ? subdivided(mask[bound]).map(axes.toPixels) : places;
      set(side, { class: "mask-side", points: [[places[0][0], far], ...path, [places.at(-1)[0], far]].join(" ") });
      set(line, { class: "mask-line", points: path.join(" ") });
      resize(this.segments[bound], places.length - 1, () => svg("polygon", { class: "mask-segment" })).forEach(
        (segment, index) => {
          const [[x1, y1], [x2, y2]] = places.slice(index);
          // The grip, too, lies mostly on the bound's own side.
          const [across, above, below] =
            Math.abs(x2 - x1) < 3 ? [6, 0, 0] : bound === "upper_db" ? [0, 9, 3] : [0, 3, 9];
          const corners = [
            [x1 - across, y1 - above],
            [x2 - across, y2 - above],
            [x2 + across, y2 + below],
            [x1 + across, y1 + below],
          ];
          set(segment, {
            points: corners.join(" "),
            "data-bound": bound,
            "data-index": index,
            style: `cursor:${across ? "ew" : "ns"}-resize`,
          });
        },
      );
      const create = () => svg("path", { d: HANDLE[bound], tabindex: 0, role: "button" });
      resize(this.handles[bound], places.length, create).forEach((handle, index) => {
        // A point beyond the axes waits at their edge.
        const place = [clamp(places[index][0], x, x + width), clamp(places[index][1], y, y + height)];
        const beyond = Math.abs(place[0] - places[index][0]) > 1;
        const isSelected = selected?.bound === bound && selected.index === index;
        const [theta, level] = mask[bound][index];
        set(handle, {
          class: `mask-handle${beyond ? " beyond" : ""}${isSelected ? " selected" : ""}`,
          transform: `translate(${place})`,
          "data-bound": bound,
          "data-index": index,
          "aria-label": `${NAMES[bound]} point ${index + 1}: ${theta}°, ${level} ${mask.level_unit === "dbi" ? "dBi" : "dB"}`,
        });
      });
    }
  }
}
