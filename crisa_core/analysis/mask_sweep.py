"""One beam against its mask, over the band and the scan. `worst_case.py` chooses the operating points.

A tight point is followed in each frame in which it may stand still: as a lobe, in the array factor; as an edge, in
the mask; and on the horizon, in real space.
"""

from functools import cached_property
from itertools import chain
from operator import attrgetter, methodcaller
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, Listener, Progress, RealArray, sine, unheard
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint, lattice, ratios
from .metrics import COVERED, Reading
from .scanned import Patterns, ScannedPattern
from .worst_case import Sweep, judge_worst_points

_STEERINGS = 12, 24, 48  # on each circle of the dense lattice
# A floor that slopes is followed on further circles, this far apart.
_FLOOR_STEP_DEG = 4
# Embedded patterns have lobes of their own at each steering, so all these are judged in full.
_STEERINGS_WITH_PORTS = 6, 12, 24
# Of each metric's tightest points at each judged point, so many are followed as lobes, and so many as edges.
_FOLLOWED_LOBES = 8
_FOLLOWED_EDGES = 2
# Some lobes are tight at only a few steerings, so the likeliest are followed too.
_FOLLOWED_PEAKS = 200
_AT_THE_HORIZON = 0.999
# For elements that couple: the frequencies, and the steerings on each circle, that are each judged in full.
_FULL_LATTICE = 3, 6, 16
# The worst of those then has its neighbours judged, at the half band and the scan over each of these.
_FINENESSES = 3, 8


class _Squeezed(NamedTuple):
    """The samples that are tightest when each is seen from the steering that is worst for it alone."""

    offset: ComplexArray
    shift: ComplexArray
    uv: ComplexArray


class MaskSweep(Sweep):
    def __init__(self, scanned: ScannedPattern) -> None:
        self.case = scanned.case
        self.suspects = 5, *[2] * max(len(self.case.beam.floors), 1)  # for the margin, and for each floor
        self.radius_wl = scanned.radiator.radius_wl
        self.slide_lobes = scanned.slide_lobes
        self.is_scanned = scanned.shift is None and scanned.case.conditions.scan_deg > 0
        self.readings: list[Reading] = []
        self._scanned = scanned
        self._lobes = np.empty(0, complex)
        self._offsets = np.empty(0, complex)
        self._on_the_horizon = np.empty(0, complex)

    def first_points(self) -> list[OperatingPoint]:
        conditions = self.case.conditions
        points = [
            OperatingPoint(ratio, self._scanned.shift or 0j) for ratio in ratios(conditions, self._scanned.frequencies)
        ]
        steerings = _STEERINGS_WITH_PORTS if self._scanned.radiator.has_ports else (8,)
        scanned = lattice(conditions, self.case.space, 2, *steerings) if self.is_scanned else []
        return list(dict.fromkeys(points + scanned))

    @cached_property
    def _likeliest_peaks(self) -> ComplexArray:
        return self._scanned.likeliest_peaks(_FOLLOWED_PEAKS).round(4)

    @cached_property
    def _squeezed(self) -> _Squeezed:
        """In true angle, an edge passes over the lobes as the beam is steered, too fast for any lattice.

        It comes nearest to the beam when that is steered towards its side, and is farthest when steered away. Likewise
        a far lobe may come into a field of view only at the steering that faces it.
        """
        case = self.case
        scanned = self._scanned
        found = [np.empty((3, 0), complex)]
        outwards = np.exp(1j * np.angle(scanned.offsets - case.mask.centre)).round(12)
        to_the_horizon = np.sqrt(np.maximum(1 - np.abs(scanned.offsets) ** 2, 0))
        own_shifts = outwards * to_the_horizon.clip(max=case.conditions.scan), -outwards * case.conditions.scan
        for ratio in ratios(case.conditions, 2):
            views = []
            if scanned.squeezes_mask:
                views += [(case.uv_of(scanned.offsets, ratio, shift), shift) for shift in own_shifts]
                views.append((scanned.peaks, scanned.turned_away(scanned.peaks, ratio)))
            if case.beam.field_of_view_deg and self.is_scanned:
                views.append((scanned.peaks, scanned.facing(scanned.peaks)))
            for uv, shift in views:
                _, values_db = scanned.measured(uv, ratio, shift)
                values_db = values_db[[*scanned.metrics.upper, *scanned.metrics.lower]]
                at = values_db.argmin(axis=1)[np.isfinite(values_db.min(axis=1))]
                found.append(np.array([case.offset_of((uv[at] + shift[at]) / ratio, shift[at]), shift[at], uv[at]]))
        return _Squeezed(*np.hstack(found))

    def steerings(self) -> ComplexArray:
        if not self.is_scanned:
            return np.array([self._scanned.shift or 0j])
        lattice_shifts = self.case.space.steerings(self.case.conditions.scan, *_STEERINGS)
        on_floors = [
            self.case.space.steerings(scan, _STEERINGS[0]) for scan in sine(self.case.floor_scans_deg(_FLOOR_STEP_DEG))
        ]
        return np.concatenate(
            [lattice_shifts, np.unique(self._squeezed.shift), *(each[each != 0] for each in on_floors)]
        )

    def _figures(self, least_db: RealArray, dbi_offset_db: RealArray | float, floors_dbi: list[RealArray]) -> RealArray:
        metrics = self._scanned.metrics
        return np.array(
            [
                metrics.margin_db(least_db, dbi_offset_db),
                *(least_db[COVERED] + dbi_offset_db - floor_dbi for floor_dbi in floors_dbi),
                least_db[COVERED] + dbi_offset_db,
                -metrics.ripple_db(least_db),
                -metrics.sidelobe_db(least_db),
                *metrics.segment_clearance_db(least_db, dbi_offset_db)[metrics.upper],
            ]
        )

    def judge(self, point: OperatingPoint) -> RealArray:
        reading, tight_uv = self._scanned.judged(point)
        self.readings.append(reading)
        lobes = [tight_uv[metric][:_FOLLOWED_LOBES] for metric in self._scanned.metrics.upper]
        self._lobes = np.unique(np.concatenate([self._lobes, *lobes]).round(4))
        towards = point.towards(np.concatenate([uv[:_FOLLOWED_EDGES] for uv in tight_uv]))
        self._offsets = np.union1d(self._offsets, self.case.offset_of(towards, point.shift).round(13))
        self._on_the_horizon = np.append(
            self._on_the_horizon, towards[np.abs(towards) > _AT_THE_HORIZON * self.case.view_radius]
        )
        return self._figures(
            reading.least_db, reading.dbi_offset_db, self.case.floors_dbi(point.shift, reading.to_eirp_db)
        )

    def estimates(self, ratio: float, shifts: ComplexArray) -> RealArray:
        scanned = self._scanned
        squeezed = self._squeezed
        centre = self.case.mask.centre
        shift = shifts[:, None]
        # A squeezed edge is tightest on the side to which the beam is steered, so it is also followed round with that.
        turned = centre + (squeezed.offset - centre) * np.exp(1j * (np.angle(shift) - np.angle(squeezed.shift)))
        moving = [
            self.case.uv_of(np.append(self._offsets, squeezed.offset), ratio, shift),
            self.case.uv_of(turned, ratio, shift),
            ratio * self._on_the_horizon - shift,
        ]
        lobes = np.append(np.union1d(self._lobes, self._likeliest_peaks), squeezed.uv)
        _, on_lobes_db = scanned.measured(lobes, ratio, shift, scanned.radiator.factors(lobes))
        _, on_edges_db = scanned.measured(np.hstack(moving), ratio, shift)
        least_db = scanned.metrics.least_db(np.concatenate([on_lobes_db, on_edges_db], axis=-1))
        floors_dbi = self.case.floors_dbi(shifts, self.readings[0].to_eirp_db)
        return self._figures(least_db, -scanned.radiator.radiated_db(ratio, shifts), floors_dbi)


def worst_readings(scanned: ScannedPattern, progress: Listener) -> list[Reading]:
    """Readings over the band and the scan, among which is the worst of every figure."""
    sweep = MaskSweep(scanned)
    judge_worst_points(sweep, progress)
    return sweep.readings


def readings_over_the_band(patterns: Patterns) -> list[Reading]:
    """The same at the one steering of some patterns. Coupled elements are judged in full at every frequency."""
    assert patterns.shift is not None
    scanned = patterns.at(OperatingPoint(1.0, patterns.shift))
    if not patterns.case.hardware.has_own_currents:
        return worst_readings(scanned, unheard)
    band = ratios(patterns.case.conditions, scanned.frequencies)
    return [patterns.reading(OperatingPoint(ratio, patterns.shift)) for ratio in band]


def _neighbours(case: Case, point: OperatingPoint, fineness: int) -> list[OperatingPoint]:
    """To either side in frequency and in steering, within the band and the scan."""
    conditions = case.conditions
    near_ratios = (point.ratio + conditions.half_band / fineness * np.array([-1, 1])).clip(
        1 - conditions.half_band, 1 + conditions.half_band
    )
    shifts = point.shift + conditions.scan / fineness * case.space.grid(np.array([-1.0, 0.0, 1.0]))
    shifts = shifts * np.minimum(conditions.scan / np.maximum(np.abs(shifts), 1e-12), 1)
    return [point._replace(ratio=each) for each in near_ratios.tolist()] + [
        point._replace(shift=each) for each in shifts.tolist()
    ]


def _simulated_readings(patterns: Patterns, progress: Listener) -> list[Reading]:
    """`worst_readings` for coupled elements, whose currents change from one operating point to the next.

    The currents change slowly, so a coarse lattice is judged in full. Lobes pass the mask's edges quickly, so where
    that matters most is found with the currents held, and is judged too.
    """
    case = patterns.case
    with_currents_held = worst_readings(patterns.with_currents_held(), unheard)
    points = lattice(case.conditions, case.space, *_FULL_LATTICE)
    deciding = attrgetter("margin_db"), methodcaller("floor_room_db", case)
    points += [min(with_currents_held, key=figure).point for figure in deciding]
    readings: dict[OperatingPoint, Reading] = {}
    for done, point in enumerate(dict.fromkeys(points)):
        progress(Progress(done / len(points), "Judging the band and the scan"))
        readings[point] = patterns.reading(point)
    for fineness in _FINENESSES:
        worst = [min(readings.values(), key=figure).point for figure in deciding]
        for point in chain.from_iterable(_neighbours(case, each, fineness) for each in worst):
            readings[point] = readings.get(point) or patterns.reading(point)
    return list(readings.values())


def readings_over_band_and_scan(patterns: Patterns, progress: Listener) -> list[Reading]:
    """Among them is the worst of every figure."""
    if patterns.case.hardware.has_own_currents:
        return _simulated_readings(patterns, progress)
    return worst_readings(patterns.at(OperatingPoint()), progress)
