"""The page at `/`: from a mask to a ring layout."""

import plotly.graph_objects as go
from dash import Input, html
from dash.development.base_component import Component

from crisa_core.figures.source import amplitudes_figure, source_figure
from crisa_core.figures.theme import notice

from .components.conditions import conditions_fold, price_tab
from .components.controls import (
    Tab,
    actions,
    button,
    entry,
    fold,
    graph,
    length,
    row,
    tabs,
)
from .components.coupling import coupling_fold, coupling_tabs
from .components.drawing import drawing, plot_output
from .components.element import element_tab
from .components.mask_editor import mask_editor, points_tab
from .components.results import layout_card, steering_tabs, table_tab, uv_card
from .components.settings import (
    beam_list,
    beams_fold,
    design_group,
    element_fold,
    hold_rows,
    planar_mask_rows,
    positions_rows,
    radii_row,
    search_buttons,
    search_rows,
    settings,
    size_rows,
    source_fold,
    spacing_row,
    strips_row,
)
from .components.templates import template_dialog
from .components.verdict import advice_tab, compliance_tab, verdict
from .figures.tradeoff import sizes_figure, tradeoff_figure
from .jobs.designs import sent_design
from .jobs.results import judged, parent_of, physics, shared_sources, source_family
from .services import Annuli, aligned, closest_flips, preset_names, smoothest, validated
from .stores import Sizes, Tradeoff
from .view import beam_of, parse_view

PATH = "/"
NAME = "Design"


def _settings() -> Component:
    common_range = length(
        "Common range",
        "design.common_range_wl",
        "band",
        placeholder="all",
        hint="Outside it, rings need not be shared",
        when="?several",
    )
    overlay = row("Overlay amplitudes", entry("view.overlay", "checkbox"), when="?several")
    lattice = actions(button("Compare with a lattice", "lattice", title="Triangular, with free amplitudes"))
    return settings(
        design_group(preset_names(), *size_rows(), beam_list(), with_new=True),
        element_fold(spacing_row(), radii_row(), strips_row(when="?shows-strips")),
        beams_fold(common_range, *planar_mask_rows(), overlay),
        conditions_fold(),
        coupling_fold(),
        fold(
            "Search", "search", *positions_rows(), *hold_rows(), *search_rows(), lattice, source_fold(), topic="search"
        ),
        search_buttons(can_hold=True),
    )


def layout() -> Component:
    inputs = {
        "source": Tab("Source", graph("source-plot"), "source"),
        "points": points_tab(),
        "element": element_tab(),
        "compliance": compliance_tab(),
    }
    outputs = {
        "table": table_tab(),
        "tradeoff": Tab("Trade-off", graph("tradeoff-plot", on_click="load-point"), "tradeoff"),
        "study": Tab("Radius", graph("study-plot", on_click="adopt-radius"), "study"),
        "horns": Tab("Horns", graph("horns-plot", on_click="adopt-horn"), "horns"),
        **steering_tabs(),
        "price": price_tab(),
        "advice": advice_tab(),
        **coupling_tabs(),
    }
    cards = [tabs("Source", "tabs.left", inputs, name="left"), tabs("Results", "tabs.right", outputs, name="right")]
    parts = [verdict(), mask_editor(), _settings(), *cards, layout_card(), uv_card(), template_dialog()]
    return html.Div(parts, className="workbench", id="design-page")


@drawing(
    plot_output("source-plot"),
    Input("solved", "data"),
    Input("common", "data"),
    Input("shown", "data"),
    Input("parent", "data"),
    Input("view", "data"),
)
def draw_source(
    solved: object, common: object, shown_data: object, parent_data: object, view_data: object
) -> go.Figure:
    """`common` is the newest design of several beams whose shared sources are in the cache, with the beams' names."""
    view = parse_view(view_data)
    shown = judged(shown_data) if shown_data else None
    if not solved:
        return notice("A source is shown once there is one,<br>for masks that are round.")
    design = sent_design(common if common and view.overlay else solved)
    if common and view.overlay:
        own = closest_flips([source_family(design, beam) for beam in range(len(design.beams))])[0]
        shared = shared_sources(design)
        labels = [f"{beam.name or 'Beam'} {each.summary()}" for beam, each in zip(design.beams, shared, strict=True)]
        return amplitudes_figure([each.source() for each in own], [each.source for each in shared], labels, view.ruler)
    beam = beam_of(design, view.beam)
    if shown and physics(shown.design) == physics(design) and (parent := parent_of(parent_data, shown, beam)):
        array = Annuli.of(shown.layout, beam)
        return source_figure(
            aligned(parent.family, parent.flipped, array), view.ruler, array, in_rings=bool(shown.rings)
        )
    return source_figure(smoothest(source_family(design, beam), 1)[0], view.ruler)


@drawing(plot_output("tradeoff-plot"), Input("tradeoff", "data"))
def draw_tradeoff(data: object) -> go.Figure:
    if not data or len((tradeoff := validated(Tradeoff, data)).points) < 2:
        return notice("What each count buys is worked out<br>once a layout meets the design.")
    return tradeoff_figure(tradeoff)


def _sizes(data: object, view_data: object, title: str, waiting: str) -> go.Figure:
    return sizes_figure(validated(Sizes, data), title, parse_view(view_data).ruler) if data else notice(waiting)


@drawing(plot_output("study-plot"), Input("study", "data"), Input("view", "data"))
def draw_study(data: object, view_data: object) -> go.Figure:
    return _sizes(data, view_data, "Radius", "Trying apertures of several sizes…")


@drawing(plot_output("horns-plot"), Input("horns", "data"), Input("view", "data"))
def draw_horns(data: object, view_data: object) -> go.Figure:
    return _sizes(data, view_data, "Horn diameter", "Trying horns of several sizes…")
