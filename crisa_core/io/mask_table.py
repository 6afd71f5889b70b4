"""Reads a mask, or one of its bounds, from a table."""

import re
from typing import Any, NamedTuple

import numpy as np

from ..model import InputError, RealArray, power_db
from ..model.limits import MAX_BOUND_POINTS
from .columns import THETA_NAMES, Column, Reading, Units, Vocabulary
from .table import Table, read_table
from .text import plain_text

_WORDS = Vocabulary(
    **THETA_NAMES,
    upper="upper upperbound upperlimit uppermask ub max maximum high maxgain gainmax maxlevel",
    lower="lower lowerbound lowerlimit lowermask lb min minimum low mingain gainmin minlevel",
    level="db dbi level gain bound envelope mask limit",
)

# Over a pencil's main lobe, an envelope's top level only stands for the peak. The bound there is lifted clear of it.
_CLEAR_OF_THE_PEAK_DB = 3.0

Points = list[list[float]]


class ReadMask(NamedTuple):
    fields: dict[str, Any]  # of a beam, and not yet checked
    note: str  # what was understood


def _points(read: Reading, theta_deg: RealArray, column: Column, usual: str | None) -> Points:
    level_db = power_db(read.field(column, usual=usual, blanks=True).clip(-1e100, 1e100) ** 2)
    return (np.column_stack([theta_deg, level_db])[~np.isnan(level_db)].clip(-1e9, 1e9).round(6) + 0.0).tolist()


def _table(content: bytes, units: Units) -> Table:
    return read_table(plain_text(content, units.sheet), _WORDS.is_header, most_rows=2 * MAX_BOUND_POINTS)


def _bounds(table: Table, units: Units) -> dict[str, Points]:
    meanings = ["theta", "level"] if table.width == 2 else ["theta", "upper", "lower"]
    plain = {(meaning, 0): [Column(index)] for index, meaning in enumerate(meanings)}
    found = {
        meaning: columns for (meaning, _), columns in (_WORDS.find(table.header) if table.header else plain).items()
    }
    angles = found.get("theta") or found.get("elevation")
    if (
        not angles
        or len(angles) > 1
        or not found.keys() & {"upper", "lower", "level"}
        or (not table.header and table.width > 3)
    ):
        raise InputError("The mask needs the columns theta_deg, upper_db and lower_db; name them so in its header.")
    read = Reading(table, units)
    theta_deg = read.theta_deg(angles[0], may_be_elevation="theta" not in found, radians_within=np.pi / 2)
    order = slice(None, None, -1 if theta_deg[0] > theta_deg[-1] else 1)
    bounds = {f"{name}_db": found[name][0] for name in ("upper", "lower", "level") if name in found}
    # One bound in dB shows that the other is too.
    is_db = any(each.unit == "db" or (table.numbers(each.index, blanks=True)[0] < 0).any() for each in bounds.values())
    return {name: _points(read, theta_deg, each, "db" if is_db else None)[order] for name, each in bounds.items()}


def read_bounds(content: bytes, units: Units) -> dict[str, Points]:
    """The points of "upper_db" and "lower_db", or of "level_db" for one bound. An empty cell is no point.

    Raises InputError. The points are not yet checked as a mask.
    """
    return _bounds(_table(content, units), units)


def _is_in_dbi(table: Table) -> bool:
    texts = [*(table.header or ()), *(cell for _, cells in table.rows for cell in cells)]
    return any(re.search(r"dbic?(?![a-z])", text, re.IGNORECASE) for text in texts)


def _in_front(points: Points) -> Points:
    """Cut at the horizon on either side."""
    angles_deg, levels_db = np.array(points).reshape(-1, 2).T
    kept = [point for point in points if abs(point[0]) <= 90]
    for horizon_deg in -90, 90:
        if len(points) and angles_deg.min() < horizon_deg < angles_deg.max() and horizon_deg not in angles_deg:
            on_horizon = [horizon_deg, round(float(np.interp(horizon_deg, angles_deg, levels_db)), 6)]
            kept.insert(0 if horizon_deg < 0 else len(kept), on_horizon)
    # At a step on the horizon, only the side in front holds.
    while len(kept) > 1 and kept[-2][0] == 90 < angles_deg.max():
        kept.pop()
    return kept


def _as_pencil(upper: Points, is_in_dbi: bool) -> tuple[Points, Points]:
    """(upper, lower) of a pencil beam under an envelope."""
    top_db = max(level for _, level in upper)
    if upper[0][0] > 0:
        if is_in_dbi:
            raise InputError("The mask is in dBi and says nothing of the beam; add a lower bound, or a point at 0°.")
        return upper, [[0.0, 0.0]]
    at_top = [index for index, (_, level) in enumerate(upper) if level == top_db]
    first_deg = upper[at_top[0]][0]
    last_deg = upper[at_top[-1]][0]
    peak_deg = 0.0 if first_deg <= 0 <= last_deg else (first_deg + last_deg) / 2
    if first_deg < last_deg and at_top == list(range(at_top[0], at_top[-1] + 1)):
        lifted = [[first_deg, top_db + _CLEAR_OF_THE_PEAK_DB], [last_deg, top_db + _CLEAR_OF_THE_PEAK_DB]]
        before = upper[: at_top[0] + 1] if at_top[0] else []
        after = upper[at_top[-1] :] if at_top[-1] < len(upper) - 1 else []
        upper = [*before, *lifted, *after]
    return upper, [[peak_deg, top_db]]


def read_mask(content: bytes, units: Units) -> ReadMask:
    """Raises InputError, or AmbiguousInput."""
    table = _table(content, units)
    bounds = _bounds(table, units)
    given = [bounds.get("upper_db") or bounds.get("level_db") or [], bounds.get("lower_db", [])]
    upper, lower = map(_in_front, given)
    if not upper:
        raise InputError("The mask has no upper bound; give the columns theta_deg, upper_db and lower_db.")
    notes = []
    if any(abs(angle_deg) > 90 for points in given for angle_deg, _ in points):
        notes.append("The mask is cut at 90°, since only the front half-space is judged.")
    is_in_dbi = _is_in_dbi(table)
    if lower and is_in_dbi:
        notes.insert(0, "The mask is in dBi, so it bounds the directivity.")
        return ReadMask({"upper_db": upper, "lower_db": lower, "level_unit": "dbi"}, " ".join(notes))
    if not lower:
        upper, lower = _as_pencil(upper, is_in_dbi)
        notes.append(f"The mask has no lower bound, so it is read as a pencil beam at {lower[0][0]:g}°.")
    if is_in_dbi:
        top_dbi = lower[0][1]
        upper, lower = ([[angle, round(level - top_dbi, 6)] for angle, level in each] for each in (upper, lower))
        notes.append(f"It is in dBi, but asks for no gain: it holds as a shape, with {top_dbi:g} dBi as the peak.")
    return ReadMask({"upper_db": upper, "lower_db": lower, "level_unit": "db"}, " ".join(notes))
