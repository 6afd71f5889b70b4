"""What more or fewer elements buy."""

from typing import Any

import plotly.graph_objects as go

from .theme import ARRAY, FAULT, MUTED, SERIES, figure, line, right_axis


def tradeoff_figure(points: list[dict[str, Any]], shown_elements: int) -> go.Figure:
    count, margin, directivity = (
        [point[name] for point in points] for name in ("elements", "margin_db", "min_directivity_dbi")
    )
    sizes = [13 if each == shown_elements else 8 for each in count]
    verdicts = {
        "symbol": ["circle" if point["meets"] else "x" for point in points],
        "color": [ARRAY if point["meets"] else FAULT for point in points],
    }
    text = [
        f"{point['elements']} elements, {'meets' if point['meets'] else 'misses'}; click to load" for point in points
    ]
    shared = {"mode": "lines+markers", "text": text, "hovertemplate": "%{y:.2f}<br>%{text}"}
    squares = {"symbol": "square", "size": [size - 2 for size in sizes]}
    traces = [
        line(count, margin, "Margin", ARRAY, 1, marker=verdicts | {"size": sizes, "opacity": 1}, **shared),
        line(count, directivity, "Directivity", SERIES[0], 1, yaxis="y2", marker=squares, dash="dash", **shared),
    ]
    axes = {
        "yaxis": {"zeroline": True, "zerolinecolor": MUTED},
        "yaxis2": right_axis("Min. directivity (dBi)", SERIES[0]),
    }
    return figure(traces, "Elements", "Margin (dB)", **axes)
