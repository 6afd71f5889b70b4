"""What a file draws, before it is checked; and the way from there to a sound area, at a cost that follows its size."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ...model import AmbiguousInput, InputError, RealArray, place_in_words
from ...model.earth.areas import Area
from ...model.earth.outlines import CHART, crossings, polygons_of, united, wrapped
from ...model.limits import MAX_CROSSINGS, MAX_MAP_FILE_POINTS, MAX_REGION_POINTS

# Loops that change an area by less than this share are slips of digitising, and worth no question.
_SLIGHT_LOOPS = 1e-3
# An outline with more points than this is covered by squares, of which there are at most so many.
_MOST_EXACT_POINTS = 10_000
_MOST_SQUARES = 10_000
_MOST_SAMPLES = 500_000
_CROSSING_CHOICES = {
    "places": "the points, as places",
    "hull": "an outline around all the corners",
    "loops": "each of its loops",
}


class Site(NamedTuple):
    name: str
    place_deg: tuple[float, float]
    levels: Mapping[str, float] = {}  # as a region's fields


class Drawing(NamedTuple):
    """It has outlines, or places, or both."""

    name: str
    polygons: Sequence[shapely.Polygon] = ()  # with straight sides; they may overlap, or run past the date line
    sites: Sequence[Site] = ()
    remarks: Sequence[str] = ()


def refuse_too_many(points: int) -> None:
    """Raises InputError."""
    if points > MAX_MAP_FILE_POINTS:
        raise InputError(f"The file has {points} points, past the limit of {MAX_MAP_FILE_POINTS}; simplify it.")


def refuse_too_many_places(places: int) -> None:
    """Raises InputError."""
    if places > MAX_REGION_POINTS:
        raise InputError(f"The file has {places} places, past the limit of {MAX_REGION_POINTS}; use fewer.")


def refuse_off_the_earth(points_deg: RealArray, what: str) -> None:
    """Of points, (N, 2). Raises InputError."""
    if len(outside := points_deg[~(np.abs(points_deg) <= [360, 90 + 1e-9]).all(axis=1)]):
        raise InputError(
            f"{what} has the point {outside[0, 0]:g}, {outside[0, 1]:g}, which is not on the Earth; "
            "give longitude and then latitude, in degrees on WGS 84."
        )


def _looped_share(ring: shapely.LinearRing) -> float:
    """By how much its area changes when each loop counts once, as a share of that area."""
    corners = shapely.get_coordinates(ring)
    # A long ring is judged by a sample of its corners: if they are out of order, so is the sample.
    sample = shapely.Polygon(corners[:: 1 + len(corners) // MAX_REGION_POINTS])
    if (count := crossings(sample.exterior)) > MAX_CROSSINGS:
        return 1.0
    filled = united([sample]).area if count else 0.0
    share = abs(filled - sample.area) / filled if filled else 0.0
    is_sampled = len(corners) >= MAX_REGION_POINTS
    return 0.0 if is_sampled and (share < _SLIGHT_LOOPS or ring.is_simple) else share


def untangled(drawing: Drawing, choice: str | None) -> Drawing:
    """With the user's `choice` on outlines that cross themselves. Raises AmbiguousInput if that is needed."""
    rings = shapely.get_rings(drawing.polygons) if len(drawing.polygons) else []
    shares = [_looped_share(ring) for ring in rings]
    if max(shares, default=0) < _SLIGHT_LOOPS:
        slight = ["Tiny loops, where an outline crosses itself, were filled."] if any(shares) else []
        return drawing._replace(remarks=[*drawing.remarks, *slight])
    if choice is None:
        start = place_in_words(*rings[np.argmax(shares)].coords[0])
        doubt = f"The outline that starts at {start} crosses itself, so these may be places, or corners out of order"
        raise AmbiguousInput(doubt, "crossing", _CROSSING_CHOICES)
    if choice == "places":
        corners = np.unique(shapely.get_coordinates(drawing.polygons), axis=0).tolist()
        return drawing._replace(polygons=[], sites=[*drawing.sites, *(Site("", tuple(each)) for each in corners)])
    if choice == "hull":
        is_tangled = [_looped_share(each.exterior) >= _SLIGHT_LOOPS for each in drawing.polygons]
        return drawing._replace(
            polygons=list(np.where(is_tangled, shapely.convex_hull(drawing.polygons), drawing.polygons))
        )
    return drawing


def _covered_by_squares(name: str, polygons: Sequence[shapely.Polygon]) -> Area:
    """Squares of a grid cover every side, and what they enclose is filled. No side is ever tested against another."""
    rings = shapely.get_rings(polygons)
    step_deg = shapely.length(rings).sum() / _MOST_SAMPLES
    samples_deg = shapely.get_coordinates(shapely.segmentize(shapely.multilinestrings(rings), step_deg))
    while len(nodes := np.unique(np.rint(samples_deg / step_deg) @ [1, 1j])) > _MOST_SQUARES:
        step_deg *= max(np.sqrt(len(nodes) / _MOST_SQUARES), 1.3)
    # A side is within half a step of a sample, and that of a node. Whole numbers make the union exact.
    squares = shapely.union_all(shapely.box(nodes.real - 1, nodes.imag - 1, nodes.real + 1, nodes.imag + 1))
    band = shapely.transform(squares.simplify(0), lambda node: node * step_deg)
    faces = np.array(polygons_of(band.envelope.difference(band)), object)
    _, inside = shapely.STRtree(shapely.point_on_surface(faces)).query(polygons, "intersects")
    ground = wrapped(shapely.union_all([band, *faces[np.unique(inside)]]))
    return Area(name, united([ground.intersection(CHART)]), 1.5 * np.sqrt(2) * step_deg)


def area_of(drawing: Drawing) -> Area:
    """All that its outlines enclose."""
    polygons = drawing.polygons
    if shapely.get_num_coordinates(polygons).sum() > _MOST_EXACT_POINTS or any(
        crossings(ring) > MAX_CROSSINGS for ring in shapely.get_rings(polygons)
    ):
        return _covered_by_squares(drawing.name, polygons)
    return Area(drawing.name, wrapped(united(polygons)))
