"""A requirement on a ratio of powers in the pattern. Most figures of an antenna are such ratios.

    ratio_r = Σ_k weight_rk · D(direction_rk)  /  Σ_k weight'_rk · D(direction'_rk)

D is the directivity, and the ratio must keep its limit in every row r, at every frequency and steering. A subclass
says only where to look. The verdict, the Monte Carlo trials and every search then hold it, gradient included.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple, Protocol

from ..polarisation import Part
from ..values import ComplexArray, RealArray, power_db


class Powers(NamedTuple):
    """For each row, a weighted sum of the directivity in some directions. A single row serves for all."""

    towards: ComplexArray  # (rows, terms), as u + jv
    weight: RealArray | float = 1.0  # it broadcasts with them
    part: Part = "total"  # or the co-polar or the cross-polar alone


class Sky(Protocol):
    """Directions about one beam, at one steering. They are close enough together to resolve the array's pattern.

    Angles are true angles from the beam's axis. What lies past the horizon is left out.
    """

    def on_axis(self) -> Powers:
        """One row: the direction in which the beam points. For regions, that is the satellite's aim."""

    def between(self, first_deg: float, last_deg: float) -> Powers:
        """A row for each direction between two angles, or on one circle if they are equal."""

    def power_between(self, first_deg: float, last_deg: float) -> Powers:
        """One row: the share of all the radiated power that goes between two angles."""

    def coverage(self) -> Powers:
        """A row for each direction that has a lower bound, or lies in a served region."""


@dataclass(frozen=True)
class PowerRatio(ABC):
    value: float  # of its field

    field: ClassVar[str]  # by which a beam of a design file states it
    words: ClassVar[str]  # what it is called in a sentence
    unit: ClassVar[Literal["dB", "dBi", "%"]] = "dB"  # of its field
    is_floor: ClassVar[bool] = True  # or else a ceiling
    # It compares two polarisations in one direction. Where the elements are alike, the array plays no part in that.
    is_of_polarisation: ClassVar[bool] = False

    @property
    def limit_db(self) -> float:
        """What the ratio must keep."""
        return float(power_db(self.value / 100)) if self.unit == "%" else self.value

    def in_unit(self, ratio_db: float) -> float:
        """A ratio as its field would state it."""
        return 100 * 10 ** (ratio_db / 10) if self.unit == "%" else ratio_db

    @abstractmethod
    def numerator(self, sky: Sky) -> Powers:
        """The upper sum of the ratio."""

    def denominator(self, sky: Sky) -> Powers | None:
        """The lower sum. Without one, the limit is on the numerator itself."""
        return None

    def limit_in_words(self) -> str:
        """As a report states it."""
        return f"At {'least' if self.is_floor else 'most'} {self.value:g} {self.unit}"
