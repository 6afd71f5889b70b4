"""The quick requests of the map: the countries, the outlines of new regions, and a layout's footprint."""

import base64
from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from .jobs.cache import key_of, store
from .jobs.messages import Fields
from .jobs.results import judged
from .services import (
    MOST_FILE_POINTS,
    MOST_PICKED_POINTS,
    Area,
    Case,
    GroundPattern,
    Number,
    Orbit,
    Place,
    country_named,
    drafted,
    enclosed,
    homeland,
    left_out_in_words,
    middle_longitude_deg,
    outlines_to_draw,
    places_deg,
    read_area,
    spot,
    validated,
)
from .uploads import content_of, units_of
from .view import beam_of

# A contour's points are sent in degrees with so many decimals, and only every so many of a sidelobe's.
_DECIMALS = 3
_SIDELOBE_STRIDE = 2
_SIDELOBE_DB = 10


class _Setting(BaseModel):
    """What a new region must suit."""

    orbit: Orbit
    aperture_radius_wl: Annotated[Number, Field(ge=0.1)]
    is_served: bool
    moves_slot: bool = False  # the user has not placed the satellite, so it goes to the region's longitude
    place_deg: Place | None = None  # where the user clicked


class _Spot(_Setting):
    place_deg: Place
    width_deg: Annotated[Number, Field(ge=0.01, le=150)]


def _new_region(area: Area, setting: _Setting, most_points: int, remark: str = "") -> Fields:
    orbit = setting.orbit
    if setting.moves_slot:
        orbit = orbit.model_copy(update={"longitude_deg": middle_longitude_deg(area.ground)})
    draft = drafted(area, orbit, setting.aperture_radius_wl, most_points, is_served=setting.is_served)
    return {
        "region": draft.fields,
        "gain_dbi": draft.gain_dbi,
        "longitude_deg": orbit.longitude_deg,
        "note": f"{remark} {draft.remark}".strip(),
    }


def _country(body: Fields) -> Fields:
    setting = validated(_Setting, body)
    area, far_parts = homeland(country_named(str(body.get("name"))), setting.place_deg)
    return _new_region(area, setting, MOST_PICKED_POINTS, left_out_in_words(far_parts))


def _spot(body: Fields) -> Fields:
    setting = validated(_Spot, body)
    return _new_region(spot(setting.orbit, setting.place_deg, setting.width_deg), setting, MOST_PICKED_POINTS)


def _outline(body: Fields) -> Fields:
    ground = enclosed(places_deg(body.get("points"), "The outline"), [], "The outline")
    return _new_region(Area("", ground), validated(_Setting, body), MOST_FILE_POINTS)


def _read_region(body: Fields) -> Fields:
    return _new_region(read_area(content_of(body), units_of(body)), validated(_Setting, body), MOST_FILE_POINTS)


def _contours(pattern: GroundPattern) -> list[Fields]:
    found: list[Fields] = []
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        stride = _SIDELOBE_STRIDE if level < pattern.peak - _SIDELOBE_DB else 1
        lines = [np.vstack([line[:-1:stride], line[-1]]).round(_DECIMALS).tolist() for line in lines_deg]
        found.append({"level": level, "lines": lines})
    return found


def _drawn_footprint(body: Fields) -> Fields:
    shown = judged(body)
    beam = beam_of(shown.design, body.get("beam"))
    pattern = GroundPattern(shown.design, shown.layout, beam, as_eirp=bool(body.get("as_eirp")))
    footprint = Case.of(shown.design, beam).footprint
    hundredths = np.rint(100 * pattern.level.clip(-300, 300)).astype("<i2")
    return {
        "quantity": pattern.quantity,
        "unit": pattern.unit,
        "peak": pattern.peak,
        "contours": _contours(pattern),
        "borders": [line.round(_DECIMALS).tolist() for line in footprint.far_borders_deg()] if footprint else [],
        "grid": {
            "u": pattern.u[[0, -1]].tolist(),
            "v": pattern.v[[0, -1]].tolist(),
            "side": len(pattern.u),
            "hundredths": base64.b64encode(hundredths.tobytes()).decode(),
        },
    }


def _footprint(body: Fields) -> Fields:
    """The contours of one beam, and its levels on a grid in uv, for the readout under the pointer."""
    return store.remember(key_of("footprint", body), partial(_drawn_footprint, body))


MAP_ACTIONS: dict[str, Callable[[Fields], Fields]] = {
    "countries": lambda _: {"countries": store.remember(key_of("countries"), outlines_to_draw)},
    "country": _country,
    "spot": _spot,
    "outline": _outline,
    "read-region": _read_region,
    "footprint": _footprint,
}
