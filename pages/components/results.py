"""The plots and the table of the layout on show, with the callbacks that draw them."""

import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, html
from dash.development.base_component import Component

from crisa_core.figures.layout import layout_figure
from crisa_core.figures.pattern import Scale, array_traces, pattern_figure, source_traces
from crisa_core.figures.scan import scan_figure
from crisa_core.figures.theme import notice
from crisa_core.figures.uv import uv_figure

from ..figures.coupling import far_field_traces
from ..jobs.designs import sent_design
from ..jobs.results import Shown, judged, judged_in_its_mask, parent_of, physics, source_family
from ..services import Array, Ruler, validated, wrap_deg
from ..stores import FarField
from ..view import beam_of, parse_view
from .controls import Tab, button, card, data, entry, graph, plot_options, row
from .drawing import drawing, plot_output

_MOST_ROWS = 400
NO_LAYOUT = "No layout yet"


def layout_card() -> Component:
    strip = button("Draw a keep-out strip", "draw-strip", when="?takes-strips", title="As for a heat pipe")
    plot = html.Div([graph("layout-plot", on_click="toggle-failed"), html.Div(className="overlay")], id="layout-editor")
    hint = html.Small("Click an element to mark it as failed", **data(when="?hold"))
    return card(
        [html.H2("Layout"), hint, plot_options("the layout plot", strip)], plot, name="layout result", topic="layout"
    )


def uv_card() -> Component:
    disc = row("To 90°", entry("view.disc", "checkbox"), title="Every visible direction")
    options = plot_options("the uv plot", disc, row("3D", entry("view.surface", "checkbox")))
    return card([html.H2("uv pattern"), options], graph("uv-plot"), name="uv result", topic="uv")


def steering_tabs() -> dict[str, Tab]:
    """`assets/modules/lattice.mjs` fills the second."""
    lattice = html.Div(id="lattice", className="scroll", role="status", tabIndex="0")
    return {
        "over-scan": Tab("Scan", graph("over-scan-plot"), "over-scan", when="?offers-scan"),
        "lattice": Tab("Lattice", lattice, "lattice", when="?offers-lattice"),
    }


def table_tab() -> Tab:
    return Tab("Table", html.Div(id="layout-table", className="scroll result", tabIndex="0"), "table")


@drawing(
    plot_output("pattern-plot"),
    *(Input(name, "data") for name in ("limit", "shown", "parent", "far-field", "view")),
)
def draw_pattern(
    solved: object, shown_data: object, parent_data: object, far_field: object, view_data: object
) -> go.Figure:
    """`solved` is the newest design whose source is cached and wanted. The layout may be an older design's."""
    view = parse_view(view_data)
    shown = judged_in_its_mask(shown_data) if shown_data else None
    design = shown.design if shown and not solved else sent_design(solved)
    beam = beam_of(design, view.beam)
    design = shown.design if shown and physics(shown.design) == physics(design) else design  # with its feed in use
    limit = source_family(design, beam) if solved else None
    if shown and beam >= len(shown.report.beams):
        shown = None
    source_report = limit.report if limit else None
    scale = Scale.of(view, shown.report.beams[beam] if shown else source_report)
    traces = array_traces(shown.design, beam, shown.layout, shown.report, scale) if shown else []
    if is_behind := not shown or physics(shown.design) != physics(design):
        traces = [trace.update(opacity=0.25, hoverinfo="skip") for trace in traces if trace.mode != "markers"]
    elif parent := parent_of(parent_data, shown, beam):
        traces = source_traces(design, beam, parent.family, scale) + traces
    is_nominal = view.operating_point(design) == (1, 0)
    if far_field and shown and not is_behind and is_nominal and design.mask_kind(beam) == "round":
        traces += far_field_traces(validated(FarField, far_field), shown.report.beams[beam], scale)
    # Until there is a layout, the limit is the first sign of what the mask allows.
    if limit and (view.limit or is_behind):
        traces = source_traces(design, beam, limit, scale, is_limit=True) + traces
    return pattern_figure(design, beam, traces, scale)


@drawing(plot_output("uv-plot"), Input("shown", "data"), Input("view", "data"))
def draw_uv(shown_data: object, view_data: object) -> go.Figure:
    if not shown_data:
        return notice(NO_LAYOUT)
    shown = judged_in_its_mask(shown_data)
    view = parse_view(view_data)
    beam = beam_of(shown.design, view.beam)
    report = shown.report.beams[beam]
    return uv_figure(shown.design, beam, shown.layout, report, Scale.of(view, report), shown.report.compliance)


@drawing(plot_output("over-scan-plot"), Input("over-scan", "data"))
def draw_over_scan(data: object) -> go.Figure:
    if not isinstance(data, dict):
        return notice(NO_LAYOUT)
    shown = judged_in_its_mask(data)
    return scan_figure(shown.design, beam_of(shown.design, data.get("beam")), shown.layout)


@drawing(plot_output("layout-plot"), Input("shown", "data"), Input("view", "data"))
def draw_layout(shown_data: object, view_data: object) -> go.Figure:
    if not shown_data:
        return notice(NO_LAYOUT)
    shown = judged(shown_data)
    view = parse_view(view_data)
    return layout_figure(shown.design, beam_of(shown.design, view.beam), shown.layout, view.ruler)


def _columns(shown: Shown, beam: int, ruler: Ruler) -> dict[str, list[str]]:
    def text(values: Array, decimals: int) -> list[str]:
        return [f"{value:.{decimals}f}" for value in np.round(values[:_MOST_ROWS], decimals) + 0.0]

    rings = shown.rings
    layout = shown.layout
    lengths = {"Radius": rings.radius_wl} if rings else {"x": layout.x_wl, "y": layout.y_wl}
    columns = {"Ring" if rings else "Element": text(np.arange(1, len(rings) + 1) if rings else layout.numbers, 0)}
    columns |= {f"{name} ({ruler.unit})": text(ruler(values), 3) for name, values in lengths.items()}
    for name, values in layout.feed_columns.items():
        columns[name.capitalize()] = text(rings.feed if rings and rings.feed is not None else values, 0)
    if not rings:
        return columns | {"Amplitude": text(layout.amplitude[beam], 3), "Phase (°)": text(layout.phase_deg[beam], 1)}
    phases = [
        each if used else "off"
        for each, used in zip(text(wrap_deg(rings.phase_deg[beam]), 1), rings.used[beam], strict=False)
    ]
    turns = [
        each if radius else "–" for each, radius in zip(text(rings.rotation_deg, 1), rings.radius_wl, strict=False)
    ]
    return columns | {"Count": text(rings.count, 0), "Rotation (°)": turns, "Phase (°)": phases}


@drawing(Output("layout-table", "children"), Input("shown", "data"), Input("view", "data"))
def fill_table(shown_data: object, view_data: object) -> object:
    if not shown_data:
        return html.P(NO_LAYOUT)
    shown = judged(shown_data)
    view = parse_view(view_data)
    columns = _columns(shown, beam_of(shown.design, view.beam), view.ruler)
    # Dash draws each component slowly, so a cell is a whole column.
    body = html.Tr([html.Td("\n".join(cells)) for cells in columns.values()])
    table = html.Table(
        [html.Thead(html.Tr([html.Th(name) for name in columns])), html.Tbody(body)], className="columns"
    )
    rest = len(shown.rings or shown.layout) - _MOST_ROWS
    return [table, html.P(f"The CSV has {rest} more.") if rest > 0 else None]
