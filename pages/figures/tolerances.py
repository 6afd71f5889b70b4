"""What errors, frequency and scan do to a layout."""

import numpy as np
import plotly.graph_objects as go

from crisa_core.figures.pattern import Scale, pattern_figure
from crisa_core.figures.theme import ARRAY, SERIES, line, tint
from crisa_core.figures.view import View

from ..services import Design
from ..stores import Spread, SweepPoint
from .tradeoff import margin_and_directivity


def spread_figure(design: Design, beam: int, cut: Spread, view: View) -> go.Figure:
    """The cut at φ = 0 of the Monte Carlo trials, over the mask."""
    scale = Scale(view.model_copy(update={"unit": "mask", "axis": "x"}))
    low, middle, high = (
        np.maximum(each[beam % len(each)], scale.floor - 5) for each in (cut.p5_db, cut.p50_db, cut.p95_db)
    )
    traces = [
        line(cut.theta_deg, low, "5 %", SERIES[0], 0.5, showlegend=False),
        line(cut.theta_deg, high, "5 to 95 %", SERIES[0], 0.5, fill="tonexty", fillcolor=tint(SERIES[0], 0.3)),
        line(cut.theta_deg, middle, "Median, φ 0°", ARRAY, 1),
    ]
    drawn = pattern_figure(design, beam, traces, scale)
    return drawn.for_each_trace(
        lambda trace: trace.update(showlegend=False), lambda trace: trace.name in ("Upper", "Lower")
    )


def sweep_figure(points: list[SweepPoint], x_title: str) -> go.Figure:
    return margin_and_directivity([point.at for point in points], points, x_title)
