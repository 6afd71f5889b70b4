"""The page at `/map`: from regions on the Earth to a layout. `assets/modules/map/` draws the map."""

from dash import html
from dash.development.base_component import Component

from .components.conditions import conditions_group, price_panel
from .components.controls import aria, button, card, choice, data, entry, graph, group, length, row, switch, tabs
from .components.coupling import COUPLING_TABS, coupling_group, coupling_panels
from .components.results import RESULT_TABS, layout_card, layout_table
from .components.settings import beam_list, design_group, element_rows, radius_row, spacing_row, strips_row
from .components.verdict import advice_panel, compliance_panel, verdict
from .services import CREDIT, preset_names

PATH = "/map"
NAME = "Map"


def _coverage() -> Component:
    """`assets/modules/map/regions.mjs` fills the list."""
    beams = [
        button("Add beam", "add-map-beam", title="Another coverage from the same array, by phase alone"),
        button("Remove beam", "remove-beam", when="?several"),
    ]
    more = [
        button("Rest of the Earth", "add-rest", title="Isolate all that lies away from the served regions"),
        button("From a file…", "load-region", title="GeoJSON, KML, GXT or a table of longitude and latitude"),
    ]
    return group(
        "Coverage",
        beam_list(),
        row("Beam name", entry("design.beams.@.name", "name"), when="?several"),
        html.Div(id="regions"),
        html.Div(more, className="actions"),
        html.Div(beams, className="actions"),
    )


def _satellite() -> Component:
    return group(
        "Satellite",
        row("Longitude", entry("design.orbit.longitude_deg"), "° E"),
        row("Aim", entry("design.orbit.aim_deg", "place", "centre"), "°", hint="Longitude, latitude"),
        row("Pointing error", entry("design.conditions.pointing_deg", placeholder="none"), "°"),
        row("Power per element", entry("design.amplifier.power_w", placeholder="none"), "W"),
        row("Loss", entry("design.amplifier.loss_db", placeholder="0"), "dB"),
        group(
            "Another orbit",
            row("Altitude", entry("design.orbit.altitude_km", placeholder="35786"), "km"),
            row("Latitude", entry("design.orbit.latitude_deg", placeholder="0"), "° N"),
            is_open=False,
            name="orbit inner",
        ),
    )


def _array() -> Component:
    positions = switch("Positions", "?positions", {"rings": "In rings", "free": "Free positions"})
    hold = "Keep every element where it is, and find only new phases"
    efforts = {"quick": "Quick", "default": "Default", "thorough": "Thorough"}
    return group(
        "Array",
        radius_row(),
        spacing_row(),
        *element_rows(),
        html.Div(positions, className="row wide"),
        row("Hold the positions", entry("?hold", "checkbox"), title=hold),
        html.Div(button("Re-phase a layout…", "load-held", title="From a file"), className="actions"),
        group(
            "More",
            length("Keep-out radii", "design.keep_out_wl", "bands", placeholder="0-1, 4-4.5"),
            strips_row(when="?shows-strips"),
            row("Spare margin", entry("design.spare_margin_db", placeholder="0"), "dB"),
            row("Elements", entry("options.elements", placeholder="fewest"), "max", when="?moves"),
            row("Effort", choice("search.effort", efforts)),
            is_open=False,
            name="more inner",
        ),
    )


def _settings() -> Component:
    search = [
        button("Fewest elements", "search", "fewest", id="fewest", className="primary", when="?moves"),
        button("Best phases", "search", "margin", className="primary", when="?hold"),
        button("Best margin", "search", "margin", when="options.elements", title="At this count and effort"),
    ]
    groups = [
        design_group(preset_names("maps"), with_new=True),
        _coverage(),
        _satellite(),
        _array(),
        conditions_group(can_scan=False),
        coupling_group(can_hold=False),
        html.Div(search, className="actions search"),
    ]
    return html.Aside(groups, className="settings", **aria(label="Settings"))


def _map_card() -> Component:
    tools = {"pick": "Pick", "draw": "Draw", "spot": "Spot"}
    head = [
        html.Span(id="country-name"),
        switch("Role of a new region", "map.role", {"serve": "to serve", "isolate": "to isolate"}),
        switch("Tool", "map.tool", tools),
        row(
            "Width", entry("map.spot_deg"), "°", when="map.tool=spot", title="The spot's full width, from the satellite"
        ),
        html.Span(className="spacer"),
        switch("Projection", "map.projection", {"satellite": "From orbit", "chart": "Lon, lat"}),
        button("Fit", "fit-map", title="Show the regions"),
        button("Earth", "fit-map", "earth", title="Show all that the satellite sees"),
    ]
    foot = [
        html.Span(id="map-readout"),
        html.Small(id="map-levels"),
        html.Span(switch("Contours", "?quantity", {"gain": "Gain", "eirp": "EIRP"}), **data(when="?has-power")),
        html.Small(CREDIT),
    ]
    chart = html.Div(id="map", tabIndex="0", role="application", **aria(label="Map of the regions"))
    return card(head, chart, html.Footer(foot), name="map")


def layout() -> Component:
    outputs = {
        "table": ("Table", layout_table()),
        "tradeoff": ("Trade-off", graph("tradeoff-plot")),
        "horns": ("Horns", graph("horns-plot")),
        "price": ("Price", price_panel()),
        "advice": ("Advice", advice_panel()),
        **coupling_panels(),
    }
    cards = [
        _map_card(),
        layout_card(),
        card([html.H2("Compliance")], compliance_panel(), name="left"),
        tabs("Results", "tabs.right", outputs, name="right", **RESULT_TABS, **COUPLING_TABS),
    ]
    return html.Div([_settings(), verdict(), *cards], className="workbench", id="map-page")
