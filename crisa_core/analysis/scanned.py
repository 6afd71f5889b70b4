"""One beam's pattern against its mask, at any frequency and steering. See `requirements/operating.py` for the terms.

What can be tightest stands still in one of three frames: a lobe in the array factor, an edge in the mask, and the
horizon or a corner of the element's pattern in real space. Samples of all three are measured at an operating point,
and the tightest are zoomed in on. Points are complex arrays, u + jv; metrics are (metrics, points), in dB.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import NULL_DB, SHARP_BEND_DB_PER_DEG, BoolArray, ComplexArray, IntArray, Layout, Part, RealArray
from ..requirements.cases import Case
from ..requirements.directions import within_horizon
from ..requirements.masks.protocol import ON_THE_EDGE_DEG, Axis, BeamMask
from ..requirements.operating import OperatingPoint, Shift, lattice, lobes_across_band, ratios
from .levels import Levels
from .metrics import PEAK, SIDELOBE, Metrics, Reading
from .radiator import Factors, Radiator, Radiators

# Samples for each lobe: along any edge of the mask, along that of its coverage, and where they are only a start.
_PER_LOBE_ON_EDGES = 8
_PER_LOBE_ON_THE_COVERAGE = 30
_PER_LOBE_ON_COARSE_EDGES = 6
_PER_LOBE_ON_THE_HORIZON = 4
_PER_LOBE_ON_THE_VIEW = 14
# Before each zoom, a sample may be this far from the truth, so whatever is this near to the tightest goes on.
_DOUBTS_DB = 0.8, 0.2, 0.06, 0.02
# The beam is smooth, so its samples are this many times closer to the truth than a lobe's.
_BEAM_SMOOTHNESS = 8
_LEAST_ZOOMED = 8
_MOST_ZOOMED = 1500
# A lobe further than this below the tightest of its segment, wherever that was tried, never matters.
_HARMLESS_DB = 3.0
# The peak and the sidelobes are only reported, so fewer lobes are followed for them.
_REPORTED_LOBES = 24
# An edge this near to 90° does not move against the lobes.
_AT_THE_HORIZON = 0.999
# The lobes of a mix are sought again wherever its feeds' patterns have slid by this much in u, over their radius.
_SLIDE_PER_VIEW = 0.1

# Along each axis of the mask, the angles between which the main lobe lies.
MainLobe = dict[Axis, tuple[float, float]]


class Judged(NamedTuple):
    reading: Reading
    uv: list[ComplexArray]  # for each metric, its tightest points in the array factor, tightest first


# The tables of one layout all ask for the same points.
@lru_cache(maxsize=8)
def _edges(mask: BeamMask, radius_wl: float) -> ComplexArray:
    # A zoom cannot follow the curved edge of the coverage from inside, so that edge is sampled finely.
    fine = mask.edges(radius_wl, _PER_LOBE_ON_THE_COVERAGE)
    edges = np.append(mask.edges(radius_wl, _PER_LOBE_ON_EDGES), fine[np.isfinite(mask.at(fine).lower_db)])
    return edges[np.abs(np.abs(edges) - 1) > 1e-9]  # no bound steps at 90°


@lru_cache(maxsize=8)
def _covered_grid(mask: BeamMask, step: float) -> ComplexArray:
    """The points of an even grid that lie in the coverage."""
    steps = int(mask.coverage_reach() / step)
    uv = mask.space.grid(step * np.arange(-steps, steps + 1))
    uv = uv[np.abs(uv) <= 1]
    return uv[np.isfinite(mask.at(uv).lower_db)]


def _is_peak(grid_db: RealArray) -> BoolArray:
    return np.equal(grid_db, scipy.ndimage.maximum_filter(grid_db, 3))


def _in_sight(uv: ComplexArray, point: OperatingPoint) -> ComplexArray:
    """Points beyond the horizon are drawn in to it."""
    towards = point.towards(uv)
    on_horizon = point.ratio * within_horizon(towards) - point.shift
    return np.where(np.abs(towards) > 1, on_horizon, uv)


class ScannedPattern:
    def __init__(
        self, radiator: Radiator, *, shift: complex | None = None, main_lobe_deg: MainLobe | None = None
    ) -> None:
        """With `shift` it is judged at that steering alone. Without `main_lobe_deg` it measures no sidelobes."""
        self.radiator = radiator
        self.case = radiator.case
        self.shift = shift
        self.metrics = Metrics(self.case.mask)
        self._main_lobe_deg = main_lobe_deg
        self._neighbours = self.case.space.grid(np.array([-1.0, 0.0, 1.0]))

    def levels(self, uv: ComplexArray, ratio: float, shift: Shift, factors: Factors | None = None) -> Levels:
        """The pattern and its bounds at some points. `factors` saves summing them there again."""
        bounds = self.case.seen(uv, ratio, shift)
        factors = self.radiator.factors(uv) if factors is None else factors
        parts: tuple[Part, ...] = ("total",) if self.case.element.is_scalar else ("co", "total")
        found_db = self.radiator.levels_db(parts, uv, ratio, shift, factors)
        return Levels(bounds.angle_deg, found_db[0], found_db[-1], bounds.lower_db, bounds.upper_db)

    def measured(
        self, uv: ComplexArray, ratio: float, shift: Shift, factors: Factors | None = None
    ) -> tuple[Levels, RealArray]:
        """(`levels` at some points, every metric's value there)."""
        levels = self.levels(uv, ratio, shift, factors)
        if self._main_lobe_deg is None:
            return levels, self.metrics.values_db(levels)
        # The main lobe stands still in the array factor.
        is_sidelobe = np.zeros(uv.shape, bool)
        for axis, (first_deg, last_deg) in self._main_lobe_deg.items():
            angle_deg = self.case.mask.angle_deg(within_horizon(uv), axis)
            is_sidelobe |= (angle_deg <= first_deg) | (angle_deg >= last_deg)
        if self.case.beam.field_of_view_deg:
            is_sidelobe = is_sidelobe & self.case.is_in_view((uv + shift) / ratio)
        return levels, self.metrics.values_db(levels, is_sidelobe)

    def _zoomed(
        self, uv: ComplexArray, measure: Callable[[ComplexArray], RealArray], zoom: int
    ) -> tuple[ComplexArray, RealArray]:
        """Each point moves to the least of its neighbours, which are nearer with each `zoom`."""
        around = uv[:, None] + self.radiator.step / 2**zoom * self._neighbours
        values = measure(around)
        return around[np.arange(len(uv)), values.argmin(axis=1)], values.min(axis=1)

    def facing(self, uv: ComplexArray) -> ComplexArray:
        """The steering that brings each point nearest to boresight, where elements are strongest."""
        if self.shift is not None:
            return np.full(uv.shape, self.shift)
        return -self.case.conditions.scan * np.exp(1j * np.angle(uv)).round(12)

    def turned_away(self, uv: ComplexArray, ratio: float) -> ComplexArray:
        """The steering that takes each point farthest from boresight, where it lies at the widest true angle."""
        return self.case.kept_in_sight(uv, ratio, -self.facing(uv))

    @property
    def squeezes_mask(self) -> bool:
        """Whether the mask slides over the array factor from one of its steerings to another."""
        return self.shift is None and self.case.conditions.scans_in_true_angle

    @property
    def _top_ratio(self) -> float:
        return 1 + self.case.conditions.half_band

    def _faced_db(self, uv: ComplexArray, factors: Factors | None = None) -> RealArray:
        """The level at each point, at the top of the band and the steering that faces it."""
        shift = self.facing(uv)
        is_visible = np.abs((uv + shift) / self._top_ratio) <= self.case.view_radius
        return np.where(is_visible, self.radiator.level_db(uv, self._top_ratio, shift, factors), NULL_DB)

    def _near_tightest(self, values_db: RealArray, within_db: float) -> BoolArray:
        """Which samples have within so much of the least headroom in their own segment."""
        headroom_db = values_db[self.metrics.upper]
        least_db = headroom_db.min(axis=1, initial=np.inf, keepdims=True)
        return (headroom_db < least_db + within_db).any(axis=0)

    def _that_matter(self, is_peak: BoolArray) -> ComplexArray:
        """Those points of the grid that come near a bound somewhere in the band and the scan, and the highest."""
        uv, factors = self.radiator.grid
        conditions = self.case.conditions
        is_peak = is_peak & (np.abs(uv) < conditions.reach + self.radiator.step)
        uv = uv[is_peak]
        factors = factors[is_peak]

        # A narrow notch can meet any lobe on its way across the band.
        points: list[tuple[float, Any]] = [(each, self.shift or 0j) for each in ratios(conditions, self.frequencies)]
        if conditions.scan_deg and self.shift is None:
            points += lattice(conditions, self.case.space, 2, 8)
            points.append((self._top_ratio, self.facing(uv)))
        if self.squeezes_mask:
            points += [(ratio, self.turned_away(uv, ratio)) for ratio in ratios(conditions, 2)]
        matters = np.zeros(len(uv), bool)
        for point in points:
            _, values_db = self.measured(uv, *point, factors)
            matters |= self._near_tightest(values_db, _HARMLESS_DB)
            matters[np.argsort(values_db[[PEAK, SIDELOBE]])[:, :_REPORTED_LOBES]] = True
        return uv[matters]

    def _maxima(self, level_db: Callable[[ComplexArray], RealArray], grid_db: RealArray) -> ComplexArray:
        """The peaks of a level that matter."""
        uv = self._that_matter(_is_peak(grid_db))
        # For many operating points it pays to find each peak once. One steering leaves that to `judged`.
        if self.shift is None:
            for zoom in 1, 2, 3:
                uv, _ = self._zoomed(uv, lambda around: -level_db(around), zoom)
        return uv

    @cached_property
    def peaks(self) -> ComplexArray:
        """The lobes of the array factor, and those of the pattern at the steering that faces them."""
        uv, factors = self.radiator.grid
        found = [self._maxima(self._faced_db, self._faced_db(uv, factors))]
        if self.radiator.has_ports:
            return found[0]  # each operating point has its own besides
        if self.radiator.group is not None:
            found.append(self._wandering_peaks())
        elif self.shift is None or self.case.conditions.band_percent:
            found.append(self._maxima(self.radiator.factors, factors))
        return np.unique(np.concatenate(found))

    def _wandering_peaks(self) -> ComplexArray:
        """The lobes of a mix move a little as the feeds' patterns slide over them, so they are sought all the way."""
        uv, factors = self.radiator.grid
        conditions = self.case.conditions
        is_steered = self.shift is None and conditions.scan_deg > 0
        slide = 2 * (conditions.half_band + conditions.scan * is_steered)
        views = int(np.ceil(slide * max(self.case.element.detail_wl, 1) / _SLIDE_PER_VIEW))
        facing = self.facing(uv)
        is_peak = np.zeros(uv.shape, bool)
        # From facing each point at the top of the band, which has been searched, to turning away at the bottom.
        for share in np.linspace(1, -1, views + 1)[1:]:
            shift = share * facing if is_steered else facing
            is_peak |= _is_peak(self.radiator.level_db(uv, 1 + share * conditions.half_band, shift, factors))
        return self._that_matter(is_peak)

    def peaks_at(self, point: OperatingPoint) -> ComplexArray:
        """With embedded patterns, low lobes come and go from one operating point to the next."""
        if not self.radiator.has_ports:
            return self.peaks
        uv, factors = self.radiator.grid
        level_db = self.radiator.level_db(uv, *point, factors)
        return _in_sight(uv[_is_peak(level_db) & (level_db > NULL_DB)], point)

    def likeliest_peaks(self, count: int) -> ComplexArray:
        """So many for each segment of the upper bound and for the sidelobes: the tightest when they are faced."""
        _, values_db = self.measured(self.peaks, self._top_ratio, self.facing(self.peaks))
        rows_db = values_db[[*self.metrics.upper, SIDELOBE]]
        first = np.argsort(rows_db)[:, :count]
        applies = np.isfinite(np.take_along_axis(rows_db, first, axis=1))
        return self.peaks[np.unique(first[applies])]

    @cached_property
    def slide_lobes(self) -> float:
        """From one end of the band to the other, an edge of the mask passes at most so many lobes."""
        conditions = self.case.conditions
        edges = np.abs(_edges(self.case.mask, self.radiator.radius_wl))
        farthest = edges[edges < _AT_THE_HORIZON].max(initial=0) + conditions.scan
        farthest = max(farthest, self.case.view_radius) if self.case.beam.field_of_view_deg else farthest
        return lobes_across_band(conditions, self.radiator.radius_wl, farthest)

    @property
    def frequencies(self) -> int:
        """So many resolve the band: from one to the next, no lobe moves by a quarter of its width past an edge."""
        return 5 + 2 * int(2 * self.slide_lobes)

    def _near_a_slope(self, shift: Shift) -> ComplexArray:
        """The offsets, of points of the grid, at which the pattern comes near an upper bound that slopes there."""
        uv, factors = self.radiator.grid
        levels, values_db = self.measured(uv, 1.0, shift, factors)
        is_near = self._near_tightest(values_db.reshape(len(values_db), -1), 2 * _HARMLESS_DB)
        offset = self.case.offset_of(uv + shift, shift).ravel()[is_near]
        upper_db = levels.upper_db.ravel()[is_near]
        slopes_in_u = self.case.mask.at(offset + 1e-7).upper_db != upper_db
        slopes_in_v = self.case.mask.at(offset + 1e-7j).upper_db != upper_db
        return offset[slopes_in_u | slopes_in_v]

    @cached_property
    def offsets(self) -> ComplexArray:
        """The samples that stand still in the mask: its edges, its coverage, and its slopes."""
        mask = self.case.mask
        offsets = [_edges(mask, self.radiator.radius_wl), _covered_grid(mask, self.radiator.step)]
        if mask.has_sloping_upper():
            offsets.append(self._near_a_slope(self.shift or 0j))
            if self.squeezes_mask:
                offsets.append(self._near_a_slope(self.turned_away(self.radiator.grid[0], 1.0)))
        return np.concatenate(offsets)

    @cached_property
    def _element_edges(self) -> ComplexArray:
        """The samples that stand still in real space."""
        radius_wl = self.radiator.radius_wl
        own = self.case.space.element_edges(
            self.case.element, radius_wl, _PER_LOBE_ON_THE_HORIZON, SHARP_BEND_DB_PER_DEG
        )
        return np.append(own, self.case.view_edge(radius_wl, _PER_LOBE_ON_THE_VIEW))

    @cached_property
    def coarse_edges(self) -> ComplexArray:
        """Each edge of the mask on its own line only, since there the stricter side holds."""
        return self.case.mask.edges(self.radiator.radius_wl, _PER_LOBE_ON_COARSE_EDGES, ON_THE_EDGE_DEG)

    def moving_uv(self, point: OperatingPoint) -> ComplexArray:
        """Where the edges of the mask and the element fall in the array factor: what an even grid would miss."""
        return np.append(self.case.uv_of(self.coarse_edges, *point), point.ratio * self._element_edges - point.shift)

    def _worth_zooming(self, metric_of: IntArray, values_db: RealArray, doubt_db: float) -> IntArray:
        """The indices of the samples that may yet turn out the least of their metric, tightest first."""
        kept = []
        for metric in range(self.metrics.count):
            own = np.flatnonzero(metric_of == metric)
            own = own[np.argsort(values_db[own], kind="stable")]
            within_db = doubt_db if metric in self.metrics.upper else doubt_db / _BEAM_SMOOTHNESS
            near = np.count_nonzero(values_db[own] < values_db[own[:1]] + within_db)
            kept.append(own[: min(max(near, _LEAST_ZOOMED), _MOST_ZOOMED)])
        return np.concatenate(kept)

    def judged(self, point: OperatingPoint) -> Judged:
        """The metrics at one operating point, each zoomed in to its least."""
        in_the_mask = self.case.uv_of(self.offsets, *point)
        peaks = self.peaks_at(point)
        uv = np.concatenate([peaks, in_the_mask, point.ratio * self._element_edges - point.shift])
        _, values_db = self.measured(uv, *point)
        # All but the peaks lie in order along curves, where only a dip can be tightest.
        is_dip = (values_db <= np.roll(values_db, 1, axis=1)) & (values_db <= np.roll(values_db, -1, axis=1))
        is_dip[:, : len(peaks)] = True
        metric_of, sample = np.nonzero(is_dip & np.isfinite(values_db))
        uv = uv[sample]
        least_db = values_db[metric_of, sample]

        def own_metric_db(around: ComplexArray) -> RealArray:
            _, around_db = self.measured(_in_sight(around, point), *point)
            return around_db[metric_of, np.arange(len(around))]

        for zoom, doubt_db in enumerate(_DOUBTS_DB, start=1):
            kept = self._worth_zooming(metric_of, least_db, doubt_db)
            metric_of = metric_of[kept]
            uv, least_db = self._zoomed(uv[kept], own_metric_db, zoom)
        order = np.argsort(least_db, kind="stable")
        metric_of = metric_of[order]
        uv = _in_sight(uv[order], point)
        levels, values_db = self.measured(uv, *point)
        reading = Reading.of(self.metrics, point, levels, values_db, -self.radiator.exact_radiated_db(point))._replace(
            to_eirp_db=self.radiator.to_eirp_db(point), towards=point.towards(uv[values_db.argmin(axis=1)])
        )
        return Judged(reading, [uv[metric_of == metric] for metric in range(self.metrics.count)])


class Patterns:
    """One beam's `ScannedPattern` for any operating point. Unless the elements couple, one serves for all."""

    def __init__(
        self,
        case: Case,
        layout: Layout,
        beam: int,
        shift: complex | None = None,
        main_lobe_deg: MainLobe | None = None,
    ) -> None:
        """With `shift`, they are for that steering alone."""
        self.case = case
        self._radiators = Radiators(case, layout, beam)
        self.shift = shift
        self._main_lobe_deg = main_lobe_deg
        self._last: ScannedPattern | None = None

    def at(self, point: OperatingPoint) -> ScannedPattern:
        """One that holds there."""
        radiator = self._radiators.at(point)
        if self._last is None or self._last.radiator is not radiator:
            shift = point.shift if radiator.point else self.shift
            self._last = ScannedPattern(radiator, shift=shift, main_lobe_deg=self._main_lobe_deg)
        return self._last

    def with_currents_held(self) -> ScannedPattern:
        """For the whole band and scan, with the currents of the nominal point. With coupling it is an estimate."""
        return ScannedPattern(self._radiators.at(OperatingPoint()))

    def reading(self, point: OperatingPoint) -> Reading:
        """Its metrics there."""
        return self.at(point).judged(point).reading
