"""The one reader for tables of numbers, as people and programs really save them.

It finds the header and the rows, and passes over titles, preambles, comments, empty rows and totals.
How a line parts into numbers is for `cells.py`, and what the columns mean for `columns.py`.
"""

import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ..model import Array, InputError, RealArray
from .cells import DELIMITERS, NUMBER, count_numbers, decimal_mark_of, delimiter_of, split, value_of

_MAX_LINES = 200_000
_MAX_LINE_LENGTH = 400_000
# A text this long is first tried as bare numbers under a short head, which numpy reads far faster.
_BULK_CHARACTERS = 200_000
_HEAD_LINES = 60
# For titles and comments.
_SPARE_LINES = 500
# A spreadsheet's #DIV/0! or #N/A is a bad cell, not a comment.
COMMENT = re.compile(r'[ "]*(#(?![A-Z/0]+[!?]|N/[AV])|!|%|//)')
# Such as "# Columns:" before the names.
COMMENT_LEAD = re.compile(r'^[ "]*[#!%/]+ *(?:\w+(?: \w+)?: +)?')
FOOTER = re.compile(r"(grand )?(total|sum|note|source|end)s?\b", re.IGNORECASE)
# A line of a preamble, such as "Grid size: 64, 64".
_SETTING = re.compile(r'[^"]*[^\W\d][^"]*[:=]')
_ASSIGNMENT = re.compile(r"\s*[\w ]{1,40}\s=\s+[-+.\d]")
_LONGEST_UNIT = 16
_OTHER_FORMATS = {
    r"\A\s*<(\?xml|[A-Za-z!])": "XML or HTML",
    r'\A\s*(\{\s*"|\[\s*[\[{])': "JSON",
    r"\A%PDF": "a PDF",
    r"\A.HDF": "HDF5",
    r"\A.NUMPY": "a NumPy array",
    r"\A\s*0\nSECTION": "a DXF drawing",
    r"\x00": "not text",
}

Line = tuple[int, str]  # (line number, text)
Row = tuple[int, list[str]]  # (line number, cells)
IsHeader = Callable[[list[str]], bool]


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str] | None
    rows: list[Row]
    notes: list[str]  # the lines above the data
    delimiter: str
    bulk: RealArray | None = None  # every number of a long table, whose `rows` are then only the first few
    _marks_read: dict[str, tuple[int, str]] = field(default_factory=dict)  # as `_marks`, of the columns read so far

    def __len__(self) -> int:
        return len(self.rows if self.bulk is None else self.bulk)

    @property
    def width(self) -> int:
        """The most cells in any row."""
        return max(max(len(cells) for _, cells in self.rows), len(self.header or ()))

    def name(self, column: int) -> str:
        """A column as a refusal names it."""
        return repr(self.header[column][:40]) if self.header and column < len(self.header) else str(column + 1)

    def cells(self, column: int) -> Iterator[tuple[int, str]]:
        """(line number, text) of each cell in a column."""
        return ((line, cells[column] if column < len(cells) else "") for line, cells in self.rows)

    def holds_numbers(self, column: int) -> bool:
        """Whether any cell of a column is a number."""
        return any(NUMBER.fullmatch(cell) for _, cell in self.cells(column))

    def _marks(self, column: int) -> dict[str, tuple[int, str]]:
        """For each decimal mark that a column shows, the first line and number that show it."""
        found: dict[str, tuple[int, str]] = {}
        for line, cell in self.cells(column):
            if (match := NUMBER.fullmatch(cell)) and (mark := decimal_mark_of(match[1])):
                found.setdefault(mark, (line, match[1]))
        return found

    @cached_property
    def decimal_marks(self) -> set[str]:
        return {mark for column in range(self.width) for mark in self._marks(column)}

    def _decimal_mark(self, column: int) -> str:
        """The columns that are read must agree on it. Others may hold names, such as "1,1"."""
        own = self._marks(column)
        for mark, shown in own.items():
            self._marks_read.setdefault(mark, shown)
        if len(self._marks_read) > 1:
            comma_line, comma = self._marks_read[","]
            point_line, point = self._marks_read["."]
            raise InputError(
                f"Line {comma_line} has {comma} and line {point_line} has {point}; use one decimal mark throughout."
            )
        return next(iter(own), "." if "." in self.decimal_marks else ",")

    def peek(self, column: int) -> RealArray | None:
        """The values of a column that may not be wanted; None if they are not all numbers."""
        with suppress(InputError):
            return replace(self, _marks_read={}).numbers(column)[0]
        return None

    def numbers(self, column: int, *, blanks: bool = False) -> tuple[RealArray, Array]:
        """(values, the unit written after each). With `blanks`, an empty cell is NaN. Raises InputError."""
        if self.bulk is not None:
            return self.bulk[:, column], np.full(len(self), "")
        mark = self._decimal_mark(column)
        values = []
        units = []
        for line, cell in self.cells(column):
            value, unit = (np.nan, "") if blanks and cell in ("", "-") else self._number(line, column, cell, mark)
            values.append(value)
            units.append(unit)
        return np.array(values), np.array(units)

    def _number(self, line: int, column: int, cell: str, decimal_mark: str) -> tuple[float, str]:
        if cell.lower() in ("-inf", "-infinity"):
            return -np.inf, ""
        if (match := NUMBER.fullmatch(cell)) and (value := value_of(match[1], decimal_mark)) < np.inf:
            return value, match[2]
        found = f"{cell!r:.40}" if cell else "nothing"
        raise InputError(f"Line {line} has {found} in column {self.name(column)}; give a number there.")


def _lines(text: str, most: int) -> list[Line]:
    """The first lines that hold anything, with their numbers."""
    numbered = enumerate(io.StringIO(text), 1)
    lines = list(islice(((number, line.rstrip("\n")) for number, line in numbered if line.strip(' \t\n;,|"')), most))
    if any(len(line) > _MAX_LINE_LENGTH for _, line in lines):
        raise InputError(
            f"The table has a line past the limit of {_MAX_LINE_LENGTH} characters; save it as CSV, with fewer columns."
        )
    return lines


def _names(line: str, delimiter: str, is_header: IsHeader) -> list[str] | None:
    """The names in a line, if it is a header."""
    names = split(line, delimiter)
    # "Start = -90 deg" is a setting, though it names an angle.
    could_be = count_numbers(names) < len(names) and not _ASSIGNMENT.match(line)
    return names if could_be and is_header(names) else None


def _header_at(lines: list[Line], is_header: IsHeader) -> int | None:
    """The index of the line that names the columns, outside any comment: the first that has a row close under it."""
    plain = [(at, line) for at, (_, line) in enumerate(lines[:_SPARE_LINES]) if not COMMENT.match(line)]
    for place, (at, line) in enumerate(plain):
        if not re.search(r"[^\W\deEdD]|[eEdD](?![-+]?\d)", line):
            continue
        # A row of units, and a rule, may come between.
        under = [each for _, each in plain[place + 1 : place + 4]]
        for delimiter in DELIMITERS:
            if _names(line, delimiter, is_header) and any(count_numbers(split(each, delimiter)) for each in under):
                return at
    return None


def _commented_header(notes: list[str], width: int, delimiter: str, is_header: IsHeader) -> list[str] | None:
    """The last comment that has a name for each column. It may part them in a way of its own."""
    for note in filter(COMMENT.match, reversed(notes)):
        for each in (delimiter, *DELIMITERS):
            names = _names(COMMENT_LEAD.sub("", note), each, is_header)
            if names and len(names) == width:
                return names
    return None


def _unknown_header(notes: list[str], width: int, delimiter: str) -> list[str] | None:
    """A line with a word above each column names them, even if none of the names is known."""
    names = split(notes[-1], delimiter) if notes and not COMMENT.match(notes[-1]) else []
    return names if len(names) == width > 1 and not count_numbers(names) else None


def _is_footer(cells: list[str]) -> bool:
    return bool(FOOTER.match(" ".join(cells).strip())) or (len(cells) <= 1 and not count_numbers(cells))


def _unpadded(header: list[str] | None, rows: list[Row]) -> tuple[list[str] | None, list[Row]]:
    """Tabs that only line the columns up leave empty cells. Without those, every row is as wide as the header."""
    names = [name for name in header or () if name]
    packed = [(number, [cell for cell in cells if cell]) for number, cells in rows]
    widths = {len(cells) for _, cells in packed} | ({len(names)} if header else set())
    return (names or None, packed) if len(widths) == 1 else (header, rows)


def _parse(lines: list[Line], is_header: IsHeader) -> Table:
    header_at = _header_at(lines, is_header)
    first = 0 if header_at is None else header_at
    delimiter = delimiter_of([line for _, line in lines[first:] if not COMMENT.match(line)])
    header = None
    notes = [line for _, line in lines[:first]]
    rows: list[Row] = []
    for number, line in lines[first:]:
        cells = split(line, delimiter)
        numbers = count_numbers(cells)
        if COMMENT.match(line):
            notes.append(line)
        elif rows:
            if cells != header:
                rows.append((number, cells))
        elif names := _names(line, delimiter, is_header):
            header = names
        elif header and not numbers and line.strip("-=_ \t|") and max(map(len, cells), default=0) < _LONGEST_UNIT:
            header = [f"{name} {unit}" for name, unit in zip(header, cells + [""] * len(header), strict=False)]
        elif not header and numbers == len(cells) == 1 and _unknown_header(notes, line.count(delimiter) + 1, delimiter):
            rows.append((number, cells))  # the first rows of a sweep may have no values yet
        elif numbers < (1 if header else 2) or (not header and _SETTING.match(line)):
            notes.append(line)
        else:
            rows.append((number, cells))
    while rows and _is_footer(rows[-1][1]):
        rows.pop()
    if not rows:
        raise InputError("The file holds no table of numbers; save it as CSV, as tab-separated text or as .xlsx.")
    if delimiter == "\t":
        header, rows = _unpadded(header, rows)
    widths = Counter(len(cells) for _, cells in rows)
    width = widths.most_common(1)[0][0]
    header = header or _commented_header(notes, max(widths), delimiter, is_header)
    header = header or _unknown_header(notes, width, delimiter)
    for number, cells in rows:
        if len(cells) > (len(header) if header else max(width, 3)) and count_numbers(cells[-1:]):
            raise InputError(
                f"Line {number} has more cells than there are columns; mend it, or if its commas are decimal "
                "commas, separate cells by semicolons."
            )
    return Table(header, rows, notes, delimiter)


def _in_bulk(text: str, is_header: IsHeader) -> Table | None:
    with suppress(ValueError):  # the reading cell by cell will take it, or say what is wrong
        head = _parse(_lines(text, _HEAD_LINES), is_header)
        has_commas = head.delimiter != "," and "," in text[-_BULK_CHARACTERS // 2 :]
        if has_commas and ("." in head.decimal_marks or "." in text[-_BULK_CHARACTERS // 2 :]):
            return None
        file = io.StringIO(text.replace(",", ".") if has_commas else text)
        delimiter = head.delimiter.strip(" ") or None
        bulk = np.loadtxt(
            file, delimiter=delimiter, skiprows=head.rows[0][0] - 1, comments=None, quotechar='"', ndmin=2
        )
        if bulk.shape[1] == head.width and (bulk < np.inf).all():
            return replace(head, bulk=bulk)
    return None


def refuse_other_formats(text: str) -> None:
    """Raises InputError if this is plainly no table."""
    for mark, kind in _OTHER_FORMATS.items():
        if re.search(mark, text[:_BULK_CHARACTERS]):
            raise InputError(f"The file is {kind}, which is not read; export its table as CSV or as .xlsx.")


def read_table(text: str, is_header: IsHeader, *, most_rows: int | None = None) -> Table:
    """`is_header` recognises the row that names the columns; there may be none. Raises InputError."""
    refuse_other_formats(text)
    if not most_rows and len(text) > _BULK_CHARACTERS and (table := _in_bulk(text, is_header)):
        return table
    most_rows = most_rows or _MAX_LINES
    lines = _lines(text, most_rows + _SPARE_LINES)
    if len(lines) == most_rows + _SPARE_LINES:
        bare = "" if most_rows < _MAX_LINES else ", or one that holds nothing but numbers under its header"
        raise InputError(f"The table has more rows than the limit of {most_rows}; use a smaller one{bare}.")
    return _parse(lines, is_header)
