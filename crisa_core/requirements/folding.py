"""Folds all the operating points of a case into one pair of bounds on the array factor.

    upper(w) = the least, over operating points, of mask upper(u - s) - element gain(u, f) + scan loss(s, f)

and likewise the greatest for the lower bound, all in dB; see `operating.py` for the terms. The scan loss is the
element's gain at the steering. It gives each operating point a level of its own.

A radial mask folds along one angle, for which 90° stands for the farthest point of the array factor that is ever seen.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..model import SHARP_BEND_DB_PER_DEG, ComplexArray, RealArray, arcsine_deg, sine
from .bounds import FAR_DB, FieldBounds
from .cases import Case, gain_db_of
from .directions import HORIZON
from .operating import OperatingPoint, lattice
from .space import CUT

# Bounds closer than this are less than fully open.
_NARROW_GAP_DB = 6.0
_COVERAGE_SAMPLES = 17
# Of the lattices that are folded: the frequencies, and then the steerings on each circle.
_RADIAL_LATTICE = 3, 8, 8, 12, 16
_PLANAR_LATTICE = 3, 8, 24
_EXTREMES_LATTICE = 2, 4
# An edge this near to 90° is none, since the bounds carry on past it.
_AT_THE_HORIZON = 0.999
# A line has so few directions that it takes this many times the samples for each lobe.
_LINE_FINENESS = 5


class _Fold(NamedTuple):
    """The strictest of the mask, and the extremes of the element's gain, over some operating points."""

    lower_db: RealArray
    upper_db: RealArray
    least_gain_db: RealArray
    most_gain_db: RealArray


def _radial_fold(case: Case, u: RealArray, points: Sequence[OperatingPoint]) -> _Fold:
    """At points of the array factor on the u axis."""
    least_gain_db = np.full(u.shape, FAR_DB)
    most_gain_db = np.full(u.shape, -FAR_DB)
    for point in points:
        towards = point.towards(u)
        is_visible = np.abs(towards) <= HORIZON
        low_db, high_db = gain_db_of(case.element_range(point.ratio, towards)) - case.scan_loss_db(point)
        least_gain_db = np.where(is_visible, np.minimum(least_gain_db, low_db), least_gain_db)
        most_gain_db = np.where(is_visible, np.maximum(most_gain_db, high_db), most_gain_db)

    # Each point sweeps a range of the mask. A bound is strictest at an end of that range, or at a corner within it.
    offsets = [point.towards(u).real - point.shift.real for point in points]
    first_deg = np.maximum(arcsine_deg(np.min(offsets, axis=0)), case.space.first_angle_deg)
    last_deg = arcsine_deg(np.max(offsets, axis=0))
    swept_deg = np.clip(np.append(case.beam.corners_deg(), [-90, 90]), first_deg[..., None], last_deg[..., None])
    is_ever_seen = most_gain_db > -FAR_DB
    lower_db = case.beam.lower(swept_deg).max(axis=-1)
    upper_db = np.where(is_ever_seen, case.beam.upper(swept_deg).min(axis=-1), np.inf)
    return _Fold(lower_db, upper_db, least_gain_db, most_gain_db)


def _planar_fold(case: Case, uv: ComplexArray, points: Sequence[OperatingPoint]) -> _Fold:
    """At any points of the array factor. The element is divided out at each operating point, so no gain is left."""
    lower_db = np.full(uv.shape, -np.inf)
    upper_db = np.full(uv.shape, np.inf)
    for point in points:
        bounds = case.seen(uv, *point)
        gain_db = np.maximum(case.element_gain_db(uv, *point), gain_db_of(0)) - case.scan_loss_db(point)
        lower_db = np.maximum(lower_db, bounds.lower_db - gain_db)
        upper_db = np.minimum(upper_db, bounds.upper_db - gain_db)
    return _Fold(lower_db, upper_db, np.zeros(uv.shape), np.zeros(uv.shape))


def _bounds(case: Case, uv: ComplexArray, fold: _Fold, element_gain_db: list[RealArray]) -> FieldBounds:
    # Just outside the coverage the pattern is still as high as the beam.
    top_db = case.beam.top_db()
    is_beside_the_beam = np.isinf(fold.lower_db) & (fold.upper_db >= top_db)
    gap_db = fold.upper_db - np.where(is_beside_the_beam, top_db, fold.lower_db)
    return FieldBounds(
        u=uv.real,
        v=uv.imag,
        lower_db=fold.lower_db - fold.least_gain_db,
        upper_db=fold.upper_db - fold.most_gain_db,
        element_gain_db=np.array(element_gain_db),
        openness=np.clip((gap_db - 2 * case.spare_margin_db) / _NARROW_GAP_DB, 0, 1),
        noise=case.noise(np.abs(uv)),
    )


def _covered_gain_db(case: Case, u: RealArray, point: OperatingPoint) -> RealArray:
    """The element's least gain at one of the case's power points; FAR_DB outside the coverage there."""
    turns = case.space.turns() if point.shift else np.ones(1)
    fold = _radial_fold(case, u, [point._replace(shift=point.shift * turn) for turn in turns])
    return np.where(np.isfinite(fold.lower_db), fold.least_gain_db + case.scan_loss_db(point), FAR_DB)


def folded_corners_deg(case: Case) -> RealArray:
    """The angles, as `bounds_at_angles` takes them, at which a radial mask's folded bounds step or bend."""
    conditions = case.conditions
    bends_deg = case.space.both_sides(case.element.corners_deg(SHARP_BEND_DB_PER_DEG))
    if not conditions.moves_pattern:
        return np.union1d(case.beam.corners_deg(), bends_deg)
    # Whatever the space, the steerings along one cut are the extremes.
    points = lattice(conditions, CUT, 2, 2)
    corners = sine(case.beam.corners_deg())
    of_the_mask = [point.uv_of(corners[np.abs(corners) < 1]).real for point in points]
    of_the_element = [point.ratio * sine([*bends_deg, 90, -90]) - point.shift.real for point in points]
    u = case.space.coordinate(np.concatenate(of_the_mask + of_the_element))
    return np.unique(arcsine_deg(u / conditions.reach))


def bounds_at_angles(case: Case, theta_deg: RealArray, *, lenient: bool = False) -> FieldBounds:
    """A radial mask's bounds, in the shape of `theta_deg`.

    They hold at every φ at once, or, if `lenient`, at the one where the element is kindest.
    """
    conditions = case.conditions
    u = conditions.reach * sine(theta_deg)
    if conditions.moves_pattern:
        fold = _radial_fold(case, u, lattice(conditions, case.space, *_RADIAL_LATTICE))
        return _bounds(case, u, fold, [_covered_gain_db(case, u, point) for point in case.power_points])
    least_gain_db, most_gain_db = gain_db_of(case.space.element_range(case.element, theta_deg))
    if lenient:
        least_gain_db, most_gain_db = most_gain_db, least_gain_db
    fold = _Fold(case.beam.lower(theta_deg), case.beam.upper(theta_deg), least_gain_db, most_gain_db)
    return _bounds(case, u, fold, [least_gain_db])


def bounds_along(case: Case, steps: int, *, lenient: bool = False) -> FieldBounds:
    """A radial mask's bounds at so many even steps out to the horizon, at its corners and in its coverage."""
    reach = case.conditions.reach
    steps = int(steps * reach)
    even_deg = case.space.both_sides(arcsine_deg(np.arange(steps + 1) / steps))
    covered_deg: RealArray = np.linspace(*case.beam.coverage_deg(), _COVERAGE_SAMPLES)
    if reach != 1:
        covered_deg = arcsine_deg(sine(covered_deg) / reach)
    theta_deg = np.unique(np.concatenate([even_deg, folded_corners_deg(case), covered_deg]))
    return bounds_at_angles(case, theta_deg, lenient=lenient)


def bounds_at(case: Case, uv: ComplexArray) -> FieldBounds:
    """Any planar mask's bounds at points of the array factor, (M,), none of them beyond the conditions' reach."""
    if case.conditions.moves_pattern:
        fold = _planar_fold(case, uv, lattice(case.conditions, case.space, *_PLANAR_LATTICE))
    else:
        bounds = case.mask.at(uv)
        gain_db = gain_db_of(case.element.field_uv(uv.real, uv.imag))
        fold = _Fold(bounds.lower_db, bounds.upper_db, gain_db, gain_db)
    return _bounds(case, uv, fold, [fold.least_gain_db])


def folded_edges(case: Case, radius_wl: float, per_lobe: float) -> ComplexArray:
    """The points of the array factor at which the mask's edges are seen, at the extremes of band and scan."""
    edges = case.mask.edges(radius_wl, per_lobe)
    if not case.conditions.moves_pattern:
        return edges
    edges = edges[np.abs(edges) < _AT_THE_HORIZON]
    return np.concatenate([point.uv_of(edges) for point in lattice(case.conditions, case.space, *_EXTREMES_LATTICE)])


def bounds_everywhere(case: Case, radius_wl: float, per_lobe: float) -> FieldBounds:
    """Any mask's bounds, at points that resolve an array of this radius."""
    if case.space is CUT:
        return bounds_along(case, 40 + int(2 * _LINE_FINENESS * per_lobe * (radius_wl + case.element.detail_wl)))
    reach = case.conditions.reach
    uv = case.mask.grid(case.element, radius_wl * reach, per_lobe, SHARP_BEND_DB_PER_DEG)
    if case.conditions.moves_pattern:
        uv = np.unique(np.append(reach * uv, folded_edges(case, radius_wl, per_lobe)).round(14))
    return bounds_at(case, uv)
