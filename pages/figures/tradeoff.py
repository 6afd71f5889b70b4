"""What more or fewer elements buy."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ..stores import Figures, Tradeoff
from .theme import ARRAY, FAULT, MUTED, SERIES, figure, line, right_axis


def margin_and_directivity(
    x: list[float], points: Sequence[Figures], x_title: str, margin: dict[str, Any], directivity: dict[str, Any]
) -> go.Figure:
    """Both figures of merit against anything. The last two arguments add to the style of each trace."""
    traces = [
        line(x, [point.margin_db for point in points], "Margin", ARRAY, 1, mode="lines+markers", **margin),
        line(
            x,
            [point.min_directivity_dbi for point in points],
            "Min. directivity",
            SERIES[0],
            1,
            mode="lines+markers",
            yaxis="y2",
            dash="dash",
            marker_symbol="square",
            **directivity,
        ),
    ]
    axes = {
        "yaxis": {"zeroline": True, "zerolinecolor": MUTED},
        "yaxis2": right_axis("Directivity (dBi)", SERIES[0]),
    }
    return figure(traces, x_title, "Margin (dB)", **axes)


def tradeoff_figure(tradeoff: Tradeoff) -> go.Figure:
    points = tradeoff.points
    shared = {
        "text": [
            f"{point.elements} elements, {'meets' if point.meets else 'misses'}; click to load" for point in points
        ],
        "hovertemplate": "%{y:.2f}<br>%{text}",
        "marker_size": [12 if point.elements == tradeoff.elements else 7 for point in points],
        "marker_opacity": 1,
    }
    verdicts = {
        "marker_symbol": ["circle" if point.meets else "x" for point in points],
        "marker_color": [ARRAY if point.meets else FAULT for point in points],
    }
    return margin_and_directivity([point.elements for point in points], points, "Elements", shared | verdicts, shared)
