"""NEC's printed output. Under RADIATION PATTERNS, each row starts with θ, φ, two partial gains and the total, in dB.

It ends with the size and the phase of the θ and the φ field, for the volts of the sources that were printed last.
"""

import re
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model import InputError
from .samples import BOTH_POLARISATIONS, GAIN_PER_SQUARE_VOLT, Block, Samples, from_db, number, rectangular

_TITLE = re.compile(r"RADIATION PATTERNS[ -]*\n")
_FREQUENCY = re.compile(r"FREQUENCY\s*[=:]\s*([-+.\dEe]+)\s*(?i:MHZ)")
# The columns have fixed widths, so a minus sign may be all that parts two numbers.
_CELL = r"[ \t]*(-?\d*\.\d+)"
_EXPONENTIAL = r"[ \t]*([-+]?\d\.\d+E[-+]\d+)"
_ROW = re.compile(rf"^{_CELL * 5}(?:{_CELL * 2}[ A-Z]*{(_EXPONENTIAL + _CELL) * 2})?", re.MULTILINE)
_TABLE = re.compile(r"^(?:[ \t]*-?\d*\.\d.*\n+)+", re.MULTILINE)
SOURCES = "ANTENNA INPUT PARAMETERS"
CURRENTS = "CURRENTS AND LOCATION"
SOURCE = re.compile(rf"^[ \t]*(\d+)[ \t]+(\d+){_EXPONENTIAL * 2}", re.MULTILINE)  # tag, segment and volts
LOAD = re.compile(r"DATA CARD (?:No:|NO\.)\s*\d+\s+LD\s+4(?:\s+\d+){3}\s+(\d\S*)")  # ohms


class _Port(NamedTuple):
    """The one source of a run."""

    tag: str
    volts: complex
    position_wl: complex | None


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(re.search("NUMERICAL ELECTROMAGNETICS? CODE|STRUCTURE SPECIFICATION|- RADIATION PATTERNS -", head))


def _port(run: str) -> _Port | None:
    head, _, currents = run.partition(CURRENTS)
    if len(sources := SOURCE.findall(head)) != 1:
        return None
    tag, segment, *volts = sources[0]
    place = re.search(rf"^[ \t]*{segment}[ \t]+\d+{_CELL * 2}", currents, re.MULTILINE)
    return _Port(tag, complex(*map(float, volts)) or 1, complex(float(place[1]), float(place[2])) if place else None)


def _read(sections: list[str], port: _Port | None, source_ohms: float | None) -> Samples:
    tables = [_TABLE.search(section + "\n") for section in sections]
    rows = [row for table in tables if table for row in _ROW.findall(table[0])]
    if not rows or len(rows) != sum(len(re.findall(".+", table[0])) for table in tables if table):
        raise InputError("The NEC output's radiation pattern is empty or has a damaged row; run it again.")
    has_fields = all(row[-1] for row in rows)
    values = np.array(rows if has_fields else [row[:5] for row in rows], float)
    theta_deg, phi_deg, _, _, total_db = values.T[:5]
    if not (has_fields and values[:, [-4, -2]].any()):
        quantity = "directivity" if "DIRECTIVE GAINS" in sections[0][:1000] else "gain"
        return Samples(theta_deg, phi_deg, from_db(total_db), f"{quantity}, {BOTH_POLARISATIONS}")
    samples = Samples.of_fields(theta_deg, phi_deg, rectangular(values[:, [-4, -2]], values[:, [-3, -1]]))
    if port is None or samples.xy is None:
        return samples
    # A source of 1 V behind R ohms has 1 / (8 R) watts available.
    return replace(samples, xy=samples.xy / port.volts, to_gain=source_ohms and 8 * source_ohms * GAIN_PER_SQUARE_VOLT)


def blocks(text: str) -> list[Block]:
    """The patterns that are printed for one frequency and the same sources, such as two cuts, make one block."""
    parts = _TITLE.split(text)
    if len(parts) == 1:
        raise InputError("The NEC output has no radiation pattern; add an RP card and run it again.")
    loads_ohms = set(map(float, LOAD.findall(parts[0])))
    source_ohms = loads_ohms.pop() if len(loads_ohms) == 1 else None
    sections: dict[tuple[float | None, _Port | None], list[str]] = {}
    frequency_ghz = port = None
    for before, section in pairwise(parts):
        if "FREQUENCY" in before and (stated := _FREQUENCY.findall(before)):
            frequency_ghz = abs(number(stated[-1], "The line of a frequency")) / 1e3 or None
        if SOURCES in before:
            port = _port(before.rpartition(SOURCES)[2])
        sections.setdefault((frequency_ghz, port), []).append(section)
    found = []
    for (at_ghz, port), each in sections.items():
        block = Block(partial(_read, each, port, source_ohms), at_ghz)
        found.append(replace(block, label=f"port {port.tag}", port_wl=port.position_wl) if port else block)
    return found
