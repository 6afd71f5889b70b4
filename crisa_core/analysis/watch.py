"""The points in the array factor at which a trial's errors could decide its margin.

Errors add a small field whose rms is known. So a point needs summing, at an operating point, only if a rare error
there would leave less margin than the tightest point of all usually has.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import Array, BoolArray, ComplexArray, Conditions, IntArray, RealArray, arcsine_deg, power_db
from ..requirements.earth.zones import Zone
from ..requirements.operating import OperatingPoint, Shift, lattice, lobes_across_band, ratios
from .levels import Levels
from .radiator import Factors, Radiator
from .regions import LEAST, PARTS, RegionPattern
from .scanned import ScannedPattern

_RARE_RMS = 3.5
_USUAL_RMS = 0.5
# Trials are judged at so many frequencies for each lobe that passes an edge, and for each that passes the horizon.
_PER_LOBE = 6
_PER_LOBE_AT_THE_HORIZON = 1.5
# A lobe can come under a bound only over an edge. So all the sidelobes are watched at only so many frequencies.
_WHOLE_FREQUENCIES = 3
# Steerings lie on at least two circles, which are at most this far apart. The innermost has half as many as the others.
_CIRCLES_APART_DEG = 15
_STEERINGS_ON_A_CIRCLE = 12
_ELEMENT_SAMPLES = 2000
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.99

_Sampled = tuple[ComplexArray, Factors]  # points, and the radiator's factors there


class AtRisk(NamedTuple):
    """Some points, as one operating point reads them."""

    uv: ComplexArray
    scale_db: RealArray  # what to add to the array factor
    tapers: ComplexArray | None  # as `Radiator.tapers`

    def take(self, index: Array) -> "AtRisk":
        """Those that an index or a boolean array selects."""
        return AtRisk(self.uv[index], self.scale_db[index], None if self.tapers is None else self.tapers[index])


class Watched(NamedTuple):
    """Some points, as rising indices into all that are watched, and what their |array factor|² is multiplied by."""

    rows: IntArray
    scale: RealArray
    tapers: ComplexArray | None  # as `Radiator.tapers`


class Watch(NamedTuple):
    uv: ComplexArray
    points: list[OperatingPoint]
    # For each operating point, the power: over the upper bound, over the lower bound, and itself in the coverage.
    over_upper: list[Watched]
    over_lower: list[Watched]
    in_coverage: list[Watched]


def _lifted_db(error: RealArray) -> RealArray:
    """What an error in phase with the field, as a share of it, adds to the level."""
    return 20 * np.log10(1 + np.maximum(error, -_MOST_LOST))


class _Seen(NamedTuple):
    """Points at one operating point."""

    uv: ComplexArray
    element_db: tuple[RealArray, RealArray]  # what the radiator adds to the factor: co-polar, and in total
    levels: Levels
    noise: RealArray  # the errors' rms over the array factor
    tapers: ComplexArray | None

    def lifted_db(self, rms: float) -> RealArray:
        """What so many rms of error add to the level."""
        return _lifted_db(rms * self.noise)

    def headroom_db(self, rms: float) -> RealArray:
        return self.levels.headroom_db() - self.lifted_db(rms)

    def footroom_db(self, rms: float) -> RealArray:
        return self.levels.footroom_db() + self.lifted_db(-rms)

    def covered_db(self, rms: float) -> RealArray:
        return self.levels.covered_db() + self.lifted_db(-rms)


def built_band(conditions: Conditions, radius_wl: float, slide_lobes: float) -> list[float]:
    """The frequencies at which trials are judged, when so many lobes pass the farthest edge across the band."""
    steps = max(_PER_LOBE * slide_lobes, _PER_LOBE_AT_THE_HORIZON * lobes_across_band(conditions, radius_wl, 1.0))
    return ratios(conditions, 1 + 2 * int(np.ceil(steps / 2)))


def whole_band(conditions: Conditions, tight: Sequence[OperatingPoint]) -> set[float]:
    """Those at which every sidelobe is watched: the band's ends and middle, and where the design is tight."""
    return {*ratios(conditions, _WHOLE_FREQUENCIES), *(point.ratio for point in tight)}


def _steerings_on_circles(conditions: Conditions) -> list[int]:
    circles = max(int(np.ceil(conditions.scan_deg / _CIRCLES_APART_DEG)), 2)
    return [_STEERINGS_ON_A_CIRCLE // 2] + [_STEERINGS_ON_A_CIRCLE] * (circles - 1)


def built_points(
    scanned: ScannedPattern, shift: complex | None, tight: Sequence[OperatingPoint]
) -> list[OperatingPoint]:
    """The operating points at which trials are judged: at one steering, or over the whole scan."""
    conditions = scanned.case.conditions
    band = built_band(conditions, scanned.radiator.radius_wl, scanned.slide_lobes)
    if shift is not None:
        return [OperatingPoint(ratio, shift) for ratio in band]
    points = lattice(conditions, scanned.case.space, len(band), *_steerings_on_circles(conditions))
    return list(dict.fromkeys([*points, *tight]))


def _noise(radiator: Radiator, uv: ComplexArray, factor_db: RealArray) -> RealArray:
    scattered = np.linalg.norm(radiator.drives) * radiator.case.conditions.errors.noise(np.abs(uv))
    return scattered / 10 ** (factor_db / 20)


def _within_sector(point: OperatingPoint, towards: ComplexArray) -> ComplexArray:
    """A steering stands for its whole sector of its circle. Gives that at each azimuth, or outside it its own."""
    own = abs(point.shift) * np.exp(1j * np.angle(towards)).round(12)
    return np.where(np.abs(own - point.shift) <= np.pi / _STEERINGS_ON_A_CIRCLE * abs(point.shift), own, point.shift)


def _moving(scanned: ScannedPattern, point: OperatingPoint) -> tuple[_Sampled, ComplexArray]:
    """(an operating point's own samples, their steerings). A squeezed edge has that which draws it in most."""
    case = scanned.case
    uv = scanned.moving_uv(point)
    shift = np.full(len(uv), point.shift)
    if scanned.squeezes_mask:
        edges = scanned.coarse_edges
        free = np.flatnonzero(np.isinf(case.mask.at(edges).lower_db))
        shift[free] = _within_sector(point, edges[free] - case.mask.centre)
        uv[free] = case.uv_of(edges[free], point.ratio, shift[free])
    return (uv, scanned.radiator.factors(uv)), shift


def _seen(
    scanned: ScannedPattern, point: OperatingPoint, still: _Sampled, moving: tuple[_Sampled, ComplexArray]
) -> _Seen:
    """`still` are the points that every operating point shares, and `moving` are this one's own."""
    (moving_uv, moving_factors), moving_shift = moving
    still_shift = np.full(len(still[0]), point.shift)
    if point.shift and scanned.shift is None:
        # A sidelobe is strongest from the steering that faces it, and at its widest true angle from the opposite one.
        own = _within_sector(point, -still[0])
        if scanned.squeezes_mask:
            own = np.where(own == point.shift, _within_sector(point, still[0]), own)
        moved = np.flatnonzero(own != point.shift)
        moved = moved[np.isinf(scanned.case.seen(still[0][moved], *point).lower_db)]
        still_shift[moved] = own[moved]
    uv = np.append(still[0], moving_uv)
    factors = np.concatenate([still[1], moving_factors])
    shift = np.append(still_shift, moving_shift)
    radiator = scanned.radiator
    levels = scanned.levels(uv, point.ratio, shift, factors)
    co_db = total_db = radiator.element_gain_db(uv, point.ratio, shift, "total")
    if not (radiator.case.element.is_scalar or radiator.group is not None):
        co_db = radiator.element_gain_db(uv, point.ratio, shift, "co")
    factor_db = np.where(np.isfinite(levels.lower_db), levels.low_db - co_db, levels.high_db - total_db)
    noise = _noise(radiator, uv, factor_db)
    return _Seen(uv, (co_db, total_db), levels, noise, radiator.tapers(uv, point.ratio, shift))


def _strongest_element_db(scanned: ScannedPattern, uv: ComplexArray) -> RealArray:
    """No operating point sees a point through more of the element's pattern than this."""
    conditions = scanned.case.conditions
    reach = np.linspace(0, 1, _ELEMENT_SAMPLES)
    elements = [scanned.case.element.at_frequency(ratio) for ratio in ratios(conditions, _WHOLE_FREQUENCIES)]
    field = np.max([element.field_range(arcsine_deg(reach))[1] for element in elements], axis=0)
    outwards_db = power_db(np.maximum.accumulate(field[::-1])[::-1] ** 2)
    offset = np.abs(uv) - conditions.scan if scanned.shift is None else np.abs(uv + scanned.shift)
    return np.interp(offset / (1 + conditions.half_band) - reach[1], reach, outwards_db, right=-np.inf)


def _mask_on_grid(scanned: ScannedPattern) -> tuple[RealArray, BoolArray]:
    """At each point of the grid, over every operating point: (the lowest upper bound, whether it may be covered)."""
    case = scanned.case
    conditions = case.conditions
    uv, _ = scanned.radiator.grid
    shifts: list[Shift] = [scanned.shift or 0j]
    if scanned.squeezes_mask:
        circles = len(_steerings_on_circles(conditions))
        shifts += [step / circles * scanned.facing(uv) for step in range(-circles, circles + 1) if step]
    views = [case.mask.at(case.offset_of(uv + shift, shift)) for shift in shifts]
    upper_db = np.min([each.upper_db for each in views], axis=0)
    is_covered = np.any([np.isfinite(each.lower_db) for each in views], axis=0)
    # Across the band the mask slides over the array factor by up to so many steps of the grid.
    slide = conditions.half_band / (1 - conditions.half_band) * conditions.reach / scanned.radiator.step
    width = 1 + 2 * int(np.ceil(slide))
    return scipy.ndimage.minimum_filter(upper_db, width), scipy.ndimage.maximum_filter(is_covered, width)


def _still_samples(scanned: ScannedPattern, peaks: _Sampled, least_headroom_db: float) -> tuple[_Sampled, _Sampled]:
    """The peaks, with the points of the grid: (that any operating point could need, that may be in the coverage)."""
    uv, factors = scanned.radiator.grid
    factor_db = scanned.radiator.most_factor_db(factors)
    upper_db, is_covered = _mask_on_grid(scanned)
    rare_db = factor_db + 20 * np.log10(1 + _RARE_RMS * _noise(scanned.radiator, uv, factor_db))
    is_at_risk = upper_db - rare_db - _strongest_element_db(scanned, uv) <= least_headroom_db
    whole, covered = (
        (np.append(peaks[0], uv[is_kept]), np.concatenate([peaks[1], factors[is_kept]]))
        for is_kept in (is_covered | is_at_risk, is_covered)
    )
    return whole, covered


def _headrooms_at_risk_db(outlines: list[_Seen], is_level_free: bool) -> tuple[float, Callable[[_Seen], float]]:
    """With more headroom than this after a rare error, a point is safe: (at any operating point, at a given one)."""

    def usual_headroom_db(seen: _Seen) -> float:
        return float(seen.headroom_db(_USUAL_RMS).min())

    if not is_level_free:
        return max(map(usual_headroom_db, outlines)), usual_headroom_db

    # Headroom and footroom trade against each other, and this is twice the margin that a trial usually has.
    usual_db = min(usual_headroom_db(each) + each.footroom_db(0).min() for each in outlines)
    least_footroom_db = min(each.footroom_db(_USUAL_RMS).min() for each in outlines)
    return usual_db - least_footroom_db, lambda seen: usual_db - seen.footroom_db(2 * _USUAL_RMS).min()


def _at_risk(seen: _Seen, headroom_db: float) -> list[AtRisk]:
    """For the upper bound, the lower, and the coverage."""
    levels = seen.levels
    co_db, total_db = seen.element_db
    is_covered = np.isfinite(levels.lower_db)
    is_high = seen.headroom_db(_RARE_RMS) <= headroom_db
    is_low = is_covered & (seen.footroom_db(_RARE_RMS) <= seen.footroom_db(-_USUAL_RMS).min())
    is_weak = is_covered & (seen.covered_db(_RARE_RMS) <= seen.covered_db(-_USUAL_RMS).min())
    scaled = (total_db - levels.upper_db, is_high), (co_db - levels.lower_db, is_low), (co_db, is_weak)
    risks = [AtRisk(seen.uv, scale_db, seen.tapers).take(is_at_risk) for scale_db, is_at_risk in scaled]
    return [each._replace(uv=each.uv.round(12)) for each in risks]


def _watched(all_uv: ComplexArray, own: AtRisk) -> Watched:
    index = np.searchsorted(all_uv, own.uv)
    order = np.argsort(index)
    _, scale_db, tapers = own.take(order)
    return Watched(index[order], (10 ** (scale_db / 10)).astype(np.float32), tapers)


def watch_of(scanned: ScannedPattern, tight: Sequence[OperatingPoint]) -> Watch:
    """The points at which the trials of one beam must be summed, and how each operating point reads them."""
    only_point = scanned.radiator.point
    points = [only_point] if only_point else built_points(scanned, scanned.shift, tight)
    peaks = scanned.peaks, scanned.radiator.factors(scanned.peaks)
    moving = [_moving(scanned, point) for point in points]
    outlines = [_seen(scanned, point, peaks, own) for point, own in zip(points, moving, strict=True)]
    anywhere_db, at_point_db = _headrooms_at_risk_db(outlines, scanned.case.level.is_free)
    whole, covered = _still_samples(scanned, peaks, anywhere_db)
    whole_ratios = whole_band(scanned.case.conditions, tight)

    by_point = []
    for point, own in zip(points, moving, strict=True):
        seen = _seen(scanned, point, whole if point.ratio in whole_ratios else covered, own)
        by_point.append(_at_risk(seen, at_point_db(seen)))
    all_uv = np.unique(np.concatenate([each.uv for risks in by_point for each in risks]))
    over_upper, over_lower, in_coverage = (
        [_watched(all_uv, each) for each in risks] for risks in zip(*by_point, strict=True)
    )
    return Watch(all_uv, points, over_upper, over_lower, in_coverage)


def watched_in(pattern: RegionPattern, zone: Zone, sign: int, *, is_whole: bool) -> AtRisk:
    """For the least or the greatest level in a zone. Unless it `is_whole`, the greatest is sought only on its edges."""
    radiator = pattern.radiator
    towards = zone.rough_edges(radiator.step)
    factors = radiator.factors(pattern.ratio * towards)
    if is_whole or sign == LEAST:
        inner, inner_factors = pattern.grid_over(zone)
        is_inside = zone.contains(inner)
        tightest = np.array([pattern.extreme(zone, sign).towards])
        towards = np.concatenate([towards, inner[is_inside], tightest])
        factors = np.concatenate([factors, inner_factors[is_inside], radiator.factors(pattern.ratio * tightest)])
    uv = pattern.ratio * towards
    factor_db = radiator.factor_db(factors, uv, pattern.ratio, 0j, PARTS[sign])
    scale_db = radiator.element_gain_db(uv, pattern.ratio, 0j, PARTS[sign]) - zone.relief_db(towards)
    noise = _noise(radiator, uv, factor_db)
    rare_db = sign * (factor_db + scale_db + _lifted_db(-sign * _RARE_RMS * noise))
    usual_db = sign * (factor_db + scale_db + _lifted_db(sign * _USUAL_RMS * noise))
    return AtRisk(uv, scale_db, radiator.tapers(uv, pattern.ratio, 0j)).take(rare_db <= usual_db.min())
