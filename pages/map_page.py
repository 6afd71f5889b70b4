"""The page at `/map`: from regions on the Earth to a layout. `assets/modules/map/` draws the map."""

from dash import html
from dash.development.base_component import Component

from .components.conditions import conditions_fold, price_tab
from .components.controls import (
    Tab,
    actions,
    aria,
    button,
    card,
    choice,
    data,
    entry,
    fold,
    graph,
    group,
    row,
    switch,
    tabs,
)
from .components.coupling import coupling_fold, coupling_tabs
from .components.help import guide_link
from .components.results import layout_card, table_tab
from .components.settings import (
    amplifier_rows,
    beam_list,
    count_row,
    design_group,
    effort_row,
    element_fold,
    hold_rows,
    positions_rows,
    radii_row,
    search_buttons,
    settings,
    size_rows,
    spacing_row,
    spare_margin_row,
    strips_row,
)
from .components.verdict import advice_tab, compliance_tab, verdict
from .services import CREDIT, preset_names

PATH = "/map"
NAME = "Map"
_COLOUR_HELP = "A number from 1. Beams that have one are on at once, and those of one colour interfere"


def _coverage() -> Component:
    """`assets/modules/map/regions.mjs` fills the list."""
    return group(
        "Coverage",
        beam_list(),
        row("Beam name", entry("design.beams.@.name", "name"), when="?several"),
        row("Colour", entry("design.beams.@.colour", placeholder="none"), when="?several", title=_COLOUR_HELP),
        row("Edit all spots' levels together", entry("?together", "checkbox"), when="?spot"),
        html.Div(id="regions"),
        actions(
            button("Cover with spots…", "ask-cover", title="Fill the served regions with a lattice of beams"),
            button("Rest of the Earth", "add-rest", title="Isolate all that lies away from the served regions"),
            button("From a file…", "load-region", title="A GIS file, a GXT, or a table of corners or of places"),
            button(
                "Add beam",
                "add-map-beam",
                title="Another coverage from the same array, by phase alone",
                when="?spot=false",
            ),
            button("Remove beam", "remove-beam", when="?several"),
        ),
        topic="coverage",
    )


def _cover_dialog() -> Component:
    """`assets/modules/map/spots.mjs` brings it to life."""
    content = [
        html.H2("Cover with spots"),
        row("Spot width", entry("map.cover.width_deg", placeholder="0.65"), "°", title="In full, from the satellite"),
        row("Colours", choice("map.cover.colours", {"4": "Four", "3": "Three", "7": "Seven", "1": "One"})),
        row("Gain at the edge", entry("map.cover.min_gain_dbi", placeholder="auto"), "dBi"),
        row("Or EIRP", entry("map.cover.min_eirp_dbw", placeholder="none"), "dBW", when="?has-power"),
        row("C/I", entry("map.cover.min_ci_db", placeholder="auto"), "dB"),
        row("Choose a radius and a horn to suit", entry("?fit-array", "checkbox"), when="?moves"),
        html.Small("The spots replace the beams. They are on at once, and those of one colour interfere."),
        html.P(className="fault", role="alert", **data(fault="cover")),
        html.Footer([button("Cancel", "close"), button("Cover", "cover", className="primary")]),
    ]
    return html.Dialog(content, id="cover-dialog", **aria(label="Cover with spots"))


def _satellite() -> Component:
    return fold(
        "Satellite",
        "satellite",
        row("Longitude", entry("design.orbit.longitude_deg"), "° E"),
        row("Latitude", entry("design.orbit.latitude_deg", placeholder="0"), "° N"),
        row("Altitude", entry("design.orbit.altitude_km", placeholder="35786"), "km"),
        row("Aim", entry("design.orbit.aim_deg", "place", "centre"), "°", hint="Longitude, latitude"),
        row("Pointing error", entry("design.conditions.pointing_deg", placeholder="none"), "°"),
        *amplifier_rows(),
        topic="satellite",
    )


def _search() -> Component:
    return fold(
        "Search",
        "search",
        *positions_rows(),
        *hold_rows(),
        spare_margin_row(),
        count_row(),
        effort_row(),
        topic="search",
    )


def _settings() -> Component:
    return settings(
        design_group(preset_names("maps"), *size_rows(), with_new=True),
        _coverage(),
        _satellite(),
        element_fold(spacing_row(), radii_row(), strips_row(when="?shows-strips")),
        conditions_fold(can_scan=False),
        coupling_fold(),
        _search(),
        search_buttons(can_hold=True),
    )


def _map_card() -> Component:
    tools = {"pick": "Pick", "draw": "Draw", "spot": "Spot"}
    head = [
        html.Span(id="country-name"),
        switch("Role of a new region", "map.role", {"serve": "to serve", "isolate": "to isolate"}),
        switch("Tool", "map.tool", tools),
        row("Width", entry("map.spot_deg"), "°", when="?sizes-spot", title="The spot's full width, from the satellite"),
        html.Span(className="spacer"),
        switch("Projection", "map.projection", {"satellite": "From orbit", "chart": "Lon, lat"}),
        button("Fit", "fit-map", title="Show the regions"),
        button("Earth", "fit-map", "earth", title="Show all that the satellite sees"),
    ]
    foot = [
        html.Span(id="map-readout"),
        html.Small(id="map-levels"),
        html.Span(
            switch("Shown", "?shown", {"gain": "Best beam", "ci": "C/I", "beam": "One beam"}), **data(when="?payload")
        ),
        html.Span(switch("Contours", "?quantity", {"gain": "Gain", "eirp": "EIRP"}), **data(when="?shows-power")),
        html.Small(CREDIT),
        guide_link("map"),
    ]
    chart = html.Div(id="map", tabIndex="0", role="application", **aria(label="Map of the regions"))
    return card(head, chart, html.Footer(foot), name="map")


def layout() -> Component:
    outputs = {
        "table": table_tab(),
        "tradeoff": Tab("Trade-off", graph("tradeoff-plot", on_click="load-point"), "tradeoff"),
        "horns": Tab("Horns", graph("horns-plot", on_click="adopt-horn"), "horns"),
        "price": price_tab(),
        "advice": advice_tab(),
        **coupling_tabs(),
    }
    cards = [
        layout_card(),
        card([html.H2("Compliance")], compliance_tab().content, name="left", topic="compliance"),
        tabs("Results", "tabs.right", outputs, name="right"),
    ]
    return html.Div(
        [verdict(), _map_card(), _settings(), *cards, _cover_dialog()], className="workbench", id="map-page"
    )
