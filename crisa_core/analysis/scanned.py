"""One beam of a layout at any frequency and steering. See `requirements/operating.py` for the terms.

What can be tightest stands still in one of three frames: a lobe in the array factor, an edge in the
mask, and the horizon or a corner of the element's pattern in real space.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import (
    NULL_DB,
    SHARP_BEND_DB_PER_DEG,
    BoolArray,
    ComplexArray,
    IntArray,
    Layout,
    RealArray,
    power_db,
    sine,
    wrap_deg,
)
from ..requirements.cases import Case
from ..requirements.directions import element_circles, mask_edges
from ..requirements.operating import OperatingPoint, lattice, ratios
from .envelope import Pattern, recentred
from .field import FactorSampler, grid_factor
from .gauges import PEAK, SIDELOBE, Gauges, Reading
from .integrated_power import CoarsePower, integrated
from .levels import Levels
from .pair_power import MOST_PAIRED_ELEMENTS, radiated_powers

_SAMPLES_PER_LOBE = {"grid": 6, "edge": 8, "coverage": 30, "line": 40}
_STENCIL = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
# Before each zoom, a sample may be this far from the truth, so whatever is this near to the tightest goes on.
_DOUBTS_DB = 0.8, 0.2, 0.06, 0.02
# The beam is smooth, so its samples are this many times closer to the truth than a lobe's.
_BEAM_SMOOTHNESS = 8
_LEAST_ZOOMED = 8
_MOST_ZOOMED = 1500
# A lobe further than this below the tightest of its stretch, wherever that was tried, never matters.
_HARMLESS_DB = 3.0
# The peak and the sidelobes are only reported, so fewer lobes are followed for them.
_REPORTED_LOBES = 24


class Judged(NamedTuple):
    reading: Reading
    uv: list[ComplexArray]  # for each gauge, its tightest points in the array factor, tightest first


# The tables of one layout all ask for the same points.
@lru_cache(maxsize=8)
def _edges(case: Case, radius_wl: float) -> ComplexArray:
    if case.is_line:
        return sine(case.mask.corners_deg()[:, None] + [-1e-6, 0, 1e-6]).ravel() + 0j
    edges = mask_edges(case.mask, radius_wl, _SAMPLES_PER_LOBE["edge"])
    # A zoom cannot follow the curved edge of the coverage from inside, so that edge is sampled finely.
    fine = mask_edges(case.mask, radius_wl, _SAMPLES_PER_LOBE["coverage"])
    edges = np.append(edges, fine[np.isfinite(case.mask_db(fine)[1])])
    return edges[np.abs(edges) < 1 - 1e-9] if case.mask.is_round else edges


@lru_cache(maxsize=8)
def _covered_grid(case: Case, step: float) -> ComplexArray:
    """The points of an even grid that lie in the coverage."""
    reach = sine(np.abs(case.mask.coverage_deg()).max()) if case.mask.is_round else 1
    axis = step * np.arange(-int(reach / step), int(reach / step) + 1)
    uv = axis + 0j if case.is_line else (axis + 1j * axis[:, None]).ravel()
    uv = uv[np.abs(uv) <= 1]
    return uv[np.isfinite(case.mask_db(uv)[1])]


class ScannedPattern:
    def __init__(
        self,
        case: Case,
        layout: Layout,
        beam: int,
        *,
        shift: complex | None = None,
        main_lobe_deg: tuple[float, float] | None = None,
    ) -> None:
        """With `shift` it flies at that steering alone. Without `main_lobe_deg` it measures no sidelobes."""
        self.case = case
        self.shift = shift
        self.gauges = Gauges(case.mask)
        self._layout = layout
        self._beam = beam
        self._main_lobe_deg = main_lobe_deg
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.position_wl = x_wl + 1j * y_wl
        self.weights = layout.weights(beam)
        self.radius_wl = max(float(np.abs(self.position_wl).max()), 1.0)
        self._reach = case.conditions.reach
        self._factor = FactorSampler(x_wl * self._reach, y_wl * self._reach, self.weights)
        resolved_wl = self.radius_wl + case.element.detail_wl
        self.step = 1 / (2 * resolved_wl * _SAMPLES_PER_LOBE["line" if case.is_line else "grid"])
        self._stencil = np.arange(-1, 2) + 0j if case.is_line else _STENCIL

    def factor_db(self, uv: ComplexArray) -> RealArray:
        uv = uv / np.maximum(np.abs(uv), self._reach)
        return power_db(np.abs(self._factor(uv.real, uv.imag)).astype(float) ** 2)

    def levels(
        self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex, factor_db: RealArray | None = None
    ) -> Levels:
        angle_deg, lower_db, upper_db, element_db = self.case.seen(uv, ratio, shift)
        level_db = element_db + (self.factor_db(uv) if factor_db is None else factor_db)
        return Levels(angle_deg, level_db, level_db, lower_db, upper_db)

    def gauged(
        self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex, factor_db: RealArray | None = None
    ) -> tuple[Levels, RealArray]:
        """(the room at some points, every gauge's value there)."""
        levels = self.levels(uv, ratio, shift, factor_db)
        if self._main_lobe_deg is None:
            return levels, self.gauges.values_db(levels)
        # The main lobe stands still in the array factor.
        angle_deg = self.case.angle_deg(uv)
        first_deg, last_deg = self._main_lobe_deg
        return levels, self.gauges.values_db(levels, (angle_deg <= first_deg) | (angle_deg >= last_deg))

    @cached_property
    def grid(self) -> tuple[ComplexArray, RealArray]:
        """(even points out to the farthest that is ever seen, the array factor there in dB), as rows of v."""
        half = np.arange(0, self._reach + 2 * self.step, self.step)
        across = half[: 1 if self.case.is_line else None]
        factor = grid_factor(self.position_wl.real, self.position_wl.imag, self.weights, half, across)
        u, v = (np.concatenate([-each[:0:-1], each]) for each in (half, across))
        return u + 1j * v[:, None], power_db(np.abs(factor).astype(float) ** 2)

    def _zoomed(
        self, uv: ComplexArray, measure: Callable[[ComplexArray], RealArray], zoom: int
    ) -> tuple[ComplexArray, RealArray]:
        """Each point moves to the least of its neighbours, which are nearer with each `zoom`."""
        around = uv[:, None] + self.step / 2**zoom * self._stencil
        values = measure(around)
        return around[np.arange(len(uv)), values.argmin(axis=1)], values.min(axis=1)

    def facing(self, uv: ComplexArray) -> ComplexArray:
        """The steering that brings each point nearest to boresight, where elements are strongest."""
        if self.shift is not None:
            return np.full(uv.shape, self.shift)
        return -self.case.conditions.scan * np.exp(1j * np.angle(uv)).round(12)

    @property
    def _top_ratio(self) -> float:
        return 1 + self.case.conditions.half_band

    def _faced_db(self, uv: ComplexArray, factor_db: RealArray | None = None) -> RealArray:
        factor_db = self.factor_db(uv) if factor_db is None else factor_db
        towards = (uv + self.facing(uv)) / self._top_ratio
        element = self.case.element.at_frequency(self._top_ratio).field_uv(towards.real, towards.imag)
        return np.where(np.abs(towards) <= 1, factor_db + power_db(element**2), NULL_DB)

    def _near_tightest(self, values_db: RealArray, within_db: float) -> BoolArray:
        """Which samples have within so much of the least headroom in their own stretch."""
        headroom_db = values_db[self.gauges.upper]
        return (headroom_db < headroom_db.min(axis=1, initial=np.inf, keepdims=True) + within_db).any(axis=0)

    def _maxima(self, level_db: Callable[[ComplexArray], RealArray], grid_db: RealArray) -> ComplexArray:
        """Those that come near a bound somewhere in the band and the scan, and the highest."""
        uv, factor_db = self.grid
        conditions = self.case.conditions
        is_peak = (grid_db == scipy.ndimage.maximum_filter(grid_db, 3)) & (np.abs(uv) < self._reach + self.step)
        uv = uv[is_peak]
        factor_db = factor_db[is_peak]
        # A narrow notch can meet any lobe on its way across the band.
        points: list[tuple[float, Any]] = [(each, self.shift or 0j) for each in ratios(conditions, self.frequencies)]
        if conditions.scan_deg and self.shift is None:
            points += [*lattice(conditions, self.case.is_line, 2, 8), (self._top_ratio, self.facing(uv))]
        matters = np.zeros(len(uv), bool)
        for point in points:
            _, values_db = self.gauged(uv, *point, factor_db)
            matters |= self._near_tightest(values_db, _HARMLESS_DB)
            matters[np.argsort(values_db[[PEAK, SIDELOBE]])[:, :_REPORTED_LOBES]] = True
        uv = uv[matters]
        # For many operating points it pays to find each peak once. One steering leaves that to `judged`.
        for zoom in (1, 2, 3) if self.shift is None else ():
            uv, _ = self._zoomed(uv, lambda around: -level_db(around), zoom)
        return uv

    @cached_property
    def peaks(self) -> ComplexArray:
        """The lobes of the array factor, and those of the pattern at the steering that faces them."""
        found = [self._maxima(self._faced_db, self._faced_db(*self.grid))]
        if self.shift is None or self.case.conditions.band_percent:
            found.append(self._maxima(self.factor_db, self.grid[1]))
        return np.unique(np.concatenate(found))

    def likeliest_peaks(self, count: int) -> ComplexArray:
        """So many for each stretch of the upper bound and for the sidelobes: the tightest when they are faced."""
        _, values_db = self.gauged(self.peaks, self._top_ratio, self.facing(self.peaks))
        rows_db = values_db[[*self.gauges.upper, SIDELOBE]]
        first = np.argsort(rows_db)[:, :count]
        return self.peaks[np.unique(first[np.isfinite(np.take_along_axis(rows_db, first, axis=1))])]

    @cached_property
    def frequencies(self) -> int:
        """So many resolve the band: from one to the next, no lobe moves by a quarter of its width past an edge."""
        edges = np.abs(self.edges)
        farthest = edges[edges < 0.999].max(initial=0) + self.case.conditions.scan
        return 5 + 2 * int(8 * self.case.conditions.half_band * self.radius_wl * farthest)

    @cached_property
    def edges(self) -> ComplexArray:
        """As offsets from the steering. There is none at 90°, past which the bounds carry on."""
        return _edges(self.case, self.radius_wl)

    @cached_property
    def _offsets(self) -> ComplexArray:
        """The edges, the coverage, and wherever the pattern comes near a sloping bound."""
        mask = self.case.mask
        offsets = np.append(self.edges, _covered_grid(self.case, self.step))
        if not any(each.has_sloping_upper() for each in (mask, mask.mask_y) if each):
            return offsets
        uv = self.grid[0].ravel()
        levels, values_db = self.gauged(uv, 1.0, 0j, self.grid[1].ravel())
        is_near = self._near_tightest(values_db, 2 * _HARMLESS_DB)
        is_near[is_near] = np.any(
            [self.case.mask_db(uv[is_near] + step)[2] != levels.upper_db[is_near] for step in (1e-7, 1e-7j)], axis=0
        )
        return np.append(offsets, uv[is_near])

    @cached_property
    def circles(self) -> ComplexArray:
        """The directions of the horizon, and of the corners of the element's pattern."""
        if self.case.is_line:
            return np.outer([1, -1], sine([*self.case.element.corners_deg(), 90])).ravel() + 0j
        return element_circles(self.case.element, self.radius_wl, 4, SHARP_BEND_DB_PER_DEG)

    @cached_property
    def _coarse_edges(self) -> ComplexArray:
        """Each edge of the mask on its own line only, since there the stricter side holds."""
        if self.case.is_line:
            return sine(self.case.mask.corners_deg()) + 0j
        return mask_edges(self.case.mask, self.radius_wl, _SAMPLES_PER_LOBE["grid"], both_sides=False)

    def moving_uv(self, point: OperatingPoint) -> ComplexArray:
        """Where the mask's edges and `circles` fall in the array factor: what an even grid of it would miss."""
        return np.append(point.uv_of(self._coarse_edges), point.ratio * self.circles - point.shift)

    def _worth_zooming(self, gauge_of: IntArray, values_db: RealArray, doubt_db: float) -> IntArray:
        """The indices of the samples that may yet turn out the least of their gauge, tightest first."""
        kept = []
        for gauge in range(self.gauges.count):
            own = np.flatnonzero(gauge_of == gauge)
            own = own[np.argsort(values_db[own], kind="stable")]
            within_db = doubt_db if gauge in self.gauges.upper else doubt_db / _BEAM_SMOOTHNESS
            near = np.count_nonzero(values_db[own] < values_db[own[:1]] + within_db)
            kept.append(own[: min(max(near, _LEAST_ZOOMED), _MOST_ZOOMED)])
        return np.concatenate(kept)

    def judged(self, point: OperatingPoint) -> Judged:
        """The gauges at one operating point, each zoomed in to its least."""
        uv = np.concatenate([self.peaks, point.uv_of(self._offsets), point.ratio * self.circles - point.shift])
        _, values_db = self.gauged(uv, *point)
        # All but the peaks lie in order along curves, where only a dip can be tightest.
        is_dip = (values_db <= np.roll(values_db, 1, axis=1)) & (values_db <= np.roll(values_db, -1, axis=1))
        is_dip[:, : len(self.peaks)] = True
        gauge_of, sample = np.nonzero(is_dip & np.isfinite(values_db))
        uv = uv[sample]
        least_db = values_db[gauge_of, sample]

        def own_gauge_db(around: ComplexArray) -> RealArray:
            return self.gauged(_in_sight(around, point), *point)[1][gauge_of, np.arange(len(around))]

        for zoom, doubt_db in enumerate(_DOUBTS_DB, start=1):
            kept = self._worth_zooming(gauge_of, least_db, doubt_db)
            gauge_of = gauge_of[kept]
            uv, least_db = self._zoomed(uv[kept], own_gauge_db, zoom)
        order = np.argsort(least_db, kind="stable")
        gauge_of = gauge_of[order]
        uv = _in_sight(uv[order], point)
        reading = Reading.of(self.gauges, point, *self.gauged(uv, *point), -self.exact_radiated_db(point))
        return Judged(reading, [uv[gauge_of == gauge] for gauge in range(self.gauges.count)])

    @property
    def is_paired(self) -> bool:
        """Whether its radiated power is a sum over pairs of elements, or else an integral."""
        return self.case.is_line or len(self.position_wl) <= MOST_PAIRED_ELEMENTS

    @cached_property
    def _coarse_power(self) -> CoarsePower:
        return CoarsePower(*self.grid, self.step)

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """The power over 4π at each steering. It is an estimate for a large array, or an element that varies with φ."""
        if not self.is_paired:
            return power_db(
                [self._coarse_power.estimate(self.case.element, OperatingPoint(ratio, it)) for it in shifts]
            )
        steered = self.weights[:, None] * np.exp(-2j * np.pi * np.outer(self.position_wl.conj(), shifts).real)
        return power_db(radiated_powers(self.case.element.at_frequency(ratio), ratio * self.position_wl, steered))

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        if not self.is_paired:
            return float(power_db(integrated(self.factor_db, self.case.element, self.radius_wl, point)))
        if not self.case.element.azimuths_deg:
            return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])
        return -Pattern(operated(self._layout, point), self.case.element, self._beam).dbi_offset_db()


def _in_sight(uv: ComplexArray, point: OperatingPoint) -> ComplexArray:
    """Points beyond the horizon are drawn in to it."""
    towards = point.towards(uv)
    on_horizon = point.ratio * towards / np.maximum(np.abs(towards), 1) - point.shift
    return np.where(np.abs(towards) > 1, on_horizon, uv)


def operated(layout: Layout, point: OperatingPoint) -> Layout:
    """In wavelengths of that frequency, and with the steering in its phases."""
    steering_deg = 360 * (layout.x_wl * point.shift.real + layout.y_wl * point.shift.imag)
    x_wl = layout.x_wl * point.ratio
    y_wl = layout.y_wl * point.ratio
    return replace(layout, x_wl=x_wl, y_wl=y_wl, phase_deg=wrap_deg(layout.phase_deg - steering_deg))
