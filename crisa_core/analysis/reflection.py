"""The active reflection: the wave that comes back to an amplifier over the one that it sends, with all driven."""

from typing import NamedTuple

import numpy as np

from ..model import Compliance, Design, Layout, power_db, rounded
from ..requirements.field_model import field_model_of, steered_drives
from ..requirements.operating import OperatingPoint, ratios
from ..requirements.space import space_of
from .compliance import point_in_words

_FREQUENCIES = 9
_STEERINGS = 12, 24, 36, 48, 72  # on each circle


class Reflection(NamedTuple):
    level_db: float
    element: int  # counted from 1, as is the beam
    beam: int
    point: OperatingPoint


def worst_reflection(design: Design, layout: Layout) -> Reflection | None:
    """Of any driven element, as drawn and steered exactly, over the band and the scan; None without coupling."""
    if not design.coupling:
        return None
    field_model = field_model_of(design)
    shifts = space_of(design).steerings(design.conditions.scan, *_STEERINGS).tolist()
    found = []
    for beam in range(len(design.beams)):
        drives = np.column_stack([steered_drives(layout, beam, shift) for shift in shifts])
        sent = np.where(drives != 0, np.abs(drives), np.inf)
        for ratio in ratios(design.conditions, _FREQUENCIES):
            shares = np.abs(field_model.reflected(layout, drives, ratio)) / sent
            element, steering = np.unravel_index(shares.argmax(), shares.shape)
            level_db = rounded(power_db(shares.max() ** 2))
            found.append(Reflection(level_db, int(element) + 1, beam + 1, OperatingPoint(ratio, shifts[steering])))
    return max(found, key=lambda each: each.level_db)


def reflection_rows(design: Design, worst: Reflection | None) -> list[Compliance]:
    """One, if the design limits it."""
    if worst is None or (most_db := design.max_active_reflection_db) is None:
        return []
    of_beam = [f"in beam {worst.beam}"] if len(design.beams) > 1 else []
    where = ", ".join([f"at element {worst.element}", *of_beam, *point_in_words(worst.point, design.conditions)])
    margin_db = rounded(most_db - worst.level_db)
    miss = f"The active reflection is {worst.level_db:.3g} dB {where}, over the limit of {most_db:g} dB."
    meets = margin_db >= 0
    shortfall = "" if meets else miss
    return [
        Compliance("reflection", "Active reflection", most_db, worst.level_db, "dB", margin_db, meets, where, shortfall)
    ]
