"""One beam against one `PowerRatio`, over the band and the scan. `worst_case.py` chooses the operating points."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, Layout, Listener, RealArray, power_db, unheard
from ..model.ratios import PowerRatio, Powers
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint, lattice, lobes_across_band, ratios
from ..requirements.sky import BeamSky
from .radiator import Radiators
from .worst_case import Sweep, judge_worst_points

# Samples for each lobe. The first hides 0.02 dB of a peak at most.
_PER_LOBE = 24
_PER_LOBE_IN_AN_ESTIMATE = 6
_STEERINGS = 8, 16  # on each circle of the dense lattice


class RatioReading(NamedTuple):
    margin_db: float
    point: OperatingPoint
    towards: complex | None  # where it is tightest, if the rows are directions


def margins_db(ratio: PowerRatio, sums: list[Powers], directivity: Callable[[Powers], RealArray]) -> RealArray:
    """Of each row, (..., rows). `directivity` gives that in the directions of a sum, (..., rows, terms)."""
    numerator_db, *denominator_db = (power_db((each.weight * directivity(each)).sum(axis=-1)) for each in sums)
    over_db = numerator_db - sum(denominator_db) - ratio.limit_db
    return over_db if ratio.is_floor else -over_db


class _RatioSweep(Sweep):
    suspects = (3,)

    def __init__(self, ratio: PowerRatio, case: Case, layout: Layout, beam: int, shift: complex | None) -> None:
        self.case = case
        self.radius_wl = max(layout.reach_wl, 1.0)
        self.slide_lobes = lobes_across_band(case.conditions, self.radius_wl, 1.0)
        self.is_scanned = shift is None and case.conditions.scan_deg > 0
        self.readings: list[RatioReading] = []
        self._ratio = ratio
        self._shift = shift or 0j
        self._radiators = Radiators(case, layout, beam)

    def first_points(self) -> list[OperatingPoint]:
        if self.is_scanned:
            return lattice(self.case.conditions, self.case.space, 2, 4)
        return [OperatingPoint(ratio, self._shift) for ratio in ratios(self.case.conditions, 3)]

    def steerings(self) -> ComplexArray:
        return self._shift + self.case.space.steerings(self.is_scanned * self.case.conditions.scan, *_STEERINGS)

    def _reading(self, point: OperatingPoint, per_lobe: float) -> RatioReading:
        radiator = self._radiators.at(point)
        sums = BeamSky(self.case, point, self.radius_wl, per_lobe).sums_of(self._ratio)
        # The power cancels in a ratio of two sums.
        radiated_db = radiator.exact_radiated_db(point) if len(sums) == 1 else 0.0

        def directivity(powers: Powers) -> RealArray:
            level_db = radiator.level_db(point.ratio * powers.towards - point.shift, *point, part=powers.part)
            return 10 ** ((level_db - radiated_db) / 10)

        rows_db = margins_db(self._ratio, sums, directivity)
        if not len(rows_db):
            return RatioReading(np.inf, point, None)
        directions = [each.towards[:, 0] for each in sums if len(each.towards) > 1 and each.towards.shape[1] == 1]
        towards = complex(directions[0][rows_db.argmin()]) if directions else None
        return RatioReading(float(rows_db.min()), point, towards)

    def judge(self, point: OperatingPoint) -> RealArray:
        self.readings.append(self._reading(point, _PER_LOBE))
        return np.array([self.readings[-1].margin_db])

    def estimates(self, ratio: float, shifts: ComplexArray) -> RealArray:
        points = [OperatingPoint(ratio, shift) for shift in shifts.tolist()]
        return np.array([[self._reading(point, _PER_LOBE_IN_AN_ESTIMATE).margin_db for point in points]])


def worst_ratio(
    ratio: PowerRatio, case: Case, layout: Layout, beam: int, shift: complex | None = None, progress: Listener = unheard
) -> RatioReading:
    """Over the band, and the scan or one exact steering."""
    sweep = _RatioSweep(ratio, case, layout, beam, shift)
    judge_worst_points(sweep, progress)
    return min(sweep.readings, key=lambda each: each.margin_db)
