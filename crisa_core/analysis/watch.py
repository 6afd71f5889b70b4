"""The points in the array factor at which a build's errors could decide its margin.

Errors add a small field whose rms is known. So a point needs summing, at an operating point, only if a rare error
there would leave less margin than the tightest point of all usually has.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import Array, ComplexArray, IntArray, RealArray, arcsine_deg, power_db
from ..requirements.cases import Case
from ..requirements.earth.zones import Zone
from ..requirements.operating import OperatingPoint, lattice, ratios
from .levels import Levels
from .radiator import Factors, Radiator
from .regions import RegionPattern
from .scanned import ScannedPattern

_RARE_RMS = 3.5
_USUAL_RMS = 0.5
BUILT_FREQUENCIES = 3
_STEERINGS_HALFWAY = 6
_STEERINGS_ON_THE_RIM = 12
_ELEMENT_SAMPLES = 2000
# Errors take at most this share of a field, which keeps its log finite.
_MOST_LOST = 0.99

_Sampled = tuple[ComplexArray, Factors]  # points, and the radiator's factors there


class AtRisk(NamedTuple):
    """Some points, as one operating point reads them."""

    uv: ComplexArray
    scale_db: RealArray  # what to add to the array factor
    tapers: RealArray | None  # as `Radiator.tapers`

    def take(self, index: Array) -> "AtRisk":
        """Those that an index or a boolean array selects."""
        return AtRisk(self.uv[index], self.scale_db[index], None if self.tapers is None else self.tapers[index])


class Watched(NamedTuple):
    """Some points, as rising indices into all that are watched, and what their |array factor|² is multiplied by."""

    rows: IntArray
    scale: RealArray
    tapers: RealArray | None  # as `Radiator.tapers`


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
    factor_db: RealArray
    levels: Levels
    noise: RealArray  # the errors' rms over the array factor
    tapers: RealArray | None

    def lifted_db(self, rms: float) -> RealArray:
        """What so many rms of error add to the level."""
        return _lifted_db(rms * self.noise)

    def headroom_db(self, rms: float) -> RealArray:
        return self.levels.headroom_db() - self.lifted_db(rms)

    def footroom_db(self, rms: float) -> RealArray:
        return self.levels.footroom_db() + self.lifted_db(-rms)

    def covered_db(self, rms: float) -> RealArray:
        return self.levels.covered_db() + self.lifted_db(-rms)


def built_points(case: Case, shift: complex | None) -> list[OperatingPoint]:
    """The operating points at which builds are judged: at one steering, or over the whole scan."""
    conditions = case.conditions
    if shift is not None:
        return [OperatingPoint(ratio, shift) for ratio in ratios(conditions, BUILT_FREQUENCIES)]
    return lattice(conditions, case.space, BUILT_FREQUENCIES, _STEERINGS_HALFWAY, _STEERINGS_ON_THE_RIM)


def _noise(radiator: Radiator, uv: ComplexArray, factor_db: RealArray) -> RealArray:
    scattered = np.linalg.norm(radiator.drives) * radiator.case.conditions.errors.noise(np.abs(uv))
    return scattered / 10 ** (factor_db / 20)


def _seen(scanned: ScannedPattern, point: OperatingPoint, still: _Sampled, moving: _Sampled) -> _Seen:
    """`still` are the points that every operating point shares, and `moving` are this one's own."""
    uv = np.append(still[0], moving[0])
    factors = np.concatenate([still[1], moving[1]])
    shift = np.full(len(uv), point.shift)
    if point.shift and scanned.shift is None:
        # A steering on the rim stands for its whole sector of it, so a sidelobe is seen from the one that faces it.
        facing = scanned.facing(still[0])
        sector = np.pi / _STEERINGS_ON_THE_RIM * scanned.case.conditions.scan
        faced = np.flatnonzero(np.abs(facing - point.shift) <= sector)
        faced = faced[np.isinf(scanned.case.seen(uv[faced], *point).lower_db)]
        shift[faced] = facing[faced]
    radiator = scanned.radiator
    levels = scanned.levels(uv, point.ratio, shift, factors)
    factor_db = radiator.factor_db(factors, uv, point.ratio, shift)
    return _Seen(uv, factor_db, levels, _noise(radiator, uv, factor_db), radiator.tapers(uv, point.ratio, shift))


def _strongest_element_db(scanned: ScannedPattern, uv: ComplexArray) -> RealArray:
    """No operating point sees a point through more of the element's pattern than this."""
    conditions = scanned.case.conditions
    reach = np.linspace(0, 1, _ELEMENT_SAMPLES)
    elements = [scanned.case.element.at_frequency(ratio) for ratio in ratios(conditions, BUILT_FREQUENCIES)]
    field = np.max([element.field_range(arcsine_deg(reach))[1] for element in elements], axis=0)
    outwards_db = power_db(np.maximum.accumulate(field[::-1])[::-1] ** 2)
    offset = np.abs(uv) - conditions.scan if scanned.shift is None else np.abs(uv + scanned.shift)
    return np.interp(offset / (1 + conditions.half_band) - reach[1], reach, outwards_db, right=-np.inf)


def _grid_at_risk(scanned: ScannedPattern, least_headroom_db: float) -> _Sampled:
    """All the points of the grid that any operating point could need, and some more."""
    uv, factors = scanned.radiator.grid
    factor_db = scanned.radiator.most_factor_db(factors)
    conditions = scanned.case.conditions
    _, lower_db, upper_db = scanned.case.mask.at(uv)
    # Across the band the mask slides over the array factor by up to so many steps of the grid.
    slide = conditions.half_band / (1 - conditions.half_band) * conditions.reach / scanned.radiator.step
    width = 1 + 2 * int(np.ceil(slide))
    upper_db = scipy.ndimage.minimum_filter(upper_db, width)
    is_covered = scipy.ndimage.maximum_filter(np.isfinite(lower_db), width)
    rare_db = factor_db + 20 * np.log10(1 + _RARE_RMS * _noise(scanned.radiator, uv, factor_db))
    is_kept = is_covered | (upper_db - rare_db - _strongest_element_db(scanned, uv) <= least_headroom_db)
    return uv[is_kept], factors[is_kept]


def _headrooms_at_risk_db(outlines: list[_Seen], is_level_free: bool) -> tuple[float, Callable[[_Seen], float]]:
    """With more headroom than this after a rare error, a point is safe: (at any operating point, at a given one)."""

    def usual_headroom_db(seen: _Seen) -> float:
        return float(seen.headroom_db(_USUAL_RMS).min())

    if not is_level_free:
        return max(map(usual_headroom_db, outlines)), usual_headroom_db

    # Headroom and footroom trade against each other, and this is twice the margin that a build usually has.
    usual_db = min(usual_headroom_db(each) + each.footroom_db(0).min() for each in outlines)
    least_footroom_db = min(each.footroom_db(_USUAL_RMS).min() for each in outlines)
    return usual_db - least_footroom_db, lambda seen: usual_db - seen.footroom_db(2 * _USUAL_RMS).min()


def _at_risk(seen: _Seen, headroom_db: float) -> list[AtRisk]:
    """For the upper bound, the lower, and the coverage."""
    levels = seen.levels
    element_db = levels.high_db - seen.factor_db
    is_covered = np.isfinite(levels.lower_db)
    is_high = seen.headroom_db(_RARE_RMS) <= headroom_db
    is_low = is_covered & (seen.footroom_db(_RARE_RMS) <= seen.footroom_db(-_USUAL_RMS).min())
    is_weak = is_covered & (seen.covered_db(_RARE_RMS) <= seen.covered_db(-_USUAL_RMS).min())
    scaled = (element_db - levels.upper_db, is_high), (element_db - levels.lower_db, is_low), (element_db, is_weak)
    risks = [AtRisk(seen.uv, scale_db, seen.tapers).take(is_at_risk) for scale_db, is_at_risk in scaled]
    return [each._replace(uv=each.uv.round(12)) for each in risks]


def _watched(all_uv: ComplexArray, own: AtRisk) -> Watched:
    index = np.searchsorted(all_uv, own.uv)
    order = np.argsort(index)
    _, scale_db, tapers = own.take(order)
    return Watched(index[order], (10 ** (scale_db / 10)).astype(np.float32), tapers)


def watch_of(scanned: ScannedPattern) -> Watch:
    """The points at which the builds of one beam must be summed, and how each operating point reads them."""
    factors = scanned.radiator.factors
    only_point = scanned.radiator.point
    points = [only_point] if only_point else built_points(scanned.case, scanned.shift)
    peaks = scanned.peaks, factors(scanned.peaks)
    moving = [(uv, factors(uv)) for uv in map(scanned.moving_uv, points)]
    outlines = [_seen(scanned, point, peaks, own) for point, own in zip(points, moving, strict=True)]
    anywhere_db, at_point_db = _headrooms_at_risk_db(outlines, scanned.case.level.is_free)
    grid_uv, grid_factors = _grid_at_risk(scanned, anywhere_db)
    still = np.append(peaks[0], grid_uv), np.concatenate([peaks[1], grid_factors])

    by_point = []
    for point, own in zip(points, moving, strict=True):
        seen = _seen(scanned, point, still, own)
        by_point.append(_at_risk(seen, at_point_db(seen)))
    all_uv = np.unique(np.concatenate([each.uv for risks in by_point for each in risks]))
    over_upper, over_lower, in_coverage = (
        [_watched(all_uv, each) for each in risks] for risks in zip(*by_point, strict=True)
    )
    return Watch(all_uv, points, over_upper, over_lower, in_coverage)


def watched_in(pattern: RegionPattern, zone: Zone, sign: int) -> AtRisk:
    """For the least or the greatest level in a zone."""
    radiator = pattern.radiator
    inner, inner_factors = pattern.grid_over(zone)
    is_inside = zone.contains(inner)
    others = np.append(zone.rough_edges(radiator.step), pattern.extreme(zone, sign).towards)
    towards = np.append(inner[is_inside], others)
    factors = np.concatenate([inner_factors[is_inside], radiator.factors(pattern.ratio * others)])
    uv = pattern.ratio * towards
    factor_db = radiator.factor_db(factors, uv, pattern.ratio, 0j)
    scale_db = radiator.element_gain_db(uv, pattern.ratio, 0j) - zone.relief_db(towards)
    noise = _noise(radiator, uv, factor_db)
    rare_db = sign * (factor_db + scale_db + _lifted_db(-sign * _RARE_RMS * noise))
    usual_db = sign * (factor_db + scale_db + _lifted_db(sign * _USUAL_RMS * noise))
    return AtRisk(uv, scale_db, radiator.tapers(uv, pattern.ratio, 0j)).take(rare_db <= usual_db.min())
