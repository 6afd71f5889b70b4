"""What a design's elements are: their pattern, and a map from drives to currents.

    field(u, f) = Σ_groups element_g(u, f) · Σ_{n in g} current_n · exp(+j 2π f position_n · u)

Like elements are one group, and a `Mix` has one for each feed. A drive is the complex excitation that a layout states,
with any steering in it. A current is what then radiates.
"""

from dataclasses import dataclass
from typing import ClassVar

from ..model import ComplexArray, Design, Element, Layout


@dataclass(frozen=True)
class FieldModel:
    """Elements that do not couple. A subclass overrides `currents`, and sets `couples`."""

    element: Element  # the pattern that sources and searches divide out of the mask

    # Whether the currents change with frequency and steering, other than by the steering's own phases.
    couples: ClassVar[bool] = False

    def currents(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        """From drives, (N,), at this multiple of the design's frequency."""
        return drives


def field_model_of(design: Design) -> FieldModel:
    """The one place that chooses a design's field model."""
    return FieldModel(design.element)
