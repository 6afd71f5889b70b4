"""What a beam achieves over its scan, against what it must."""

import plotly.graph_objects as go

from ..analysis.over_scan import levels_over_scan
from ..model import Design, Layout
from .theme import ARRAY, LOWER, figure, line, two_panels

_TITLE = "Scan angle (°)"
_HOVER = "%{x:.1f}°: %{y:.2f}"


def scan_figure(design: Design, beam: int, layout: Layout) -> go.Figure:
    scan_deg, curves = levels_over_scan(design, layout, beam)
    panels = {}
    for curve in curves:
        traces = [line(scan_deg, curve.achieved, "Achieved", ARRAY, mode="lines+markers", hovertemplate=_HOVER)]
        if curve.required is not None:
            traces.append(line(scan_deg, curve.required, "Required", LOWER, dash="dash", hovertemplate=_HOVER))
        panels[f"Least {curve.quantity} ({curve.unit})"] = traces
    (first_title, first), *others = panels.items()
    if not others:
        return figure(first, _TITLE, first_title)
    ((second_title, second),) = others
    # The panels share one legend.
    for trace in min(first, second, key=len):
        trace.showlegend = False
    return two_panels(first, second, _TITLE, (first_title, second_title), showlegend=True)
