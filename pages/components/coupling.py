"""Coupling, and a solver's far field. `assets/modules/coupling.mjs` brings them to life."""

from dash import Input, Output, html
from dash.development.base_component import Component
from pydantic import BaseModel

from ..figures.coupling import far_field_figure, fit_figure
from ..services import Coupling, Number, Ruler, validated
from ..stores import FarField
from .controls import aria, button, data, entry, graph, group, row
from .drawing import drawing

# When each of its tabs is shown.
COUPLING_TABS = {"coupling": "design.coupling", "far-field": "?far-field"}


class _Subject(BaseModel):
    coupling: Coupling
    mm_per_wl: Number | None = None


def coupling_group(*, can_hold: bool) -> Component:
    steps = "Simulate the sample array with your element, and load its Touchstone file."
    matrix = [
        button("Export sample", "export", "sample"),
        button("Load matrix…", "load-coupling"),
        button("Remove", "remove-coupling", when="design.coupling", **aria(label="Remove the coupling")),
    ]
    hold = row("Hold the positions", entry("?hold", "checkbox"), when="design.coupling", title="Find only new phases")
    return group(
        "Coupling",
        html.Small(steps),
        html.Div(matrix, className="actions"),
        row(
            "Active reflection",
            entry("design.max_active_reflection_db", placeholder="any"),
            "dB",
            hint="At most",
            when="design.coupling",
        ),
        *([hold] if can_hold else []),
        html.Div(button("Load a solver's far field…", "load-far-field"), className="actions"),
        is_open=False,
        name="coupling-settings",
    )


def coupling_panels() -> dict[str, tuple[str, Component]]:
    def panel(name: str) -> Component:
        return html.Div(
            [graph(f"{name}-plot"), html.P(id=f"{name}-words", tabIndex="0", className="words")],
            className="panel",
            **data(when=COUPLING_TABS[name]),
        )

    return {"coupling": ("Coupling", panel("coupling")), "far-field": ("Solver", panel("far-field"))}


@drawing(Output("coupling-plot", "figure"), Output("coupling-words", "children"), Input("coupling", "data"))
def draw_coupling(stored: object) -> list[object]:
    subject = validated(_Subject, stored)
    ruler = Ruler(subject.mm_per_wl)
    return [fit_figure(subject.coupling, ruler), ruler.reworded(subject.coupling.in_words())]


@drawing(Output("far-field-plot", "figure"), Output("far-field-words", "children"), Input("far-field", "data"))
def draw_far_field(stored: object) -> list[object]:
    compared = validated(FarField, stored)
    return [far_field_figure(compared), compared.note]
