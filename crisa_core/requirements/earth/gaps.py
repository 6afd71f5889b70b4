"""The gaps across which a beam must fall, from a served region to one that is isolated or has a ceiling."""

from itertools import product
from typing import NamedTuple

from ...model import arcsine_deg
from .footprint import Footprint, Limit

# A rule of thumb for the steepest edge that an aperture of radius a can make: to fall by d dB, it takes a gap in uv of
# (_LOBES_AT_THE_EDGE + _LOBES_PER_DB · d) / 2a.
_LOBES_AT_THE_EDGE = 0.3
_LOBES_PER_DB = 0.045


class Transition(NamedTuple):
    served: Limit
    spared: Limit
    gap: float  # in uv, with the pointing error taken off
    drop_db: float

    @property
    def gap_deg(self) -> float:
        """As an angle near boresight."""
        return float(arcsine_deg(self.gap))

    @property
    def needed_radius_wl(self) -> float:
        """About the least that could make it."""
        return (_LOBES_AT_THE_EDGE + _LOBES_PER_DB * self.drop_db) / (2 * max(self.gap, 1e-9))


def _drop_db(floor: Limit, other: Limit) -> float:
    """0 where it depends on the count."""
    if other.bound == "isolation":
        return other.level
    return floor.level - other.level if floor.unit == other.unit else 0.0


def transitions(footprint: Footprint) -> list[Transition]:
    """The steepest first."""
    found = []
    others = footprint.limits_of("isolation") + footprint.limits_of("ceiling")
    for floor, other in product(footprint.limits_of("floor"), others):
        if floor.region is not None and other.region is not None and (drop_db := _drop_db(floor, other)) > 0:
            gap = footprint.shapes[floor.region].distance(footprint.shapes[other.region])
            found.append(Transition(floor, other, float(gap), drop_db))
    return sorted(found, key=lambda each: -each.needed_radius_wl)
