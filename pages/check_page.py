"""The page at `/check`: any layout against the open design, and whether it survives being built."""

import plotly.graph_objects as go
from dash import Input, html
from dash.development.base_component import Component

from crisa_core.figures.theme import notice

from .components.conditions import condition_rows, steering_rows
from .components.controls import (
    Tab,
    actions,
    button,
    data,
    fold,
    graph,
    group,
    switch,
    tabs,
)
from .components.coupling import coupling_fold, coupling_tabs
from .components.drawing import drawing, plot_output
from .components.element import element_tab
from .components.help import help_line
from .components.mask_editor import mask_editor, points_tab
from .components.results import layout_card, table_tab, uv_card
from .components.settings import (
    beam_list,
    design_group,
    directivity_rows,
    element_fold,
    settings,
    size_rows,
    spacing_row,
    strips_row,
)
from .components.templates import template_dialog
from .components.verdict import compliance_tab, verdict
from .figures.tolerances import spread_figure, sweep_figure
from .jobs.designs import sent_design
from .services import preset_names, validated
from .stores import Findings
from .view import beam_of, parse_view

PATH = "/check"
NAME = "Check"


def _conditions() -> Component:
    """The form of the design page, for a trial or for the design itself."""
    whose = switch("Whose conditions", "?whose-conditions", {"trial": "For a trial", "design": "Of the design"})
    buttons = actions(
        button("Run", "assess", className="primary"),
        button("Use quantised", "adopt-quantised", when="?quantised", title="Show and export the re-optimised phases"),
        button("Design for these", "design-for-study", when="?failed-study", title="Make them conditions, and search"),
    )
    trial = [*condition_rows(is_trial=True), buttons, help_line("trial")]
    own = [*condition_rows(), steering_rows(), help_line("conditions")]
    return group(
        "Conditions",
        html.Div(whose, className="row wide"),
        html.Div(trial, **data(when="?whose-conditions=trial")),
        html.Div(own, **data(when="?whose-conditions=design")),
    )


def _settings() -> Component:
    sources = actions(
        button("Load layout…", "load-layout", className="primary"),
        button("Use the designed one", "unload-layout", when="uploaded"),
    )
    return settings(
        group("Layout", html.Small(id="layout-origin"), sources, beam_list(), topic="check"),
        _conditions(),
        design_group(preset_names(), *size_rows()),
        element_fold(spacing_row(), strips_row()),
        fold("Beam", "beams", *directivity_rows(), topic="beams"),
        coupling_fold(),
    )


def layout() -> Component:
    empty = "Set conditions for a trial on the left, then Run."
    findings = html.Div(id="findings", className="scroll", role="status", tabIndex="0", **data(empty=empty))
    inputs = {
        "source": Tab("Findings", findings, "findings"),
        "points": points_tab(),
        "element": element_tab(),
        "compliance": compliance_tab(),
    }
    outputs = {
        "table": table_tab(),
        "errors": Tab("Errors", graph("errors-plot"), "errors"),
        "band": Tab("Band", graph("band-plot"), "band"),
        "scan": Tab("Scan", graph("scan-plot"), "scan"),
        **coupling_tabs(),
    }
    cards = [tabs("Findings", "tabs.left", inputs, name="left"), tabs("Results", "tabs.check", outputs, name="right")]
    parts = [verdict(), mask_editor(), _settings(), *cards, layout_card(), uv_card(), template_dialog()]
    return html.Div(parts, className="workbench", id="check-page")


@drawing(
    plot_output("errors-plot"),
    plot_output("band-plot"),
    plot_output("scan-plot"),
    Input("assessed", "data"),
    Input("view", "data"),
)
def draw_findings(assessed: object, view_data: object) -> list[go.Figure]:
    found = validated(Findings, assessed or {})
    view = parse_view(view_data)
    spread, band, scan = (
        notice(f"Set {what} on the left, then Run.") for what in ("an error", "a band", "a scan cone")
    )
    if found.errors:
        design = sent_design(found.design)
        spread = spread_figure(design, beam_of(design, view.beam), found.errors.cut, view)
    band = sweep_figure(found.band, "Frequency offset (%)") if found.band else band
    return [spread, band, sweep_figure(found.scan, "Scan angle (°)") if found.scan else scan]
