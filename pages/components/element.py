"""The panel that shows what the design's element is, and what was understood of its file."""

from typing import cast

from dash import Input, Output, html
from pydantic import BaseModel

from ..figures.element import element_figure
from ..jobs.designs import sent_design
from ..jobs.messages import Fields
from ..services import Element, Isotropic, Number, Ruler, element_summary, validated
from .controls import Tab, graph
from .drawing import drawing, plot_output


class _Subject(BaseModel):
    element: Element = Isotropic()
    design: Fields | None = None  # given if its embedded patterns take the element's place
    frequency_ghz: Number | None = None
    mm_per_wl: Number | None = None


def element_tab() -> Tab:
    parts = [graph("element-plot"), html.P(id="element-words", tabIndex="0", className="words")]
    return Tab("Element", html.Div(parts, className="panel"), "element-pattern")


@drawing(plot_output("element-plot"), Output("element-words", "children"), Input("element", "data"))
def draw_element(data: object) -> list[object]:
    subject = validated(_Subject, data)
    if embedded := subject.design and sent_design(subject.design).embedded:
        words = f"{embedded.loaded.in_words()}. Drawn is the mean power over the ports, as a directivity."
        return [element_figure(cast("Element", embedded.loaded)), words]
    return [
        element_figure(subject.element),
        Ruler(subject.mm_per_wl).reworded(element_summary(subject.element, subject.frequency_ghz)),
    ]
