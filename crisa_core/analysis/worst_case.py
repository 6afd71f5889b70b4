"""The worst frequency and steering of a beam.

A few operating points are judged in full. Their tightest places are then followed over a dense lattice of
all the others, which shows where to judge next; and once more over a finer lattice around the worst so far.
"""

from collections.abc import Iterable
from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, RealArray
from ..requirements.operating import OperatingPoint, lattice, ratios, shifts
from .flight import Flight
from .room import Room

_STEERINGS = 12, 24, 48  # on each circle of the dense lattice
# Of the tightest places at each judged point, so many are followed.
_FOLLOWED_LOBES, _FOLLOWED_EDGES = 12, 2
# Some lobes are tight at only a few steerings, so the likeliest are followed too.
_FOLLOWED_PEAKS = 200
_JUDGED_FOR_MARGIN, _JUDGED_FOR_DIRECTIVITY = 5, 2
_AROUND = np.linspace(-1, 1, 5)


class Judged(NamedTuple):
    point: OperatingPoint
    room: Room
    places: list[ComplexArray]  # as from `Flight.tightest`
    margin_db: float
    directivity_dbi: float


def judge_at(flight: Flight, point: OperatingPoint) -> Judged:
    room, places = flight.tightest(point)
    figures = room.margin_db(), room.covered_db().min() - flight.exact_radiated_db(point)
    # Scanned wholly past the horizon, a beam has no figures at all.
    return Judged(point, room, places, *np.nan_to_num(figures, posinf=-99, nan=-99).tolist())


def _estimates(flight: Flight, judged: list[Judged], ratio: float, shifts: ComplexArray) -> RealArray:
    """Rows of margin and of directivity at each steering, from the places that were tightest elsewhere."""
    tight = [each.places[0][:_FOLLOWED_LOBES] for each in judged]
    lobes = np.unique(np.concatenate([flight.peaks[:_FOLLOWED_PEAKS], *tight]).round(4))
    offsets = [
        each.point.towards(places[:_FOLLOWED_EDGES]) - each.point.shift for each in judged for places in each.places
    ]
    moving = ratio * (np.unique(np.concatenate(offsets).round(13)) + shifts[:, None]) - shifts[:, None]
    still = flight.room(lobes, ratio, shifts[:, None], flight.factor_db(lobes))
    room = flight.room(moving, ratio, shifts[:, None])
    headroom_db = np.minimum(still.headroom_db().min(axis=1), room.headroom_db().min(axis=1))
    directivity_dbi = room.covered_db().min(axis=1) - flight.radiated_db(ratio, shifts)
    return np.array([(headroom_db + room.footroom_db().min(axis=1)) / 2, directivity_dbi])


def _suspects(
    flight: Flight, judged: list[Judged], ratios: Iterable[float], shifts: ComplexArray, apart: float
) -> list[OperatingPoint]:
    """The worst points of a lattice by their estimates, no two of one kind nearer in steering than `apart`."""
    points = list(starmap(OperatingPoint, product(ratios := list(ratios), shifts.tolist())))
    estimates, chosen = np.hstack([_estimates(flight, judged, ratio, shifts) for ratio in ratios]), []
    for row, count in zip(estimates, (_JUDGED_FOR_MARGIN, _JUDGED_FOR_DIRECTIVITY), strict=True):
        kind: list[OperatingPoint] = []
        for point in (points[index] for index in np.argsort(row, kind="stable")):
            if len(kind) < count and all(abs(point.shift - each.shift) >= apart for each in kind):
                kind.append(point)
        chosen += kind
    return [point for point in dict.fromkeys(chosen) if point not in [each.point for each in judged]]


def worst_case(flight: Flight) -> tuple[Judged, Judged]:
    """(where the margin is least, where the directivity is least)."""
    conditions, is_line = flight.case.conditions, flight.case.is_line
    first = [
        *lattice(conditions.without("scan_deg"), is_line, flight.frequencies, 1),
        *lattice(conditions, is_line, 2, 8),
    ]
    judged = [judge_at(flight, point) for point in dict.fromkeys(first)]
    frequencies, apart = ratios(conditions, flight.frequencies), 0.3 * conditions.scan
    suspects = _suspects(flight, judged, frequencies, shifts(conditions, is_line, *_STEERINGS), apart)
    judged += [judge_at(flight, point) for point in suspects]
    worst = min(judged, key=lambda each: each.margin_db).point
    near_ratios = worst.ratio + _AROUND * conditions.half_band / (flight.frequencies - 1)
    near = worst.shift + conditions.scan / 8 * (_AROUND if is_line else (_AROUND[:, None] + 1j * _AROUND).ravel())
    near = np.unique(near * np.minimum(conditions.scan / np.maximum(np.abs(near), 1e-12), 1))
    suspects = _suspects(
        flight, judged, np.unique(near_ratios.clip(frequencies[0], frequencies[-1])).tolist(), near, np.inf
    )
    judged += [judge_at(flight, point) for point in suspects]
    return min(judged, key=lambda each: each.margin_db), min(judged, key=lambda each: each.directivity_dbi)
