"""What more or fewer elements buy."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from ..services import Ruler
from ..stores import Figures, HornPoint, Horns, Tradeoff
from .theme import ARRAY, FAULT, MUTED, line, two_panels

LEAST_DIRECTIVITY = "Min. directivity (dBi)"
# Of the horns' axis of directivity. Layouts that all rest on a floor would otherwise show 0.001 dB as a cliff.
_LEAST_SPAN_DB = 0.5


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


def _star(index: int, mix: HornPoint, value: float, ruler: Ruler) -> go.Scatter:
    sizes = ", ".join(f"{each:.4g}" for each in ruler(mix.mix_wl))
    style = {
        "mode": "markers+text",
        "text": ["Mixed"],
        "textposition": "middle right",
        "customdata": [index],
        "marker": {"symbol": "star", "size": 14, "color": ARRAY},
        "hovertemplate": f"A mix of {sizes} {ruler.unit}: %{{y:.4~g}}; click to adopt<extra></extra>",
    }
    return line(ruler([mix.diameter_wl]), [value], "Mixed", ARRAY, **style)


def _on_show(shown: HornPoint, value: float, ruler: Ruler) -> go.Scatter:
    style = {
        "mode": "markers+text",
        "text": ["Now"],
        "textposition": "bottom center",
        "marker": {"symbol": "diamond-open", "size": 12, "color": ARRAY},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return line(ruler([shown.diameter_wl]), [value], "Now", ARRAY, **style)


def horns_figure(horns: Horns, ruler: Ruler) -> go.Figure:
    """A size that found no layout is a cross on the axis. A mix is a star, at its mean diameter."""
    singles = [(index, point) for index, point in enumerate(horns.points) if point.elements and not point.mix_wl]
    found = sorted(singles, key=lambda pair: pair[1].diameter_wl)
    mixes = [(index, point) for index, point in enumerate(horns.points) if point.mix_wl]
    shown = [horns.shown] if horns.shown else []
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
        "mode": "markers+text",
        "text": ["None found" if size == unmet.max() else "" for size in unmet],
        "textposition": "top left",
        "marker_symbol": "x",
        "cliponaxis": False,
        "hovertemplate": "A brief search found no layout<extra></extra>",
    }
    gains_dbi = [point.min_directivity_dbi or 0 for _, point in found]
    least_range_dbi = [gains_dbi[0] - _LEAST_SPAN_DB / 2, gains_dbi[0] + _LEAST_SPAN_DB / 2] if gains_dbi else []
    return two_panels(
        [
            line(sizes, [point.elements or 0 for _, point in found], "Elements", ARRAY, 1, **style),
            line(unmet, 0 * unmet, "None found", FAULT, **crosses),
            *(_star(index, point, point.elements or 0, ruler) for index, point in mixes),
            *(_on_show(point, point.elements or 0, ruler) for point in shown),
        ],
        [
            line(sizes, gains_dbi, "Min. directivity", ARRAY, 1, **style),
            *(_star(index, point, point.min_directivity_dbi or 0, ruler) for index, point in mixes),
            *(_on_show(point, point.min_directivity_dbi or 0, ruler) for point in shown),
        ],
        f"Horn diameter ({ruler.unit})",
        ("Elements", LEAST_DIRECTIVITY),
        yaxis2_autorangeoptions_include=least_range_dbi,
    )
