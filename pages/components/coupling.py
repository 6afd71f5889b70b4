"""Coupling, and a solver's far field. `assets/modules/coupling.mjs` brings them to life."""

from dash import Input, Output, html
from dash.development.base_component import Component
from pydantic import BaseModel

from ..figures.coupling import far_field_figure, fit_figure
from ..services import Coupling, Number, Ruler, validated
from ..stores import FarField
from .controls import Tab, actions, button, data, entry, fold, graph, row
from .drawing import drawing, plot_output


class _Subject(BaseModel):
    coupling: Coupling
    mm_per_wl: Number | None = None


def coupling_fold() -> Component:
    reflection = entry("design.max_active_reflection_db", placeholder="any")
    return fold(
        "Coupling",
        "coupling",
        actions(
            button("Export sample", "export", "sample"),
            button("Load matrix…", "load-coupling"),
            button("Remove the coupling", "remove-coupling", when="design.coupling"),
        ),
        row("Active reflection", reflection, "dB", hint="At most", when="design.coupling"),
        html.Small("Or simulate this very layout, one port at a time, and load the output. The NEC deck has dipoles."),
        actions(
            button(
                "Export NEC deck",
                "export",
                "nec-embedded",
                title="Dipoles along x at these positions, a quarter wave over ground",
            ),
            button("Load embedded patterns…", "load-embedded", title="NEC's output, a zip, or a file for each port"),
            button("Remove the patterns", "remove-coupling", when="design.embedded"),
        ),
        actions(button("Load a solver's far field…", "load-far-field")),
        topic="coupling",
    )


def coupling_tabs() -> dict[str, Tab]:
    def tab(title: str, name: str, topic: str, when: str) -> Tab:
        parts = [graph(f"{name}-plot"), html.P(id=f"{name}-words", tabIndex="0", className="words")]
        return Tab(title, html.Div(parts, className="panel", **data(when=when)), topic, when)

    return {
        "coupling": tab("Coupling", "coupling", "fit", "design.coupling"),
        "far-field": tab("Solver", "far-field", "far-field", "?far-field"),
    }


@drawing(plot_output("coupling-plot"), Output("coupling-words", "children"), Input("coupling", "data"))
def draw_coupling(stored: object) -> list[object]:
    subject = validated(_Subject, stored)
    ruler = Ruler(subject.mm_per_wl)
    return [fit_figure(subject.coupling, ruler), ruler.reworded(subject.coupling.in_words())]


@drawing(plot_output("far-field-plot"), Output("far-field-words", "children"), Input("far-field", "data"))
def draw_far_field(stored: object) -> list[object]:
    compared = validated(FarField, stored)
    return [far_field_figure(compared), compared.note]
