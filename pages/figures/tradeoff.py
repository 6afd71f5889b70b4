"""What more or fewer elements buy."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ..services import Ruler
from ..stores import Figures, Horns, Tradeoff
from .theme import ARRAY, FAULT, MUTED, line, two_panels

LEAST_DIRECTIVITY = "Min. directivity (dBi,<br>front half-space)"


def margin_and_directivity(x: list[float], points: Sequence[Figures], x_title: str, **style: Any) -> go.Figure:
    """Both figures of merit against anything."""
    margins = [point.margin_db for point in points]
    gains = [point.min_directivity_dbi for point in points]
    return two_panels(
        [line(x, margins, "Margin", ARRAY, 1, mode="lines+markers", **style)],
        [line(x, gains, "Min. directivity", ARRAY, 1, mode="lines+markers", **style)],
        x_title,
        ("Margin (dB)", LEAST_DIRECTIVITY),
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


def horns_figure(horns: Horns, ruler: Ruler) -> go.Figure:
    """A size that found no layout is a cross on the axis."""
    found = sorted((pair for pair in enumerate(horns.points) if pair[1].elements), key=lambda pair: pair[1].diameter_wl)
    sizes = ruler([point.diameter_wl for _, point in found])
    style = {
        "mode": "lines+markers",
        "customdata": [index for index, _ in found],
        "marker_size": [12 if point.diameter_wl == horns.now_wl else 7 for _, point in found],
        "marker_opacity": 1,
        "hovertemplate": f"%{{x:.4g}} {ruler.unit}: %{{y:.4g}}; click to adopt<extra></extra>",
    }
    unmet = ruler([point.diameter_wl for point in horns.points if not point.elements])
    crosses = {
        "mode": "markers",
        "marker_symbol": "x",
        "hovertemplate": "A brief search found no layout<extra></extra>",
    }
    return two_panels(
        [
            line(sizes, [point.elements or 0 for _, point in found], "Elements", ARRAY, 1, **style),
            line(unmet, 0 * unmet, "None found", FAULT, **crosses),
        ],
        [line(sizes, [point.min_directivity_dbi or 0 for _, point in found], "Min. directivity", ARRAY, 1, **style)],
        f"Horn diameter ({ruler.unit})",
        ("Elements", LEAST_DIRECTIVITY),
    )
