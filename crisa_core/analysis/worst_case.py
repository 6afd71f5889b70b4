"""The frequencies and steerings at which each figure of a beam is worst.

A few operating points are judged in full. Their tightest points are then followed over a dense lattice of
all the others, which shows where to judge next; and once more over a finer lattice around the least margin.
"""

from itertools import chain, product, starmap
from operator import attrgetter

import numpy as np

from ..model import ComplexArray, Listener, Progress, RealArray
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint, lattice, ratios
from .gauges import COVERED, Reading
from .scanned import Judged, Patterns, ScannedPattern

_STEERINGS = 12, 24, 48  # on each circle of the dense lattice
# Of each gauge's tightest points at each judged point, so many are followed as lobes, and so many as edges.
_FOLLOWED_LOBES = 8
_FOLLOWED_EDGES = 2
# Some lobes are tight at only a few steerings, so the likeliest are followed too.
_FOLLOWED_PEAKS = 200
# So many points are judged in full for the margin, and for the directivity. Each other figure gets one.
_JUDGED_FOR_MARGIN = 5
_JUDGED_FOR_DIRECTIVITY = 2
# No two that are judged for one figure are nearer in steering than this share of the scan.
_APART = 0.3
_FIRST_PART = 0.7  # of the time
# For elements that couple: the frequencies, and the steerings on each circle, that are each judged in full.
_FULL_LATTICE = 3, 6, 16
# The worst of those then has its neighbours judged, at the half band and the scan over each of these.
_FINENESSES = 3, 8
_AROUND = np.linspace(-1, 1, 5)


def _estimates(scanned: ScannedPattern, judged: list[Judged], ratio: float, shifts: ComplexArray) -> RealArray:
    """(figures, steerings), from the points that were tightest elsewhere. Less is worse, and the margin comes first."""
    gauges = scanned.gauges
    tight = [each.uv[gauge][:_FOLLOWED_LOBES] for each in judged for gauge in gauges.upper]
    lobes = np.unique(np.concatenate([scanned.likeliest_peaks(_FOLLOWED_PEAKS), *tight]).round(4))
    offsets = [
        each.reading.point.towards(uv[:_FOLLOWED_EDGES]) - each.reading.point.shift for each in judged for uv in each.uv
    ]
    moving = ratio * (np.unique(np.concatenate(offsets).round(13)) + shifts[:, None]) - shifts[:, None]
    _, on_lobes_db = scanned.gauged(lobes, ratio, shifts[:, None], scanned.radiator.factors(lobes))
    _, on_edges_db = scanned.gauged(moving, ratio, shifts[:, None])
    least_db = gauges.least_db(np.concatenate([on_lobes_db, on_edges_db], axis=-1))
    dbi_offset_db = -scanned.radiator.radiated_db(ratio, shifts)
    return np.array(
        [
            gauges.margin_db(least_db, dbi_offset_db),
            least_db[COVERED] + dbi_offset_db,
            -gauges.ripple_db(least_db),
            -gauges.sidelobe_db(least_db),
            *gauges.stretch_clearance_db(least_db, dbi_offset_db)[gauges.upper],
        ]
    )


def _worst_points(points: list[OperatingPoint], estimate: RealArray, count: int, apart: float) -> list[OperatingPoint]:
    chosen: list[OperatingPoint] = []
    for index in np.argsort(estimate, kind="stable"):
        if all(abs(points[index].shift - each.shift) >= apart for each in chosen):
            chosen.append(points[index])
        if len(chosen) == count:
            break
    return chosen


def _judge_suspects(
    scanned: ScannedPattern, judged: list[Judged], ratios: list[float], shifts: ComplexArray, apart: float
) -> None:
    """Adds the worst points of a lattice, by their estimates."""
    points = list(starmap(OperatingPoint, product(ratios, shifts.tolist())))
    margin, directivity, *others = np.hstack([_estimates(scanned, judged, ratio, shifts) for ratio in ratios])
    suspects = _worst_points(points, margin, _JUDGED_FOR_MARGIN, apart)
    suspects += _worst_points(points, directivity, _JUDGED_FOR_DIRECTIVITY, apart)
    suspects += [points[estimate.argmin()] for estimate in others if np.isfinite(estimate.min())]
    known = {each.reading.point for each in judged}
    judged += [scanned.judged(point) for point in dict.fromkeys(suspects) if point not in known]


def worst_readings(scanned: ScannedPattern, progress: Listener) -> list[Reading]:
    """Readings over the band and the scan, among which is the worst of every figure."""
    conditions = scanned.case.conditions
    space = scanned.case.space
    frequencies = ratios(conditions, scanned.frequencies)
    first = dict.fromkeys([*map(OperatingPoint, frequencies), *lattice(conditions, space, 2, 8)])
    judged: list[Judged] = []
    for point in first:
        progress(Progress(_FIRST_PART * len(judged) / len(first), "Judging the band and the scan"))
        judged.append(scanned.judged(point))
    progress(Progress(_FIRST_PART, "Looking for the worst frequency and steering"))
    _judge_suspects(
        scanned, judged, frequencies, space.steerings(conditions.scan, *_STEERINGS), _APART * conditions.scan
    )

    worst = min(judged, key=lambda each: each.reading.margin_db).reading.point
    near_ratios = worst.ratio + _AROUND * conditions.half_band / (scanned.frequencies - 1)
    near_ratios = np.unique(near_ratios.clip(frequencies[0], frequencies[-1]))
    near_shifts = worst.shift + conditions.scan / 8 * space.grid(_AROUND)
    near_shifts = np.unique(near_shifts * np.minimum(conditions.scan / np.maximum(np.abs(near_shifts), 1e-12), 1))
    _judge_suspects(scanned, judged, near_ratios.tolist(), near_shifts, np.inf)
    return [each.reading for each in judged]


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


def readings_one_by_one(patterns: Patterns, progress: Listener) -> list[Reading]:
    """`worst_readings` for coupled elements, whose lobes cannot be followed from one operating point to the next."""
    case = patterns.case
    points = lattice(case.conditions, case.space, *_FULL_LATTICE)
    readings: dict[OperatingPoint, Reading] = {}
    for point in points:
        progress(Progress(_FIRST_PART * len(readings) / len(points), "Judging the band and the scan"))
        readings[point] = patterns.reading(point)
    for fineness in _FINENESSES:
        worst = [min(readings.values(), key=attrgetter(name)).point for name in ("margin_db", "directivity_dbi")]
        for point in chain.from_iterable(_neighbours(case, each, fineness) for each in worst):
            readings[point] = readings.get(point) or patterns.reading(point)
    return list(readings.values())
