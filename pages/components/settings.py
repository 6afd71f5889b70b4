"""Groups of the settings column that more than one page has."""

from dash import html
from dash.development.base_component import Component

from crisa_core.io.design_file import preset

from .controls import choice, data, entry, group, length, row


def design_group(preset_names: list[str]) -> Component:
    options = [html.Option("Choose…", value="")] + [html.Option(preset(name).name, value=name) for name in preset_names]
    return group(
        "Design",
        row("Preset", html.Select(options, id="preset", **data(choose="preset"))),
        row("Name", entry("design.name", "text")),
        row("Frequency", entry("design.frequency_ghz", placeholder="optional"), "GHz"),
    )


def element_rows() -> list[Component]:
    kinds = {"isotropic": "Isotropic", "cosine": "cos^q θ", "circular": "Circular aperture"}
    return [
        row("Element", choice("design.element.kind", kinds)),
        row(
            "Exponent q", entry("design.element.exponent"), " ", hint="Of the field", when="design.element.kind=cosine"
        ),
        length("Diameter", "design.element.diameter_wl", when="design.element.kind=circular"),
    ]


def requirement_rows() -> list[Component]:
    return [
        row("Directivity floor", entry("design.beams.@.min_directivity_dbi", placeholder="none"), "dBi"),
        row("Spare margin", entry("design.spare_margin_db", placeholder="0"), "dB", hint="Kept in hand on both bounds"),
    ]
