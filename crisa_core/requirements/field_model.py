"""What a design's elements are: groups of like elements, each with its pattern, and a map from drives to currents.

    field(u, f) = Σ_groups element_g(u, f) · Σ_{n in g} current_n · exp(+j 2π f position_n · u)

A drive is the complex excitation that a layout states, with any steering in it. A current is what then radiates.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..model import ComplexArray, Design, Element, IntArray, Layout


class Group(NamedTuple):
    element: Element
    members: IntArray  # indices into a layout


@dataclass(frozen=True)
class FieldModel:
    """Like elements that do not couple. A subclass overrides either method, and clears `is_one_factor`."""

    element: Element  # the pattern that sources and searches divide out of the mask

    # Whether the field is this element times one array factor, which frequency and steering only scale and shift.
    is_one_factor: ClassVar[bool] = True

    def groups(self, layout: Layout) -> list[Group]:
        """Every element of the layout is in just one."""
        return [Group(self.element, np.arange(len(layout)))]

    def currents(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        """From drives, (N,), at this multiple of the design's frequency."""
        return drives


def field_model_of(design: Design) -> FieldModel:
    """The one place that chooses a design's field model."""
    return FieldModel(design.element)
