// Where places fall on the screen, and the land under them. North is up in both projections.
import { near } from "../logic/earth.mjs";
import { clamp } from "../logic/values.mjs";

const SEA = "#e6f0f7";
const LAND = "#fbfaf6";
const BORDER = "#a9b4bf";
const GRATICULE = "#c9d8e4";
const HIDDEN = "#1f293322";
// Sides are straight in longitude and latitude, so they are drawn in steps of at most this.
const STEP_DEG = 1;
// A fitted view spans this multiple of what it shows, and at least this share of the Earth.
const ROOM = 1.3;
const LEAST_SHARE = 0.16;
const MOST_ZOOM = 400;

function* graticule(middle) {
  const steps = (from, to) => Array.from({ length: (to - from) / 2 + 1 }, (_, index) => from + 2 * index);
  for (let east = -180; east < 180; east += 10) yield steps(-80, 80).map((north) => [east, north]);
  for (let north = -80; north <= 80; north += 10) yield steps(-178, 182).map((east) => [middle + east, north]);
}

export class Chart {
  centre = [0, 0];
  scale = 1;
  size = [1, 1];
  #land = null;

  /** @param {import("../logic/earth.mjs").View} view From straight above. */
  constructor(view, isFlat) {
    this.view = view;
    this.isFlat = isFlat;
  }

  /** Before any pan or zoom. On the flat chart, longitudes run on from that of `beside`. */
  #plane(place, beside = this.view.below[0]) {
    return this.isFlat ? [near(place[0], beside), -place[1]] : this.view.uv(place);
  }

  #planeLine(places) {
    let beside = this.view.below[0];
    return places.map((place) => {
      const point = this.#plane(place, beside);
      beside = point[0];
      return point;
    });
  }

  /** @type {(point: number[]) => number[]} */
  #toPixel = ([x, y]) => [
    (x - this.centre[0]) * this.scale + this.size[0] / 2,
    (y - this.centre[1]) * this.scale + this.size[1] / 2,
  ];

  #fromPixel = (pixel) => pixel.map((each, axis) => (each - this.size[axis] / 2) / this.scale + this.centre[axis]);

  pixel(place) {
    return this.#toPixel(this.#plane(place));
  }

  /** The place at a pixel; null off the Earth. */
  place(pixel) {
    const [x, y] = this.#fromPixel(pixel);
    if (!this.isFlat) return this.view.place([x, y]);
    return Math.abs(y) <= 90 ? [near(x, 0), -y] : null;
  }

  /** The pixels of a line whose places lie close together. */
  pixels(places) {
    return this.#planeLine(places).map(this.#toPixel);
  }

  /** The pixels around an outline. */
  outline(places) {
    const fine = places.flatMap((from, index) => {
      const next = places[(index + 1) % places.length];
      const east = Math.abs(next[0] - from[0]) === 360 ? next[0] - from[0] : near(next[0], from[0]) - from[0];
      const north = next[1] - from[1];
      const steps = Math.max(Math.ceil(Math.hypot(east, north) / STEP_DEG), 1);
      return Array.from({ length: steps }, (_, at) => [from[0] + (east * at) / steps, from[1] + (north * at) / steps]);
    });
    return this.pixels(fine);
  }

  #box(places) {
    const points = places.map((place) => this.#plane(place));
    return [0, 1].map((axis) => {
      const values = points.map((point) => point[axis]);
      return [Math.min(...values), Math.max(...values)];
    });
  }

  #scaleFor(box, room) {
    return Math.min(...box.map(([low, high], axis) => this.size[axis] / (room * (high - low))));
  }

  get #earthBox() {
    return this.#box(this.view.limb());
  }

  /** Shows these places, or with none, all that is in sight. */
  fit(places = []) {
    const wholeScale = this.#scaleFor(this.#earthBox, 1.04);
    const box = places.length ? this.#box(places) : this.#earthBox;
    this.centre = box.map(([low, high]) => (low + high) / 2);
    this.scale = clamp(this.#scaleFor(box, ROOM), wholeScale, wholeScale / LEAST_SHARE);
  }

  pan([across, down]) {
    this.centre = [this.centre[0] - across / this.scale, this.centre[1] - down / this.scale];
  }

  /** About a pixel, which stays where it is. */
  zoom(pixel, factor) {
    const [before, wholeScale] = [this.#fromPixel(pixel), this.#scaleFor(this.#earthBox, 1)];
    this.scale = clamp(this.scale * factor, 0.3 * wholeScale, MOST_ZOOM * wholeScale);
    const after = this.#fromPixel(pixel);
    this.centre = this.centre.map((each, axis) => each + before[axis] - after[axis]);
  }

  #projected(countries) {
    const rings = countries.flatMap((country) => country.rings);
    const places = rings.map((ring) =>
      Array.from({ length: ring.length / 2 }, (_, at) => [ring[2 * at] / 100, ring[2 * at + 1] / 100]),
    );
    if (!this.isFlat)
      return places.filter((ring) => ring.some((each) => this.view.sees(each))).map((ring) => this.#planeLine(ring));
    // The chart's own seam may be in view, so a copy lies beside it.
    const turn = this.view.below[0] < 0 ? -360 : 360;
    return [0, turn].flatMap((shift) => places.map((ring) => ring.map(([east, north]) => [east + shift, -north])));
  }

  /** Adds to the context's path, less any line that is off the screen and any step that is under a pixel. */
  #trace(context, lines) {
    for (const line of lines) {
      const pixels = line.map(this.#toPixel);
      const isOff = (axis) =>
        pixels.every((each) => each[axis] < 0) || pixels.every((each) => each[axis] > this.size[axis]);
      if (isOff(0) || isOff(1)) continue;
      let [last] = pixels;
      context.moveTo(...last);
      for (const each of pixels) {
        if (each !== pixels.at(-1) && Math.abs(each[0] - last[0]) + Math.abs(each[1] - last[1]) < 1) continue;
        context.lineTo(...each);
        last = each;
      }
    }
  }

  /** @param {HTMLCanvasElement} canvas */
  drawLand(canvas, countries) {
    [canvas.width, canvas.height] = this.size.map((each) => Math.round(each * devicePixelRatio));
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const paint = (lines, fillStyle, strokeStyle) => {
      context.beginPath();
      this.#trace(context, lines);
      Object.assign(context, { fillStyle, strokeStyle, lineWidth: 0.7, lineJoin: "round" });
      if (fillStyle) context.fill("evenodd");
      if (strokeStyle) context.stroke();
    };
    const limb = this.#planeLine(this.view.limb());
    const [west, east] = [this.view.below[0] - 360, this.view.below[0] + 360];
    const sheet = [
      [west, -90],
      [east, -90],
      [east, 90],
      [west, 90],
    ];
    paint([this.isFlat ? sheet : limb], SEA, BORDER);
    paint(
      [...graticule(this.view.below[0])]
        .flatMap((line) => this.#visibleParts(line))
        .map((line) => this.#planeLine(line)),
      "",
      GRATICULE,
    );
    if (countries) this.#land ??= this.#projected(countries);
    paint(this.#land ?? [], LAND, BORDER);
    if (this.isFlat) paint([sheet, this.#inSight(limb)], HIDDEN, "");
  }

  /** Each part ends one place past the limb. What lies behind the globe would be drawn across it. */
  #visibleParts(line) {
    if (this.isFlat) return [line];
    const isSeen = line.map((place) => this.view.sees(place));
    const parts = [[]];
    line.forEach((place, at) => {
      if (isSeen[at - 1] || isSeen[at] || isSeen[at + 1]) parts.at(-1).push(place);
      else if (parts.at(-1).length) parts.push([]);
    });
    return parts.filter((part) => part.length);
  }

  /** On the flat chart, a limb that circles a pole is closed through it. */
  #inSight(limb) {
    const [first, last] = [limb[0][0], limb.at(-1)[0]];
    if (Math.abs(last - first) < 180) return limb;
    const pole = this.view.below[1] > 0 ? -90 : 90;
    const turns = [-1, 0, 1].flatMap((turn) => limb.map(([x, y]) => [x + turn * (last - first), y]));
    return [...turns, [turns.at(-1)[0], pole], [turns[0][0], pole]];
  }
}
