"""The active reflection: the wave that comes back to an amplifier over the one that it sends, with all driven."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, Layout, power_db, rounded
from ..requirements.cases import Case
from ..requirements.hardware import steered_drives
from ..requirements.operating import OperatingPoint, lobes_across_band, ratios

# The wave from the farthest element turns once as a lobe passes. It is sampled so often, and at least so many times.
_PER_TURN = 2
_LEAST_FREQUENCIES = 9
_LEAST_CIRCLES = 5
_STEERINGS_ON_THE_FIRST_CIRCLE = 12
_ZOOMS = 3


class Reflection(NamedTuple):
    level_db: float
    element: int  # its number
    beam: int  # counted from 1
    point: OperatingPoint
    is_rounded: bool = False  # it is that of a table of codes


def _worst_among(case: Case, layout: Layout, beam: int, band: Sequence[float], shifts: ComplexArray) -> Reflection:
    drives = np.column_stack([steered_drives(layout, beam, shift) for shift in shifts])
    sent = np.where(drives != 0, np.abs(drives), np.inf)
    found = []
    for ratio in band:
        reflected = case.hardware.reflected(layout, drives, ratio)
        assert reflected is not None
        shares = np.abs(reflected) / sent
        element, steering = np.unravel_index(shares.argmax(), shares.shape)
        point = OperatingPoint(ratio, complex(shifts[steering]))
        found.append(Reflection(rounded(power_db(shares.max() ** 2)), int(layout.numbers[element]), beam + 1, point))
    return max(found, key=attrgetter("level_db"))


def worst_reflection(case: Case, layout: Layout, beam: int, shift: complex | None = None) -> Reflection | None:
    """Of any driven element in one beam, over the band, and the scan or one exact steering. None without coupling."""
    if case.hardware.reflected(layout, layout.weights(beam), 1.0) is None:
        return None
    conditions = case.conditions
    radius_wl = layout.reach_wl
    frequencies = max(1 + int(_PER_TURN * lobes_across_band(conditions, radius_wl, 1.0)), _LEAST_FREQUENCIES)
    band = ratios(conditions, frequencies)
    circles = max(int(_PER_TURN * 2 * radius_wl * conditions.scan), _LEAST_CIRCLES)
    scan = conditions.scan if shift is None else 0.0
    counts = _STEERINGS_ON_THE_FIRST_CIRCLE * np.arange(1, circles + 1)
    worst = _worst_among(case, layout, beam, band, case.space.steerings(scan, *counts) + (shift or 0))

    neighbours = np.array([-1.0, 0.0, 1.0])
    for zoom in 2 ** np.arange(1, _ZOOMS + 1):
        near_band = (worst.point.ratio + np.ptp(band) / (frequencies - 1) / zoom * neighbours).clip(band[0], band[-1])
        shifts = worst.point.shift + scan / circles / zoom * case.space.grid(neighbours)
        if shift is None:
            shifts *= np.minimum(scan / np.maximum(np.abs(shifts), 1e-12), 1)
        worst = _worst_among(case, layout, beam, np.unique(near_band).tolist(), np.unique(shifts))
    return worst
