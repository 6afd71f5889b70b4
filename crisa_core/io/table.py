"""The one reader for tables of numbers, as people and programs really save them.

It finds the delimiter, the header and the decimal mark, and passes over titles, comments, empty rows
and totals. What the columns mean is for `columns.py`.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..model import Array, InputError, RealArray

_MAX_LINES = 200_000
_MAX_LINE_LENGTH = 400_000
# A text this long is first tried as bare numbers under a short head, which numpy reads far faster.
_BULK_CHARACTERS = 200_000
_HEAD_LINES = 60
# For titles and comments.
_SPARE_LINES = 500
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ]{0,40}|[.,]\d{1,40})(?:[eEdD][-+]?\d{1,3})?) ?([^\d\s.,+-]{0,12})")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
# A spreadsheet's #DIV/0! or #N/A is a bad cell, not a comment.
_COMMENT = re.compile(r'[ "]*(#(?![A-Z/0]+[!?]|N/[AV])|!|%|//)')
_FOOTER = re.compile(r"(grand )?(total|sum|note|source|end)s?\b", re.IGNORECASE)
_SPACED_CELL = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]{0,20}[)\]])?|\S+")

Row = tuple[int, list[str]]  # (line number, cells)


@dataclass(frozen=True, eq=False)
class Table:
    header: list[str] | None
    rows: list[Row]
    notes: list[str]  # the lines above the data
    decimal_mark: str
    delimiter: str
    bulk: RealArray | None = None  # every number of a long table, whose `rows` are then only the first few

    def __len__(self) -> int:
        return len(self.rows if self.bulk is None else self.bulk)

    @property
    def width(self) -> int:
        return max(max(len(cells) for _, cells in self.rows), len(self.header or ()))

    def name(self, column: int) -> str:
        return repr(self.header[column][:40]) if self.header and column < len(self.header) else str(column + 1)

    def cells(self, column: int) -> Iterator[tuple[int, str]]:
        return ((line, cells[column] if column < len(cells) else "") for line, cells in self.rows)

    def holds_numbers(self, column: int) -> bool:
        return any(_NUMBER.fullmatch(cell) for _, cell in self.cells(column))

    def numbers(self, column: int, *, blanks: bool = False) -> tuple[RealArray, Array]:
        """(values, the unit written after each). With `blanks`, an empty cell is NaN. Raises InputError."""
        if self.bulk is not None:
            return self.bulk[:, column], np.full(len(self), "")
        values, units = [], []
        for line, cell in self.cells(column):
            value, unit = (np.nan, "") if blanks and cell in ("", "-") else self._number(line, column, cell)
            values.append(value)
            units.append(unit)
        return np.array(values), np.array(units)

    def _number(self, line: int, column: int, cell: str) -> tuple[float, str]:
        if cell.lower() in ("-inf", "-infinity"):
            return -np.inf, ""
        if match := _NUMBER.fullmatch(cell):
            digits = re.sub(f"[' {'.' if self.decimal_mark == ',' else ','}]", "", match[1])
            try:
                return float(digits.replace(",", ".").lower().replace("d", "e")), match[2]
            except ValueError:
                pass
        found = f"{cell!r:.40}" if cell else "nothing"
        raise InputError(f"Line {line} has {found} in column {self.name(column)}; give a number there.")


def _split(line: str, delimiter: str) -> list[str]:
    try:
        reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        cells = _SPACED_CELL.findall(line) if delimiter == " " else next(reader)
    except csv.Error:
        cells = [line]
    cells = [cell.strip().removeprefix("=").strip("\"' ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _delimiter(lines: list[str]) -> str:
    """The first that cuts most lines into two numbers or more. Commas come late, since they may be decimal marks."""
    sample = lines[:40] + lines[40:][-40:]
    scores = {each: sum(_count_numbers(_split(line, each)) >= 2 for line in sample) for each in "\t;|, "}
    if not any(scores.values()):
        scores = {each: sum(each in line for line in sample) for each in scores}
    # In "1,5 2,5" the commas are decimal marks, though cutting at them gives numbers too.
    if all(re.fullmatch(r"\s*([-+]?\d+(,\d+)?\s+)+[-+]?\d+(,\d+)?\s*", line) for line in sample[-3:]) and scores[" "]:
        scores[","] = 0
    return next(each for each, score in scores.items() if score >= 0.6 * max(scores.values()))


def _decimal_mark(rows: list[Row]) -> str:
    marked = [(line, match[1].strip()) for line, cells in rows for match in map(_NUMBER.fullmatch, cells) if match]
    commas, points = ([(line, text) for line, text in marked if mark in text] for mark in ",.")
    if both := [text for _, text in commas if "." in text]:
        return "," if both[0].rindex(",") > both[0].rindex(".") else "."
    if not commas or (points and all(_GROUPED.fullmatch(text) for _, text in commas)):
        return "."
    if points:
        raise InputError(
            f"Line {commas[0][0]} has {commas[0][1]} and line {points[0][0]} has {points[0][1]}; use one "
            "decimal mark throughout."
        )
    return ","


def _lines(text: str, most: int) -> list[tuple[int, str]]:
    """The first lines that hold anything, with their numbers."""
    numbered = enumerate(io.StringIO(text), 1)
    lines = list(islice(((number, line.rstrip("\n")) for number, line in numbered if line.strip(' \t\n;,|"')), most))
    if any(len(line) > _MAX_LINE_LENGTH for _, line in lines):
        raise InputError(
            f"The table has a line past the limit of {_MAX_LINE_LENGTH} characters; save it as CSV, with fewer columns."
        )
    return lines


def _unknown_header(notes: list[str], width: int, delimiter: str) -> list[str] | None:
    """A line with a word above each column names them, even if none of the names is known."""
    names = _split(notes[-1], delimiter) if notes and not _COMMENT.match(notes[-1]) else []
    return names if len(names) == width > 1 and not _count_numbers(names) else None


def _parse(lines: list[tuple[int, str]], is_header: Callable[[list[str]], bool]) -> Table:
    is_comment = {number: bool(_COMMENT.match(line)) for number, line in lines}
    delimiter = _delimiter([line for number, line in lines if not is_comment[number]])
    header, notes, rows = None, [], list[Row]()
    for number, line in lines:
        cells = _split(line, delimiter)
        names = [re.sub(r"^[#!%/]+\s*(?=\S)", "", cell) for cell in cells if cell != "#" or delimiter != " "]
        is_words = not rows and not is_comment[number] and not _count_numbers(cells) and line.strip("-=_ \t|")
        if not rows and _count_numbers(names) < len(names) and is_header(names):
            header = names
        elif header and is_words and max(map(len, cells), default=0) < 16:
            # A row of units under the names.
            header = [f"{name} {unit}" for name, unit in zip(header, cells + [""] * len(header), strict=False)]
        elif is_comment[number] or (not rows and _count_numbers(cells) < (1 if header else 2)):
            notes.append(line)
        elif names != header:
            rows.append((number, cells))
    while rows and (
        _FOOTER.match(" ".join(rows[-1][1]).strip()) or (len(rows[-1][1]) <= 1 and not _count_numbers(rows[-1][1]))
    ):
        rows.pop()
    if not rows:
        raise InputError("The file holds no table of numbers; save it as CSV, as tab-separated text or as .xlsx.")
    width = Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    header = header or _unknown_header(notes, width, delimiter)
    for number, cells in rows:
        if len(cells) > (len(header) if header else max(width, 3)) and _count_numbers(cells[-1:]):
            raise InputError(
                f"Line {number} has more cells than there are columns; mend it, or if its commas are decimal "
                "commas, separate cells by semicolons."
            )
    return Table(header, rows, notes, _decimal_mark(rows), delimiter)


def _in_bulk(text: str, is_header: Callable[[list[str]], bool]) -> Table | None:
    with suppress(ValueError):  # the reading cell by cell will take it, or say what is wrong
        head = _parse(_lines(text, _HEAD_LINES), is_header)
        if head.decimal_mark == "," and "." in text[-_BULK_CHARACTERS // 2 :]:
            return None
        file = io.StringIO(text.replace(",", ".") if head.decimal_mark == "," else text)
        delimiter, skipped = head.delimiter.strip(" ") or None, head.rows[0][0] - 1
        bulk = np.loadtxt(file, delimiter=delimiter, skiprows=skipped, comments=None, quotechar='"', ndmin=2)
        if bulk.shape[1] == head.width and (bulk < np.inf).all():
            return replace(head, bulk=bulk)
    return None


def read_table(text: str, is_header: Callable[[list[str]], bool], *, most_rows: int | None = None) -> Table:
    """`is_header` recognises the row that names the columns; there may be none. Raises InputError."""
    if not most_rows and len(text) > _BULK_CHARACTERS and (table := _in_bulk(text, is_header)):
        return table
    most_rows = most_rows or _MAX_LINES
    lines = _lines(text, most_rows + _SPARE_LINES)
    if len(lines) == most_rows + _SPARE_LINES:
        bare = "" if most_rows < _MAX_LINES else ", or one that holds nothing but numbers under its header"
        raise InputError(f"The table has more rows than the limit of {most_rows}; use a smaller one{bare}.")
    return _parse(lines, is_header)
