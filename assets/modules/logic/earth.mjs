// The Earth from a satellite, as `crisa_core/requirements/earth/view.py` has it. A place is [longitude, latitude].

const EQUATOR_KM = 6378.137;
const POLE_KM = 6356.752314;
const GEOSTATIONARY_KM = 35786.033;
// Dividing by these turns the Earth into the unit sphere.
const AXES_KM = [EQUATOR_KM, EQUATOR_KM, POLE_KM];
const RADIANS = Math.PI / 180;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];
const plus = (a, b, factor = 1) => [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
const unit = (a) => scaled(a, 1 / Math.sqrt(dot(a, a)));
const onSphere = (a) => [a[0] / AXES_KM[0], a[1] / AXES_KM[1], a[2] / AXES_KM[2]];
const offSphere = (a) => [a[0] * AXES_KM[0], a[1] * AXES_KM[1], a[2] * AXES_KM[2]];

function earthFixedKm(place, heightKm = 0) {
  const [cosine, sine] = [Math.cos(RADIANS * place[1]), Math.sin(RADIANS * place[1])];
  const normalKm = EQUATOR_KM ** 2 / Math.hypot(EQUATOR_KM * cosine, POLE_KM * sine);
  const fromAxisKm = (normalKm + heightKm) * cosine;
  const northKm = (normalKm * (POLE_KM / EQUATOR_KM) ** 2 + heightKm) * sine;
  return [fromAxisKm * Math.cos(RADIANS * place[0]), fromAxisKm * Math.sin(RADIANS * place[0]), northKm];
}

/** @param {number[]} point On the unit sphere. */
const placeOf = ([x, y, z]) => [
  Math.atan2(y, x) / RADIANS,
  Math.atan2(z / POLE_KM, Math.hypot(x, y) / EQUATOR_KM) / RADIANS,
];

/** The same longitude, within 180° of another. */
export const near = (longitude, other) => longitude - 360 * Math.round((longitude - other) / 360);

/** Such as "12.5° E, 42.0° N". */
export function placeInWords([longitude, latitude]) {
  const east = near(longitude, 0);
  const [across, up] = [east, latitude].map((each) => Math.abs(each).toFixed(1));
  return `${across}° ${east < 0 ? "W" : "E"}, ${up}° ${latitude < 0 ? "S" : "N"}`;
}

export class View {
  #satelliteKm;
  #eye;
  #east;
  #frame;

  /** @param {Record<string, any>} orbit As a design has it. */
  constructor({ longitude_deg, latitude_deg = 0, altitude_km = GEOSTATIONARY_KM, aim_deg = null }) {
    this.below = [longitude_deg, latitude_deg];
    this.#satelliteKm = earthFixedKm(this.below, altitude_km);
    this.#eye = onSphere(this.#satelliteKm);
    this.#east = [-Math.sin(RADIANS * longitude_deg), Math.cos(RADIANS * longitude_deg), 0];
    const boresight = unit(plus(earthFixedKm(aim_deg ?? this.below), this.#satelliteKm, -1));
    const sideways = cross(boresight, [0, 0, 1]);
    const across = dot(sideways, sideways) > 1e-18 ? unit(sideways) : this.#east;
    this.#frame = [across, cross(boresight, across), boresight];
  }

  sees(place) {
    return dot(this.#eye, onSphere(earthFixedKm(place))) > 1;
  }

  /** The point of the limb, on the unit sphere, that lies this way from the point below. */
  #limbTowards(way) {
    const squared = dot(this.#eye, this.#eye);
    const outwards = unit(plus(way, this.#eye, -dot(way, this.#eye) / squared));
    return plus(scaled(this.#eye, 1 / squared), outwards, Math.sqrt(1 - 1 / squared));
  }

  /** [u, v] of a place. One that is out of sight is drawn in to the limb. */
  uv(place) {
    const point = onSphere(earthFixedKm(place));
    const seen = dot(this.#eye, point) > 1 ? point : this.#limbTowards(point);
    const ray = unit(plus(offSphere(seen), this.#satelliteKm, -1));
    return [dot(ray, this.#frame[0]), dot(ray, this.#frame[1])];
  }

  /** Where a direction meets the Earth; null if it passes it. @param {number[]} direction */
  place([u, v]) {
    if (u * u + v * v >= 1) return null;
    const [across, down, boresight] = this.#frame;
    return this.#placeAlong(plus(plus(scaled(across, u), down, v), boresight, Math.sqrt(1 - u * u - v * v)));
  }

  #placeAlong(direction) {
    const ray = unit(onSphere(direction));
    const toClosest = -dot(ray, this.#eye);
    const halfChordSquared = toClosest ** 2 - (dot(this.#eye, this.#eye) - 1);
    return halfChordSquared < 0 ? null : placeOf(plus(this.#eye, ray, toClosest - Math.sqrt(halfChordSquared)));
  }

  /** Places around a spot. Where it passes the Earth, they follow the limb. */
  cone({ centre_deg: centre, width_deg: width }, count = 36) {
    const axis = unit(plus(earthFixedKm(centre), this.#satelliteKm, -1));
    const across = unit(plus(this.#east, axis, -dot(this.#east, axis)));
    const spread = Math.tan((RADIANS * width) / 2);
    return Array.from({ length: count }, (_, index) => {
      const turn = (2 * Math.PI * index) / count;
      const ray = plus(plus(axis, across, spread * Math.cos(turn)), cross(axis, across), spread * Math.sin(turn));
      return this.#placeAlong(ray) ?? placeOf(this.#limbTowards(onSphere(ray)));
    });
  }

  /** Places around the edge of what it sees. */
  limb(count = 180) {
    const north = cross(unit(this.#eye), this.#east);
    return Array.from({ length: count + 1 }, (_, index) => {
      const turn = (2 * Math.PI * index) / count;
      return placeOf(this.#limbTowards(plus(scaled(this.#east, Math.cos(turn)), north, Math.sin(turn))));
    });
  }
}
