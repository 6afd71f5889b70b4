"""Which columns of a table hold its places. No column that could move a place is passed over unasked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import numpy as np

from ...model import AmbiguousInput, InputError, RealArray
from ..columns import Units
from .degrees import HEMISPHERE, Axis, angle_of, axis_of_letter, count_angles

_AXIS_WORD = re.compile(
    r"(?:(?P<longitude>longitud(?:e|ine)?|l(?:ä|ae)nge(?:ngrad)?|long|lon|lng)"
    r"|(?P<latitude>latitud(?:e|ine)?|breite(?:ngrad)?|lat))"
    r"(?P<rest>d|dd|deg|m|min|s|sec|rad|[enw]|ns|ew|dir|hem)?"
)
# These stand for an axis only where no column has its proper name.
_WEAK_AXES: dict[str, Axis] = {"x": "longitude", "east": "longitude", "y": "latitude", "north": "latitude"}
_MINUTES = {"m", "min", "mins", "minute", "minutes", "mm"}
_SECONDS = {"s", "sec", "secs", "second", "seconds", "ss"}
_DEGREES = {"d", "dd", "deg", "degs", "degree", "degrees", "decimal", "dec", "dms", "wgs", "in"}
_RADIANS = {"rad", "radian", "radians"}
_SIDES = {"n", "s", "e", "w", "north", "south", "east", "west"}
_HEMISPHERES = {"ns", "ew", "h", "hem", "hemi", "hemisphere", "dir", "direction", "ref", "cardinal", "sign"}
PART_WORDS = _MINUTES | _SECONDS | _DEGREES | _RADIANS | _SIDES | _HEMISPHERES
NAME_WORDS = {"name", "city", "town", "site", "station", "place", "location", "label", "gateway"}
OUTLINE_WORDS = {"region", "polygon", "outline", "part", "ring", "group", "contour", "beam", "area", "zone", "id"}
_LEVEL_WORDS = {"eirp": "eirp_dbw", "dbw": "eirp_dbw", "gain": "gain_dbi", "dbi": "gain_dbi"}
_PLAIN_LEVEL_WORDS = {*_LEVEL_WORDS, "min", "minimum", "max", "maximum", "required", "floor", "level", "target", "db"}
_NO_MINUTES = {*_PLAIN_LEVEL_WORDS, "alt", "altitude", "height", "elevation", "z", "id", "no", "number", "order"}
_ORDERS = {"lon-lat": "longitude, then latitude", "lat-lon": "latitude, then longitude"}
# Two pairs of columns that agree this well give the same places.
_SAME_PLACE_DEG = 0.02
_UNSAID = (
    "The table does not say which columns hold the places; give longitude and latitude a column each, and head them."
)


class Column(NamedTuple):
    heading: str
    cells: Sequence[str]
    lines: Sequence[int]  # the number of each cell's line
    number: int  # from 1

    @property
    def title(self) -> str:
        """As a refusal names it."""
        return repr(self.heading[:40]) if self.heading else str(self.number)

    @property
    def holds_angles(self) -> bool:
        """Whether most of its first cells look like them."""
        return 2 * count_angles(list(self.cells[:50])) > len(self.cells[:50])

    @property
    def holds_hemispheres(self) -> bool:
        """Whether it has nothing but N and S, or nothing but E and W."""
        letters = set(self.cells) - {""}
        return all(map(HEMISPHERE.fullmatch, letters)) and len(set(map(axis_of_letter, letters))) == 1


def words_of(heading: str) -> list[str]:
    """In lower case. A word such as LatMin is two."""
    heading = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub("(?i)db(?=[iw])", "DB", heading[:80]))
    return re.findall(r"[^\W\d_]+", heading.lower())


def axis_of(heading: str) -> tuple[Axis | None, set[str], int]:
    """(the axis that a heading names, its other words, its rank: 0 for a proper name, and more for looser ones)."""
    words = words_of(heading)
    if matches := [match for word in words if (match := _AXIS_WORD.fullmatch(word))]:
        axes: set[Axis] = {"longitude" if match["longitude"] else "latitude" for match in matches}
        others = {*(word for word in words if not _AXIS_WORD.fullmatch(word)), matches[0]["rest"]} - {None}
        return axes.pop() if len(axes) == 1 else None, others, 0 if others <= PART_WORDS else 1
    if words and words[0] in _WEAK_AXES and not set(words[1:]) & _SIDES:
        return _WEAK_AXES[words[0]], set(words[1:]), 2
    return None, set(words), 3


def level_field(heading: str) -> str | None:
    """The field of a region that a heading plainly names."""
    words = set(words_of(heading))
    kinds = {_LEVEL_WORDS[word] for word in words & set(_LEVEL_WORDS)}
    if len(kinds) != 1 or not words <= _PLAIN_LEVEL_WORDS:
        return None
    return f"{'max' if words & {'max', 'maximum'} else 'min'}_{kinds.pop()}"


@dataclass
class Coordinate:
    """The columns that make up a longitude or a latitude."""

    axis: Axis | None
    numbers: list[Column]  # degrees, and any minutes and seconds
    words: set[str] = field(default_factory=set)  # of its heading
    rank: int = 0
    hemisphere: Column | None = None

    @property
    def columns(self) -> list[Column]:
        """All of them."""
        return [*self.numbers, self.hemisphere] if self.hemisphere else self.numbers

    def read(self) -> tuple[RealArray, Axis | None]:
        """(east or north, in the file's unit; the axis that its heading or its letters show). Raises InputError."""
        first, *finer = self.numbers
        parts = [first.cells, *([cell or "0" for cell in each.cells] for each in finer)]
        parts += [self.hemisphere.cells] if self.hemisphere else []
        axis = self.axis
        angles = []
        for line, *cells in zip(first.lines, *parts, strict=True):
            text = " ".join(cells).strip()
            try:
                if not cells[0] or not cells[-1]:
                    raise ValueError(f"which lacks its {'hemisphere' if cells[0] else 'degrees'}; fill that in")
                angles.append(angle := angle_of(text))
                if angle.axis and angle.axis != (axis := axis or angle.axis):
                    raise ValueError(f"which is a {angle.axis} among {axis}s; correct its letter")
            except ValueError as fault:
                raise InputError(f"Line {line} has {text!r:.40} in column {first.title}, {fault}.") from None
        size, has_minus, letter = (np.array(each) for each in zip(*angles, strict=True))
        is_lettered_back = np.isin(letter, ["s", "w"])
        if len(set(has_minus[is_lettered_back & (size > 0)])) > 1:
            raise InputError(f"Column {first.title} has S or W both with a minus and without; use one or the other.")
        # Such as "Longitude (°W)".
        counts_back = self.words & _SIDES and self.words & _SIDES <= {"s", "south", "w", "west"}
        is_back = is_lettered_back | (has_minus ^ (bool(counts_back) & (letter == "")))
        return np.where(is_back, -size, size), axis


def _could_be_minutes(column: Column, coordinate: Coordinate) -> bool:
    """Whether it follows whole numbers directly, and holds nothing past 60."""
    last = coordinate.numbers[-1]
    if len(coordinate.numbers) == 3 or column.number != last.number + 1:
        return False
    is_whole = all(re.fullmatch(r"\D{0,6}\d{0,3}[°']?", cell) for cell in last.cells)
    is_small = all(re.fullmatch(r"(-?[0-5]?\d([.,]\d*)?\D{0,8})?", cell) for cell in column.cells)
    return is_whole and is_small and any(column.cells)


def _is_wanted(column: Column, meaning: str, units: Units) -> bool:
    if units.doubtful_columns is None:
        choices = {"use": "it so", "ignore": "the table without it"}
        raise AmbiguousInput(f"Column {column.title} may hold {meaning}", "doubtful_columns", choices)
    return units.doubtful_columns == "use"


def _fineness(column: Column) -> int:
    """Minutes and seconds that name their axis may stand anywhere, so they are taken after the degrees."""
    axis, words, _ = axis_of(column.heading)
    return 0 if not axis else 1 if words & _MINUTES else 2 if words & _SECONDS else 0


def _headed(columns: Sequence[Column], units: Units) -> list[Coordinate]:
    """Every longitude and latitude that the headings name."""
    found: list[Coordinate] = []
    lettered = [each for each in columns if each.holds_hemispheres]
    # Beside "lat max", "lat min" is a side of a box.
    has_box = any(axis and "max" in words for axis, words, _ in (axis_of(each.heading) for each in columns))
    for column in sorted(columns, key=_fineness):
        axis, words, rank = axis_of(column.heading)
        if column in lettered:
            continue
        own = [each for each in found if axis in (None, each.axis)]
        earlier = min(own, key=lambda each: abs(each.numbers[-1].number - column.number)) if own else None
        finer_words = [_MINUTES, _SECONDS, set()][len(earlier.numbers) - 1] if earlier and not has_box else set()
        if earlier and words & finer_words and (axis or words <= PART_WORDS):
            earlier.numbers.append(column)
        elif axis:
            found.append(Coordinate(axis, [column], words, rank))
        elif earlier and not words & _NO_MINUTES and _could_be_minutes(column, earlier):
            meaning = f"the {'minutes' if len(earlier.numbers) == 1 else 'seconds'} of the {earlier.axis}"
            # One heading may span its columns, and leave the others' empty.
            is_spanned = not words and any(len(each.numbers) > 1 for each in found)
            if is_spanned or _is_wanted(column, meaning, units):
                earlier.numbers.append(column)
    for column in lettered:
        letters = set(column.cells) - {""}
        own_axis = axis_of_letter(min(letters))
        own = [each for each in found if each.axis == own_axis]
        named_axis, words, _ = axis_of(column.heading)
        is_named = named_axis or words <= PART_WORDS
        moves_places = any(letter[0].lower() in "swo" for letter in letters)
        moves_places &= not words & (NAME_WORDS | OUTLINE_WORDS)
        if own and (is_named or (moves_places and _is_wanted(column, f"the hemisphere of the {own_axis}", units))):
            nearest = min(own, key=lambda each: min(abs(part.number - column.number) for part in each.numbers))
            nearest.hemisphere = column
    used = [column for each in found for column in each.columns]
    for column in columns:
        if column not in used and set(words_of(column.heading)) & {"ns", "ew", "hemisphere"} and any(column.cells):
            odd = next((cell for cell in column.cells if not HEMISPHERE.fullmatch(cell)), column.cells[0])
            raise InputError(f"Column {column.title} has {odd!r:.20}; give only N and S, or only E and W, in it.")
    return found


def _only_counts(column: Column) -> bool:
    return all(map(str.isdecimal, column.cells)) and bool((np.diff(np.array(column.cells, float)) == 1).all())


def _unheaded(columns: Sequence[Column]) -> list[Coordinate]:
    """Two columns of angles, or two runs of numbers that each have their hemisphere at the same end."""
    numeric = {each.number: each for each in columns if each.holds_angles}
    if len(numeric) > 2 and len((first := numeric[min(numeric)]).cells) > 2 and _only_counts(first):
        del numeric[first.number]
    lettered = [each for each in columns if each.holds_hemispheres]
    if len(lettered) == 2:
        one, other = (each.number for each in lettered)
        count = other - one - 1
        for side in (-1, 1) if 1 <= count <= 3 else ():
            runs = [sorted(range(at + side, at + side * (count + 1), side)) for at in (one, other)]
            # A number beside the runs could belong to them.
            beside = {one - count - 1} if side < 0 else {one - 1, other + count + 1}
            bare = {number for number, each in numeric.items() if not re.search("[NSEW]", each.cells[0])}
            if {*runs[0], *runs[1]} <= bare and not beside & set(numeric):
                pairs = zip(runs, lettered, strict=True)
                return [Coordinate(None, [numeric[number] for number in run], hemisphere=own) for run, own in pairs]
    kept = list(numeric.values())
    # Whole angles with their letters single out their columns. A height that never changes leaves no doubt either.
    whole = [each for each in kept if re.search(r"[°:-]\d.*[NSEW]$", each.cells[0])]
    kept = whole if len(whole) == 2 else kept
    if len(kept) == 3 and len(kept[2].cells) > 2 and len(set(kept[2].cells)) == 1:
        kept = kept[:2]
    if len(kept) != 2 or lettered:
        raise InputError(_UNSAID)
    return [Coordinate(None, [each]) for each in kept]


def _in_order(coordinates: Sequence[Coordinate], units: Units) -> tuple[RealArray, RealArray]:
    """(longitudes, latitudes) of two with no headings. People put either first, so that is never guessed."""
    (first, first_axis), (second, second_axis) = (each.read() for each in coordinates)
    if first_axis and first_axis == second_axis:
        raise InputError(f"Both columns have the letters of a {first_axis}; correct one of them.")
    if first_axis or second_axis:
        is_latitude_first = first_axis == "latitude" or second_axis == "longitude"
    elif max(np.abs(first).max(), np.abs(second).max()) > 90:
        is_latitude_first = np.abs(second).max() > 90
    elif units.column_order is None:
        doubt = f"The table starts with {first[0]:g} and {second[0]:g}, and does not say which is the longitude"
        raise AmbiguousInput(doubt, "column_order", _ORDERS)
    else:
        is_latitude_first = units.column_order == "lat-lon"
    return (second, first) if is_latitude_first else (first, second)


def _chosen(coordinates: Sequence[Coordinate], axis: Axis, units: Units) -> tuple[Coordinate, RealArray]:
    """The best named of an axis, with its values. Several that are as well named must agree, or be chosen from."""
    own = [each for each in coordinates if each.axis == axis]
    if not own:
        raise InputError(_UNSAID)
    own = [each for each in own if each.rank == min(other.rank for other in own)]
    if units.place_columns:
        own = [own[min(units.place_columns, len(own)) - 1]]
    values = [each.read()[0] for each in own]
    if np.ptp(values, axis=0).max() > _SAME_PLACE_DEG:
        choices = {str(number): each.numbers[0].heading for number, each in enumerate(own, start=1)}
        raise AmbiguousInput(f"The table has {len(own)} columns of {axis} that differ", "place_columns", choices)
    return own[0], values[0]


def _in_degrees(places: RealArray, pair: Sequence[Coordinate], units: Units) -> RealArray:
    """Bare fractions that could all be radians are asked about."""
    in_radians = [bool(each.words & _RADIANS) for each in pair]
    is_stated = any(each.words & (_DEGREES | _RADIANS) or len(each.columns) > 1 for each in pair)
    is_marked = re.search(r"[^-+\d.,e]", pair[0].numbers[0].cells[0])
    could_be_radians = (np.abs(places) <= [2 * np.pi, np.pi / 2]).all() and (places % 1).any()
    if could_be_radians and not (is_stated or is_marked):
        if units.angle_unit is None:
            choices = {"deg": "degrees", "rad": "radians"}
            raise AmbiguousInput("The places could be in degrees or radians", "angle_unit", choices)
        in_radians = [units.angle_unit == "rad"] * 2
    return np.where(in_radians, np.degrees(places), places)


def places_of(columns: Sequence[Column], units: Units) -> tuple[RealArray, list[Column]]:
    """(longitude and latitude in degrees, (rows, 2); the columns that are left). Raises InputError."""
    if any(each.heading for each in columns):
        coordinates = _headed(columns, units)
        (longitude, east), (latitude, north) = (_chosen(coordinates, axis, units) for axis in get_args(Axis))
        pair = [longitude, latitude]
    else:
        pair = coordinates = _unheaded(columns)
        east, north = _in_order(coordinates, units)
    used = {column.number for each in coordinates for column in each.columns}
    return _in_degrees(np.column_stack([east, north]), pair, units), [
        each for each in columns if each.number not in used
    ]
