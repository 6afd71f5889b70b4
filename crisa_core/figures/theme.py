"""One look for every figure. The colours of the bounds and the source are Okabe and Ito's; the CSS repeats them."""

import html
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from ..io.report.plots import PHASE_COLOURS
from ..model import RealArray

UPPER = "#D55E00"
LOWER = "#0072B2"
SOURCE = "#009E73"
ARRAY = "#1f2933"
FAULT = "#b3123f"
CROSS_POLAR = "#8c510a"
SCANNED = "#b07a00"
MUTED = "#7b8794"
SERIES = ("#7b4fa3", "#2b8cbe", "#b5568a", "#8a6d3b", "#e69f00", "#5f6b76", "#b8a900", "#004b6b")
# Cuts are drawn beside the bounds, so none is blue or orange.
CUTS = ("#a678d1", "#d17fae", "#a89060", "#8795a3", "#b8a900", "#6b4f8f", "#8f4f6b", "#5f6b3b")
PHASE_SCALE = [f"rgb({red},{green},{blue})" for red, green, blue in PHASE_COLOURS]
LEVEL_SCALE = "Viridis"

# A plot whose labels outgrow its margins is drawn twice, so these leave room.
LEGEND_MARGIN_PX = 41
BAR_MARGIN_PX = 60

_AXIS = {
    "gridcolor": "#e9edf1",
    "linecolor": "#c4ccd4",
    "zeroline": False,
    "showline": True,
    "ticks": "outside",
    "ticklen": 3,
    "tickcolor": "#c4ccd4",
    "title": {"standoff": 4},
    "automargin": True,
}
_TEMPLATE = go.layout.Template(
    layout={
        "font": {"family": "system-ui, sans-serif", "size": 11, "color": ARRAY},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 50, "r": 14, "t": 6, "b": 40},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "bgcolor": "rgba(0,0,0,0)"},
        "hovermode": "closest",
        "modebar": {"bgcolor": "rgba(255,255,255,0.9)"},
    }
)


def themed(traces: list[Any], **layout: Any) -> go.Figure:
    return go.Figure(traces, go.Layout(template=_TEMPLATE, **layout))


def figure(traces: list[Any], x_title: str, y_title: str, /, **layout: Any) -> go.Figure:
    return themed(traces, xaxis_title_text=x_title, yaxis_title_text=y_title, **layout)


def notice(text: str = "") -> go.Figure:
    """A blank figure that says why it is blank."""
    note = {"text": text, "showarrow": False, "font": {"color": MUTED, "size": 12}, "xref": "paper", "yref": "paper"}
    return figure([], "", "", xaxis_visible=False, yaxis_visible=False, annotations=[note])


def as_text(text: str) -> str:
    """A user's text for plotly, which would otherwise read tags in it."""
    return html.escape(text, quote=False)


def compact(values: ArrayLike) -> RealArray:
    """Single precision travels in a third of the bytes."""
    return np.asarray(values, np.float32)


def line(x: ArrayLike, y: ArrayLike, name: str, colour: str, width: float = 1.6, /, **more: Any) -> go.Scatter:
    style = {"color": colour, "width": width, "dash": more.pop("dash", "solid")}
    return go.Scatter(x=compact(x), y=compact(y), name=name, line=style, **{"mode": "lines"} | more)


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 9, "outlinewidth": 0, "xpad": 4, "ypad": 0} | more


def tint(colour: str, opacity: float) -> str:
    return f"rgba({int(colour[1:3], 16)},{int(colour[3:5], 16)},{int(colour[5:7], 16)},{opacity})"


def equal_axes(reach: float) -> dict[str, Any]:
    shared = {"range": [-reach, reach], "constrain": "domain", "showgrid": False}
    return {"xaxis": shared, "yaxis": shared | {"scaleanchor": "x"}}


def two_panels(
    left: list[go.Scatter], right: list[go.Scatter], x_title: str, y_titles: tuple[str, str], **layout: Any
) -> go.Figure:
    """Two quantities against one, side by side. On two axes of one panel, either curve could hide the other."""
    traces = [*left, *(trace.update(xaxis="x2", yaxis="y2") for trace in right)]
    second: dict[str, Any] = {"xaxis2": {"domain": [0.54, 1], "anchor": "y2", "matches": "x", "title_text": x_title}}
    # On the outer side, since the gap of a narrow card has no room for a title.
    second |= {"yaxis2": {"anchor": "x2", "side": "right", "automargin": True, "title_text": y_titles[1]}}
    return figure(traces, x_title, y_titles[0], xaxis_domain=[0, 0.46], showlegend=False, **second).update_layout(
        **layout
    )
