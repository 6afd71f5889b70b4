"""The pattern over the uv plane, flat or as a surface."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..analysis.patterns import as_operated, operating_point, uv_pattern
from ..analysis.profile import ScannedBeam
from ..model import BeamReport, ComplexArray, Compliance, Design, Layout, sine
from ..requirements.cases import Case
from ..requirements.masks.protocol import Side
from ..requirements.operating import OperatingPoint, shift_of
from .pattern import Scale
from .theme import (
    ARRAY,
    BAR_MARGIN_PX,
    FAULT,
    LEGEND_MARGIN_PX,
    LEVEL_SCALE,
    LOWER,
    UPPER,
    as_text,
    colour_bar,
    compact,
    equal_axes,
    figure,
    line,
)


def _outline(edges: ComplexArray, name: str, colour: str) -> list[go.Scatter]:
    return [
        line(edges.real, edges.imag, name, "white", 2.6, hoverinfo="skip", showlegend=False),
        line(edges.real, edges.imag, name, colour, 1.4, hoverinfo="skip", dash="dot"),
    ]


def _contours(case: Case, point: OperatingPoint) -> list[go.Scatter]:
    traces = []
    sides: list[tuple[str, Side, str]] = [("Mask", "upper_db", UPPER), ("Coverage", "lower_db", LOWER)]
    for name, side, colour in sides:
        outlines = [case.towards(each, point.shift) for each in case.mask.outlines(side)]
        # NaN parts one line from the next.
        edges = np.concatenate([np.empty(0), *(np.append(each, np.nan) for each in outlines)])
        traces += _outline(np.where(np.abs(edges) > 1 + 1e-9, np.nan, edges), name, colour)
    if case.beam.field_of_view_deg:
        # The legend has room for only two names, and the mask has the colours of the pattern plot.
        traces = [each.update(showlegend=False) for each in traces]
        traces += _outline(case.view_radius * np.exp(2j * np.pi * np.linspace(0, 1, 181)), "Field of view", ARRAY)
    return traces


def _worst_lobes(compliance: Sequence[Compliance], beam: int, point: OperatingPoint) -> list[go.Scatter]:
    rows = [
        row
        for row in compliance
        if row.beam == beam + 1
        and row.towards_deg
        and row.steering_deg
        and np.allclose(operating_point(row.frequency_percent or 0, row.steering_deg), point, rtol=0, atol=1e-4)
    ]
    lobes = np.array([shift_of(*row.towards_deg) for row in rows if row.towards_deg], complex)
    style = {
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 15, "color": FAULT, "line": {"width": 2.5}},
        "text": [as_text(f"{row.requirement}: {row.figure(row.achieved)}") for row in rows],
        "hovertemplate": "%{text}<extra></extra>",
    }
    return [line(lobes.real, lobes.imag, "Worst lobe", FAULT, **style)] if rows else []


def uv_figure(
    design: Design, beam: int, layout: Layout, report: BeamReport, scale: Scale, rows: Sequence[Compliance] = ()
) -> go.Figure:
    """At the view's operating point, with a mark for each of these rows that is worst there."""
    case = Case.of(design, beam)
    view = scale.view
    point = view.operating_point(design)
    if point != OperatingPoint():
        report = ScannedBeam(case, layout, beam, report, "x").placed(report, point)
    extent = 1.0
    if (case.mask.radial or not case.mask.is_present) and not (view.disc or point.shift):
        extent = max(float(sine(max(map(abs, view.theta_deg)))), 1e-3)
    points = int(np.clip(12 * layout.radius_wl * extent, 101 if view.surface else 161, 161 if view.surface else 401))
    axis, level_db = uv_pattern(*as_operated(layout, design, beam, point), beam=beam, points=points, extent=extent)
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
    return figure(
        [heatmap, *_contours(case, point), *_worst_lobes(rows, beam, point)],
        "u = sin θ cos φ",
        "v = sin θ sin φ",
        **axes,
    )
