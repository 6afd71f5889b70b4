"""The page at `/arrays`: lines and planar arrays, on the design page's own parts."""

import numpy as np
import plotly.graph_objects as go
from dash import Input, Output, html
from dash.development.base_component import Component

from .browser import on_plot_click
from .components.conditions import conditions_group, price_panel
from .components.controls import aria, button, choice, entry, graph, group, length, row, tabs
from .components.drawing import drawing
from .components.element import element_panel
from .components.mask_editor import mask_editor, mask_table
from .components.results import NO_LAYOUT, RESULT_TABS, layout_card, layout_table, uv_card
from .components.settings import (
    beams_group,
    design_group,
    element_rows,
    planar_mask_rows,
    search_buttons,
    search_rows,
    source_group,
    spacing_row,
    strips_row,
)
from .components.templates import template_dialog
from .components.verdict import advice_panel, compliance_panel, verdict
from .figures.columns import roots_figure
from .figures.source import excitations_figure
from .figures.theme import notice
from .jobs.results import judged
from .services import line_roots, preset_names
from .view import beam_of, parse_view

PATH = "/arrays"
NAME = "Lines and grids"


def _is(*kinds: str) -> str:
    return f"design.geometry.kind={'|'.join(kinds)}"


def _settings() -> Component:
    kinds = {
        "linear": "Even line",
        "grid": "Grid",
        "positions": "From a file",
        "sparse-linear": "Sparse line",
    }
    geometry = [
        row("Kind", choice("design.geometry.kind", kinds)),
        row("Elements", entry("design.geometry.elements"), " ", when=_is("linear")),
        row("Columns", entry("design.geometry.columns"), " ", when=_is("grid")),
        row("Rows", entry("design.geometry.rows"), " ", when=_is("grid")),
        length("Spacing", "design.geometry.spacing_wl", when=_is("linear", "grid")),
        length("Half length", "design.aperture_radius_wl", when=_is("sparse-linear")),
        spacing_row(when=_is("sparse-linear")),
        *element_rows(),
        strips_row(when="design.keep_out_strips"),
        html.Div(
            [
                button("Fewest elements", "adopt-fewest", when=_is("linear"), className="primary"),
                button("Load positions…", "load-positions", when=_is("positions")),
            ],
            className="actions",
        ),
    ]
    beams = beams_group(
        row("Mask", choice("?mask-kind", {"round": "Round", "separable": "Separable"}), when="?planar"),
        *planar_mask_rows(),
    )
    rule = row("Place at", choice("design.geometry.rule", {"median": "Median", "barycentre": "Barycentre"}))
    groups = [
        design_group(preset_names("arrays")),
        group("Geometry", *geometry),
        beams,
        conditions_group(),
        group("Array", rule, *search_rows(), when=_is("sparse-linear")),
        source_group(when="design.source"),  # only so that those of a file can be removed
        search_buttons(when=_is("sparse-linear")),
    ]
    return html.Aside(groups, className="settings", **aria(label="Settings"))


def layout() -> Component:
    inputs = {
        "source": ("Excitations", graph("excitations-plot")),
        "points": ("Mask points", mask_table()),
        "element": ("Element", element_panel()),
        "compliance": ("Compliance", compliance_panel()),
    }
    outputs = {
        "table": ("Elements", layout_table()),
        "roots": ("Roots", graph("line-roots-plot")),
        "price": ("Price", price_panel()),
        "advice": ("Advice", advice_panel()),
    }
    cards = [
        tabs("Excitations", "tabs.left", inputs, name="left"),
        tabs("Results", "tabs.right", outputs, name="right", **RESULT_TABS),
    ]
    parts = [_settings(), verdict(), mask_editor(), *cards, layout_card(), uv_card(), template_dialog(two_sided=True)]
    return html.Div(parts, className="workbench", id="arrays-page")


@drawing(
    Output("excitations-plot", "figure"),
    Output("line-roots-plot", "figure"),
    Input("shown", "data"),
    Input("view", "data"),
)
def draw_excitations(shown_data: object, view_data: object) -> list[go.Figure]:
    if not shown_data:
        return [notice(NO_LAYOUT)] * 2
    shown = judged(shown_data)
    view = parse_view(view_data)
    beam = beam_of(shown.design, view.beam)
    roots = notice("Only an evenly spaced line has roots.")
    if shown.has_roots:
        now = line_roots(shown.layout.weights(beam))
        mirrored = now / np.maximum(np.abs(now) ** 2, 1e-12)
        roots = roots_figure(
            now, mirrored, np.abs(np.log(np.abs(mirrored) + 1e-12)) > 0.03, "Roots: click to flip", on_circle=True
        )
    return [excitations_figure(shown.layout, beam, view.ruler), roots]


on_plot_click("line-roots-plot", "flip-line-root")
