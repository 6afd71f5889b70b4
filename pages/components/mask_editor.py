"""The pattern plot with the mask editor on it, and the mask's table. The scripts in `assets/` bring them to life."""

from dash import html
from dash.development.base_component import Component

from .controls import aria, button, card, choice, data, entry, graph, image_buttons, row, slider, switch

_HELP = "Drag points or lines. Double-click adds or deletes a point."
_LIMIT = "The pattern of the best continuous source that fills the whole aperture"


def view_controls() -> list[Component]:
    return [
        row("φ cuts", entry("view.cuts_deg", "numbers", "none"), "°", when="?around"),
        row("All φ", entry("view.envelope", "checkbox"), when="?around"),
        row("Floor", entry("view.floor_db"), "dB"),
        row("Level", choice("view.unit", {"mask": "normalised", "dbi": "dBi"}), when="?level-unit=db"),
    ]


def zoom_switch() -> Component:
    return switch("θ range", "view.zoom", {"ripple": "Ripple", "beam": "Beam", "full": "Full"})


def mask_editor() -> Component:
    head = [
        button("Template…", "template", title="Make a mask from a few numbers"),
        button("Draw upper", "draw", "upper_db", className="upper"),
        button("Draw lower", "draw", "lower_db", className="lower"),
        button("+ Point", "add-point", title="Add a point after the selected one", **aria(label="Add point")),
        button("− Point", "delete-point", title="Delete the selected point", **aria(label="Delete point")),
        row("Snap", entry("view.snap", "checkbox")),
        html.Span(className="spacer"),
        zoom_switch(),
        image_buttons("the pattern plot"),
    ]
    plot = html.Div([graph("pattern-plot", doubleClick=False), html.Div(className="overlay")], id="mask-editor")
    limit = row("Limit", entry("view.limit", "checkbox"), when="?has-limit", title=_LIMIT)
    foot = html.Footer([html.Output(id="mask-readout", title=_HELP, **data(help=_HELP)), limit, *view_controls()])
    sliders = [
        slider("At frequency", "view.frequency", -1, 1, 0.1, when="design.conditions.band_percent"),
        slider("Steered by", "view.scan", -1, 1, 0.1, when="design.conditions.scan_deg"),
        slider("towards φ", "view.azimuth_deg", 0, 345, 15, when="?scans-a-cone"),
    ]
    return card(
        head,
        plot,
        html.Footer(sliders, className="sliders", **data(when="?has-operating-points")),
        foot,
        name="pattern",
    )


def mask_table() -> Component:
    return html.Div(id="mask-table", className="scroll")
