"""Cells that hold more than a number, as HFSS writes them: a complex field, or the values of a sweep's variables."""

import math
import re
from dataclasses import replace

from ..table import Table
from .samples import stated_ghz

VARIATION = "variation"

_REAL = r"[-+]?(?:\d{1,40}\.?\d{0,40}|\.\d{1,40})(?:[eE][-+]?\d\d?)?"
_PAIR = re.compile(rf"\(?\s*({_REAL})\s*(?:[ ,∠<@]|(?=[-+]))\s*({_REAL})\s*([ij]|deg|rad|°)?\s*\)?")
_NAMES_OF_PAIR = re.compile(
    r"[(\[]\s*(mag\w*|abs|db|re|real)[ ,/]+(ang\w*|phase|arg|im|imag\w*)\s*[)\]]", re.IGNORECASE
)


def _sizes(name: str, cells: list[str]) -> tuple[str, list[str]] | None:
    """(a new name, the size of each cell) of a column of pairs."""
    pairs = [match for cell in cells if (match := _PAIR.fullmatch(cell))] if _PAIR.fullmatch(cells[0]) else []
    if len(pairs) < len(cells) or re.fullmatch(r"[-+]?[\d,]+", cells[0]):
        return None
    named = _NAMES_OF_PAIR.search(name)
    first = named[1].lower() if named else ""
    if first in ("re", "real") or pairs[0][3] in ("i", "j"):
        sizes = [repr(math.hypot(float(each[1]), float(each[2]))) for each in pairs]
    elif named or pairs[0][3] or re.search("[∠<@]", cells[0]):
        sizes = [each[1] for each in pairs]
    else:
        return None
    is_db = first == "db" or re.search(r"\bdb", name, re.IGNORECASE)
    return f"{_NAMES_OF_PAIR.sub('', name)} {'dB' if is_db else 'linear'}", sizes


def with_plain_cells(table: Table) -> Table:
    """Each complex field becomes its size. The text of a variation becomes its frequency and a number of its own."""
    if not table.header or table.bulk is not None:
        return table
    columns = []
    for index, name in enumerate(table.header):
        cells = [cell for _, cell in table.cells(index)]
        if name.lower() != VARIATION:
            columns.append(_sizes(name, cells) or (name, cells))
            continue
        others = [re.sub(r"Freq='[^']*'?", "", cell) for cell in cells]
        numbers = {text: str(number) for number, text in enumerate(dict.fromkeys(others), start=1)}
        columns.append((name, [numbers[text] for text in others]))
        frequencies_ghz = {cell: stated_ghz(cell) for cell in set(cells)}
        if all(frequencies_ghz.values()):
            columns.append(("Freq (GHz)", [repr(frequencies_ghz[cell]) for cell in cells]))
    rows = [(line, [cells[at] for _, cells in columns]) for at, (line, _) in enumerate(table.rows)]
    return replace(table, header=[name for name, _ in columns], rows=rows)
