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

from ...model import ComplexArray, RealArray
from .view import View

Shape: TypeAlias = shapely.Geometry

CHART = shapely.box(-180, -90, 180, 90)
# Sides bend in uv, so they are cut into steps: of at most this, and of this for each km of a low altitude.
_MOST_STEP_DEG = 0.1
_STEP_DEG_PER_KM = 1e-4
# No outline moves further than this in uv when its needless points are dropped.
_UV_TOLERANCE = 1e-6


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


def _filled(outline_deg: ArrayLike) -> Shape:
    """The inside of one outline, between -180° and 180°."""
    points = np.asarray(outline_deg, float)
    turns = np.cumsum(np.append(0, _turns(points)))
    points = np.vstack([points, points[0]])
    points[:, 0] -= 360 * turns
    if turns[-1]:
        pole_deg = 90 if points[:, 1].mean() > 0 else -90
        points = np.vstack([points, [points[-1, 0], pole_deg], [points[0, 0], pole_deg]])
    shape = united([shapely.Polygon(points)])
    first, last = (int((each + 180) // 360) for each in (points[:, 0].min(), points[:, 0].max()))
    if first == last == 0:
        return shape
    return united(CHART.intersection(translate(shape, -360 * turn)) for turn in range(first, last + 1))


def charted(polygons_deg: Sequence[ArrayLike], holes_deg: Sequence[ArrayLike] = ()) -> Shape:
    """Their union on the chart. A hole is cut only out of larger polygons, so an island in a lake stays."""
    holes = [_filled(each) for each in holes_deg]
    parts = []
    for polygon in map(_filled, polygons_deg):
        own_holes = [hole for hole in holes if hole.area < polygon.area and hole.intersects(polygon)]
        parts.append(polygon.difference(united(own_holes)) if own_holes else polygon)
    return united(parts)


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
