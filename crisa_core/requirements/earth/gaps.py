"""The gaps across which a beam must fall, from a served region to one that is isolated or has a ceiling."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import shapely

from ...model import arcsine_deg
from .footprint import Footprint, Limit

# A rule of thumb for the steepest edge that an aperture of radius a can make: to fall by d dB, it takes a gap in uv of
# (_LOBES_AT_THE_EDGE + _LOBES_PER_DB · d) / 2a.
_LOBES_AT_THE_EDGE = 0.3
_LOBES_PER_DB = 0.045
# A first gap is this multiple of that, but reaches at most this share of the way to the region's far side.
_EASY_GAP = 1.25
_MOST_GAP_DEPTH = 0.7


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


def clashes(footprints: Iterable[Footprint]) -> list[Transition]:
    """From each region that has a C/I to the nearest that another beam of its colour serves. The steepest is first."""
    served = [(each, floor) for each in footprints for floor in each.limits_of("floor") if floor.region is not None]
    shapes = [each.shapes[floor.region or 0] for each, floor in served]
    found = []
    for (own, floor), shape in zip(served, shapes, strict=True):
        rivals = [
            at for at, (other, _) in enumerate(served) if other is not own and other.beam.colour == own.beam.colour
        ]
        if rivals and (ci_db := own.beam.regions[floor.region or 0].min_ci_db):
            gaps = shapely.distance(shape, [shapes[at] for at in rivals])
            found.append(Transition(served[rivals[gaps.argmin()]][1], floor, float(gaps.min()), ci_db))
    return sorted(found, key=lambda each: -each.needed_radius_wl)


def first_gap_deg(footprint: Footprint, region: int, radius_wl: float, drop_db: float) -> tuple[float, bool]:
    """(a gap for a region, counted from 0, across which the beam can fall; whether it had to be narrower than that)."""
    easy = _EASY_GAP * (_LOBES_AT_THE_EDGE + _LOBES_PER_DB * drop_db) / (2 * radius_wl)
    easy_deg = float(arcsine_deg(easy)) + 2 * footprint.pointing_deg
    corners = shapely.points(shapely.get_coordinates(footprint.drawn[region].convex_hull))
    depth = shapely.distance(footprint.near_service(0), corners).max(initial=0)
    most_deg = _MOST_GAP_DEPTH * float(arcsine_deg(depth)) or easy_deg
    return float(f"{min(easy_deg, most_deg):.2g}"), most_deg < easy_deg
