"""Covering an area with a hexagonal lattice of spots, and sharing frequencies among them as colours.

The lattice lies in a plane of angles about the middle of the area: a point θ exp(jφ) is the direction θ from that
middle, towards φ. That plane stretches every distance, so spots that cover it cover the sky.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np
import shapely
from pydantic import Field

from ...model import Checked, Circular, ComplexArray, Design, InputError, IntArray, Number, Orbit, validated
from ...model.earth.countries import country_named, homeland
from ...model.earth.outlines import Shape, as_directions, as_pairs, earth_in_uv, in_uv, region_in_uv
from ...model.earth.view import View, view_from, view_from_above
from ...model.limits import MAX_BEAMS, MAX_LEVEL_DB, MAX_UNFOLDED_RADIUS_WL
from ...model.pattern import HORN_EFFICIENCY_PERCENT, LEAST_HORN_WL
from .zones import even_beam_dbi

_SIXTH_OF_A_TURN = np.exp(1j * np.pi / 3)
# Of a cell, along each of its axes. The shift that needs the fewest spots is taken.
_SHIFTS = np.arange(4) / 4
# A spot's centre stays inside the limb by this share of the Earth's size.
_INSIDE_THE_LIMB = 1e-3
# A first floor lies this far under an even beam that spreads this many lobes past the spot.
_UNDER_AN_EVEN_BEAM_DB = 3.0
_SPREAD_LOBES = 0.8
_USUAL_CI_DB = {3: 12.0, 4: 15.0, 7: 20.0}  # by the number of colours
# An array that suits the spots: its radius times their width, and its horn against that radius and the farthest spot.
_RADIUS_TIMES_WIDTH_WL_DEG = 39
_HORNS_ALONG_THE_RADIUS = 7
_HORN_TIMES_REACH_WL = 0.25

_Level = Annotated[Number, Field(ge=-MAX_LEVEL_DB, le=MAX_LEVEL_DB)]


class _Asked(Checked):
    width_deg: Annotated[Number, Field(ge=0.01, le=90)]
    colours: Literal[1, 3, 4, 7]
    min_gain_dbi: _Level | None
    min_eirp_dbw: _Level | None
    min_ci_db: _Level | None


def _in_angles(uv: ComplexArray) -> ComplexArray:
    return np.arcsin(np.minimum(np.abs(uv), 1)) * np.exp(1j * np.angle(uv))


def _shape_in_angles(shape: Shape) -> Shape:
    return shapely.transform(shape, lambda pairs: as_pairs(_in_angles(pairs @ [1, 1j])))


def _aimed_at_the_middle(orbit: Orbit, uv_from_above: ComplexArray) -> View:
    middle = shapely.minimum_bounding_circle(shapely.MultiPoint(as_pairs(uv_from_above))).centroid
    aim_deg = view_from_above(orbit).place_deg(complex(*middle.coords[0]) if middle else uv_from_above[0])
    return view_from(orbit.model_copy(update={"aim_deg": tuple(aim_deg.round(3).tolist())}))


def _colours_at(along: IntArray, across: IntArray, colours: int) -> list[int]:
    """Of the cells along + across · exp(j 60°), from 1. Cells of one colour are √colours cells apart."""
    by_count = {1: 0 * along, 3: (along - across) % 3, 4: along % 2 + 2 * (across % 2), 7: (along + 3 * across) % 7}
    return list((by_count[colours] + 1).tolist())


def colours_for(orbit: Orbit, centres_deg: Sequence[tuple[float, float]], colours: int) -> list[int]:
    """For spots that lie about on a hexagonal lattice, of any pitch and bearing. There are at least two."""
    view = _aimed_at_the_middle(orbit, view_from_above(orbit).uv(centres_deg))
    centres = _in_angles(view.uv(centres_deg))
    apart = centres[:, None] - centres + np.diag(np.full(len(centres), np.inf))
    nearest = apart[np.arange(len(centres)), np.abs(apart).argmin(axis=1)]
    axis = np.median(np.abs(nearest)) * np.exp(1j * np.angle(np.exp(6j * np.angle(nearest)).sum()) / 6)
    cells = (centres - centres[np.abs(centres).argmin()]) / (axis or 1)
    across = cells.imag / _SIXTH_OF_A_TURN.imag
    return _colours_at(np.rint(cells.real - across / 2).astype(int), np.rint(across).astype(int), colours)


def _lattice(area: Shape, width: float, colours: int) -> tuple[ComplexArray, list[int]]:
    """(the centres of the cells that meet an area, row by row, their colours). A spot just holds its cell."""
    pitch = np.sqrt(3) / 2 * width
    too_many = InputError(f"The area needs more than {MAX_BEAMS} such spots; make them wider, or the area smaller.")
    if area.area > MAX_BEAMS * pitch**2 * _SIXTH_OF_A_TURN.imag:
        raise too_many
    points = as_directions(area)
    side = int(np.abs(points).max() / pitch / _SIXTH_OF_A_TURN.imag) + 2
    if side > MAX_BEAMS:
        raise InputError("The spots are too narrow for so wide an area; make them wider.")
    across, along = np.mgrid[-side : side + 1, -side : side + 1].reshape(2, -1)
    corners = width / 2 * np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3)
    shapely.prepare(area)
    is_near = shapely.dwithin(area, shapely.points(as_pairs(pitch * (along + across * _SIXTH_OF_A_TURN))), 3 * pitch)
    along, across = along[is_near], across[is_near]
    choices = []
    for shift in (_SHIFTS + _SHIFTS[:, None] * _SIXTH_OF_A_TURN).ravel():
        centres = pitch * (along + across * _SIXTH_OF_A_TURN + shift)
        cells = centres[:, None] + corners
        meets = shapely.intersects(area, shapely.polygons(np.stack([cells.real, cells.imag], axis=-1)))
        choices.append((centres[meets], _colours_at(along[meets], across[meets], colours)))
    fewest = min(choices, key=lambda choice: len(choice[0]))
    if len(fewest[0]) > MAX_BEAMS:
        raise too_many
    return fewest


def _places_deg(view: View, centres: ComplexArray) -> list[list[float]]:
    """One that lies off the Earth is drawn in, which brings it nearer to all that it covers."""
    earth = earth_in_uv(view)
    earth = earth.buffer(-_INSIDE_THE_LIMB * np.sqrt(earth.area))
    points = shapely.points(as_pairs(np.sin(np.abs(centres)) * np.exp(1j * np.angle(centres))))
    nearest = shapely.get_point(shapely.shortest_line(points, earth), 1)
    return list(view.place_deg(shapely.get_coordinates(nearest) @ [1, 1j]).round(4).tolist())


def _area_in_uv(design: Design, countries: Sequence[str], view: View) -> Shape:
    served = [region for beam in design.beams for region in beam.regions if region.is_served]
    shapes = [in_uv(view, homeland(country_named(name))[0].ground) for name in countries]
    area = shapely.union_all(shapes or [region_in_uv(view, region) for region in served])
    if area.is_empty:
        raise InputError("There is nothing in sight to cover; serve a region, or name a country.")
    return area


def _array_for(width_deg: float, reach: float) -> dict[str, Any]:
    """`reach` is the angle from the middle to the farthest edge of a spot."""
    radius_wl = min(float(f"{_RADIUS_TIMES_WIDTH_WL_DEG / width_deg:.2g}"), MAX_UNFOLDED_RADIUS_WL)
    horn_wl = min(radius_wl / _HORNS_ALONG_THE_RADIUS, _HORN_TIMES_REACH_WL / np.sin(min(reach, np.pi / 2)))
    horn = Circular(diameter_wl=float(f"{max(horn_wl, LEAST_HORN_WL):.2g}"), efficiency_percent=HORN_EFFICIENCY_PERCENT)
    array = {"aperture_radius_wl": max(radius_wl, 1), "min_spacing_wl": horn.diameter_wl, "element": horn.model_dump()}
    return array | {"geometry": {"kind": "free"}}


def cover_with_spots(
    design: Design,
    countries: str | Sequence[str] = (),
    *,
    width_deg: float = 0.65,
    colours: int = 4,
    min_gain_dbi: float | None = None,
    min_eirp_dbw: float | None = None,
    min_ci_db: float | None = None,
    fit_array: bool = False,
) -> Design:
    """Replace a design's beams with a hexagonal lattice of spots, all on at once. Raises InputError.

    Each spot spares what the first beam spared. The array is aimed at the middle of the area, unless it has an aim.

    Parameters
    ----------
    design
        It must have an orbit.
    countries
        Those to cover. By default the spots cover every region that the design serves.
    width_deg
        The full width of a spot, as the satellite sees it. Three neighbours just meet.
    colours
        One, three, four or seven. Spots of one colour interfere.
    min_gain_dbi, min_eirp_dbw
        The floors over each spot. With neither, it gets a gain that is likely to be in reach.
    min_ci_db
        The least C/I over each spot. By default it is 12, 15 or 20 dB with three, four or seven colours. With one,
        rivals overlap, so by default there is no limit.
    fit_array
        Also choose a radius and a horn that suit the spots, with free positions, and aim the array at them.

    Returns
    -------
    Design

    Examples
    --------
    >>> spots = crisa.cover_with_spots(crisa.preset("italy"), "Spain", width_deg=0.5, fit_array=True)
    >>> sorted({beam.colour for beam in spots.beams}), spots.aperture_radius_wl
    ([1, 2, 3, 4], 78.0)
    """
    levels = {"min_gain_dbi": min_gain_dbi, "min_eirp_dbw": min_eirp_dbw, "min_ci_db": min_ci_db}
    asked = validated(_Asked, levels | {"width_deg": width_deg, "colours": colours})
    if design.orbit is None:
        raise InputError.of("orbit", "is missing, and spots on the Earth need it; add it.")
    countries = [countries] if isinstance(countries, str) else countries
    from_above = _area_in_uv(design, countries, view_from_above(design.orbit))
    view = _aimed_at_the_middle(design.orbit, as_directions(from_above))
    width = np.radians(asked.width_deg)
    centres, each_colour = _lattice(_shape_in_angles(_area_in_uv(design, countries, view)), width, asked.colours)

    changes = _array_for(asked.width_deg, np.abs(centres).max() + width / 2) if fit_array else {}
    if fit_array or not design.orbit.aim_deg:
        changes["orbit"] = view.orbit.model_dump(exclude_defaults=True)
    if min_gain_dbi is None and min_eirp_dbw is None:
        radius_wl = changes.get("aperture_radius_wl", design.aperture_radius_wl)
        even_dbi = even_beam_dbi(shapely.Point(0, 0).buffer(np.sin(width / 2)), radius_wl, _SPREAD_LOBES)
        levels["min_gain_dbi"] = float(np.floor(even_dbi - _UNDER_AN_EVEN_BEAM_DB))
    if min_ci_db is None:
        levels["min_ci_db"] = _USUAL_CI_DB.get(asked.colours)
    spared = [each.model_dump(exclude_defaults=True) for each in design.beams[0].regions if not each.is_served]
    beams = []
    for number, (centre_deg, colour) in enumerate(zip(_places_deg(view, centres), each_colour, strict=True), start=1):
        spot = {"name": f"Spot {number}", "spot": {"centre_deg": centre_deg, "width_deg": asked.width_deg}}
        beams.append({"name": spot["name"], "colour": colour, "regions": [spot | levels, *spared]})
    return design.replace(**changes, beams=beams)
