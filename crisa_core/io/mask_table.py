"""Reads a mask, or one of its bounds, from a table."""

import numpy as np

from ..model import InputError, RealArray, power_db
from ..model.limits import MAX_BOUND_POINTS
from .columns import THETA_NAMES, Column, Reading, Units, Vocabulary
from .table import read_table
from .text import plain_text

_WORDS = Vocabulary(
    **THETA_NAMES,
    upper="upper upperbound upperlimit uppermask ub max maximum high",
    lower="lower lowerbound lowerlimit lowermask lb min minimum low",
    level="db level gain bound",
)

Points = list[list[float]]


def _points(read: Reading, theta_deg: RealArray, column: Column, usual: str | None) -> Points:
    level_db = power_db(read.field(column, usual=usual, blanks=True).clip(-1e100, 1e100) ** 2)
    return (np.column_stack([theta_deg, level_db])[~np.isnan(level_db)].clip(-1e9, 1e9).round(6) + 0.0).tolist()


def read_bounds(content: bytes, units: Units) -> dict[str, Points]:
    """The points of "upper_db" and "lower_db", or of "level_db" for one bound. An empty cell is no point.

    Raises InputError. The points are not yet checked as a mask.
    """
    table = read_table(plain_text(content, units.sheet), _WORDS.is_header, most_rows=2 * MAX_BOUND_POINTS)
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


def read_mask(content: bytes, units: Units) -> dict[str, Points]:
    bounds = read_bounds(content, units)
    if not {"upper_db", "lower_db"} <= bounds.keys():
        raise InputError("The mask has only one bound; give the columns theta_deg, upper_db and lower_db.")
    return {name: bounds[name] for name in ("upper_db", "lower_db")}
