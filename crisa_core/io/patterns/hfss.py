"""HFSS `.ffd`: the range and count of θ, the same of φ, then complex θ and φ fields, with φ running fastest.

HFSS's reports are tables, which `plain.py` reads.
"""

import re
from functools import partial

import numpy as np

from ...model import InputError
from .samples import GAIN_PER_SQUARE_VOLT, Block, Samples, number, number_rows

_GAP = r"[ \t,;]+"
_SWEEP = rf"[-+\d.eE]+{_GAP}[-+\d.eE]+{_GAP}[\d.]+[ \t,;]*\n\s*"
_FIELDS = rf"(?:[-+\d.eE]+{_GAP}){{3}}[-+\d.eE]+[ \t,;]*\n"
_HEAD = re.compile(rf"\s*({_SWEEP}{_SWEEP})(?:Frequencies{_GAP}(\d{{1,6}})|(?=Frequency|{_FIELDS}))", re.IGNORECASE)
_FREQUENCY = re.compile(rf"\n[ \t]*[Ff](?i:requency){_GAP}(\S+)")


def recognises(head: str) -> bool:
    """Whether a file that begins with this text is of this format."""
    return bool(_HEAD.match(head))


def _read(sweeps: str, body: str) -> Samples:
    thetas, phis = number_rows(sweeps, 3, "The head of the .ffd file").tolist()
    fields = number_rows(body, 4, "The .ffd file", int(thetas[2]) * int(phis[2]))
    angles = np.meshgrid(*(np.linspace(start, end, int(count)) for start, end, count in (thetas, phis)), indexing="ij")
    return Samples.of_fields(angles[0].ravel(), angles[1].ravel(), fields, to_gain=GAIN_PER_SQUARE_VOLT)


def blocks(text: str) -> list[Block]:
    """The patterns in the file, each with its frequency and a function that reads it. Raises InputError."""
    head = _HEAD.match(text)
    assert head is not None
    sweeps, rest = (part.replace(",", " ").replace(";", " ") for part in (head[1], text[head.end() :]))
    lone, *parts = _FREQUENCY.split("\n" + rest)
    if head[2] and int(head[2]) != max(len(parts) // 2, 1):
        raise InputError(f"The .ffd file states {head[2]} frequencies but holds {len(parts) // 2}; export it again.")
    return [
        Block(partial(_read, sweeps, body), max(number(hertz, "The line of a frequency"), 0) / 1e9 or None)
        for hertz, body in zip(parts[::2], parts[1::2], strict=True)
    ] or [Block(partial(_read, sweeps, lone))]
