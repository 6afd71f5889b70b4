"""The frequencies and steerings at which each figure of a beam is worst, in its mask or over its regions.

A few operating points are judged in full. Their tightest points are then followed over a dense lattice of all the
others, which costs little, and shows where to judge next. The lattice is made finer wherever a figure dips.
"""

from abc import ABC, abstractmethod
from itertools import product, starmap

import numpy as np

from ..model import ComplexArray, Listener, Progress, RealArray
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint, lobes_across_band, ratios

# The band has so many frequencies for each lobe that passes an edge, and where a figure dips, up to so many.
_PER_LOBE = 4
_PER_LOBE_IN_A_DIP = 32
# The radiated power changes as lobes come over the horizon. It has so many frequencies for each of those.
_PER_LOBE_AT_THE_HORIZON = 3
# Before each halving of the step, an estimate may be this far from its dip, so whatever is this near goes on.
_DOUBTS_DB = 1.0, 0.3, 0.08
# No two suspects for one figure are nearer in steering than this share of the scan.
_APART = 0.3
# The worst steerings then have their neighbours tried, out to the scan over each of these.
_FINENESSES = 8, 32
_AROUND = np.linspace(-1, 1, 5)
_LEAST_GAIN_DB = 0.002
_FIRST_PART = 0.7  # of the time


def power_band(case: Case, radius_wl: float) -> list[float]:
    """Frequencies that resolve the radiated power. The design's own is in their middle."""
    lobes = lobes_across_band(case.conditions, radius_wl, 1.0)
    return ratios(case.conditions, 5 + 2 * int(_PER_LOBE_AT_THE_HORIZON * lobes / 2))


class Sweep(ABC):
    """A beam over its band and scan. Its figures are in dB, and less is worse. It keeps what it judges."""

    case: Case
    is_scanned: bool = False  # or else it has one steering
    radius_wl: float
    slide_lobes: float  # from one end of the band to the other, so many lobes pass its farthest edge
    # For each figure that decides a verdict, how many operating points to judge. Those come first; others get one.
    suspects: tuple[int, ...]

    @abstractmethod
    def first_points(self) -> list[OperatingPoint]:
        """Those to judge before any estimate."""

    def steerings(self) -> ComplexArray:
        """Those of the dense lattice."""
        return np.zeros(1, complex)

    @abstractmethod
    def judge(self, point: OperatingPoint) -> RealArray:
        """Its figures, from the whole pattern."""

    @abstractmethod
    def estimates(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """(figures, steerings), from the points that were tightest wherever it has been judged."""

    @property
    def band(self) -> list[float]:
        """Those of the dense lattice, which resolve its edges too."""
        least = len(power_band(self.case, self.radius_wl))
        return ratios(self.case.conditions, max(5 + 2 * int(_PER_LOBE * self.slide_lobes / 2), least))


def _dips(estimates: dict[float, RealArray], figures: int, doubt_db: float) -> RealArray:
    """The frequencies at which any of the first figures has a local minimum that may turn out to be its least."""
    band = sorted(estimates)
    least_db = np.array([estimates[ratio][:figures].min(axis=1) for ratio in band])
    padded_db = np.pad(least_db, ((1, 1), (0, 0)), constant_values=np.inf)
    is_dip = (least_db < padded_db[:-2]) & (least_db <= padded_db[2:]) & (least_db < least_db.min(axis=0) + doubt_db)
    return np.array(band)[is_dip.any(axis=1)]


def _across_the_band(sweep: Sweep, shifts: ComplexArray) -> dict[float, RealArray]:
    """Estimates by frequency, with ever more of them around each dip."""
    band = sweep.band
    estimates = {ratio: sweep.estimates(ratio, shifts) for ratio in band}
    steps = len(band) - 1
    for doubt_db in _DOUBTS_DB:
        if steps >= _PER_LOBE_IN_A_DIP * sweep.slide_lobes:
            break
        steps *= 2
        beside = _dips(estimates, len(sweep.suspects), doubt_db)[:, None] + np.ptp(band) / steps * np.array([-1, 1])
        for ratio in beside[(beside > band[0]) & (beside < band[-1])].tolist():
            estimates[ratio] = sweep.estimates(ratio, shifts)
    return estimates


def _worst_points(points: list[OperatingPoint], figure_db: RealArray, count: int, scan: float) -> list[OperatingPoint]:
    """Up to so many, with steerings well apart."""
    chosen: list[OperatingPoint] = []
    for index in np.argsort(figure_db, kind="stable"):
        if len(chosen) == count or not np.isfinite(figure_db[index]):
            break
        if all(abs(points[index].shift - each.shift) > _APART * scan for each in chosen):
            chosen.append(points[index])
    return chosen


def _judge_nearby_steerings(sweep: Sweep, judged: dict[OperatingPoint, RealArray], figure: int, fineness: int) -> None:
    """Around the point at which one figure is worst so far, and at the frequencies to either side of that."""
    band = sweep.band
    scan = sweep.case.conditions.scan
    worst = min(judged, key=lambda point: judged[point][figure])
    shifts = worst.shift + scan / fineness * sweep.case.space.grid(_AROUND)
    shifts = np.unique(shifts * np.minimum(scan / np.maximum(np.abs(shifts), 1e-12), 1))
    step = np.ptp(band) / max(len(band) - 1, 1) * _FINENESSES[0] / fineness / 2
    near_band = np.unique((worst.ratio + step * np.array([-1, 0, 1])).clip(band[0], band[-1])).tolist()
    figure_db = np.concatenate([sweep.estimates(ratio, shifts)[figure] for ratio in near_band])
    point = OperatingPoint(*list(product(near_band, shifts.tolist()))[figure_db.argmin()])
    if figure_db.min() < judged[worst][figure] - _LEAST_GAIN_DB and point not in judged:
        judged[point] = sweep.judge(point)


def judge_worst_points(sweep: Sweep, progress: Listener) -> None:
    """Has a sweep judged at operating points among which is the worst of each of its figures."""
    conditions = sweep.case.conditions
    first = sweep.first_points()
    judged: dict[OperatingPoint, RealArray] = {}
    for point in first:
        progress(Progress(_FIRST_PART * len(judged) / len(first), "Judging the band and the scan"))
        judged[point] = sweep.judge(point)
    if not (conditions.band_percent or sweep.is_scanned):
        return

    progress(Progress(_FIRST_PART, "Looking for the worst frequency and steering"))
    shifts = sweep.steerings()
    estimates = _across_the_band(sweep, shifts)
    points = list(starmap(OperatingPoint, product(estimates, shifts.tolist())))
    for figure, figure_db in enumerate(np.hstack(list(estimates.values()))):
        count = sweep.suspects[figure] if figure < len(sweep.suspects) else 1
        for point in _worst_points(points, figure_db, count, conditions.scan):
            if point not in judged:
                judged[point] = sweep.judge(point)

    if sweep.is_scanned:
        for figure, fineness in product(range(len(sweep.suspects)), _FINENESSES):
            _judge_nearby_steerings(sweep, judged, figure, fineness)
