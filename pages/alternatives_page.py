"""The page at `/alternatives`: the designs that the user has kept, in a list and over one another."""

from typing import Annotated

import plotly.graph_objects as go
from dash import Input, html
from dash.development.base_component import Component
from pydantic import Field, RootModel

from crisa_core.figures.layout import layout_figure
from crisa_core.figures.theme import SERIES, notice

from .components.controls import (
    button,
    card,
    choice,
    data,
    graph,
    plot_options,
    row,
)
from .components.drawing import drawing, plot_output
from .components.mask_editor import zoom_switch
from .figures.alternatives import footprints_figure, overlay_figure
from .figures.columns import LETTERS, side_by_side
from .jobs.results import judged
from .services import Ruler, validated
from .view import parse_view

PATH = "/alternatives"
NAME = "Alternatives"
_Overlaid = RootModel[Annotated[list[object], Field(max_length=len(LETTERS))]]


def layout() -> Component:
    keep = button("Keep the open design…", "keep")
    listing = card(
        [html.H2("Kept in this browser"), keep], html.Div(id="kept", className="scroll"), name="kept", topic="kept"
    )
    level = row("Level", choice("view.unit", {"mask": "normalised", "dbi": "dBi"}))
    head = [
        html.H2("Patterns: the highest over φ, with each mask dotted", **data(when="?overlays-masks")),
        html.H2("Footprints: the contour of each least gain, with its regions dotted", **data(when="?overlays-maps")),
        html.Span(level, **data(when="?overlays-masks")),
        html.Span(zoom_switch(), **data(when="?overlays-masks")),
    ]
    patterns = card([*head, plot_options("the patterns")], graph("overlay-plot"), name="patterns")
    layouts = card([html.H2("Layouts"), plot_options("the layouts")], graph("overlay-layouts-plot"), name="layouts")
    return html.Div([listing, patterns, layouts], className="workbench", id="alternatives-page")


@drawing(
    plot_output("overlay-plot"),
    plot_output("overlay-layouts-plot"),
    Input("overlaid", "data"),
    Input("view", "data"),
)
def draw_alternatives(overlaid: object, view_data: object) -> list[go.Figure | dict[str, object]]:
    shown = [judged(each) for each in validated(_Overlaid, overlaid or []).root]
    if not shown:
        return [notice("Tick two to four alternatives to see them together."), notice()]
    # All share one axis, which is in millimetres only if each has a frequency.
    in_mm = all(each.design.ruler.mm_per_wl for each in shown)
    panels = [layout_figure(each.design, 0, each.layout, each.design.ruler if in_mm else Ruler()) for each in shown]
    for panel, letter, colour in zip(panels, LETTERS, SERIES, strict=False):
        panel.update_xaxes(title={"text": f"<b>{letter}</b>: {panel.layout.xaxis.title.text}", "font_color": colour})
    has_masks = any(each.design.beams[0].has_mask for each in shown)
    overlay = overlay_figure(shown, parse_view(view_data)) if has_masks else footprints_figure(shown)
    return [overlay, side_by_side(panels, max(len(panels), 2))]
