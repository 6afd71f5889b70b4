"""The page at `/arrays`: lines and planar arrays, on the design page's own parts."""

import numpy as np
import plotly.graph_objects as go
from dash import Input, html
from dash.development.base_component import Component

from crisa_core.figures.source import excitations_figure
from crisa_core.figures.theme import notice

from .components.conditions import conditions_fold, price_tab
from .components.controls import (
    Tab,
    actions,
    button,
    choice,
    entry,
    fold,
    graph,
    group,
    length,
    row,
    tabs,
)
from .components.drawing import drawing, plot_output
from .components.element import element_tab
from .components.mask_editor import mask_editor, points_tab
from .components.results import NO_LAYOUT, layout_card, table_tab, uv_card
from .components.settings import (
    beam_list,
    beams_fold,
    design_group,
    element_fold,
    planar_mask_rows,
    search_buttons,
    search_rows,
    settings,
    source_fold,
    spacing_row,
    strips_row,
)
from .components.templates import template_dialog
from .components.verdict import advice_tab, compliance_tab, verdict
from .figures.columns import roots_figure
from .jobs.results import judged
from .services import line_roots, preset_names
from .view import beam_of, parse_view

PATH = "/arrays"
NAME = "Lines and grids"


def _is(*kinds: str) -> str:
    return f"design.geometry.kind={'|'.join(kinds)}"


def _settings() -> Component:
    kinds = {"linear": "Even line", "grid": "Grid", "sparse-linear": "Sparse line", "positions": "From a file"}
    geometry = group(
        "Geometry",
        row("Kind", choice("design.geometry.kind", kinds, positions=_is("positions"))),
        row("Elements", entry("design.geometry.elements"), " ", when=_is("linear")),
        row("Columns", entry("design.geometry.columns"), " ", when=_is("grid")),
        row("Rows", entry("design.geometry.rows"), " ", when=_is("grid")),
        row(
            "Lattice",
            choice("design.geometry.lattice", {"square": "Square", "triangular": "Triangular"}),
            when=_is("grid"),
        ),
        row(
            "Outline",
            choice("design.geometry.outline", {"rectangular": "Rectangular", "round": "Round"}),
            when=_is("grid"),
        ),
        length("Spacing", "design.geometry.spacing_wl", when=_is("linear", "grid")),
        length("Half length", "design.aperture_radius_wl", when=_is("sparse-linear")),
        spacing_row(when=_is("sparse-linear")),
        actions(
            button("Fewest elements", "adopt-fewest", when=_is("linear"), className="primary"),
            button("Load positions…", "load-positions"),
        ),
        topic="geometry",
    )
    mask = row("Mask", choice("?mask-kind", {"round": "Round", "separable": "Separable"}), when="?planar")
    rule = row("Place at", choice("design.geometry.rule", {"median": "Median", "barycentre": "Barycentre"}))
    return settings(
        design_group(preset_names("arrays"), beam_list()),
        geometry,
        element_fold(strips_row(when="design.keep_out_strips")),
        beams_fold(mask, *planar_mask_rows()),
        conditions_fold(),
        fold("Search", "search", rule, *search_rows(), topic="search", when=_is("sparse-linear")),
        source_fold(when="design.source"),  # only so that those of a file can be removed
        search_buttons(when=_is("sparse-linear")),
    )


def layout() -> Component:
    inputs = {
        "source": Tab("Excitations", graph("excitations-plot"), "excitations"),
        "points": points_tab(),
        "element": element_tab(),
        "compliance": compliance_tab(),
    }
    outputs = {
        "table": table_tab(),
        "roots": Tab("Roots", graph("line-roots-plot", on_click="flip-line-root"), "line-roots"),
        "price": price_tab(),
        "advice": advice_tab(),
    }
    cards = [
        tabs("Excitations", "tabs.left", inputs, name="left"),
        tabs("Results", "tabs.right", outputs, name="right"),
    ]
    parts = [verdict(), mask_editor(), _settings(), *cards, layout_card(), uv_card(), template_dialog(two_sided=True)]
    return html.Div(parts, className="workbench", id="arrays-page")


@drawing(
    plot_output("excitations-plot"),
    plot_output("line-roots-plot"),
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
