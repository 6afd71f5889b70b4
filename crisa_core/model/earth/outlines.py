"""Outlines as shapes: on a flat chart of longitude and latitude, where their sides are straight, and in the uv plane.

A side that spans more than 180° of longitude goes the short way, across the date line. One from -180° to 180° goes
all the way round. An outline that circles the Earth encloses the nearer pole.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate

from ..errors import InputError
from ..limits import MAX_CROSSINGS, MAX_OUTLINE_LENGTH_DEG
from ..regions import Region
from ..values import ComplexArray, RealArray
from .view import View

Shape: TypeAlias = shapely.Geometry

CHART = shapely.box(-180, -90, 180, 90)
# Sides bend in uv, so they are cut into steps: of at most this, and of this for each km of a low altitude.
_MOST_STEP_DEG = 0.1
_STEP_DEG_PER_KM = 1e-4
# No outline moves further than this in uv when its needless points are dropped.
_UV_TOLERANCE = 1e-6
_SIDES_AT_ONCE = 50
_SPOT_SIDES = 120  # its corners then lie 0.03 % outside its circle


def polygons_of(shape: Shape) -> list[shapely.Polygon]:
    """Its parts that have an area."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and part.area > 0]


def united(shapes: Iterable[Shape]) -> Shape:
    """All their area. An outline that crosses itself keeps each of its loops."""
    parts = [part for shape in shapes for part in polygons_of(shapely.make_valid(shape, method="structure"))]
    return shapely.union_all(parts) if parts else shapely.Polygon()


def _turns(outline_deg: RealArray) -> RealArray:
    """The whole turns of longitude to take off each side, the closing one included, for it to go the short way."""
    east_deg = np.diff(outline_deg[:, 0], append=outline_deg[0, 0])
    is_long = (np.abs(east_deg) > 180) & (np.abs(east_deg) != 360)
    turns = np.where(is_long, np.rint(east_deg / 360), 0)
    # Between two points of the date line that are not at one latitude, a side follows that line.
    north_deg = np.diff(outline_deg[:, 1], append=outline_deg[0, 1])
    return np.where((np.abs(east_deg) == 360) & (north_deg != 0), np.sign(east_deg), turns)


def goes_the_short_way(outline_deg: ArrayLike) -> bool:
    """Whether any of its sides is taken across the date line."""
    return bool(_turns(np.asarray(outline_deg, float)).any())


def unwrapped(outline_deg: ArrayLike) -> shapely.Polygon:
    """One outline, with longitudes that run on past the date line, so that every side is straight on the chart."""
    points = np.asarray(outline_deg, float)
    turns = np.cumsum(np.append(0, _turns(points)))
    points = np.vstack([points, points[0]])
    points[:, 0] -= 360 * turns
    if turns[-1]:
        pole_deg = 90 if points[:, 1].mean() > 0 else -90
        points = np.vstack([points, [points[-1, 0], pole_deg], [points[0, 0], pole_deg]])
    return shapely.Polygon(points)


def wrapped(shape: Shape) -> Shape:
    """Its area, brought between -180° and 180°."""
    shape = united([shape])
    if shape.is_empty or CHART.covers(shape.envelope):
        return shape
    west_deg, _, east_deg, _ = shape.bounds
    turns = range(int((west_deg + 180) // 360), int((east_deg + 180) // 360) + 1)
    return united(CHART.intersection(translate(shape, -360 * turn)) for turn in turns)


def crossings(ring: shapely.LinearRing) -> int:
    """How often it crosses itself. A scribble may do so millions of times, so counting stops past the limit."""
    if ring.is_simple:
        return 0
    corners = shapely.get_coordinates(ring)
    sides = shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))
    tree = shapely.STRtree(sides)
    count = 0
    for first in range(0, len(sides), _SIDES_AT_ONCE):
        one, other = tree.query(sides[first : first + _SIDES_AT_ONCE], "crosses")
        count += int(np.count_nonzero(first + one < other))
        if count > MAX_CROSSINGS:
            break
    return count


@lru_cache(maxsize=256)
def crossings_of(region: Region) -> int:
    """How often its outlines cross themselves. Raises InputError for a scribble, which would take gigabytes."""
    rings = [unwrapped(each).exterior for each in region.polygons + region.holes]
    name = region.name or "A region"
    if (length_deg := shapely.length(rings).sum()) > MAX_OUTLINE_LENGTH_DEG:
        raise InputError(
            f"{name} has outlines that are {length_deg:.0f}° long, past the limit of {MAX_OUTLINE_LENGTH_DEG}°; "
            "put their corners in order, or give them as places."
        )
    if (count := sum(map(crossings, rings))) > MAX_CROSSINGS:
        raise InputError(
            f"{name} has an outline that crosses itself past the limit of {MAX_CROSSINGS} times; "
            "put its corners in order, or give them as places."
        )
    return count


def charted(polygons_deg: Sequence[ArrayLike], holes_deg: Sequence[ArrayLike] = ()) -> Shape:
    """Their union on the chart. A hole is cut only out of larger polygons, so an island in a lake stays."""
    holes = [wrapped(unwrapped(each)) for each in holes_deg]
    parts = []
    for polygon in (wrapped(unwrapped(each)) for each in polygons_deg):
        own_holes = [hole for hole in holes if hole.area < polygon.area and hole.intersects(polygon)]
        parts.append(polygon.difference(united(own_holes)) if own_holes else polygon)
    return united(parts)


def grown(shape: Shape, distance: float, roundness: int = 8) -> Shape:
    """With `roundness` sides in a quarter of a circle. Many parts grow far sooner one by one than all at once."""
    return shapely.union_all(shapely.buffer(shapely.get_parts(shape), distance, quad_segs=roundness))


def as_pairs(uv: ComplexArray) -> RealArray:
    """Directions as shapely takes them, (..., 2)."""
    return np.stack([uv.real, uv.imag], axis=-1)


def as_directions(shape: Shape) -> ComplexArray:
    """Every point of a shape in the uv plane, as u + jv."""
    return shapely.get_coordinates(shape) @ np.array([1, 1j])


def earth_in_uv(view: View) -> Shape:
    """All of the Earth that the array sees."""
    return shapely.Polygon(as_pairs(view.limb()))


def on_the_chart(view: View, shape: Shape) -> Shape:
    """A shape in the uv plane, whose sides are short, as the ground that it covers."""
    parts = []
    for polygon in polygons_of(shape):
        outer, *inner = (view.place_deg(as_directions(ring)) for ring in shapely.get_rings(polygon))
        parts.append(charted([outer], inner))
    return united(parts)


@lru_cache(maxsize=16)
def ground_in_sight(view: View) -> Shape:
    """All of the Earth that the array sees, on the chart."""
    return on_the_chart(view, earth_in_uv(view))


def in_steps(view: View, ground: Shape) -> Shape:
    """With sides so short that they stay straight in the uv plane."""
    return ground.segmentize(min(_MOST_STEP_DEG, _STEP_DEG_PER_KM * view.orbit.altitude_km))


def in_uv(view: View, ground: Shape) -> Shape:
    """What the array sees of a shape on the chart."""
    seen = in_steps(view, united([ground.intersection(ground_in_sight(view))]))
    projected = shapely.transform(seen, lambda place_deg: as_pairs(view.uv(place_deg)))
    return united(polygons_of(projected)).simplify(_UV_TOLERANCE)


@lru_cache(maxsize=1024)
def region_in_uv(view: View, region: Region) -> Shape:
    """What the array sees of a region's own outlines, places or spot. Raises InputError."""
    if region.spot:
        centre_deg = region.spot.centre_deg
        is_in_sight = view.is_above_horizon(centre_deg) and view.is_in_front(centre_deg)
        return shapely.Polygon(
            as_pairs(view.cone(centre_deg, region.spot.width_deg, _SPOT_SIDES)) if is_in_sight else None
        )
    if region.places:
        places_deg = np.array(region.places)
        is_seen = view.is_above_horizon(places_deg) & view.is_in_front(places_deg)
        return shapely.MultiPoint(as_pairs(view.uv(places_deg[is_seen])))
    crossings_of(region)
    return in_uv(view, charted(region.polygons, region.holes))
