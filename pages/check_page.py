"""The page at `/check`: any layout against the open design, and whether it survives being built."""

import plotly.graph_objects as go
from dash import Input, Output, html
from dash.development.base_component import Component

from .components.conditions import conditions_group
from .components.controls import aria, button, data, entry, graph, group, length, row, tabs
from .components.coupling import COUPLING_TABS, coupling_group, coupling_panels
from .components.drawing import drawing
from .components.element import element_panel
from .components.mask_editor import mask_editor, mask_table
from .components.results import layout_card, layout_table, uv_card
from .components.settings import (
    beam_list,
    design_group,
    directivity_rows,
    element_rows,
    radius_row,
    spacing_row,
    strips_row,
)
from .components.templates import template_dialog
from .components.verdict import compliance_panel, verdict
from .figures.theme import notice
from .figures.tolerances import spread_figure, sweep_figure
from .services import parse_design, preset_names, validated
from .stores import Findings
from .view import beam_of, parse_view

PATH = "/check"
NAME = "Check"


def _settings() -> Component:
    def tolerance(label: str, name: str, unit: str, placeholder: str = "none") -> Component:
        return row(label, entry(f"tolerances.{name}", placeholder=placeholder), unit)

    sources = [
        button("Load layout…", "load-layout", className="primary"),
        button("Use the designed one", "unload-layout", when="uploaded"),
    ]
    actions = [
        button("Run", "assess", className="primary"),
        button("Use quantised", "adopt-quantised", when="?quantised", title="Show and export the re-optimised phases"),
        button("Design for these", "design-for-study", when="?failed-study", title="Make them conditions, and search"),
    ]
    groups = [
        group("Layout", html.Small(id="layout-origin"), html.Div(sources, className="actions"), beam_list()),
        group(
            "Will it survive being built?",
            tolerance("Phase shifters", "bits", "bits", "exact"),
            tolerance("Phase error, rms", "phase_error_deg", "°"),
            tolerance("Gain error, rms", "amplitude_error_db", "dB"),
            length("Place error, rms", "tolerances.position_error_wl", placeholder="none"),
            tolerance("Failed elements", "failed_percent", "%"),
            tolerance("Random builds", "trials", " ", "100"),
            tolerance("Bandwidth", "band_percent", "%"),
            tolerance("Scan to", "scan_deg", "°"),
            html.Div(actions, className="actions"),
        ),
        design_group(preset_names()),
        group(
            "Requirements",
            radius_row(),
            spacing_row(),
            *element_rows(),
            strips_row(),
            directivity_rows(),
        ),
        conditions_group(),
        coupling_group(can_hold=False),
    ]
    return html.Aside(groups, className="settings", **aria(label="Settings"))


def layout() -> Component:
    findings = html.Div(
        id="findings", className="scroll", role="status", **data(empty="Set trial conditions on the left, then Run.")
    )
    inputs = {
        "source": ("Findings", findings),
        "points": ("Mask points", mask_table()),
        "element": ("Element", element_panel()),
        "compliance": ("Compliance", compliance_panel()),
    }
    outputs = {
        "table": ("Table", layout_table()),
        "errors": ("Errors", graph("errors-plot")),
        "band": ("Band", graph("band-plot")),
        "scan": ("Scan", graph("scan-plot")),
        **coupling_panels(),
    }
    cards = [
        tabs("Findings", "tabs.left", inputs, name="left"),
        tabs("Results", "tabs.check", outputs, name="right", **COUPLING_TABS),
    ]
    parts = [_settings(), verdict(), mask_editor(), *cards, layout_card(), uv_card(), template_dialog()]
    return html.Div(parts, className="workbench", id="check-page")


@drawing(
    Output("errors-plot", "figure"),
    Output("band-plot", "figure"),
    Output("scan-plot", "figure"),
    Input("assessed", "data"),
    Input("view", "data"),
)
def draw_findings(assessed: object, view_data: object) -> list[go.Figure]:
    found = validated(Findings, assessed or {})
    view = parse_view(view_data)
    spread, band, scan = (
        notice(f"Set {what} on the left, then Run.") for what in ("an error", "a bandwidth", "a scan angle")
    )
    if found.errors:
        design = parse_design(found.design)
        spread = spread_figure(design, beam_of(design, view.beam), found.errors.cut, view)
    band = sweep_figure(found.band, "Frequency offset (%)") if found.band else band
    return [spread, band, sweep_figure(found.scan, "Scan angle (°)") if found.scan else scan]
