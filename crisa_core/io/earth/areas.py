"""An area of the Earth, as a file or the atlas gives it, and the way from there to a region's outlines."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ...model import InputError, RealArray
from ...requirements.earth.outlines import CHART, Shape, charted, polygons_of, united

_KM_PER_DEG = 111.2
# A place with no extent, such as a gateway, becomes a square that reaches this far from it.
_SITE_DEG = 0.01
# Simplifying starts with this tolerance, which grows by this ratio until the points are few enough.
_FIRST_TOLERANCE_DEG = 0.002
_TOLERANCE_RATIO = 1.4
# A shape is grown by this multiple of the tolerance, so that no simplified side can cut into it.
_GROWTH = 1.2
# A longer side could be taken to go the other way round the Earth.
_LONGEST_SIDE_DEG = 90
_DECIMALS = 5


class Area(NamedTuple):
    name: str
    ground: Shape  # on the chart of longitude and latitude


def places_deg(points: Any, what: str) -> RealArray:
    """(points, 2), from pairs of longitude and latitude, which may have a height too. Raises InputError."""
    found: RealArray = np.empty(0)
    with suppress(TypeError, ValueError, KeyError):
        found = np.array([point[:2] for point in points], float)
    if found.ndim != 2 or found.shape[1] != 2 or not np.isfinite(found).all():
        raise InputError(f"{what} has a point that is not two numbers; give each a longitude and a latitude.")
    if len(outside := found[(np.abs(found) > [360, 90]).any(axis=1)]):
        raise InputError(
            f"{what} has the point {outside[0, 0]:g}, {outside[0, 1]:g}, which is not on the Earth; "
            "give longitude and then latitude, in degrees on WGS 84."
        )
    return found


def sites(points_deg: RealArray) -> Shape:
    """A tiny square about each place."""
    corners = _SITE_DEG * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return charted([(point + corners).clip([-360, -90], [360, 90]) for point in points_deg])


def _can_enclose(points_deg: RealArray) -> bool:
    return len(np.unique(points_deg, axis=0)) >= 3


def closed_line(line_deg: RealArray) -> Shape:
    """The inside of a line whose ends are joined. A mere stroke has none, and does not spoil the rest of its file."""
    return charted([line_deg] if _can_enclose(line_deg) else [])


def enclosed(outer_deg: RealArray, holes_deg: Sequence[RealArray], what: str) -> Shape:
    """The inside of one outline, less its holes. Raises InputError."""
    if not _can_enclose(outer_deg):
        raise InputError(f"{what} has fewer than three points, so it encloses nothing; add some.")
    return charted([outer_deg], [hole for hole in holes_deg if len(hole) >= 3])


def simplified_outwards(ground: Shape, most_points: int) -> tuple[Shape, float]:
    """(a shape with at most so many points that covers this one, how far past it that may reach, in km)."""
    simpler = ground
    reach_km = 0.0
    # Even a smooth outline needs about this tolerance, so smaller ones are not worth trying.
    tolerance_deg = max(_FIRST_TOLERANCE_DEG, ground.convex_hull.length / most_points**2)
    while shapely.get_num_coordinates(simpler) > most_points or not simpler.covers(ground):
        grown = ground.buffer(_GROWTH * tolerance_deg, quad_segs=2).simplify(tolerance_deg)
        simpler = united([united([grown]).intersection(CHART)])
        reach_km = (1 + _GROWTH) * tolerance_deg * _KM_PER_DEG
        tolerance_deg *= _TOLERANCE_RATIO
    return simpler, reach_km


def _outline(ring: ArrayLike) -> list[list[float]]:
    return (np.round(shapely.get_coordinates(ring)[:-1], _DECIMALS) + 0.0).tolist()


def region_fields(area: Area, most_points: int, within: Shape | None = None) -> tuple[dict[str, Any], str]:
    """(the name and the outlines of a region in a design file, a remark if they had to be simplified).

    They do not grow past `within`.
    """
    ground, reach_km = simplified_outwards(area.ground, most_points)
    if within is not None:
        ground = united([ground.intersection(within)])
    polygons = sorted(polygons_of(ground.segmentize(_LONGEST_SIDE_DEG)), key=lambda each: -each.area)
    fields: dict[str, Any] = {"name": area.name[:200], "polygons": [_outline(each.exterior) for each in polygons]}
    if holes := [_outline(hole) for each in polygons for hole in each.interiors]:
        fields["holes"] = holes
    remark = f"The outline was simplified outwards, by up to {float(f'{reach_km:.2g}'):g} km." if reach_km else ""
    return fields, remark
