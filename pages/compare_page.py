"""The page at `/compare`: equivalent sources side by side, and the arrays that they give."""

from collections.abc import Sequence

import plotly.graph_objects as go
from dash import Input, html
from dash.development.base_component import Component

from crisa_core.figures.layout import layout_figure
from crisa_core.figures.pattern import Scale, highest_trace, pattern_figure, source_traces
from crisa_core.figures.theme import SERIES, notice
from crisa_core.figures.uv import uv_figure

from .components.controls import (
    Tab,
    aria,
    card,
    choice,
    data,
    entry,
    fold,
    graph,
    length,
    plot_options,
    row,
    tabs,
)
from .components.drawing import drawing, plot_output
from .components.mask_editor import view_controls, zoom_switch
from .components.settings import (
    beam_list,
)
from .components.verdict import verdict
from .figures import columns
from .jobs.compare_tasks import Comparison
from .jobs.results import Shown, judged
from .services import validated
from .stores import Columns
from .view import parse_view

PATH = "/compare"
NAME = "Compare flips"
_WAITING = "Searching…"


def _strip(name: str, title: str, *rows: str, options: Sequence[Component] = ()) -> Component:
    head = [html.H2(title), plot_options(f"the {name} row", *options)]
    return card(head, *(graph(f"compare-{each}-plot") for each in rows or [name]), name=f"strip {name}-strip")


def layout() -> Component:
    methods = {"refined": "Refined", "complex": "Complex taper", "amplitude": "Amplitude taper"}
    recipe = fold(
        "How they are compared",
        "compare",
        row("Method", choice("compare.method", methods)),
        row("Elements", entry("compare.elements", placeholder="fewest")),
        length("Source radius", "compare.radius_wl"),
    )
    settings = html.Div([beam_list(), html.Div(recipe, **data(when="?isophoric"))], className="toolbar")
    key = html.Small([html.Span("amplitude", className="amplitude"), " and ", html.Span("phase", className="phase")])
    sources = card(
        [html.H2("Sources, best first"), key],
        html.Div(id="equivalents", className="scroll"),
        settings,
        name="equivalents",
        topic="equivalents",
    )
    panels = {
        "patterns": Tab("Patterns", graph("compare-cuts-plot"), "patterns"),
        "roots": Tab("Roots", graph("roots-plot", on_click="flip-root"), "roots"),
    }
    strips = [
        html.Div(id="pins", role="group", **aria(label="Pinned sources")),
        _strip("source", "Source: amplitude and phase", "amplitude", "phase"),
        _strip("layout", "Layouts, all on one scale"),
        _strip(
            "cumulative",
            "Cumulative curve S and the array's polygon",
            options=[row("3D", entry("compare.solid", "checkbox"))],
        ),
        _strip("uv", "uv pattern"),
    ]
    shared = tabs("Patterns and roots", "tabs.compare", panels, name="roots", options=[zoom_switch(), *view_controls()])
    return html.Div(
        [verdict(), sources, shared, html.Div(strips, className="strips")], className="workbench", id="compare-page"
    )


def _arrays(comparison: Comparison, made_for: Columns) -> list[Shown | None]:
    """For each pin its layout, or None while that is being made."""
    made = {tuple(each.flipped): each.layout for each in made_for.layouts}
    design = comparison.design.to_dict()
    pins = map(tuple, comparison.choices.pins)
    return [judged({"design": design, "layout": made[pin]}) if pin in made else None for pin in pins]


def _is_a_bound(trace: go.Scatter) -> bool:
    return trace.name in ("Upper", "Lower")


def _row(panels: list[go.Figure | None], *, has_x_scale: bool = True) -> object:
    if not any(panels):
        return notice(_WAITING)
    return columns.side_by_side(panels, max(len(panels), 2), has_x_scale=has_x_scale)


@drawing(plot_output("roots-plot"), Input("compared", "data"), Input("compared-column", "data"))
def draw_roots(compared: object, column: object) -> go.Figure:
    comparison = Comparison.parse(compared)
    if not len(comparison.family.flips):
        return notice("A pencil beam has one best source,<br>so there is nothing to flip.")
    column = column if type(column) is int and 0 <= column < len(comparison.choices.pins) else 0
    flips = comparison.family.flips
    flips = flips.rebased(flips.choice(comparison.choices.pins[column]))
    name = f"Roots of {columns.LETTERS[column]}"
    telling = flips.choice(flips.distinct())
    return columns.roots_figure(flips.roots, flips.mirrored, telling, name, column=column, on_circle=flips.reverses)


@drawing(
    plot_output("compare-amplitude-plot"),
    plot_output("compare-phase-plot"),
    Input("compared", "data"),
    Input("view", "data"),
)
def draw_profiles(compared: object, view_data: object) -> list[object]:
    comparison = Comparison.parse(compared)
    sources = [comparison.family.source(pin) for pin in comparison.choices.pins]
    amplitudes, phases = (
        columns.profile_panels(sources, parse_view(view_data).ruler, phase=each) for each in (False, True)
    )
    return [_row([*amplitudes], has_x_scale=False), _row([*phases])]


@drawing(
    plot_output("compare-cumulative-plot"),
    Input("compared", "data"),
    Input("compared-arrays", "data"),
    Input("compared-solid", "data"),
    Input("view", "data"),
)
def draw_cumulatives(compared: object, ready: object, solid: object, view_data: object) -> object:
    comparison = Comparison.parse(compared)
    sources = [comparison.family.source(pin) for pin in comparison.choices.pins]
    steps = [
        columns.array_steps(shown.layout, shown.rings) if shown else None
        for shown in _arrays(comparison, validated(Columns, ready or {}))
    ]
    if solid:
        return columns.cumulative_scenes(sources, steps, max(len(sources), 2), parse_view(view_data).ruler)
    return _row([columns.cumulative_panel(*pair, index) for index, pair in enumerate(zip(sources, steps, strict=True))])


@drawing(
    plot_output("compare-cuts-plot"),
    plot_output("compare-layout-plot"),
    plot_output("compare-uv-plot"),
    Input("compared-arrays", "data"),
    Input("view", "data"),
)
def draw_arrays(ready: object, view_data: object) -> list[object]:
    """`ready` changes only when all its layouts are ready, so a flip does not wait behind these plots."""
    made = validated(Columns, ready)
    comparison = Comparison.parse(made.compared)
    view = parse_view(view_data).model_copy(update={"surface": False, "frequency": 0, "scan": 0})
    design = comparison.design
    family = comparison.family
    scale = Scale.of(view, family.report)
    curves = source_traces(design, 0, family, scale)
    layouts = []
    maps = []
    for index, shown in enumerate(filter(None, _arrays(comparison, made))):
        report = shown.report.beams[0]
        curves.append(highest_trace(design, shown.layout, report, scale, columns.LETTERS[index], SERIES[index]))
        layouts.append(layout_figure(design, 0, shown.layout, view.ruler))
        maps.append(uv_figure(design, 0, shown.layout, report, scale))
    patterns = pattern_figure(design, 0, curves, scale).update_traces(showlegend=False, selector=_is_a_bound)
    # A layout's y scale serves for x too, which leaves it more room.
    return [patterns, _row([*layouts], has_x_scale=False), _row([*maps])]
