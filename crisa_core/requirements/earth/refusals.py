"""Regions that no array could satisfy. Each is refused by its name."""

from itertools import product
from typing import cast

import numpy as np
import shapely

from ...model import Amplifier, Design, InputError, Region, place_in_words, power_db
from ...model.earth.outlines import charted, crossings_of, in_steps
from ...model.earth.view import View
from .footprint import Footprint, Limit, footprint_of
from .zones import Patch

_ROUNDING_DB = 1e-9


def refuse_unseen_aim(view: View) -> None:
    """Raises InputError."""
    aim_deg = view.orbit.aim_deg
    if aim_deg and not view.is_above_horizon(aim_deg):
        complaint = f"is {place_in_words(*aim_deg)}, which the satellite cannot see; move the aim or the satellite."
        raise InputError.of("orbit.aim_deg", complaint)


def _refuse_misplaced(view: View, region: Region, field: str, title: str) -> None:
    crossings_of(region)
    ground = charted(region.polygons, region.holes)
    if region.polygons and ground.is_empty:
        raise InputError.of(field, f"({title}) has no area; give it an outline whose points are not all in line.")
    if not region.is_served:
        return
    # The outline's own points come first, since the user knows those.
    places_deg = np.vstack(
        [
            *([region.spot.centre_deg] if region.spot else []),
            *region.places,
            *region.polygons,
            shapely.get_coordinates(in_steps(view, ground)),
        ]
    )
    tests = {
        "which the satellite cannot see; cut that part off, or move the satellite": view.is_above_horizon,
        "which lies behind the array; cut that part off, or move the aim": view.is_in_front,
    }
    for complaint, test in tests.items():
        if len(hidden_deg := places_deg[~test(places_deg)]):
            raise InputError.of(field, f"({title}) reaches {place_in_words(*hidden_deg[0])}, {complaint}.")


def _refuse_too_high(limit: Limit, amplifier: Amplifier, most_elements: int, field: str) -> None:
    """Even with all its power spread evenly over a solid angle Ω, a beam has a directivity of only 4π / Ω."""
    assert isinstance(limit.zone, Patch)
    if not limit.zone.solid_angle_sr:
        return
    most = float(power_db(4 * np.pi / limit.zone.solid_angle_sr)) + limit.offset_db(amplifier, most_elements)
    if limit.level > most:
        filled = f", even with the {most_elements} elements that could fit" if limit.unit == "dBW" else ""
        raise InputError.of(
            field,
            f"({limit.title}) asks for {limit.level:g} {limit.unit}, but no antenna can spread more than "
            f"{most:.1f} {limit.unit} over its solid angle{filled}; lower the floor, or shrink the region.",
        )


def _clashes(floor: Limit, other: Limit) -> bool:
    """Whether the two could not hold in one direction."""
    if other.bound == "isolation":
        return other.level > 0
    return other.unit == floor.unit and other.level < floor.level - _ROUNDING_DB


def _refuse_overlaps(footprint: Footprint, field: str) -> None:
    others = footprint.limits_of("ceiling") + footprint.limits_of("isolation")
    for floor, other in product(footprint.limits_of("floor"), others):
        if other.region is None or floor.region is None or not _clashes(floor, other):
            continue
        if footprint.shapes[floor.region].intersects(footprint.shapes[other.region]):
            gap = "beyond_deg" if footprint.beam.regions[other.region].beyond_deg else "gap_deg"
            grown = ", once both are grown by the pointing error" if footprint.pointing_deg else ""
            raise InputError.of(
                f"{field}[{other.region}]",
                f"({other.title}) must lie under the floor of {floor.title}, but touches it{grown}; "
                f"leave room between them with {gap}.",
            )


def refuse_impossible_regions(design: Design, beam: int, most_elements: int) -> None:
    """Raises InputError. `beam` counts from 0."""
    if (footprint := footprint_of(design, beam)) is None:
        return
    field = f"beams[{beam}].regions"
    refuse_unseen_aim(footprint.view)
    for index, region in enumerate(footprint.beam.regions):
        title = region.title(index)
        if region.gap_deg and footprint.share_in_the_gap(index) == 1:
            complaint = f"lies wholly within {region.gap_deg:g}° of the served regions, so none of it is left"
            raise InputError.of(f"{field}[{index}]", f"({title}) {complaint}; reduce gap_deg.")
        _refuse_misplaced(footprint.view, region, f"{field}[{index}]", title)
    for limit in footprint.limits_of("floor"):
        _refuse_too_high(limit, footprint.amplifier, most_elements, f"{field}[{limit.region}]")
    _refuse_overlaps(footprint, field)


def refuse_shared_service(design: Design) -> None:
    """Raises InputError. Where two beams of one colour both serve, their two ratios cannot both be over 0 dB."""
    asked = [
        (index, limit)
        for index in design.shared_beams
        if (footprint := footprint_of(design, index))
        for limit in footprint.ci_limits
    ]
    shapes = [cast("Patch", limit.zone).shape for _, limit in asked]
    for first, second in shapely.STRtree(shapes).query(shapes, "intersects").T if shapes else ():
        (beam, own), (rival, other) = asked[first], asked[second]
        if beam < rival and design.beams[beam].colour == design.beams[rival].colour and own.level + other.level > 0:
            raise InputError.of(
                f"beams[{rival}].colour",
                f"is that of beam {beam + 1}, but {other.title} touches {own.title}, and no place can have its C/I "
                "from both; give them different colours, or move them apart.",
            )
