"""The patterns of several designs, each with its own mask, on one pair of axes."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from crisa_core.figures.pattern import Scale, level_range, plot_angles
from crisa_core.figures.theme import SERIES, as_text, figure, line
from crisa_core.figures.view import View

from ..jobs.results import Shown
from ..services import Case, GroundPattern, Pattern, RealArray, as_radiated, sampler
from .columns import LETTERS


def overlay_figure(alternatives: Sequence[Shown], view: View) -> go.Figure:
    """Each one's first beam, unscanned. One that has no mask is left out."""
    # They share one axis, and bounds in dBi can be drawn on no other.
    if any(shown.design.beams[0].level_unit == "dbi" for shown in alternatives):
        view = view.model_copy(update={"unit": "dbi"})
    traces = []
    ranges = []
    for shown, letter, colour in zip(alternatives, LETTERS, SERIES, strict=False):
        design = shown.design
        mask = shown.design.beams[0]
        if not mask.has_mask:
            continue
        report = shown.report.beams[0]
        scale = Scale.of(view.model_copy(update={"top_db": mask.top_db()}), report)
        radiating = as_radiated(design, shown.layout)
        pattern = Pattern(radiating, design.element_for(0))
        case = Case.of(design, 0)
        theta_deg = plot_angles(case.mask.profile(), design.element, pattern.radius_wl, view)
        level = scale.place(sampler(case, radiating, 0, pattern)(theta_deg).high_db, report)
        traces.append(line(theta_deg, level, f"{letter}: {as_text(design.name)}", colour, 1.8, legendgroup=letter))
        for angles, levels in (np.array(points).T for points in (mask.upper_db, mask.lower_db)):
            quiet = {"dash": "dot", "legendgroup": letter, "showlegend": False, "hoverinfo": "skip"}
            traces.append(line(angles, levels + scale.shift_db, f"Mask of {letter}", colour, 1.2, **quiet))
        ranges.append(level_range(mask, scale))
    axes = {"xaxis_range": list(view.theta_deg), "yaxis_range": [np.min(ranges), np.max(ranges)]}
    return figure(traces, "θ from boresight (°)", scale.title, **axes, showlegend=True, legend_traceorder="normal")


def _joined(lines_deg: list[RealArray], middle_deg: float) -> RealArray:
    """(longitudes, latitudes) of several lines, with a gap after each. Longitudes run on across the date line."""
    points = np.vstack([np.vstack([each, [np.nan, np.nan]]) for each in lines_deg] or [np.full((1, 2), np.nan)])
    return np.array([middle_deg + (points[:, 0] - middle_deg + 180) % 360 - 180, points[:, 1]])


def footprints_figure(alternatives: Sequence[Shown]) -> go.Figure:
    """Each one's first beam: its served regions, and the contour of its least gain in them."""
    traces = []
    for shown, letter, colour in zip(alternatives, LETTERS, SERIES, strict=False):
        pattern = GroundPattern(shown.design, shown.layout, 0, as_eirp=False)
        middle_deg = pattern.view.orbit.longitude_deg
        gain_dbi = shown.report.beams[0].min_gain_dbi or 0.0
        lines_deg = [each for contour in pattern.contours([gain_dbi]) for each in contour.lines_deg]
        name = f"{letter}: {as_text(shown.design.name)}, {gain_dbi:.1f} dBi"
        east_deg, north_deg = _joined(lines_deg, middle_deg)
        traces.append(line(east_deg, north_deg, name, colour, 1.8, legendgroup=letter))
        served = [region for region in shown.design.beams[0].regions if region.is_served]
        quiet = {"legendgroup": letter, "showlegend": False, "hoverinfo": "skip"}
        if outlines := [np.array([*each, each[0]]) for region in served for each in region.polygons]:
            east_deg, north_deg = _joined(outlines, middle_deg)
            traces.append(line(east_deg, north_deg, f"Regions of {letter}", colour, 1.2, dash="dot", **quiet))
        if places := [np.array([each]) for region in served for each in region.places]:
            east_deg, north_deg = _joined(places, middle_deg)
            traces.append(line(east_deg, north_deg, f"Places of {letter}", colour, **quiet).update(mode="markers"))
    return figure(traces, "Longitude (° E)", "Latitude (° N)", yaxis_scaleanchor="x", showlegend=True)
