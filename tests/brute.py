"""Judges a layout CSV by plain sums on a dense grid. It uses nothing of the product."""

import csv
import io
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline
from scipy.special import j0, j1


def read(text, beam=0):
    """(x, y, complex weights) of one beam."""
    rows = list(csv.DictReader(io.StringIO(text)))
    suffix = f"_{beam + 1}" if beam else ""

    def column(name):
        return np.array([float(row[name]) for row in rows])

    amplitude = column(f"amplitude{suffix}" if f"amplitude{suffix}" in rows[0] else "amplitude")
    return column("x_wl"), column("y_wl"), amplitude * np.exp(1j * np.radians(column(f"phase_deg{suffix}")))


def field(x, y, weights, u, v):
    """Each term is good to 2e-7. Within one turn, sines need only single precision, which is ten times as quick."""
    turns = np.stack(np.broadcast_arrays(u, v), axis=-1) @ np.array([x, y], float)
    turns -= np.rint(turns)
    phase = np.multiply(turns, 2 * np.pi, dtype=np.float32)
    weights = np.asarray(weights, complex)
    cos, sin = np.cos(phase, out=turns.copy()), np.sin(phase, out=turns)
    return cos @ weights.real - sin @ weights.imag + 1j * (cos @ weights.imag + sin @ weights.real)


def _grid_element(spec, theta_deg, phi_deg):
    """At one θ."""
    powers = [10 ** (np.interp(theta_deg, spec["theta_deg"], row) / 10) for row in spec["level_db"]]
    return np.sqrt(np.interp(phi_deg, spec["phi_deg"], powers, period=360))


def element(spec, theta_deg, phi_deg=0):
    """A spec may also be a function of θ and φ in degrees."""
    if callable(spec):
        return spec(np.abs(theta_deg), phi_deg + 180 * np.less(theta_deg, 0))
    theta = np.radians(np.abs(theta_deg))
    if spec["kind"] == "circular":
        x = np.pi * spec["diameter_wl"] * np.sqrt(spec.get("efficiency_percent", 100) / 100) * np.sin(theta) + 1e-12
        return 2 * j1(x) / x
    if spec["kind"] == "grid":
        return _grid_element(spec, theta_deg, phi_deg)
    if spec["kind"] == "table":
        return 10 ** (np.interp(np.abs(theta_deg), *np.transpose(spec["points_db"])) / 20)
    assert spec["kind"] in ("isotropic", "cosine")
    return np.cos(theta) ** spec.get("exponent", 0)


def bound(points, theta_deg, sign):
    """sign is 1 for an upper bound and -1 for a lower one."""
    level = np.full(np.shape(theta_deg), np.inf)
    for (start, first), (end, last) in [*pairwise(points), *zip(points, points, strict=True)]:
        here = (theta_deg >= start - 1e-9) & (theta_deg <= end + 1e-9)
        value = first + (last - first) * (theta_deg - start) / (end - start) if end > start else first
        level = np.where(here, np.minimum(level, sign * value), level)
    return sign * level


def margin_db(beam, theta_deg, low_db, high_db):
    """For bounds in dBi, the levels must be in dBi too."""
    over = (bound(beam["upper_db"], theta_deg, 1) - high_db).min()
    under = (low_db - bound(beam["lower_db"], theta_deg, -1)).min()
    return min(over, under) if beam.get("level_unit") == "dbi" else (over + under) / 2


def _knots(spec):
    return [angle for angle, _ in spec.get("points_db", [])] if isinstance(spec, dict) else []


def angles(beam, start, count, spec=None):
    """Even steps, with the corners of the mask and of the element's table."""
    knots = [sign * angle for angle in _knots(spec) for sign in (1, -1) if sign * angle >= start]
    corners = [point[0] for point in [*beam["upper_db"], *beam["lower_db"]]]
    return np.unique([*np.linspace(start, 90, count), *corners, *knots])


def radiated(design, text, beam=0):
    """The power radiated into the front half-space, over 4π."""
    return _power(design["element"], *read(text, beam))


def _power(spec, x, y, weights):
    theta = (np.arange(1800) + 0.5) * np.pi / 3600
    apart = np.hypot(x - x[:, None], y - y[:, None])
    solid = element(spec, np.degrees(theta)) ** 2 * np.sin(theta) * np.pi / 7200
    distance = np.arange(0, apart.max() + 0.5, 0.05)
    of_a_pair = make_interp_spline(distance, j0(2 * np.pi * np.outer(distance, np.sin(theta))) @ solid, k=5)
    return (weights.conj() @ of_a_pair(apart) @ weights).real


def judge(design, text, beam=0):
    """(margin in dB, minimum directivity in dBi) over every φ, for a design as JSON values."""
    x, y, weights = read(text, beam)
    mask, reach = design["beams"][beam], np.hypot(x, y).max()
    theta_deg = angles(mask, 0, 200 + int(50 * reach), design["element"])
    rows = []
    for angle_deg, u in zip(theta_deg, np.sin(np.radians(theta_deg)), strict=True):
        phi = np.linspace(
            0,
            2 * np.pi,
            (360 if callable(design["element"]) or "phi_deg" in design["element"] else 40) + int(70 * reach * u),
            endpoint=False,
        )
        power = np.abs(field(x, y, weights, u * np.cos(phi), u * np.sin(phi))) ** 2
        power = power * element(design["element"], angle_deg, np.degrees(phi)) ** 2
        rows.append([power.min(), power.mean(), power.max()])
    low, mean, high = np.transpose(rows) + 1e-30
    radiated = np.trapezoid(mean * np.sin(np.radians(theta_deg)), np.radians(theta_deg)) / 2
    covered = np.isfinite(bound(mask["lower_db"], theta_deg, -1))
    low_dbi, high_dbi = 10 * np.log10(np.array([low, high]) / radiated)
    return margin_db(mask, theta_deg, low_dbi, high_dbi), low_dbi[covered].min()


def least_spacing(x, y):
    distance = np.hypot(x - x[:, None], y - y[:, None])
    return distance[np.triu_indices(len(x), 1)].min()


def assert_meets(design, text):
    """Every requirement of a design with a round mask holds."""
    x, y, _ = read(text)
    if "feeds" in design:
        (feed,) = {row["feed"] for row in csv.DictReader(io.StringIO(text))}
        design = design | {"element": design["feeds"][int(feed) - 1]}
    for strip in design.get("keep_out_strips", []):
        turn = np.radians(strip["angle_deg"])
        assert np.abs(y * np.cos(turn) - x * np.sin(turn) - strip["offset_wl"]).min() >= strip["width_wl"] / 2 - 1e-4
    radius = np.hypot(x, y)
    assert least_spacing(x, y) >= max(design["min_spacing_wl"], design["element"].get("diameter_wl", 0)) - 1e-4
    assert radius.max() <= design["aperture_radius_wl"] + 1e-4
    for inner, outer in design.get("keep_out_wl", []):
        assert not ((radius >= inner + 1e-4 * (inner > 0)) & (radius < outer - 1e-4)).any()
    for number, beam in enumerate(design["beams"]):
        amplitudes = np.abs(read(text, number)[2])
        assert np.allclose(amplitudes[amplitudes > 0], 1)
        margin, directivity = judge(design, text, number)
        assert margin >= design.get("spare_margin_db", 0) - 0.002
        assert directivity >= beam.get("min_directivity_dbi", -99) - 0.005


def judge_line(design, text, beam=0):
    """The margin of a line in the plane that holds it."""
    mask = design["beams"][beam]
    theta_deg = angles(mask, -90, 18001, design["element"])
    level_db = 20 * np.log10(
        np.abs(
            field(*read(text, beam), np.sin(np.radians(theta_deg)), 0 * theta_deg)
            * element(design["element"], theta_deg)
        )
    )
    return margin_db(mask, theta_deg, level_db, level_db)


def _unit(theta_deg, phi_deg):
    theta, phi = np.radians([theta_deg, phi_deg])
    return np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)])


def judge_plane(design, text, beam=0):
    """The margin of a planar array on a plain uv grid that passes through the beam's axis."""
    (x, y, weights), mask = read(text, beam), design["beams"][beam]
    axis = _unit(*mask.get("steer_deg", [0, 0]))
    u, v = (centre + np.arange(-900, 901) / 600 for centre in axis[:2])
    factor = (np.exp(2j * np.pi * np.outer(v, y)) * weights) @ np.exp(2j * np.pi * np.outer(x, u))
    u, v = np.meshgrid(u, v)
    visible = u**2 + v**2 <= 1
    u, v, factor = u[visible], v[visible], factor[visible]
    for knot_deg in _knots(design["element"])[1:-1]:
        circle = np.sin(np.radians(knot_deg)) * np.exp(1j * np.radians(np.arange(0, 360, 0.25)))
        u, v = np.append(u, circle.real), np.append(v, circle.imag)
        factor = np.append(factor, field(x, y, weights, circle.real, circle.imag))
    taper = element(design["element"], *np.degrees([np.arcsin(np.minimum(np.hypot(u, v), 1)), np.arctan2(v, u)]))
    level_db = 20 * np.log10(np.abs(factor * taper) + 1e-30)
    direction = np.array([u, v, np.sqrt(np.abs(1 - u**2 - v**2))])

    def off(unit):
        return np.degrees(2 * np.arcsin(np.linalg.norm(direction.T - unit, axis=1) / 2)).round(6).clip(0, 90)

    parts = (
        [(mask, np.degrees(np.arcsin(u))), (mask["mask_y"], np.degrees(np.arcsin(v)))]
        if "mask_y" in mask
        else [(mask, off(axis))]
    )
    upper, lower = (
        sum(bound(each[name], angle, sign) for each, angle in parts)
        for name, sign in (("upper_db", 1), ("lower_db", -1))
    )
    for theta_deg, phi_deg, radius_deg, depth_db in mask.get("notches", []):
        upper = np.where(off(_unit(theta_deg, phi_deg)) <= radius_deg, np.minimum(upper, depth_db), upper)
    return ((upper - level_db).min() + (level_db - lower).min()) / 2


def steered_mask(design, places, shift):
    """A round mask's angle, in degrees, at some places u + jv."""
    if design.get("conditions", {}).get("scan_angles") == "uv":
        return np.degrees(np.arcsin(np.minimum(np.abs(places - shift), 1)))
    rise = np.sqrt(np.maximum(1 - np.abs(places) ** 2, 0)) - np.sqrt(1 - abs(shift) ** 2)
    return np.minimum(2 * np.degrees(np.arcsin(np.hypot(np.abs(places - shift), rise) / 2)), 90)


def cones(design, shift, angles_deg, turns):
    """The places in sight at these angles of a steered mask, and at azimuths that are given as unit numbers."""
    angles = np.radians(angles_deg)[:, None]
    if design.get("conditions", {}).get("scan_angles") == "uv":
        places = (shift + np.sin(angles) * turns).ravel()
        return places[np.abs(places) <= 1]
    tilt, upright = abs(shift), np.sqrt(1 - abs(shift) ** 2)
    places = np.cos(angles) * tilt + np.sin(angles) * (upright * turns.real + 1j * turns.imag)
    return np.exp(1j * np.angle(shift)) * places[np.cos(angles) * upright >= np.sin(angles) * tilt * turns.real]


def sky(design, mask, shift, radii, azimuths):
    """(places on a polar grid about the steering, on each corner of a round mask and on the horizon; its angles)."""
    turns = np.exp(2j * np.pi * np.arange(azimuths) / azimuths)
    corners_deg = np.array([point[0] for point in [*mask["upper_db"], *mask["lower_db"]]])
    grid = (shift + np.outer(np.linspace(0, 1 + abs(shift), radii), turns)).ravel()
    places = np.concatenate([grid[np.abs(grid) <= 1], cones(design, shift, corners_deg, turns), turns])
    return places, steered_mask(design, places, shift)


def cut(design, mask, shift):
    """The same along a line. Its mask turns with the middle of its coverage."""
    corners = np.radians([point[0] for point in [*mask["upper_db"], *mask["lower_db"]]])
    if design.get("conditions", {}).get("scan_angles") == "uv":
        places = np.append(np.linspace(-1, 1, 4001), np.sin(corners) + shift.real)
        places = places[np.abs(places) <= 1 + 1e-12]
        return places + 0j, np.degrees(np.arcsin((places - shift.real).clip(-1, 1)))
    middle = np.sin(np.radians([mask["lower_db"][0][0], mask["lower_db"][-1][0]])).mean()
    turn = np.arcsin(middle + shift.real) - np.arcsin(middle)
    theta = np.append(np.arcsin(np.linspace(-1, 1, 4001)), corners + turn)
    theta = theta[np.abs(theta) <= np.pi / 2]
    return np.sin(theta) + 0j, np.degrees(theta - turn).clip(-90, 90)


def judge_at(design, text, ratio=1.0, shift=0j, beam=0, spoil=1, moved=0, azimuths_per_wl=90):
    """(margin, minimum directivity) of a round mask or a line at one frequency and steering, on a plain polar grid."""
    (x, y, weights), mask, spec = read(text, beam), design["beams"][beam], design["element"]
    weights = weights * spoil * np.exp(-2j * np.pi * (x * shift.real + y * shift.imag))
    x, y = ratio * (x + np.real(moved)), ratio * (y + np.imag(moved))
    spec = spec | {"diameter_wl": ratio * spec["diameter_wl"]} if spec["kind"] == "circular" else spec
    reach = np.hypot(x, y).max()
    if y.any():
        places, theta_deg = sky(design, mask, shift, int(36 * reach), int(azimuths_per_wl * reach))
    else:
        places, theta_deg = cut(design, mask, shift)
    taper = element(spec, np.degrees(np.arcsin(np.minimum(np.abs(places), 1))))
    level_db = 20 * np.log10(np.abs(field(x, y, weights, places.real, places.imag) * taper) + 1e-30)
    covered = np.isfinite(bound(mask["lower_db"], theta_deg, -1))
    level_dbi = level_db - 10 * np.log10(_power(spec, x, y, weights))
    return margin_db(mask, theta_deg, level_dbi, level_dbi), level_dbi[covered].min()
