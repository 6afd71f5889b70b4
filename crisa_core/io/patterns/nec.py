"""NEC's printed output. Under RADIATION PATTERNS, each row starts with θ, φ, two partial gains and the total, in dB."""

import re
from functools import partial
from itertools import pairwise

import numpy as np

from ...model import InputError
from .samples import BOTH_POLARISATIONS, Block, Samples, from_db, number

_TITLE = re.compile(r"RADIATION PATTERNS[ -]*\n")
_FREQUENCY = re.compile(r"FREQUENCY\s*[=:]\s*([-+.\dEe]+)\s*(?i:MHZ)")
# The columns have fixed widths, so a minus sign may be all that parts two numbers.
_CELL = r"[ \t]*(-?\d*\.\d+)"
_ROW = re.compile(rf"^{_CELL * 5}", re.MULTILINE)
_TABLE = re.compile(r"^(?:[ \t]*-?\d*\.\d.*\n+)+", re.MULTILINE)


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(re.search("NUMERICAL ELECTROMAGNETICS? CODE|STRUCTURE SPECIFICATION|- RADIATION PATTERNS -", head))


def _read(sections: list[str]) -> Samples:
    tables = [_TABLE.search(section + "\n") for section in sections]
    rows = [row for table in tables if table for row in _ROW.findall(table[0])]
    if not rows or len(rows) != sum(len(re.findall(".+", table[0])) for table in tables if table):
        raise InputError("The NEC output's radiation pattern is empty or has a damaged row; run it again.")
    theta_deg, phi_deg, _, _, total_db = np.array(rows, float).T
    quantity = "directivity" if "DIRECTIVE GAINS" in sections[0][:1000] else "gain"
    return Samples(theta_deg, phi_deg, from_db(total_db), f"{quantity}, {BOTH_POLARISATIONS}")


def blocks(text: str) -> list[Block]:
    """The patterns that are printed at one frequency, such as two cuts, make one block."""
    parts = _TITLE.split(text)
    if len(parts) == 1:
        raise InputError("The NEC output has no radiation pattern; add an RP card and run it again.")
    sections: dict[float | None, list[str]] = {}
    frequency_ghz = None
    for before, section in pairwise(parts):
        if stated := _FREQUENCY.findall(before):
            frequency_ghz = abs(number(stated[-1], "The line of a frequency")) / 1e3 or None
        sections.setdefault(frequency_ghz, []).append(section)
    return [Block(partial(_read, each), frequency_ghz) for frequency_ghz, each in sections.items()]
