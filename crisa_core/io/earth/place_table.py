"""A table of longitudes and latitudes: one outline, several, or a list of places. No row is passed over unasked."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, zip_longest

from ...model import AmbiguousInput, InputError, RealArray
from ...model.earth.outlines import unwrapped
from ..cells import DELIMITERS, NUMBER, SPACES, delimiter_of, split
from ..columns import Units
from ..table import COMMENT, COMMENT_LEAD, FOOTER, Line, refuse_other_formats
from .contour_lines import with_dips
from .degrees import HEMISPHERE, count_angles
from .drawings import Drawing, Site, refuse_off_the_earth, refuse_too_many, refuse_too_many_places
from .place_columns import NAME_WORDS, OUTLINE_WORDS, PART_WORDS, Column, axis_of, level_field, places_of, words_of

_HEAD_LINES = 500
# Programs end an outline with an empty line, with NaN, or with a line that starts with ">".
_BREAK = re.compile(r'(?:[\s;,|"]|nan)*|>.*', re.IGNORECASE)
# Spaces within an angle, as in 10° 30', which must not part it.
_WITHIN_AN_ANGLE = re.compile(r"""(?<=[°'′]) +(?=[\d.,]+['′"”])""")
_LEVEL_HINTS = {"eirp", "dbw", "gain", "dbi", "level", "db"}
_NO_TABLE = (
    "The file holds no table of places; give longitude and latitude a column each, "
    "parted by commas, semicolons, tabs or spaces."
)
_TOTAL = re.compile(r'(^|[,;|\t])[ "]*(grand )?totals?[ ":]*($|[,;|\t])', re.IGNORECASE)
# Such as A, 7, P12 or "Point 3".
_SERIAL = re.compile(r"[^\W\d]?|[^\W\d]{0,8}[ _#-]?\d{1,4}")


def _cells(line: str, delimiter: str) -> list[str]:
    return split(_WITHIN_AN_ANGLE.sub("", line) if delimiter == SPACES else line, delimiter)


def _headings(line: str, delimiter: str) -> list[str]:
    """Those of a line, if they name both axes."""
    cells = split(COMMENT_LEAD.sub("", line), delimiter)
    names_both = {"longitude", "latitude"} <= {axis_of(cell)[0] for cell in cells[:300]}
    # A row may say North and East too.
    return cells if names_both and all(count_angles(split(line, each)) < 2 for each in DELIMITERS) else []


def _is_comment(line: str) -> bool:
    """A row may be labelled #1."""
    return bool(COMMENT.match(line)) and not re.match(r'[ "]*#\d', line)


def _head(lines: Sequence[Line]) -> tuple[list[str], int, str]:
    """(the headings, if there are any; the index of the first line under them, or of the first row; the delimiter)."""
    filled = [(at, line) for at, (_, line) in enumerate(lines[:_HEAD_LINES]) if not _BREAK.fullmatch(line)]
    for place, (at, line) in enumerate(filled):
        under = [each for _, each in filled[place + 1 :] if not _is_comment(each)][:50]
        own = next((each for each in DELIMITERS if _headings(line, each)), None)
        # A title may name both axes too, above the true headings.
        if own and under and not any(_headings(under[0], each) for each in DELIMITERS):
            delimiter = delimiter_of(under, count_angles)
            delimiter = delimiter if _is_comment(line) or _headings(line, delimiter) else own
            headings = _headings(line, delimiter) or _headings(line, own)
            if rows_under := [row for row in (_cells(each, delimiter) for each in under[:3]) if count_angles(row) >= 2]:
                beyond = rows_under[0][len(headings) :]
                is_askew = (
                    len(rows_under[0]) < len(headings) or count_angles(beyond) or any(map(HEMISPHERE.fullmatch, beyond))
                )
                # Spaces may part a heading or an angle, and then only the angles' letters can tell the columns.
                return [] if delimiter == SPACES and is_askew else headings, at + 1, delimiter
    rows = [(at, line) for at, line in filled if not _is_comment(line)]
    delimiter = delimiter_of([line for _, line in rows], count_angles)
    cells = [_cells(line, delimiter) for _, line in rows]
    first = next((place for place, each in enumerate(cells) if count_angles(each) >= 2), None)
    if first is None:
        raise InputError(_NO_TABLE)
    # A faulty first row is no title.
    while first and len(cells[first - 1]) == len(cells[first]) and count_angles(cells[first - 1]):
        first -= 1
    return [], rows[first][0], delimiter


def _columns(text: str, units: Units) -> tuple[list[Column], dict[int, str]]:
    """(the columns; the rows, from 0, before which the table has a break, each with any title that stands there)."""
    refuse_other_formats(text)
    refuse_too_many(text.count("\n"))
    lines = list(enumerate(text.split("\n"), start=1))
    headings, first, delimiter = _head(lines)
    has_names = any(NAME_WORDS & set(words_of(each)) for each in headings)
    placed = [index for index, each in enumerate(headings) if axis_of(each)[0]]
    rows: list[list[str]] = []
    numbers = []
    breaks: dict[int, str] = {}
    for number, line in lines[first:]:
        if _BREAK.fullmatch(line):
            breaks.setdefault(len(rows), "")
            continue
        cells = _cells(line, delimiter)
        if _is_comment(line) or cells == headings or _TOTAL.search(line):
            continue
        own = [cells[index] for index in placed if index < len(cells)] if headings else cells
        if re.search(r"\d", "".join(own)) and (len(cells) > 1 or count_angles(cells)):
            rows.append(cells)
            numbers.append(number)
        elif headings and not rows and all(set(words_of(cell)) <= PART_WORDS | _LEVEL_HINTS for cell in cells):
            headings = [f"{name} {unit}".strip() for name, unit in zip_longest(headings, cells, fillvalue="")]
        elif FOOTER.match(words := " ".join(cells).strip()) or words.startswith("*"):
            continue
        elif len(cells) == 1 and not has_names:
            breaks[len(rows)] = cells[0]
        elif units.incomplete_rows is None:
            doubt = f"Line {number} ({line.strip()!r:.40}) has no place"
            raise AmbiguousInput(doubt, "incomplete_rows", {"skip": "only the rows that have one"})
    if not rows:
        raise InputError(_NO_TABLE)
    widest = max(range(len(rows)), key=lambda row: len(rows[row]))
    if headings and count_angles(rows[widest][len(headings) :]) and min(map(len, rows)) <= len(headings):
        raise InputError(
            f"Line {numbers[widest]} has more cells than there are columns; mend it, or if its commas are decimal "
            "commas, separate cells by semicolons."
        )
    cells_by_column = zip_longest(headings, zip_longest(*rows, fillvalue=""))
    columns = [
        Column(heading or "", cells or [""] * len(rows), numbers, index + 1)
        for index, (heading, cells) in enumerate(cells_by_column)
    ]
    return columns, {row: title for row, title in breaks.items() if row < len(rows)}


def _levels(columns: Sequence[Column], units: Units) -> dict[str, list[float | None]]:
    """Each field of a region that a column gives, with its level in each row."""
    levels: dict[str, list[float | None]] = {}
    plain = [level_field(each.heading) for each in columns]
    for column, field in zip(columns, plain, strict=True):
        if not (field or (_LEVEL_HINTS & set(words_of(column.heading)) and not any(plain))) or not any(column.cells):
            continue
        if not field and units.place_level is None:
            choices = {"eirp": "it as each one's EIRP", "gain": "it as each one's gain", "none": "the places alone"}
            raise AmbiguousInput(f"Column {column.title} may be what each place needs", "place_level", choices)
        if not (field := field or level_field(str(units.place_level))):
            continue
        if field in levels:
            raise InputError(f"Column {column.title} is a second one of the same level; remove one of them.")
        levels[field] = []
        for line, cell in zip(column.lines, column.cells, strict=True):
            match = NUMBER.fullmatch(cell)
            if cell and not (
                match and match[2].lower() in ("", "db", field[-3:]) and re.fullmatch(r"[-+]?\d*[.,]?\d*", match[1])
            ):
                raise InputError(f"Line {line} has {cell!r:.40} in column {column.title}; give a level there.")
            levels[field].append(float(match[1].replace(",", ".")) if match else None)
    return levels


def _starts(values: Sequence[str]) -> list[int]:
    """The rows at which a column takes a new value."""
    return [row for row in range(1, len(values)) if values[row] != values[row - 1]]


def _can_part(starts: Sequence[int], rows: int) -> bool:
    return all(end - start >= 3 for start, end in pairwise([0, *starts, rows]))


def _closed_rings(places_deg: RealArray) -> Iterator[RealArray]:
    """An outline ends where it comes back to its first corner."""
    start = 0
    places = places_deg.tolist()
    for row, place in enumerate(places):
        if row >= start + 3 and place == places[start] and len(places) - row > 3:
            yield places_deg[start : row + 1]
            start = row + 1
    yield places_deg[start:]


def _outlines(places_deg: RealArray, others: Sequence[Column], breaks: dict[int, str], units: Units) -> list[Drawing]:
    rows = len(places_deg)
    labelling = [each for each in others if _can_part(_starts(each.cells), rows) and any(each.cells)]
    naming = [each for each in labelling if (OUTLINE_WORDS | _LEVEL_HINTS | {"name"}) & set(words_of(each.heading))]
    stated = {row for each in naming for row in _starts(each.cells)}
    hinted = {row for each in labelling for row in _starts(each.cells)} | (set(breaks) - {0})
    starts = sorted(stated | hinted)
    if not _can_part(starts, rows) or units.points_as == "outline":
        starts = sorted(stated) if units.points_as != "outline" and _can_part(sorted(stated), rows) else []
    is_closed = all((places_deg[start] == places_deg[end - 1]).all() for start, end in pairwise([0, *starts, rows]))
    if set(starts) - stated and not is_closed and units.points_as is None:
        choices = {"outline": "it as one outline", "outlines": "each part as an outline"}
        raise AmbiguousInput(f"The table is in {len(starts) + 1} parts", "points_as", choices)
    rings: dict[str, list[RealArray]] = {}
    for start, end in pairwise([0, *starts, rows]):
        labels = [(each.heading, each.cells[start]) for each in labelling if each in naming or _starts(each.cells)]
        words = [f"{heading} {cell}".strip() if count_angles([cell]) else cell for heading, cell in labels]
        rings.setdefault(", ".join(filter(None, [breaks.get(start), *words])), []).extend(
            _closed_rings(places_deg[start:end])
        )
    if min(len(ring) for own in rings.values() for ring in own) < 3:
        raise InputError("The table has fewer than three points, so it encloses nothing; add some.")
    return [Drawing(name, with_dips([unwrapped(ring) for ring in own])) for name, own in rings.items()]


def read_place_table(text: str, units: Units) -> list[Drawing]:
    """Raises InputError."""
    columns, breaks = _columns(text, units)
    if "places" in (units.points_as, units.crossing):
        refuse_too_many_places(len(columns[0].cells))
    places_deg, others = places_of(columns, units)
    refuse_off_the_earth(places_deg, "The table")
    rows = len(places_deg)
    worded = [each for each in others if any(each.cells) and not each.holds_angles]
    worded.sort(key=lambda each: (not NAME_WORDS & set(words_of(each.heading)), -len(set(each.cells))))
    names = worded[0].cells if worded else [""] * rows
    has_own_names = 2 * len(set(names)) > rows and not all(map(_SERIAL.fullmatch, names))
    levels = [each for each in others if _LEVEL_HINTS & set(words_of(each.heading)) and any(each.cells)]
    has_own_levels = any(not _can_part(_starts(each.cells), rows) for each in levels)

    is_list = units.points_as == "places" or units.crossing == "places"
    if units.points_as is None and not is_list:
        is_list = rows < 3 or (has_own_names and bool(levels))
        if not is_list and (has_own_names or has_own_levels) and (places_deg[0] != places_deg[-1]).any():
            choices = {"places": "them as places", "outline": "them as the corners of an outline"}
            doubt = f"The table's {rows} rows each have their own {'name' if has_own_names else 'level'}"
            raise AmbiguousInput(doubt, "points_as", choices)
    if not is_list:
        return _outlines(places_deg, others, breaks, units)
    by_field = _levels(others, units)
    sites = [
        Site(name, (east, north), {field: level for field, own in by_field.items() if (level := own[row]) is not None})
        for row, (name, (east, north)) in enumerate(zip(names, places_deg.tolist(), strict=True))
    ]
    return [Drawing("", sites=sites)]
