"""What every reader of a pattern gives, and the reading of bare numbers that they share."""

import io
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...model import ComplexArray, InputError, RealArray
from ...model.polarisation import ludwig

BOTH_POLARISATIONS = "total of both polarisations"
# With 1 W at the port, |r E|² in volts² times this is the gain: 4π over twice the impedance of free space.
GAIN_PER_SQUARE_VOLT = 2 * np.pi / 376.730
_COMMENT = re.compile(r"^[ \t]*(//|\*\*|#).*", re.MULTILINE)
# Fortran writes D for E, and leaves the letter out before an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[-+]?\d)|(?<=\d)(?=[-+]\d{3}\b)")


@dataclass(frozen=True, eq=False)
class Samples:
    """Power in some directions, in any order and on any scale. A negative θ lies at φ + 180°."""

    theta_deg: RealArray
    phi_deg: RealArray | None  # None if the file does not say
    power: RealArray
    quantity: str  # what the power was taken from
    assumed: str = ""  # a sentence on what the file left open
    xy: ComplexArray | None = None  # Ludwig's x and y, (samples, 2), where the file has both with their phases
    to_gain: float | None = None  # what takes |xy|² to realised gain, where the format says

    @classmethod
    def of_fields(
        cls,
        theta_deg: RealArray,
        phi_deg: RealArray,
        parts: RealArray,
        quantity: str = "θ and φ fields",
        to_gain: float | None = None,
    ) -> "Samples":
        """From rows of the real and the imaginary part of the θ component, and then of the φ component."""
        theta_field, phi_field = np.ascontiguousarray(parts).view(complex).T
        xy = ludwig(theta_field, phi_field, phi_deg)
        return cls(theta_deg, phi_deg, (parts**2).sum(axis=1), quantity, xy=xy, to_gain=to_gain)


def rectangular(sizes: RealArray, phases_deg: RealArray) -> RealArray:
    """Rows of two sizes and of their two phases, as `Samples.of_fields` takes them."""
    return (sizes * np.exp(1j * np.radians(phases_deg))).astype(complex, order="C").view(float)


@dataclass(frozen=True)
class Block:
    """One of the patterns in a file. Only the one that is chosen is read."""

    read: Callable[[], Samples]
    frequency_ghz: float | None = None
    label: str = ""  # tells it from others at its frequency
    port_wl: complex | None = None  # where its one source lies, if the file says


def _parsed(text: str, columns: int) -> RealArray | None:
    with suppress(ValueError):
        rows = np.loadtxt(io.StringIO(text), comments=None, ndmin=2) if text.strip() else np.empty((0, columns))
        # -inf is a null in dB.
        if rows.shape[1] == columns and (rows < 1e100).all():
            return rows.clip(-1e100)
    return None


def number_rows(text: str, columns: int, where: str, count: int | None = None) -> RealArray:
    """Lines of so many numbers each, less any comments. `where` names them in a refusal. Raises InputError."""
    if any(mark in text for mark in "/*#"):
        text = _COMMENT.sub("", text)
    if (rows := _parsed(text, columns)) is None:
        text = _FORTRAN_EXPONENT.sub("e", text).replace(",", " " if "." in text else ".")
        rows = _parsed(text, columns)
    if rows is None:
        bad = next((line for line in text.split("\n") if _parsed(line, columns) is None), text)
        raise InputError(f"{where} has {' '.join(bad.split())!r:.60} in place of {columns} numbers; export it again.")
    if not len(rows) or count not in (None, len(rows)):
        stated = "" if count is None else f" but states {count}"
        raise InputError(f"{where} has {len(rows)} rows of numbers{stated}, so it may be cut short; export it again.")
    return rows


def number(text: str, where: str) -> float:
    """One number. `where` names its place in the file, for a refusal."""
    return float(number_rows(text, 1, where, 1)[0, 0])


def from_db(level_db: RealArray) -> RealArray:
    """The power of each level."""
    return 10 ** (level_db.clip(-1000, 1000) / 10)


def stated_ghz(text: str) -> float | None:
    """The first frequency with a unit in some words, such as a title."""
    if not (found := re.search(r"(?<![\d.])(\d{1,15}(?:[.,]\d{0,15})?(?:e[-+]?\d\d?)?)\s*([kmgt]?)hz", text.lower())):
        return None
    return float(found[1].replace(",", ".")) * HERTZ_GHZ[found[2]] or None


HERTZ_GHZ = {"": 1e-9, "k": 1e-6, "m": 1e-3, "g": 1.0, "t": 1e3}
