"""What a new region on the map starts from: the outline of a spot, a place for the satellite, and a first floor."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import shapely

from ...model import InputError, Orbit, sine
from ...model.earth.areas import Area
from ...model.earth.outlines import as_pairs, charted, earth_in_uv, in_uv, on_the_chart
from ...model.earth.view import view_from, view_from_above
from ...requirements.earth.zones import even_beam_dbi
from .drawings import Drawing

_SPOT_SIDES = 24
# A first floor lies this far under an even beam that spreads this many lobes past the region.
_UNDER_AN_EVEN_BEAM_DB = 4.0
_SPREAD_LOBES = 0.8


def middle_longitude_deg(drawing: Drawing) -> float:
    """That of its largest outline, or else the mean of its places, in whole degrees."""
    if drawing.polygons:
        east_deg = max(drawing.polygons, key=lambda part: part.area).centroid.x
    else:
        east_deg = np.angle(np.exp(1j * np.radians([site.place_deg[0] for site in drawing.sites])).sum(), deg=True)
    return float((round(east_deg) + 180) % 360 - 180)


def spot(orbit: Orbit, centre_deg: tuple[float, float], width_deg: float) -> Area:
    """What a round beam of this full width covers. Its outline lies just outside the circle. Raises InputError."""
    view = view_from(orbit.model_copy(update={"aim_deg": centre_deg}))
    if not view.is_above_horizon(centre_deg):
        raise InputError("The satellite cannot see that place; choose another, or move the satellite.")
    radius = float(sine(width_deg / 2)) / np.cos(np.pi / _SPOT_SIDES)
    disc = shapely.Point(0, 0).buffer(radius, quad_segs=_SPOT_SIDES // 4)
    return Area(f"Spot of {width_deg:g}°", on_the_chart(view, disc.intersection(earth_in_uv(view))))


def first_floor_dbi(regions: Sequence[Mapping[str, Any]], orbit: Orbit, radius_wl: float) -> float:
    """One that is likely to be in reach over these regions, which are as a design file has them."""
    view = view_from_above(orbit)
    shapes = [in_uv(view, charted(each.get("polygons", ()))) for each in regions]
    shapes += [shapely.MultiPoint(as_pairs(view.uv(each["places"]))) for each in regions if "places" in each]
    return float(np.floor(even_beam_dbi(shapely.union_all(shapes), radius_wl, _SPREAD_LOBES) - _UNDER_AN_EVEN_BEAM_DB))
