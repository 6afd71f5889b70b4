"""How a pattern's level is set against its bounds: freely, or by its directivity.

Everything here is in dB, and takes arrays of any one shape.

    headroom    the least of upper bound - 20 log10 |field|
    footroom    the least of 20 log10 |field| - lower bound
    dbi_offset  what takes 20 log10 |field| to dBi
    offset      what is added to 20 log10 |field| before it is compared with the bounds
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ..model import RealArray

Decibels = RealArray | float


class Level(ABC):
    unit: str  # of the bounds
    is_free: ClassVar[bool]

    @abstractmethod
    def margin_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        """The least clearance from either bound."""

    @abstractmethod
    def centred_offset_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        """The offset at which the pattern has that margin."""

    @abstractmethod
    def resting_offset_db(
        self, covered_headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels
    ) -> RealArray:
        """The offset for the rows of compliance. `covered_headroom_db` is the headroom within the coverage alone."""


class FreeLevel(Level):
    """The pattern may be scaled at will, afresh at each frequency and steering."""

    unit = "dB"
    is_free = True

    def margin_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        return (headroom_db + footroom_db) / 2

    def centred_offset_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        return (headroom_db - footroom_db) / 2

    def resting_offset_db(
        self, covered_headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels
    ) -> RealArray:
        """The coverage rests on the lower bound. One that does not fit between its bounds is centred instead."""
        return np.minimum(covered_headroom_db + footroom_db, 0) / 2 - footroom_db


class DensityLevel(FreeLevel):
    """The bounds are an EIRP density. The power is set so that the beam has just that of the lower bound."""

    def __init__(self, unit: str) -> None:
        self.unit = unit

    def centred_offset_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        return -footroom_db


class DirectivityLevel(Level):
    """The bounds are in dBi, counting the front half-space."""

    unit = "dBi"
    is_free = False

    def margin_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        return np.minimum(headroom_db - dbi_offset_db, footroom_db + dbi_offset_db)

    def centred_offset_db(self, headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        return np.broadcast_to(dbi_offset_db, np.shape(footroom_db))

    def resting_offset_db(
        self, covered_headroom_db: RealArray, footroom_db: RealArray, dbi_offset_db: Decibels
    ) -> RealArray:
        return np.broadcast_to(dbi_offset_db, np.shape(footroom_db))


# By a beam's `level_unit`.
LEVELS: dict[str, Level] = {"db": FreeLevel(), "dbi": DirectivityLevel()}
