"""The pattern over the uv plane, flat or as a surface."""

import numpy as np
import plotly.graph_objects as go

from ..services import BeamMask, BeamReport, Design, Layout, Side, as_radiated, mask_of, sine, uv_pattern
from .pattern import Scale
from .theme import (
    BAR_MARGIN_PX,
    LEGEND_MARGIN_PX,
    LEVEL_SCALE,
    LOWER,
    UPPER,
    colour_bar,
    compact,
    equal_axes,
    figure,
    line,
)


def _contours(mask: BeamMask) -> list[go.Scatter]:
    traces = []
    sides: list[tuple[str, Side, str]] = [("Mask", "upper_db", UPPER), ("Coverage", "lower_db", LOWER)]
    for name, side, colour in sides:
        # NaN parts one line from the next.
        edges = np.concatenate([np.empty(0), *(np.append(each, np.nan) for each in mask.outlines(side))])
        traces += [
            line(edges.real, edges.imag, name, "white", 2.6, hoverinfo="skip", showlegend=False),
            line(edges.real, edges.imag, name, colour, 1.4, hoverinfo="skip", dash="dot"),
        ]
    return traces


def uv_figure(design: Design, beam: int, layout: Layout, report: BeamReport, scale: Scale) -> go.Figure:
    view = scale.view
    mask = mask_of(design, beam)
    extent = 1.0
    if mask.radial and not view.disc:
        extent = max(float(sine(max(map(abs, view.theta_deg)))), 1e-3)
    points = int(np.clip(12 * layout.radius_wl * extent, 101 if view.surface else 161, 161 if view.surface else 401))
    element = design.element_for(beam)
    axis, level_db = uv_pattern(as_radiated(design, layout), element, beam=beam, points=points, extent=extent)
    level = np.maximum(scale.place(level_db, report), scale.floor)
    top = max(float(np.nanmax(level)), scale.top)
    data = {"x": compact(axis), "y": compact(axis), "z": compact(level), "colorscale": LEVEL_SCALE}
    data |= {"colorbar": colour_bar(scale.title), "hovertemplate": "u %{x:.3f}, v %{y:.3f}: %{z:.1f}<extra></extra>"}
    if view.surface:
        scene = {"xaxis_title": "u", "yaxis_title": "v", "zaxis_title": scale.title, "aspectmode": "cube"}
        scene_view = scene | {"camera_eye": {"x": 1.7, "y": 1.7, "z": 1.1}}
        surface = go.Surface(**data, cmin=scale.floor, cmax=top, showscale=False)
        return figure([surface], "", "", scene=scene_view, margin=dict.fromkeys("lrtb", 0), uirevision="surface")
    heatmap = go.Heatmap(**data, zmin=scale.floor, zmax=top, zsmooth="best", hoverongaps=False)
    axes = equal_axes(extent) | {"uirevision": f"{view.framing} {extent}"}
    axes["margin"] = {"t": LEGEND_MARGIN_PX, "b": 45, "r": BAR_MARGIN_PX + 16}
    return figure([heatmap, *_contours(mask)], "u = sin θ cos φ", "v = sin θ sin φ", **axes)
