"""What more or fewer elements buy."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ..stores import Figures, Tradeoff
from .theme import ARRAY, FAULT, MUTED, line, two_panels


def margin_and_directivity(x: list[float], points: Sequence[Figures], x_title: str, **style: Any) -> go.Figure:
    """Both figures of merit against anything."""
    margins, gains = [point.margin_db for point in points], [point.min_directivity_dbi for point in points]
    return two_panels(
        [line(x, margins, "Margin", ARRAY, 1, mode="lines+markers", **style)],
        [line(x, gains, "Min. directivity", ARRAY, 1, mode="lines+markers", **style)],
        x_title,
        ("Margin (dB)", "Min. directivity (dBi)"),
        yaxis={"zeroline": True, "zerolinecolor": MUTED},
    )


def tradeoff_figure(tradeoff: Tradeoff) -> go.Figure:
    points = tradeoff.points
    style = {
        "text": [
            f"{point.elements} elements, {'meets' if point.meets else 'misses'}; click to load" for point in points
        ],
        "hovertemplate": "%{y:.2f}<br>%{text}<extra></extra>",
        "marker_size": [12 if point.elements == tradeoff.elements else 7 for point in points],
        "marker_opacity": 1,
        "marker_symbol": ["circle" if point.meets else "x" for point in points],
        "marker_color": [ARRAY if point.meets else FAULT for point in points],
    }
    return margin_and_directivity([point.elements for point in points], points, "Elements", **style)
