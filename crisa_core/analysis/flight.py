"""One beam of a layout at any frequency and steering. See `requirements/operating.py` for the terms.

What can be tightest stands still in one of three frames: a lobe in the array factor, an edge in the
mask, and the horizon or a corner of the element's pattern in real space.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import NULL_DB, SHARP_BEND_DB_PER_DEG, ComplexArray, Layout, RealArray, power_db, sine, wrap_deg
from ..requirements.cases import Case
from ..requirements.directions import element_circles, mask_edges
from ..requirements.operating import OperatingPoint, lattice, ratios
from .coupling import radiated_powers
from .envelope import Pattern, recentred
from .field import FactorSampler, grid_factor
from .room import Room

_SAMPLES_PER_LOBE = {"grid": 6, "edge": 8, "coverage": 30, "line": 40}
_STENCIL = (np.arange(-1, 2)[:, None] + 1j * np.arange(-1, 2)).ravel()
_MEASURES = Room.headroom_db, Room.footroom_db, Room.covered_db
# Before each zoom, a sample may be this far from the truth, so whatever is this near to the tightest goes on.
_DOUBTS_DB = 0.8, 0.2, 0.06, 0.02
_LEAST_ZOOMED, _MOST_ZOOMED = 12, 1500
# A lobe further than this below the tightest, wherever that was tried, never matters.
_HARMLESS_DB = 3.0


class Flight:
    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self.case, self._layout, self._beam = case, layout, beam
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.place_wl, self.weights, self._reach = x_wl + 1j * y_wl, layout.weights(beam), case.conditions.reach
        self.radius_wl = max(float(np.abs(self.place_wl).max()), 1.0)
        self._factor = FactorSampler(x_wl * self._reach, y_wl * self._reach, self.weights)
        self._step = 1 / (2 * self.radius_wl * _SAMPLES_PER_LOBE["line" if case.is_line else "grid"])
        self._stencil = np.arange(-1, 2) + 0j if case.is_line else _STENCIL

    def factor_db(self, place: ComplexArray) -> RealArray:
        place = place / np.maximum(np.abs(place), self._reach)
        return power_db(np.abs(self._factor(place.real, place.imag)).astype(float) ** 2)

    def room(
        self, place: ComplexArray, ratio: float, shift: ComplexArray | complex, factor_db: RealArray | None = None
    ) -> Room:
        angle_deg, lower_db, upper_db, element_db = self.case.seen(place, ratio, shift)
        level_db = element_db + (self.factor_db(place) if factor_db is None else factor_db)
        return Room(angle_deg, level_db, level_db, lower_db, upper_db)

    @cached_property
    def grid(self) -> tuple[ComplexArray, RealArray]:
        """(even places out to the farthest that is ever seen, the array factor there in dB), as rows of v."""
        half = np.arange(0, self._reach + 2 * self._step, self._step)
        across = half[: 1 if self.case.is_line else None]
        factor = grid_factor(self.place_wl.real, self.place_wl.imag, self.weights, half, across)
        u, v = (np.concatenate([-each[:0:-1], each]) for each in (half, across))
        return u + 1j * v[:, None], power_db(np.abs(factor).astype(float) ** 2)

    def _zoomed(
        self, places: ComplexArray, measure: Callable[[ComplexArray], RealArray], zoom: int
    ) -> tuple[ComplexArray, RealArray]:
        """Each place moves to the least of its neighbours, which are nearer with each `zoom`."""
        around = places[:, None] + self._step / 2**zoom * self._stencil
        values = measure(around)
        return around[np.arange(len(places)), values.argmin(axis=1)], values.min(axis=1)

    def _facing(self, place: ComplexArray) -> tuple[float, ComplexArray]:
        """The frequency and the steering that bring each place nearest to boresight, where elements are strongest."""
        conditions = self.case.conditions
        return 1 + conditions.half_band, -conditions.scan * np.exp(1j * np.angle(place)).round(12)

    def _faced_db(self, place: ComplexArray, factor_db: RealArray | None = None) -> RealArray:
        (ratio, shift), factor_db = self._facing(place), self.factor_db(place) if factor_db is None else factor_db
        towards = (place + shift) / ratio
        element = self.case.element.at_frequency(ratio).field_uv(towards.real, towards.imag)
        return np.where(np.abs(towards) <= 1, factor_db + power_db(element**2), NULL_DB)

    def _maxima(self, level_db: Callable[[ComplexArray], RealArray], grid_db: RealArray) -> ComplexArray:
        """Those that come near a bound somewhere in the band and the scan."""
        (places, factor_db), conditions = self.grid, self.case.conditions
        is_peak = (grid_db == scipy.ndimage.maximum_filter(grid_db, 3)) & (np.abs(places) < self._reach + self._step)
        places, factor_db, matters = places[is_peak], factor_db[is_peak], np.zeros(is_peak.sum(), bool)
        # A narrow notch can meet any lobe on its way across the band.
        unscanned = [(ratio, 0j) for ratio in ratios(conditions, self.frequencies)]
        scanned: list[tuple[float, Any]] = [*lattice(conditions, self.case.is_line, 2, 8), self._facing(places)]
        for point in [*scanned, *unscanned]:
            headroom_db = self.room(places, *point, factor_db).headroom_db()
            matters |= headroom_db < headroom_db.min(initial=np.inf) + _HARMLESS_DB
        places = places[matters]
        for zoom in 1, 2, 3:
            places, _ = self._zoomed(places, lambda around: -level_db(around), zoom)
        return places

    @cached_property
    def peaks(self) -> ComplexArray:
        """The lobes of the array factor, and those of the pattern at the steering that faces them; tightest first."""
        found = [self._maxima(self.factor_db, self.grid[1]), self._maxima(self._faced_db, self._faced_db(*self.grid))]
        places = np.unique(np.concatenate(found))
        return places[np.argsort(self.room(places, *self._facing(places)).headroom_db())]

    @cached_property
    def frequencies(self) -> int:
        """So many resolve the band: from one to the next, no lobe moves by a quarter of its width past an edge."""
        edges = np.abs(self.edges)
        farthest = edges[edges < 0.999].max(initial=0) + self.case.conditions.scan
        return 5 + 2 * int(8 * self.case.conditions.half_band * self.radius_wl * farthest)

    @cached_property
    def edges(self) -> ComplexArray:
        """As offsets from the steering. There is none at 90°, past which the bounds carry on."""
        if self.case.is_line:
            return sine(self.case.mask.corners_deg()[:, None] + [-1e-6, 0, 1e-6]).ravel() + 0j
        edges = mask_edges(self.case.mask, self.radius_wl, _SAMPLES_PER_LOBE["edge"])
        # A zoom cannot follow the curved edge of the coverage from inside, so that edge is sampled finely.
        fine = mask_edges(self.case.mask, self.radius_wl, _SAMPLES_PER_LOBE["coverage"])
        edges = np.append(edges, fine[np.isfinite(self.case.mask_db(fine)[1])])
        return edges[(np.abs(edges) < 1 - 1e-9) | (not self.case.mask.is_round)]

    @cached_property
    def _offsets(self) -> ComplexArray:
        """The edges, the coverage, and wherever the pattern comes near a sloping bound."""
        places, factor_db = self.grid[0].ravel(), self.grid[1].ravel()
        room = self.room(places, 1.0, 0j, factor_db)
        is_near = room.headroom_db() < room.headroom_db().min() + 2 * _HARMLESS_DB
        is_near[is_near] = np.any(
            [self.case.mask_db(places[is_near] + step)[2] != room.upper_db[is_near] for step in (1e-7, 1e-7j)], axis=0
        )
        return np.concatenate([self.edges, places[is_near | np.isfinite(room.lower_db)]])

    @cached_property
    def circles(self) -> ComplexArray:
        """The directions of the horizon, and of the corners of the element's pattern."""
        if self.case.is_line:
            return np.outer([1, -1], sine([*self.case.element.corners_deg(), 90])).ravel() + 0j
        return element_circles(self.case.element, self.radius_wl, 4, SHARP_BEND_DB_PER_DEG)

    def tightest(self, point: OperatingPoint) -> tuple[Room, list[ComplexArray]]:
        """(the room at one operating point, its tightest places by each measure in `_MEASURES`, tightest first)."""

        def in_sight(place: ComplexArray) -> ComplexArray:
            towards = point.towards(place)
            return np.where(
                np.abs(towards) > 1, point.ratio * towards / np.maximum(np.abs(towards), 1) - point.shift, place
            )

        places = np.concatenate([self.peaks, point.place_of(self._offsets), point.ratio * self.circles - point.shift])
        room, found = self.room(places, *point), []
        for measure in _MEASURES:
            values = measure(room)
            # All but the peaks lie in order along curves, where only a dip can be tightest.
            is_dip = (values <= np.roll(values, 1)) & (values <= np.roll(values, -1)) | (
                np.arange(len(places)) < len(self.peaks)
            )
            ends, values = places[is_dip], values[is_dip]
            for zoom, doubt_db in enumerate(_DOUBTS_DB, start=1):
                # The beam is smooth, so its samples are far closer to the truth than a lobe's.
                is_near = values < values.min() + doubt_db / (1 if measure is Room.headroom_db else 8)
                kept = np.argsort(values)[: np.clip(is_near.sum(), _LEAST_ZOOMED, _MOST_ZOOMED)]
                ends, values = self._zoomed(ends[kept], lambda it: measure(self.room(in_sight(it), *point)), zoom)  # noqa: B023
            found.append(in_sight(ends[np.argsort(values)]))
        return self.room(np.concatenate(found), *point), found

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """The power over 4π at each steering. For an element that varies with φ, see `exact_radiated_db`."""
        steered = self.weights[:, None] * np.exp(-2j * np.pi * np.outer(self.place_wl.conj(), shifts).real)
        return power_db(radiated_powers(self.case.element.at_frequency(ratio), ratio * self.place_wl, steered))

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        if not self.case.element.azimuths_deg:
            return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])
        return -Pattern(operated(self._layout, point), self.case.element, self._beam).dbi_offset_db()


def operated(layout: Layout, point: OperatingPoint) -> Layout:
    """In wavelengths of that frequency, and with the steering in its phases."""
    steering_deg = 360 * (layout.x_wl * point.shift.real + layout.y_wl * point.shift.imag)
    x_wl, y_wl = layout.x_wl * point.ratio, layout.y_wl * point.ratio
    return replace(layout, x_wl=x_wl, y_wl=y_wl, phase_deg=wrap_deg(layout.phase_deg - steering_deg))
