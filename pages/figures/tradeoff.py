"""What other counts, horns and radii buy."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from crisa_core.figures.theme import ARRAY, FAULT, MUTED, line, two_panels

from ..services import Ruler
from ..stores import Figures, SizePoint, Sizes, Tradeoff

LEAST_DIRECTIVITY = "Min. directivity (dBi)"
# Of the sizes' axis of directivity. Layouts that all rest on a floor would otherwise show 0.001 dB as a cliff.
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


def _star(index: int, mix: SizePoint, value: float, ruler: Ruler) -> go.Scatter:
    sizes = ", ".join(f"{each:.4g}" for each in ruler(mix.mix_wl))
    style = {
        "mode": "markers+text",
        "text": ["Mixed"],
        "textposition": "middle right",
        "customdata": [index],
        "marker": {"symbol": "star", "size": 14, "color": ARRAY},
        "hovertemplate": f"A mix of {sizes} {ruler.unit}: %{{y:.4~g}}; click to adopt<extra></extra>",
    }
    return line(ruler([mix.size_wl]), [value], "Mixed", ARRAY, **style)


def _on_show(shown: SizePoint, value: float, ruler: Ruler) -> go.Scatter:
    style = {
        "mode": "markers+text",
        "text": ["Now"],
        "textposition": "bottom center",
        "marker": {"symbol": "diamond-open", "size": 12, "color": ARRAY},
        "cliponaxis": False,
        "hoverinfo": "skip",
    }
    return line(ruler([shown.size_wl]), [value], "Now", ARRAY, **style)


def sizes_figure(study: Sizes, title: str, ruler: Ruler) -> go.Figure:
    """A size that found no layout is a cross on the axis. A mix is a star, at its mean diameter."""
    singles = [(index, point) for index, point in enumerate(study.points) if point.elements and not point.mix_wl]
    found = sorted(singles, key=lambda pair: pair[1].size_wl)
    mixes = [(index, point) for index, point in enumerate(study.points) if point.mix_wl]
    shown = [study.shown] if study.shown else []
    sizes = ruler([point.size_wl for _, point in found])
    style = {
        "mode": "lines+markers",
        "customdata": [index for index, _ in found],
        "marker_size": [12 if point.size_wl == study.now_wl else 7 for _, point in found],
        "marker_opacity": 1,
        "hovertemplate": f"%{{x:.4g}} {ruler.unit}: %{{y:.4g}}; click to adopt<extra></extra>",
    }
    unmet = ruler([point.size_wl for point in study.points if not point.elements])
    # The label stands on the side of the sizes that were met, where the plot has room for it.
    are_small = len(unmet) > 0 and unmet.max() < sizes.max(initial=0)
    crosses = {
        "mode": "markers+text",
        "text": ["None found" if size == unmet.max() else "" for size in unmet],
        "textposition": "middle right" if are_small else "top left",
        "marker_symbol": "x",
        "cliponaxis": False,
        "hovertemplate": "A brief search found no layout<extra></extra>",
    }
    gains_dbi = [point.min_directivity_dbi or 0 for _, point in found]
    least_range_dbi = [gains_dbi[0] - _LEAST_SPAN_DB / 2, gains_dbi[0] + _LEAST_SPAN_DB / 2] if gains_dbi else []
    drawn = two_panels(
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
        f"{title} ({ruler.unit})",
        ("Elements", LEAST_DIRECTIVITY),
        yaxis2_autorangeoptions_include=least_range_dbi,
    )
    if study.smallest_wl:
        x = float(ruler(study.smallest_wl))
        drawn.add_shape(type="line", x0=x, x1=x, y0=0, y1=1, yref="paper", line={"width": 1, "dash": "dot"})
        text = f"smallest source {ruler.text(study.smallest_wl)}"
        drawn.add_annotation(x=x, y=1, yref="paper", text=text, showarrow=False, xanchor="left", yanchor="bottom")
        drawn.update_layout(margin_t=20)
    return drawn
