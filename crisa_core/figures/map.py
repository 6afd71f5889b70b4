"""Gain, EIRP or C/I over the Earth, in longitude and latitude."""

from collections.abc import Iterable

import numpy as np
import plotly.graph_objects as go
import scipy  # its submodules load on first use, which keeps start-up short
import shapely

from ..io.earth.contours import GroundLevel
from ..io.earth.payload_map import BEAM_COLOURS, PayloadMap
from ..model import Design, InputError, Layout, RealArray
from ..model.earth.countries import CREDIT, countries
from ..model.earth.outlines import as_directions, polygons_of, region_in_uv
from ..model.earth.view import View, view_from
from .theme import ARRAY, LEVEL_SCALE, LOWER, MUTED, UPPER, as_text, colour_bar, compact, figure, line

_SIDE = 160
# The map reaches past the regions by this share of their size, and by at least so many degrees.
_ROOM = 0.3
_LEAST_ROOM_DEG = 4
# Of one beam: how far under the peak its contours go, and their step.
_DEPTH_DB = 24
_STEP_DB = 2


def _near(place_deg: RealArray, longitude_deg: float) -> RealArray:
    """With longitudes that are within half a turn of this one."""
    return place_deg - [360, 0] * np.rint((place_deg - longitude_deg) / 360)


def _joined(lines: Iterable[RealArray]) -> tuple[RealArray, RealArray]:
    """(x, y), with NaN parting one line from the next."""
    x, y = np.vstack([np.empty((0, 2)), *(np.vstack([each, [np.nan] * 2]) for each in lines)]).T
    return x, y


def _region_traces(design: Design, beams: list[int], view: View) -> list[go.Scatter]:
    traces = []
    owners = {region: design.beams[beam] for beam in beams for region in design.beams[beam].regions}
    for region, beam in owners.items():
        shape = region_in_uv(view, region)
        if shape.is_empty:
            continue
        parts = [shape] if region.places else shapely.get_rings(polygons_of(shape))
        lines = [_near(view.place_deg(as_directions(part)), view.orbit.longitude_deg) for part in parts]
        served = BEAM_COLOURS[(beam.colour - 1) % len(BEAM_COLOURS)] if beam.colour else LOWER
        look = {"mode": "markers" if region.places else "lines", "hoverinfo": "name"}
        traces.append(line(*_joined(lines), as_text(region.name), served if region.is_served else UPPER, 2, **look))
    return traces


def _land(low_deg: RealArray, high_deg: RealArray) -> go.Scatter:
    rings = shapely.get_rings([part for country in countries() for part in polygons_of(country.ground)])
    lines = []
    for turn in [0, 0], [360, 0], [-360, 0]:
        seen = shapely.get_parts(shapely.clip_by_rect(rings, *(low_deg + turn), *(high_deg + turn)))
        lines += [shapely.get_coordinates(each) - turn for each in seen]
    return line(*_joined(lines), "Borders", ARRAY, 0.6, hoverinfo="skip")


def _of_all_beams(design: Design, layout: Layout, quantity: str, place_deg: RealArray) -> tuple[RealArray, str]:
    """(levels over what is served, their title)."""
    overview = PayloadMap(design, layout, as_eirp=quantity == "eirp")
    levels = overview.levels["ci" if quantity == "ci" else "gain"]
    name, unit = overview.names["ci" if quantity == "ci" else "gain"]
    grid = scipy.interpolate.RegularGridInterpolator(
        (overview.v, overview.u), np.where(overview.is_served, levels, np.nan), bounds_error=False
    )
    uv = overview.view.uv(place_deg)
    return np.where(overview.view.is_above_horizon(place_deg), grid((uv.imag, uv.real)), np.nan), f"{name} ({unit})"


def map_figure(design: Design, layout: Layout, beam: int | None, quantity: str | None) -> go.Figure:
    """Without a beam, those that are on at once are shown together. Raises InputError."""
    is_overview = beam is None and bool(design.shared_beams)
    quantity = quantity or ("ci" if is_overview else "eirp" if design.has_eirp else "gain")
    choices = ["gain", *["eirp"] * bool(design.amplifier.power_w), *["ci"] * is_overview]
    if quantity not in choices:
        raise InputError.of("quantity", f"is {quantity!r:.20}, but this map has only {', '.join(choices)}; choose one.")
    if design.orbit is None:
        raise InputError.of("orbit", "is missing, and a map needs it; use a design with regions.")
    view = view_from(design.orbit)
    beams = design.shared_beams if is_overview else [beam or 0]
    regions = _region_traces(design, beams, view)
    limb_deg = _near(view.place_deg(view.limb()), design.orbit.longitude_deg).T
    drawn_deg = np.hstack([np.array([each.x, each.y]) for each in regions] or [limb_deg])
    low_deg, high_deg = np.nanmin(drawn_deg, axis=1), np.nanmax(drawn_deg, axis=1)
    room_deg = max(_ROOM * (high_deg - low_deg).max(), _LEAST_ROOM_DEG)
    low_deg, high_deg = np.maximum(low_deg - room_deg, [-np.inf, -90]), np.minimum(high_deg + room_deg, [np.inf, 90])
    longitude_deg, latitude_deg = np.linspace(low_deg, high_deg, _SIDE).T
    place_deg = np.stack(np.meshgrid(longitude_deg, latitude_deg), axis=-1)

    steps: dict[str, object] = {"showlabels": True, "labelfont": {"color": "black"}}
    if is_overview:
        levels, title = _of_all_beams(design, layout, quantity, place_deg)
    else:
        ground = GroundLevel(design, layout, beam or 0, as_eirp=quantity == "eirp")
        levels, title = ground.at_places(place_deg), f"{ground.quantity} ({ground.unit})"
        top = np.floor(np.nanmax(levels))
        steps |= {"start": top - _DEPTH_DB, "end": top, "size": _STEP_DB}
    contours = go.Contour(
        x=compact(longitude_deg),
        y=compact(latitude_deg),
        z=compact(levels),
        contours=steps,
        colorscale=LEVEL_SCALE,
        colorbar=colour_bar(title),
        opacity=0.6,
        line={"width": 0.5, "color": MUTED},
        hoverongaps=False,
        hovertemplate="%{x:.2f}°, %{y:.2f}°: %{z:.2f}<extra></extra>",
    )
    # The lowest floor has a bold contour of its own.
    name = {"gain": "min_gain_dbi", "eirp": "min_eirp_dbw", "ci": "min_ci_db"}[quantity]
    floors = [region.levels[name] for each in beams for region in design.beams[each].regions if name in region.levels]
    bold = {"colorscale": [ARRAY, ARRAY], "line_width": 2, "showscale": False, "hoverinfo": "skip", "name": "Required"}
    required = [
        go.Contour(x=contours.x, y=contours.y, z=contours.z, **bold).update(
            contours={"start": level, "end": level, "coloring": "lines", "showlabels": True}
        )
        for level in sorted(floors)[:1]
    ]
    stretch = 1 / max(np.cos(np.radians(latitude_deg.mean())), 0.3)
    return figure(
        [contours, *required, _land(low_deg, high_deg), *regions],
        f"Longitude (°). {CREDIT}.",
        "Latitude (°)",
        showlegend=False,
        xaxis={"range": longitude_deg[[0, -1]], "constrain": "domain", "constraintoward": "right"},
        yaxis={"range": latitude_deg[[0, -1]], "constrain": "domain", "scaleanchor": "x", "scaleratio": stretch},
    )
