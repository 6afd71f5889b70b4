"""How a line of text parts into cells, and how a cell reads as a number.

No character is ever dropped from a number, but for the marks between its groups of three digits.
"""

import csv
import re
from collections.abc import Callable

_EXPONENT = r"(?:[eEdD][-+]?\d{1,3})?"
# With either decimal mark, and perhaps a unit after it.
NUMBER = re.compile(
    r"([-+]?(?:"
    r"\d{1,40}(?:\.\d{0,40}|,\d{1,40})?|[.,]\d{1,40}"
    r"|[1-9]\d{0,2}(?:[,' ]\d{3}){1,12}(?:\.\d{0,40})?"
    r"|[1-9]\d{0,2}(?:[.' ]\d{3}){1,12}(?:,\d{1,40})?"
    rf"){_EXPONENT}) ?([^\d\s.,;|+-]{{0,12}})"
)
_THOUSANDS_BY_COMMA = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_SPACED_CELL = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]{0,20}[)\]])?|\S+")

SPACES = " "
# Parts cells whose own commas are decimal marks, as in "0,5, 1,5".
COMMA_AND_SPACE = ", "
# Commas come late, since they may be decimal marks.
DELIMITERS = "\t", ";", "|", ",", SPACES
# A delimiter that comes earlier is taken if it suits this share of the lines that the best one does.
_GOOD_ENOUGH = 0.6
_SAMPLED_LINES = 40


def split(line: str, delimiter: str) -> list[str]:
    """Without padding, quotes, or empty cells at the end."""
    if delimiter == SPACES:
        cells = _SPACED_CELL.findall(line)
    elif delimiter == COMMA_AND_SPACE:
        cells = re.split(r",(?!\d)|(?<!\d),", line)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    cells = [cell.strip().removeprefix("=").strip("\"' ") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def count_numbers(cells: list[str]) -> int:
    """How many of these cells are numbers."""
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def _without_commas(rows: list[str]) -> str:
    """The delimiter of rows that commas part into numbers. Those commas may yet be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "", line).strip() for line in rows]
    if any(re.search(r"\d\.\d", line) for line in bare) or not any(re.search(r"\d,\d", line) for line in bare):
        return ","
    if all(re.search(r",\s|\s,", line) for line in bare):
        return COMMA_AND_SPACE
    is_spaced = all(count_numbers(line.split()) >= 2 and not re.search(r",(?!\d)|(?<!\d),", line) for line in bare)
    return SPACES if is_spaced else ","


def delimiter_of(lines: list[str], count: Callable[[list[str]], int] = count_numbers) -> str:
    """The first that cuts most of these lines into two values or more, as `count` finds them."""
    sample = lines[:_SAMPLED_LINES] + lines[_SAMPLED_LINES:][-_SAMPLED_LINES:]
    suited = {each: [line for line in sample if count(split(line, each)) >= 2] for each in DELIMITERS}
    scores = {each: len(rows) for each, rows in suited.items()}
    if not any(scores.values()):
        scores = {each: sum(each in line for line in sample) for each in DELIMITERS}
    chosen = next(each for each, score in scores.items() if score >= _GOOD_ENOUGH * max(scores.values()))
    return _without_commas(suited[","]) if chosen == "," and suited[","] else chosen


def decimal_mark_of(number: str) -> str:
    """The mark that a number shows to be its decimal one; "" if it has none, or if its commas may part thousands."""
    if "," in number and "." in number:
        return "," if number.rindex(",") > number.rindex(".") else "."
    if number.count(".") > 1:
        return ","
    if number.count(",") > 1 or "." in number:
        return "."
    return "," if "," in number and not _THOUSANDS_BY_COMMA.fullmatch(number) else ""


def value_of(number: str, decimal_mark: str) -> float:
    """Of the first group of `NUMBER`, whose own decimal mark is this one or none."""
    grouping = "." if decimal_mark == "," else ","
    digits = re.sub(f"[' {grouping}]", "", number)
    return float(digits.replace(",", ".").lower().replace("d", "e"))
