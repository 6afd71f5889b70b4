"""The pattern plot with the mask editor on it, and the mask's table. The scripts in `assets/` bring them to life."""

from dash import html
from dash.development.base_component import Component

from .controls import Tab, actions, button, card, choice, data, entry, graph, plot_options, row, slider, switch
from .help import guide_link

_HELP = "Drag points or lines. Double-click adds or deletes a point."
_LIMIT = "The pattern of the best continuous source that fills the whole aperture"


def view_controls() -> list[Component]:
    return [
        row("φ cuts", entry("view.cuts_deg", "numbers", "none"), "°", when="?around"),
        row("All φ", entry("view.envelope", "checkbox"), when="?around"),
        row("Logarithmic θ", entry("view.log_theta", "checkbox"), when="?one-sided"),
        row("Floor", entry("view.floor_db"), "dB"),
        row("Level", choice("view.unit", {"mask": "normalised", "dbi": "dBi"}), when="?level-unit=db"),
    ]


def zoom_switch() -> Component:
    return switch("θ range", "view.zoom", {"ripple": "Ripple", "beam": "Beam", "full": "Full"})


def mask_editor() -> Component:
    options = plot_options(
        "the pattern plot",
        actions(
            button("Add point", "add-point", title="After the selected one"),
            button("Delete point", "delete-point", title="The selected one"),
        ),
        row("Snap to round numbers", entry("view.snap", "checkbox")),
        row("Show the best for this radius", entry("view.limit", "checkbox"), when="?has-limit", title=_LIMIT),
        *view_controls(),
    )
    axes = switch("Axis of the mask", "view.axis", {"x": "Mask along x", "y": "Mask along y"})
    head = [
        button("Mask from numbers…", "template"),
        button("Draw upper", "draw", "upper_db", className="upper"),
        button("Draw lower", "draw", "lower_db", className="lower"),
        html.Span(axes, **data(when="design.beams.@.mask_y")),
        html.Span(className="spacer"),
        zoom_switch(),
        options,
    ]
    plot = html.Div([graph("pattern-plot", doubleClick=False), html.Div(className="overlay")], id="mask-editor")
    foot = html.P([html.Output(id="mask-readout", **data(help=_HELP)), guide_link("mask")], className="help")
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


def points_tab() -> Tab:
    return Tab("Mask points", html.Div(id="mask-table", className="scroll"), "points")
