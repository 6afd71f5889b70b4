"""Floors over a mask's coverage, on directivity or on EIRP. Each may depend on the scan angle."""

from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter

from .values import Number, RealArray

_MOST_POINTS = 50
_Level = Annotated[Number, Field(ge=-100, le=100)]
_Points = Annotated[
    tuple[tuple[Annotated[Number, Field(ge=0, le=90)], _Level], ...], Field(min_length=1, max_length=_MOST_POINTS)
]
_LEVEL = TypeAdapter[float](_Level)
_POINTS = TypeAdapter[tuple[tuple[float, float], ...]](_Points)

# One level; or points (scan angle in degrees, level), joined by straight lines and level beyond their ends.
Levels = float | tuple[tuple[float, float], ...]


def _checked(levels: object) -> Levels:
    if not isinstance(levels, list | tuple):
        return _LEVEL.validate_python(levels)
    if not all(isinstance(point, list | tuple) and len(point) == 2 for point in levels):
        raise ValueError("must be one level, or pairs of a scan angle and a level")
    points = _POINTS.validate_python(levels)
    for (before, _), (after, _) in pairwise(points):
        if after <= before:
            raise ValueError(f"has {after:g}° after {before:g}°; list the points in rising scan angle")
    return points


StatedLevels = Annotated[Levels, PlainValidator(_checked), PlainSerializer(lambda levels: levels)]


FLOOR_FIELDS = "min_directivity_dbi", "min_eirp_dbw"


class Floor(NamedTuple):
    field: str  # of a beam
    levels: Levels

    @property
    def is_eirp(self) -> bool:
        """Or else it is on directivity."""
        return self.field == "min_eirp_dbw"

    @property
    def quantity(self) -> str:
        """What it limits."""
        return "EIRP" if self.is_eirp else "directivity"

    @property
    def unit(self) -> str:
        """Of its levels."""
        return "dBW" if self.is_eirp else "dBi"

    @property
    def points(self) -> tuple[tuple[float, float], ...]:
        """One level is one point."""
        return self.levels if isinstance(self.levels, tuple) else ((0.0, self.levels),)

    def at(self, scan_deg: ArrayLike) -> RealArray:
        """Its level at each scan angle."""
        angles_deg, levels = np.array(self.points).T
        return np.interp(np.asarray(scan_deg, float), angles_deg, levels)

    def shifted(self, step_db: float, least: float = -np.inf) -> Levels:
        """Its levels, each moved by a step, but none under the least."""
        points = tuple((angle, round(max(level + step_db, least), 3)) for angle, level in self.points)
        return points if isinstance(self.levels, tuple) else points[0][1]

    def in_words(self) -> str:
        """Such as "28 dBi", or "28 dBi at 0° and 24 dBi at 60° of scan"."""
        if len(self.points) == 1:
            return f"{self.points[0][1]:g} {self.unit}"
        *first, last = (f"{level:g} {self.unit} at {angle:g}°" for angle, level in self.points)
        return f"{', '.join(first)} and {last} of scan"
