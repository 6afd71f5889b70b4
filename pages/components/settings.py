"""Groups of the settings column that more than one page has."""

from dash import html
from dash.development.base_component import Component

from ..services import preset
from .controls import aria, button, choice, data, entry, group, length, row, switch


def design_group(preset_names: list[str], *, with_new: bool = False) -> Component:
    options = (
        [html.Option("Open a preset…", value="")]
        + [html.Option("New design", value="new")] * with_new
        + [html.Option(preset(name).name, value=name) for name in preset_names]
    )
    return group(
        "Design",
        row("Preset", html.Select(options, id="preset", **data(choose="preset"))),
        row("Name", entry("design.name", "name")),
        row("Frequency", entry("design.frequency_ghz", placeholder="optional"), "GHz"),
        html.Div(
            [html.Small(id="what-stays"), switch("Unit of length", "?unit", {"wl": "λ", "mm": "mm"})],
            className="row units",
            **data(when="design.frequency_ghz"),
        ),
    )


def radius_row() -> Component:
    """`assets/modules/units.mjs` fills the note."""
    return html.Div([length("Radius", "design.aperture_radius_wl"), html.Small(id="size-across")], className="row")


def spacing_row(when: str | None = None) -> Component:
    """`assets/modules/units.mjs` fills the note, where the elements' own size is the stricter limit."""
    note = html.Small(id="spacing-in-force", role="status")
    return html.Div([length("Least spacing", "design.min_spacing_wl"), note], className="row", **data(when=when))


def source_group(when: str | None = None) -> Component:
    return group(
        "Limits on the source",
        length("Central hole", "design.source.hole_radius_wl", placeholder="none", hint="Pencil beams"),
        row("Dynamic range", entry("design.source.dynamic_range_db", placeholder="none"), "dB", hint="Pencil beams"),
        row(
            "Largest Q",
            entry("design.source.max_q", placeholder="1"),
            " ",
            hint="Shaped beams: invisible over visible power",
        ),
        is_open=False,
        when=when,
    )


def objective_row() -> Component:
    aims = {"directivity": "Most directivity", "peak": "Most peak field"}
    return row("Pencil aim", choice("design.objective", aims), when="?objective")


def element_rows() -> list[Component]:
    kinds = {"isotropic": "Isotropic", "cosine": "cos^q θ", "circular": "Circular aperture", "file": "From a file…"}
    feeds = [button("Add horn", "add-horn"), button("Add pattern…", "add-pattern")]
    has_size = "design.element.kind=circular|cosine|table|grid"
    efficiency = entry("design.element.efficiency_percent", placeholder="100")
    return [
        row("Element", choice("?element-kind", kinds | {"feeds": "The best of several"})),
        html.Div([html.Div(id="feeds"), html.Div(feeds, className="actions")], **data(when="design.feeds")),
        row(
            "Kinds in one array",
            entry("design.max_feed_kinds", placeholder="1"),
            " ",
            hint="At most. Mixed sizes may need fewer elements",
            when="design.feeds",
        ),
        row(
            "Exponent q", entry("design.element.exponent"), " ", hint="Of the field", when="design.element.kind=cosine"
        ),
        length("Diameter", "design.element.diameter_wl", when=has_size, placeholder="none"),
        row("Efficiency", efficiency, "%", hint="Of the aperture", when="design.element.kind=circular"),
        html.Div(
            button("Load another pattern…", "load-element"),
            className="actions",
            **data(when="?element-kind=file"),
        ),
    ]


def strips_row(when: str | None = None) -> Component:
    hint = "Each as angle (°), offset and width, parted by ;"
    return length("Keep-out strips", "design.keep_out_strips", "strips", placeholder="0, 4, 1.2", hint=hint, when=when)


def planar_mask_rows() -> list[Component]:
    hint = "Cones to keep low, each as θ, φ, radius in degrees and dB, parted by ;"
    return [
        html.Div(
            switch("Axis of the mask", "view.axis", {"x": "Mask along x", "y": "Mask along y"}),
            className="row",
            **data(when="design.beams.@.mask_y"),
        ),
        row("Steer θ, φ", entry("design.beams.@.steer_deg", "numbers", "0, 0"), "°", when="?round"),
        row("Notches", entry("design.beams.@.notches", "rows", "40, 180, 5, -35"), " ", hint=hint, when="?planar"),
    ]


def directivity_rows() -> Component:
    floor = entry("design.beams.@.min_directivity_dbi", placeholder="none")
    units = {"db": "dB, at any level", "dbi": "dBi"}
    return html.Div(
        [
            row("Bounds in", choice("?level-unit", units)),
            row("Directivity floor", floor, "dBi", hint="Over the front half-space"),
        ]
    )


def beams_group(*more: Component) -> Component:
    """The selected beam and its requirements. `assets/modules/beams.mjs` fills the list."""
    actions = [
        button("Add beam", "add-beam"),
        button("Copy", "copy-beam", **aria(label="Copy beam")),
        button("Remove", "remove-beam", when="?several", **aria(label="Remove beam")),
    ]
    return group(
        "Beams",
        beam_list(),
        row("Beam name", entry("design.beams.@.name", "name"), when="?several"),
        directivity_rows(),
        row("Spare margin", entry("design.spare_margin_db", placeholder="0"), "dB"),
        objective_row(),
        *more,
        html.Div(actions, className="actions"),
    )


def beam_list() -> Component:
    return html.Div(id="beams", role="group", **aria(label="Beams"), **data(when="?several"))


def search_rows() -> list[Component]:
    methods = {"refined": "Refined", "complex": "Complex taper", "amplitude": "Amplitude taper"}
    efforts = {"quick": "Quick", "default": "Default", "thorough": "Thorough"}
    return [
        row("Method", choice("options.method", methods)),
        row("Elements", entry("options.elements", placeholder="fewest"), "max"),
        row("Effort", choice("search.effort", efforts), when="options.method=refined"),
    ]


def search_buttons(when: str | None = None) -> Component:
    """They stay in sight at the foot of the settings."""
    buttons = [
        button(
            "Fewest elements",
            "search",
            "fewest",
            id="fewest",
            className="primary",
            title="Search on from the layout on show",
        ),
        button("Afresh", "search", "afresh", title="Search from nothing, which may find another shape"),
        button("Best margin", "search", "margin", when="options.elements", title="At this count and effort"),
    ]
    return html.Div(buttons, className="actions search", **data(when=when))
