"""An outline as a table of longitudes and latitudes. People put either first, so their order is never guessed."""

import numpy as np

from ...model import AmbiguousInput, InputError, RealArray
from ..columns import Units, Vocabulary
from ..table import Table, read_table
from .areas import Area, enclosed, places_deg

_NAMES = Vocabulary(
    longitude="longitude lon long lng longitud longitudine länge laenge longitudee lone longe east x",
    latitude="latitude lat latitud latitudine breite latituden latn north y",
)
# What may follow a number: the coordinate that it shows it to be, if any, and its sign.
_SUFFIXES = {"": ("", 1), "deg": ("", 1), "e": ("longitude", 1), "w": ("longitude", -1)}
_SUFFIXES |= {"n": ("latitude", 1), "s": ("latitude", -1)}
_ORDERS = {"lon-lat": "longitude, then latitude", "lat-lon": "latitude, then longitude"}


def _degrees(table: Table, column: int) -> tuple[RealArray, set[str]]:
    """(east or north, the coordinates that letters such as W show this column to hold)."""
    values, written = table.numbers(column)
    suffixes = [each.lower().replace("°", "") for each in written.tolist()]
    if strange := next((each for each in suffixes if each not in _SUFFIXES), None):
        raise InputError(f"Column {table.name(column)} is in {strange!r}; give decimal degrees.")
    signs = np.array([_SUFFIXES[each][1] for each in suffixes])
    if table.header and column < len(table.header) and _counts_backwards(table.header[column]):
        signs = np.where([each in ("", "deg") for each in suffixes], -1, signs)
    return values * signs, {_SUFFIXES[each][0] for each in suffixes} - {""}


def _counts_backwards(heading: str) -> bool:
    """Such as "Longitude (°W)"."""
    words = set("".join(each if each.isalpha() else " " for each in heading.lower()).split())
    return bool(words & {"w", "west", "s", "south"}) and not words & {"e", "east", "n", "north"}


def _meaning(heading: str) -> str:
    first_word = "".join(each if each.isalpha() else " " for each in heading).split()[:1]
    return next((meaning for text in (heading, *first_word) for meaning, _ in _NAMES.find([text]) if meaning), "")


def _is_header(cells: list[str]) -> bool:
    return {"longitude", "latitude"} <= {_meaning(cell[:60]) for cell in cells[:50]}


def _unnamed_columns(table: Table) -> list[int]:
    """The two that hold places. One that only counts the rows is passed over."""
    numeric = [column for column in range(table.width) if table.holds_numbers(column)]
    if len(numeric) > 2 and (first := table.peek(numeric[0])) is not None and (np.diff(first) == 1).all():
        numeric = numeric[1:]
    # A height that is the same throughout is no doubt either.
    if len(numeric) == 3 and (last := table.peek(numeric[2])) is not None and not np.ptp(last):
        numeric = numeric[:2]
    if len(numeric) != 2:
        raise InputError("The table does not say which columns hold the places; head them longitude and latitude.")
    return numeric


def _is_latitude_first(table: Table, columns: list[int], units: Units) -> bool:
    (first_deg, first_shows), (second_deg, second_shows) = (_degrees(table, column) for column in columns)
    if "latitude" in first_shows or "longitude" in second_shows or np.abs(second_deg).max() > 90:
        return True
    if first_shows or second_shows or np.abs(first_deg).max() > 90:
        return False
    if units.column_order is None:
        doubt = f"The table starts with {first_deg[0]:g} and {second_deg[0]:g}, and does not say which is the longitude"
        raise AmbiguousInput(doubt, "column_order", _ORDERS)
    return units.column_order == "lat-lon"


def read_place_table(text: str, units: Units) -> list[Area]:
    """Its rows are the corners of one outline, in order. Raises InputError."""
    table = read_table(text, _is_header)
    meanings = [_meaning(heading) for heading in table.header or []]
    if "longitude" in meanings and "latitude" in meanings:
        columns = [meanings.index("longitude"), meanings.index("latitude")]
    else:
        columns = _unnamed_columns(table)
        columns = columns[::-1] if _is_latitude_first(table, columns, units) else columns
    outline_deg = places_deg(np.transpose([_degrees(table, column)[0] for column in columns]), "The table")
    return [Area("", enclosed(outline_deg, [], "The table"))]
