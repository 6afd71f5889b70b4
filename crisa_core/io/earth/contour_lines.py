"""The area within a contour, which a file gives as lines: closed ones, pieces, and open ones that end on the limb."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import shapely
from shapely.affinity import scale, translate
from shapely.ops import split

from ...model import RealArray
from ...model.earth.outlines import (
    Shape,
    as_pairs,
    earth_in_uv,
    ground_in_sight,
    in_steps,
    on_the_chart,
    polygons_of,
    unwrapped,
    wrapped,
)
from ...model.earth.view import View
from .drawings import Drawing, area_of

_UV_STEP = 2e-4
# A ring lies in another if so many of its corners all do.
_TESTED_CORNERS = 8


class Beam(NamedTuple):
    """What is known of the beam whose contours these are."""

    view: View | None = None
    limb_share: float = 0.0  # an end is on the limb if it is within this share of the Earth's radius of it, in uv
    peak_deg: RealArray | None = None


def _is_closed(line_deg: RealArray) -> bool:
    east_deg, north_deg = line_deg[-1] - line_deg[0]
    return bool(abs(north_deg) < 1e-9 and abs((east_deg + 180) % 360 - 180) < 1e-9)


def _joined(lines_deg: Sequence[RealArray]) -> list[RealArray]:
    """Pieces whose ends meet become one line, across the date line too. Every side must go the short way."""
    whole = [line for line in lines_deg if _is_closed(line)]
    pieces = [line.copy() for line in lines_deg if not _is_closed(line)]
    for piece in pieces:
        piece[[0, -1], 0] = np.where(piece[[0, -1], 0] == -180, 180, piece[[0, -1], 0])
    whole += map(shapely.get_coordinates, shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces))))
    return [np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]]) for line in whole]


def with_dips(rings: Sequence[shapely.Polygon]) -> list[shapely.Polygon]:
    """A ring within another is a hole in it, and one within that an island."""
    if len(rings) < 2:
        return list(rings)
    middle_deg = max(rings, key=lambda ring: ring.area).centroid.x
    rings = [translate(ring, 360 * round((middle_deg - ring.envelope.centroid.x) / 360)) for ring in rings]
    corners = [shapely.get_coordinates(ring) for ring in rings]
    tested = [shapely.MultiPoint(each[:: 1 + len(each) // _TESTED_CORNERS]) for each in corners]
    outer, inner = shapely.STRtree(tested).query(rings, "contains_properly")
    depth = np.bincount(inner, minlength=len(rings))
    holes: dict[int, list[RealArray]] = {index: [] for index in np.flatnonzero(depth % 2 == 0).tolist()}
    for parent, child in zip(outer, inner, strict=True):
        if parent in holes and depth[child] == depth[parent] + 1:
            holes[parent].append(corners[child])
    return [shapely.Polygon(corners[index], own) for index, own in holes.items()]


def _ends_on_the_limb(line_deg: RealArray, beam: Beam) -> bool:
    if beam.view is None or _is_closed(line_deg):
        return False
    earth = earth_in_uv(beam.view)
    ends = shapely.points(as_pairs(beam.view.uv(line_deg[[0, -1]])))
    return bool((earth.exterior.distance(ends) < beam.limb_share * np.sqrt(earth.area / np.pi)).all())


def _between(lines_deg: Sequence[RealArray], view: View) -> Shape:
    """Lines from limb to limb cut the Earth into bands. This is every other band, on the chart."""
    earth = earth_in_uv(view)
    middle = np.array(earth.centroid.coords)
    # Sides are taken on a larger disc, so that they need not share the limb.
    disc = scale(earth, 1.5, 1.5, origin="centroid")
    inside = shapely.Polygon()
    for line_deg in lines_deg:
        uv = as_pairs(view.uv(shapely.get_coordinates(in_steps(view, shapely.LineString(line_deg)))))
        across = shapely.LineString(np.vstack([2 * uv[:1] - middle, uv, 2 * uv[-1:] - middle]))
        larger_side = max(polygons_of(split(disc, across)), key=lambda side: side.area)
        inside = inside.symmetric_difference(larger_side)
    inside = min(earth.intersection(inside), earth.difference(inside), key=lambda side: side.area)
    return on_the_chart(view, inside.segmentize(_UV_STEP))


def _has_peak(polygons: Sequence[Shape], beam: Beam) -> bool:
    assert beam.peak_deg is not None
    peaks = shapely.MultiPoint(beam.peak_deg + np.array([[-360, 0], [0, 0], [360, 0]]))
    return bool(shapely.dwithin(polygons, peaks, 1e-3).any())


def _within(name: str, lines_deg: Sequence[RealArray], beam: Beam) -> tuple[Drawing, bool]:
    """(one side of a contour, whether any of its lines ends on the limb)."""
    on_the_limb, rings, caps, remarks = [], [], [], []
    for line_deg in _joined(lines_deg):
        if _ends_on_the_limb(line_deg, beam):
            on_the_limb.append(line_deg)
        elif len(np.unique(line_deg, axis=0)) < 3:
            continue  # a mere stroke encloses nothing
        elif not _is_closed(line_deg):
            rings.append(shapely.Polygon(line_deg))
            remarks = ["An open line was closed by joining its ends."]
        elif abs(line_deg[-1, 0] - line_deg[0, 0]) > 180:
            caps.append(wrapped(unwrapped(line_deg[:-1])))  # it circles a pole
        else:
            rings.append(shapely.Polygon(line_deg))
    drawing = Drawing(name, with_dips(rings), remarks=remarks)
    sides = [*caps, _between(on_the_limb, beam.view)] if on_the_limb and beam.view else caps
    if sides:
        # Each line that is crossed takes a place to the other side of the level.
        ground = reduce(shapely.symmetric_difference, [*sides, area_of(drawing).ground] if rings else sides)
        drawing = drawing._replace(polygons=polygons_of(ground))
    return drawing, bool(on_the_limb)


def within_contours(contours: Sequence[tuple[str, Sequence[RealArray]]], beam: Beam) -> list[Drawing]:
    """A drawing for each (name, lines) of one beam. It lies on the side of the peak, or else on the smaller side."""
    drawings = []
    is_peak_enclosed = False
    for name, lines_deg in contours:
        drawing, on_the_limb = _within(name, lines_deg, beam)
        drawings.append(drawing)
        # A peak that no contour bears out may be a slip, and must not turn an outline inside out.
        is_peak_enclosed |= beam.peak_deg is not None and (on_the_limb or _has_peak(drawing.polygons, beam))
    if beam.view and is_peak_enclosed:
        for index, drawing in enumerate(drawings):
            if drawing.polygons and not _has_peak(drawing.polygons, beam):
                outside = ground_in_sight(beam.view).difference(area_of(drawing).ground)
                drawings[index] = drawing._replace(polygons=polygons_of(outside))
    return drawings
