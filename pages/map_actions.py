"""The quick requests of the map: the countries, the outlines of new regions, and a layout's footprint."""

import base64
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, Field

from .jobs.cache import key_of, store
from .jobs.designs import sent_design
from .jobs.messages import Fields
from .jobs.results import judged
from .services import (
    MOST_PICKED_POINTS,
    Area,
    Case,
    Drawing,
    GroundPattern,
    Number,
    Orbit,
    Outline,
    PayloadMap,
    Place,
    RealArray,
    country_named,
    cover_with_spots,
    first_floor_dbi,
    first_gap_deg,
    homeland,
    left_out_in_words,
    middle_longitude_deg,
    outlines_to_draw,
    polygons_of,
    read_drawing,
    region_fields,
    regions_of,
    spot,
    untangled,
    unwrapped,
    validated,
    worst_rows,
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


class _Drawn(_Setting):
    points: Outline


def _orbit_for(drawing: Drawing, setting: _Setting) -> Orbit:
    moved = {"longitude_deg": middle_longitude_deg(drawing)} if setting.moves_slot else {}
    return setting.orbit.model_copy(update=moved)


def _answer(regions: Sequence[Fields], remarks: list[str], orbit: Orbit, setting: _Setting) -> Fields:
    return {
        "regions": regions,
        "gain_dbi": first_floor_dbi(regions, orbit, setting.aperture_radius_wl),
        "longitude_deg": orbit.longitude_deg,
        "note": " ".join(remarks),
    }


def _picked(area: Area, setting: _Setting, remarks: list[str]) -> Fields:
    orbit = _orbit_for(Drawing(area.name, polygons_of(area.ground)), setting)
    fields, of_outline = region_fields(area, MOST_PICKED_POINTS, orbit if setting.is_served else None)
    return _answer([fields], remarks + of_outline, orbit, setting)


def _drawn(drawing: Drawing, setting: _Setting) -> Fields:
    orbit = _orbit_for(drawing, setting)
    regions, remarks = regions_of(drawing, orbit if setting.is_served else None)
    return _answer(regions, remarks, orbit, setting)


def _country(body: Fields) -> Fields:
    setting = validated(_Setting, body)
    area, far_parts = homeland(country_named(str(body.get("name"))), setting.place_deg)
    left_out = [f"{area.name}: {left_out_in_words(far_parts)}", "Click a territory to add it."] if far_parts else []
    return _picked(area, setting, left_out)


def _spot(body: Fields) -> Fields:
    setting = validated(_Spot, body)
    return _picked(spot(setting.orbit, setting.place_deg, setting.width_deg), setting, [])


def _outline(body: Fields) -> Fields:
    setting = validated(_Drawn, body)
    return _drawn(untangled(Drawing("", [unwrapped(setting.points)]), units_of(body).crossing), setting)


def _read_region(body: Fields) -> Fields:
    setting = validated(_Setting, body)
    return _drawn(read_drawing(content_of(body), units_of(body), setting.orbit), setting)


def _first_gap(body: Fields) -> Fields:
    """For the last region of the design's one beam, which is isolated."""
    design = sent_design(body.get("design"))
    footprint = Case.of(design, 0).footprint
    regions = design.beams[0].regions
    if footprint is None or regions[-1].isolation_db is None:
        return {}
    gap_deg, is_tight = first_gap_deg(footprint, len(regions) - 1, design.aperture_radius_wl, regions[-1].isolation_db)
    tight = "It lies so close that its gap is narrow for this aperture, which may have to grow."
    return {"gap_deg": gap_deg, "note": tight if is_tight else ""}


class _Cover(BaseModel):
    """The levels are checked by the core."""

    width_deg: Any = 0.65
    colours: int = 4
    min_gain_dbi: Any = None
    min_eirp_dbw: Any = None
    min_ci_db: Any = None
    fit_array: bool = False


def _cover(body: Fields) -> Fields:
    return {"design": cover_with_spots(sent_design(body.get("design")), **dict(validated(_Cover, body))).to_dict()}


def _contours(pattern: GroundPattern) -> list[Fields]:
    found: list[Fields] = []
    for level, lines_deg in pattern.contours(pattern.usual_levels):
        stride = _SIDELOBE_STRIDE if level < pattern.peak - _SIDELOBE_DB else 1
        lines = [np.vstack([line[:-1:stride], line[-1]]).round(_DECIMALS).tolist() for line in lines_deg]
        found.append({"level": level, "lines": lines})
    return found


def _grid(u: RealArray, v: RealArray, level: RealArray) -> Fields:
    """For the readout under the pointer."""
    hundredths = np.rint(100 * level.clip(-300, 300)).astype("<i2")
    ends = {"u": u[[0, -1]].tolist(), "v": v[[0, -1]].tolist()}
    return ends | {"sides": [len(u), len(v)], "hundredths": base64.b64encode(hundredths.tobytes()).decode()}


def _drawn_overview(body: Fields) -> Fields:
    shown = judged(body)
    overview = PayloadMap(shown.design, shown.layout, as_eirp=bool(body.get("as_eirp")))
    return {
        quantity: {
            "quantity": name,
            "unit": unit,
            "bands": [
                {"level": level, "fill": fill, "rings": [ring.round(_DECIMALS).tolist() for ring in rings_deg]}
                for level, fill, rings_deg in overview.bands(quantity)
            ],
            "worst": [asdict(row) for row in worst_rows(shown.design, shown.report.compliance, quantity)],
            "grid": _grid(overview.u, overview.v, overview.levels[quantity]),
        }
        for quantity, (name, unit) in overview.names.items()
    }


def _drawn_footprint(body: Fields) -> Fields:
    shown = judged(body)
    beam = beam_of(shown.design, body.get("beam"))
    pattern = GroundPattern(shown.design, shown.layout, beam, as_eirp=bool(body.get("as_eirp")))
    footprint = Case.of(shown.design, beam).footprint
    return {
        "quantity": pattern.quantity,
        "unit": pattern.unit,
        "peak": pattern.peak,
        "contours": _contours(pattern),
        "borders": [line.round(_DECIMALS).tolist() for line in footprint.gap_borders_deg()] if footprint else [],
        "grid": _grid(pattern.u, pattern.v, pattern.level),
    }


MAP_ACTIONS: dict[str, Callable[[Fields], Fields]] = {
    "countries": lambda _: {"countries": store.remember(key_of("countries"), outlines_to_draw)},
    "country": _country,
    "spot": _spot,
    "outline": _outline,
    "read-region": _read_region,
    "first-gap": _first_gap,
    "cover": _cover,
    "footprint": lambda body: store.remember(key_of("footprint", body), partial(_drawn_footprint, body)),
    "overview": lambda body: store.remember(key_of("overview", body), partial(_drawn_overview, body)),
}
