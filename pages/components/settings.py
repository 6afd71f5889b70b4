"""Groups of the settings column that more than one page has."""

from dash import html
from dash.development.base_component import Component

from ..services import DENSITY_UNITS, FLOOR_FIELDS, POLARISATIONS, preset
from .controls import actions, aria, button, choice, data, entry, fold, length, menu, row, switch

_DENSITIES = {unit: unit for unit in DENSITY_UNITS}


def settings(*groups: Component) -> Component:
    return html.Aside(list(groups), className="settings", **aria(label="Settings"))


def design_group(preset_names: list[str], *more: Component, with_new: bool = False) -> Component:
    presets = [button("New design", "preset", "new")] * with_new
    presets += [button(preset(name).name, "preset", name) for name in preset_names]
    units = [
        html.Span("Sizes in", className="label"),
        switch("Unit of length", "?unit", {"wl": "λ", "mm": "mm"}),
        html.Small(id="what-stays"),
    ]
    frequency = entry("design.frequency_ghz", "frequency", "none")
    return html.Section(
        [
            html.Header([html.H2("Design"), menu("New or preset" if with_new else "Preset", *presets, name="presets")]),
            row("Name", entry("design.name", "name", "untitled")),
            row("Frequency", frequency, "GHz", note=html.Small(id="band-ends")),
            html.Div(units, className="row units", **data(when="design.frequency_ghz")),
            *more,
        ],
        className="group",
    )


def size_rows() -> list[Component]:
    """`assets/modules/units.mjs` ties the two together, and fills the note."""
    return [
        length("Radius", "design.aperture_radius_wl"),
        length("Size across", "?across_wl"),
        html.Small(id="size-note"),
    ]


def spacing_row(when: str | None = None) -> Component:
    """`assets/modules/units.mjs` fills the note, where the elements' own size is the stricter limit."""
    note = html.Small(id="spacing-in-force", role="status")
    return html.Div([length("Least spacing", "design.min_spacing_wl"), note], className="row", **data(when=when))


def source_fold(when: str | None = None) -> Component:
    return fold(
        "Limits on the source",
        "source",
        length("Central hole", "design.source.hole_radius_wl", placeholder="none", hint="Pencil beams"),
        row("Dynamic range", entry("design.source.dynamic_range_db", placeholder="none"), "dB", hint="Pencil beams"),
        row(
            "Largest Q",
            entry("design.source.max_q", placeholder="1"),
            " ",
            hint="Shaped beams: invisible over visible power",
        ),
        when=when,
    )


def element_fold(*placement: Component) -> Component:
    kinds = {
        "isotropic": "Isotropic",
        "cosine": "cos^q θ",
        "circular": "Horn of one size",
        "ideal": "Ideal aperture",
        "feeds": "Best of listed horns",
        "file": "From a file",
    }
    feeds = [
        html.Div(id="feeds"),
        actions(button("Add horn", "add-horn"), button("Add pattern…", "add-pattern")),
        row(
            "Sizes in one array",
            entry("design.max_feed_kinds", placeholder="1"),
            "max",
            hint="Mixing may save elements",
        ),
    ]
    has_size = "design.element.kind=circular|cosine|table|grid|polarised"
    efficiency = entry("design.element.efficiency_percent", placeholder="100")
    return fold(
        "Elements",
        "element",
        row("Element", choice("?element-kind", kinds, file="?element-kind=file")),
        html.Div(feeds, **data(when="design.feeds")),
        row(
            "Exponent q", entry("design.element.exponent"), " ", hint="Of the field", when="design.element.kind=cosine"
        ),
        length("Diameter", "design.element.diameter_wl", when=has_size, placeholder="none"),
        row("Efficiency", efficiency, "%", when="design.element.kind=circular", title="Of the aperture"),
        actions(button("Load a pattern…", "load-element"), when="?element-kind=isotropic|cosine|circular|ideal|file"),
        row("Polarisation", choice("?polarisation", {"own": "The element's own", **POLARISATIONS}), when="?polarised"),
        row("XPD", entry("design.beams.@.min_xpd_db", placeholder="any"), "dB", hint="At least", when="?polarised"),
        *placement,
        topic="element",
    )


def radii_row() -> Component:
    return length("Keep-out radii", "design.keep_out_wl", "bands", placeholder="0-1, 4-4.5")


def strips_row(when: str | None = None) -> Component:
    hint = "Each as angle (°), offset and width, parted by ;"
    return length("Keep-out strips", "design.keep_out_strips", "strips", placeholder="0, 4, 1.2", hint=hint, when=when)


def planar_mask_rows() -> list[Component]:
    hint = "Cones to keep low, each as θ, φ, radius in degrees and dB, parted by ;"
    return [
        row("Steer θ, φ", entry("design.beams.@.steer_deg", "numbers", "0, 0"), "°", when="?round"),
        row("Notches", entry("design.beams.@.notches", "rows", "40, 180, 5, -35"), " ", hint=hint, when="?planar"),
    ]


def directivity_rows() -> list[Component]:
    directivity, eirp = (entry(f"design.beams.@.{name}", "levels", "none") for name in FLOOR_FIELDS)
    by_scan = "One level, or scan angles with levels, such as 0, 28; 60, 24"
    view = entry("design.beams.@.field_of_view_deg", "view-angle", "all")
    return [
        row("Bounds in", choice("?level-unit", {"db": "dB, at any level", "dbi": "dBi"} | _DENSITIES)),
        row("Directivity floor", directivity, "dBi", hint=by_scan),
        row("EIRP floor", eirp, "dBW"),
        *amplifier_rows(),
        row("Field of view", view, "°", hint="From boresight; or an altitude, such as 550 km"),
    ]


def amplifier_rows() -> list[Component]:
    efficiency = entry("design.amplifier.efficiency_percent", placeholder="none")
    return [
        row("Power per element", entry("design.amplifier.power_w", placeholder="none"), "W"),
        row("Loss", entry("design.amplifier.loss_db", placeholder="0"), "dB", when="?has-amplifier"),
        row("Amplifier efficiency", efficiency, "%", when="?has-amplifier", title="It gives the DC power and the heat"),
    ]


def spare_margin_row() -> Component:
    return row("Spare margin", entry("design.spare_margin_db", placeholder="0"), "dB")


def beams_fold(*more: Component) -> Component:
    """The requirements of the selected beam."""
    aims = {"directivity": "Most directivity", "peak": "Most peak field"}
    return fold(
        "Beam",
        "beams",
        row("Beam name", entry("design.beams.@.name", "name"), when="?several"),
        *directivity_rows(),
        spare_margin_row(),
        row("Pencil aim", choice("design.objective", aims), when="?objective"),
        *more,
        actions(
            button("Add beam", "add-beam"),
            button("Duplicate beam", "copy-beam"),
            button("Remove beam", "remove-beam", when="?several"),
        ),
        topic="beams",
    )


def beam_list() -> Component:
    """`assets/modules/beams.mjs` fills it."""
    return html.Div(id="beams", role="group", **aria(label="Beams"), **data(when="?several"))


def positions_rows() -> list[Component]:
    kinds = switch("Positions", "?positions", {"rings": "In rings", "free": "Free positions"})
    symmetry = row("Symmetry", entry("design.geometry.symmetry", placeholder="any"), "fold", when="?positions=free")
    return [html.Div(kinds, className="row wide"), symmetry]


def hold_rows() -> list[Component]:
    """`assets/modules/held.mjs` brings them to life."""
    title = "Keep every element as it is built, and find only new phases"
    return [
        row("Hold the positions", entry("?hold", "checkbox"), title=title),
        row("Failed elements", entry("?failed", "text", "none"), when="?hold", hint="Or click them in the layout"),
        actions(button("Re-phase a layout…", "load-held", title="From a file")),
    ]


def count_row() -> Component:
    title = "With a count, the search spends it on margin"
    return row("Elements", entry("options.elements", placeholder="fewest"), "max", when="?moves", title=title)


def effort_row() -> Component:
    efforts = {"quick": "Quick", "default": "Default", "thorough": "Thorough"}
    return row("Effort", choice("search.effort", efforts), when="options.method=refined")


def search_rows() -> list[Component]:
    methods = {"refined": "Refined", "complex": "Complex taper", "amplitude": "Amplitude taper"}
    anew = button("Search from scratch", "search", "afresh", title="Drop the layout on show; another shape may come")
    return [row("Method", choice("options.method", methods)), count_row(), effort_row(), actions(anew)]


def search_buttons(*, when: str | None = None, can_hold: bool = False) -> Component:
    """They stay in sight at the foot of the settings."""
    title = "Search longer, on from the layout on show"
    buttons = [
        button("Fewest elements", "search", "fewest", id="fewest", className="primary", title=title, when="?moves"),
        *[button("Best phases", "search", "margin", className="primary", when="?hold")] * can_hold,
        button("Best margin", "search", "margin", when="options.elements", title="At this count and effort"),
    ]
    return html.Div(buttons, className="actions search", **data(when=when))
