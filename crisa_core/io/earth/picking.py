"""A first draft of a region, from a country, a spot or an outline: fit to be served, with a level to start from."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ...model import InputError, Orbit, RealArray, sine
from ...requirements.earth.outlines import Shape, as_directions, earth_in_uv, in_uv, on_the_chart, polygons_of, united
from ...requirements.earth.view import View, view_from
from ...requirements.earth.zones import even_beam_dbi
from .areas import Area, region_fields

# A picked outline has at most so many points, so that each can be dragged.
MOST_PICKED_POINTS = 160
# What is served stays inside the limb by this share of the Earth's size: about 3° of elevation, from any orbit.
_INSIDE_THE_LIMB = 0.0015
_SPOT_SIDES = 24
# A first floor lies this far under an even beam that spreads this many lobes past the region.
_UNDER_AN_EVEN_BEAM_DB = 4.0
_SPREAD_LOBES = 0.8


class Draft(NamedTuple):
    fields: dict[str, Any]  # of a region in a design file, without any level
    remark: str
    gain_dbi: float  # a floor that is likely to be in reach


def middle_longitude_deg(ground: Shape) -> float:
    """That of its largest part, in whole degrees."""
    return float(round(max(polygons_of(ground), key=lambda part: part.area).centroid.x))


def _facing(orbit: Orbit, place_deg: RealArray | tuple[float, float] | None) -> View:
    aim_deg = None if place_deg is None else (float(place_deg[0]), float(place_deg[1]))
    return view_from(orbit.model_copy(update={"aim_deg": aim_deg}))


def spot(orbit: Orbit, centre_deg: tuple[float, float], width_deg: float) -> Area:
    """What a round beam of this full width covers. Its outline lies just outside the circle. Raises InputError."""
    view = _facing(orbit, centre_deg)
    if not view.is_above_horizon(centre_deg):
        raise InputError("The satellite cannot see that place; choose another, or move the satellite.")
    radius = float(sine(width_deg / 2)) / np.cos(np.pi / _SPOT_SIDES)
    disc = shapely.Point(0, 0).buffer(radius, quad_segs=_SPOT_SIDES // 4)
    return Area(f"Spot of {width_deg:g}°", on_the_chart(view, disc.intersection(earth_in_uv(view))))


def _well_in_sight(view: View) -> Shape:
    earth = earth_in_uv(view)
    return on_the_chart(view, earth.buffer(-_INSIDE_THE_LIMB * np.abs(as_directions(earth)).max()))


def drafted(area: Area, orbit: Orbit, radius_wl: float, most_points: int, *, is_served: bool) -> Draft:
    """Of a region that is to be served, the part that is out of sight is cut off. Raises InputError."""
    view = _facing(orbit, None)
    if is_served and not (in_sight := _well_in_sight(view)).covers(area.ground):
        seen = united([area.ground.intersection(in_sight)])
        if seen.is_empty:
            raise InputError(f"The satellite cannot see {area.name or 'that outline'}; move the satellite first.")
        fields, remark = region_fields(Area(area.name, seen), most_points, within=in_sight.simplify(0.05))
        remark = f"The part that the satellite cannot see was cut off. {remark}".strip()
    else:
        fields, remark = region_fields(area, most_points)
    even_dbi = even_beam_dbi(in_uv(view, area.ground), radius_wl, _SPREAD_LOBES)
    return Draft(fields, remark, float(np.floor(even_dbi - _UNDER_AN_EVEN_BEAM_DB)))
