"""Lengths and bands as the user wants to read them: in wavelengths or millimetres, and in per cent or GHz."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .values import RealArray

_IN_WAVELENGTHS = re.compile(r"(?:(\d[\d.]*) to )?(\d[\d.]*(?:e[-+]?\d+)?) λ")
_BAND = re.compile(r"\b([Aa]) (\d[\d.]*(?:e-\d+)?) % band")
_OFF_CENTRE = re.compile(r"([-+]\d[\d.]*(?:e-\d+)?) % in frequency")


@dataclass(frozen=True)
class Ruler:
    mm_per_wl: float | None = None  # None reads wavelengths
    frequency_ghz: float | None = None  # None reads bands in per cent

    @property
    def unit(self) -> str:
        """Its symbol."""
        return "mm" if self.mm_per_wl else "λ"

    def __call__(self, length_wl: ArrayLike) -> RealArray:
        return np.multiply(length_wl, self.mm_per_wl or 1.0)

    def text(self, length_wl: float) -> str:
        """A length with its unit, to four digits."""
        return f"{self._number(length_wl)} {self.unit}"

    def _number(self, length_wl: float) -> str:
        return np.format_float_positional(float(self(length_wl)), precision=4, fractional=False, trim="-")

    def rounded_wl(self, length_wl: float, digits: int) -> float:
        """The nearest length that reads as so many significant digits."""
        return float(f"{self(length_wl):.{digits}g}") / (self.mm_per_wl or 1.0)

    def _with_gigahertz(self, text: str) -> str:
        if not (centre_ghz := self.frequency_ghz):
            return text

        def ghz(off_percent: float) -> str:
            return np.format_float_positional(centre_ghz * (1 + off_percent / 100), 4, fractional=False, trim="-")

        def by_its_ends(match: re.Match[str]) -> str:
            half_percent = float(match[2]) / 2
            if ghz(-half_percent) == ghz(half_percent):
                return match[0]
            return f"{'The' if match[1] == 'A' else 'the'} {ghz(-half_percent)}–{ghz(half_percent)} GHz band"

        return _OFF_CENTRE.sub(lambda match: f"{ghz(float(match[1]))} GHz", _BAND.sub(by_its_ends, text))

    def reworded(self, text: str) -> str:
        """A sentence of the program's own, with its lengths in this unit, and its frequencies in GHz if possible."""
        text = self._with_gigahertz(text)

        def convert(match: re.Match[str]) -> str:
            return " to ".join(self._number(float(each)) for each in match.groups() if each) + f" {self.unit}"

        return _IN_WAVELENGTHS.sub(convert, text) if self.mm_per_wl else text
