"""Points of a bound, as a table of angle and level."""

from ..model.errors import InputError
from .files import decode


def read_bound(content: bytes) -> list[list[float]]:
    rows = [
        line.replace("\u2212", "-").replace(",", ".").split() for line in decode(content).splitlines() if line.strip()
    ]
    try:
        return [[float(cell) for cell in row] for row in rows]
    except ValueError:
        raise InputError("The rows must hold two numbers each, angle and dB; copy only those.") from None
