"""Folds all the operating points of a case into one pair of bounds on the array factor.

    upper(w) = the least, over operating points, of mask upper(offset) - element gain(u, f) + scan loss(s, f)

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
from .directions import HORIZON, visible, within_horizon
from .operating import OperatingPoint, lattice, ratios
from .space import CUT

# Bounds closer than this are less than fully open.
_NARROW_GAP_DB = 6.0
_COVERAGE_SAMPLES = 17
# A radial mask is folded over so many frequencies, and over circles of steerings that are at most this far apart.
_FREQUENCIES = 3
_CIRCLES_APART_DEG = 5
_AZIMUTHS = 9  # in half a turn
# The same for the coverage, whose edge is found within a share of u.
_COVERED_FREQUENCIES = 5
_COVERED_AZIMUTHS = 33
_TOUCHING = 1e-3
# Of the lattices over which any other is folded: the frequencies, and then the steerings on each circle.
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


def _radial_steerings(case: Case) -> RealArray:
    """Along the u axis and rising: from boresight to the rim of the scan, or for a line from rim to rim."""
    scan_deg = case.conditions.scan_deg
    theta_deg = np.linspace(0, scan_deg, 1 + int(np.ceil(scan_deg / _CIRCLES_APART_DEG)))
    return np.unique(sine(case.space.both_sides(theta_deg)))


def _over_cells(extreme: np.ufunc, values: RealArray) -> RealArray:
    """From values at (frequencies, circles, azimuths, ...), their extreme in each cell of that mesh, (cells, ...)."""
    values = extreme.reduce(values, axis=0)
    if values.shape[0] > 1:
        values = extreme(values[:-1], values[1:])
    if values.shape[1] > 1:
        values = extreme(values[:, :-1], values[:, 1:])
    return values.reshape(-1, *values.shape[2:])


def _radial_cells(case: Case, u: RealArray, band: Sequence[float], steerings: RealArray, azimuths: int) -> _Fold:
    """At points of the array factor on the u axis, in each cell of a polar mesh of steerings, (cells, ...).

    A cell has the whole band, and all between four neighbouring steerings. Over it a point sweeps a range of the
    mask, so no step is missed. Its strictest bound is paired only with the element's gain in that cell: the mask is
    often strictest where the beam is steered towards the point's side, and there the element is weakest.
    """
    mesh = np.outer(steerings, case.space.turns(azimuths) if steerings.any() else [1 + 0j])
    mesh = mesh.reshape(*mesh.shape, *[1] * u.ndim)
    angle_deg, least_gain_db, most_gain_db = np.empty((3, len(band), *mesh.shape[:2], *u.shape))
    for index, ratio in enumerate(band):
        shift = case.kept_in_sight(u, ratio, mesh)
        towards = (u + shift) / ratio
        is_visible = np.abs(towards) <= HORIZON
        low_db, high_db = gain_db_of(case.element_range(ratio, towards)) - case.scan_loss_db(ratio, shift)
        least_gain_db[index] = np.where(is_visible, low_db, FAR_DB)
        most_gain_db[index] = np.where(case.is_in_view(towards), high_db, -FAR_DB)
        angle_deg[index] = case.mask.angle_deg(case.offset_of(towards, shift))

    swept_deg = _over_cells(np.minimum, angle_deg), _over_cells(np.maximum, angle_deg)
    lower_db, upper_db = case.beam.strictest_between(*swept_deg)
    least_gain_db = _over_cells(np.minimum, least_gain_db)
    most_gain_db = _over_cells(np.maximum, most_gain_db)
    lower_db = np.where(least_gain_db < FAR_DB, lower_db, -np.inf)
    return _Fold(lower_db, np.where(most_gain_db > -FAR_DB, upper_db, np.inf), least_gain_db, most_gain_db)


def _radial_fold(case: Case, u: RealArray) -> _Fold:
    """Over the whole band and scan. Its gains are those that give the bounds of the tightest cell."""
    steerings = _radial_steerings(case)
    cells = _radial_cells(case, u, ratios(case.conditions, _FREQUENCIES), steerings, _AZIMUTHS)
    upper_db = cells.upper_db.min(axis=0)
    over_upper_db = np.where(np.isfinite(upper_db), upper_db, 0) - cells.upper_db
    most_gain_db = (cells.most_gain_db + over_upper_db).max(axis=0).clip(min=-FAR_DB)

    # The element slopes across a steered coverage, which is small, so its few points can afford finer cells.
    lower_db = cells.lower_db.max(axis=0)
    least_gain_db = np.full(u.shape, FAR_DB)
    if (is_covered := np.isfinite(lower_db)).any():
        band = ratios(case.conditions, _COVERED_FREQUENCIES)
        parts = [band[at : at + 2] for at in range(max(len(band) - 1, 1))]
        fine = [_radial_cells(case, u[is_covered], part, steerings, _COVERED_AZIMUTHS) for part in parts]
        fine_lower_db, _, fine_gain_db, _ = np.concatenate(fine, axis=1)
        lower_db[is_covered] = fine_lower_db.max(axis=0)
        least_gain_db[is_covered] = (fine_gain_db + lower_db[is_covered] - fine_lower_db).min(axis=0)
    return _Fold(lower_db, upper_db, least_gain_db, most_gain_db)


def _planar_fold(case: Case, uv: ComplexArray, points: Sequence[OperatingPoint]) -> _Fold:
    """At any points of the array factor. The element is divided out at each operating point, so no gain is left."""
    lower_db = np.full(uv.shape, -np.inf)
    upper_db = np.full(uv.shape, np.inf)
    for point in points:
        bounds = case.seen(uv, *point)
        co_db, total_db = case.gains_db(uv, *point) - case.scan_loss_db(*point)
        lower_db = np.maximum(lower_db, bounds.lower_db - co_db)
        upper_db = np.minimum(upper_db, bounds.upper_db - total_db)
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
    # Steered and squinted, the coverage reaches farthest at an oblique azimuth, where a circle only just touches it.
    nearby = np.multiply.outer([1 - _TOUCHING, 1 + _TOUCHING] if point.shift else [1], u)
    cells = _radial_cells(case, nearby, [point.ratio], np.array([point.shift.real]), _COVERED_AZIMUTHS)
    covered_db = np.where(np.isfinite(cells.lower_db), cells.least_gain_db + case.scan_loss_db(*point), FAR_DB)
    return covered_db.min(axis=(0, 1))


def _squeezed_corners(case: Case, corners: RealArray) -> RealArray:
    """The least and the greatest point of the array factor at which a scan in true angle sees each corner of a mask.

    Those need not be at the rim. A corner may go over the horizon first, and is widest in uv astride boresight.
    """
    scan = case.conditions.scan
    to_the_horizon = np.sign(corners) * np.sqrt(1 - corners**2).clip(max=scan)
    along_the_cut = np.outer(CUT.both_sides(_radial_steerings(case)), np.ones(len(corners)))
    shifts = np.vstack([along_the_cut, to_the_horizon])
    towards = case.towards(corners + 0j, shifts).real
    uv = np.array([ratio * towards - shifts for ratio in ratios(case.conditions, 2)])
    seen = np.ma.masked_array(uv, np.broadcast_to(np.abs(towards) > HORIZON, uv.shape))
    return np.append(seen.min(axis=(0, 1)).compressed(), seen.max(axis=(0, 1)).compressed())


def folded_corners_deg(case: Case) -> RealArray:
    """The angles, as `bounds_at_angles` takes them, at which a radial mask's folded bounds step or bend."""
    conditions = case.conditions
    view_deg = [case.beam.field_of_view_deg] if case.beam.field_of_view_deg else []
    bends_deg = case.space.both_sides(np.append(case.element.corners_deg(SHARP_BEND_DB_PER_DEG), view_deg))
    if not conditions.moves_pattern:
        return np.union1d(case.beam.corners_deg(), bends_deg)
    # Whatever the space, the steerings along one cut are the extremes.
    points = lattice(conditions, CUT, 2, 2)
    corners = sine(case.beam.corners_deg())
    corners = corners[np.abs(corners) < 1]
    of_the_mask = [case.uv_of(corners, *point).real for point in points]
    of_the_mask += [case.uv_of(sine(case.beam.coverage_deg()), *point).real for point in case.power_points]
    if conditions.scans_in_true_angle:
        of_the_mask.append(_squeezed_corners(case, corners))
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
        covered_gains_db = [_covered_gain_db(case, u, point) for point in case.power_points]
        return _bounds(case, u, _radial_fold(case, u), covered_gains_db)
    least_gain_db, most_gain_db = gain_db_of(case.space.element_range(case.element, theta_deg))
    if lenient:
        least_gain_db, most_gain_db = most_gain_db, least_gain_db
    fold = _Fold(case.beam.lower(theta_deg), case.beam.upper_in_view(theta_deg), least_gain_db, most_gain_db)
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
        fold = _Fold(
            bounds.lower_db,
            np.where(case.is_in_view(within_horizon(uv)), bounds.upper_db, np.inf),
            *case.gains_db(uv, 1.0, 0j),
        )
    return _bounds(case, uv, fold, [fold.least_gain_db])


def bounds_at_one_point(case: Case, uv: ComplexArray, point: OperatingPoint) -> FieldBounds:
    """The same at one operating point, on the whole field."""
    bounds = case.seen(uv, *point)
    no_gain_db = np.zeros(uv.shape)
    return _bounds(case, uv, _Fold(bounds.lower_db, bounds.upper_db, no_gain_db, no_gain_db), [no_gain_db])


def folded_edges(case: Case, radius_wl: float, per_lobe: float) -> ComplexArray:
    """The points of the array factor at which the mask's edges are seen, at the extremes of band and scan."""
    conditions = case.conditions
    edges = visible(case.mask.edges(radius_wl, per_lobe))
    view_edge = case.view_edge(radius_wl, per_lobe)
    if not conditions.moves_pattern:
        return np.append(edges, view_edge)
    edges = edges[np.abs(edges) < _AT_THE_HORIZON]
    found = [case.uv_of(edges, *point) for point in lattice(conditions, case.space, *_EXTREMES_LATTICE)]
    found.append(view_edge * (1 + conditions.half_band + conditions.scan / case.view_radius))
    if conditions.scans_in_true_angle:
        # Each part of an edge has steerings of its own that take it nearest to the beam, and farthest from it.
        seen = np.array([case.uv_of(edges, *point) for point in lattice(conditions, case.space, *_PLANAR_LATTICE)])
        from_the_beam = np.abs(seen - case.mask.centre)
        found += [
            seen[extreme, np.arange(len(edges))] for extreme in (from_the_beam.argmin(0), from_the_beam.argmax(0))
        ]
    return np.concatenate(found)


def bounds_everywhere(case: Case, radius_wl: float, per_lobe: float) -> FieldBounds:
    """Any mask's bounds, at points that resolve an array of this radius."""
    if case.space is CUT:
        return bounds_along(case, 40 + int(2 * _LINE_FINENESS * per_lobe * (radius_wl + case.element.detail_wl)))
    reach = case.conditions.reach
    uv = case.mask.grid(case.element, radius_wl * reach, per_lobe, SHARP_BEND_DB_PER_DEG)
    if case.conditions.moves_pattern:
        uv = np.unique(np.append(reach * uv, folded_edges(case, radius_wl, per_lobe)).round(14))
    return bounds_at(case, uv)
