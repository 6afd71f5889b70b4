"""An area of the Earth, as a file or the atlas gives it, and the way from there to a region's outlines."""

from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..errors import InputError
from ..limits import MAX_NAME_LENGTH
from ..regions import Orbit
from .outlines import CHART, Shape, as_directions, earth_in_uv, grown, on_the_chart, polygons_of, united
from .view import view_from_above

_KM_PER_DEG = 111.2
# Simplifying starts with this tolerance, which grows by this ratio until the points are few enough.
_FIRST_TOLERANCE_DEG = 0.002
_TOLERANCE_RATIO = 1.4
# A shape is grown by this multiple of the tolerance, so that no simplified side can cut into it.
_GROWTH = 1.2
# A longer side could be taken to go the other way round the Earth.
_LONGEST_SIDE_DEG = 90
DECIMALS = 5
# What is served stays inside the limb by this share of the Earth's size: about 3° of elevation, from any orbit.
_INSIDE_THE_LIMB = 0.0015


class Area(NamedTuple):
    name: str
    ground: Shape  # on the chart of longitude and latitude
    reach_deg: float = 0.0  # how far it may reach past the true outline


def simplified_outwards(area: Area, most_points: int) -> Area:
    """One that covers this, with at most so many points."""
    simpler = area
    # Even a smooth outline needs about this tolerance, so smaller ones are not worth trying.
    smooth_deg = area.ground.convex_hull.length / most_points**2
    tolerance_deg = max(_FIRST_TOLERANCE_DEG, smooth_deg, area.reach_deg / 2)
    while (points := shapely.get_num_coordinates(simpler.ground)) > most_points or not simpler.ground.covers(
        area.ground
    ):
        ground = grown(area.ground, _GROWTH * tolerance_deg, roundness=2).simplify(tolerance_deg)
        reach_deg = area.reach_deg + (1 + _GROWTH) * tolerance_deg
        simpler = Area(area.name, united([united([ground]).intersection(CHART)]), reach_deg)
        # Far from the goal, longer strides save time.
        tolerance_deg *= _TOLERANCE_RATIO if points < 4 * most_points else _TOLERANCE_RATIO**2
    return simpler


def _outline(ring: ArrayLike) -> list[list[float]]:
    return (np.round(shapely.get_coordinates(ring)[:-1], DECIMALS) + 0.0).tolist()


def _well_in_sight(orbit: Orbit) -> Shape:
    view = view_from_above(orbit)
    earth = earth_in_uv(view)
    return on_the_chart(view, earth.buffer(-_INSIDE_THE_LIMB * np.abs(as_directions(earth)).max()))


def region_fields(area: Area, most_points: int, seen_from: Orbit | None = None) -> tuple[dict[str, Any], list[str]]:
    """(the name and the outlines of a region in a design file, remarks on how they differ from the area).

    With `seen_from`, what that satellite cannot see is cut off. Raises InputError.
    """
    remarks = []
    in_sight = _well_in_sight(seen_from) if seen_from else CHART
    if not in_sight.covers(area.ground):
        area = area._replace(ground=united([area.ground.intersection(in_sight)]))
        if area.ground.is_empty:
            raise InputError(f"The satellite cannot see {area.name or 'that outline'}; move the satellite first.")
        remarks.append("The part that the satellite cannot see was cut off.")
    _, ground, reach_deg = simplified_outwards(area, most_points)
    if not in_sight.covers(ground):
        ground = united([ground.intersection(in_sight.simplify(0.05))])
    polygons = sorted(polygons_of(ground.segmentize(_LONGEST_SIDE_DEG)), key=lambda each: -each.area)
    fields: dict[str, Any] = {"name": area.name[:MAX_NAME_LENGTH]}
    fields["polygons"] = [_outline(each.exterior) for each in polygons]
    if holes := [_outline(hole) for each in polygons for hole in each.interiors]:
        fields["holes"] = holes
    if reach_deg:
        remarks.append(f"The outline was simplified outwards, by up to {float(f'{reach_deg * _KM_PER_DEG:.2g}'):g} km.")
    return fields, remarks
