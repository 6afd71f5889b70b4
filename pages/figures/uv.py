"""The pattern over the uv plane, flat or as a surface."""

import numpy as np
import plotly.graph_objects as go

from ..services import BeamReport, Bound, ComplexArray, Design, Layout, cone, sine, uv_pattern
from .pattern import Scale
from .theme import LEVEL_SCALE, LOWER, UPPER, colour_bar, compact, equal_axes, figure, line

_MOST_CONTOURS = 6


def _edges_deg(points: Bound) -> list[float]:
    """Where a bound steps or ends."""
    angles = [angle for angle, _ in points]
    steps = {angle for angle in angles if angles.count(angle) > 1}
    return [angle for angle in sorted(steps | {angles[0], angles[-1]}) if 0 < abs(angle) < 90][:_MOST_CONTOURS]


def _outline(design: Design, beam: int, bound: str) -> ComplexArray:
    """The edges of one bound in the uv plane, as complex points with NaN between the lines."""
    mask = design.beams[beam]
    gap = [np.nan]
    edges_deg = np.array(_edges_deg(getattr(mask, bound)))
    if not design.is_two_sided(beam):
        cones = [(mask.axis_deg, edges_deg)] + [
            (each[:2], np.array(each[2:3])) for each in mask.notches if bound == "upper_db"
        ]
        circles = np.vstack([u + 1j * v for u, v in (cone(*each, 90) for each in cones)])
        return np.column_stack([circles, circles[:, 0], gap * len(circles)]).ravel()
    across_deg = np.array(_edges_deg(getattr(mask.mask_y, bound)) if mask.mask_y else [])
    chords = [
        turn * np.exp(np.outer(np.radians(90 - angles), [1j, -1j]))
        for turn, angles in ((1, edges_deg), (1j, across_deg))
    ]
    return np.column_stack([np.vstack(chords), gap * sum(map(len, chords))]).ravel()


def _contours(design: Design, beam: int) -> list[go.Scatter]:
    traces = []
    for name, bound, colour in ("Mask", "upper_db", UPPER), ("Coverage", "lower_db", LOWER):
        edges = _outline(design, beam, bound)
        traces += [
            line(edges.real, edges.imag, name, "white", 2.6, hoverinfo="skip", showlegend=False),
            line(edges.real, edges.imag, name, colour, 1.4, hoverinfo="skip", dash="dot"),
        ]
    return traces


def uv_figure(design: Design, beam: int, layout: Layout, report: BeamReport, scale: Scale) -> go.Figure:
    view = scale.view
    extent = (
        max(float(sine(max(map(abs, view.theta_deg)))), 1e-3) if design.beams[beam].is_round and not view.disc else 1.0
    )
    points = int(np.clip(12 * layout.radius_wl * extent, 101 if view.surface else 161, 161 if view.surface else 401))
    axis, level_db = uv_pattern(layout, design.element, beam=beam, points=points, extent=extent)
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
    return figure([heatmap, *_contours(design, beam)], "u = sin θ cos φ", "v = sin θ sin φ", **axes)
