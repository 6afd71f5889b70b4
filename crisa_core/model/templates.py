"""Masks from a few numbers."""

import math
from itertools import pairwise

import numpy as np

from .errors import InputError
from .mask import Bound, Mask
from .messages import validated

EARTH_RADIUS_KM = 6371.0
_OPEN_DB = 3.0

Points = list[tuple[float, float]]


def _rising(**angles_deg: float) -> None:
    named = [("boresight", 0.0), *angles_deg.items(), ("the horizon", 90.0)]
    for (first, low), (second, high) in pairwise(named):
        if not low < high:
            raise InputError.of(second, f"({high:g}°) must lie beyond {first} ({low:g}°); change one of them.")


def _mask(upper: Points, lower: Points) -> Mask:
    bounds = {"upper_db": upper, "lower_db": lower}
    return validated(
        Mask, {name: [[round(float(x), 3) + 0.0 for x in point] for point in bounds[name]] for name in bounds}
    )


def _shaped(shape: Points, ripple_db: float, sidelobe_deg: float, sidelobes: Points) -> Mask:
    if ripple_db <= 0:
        raise InputError.of("ripple_db", f"is {ripple_db:g}; make it more than 0.")
    top = [(angle, level + ripple_db) for angle, level in shape]
    if top[-1][1] == top[-2][1]:
        top.pop()
    return _mask([*top, (sidelobe_deg, top[-1][1]), *sidelobes], [(angle, level - ripple_db) for angle, level in shape])


def flat_top(edge_deg: float = 9, ripple_db: float = 0.5, sidelobe_deg: float = 14, sidelobe_db: float = -20) -> Mask:
    """A level coverage of ± `ripple_db` out to an edge, and one level of sidelobes."""
    _rising(edge_deg=edge_deg, sidelobe_deg=sidelobe_deg)
    return _shaped([(0, 0), (edge_deg, 0)], ripple_db, sidelobe_deg, [(sidelobe_deg, sidelobe_db), (90, sidelobe_db)])


def pencil(edge_deg: float = 0, sidelobe_deg: float = 6, sidelobe_db: float = -25) -> Mask:
    """Sidelobes are against the level at the edge of coverage, which may be boresight itself."""
    _rising(**({"edge_deg": edge_deg} if edge_deg else {}), sidelobe_deg=sidelobe_deg)
    return _mask([(sidelobe_deg, sidelobe_db), (90, sidelobe_db)], [(0, 0), (edge_deg, 0)] if edge_deg else [(0, 0)])


def isoflux(
    altitude_km: float = 20_200,
    elevation_deg: float = 10,
    ripple_db: float = 0.5,
    transition_deg: float = 6,
    sidelobe_db: float = -18,
) -> Mask:
    """Gain that rises with the square of the slant range, to 0 dB where the ground sees this elevation."""
    if altitude_km < 1 or not 0 <= elevation_deg < 90:
        raise InputError("altitude_km must be at least 1, and elevation_deg from 0 to under 90; correct them.")
    orbit_km = EARTH_RADIUS_KM + altitude_km
    # Even steps in elevation crowd the points towards the limb, where the range changes fastest.
    elevation = np.radians(np.linspace(90, elevation_deg, 8))
    theta = np.arcsin(EARTH_RADIUS_KM / orbit_km * np.cos(elevation))
    range_km = orbit_km * np.cos(theta) - EARTH_RADIUS_KM * np.sin(elevation)
    shape = list(zip(np.degrees(theta), 20 * np.log10(range_km / range_km[-1]), strict=True))
    sidelobe_deg = shape[-1][0] + transition_deg
    _rising(**{"the edge of coverage": shape[-1][0], "that edge plus transition_deg": sidelobe_deg})
    return _shaped(shape, ripple_db, sidelobe_deg, [(sidelobe_deg, sidelobe_db), (90, sidelobe_db)])


def notch(
    edge_deg: float = 9,
    ripple_db: float = 0.5,
    sidelobe_deg: float = 15,
    sidelobe_db: float = -18,
    notch_start_deg: float = 20,
    notch_end_deg: float = 25,
    notch_db: float = -30,
) -> Mask:
    """A flat top, with a deeper range among its sidelobes."""
    _rising(edge_deg=edge_deg, sidelobe_deg=sidelobe_deg, notch_start_deg=notch_start_deg, notch_end_deg=notch_end_deg)
    start_deg = notch_start_deg
    end_deg = notch_end_deg
    dip = [(start_deg, sidelobe_db), (start_deg, notch_db), (end_deg, notch_db), (end_deg, sidelobe_db)]
    return _shaped(
        [(0, 0), (edge_deg, 0)], ripple_db, sidelobe_deg, [(sidelobe_deg, sidelobe_db), *dip, (90, sidelobe_db)]
    )


def cosecant(
    start_deg: float = 6,
    end_deg: float = 35,
    ripple_db: float = 1,
    transition_deg: float = 10,
    sidelobe_db: float = -22,
) -> Mask:
    """For a line: power that falls as 1/sin² θ from 0 dB, which lights a level path evenly."""
    _rising(start_deg=start_deg, end_deg=end_deg, **{"end_deg plus transition_deg": end_deg + transition_deg})
    theta_deg = np.geomspace(start_deg, end_deg, 7)
    shape = list(
        zip(theta_deg, -20 * np.log10(np.sin(np.radians(theta_deg)) / np.sin(np.radians(start_deg))), strict=True)
    )
    far_deg = end_deg + transition_deg
    near_deg = start_deg - transition_deg
    side = _shaped(shape, ripple_db, far_deg, [(far_deg, sidelobe_db), (90, sidelobe_db)])
    return _mask(
        [(-90, sidelobe_db), (near_deg, sidelobe_db), (near_deg, ripple_db), *side.upper_db], list(side.lower_db)
    )


def two_sided(mask: Mask) -> Mask:
    """A mask from 0 to 90° with its mirror image, for a line. One that has two sides already stays as it is."""
    if mask.corners_deg()[0] < 0:
        return mask

    def mirrored(points: Bound) -> Points:
        both = [(-angle, level) for angle, level in reversed(points) if angle] + list(points)
        # One list of points cannot have a gap, so over a pencil beam the bound steps up out of the way.
        is_open = points is mask.upper_db and points[0][0]
        gap = [(sign * points[0][0], mask.top_db() + _OPEN_DB) for sign in (-1, 1) if is_open]
        return both[: len(both) - len(points)] + gap + both[-len(points) :]

    return _mask(mirrored(mask.upper_db), mirrored(mask.lower_db))


SHAPES = flat_top, pencil, isoflux, notch, cosecant


def one_sided(mask: Mask) -> Mask:
    """The half of a mask on which its coverage reaches further, as a mask from 0 to 90°."""
    sign = 1 if mask.coverage_deg()[1] >= -mask.coverage_deg()[0] else -1

    def half(points: Bound, at_boresight: float) -> Points:
        kept = [(sign * angle, level) for angle, level in points[::sign] if sign * angle > 0]
        return [(0, at_boresight)] * math.isfinite(at_boresight) + kept

    return _mask(half(mask.upper_db, float(mask.upper(0))), half(mask.lower_db, float(mask.lower(0))))


def recognise(mask: Mask) -> tuple[str, dict[str, float]]:
    """(the template that is most like a mask, the numbers of any template that can be read off it)."""
    (start_deg, edge_deg) = mask.coverage_deg()
    top_db = mask.top_db()
    half_gap_db = mask.least_gap_db() / 2
    numbers = {"edge_deg": edge_deg}
    kind = "pencil" if mask.is_pencil() else "flat_top"
    if not mask.is_pencil():
        numbers["ripple_db"] = half_gap_db
        top_db = top_db + half_gap_db
    if start_deg > 0 and mask.corners_deg()[0] < 0:
        numbers = numbers | {"start_deg": start_deg, "end_deg": edge_deg}
        kind = "cosecant"
    sidelobes = [
        (angle, level - top_db) for angle, level in mask.upper_db if angle >= edge_deg and level < top_db - _OPEN_DB
    ]
    if sidelobes:
        (first_deg, first_db) = sidelobes[0]
        lowest_db = min(level for _, level in sidelobes)
        numbers |= {"sidelobe_deg": first_deg, "sidelobe_db": first_db, "transition_deg": first_deg - edge_deg}
        if kind == "flat_top" and lowest_db < min(first_db, sidelobes[-1][1]):
            dip_deg = [angle for angle, level in sidelobes if level == lowest_db]
            kind = "notch"
            numbers |= {"notch_start_deg": dip_deg[0], "notch_end_deg": dip_deg[-1], "notch_db": lowest_db}
    return kind, {name: round(value, 3) + 0.0 for name, value in numbers.items()}
