"""Like elements that do not couple. Every other kind of hardware says how it differs from these.

    field(u, f) = element(u, f) · Σ_n current_n · exp(+j 2π f position_n · u)

A drive is the complex excitation that a layout states, with any steering in it. A current is what then radiates.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...model import ComplexArray, Design, Element, InputError, Layout, RealArray
from ..operating import NOMINAL, OperatingPoint

_SAME_FREQUENCY = 1e-3


def refuse_other_frequency(design: Design, simulated_ghz: float | None, subject: str, remedy: str) -> None:
    """The elements are hardware, so what was simulated of them does not scale with the design. Raises InputError."""
    if simulated_ghz and design.frequency_ghz and abs(simulated_ghz / design.frequency_ghz - 1) > _SAME_FREQUENCY:
        complaint = f"is {design.frequency_ghz:g} GHz, but {subject} for {simulated_ghz:g} GHz"
        raise InputError.of("frequency_ghz", f"{complaint}; change it back, or {remedy}.")


def steered_drives(layout: Layout, beam: int, shift: complex) -> ComplexArray:
    """One beam's drives, (N,), with a steering in their phases."""
    return layout.weights(beam) * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)


@dataclass(frozen=True)
class Hardware:
    element: Element  # the pattern that sources and searches divide out of the mask

    # Whether it describes the array as a solver saw it. Its elements then cannot be resized, and a search must hold
    # each frequency and steering on its own.
    is_simulated: ClassVar[bool] = False
    has_own_currents: ClassVar[bool] = False  # whether those differ from the drives
    has_groups: ClassVar[bool] = False  # whether its elements differ, so that none can be divided out of a bound
    losses: ClassVar[tuple[str, ...]] = ()  # in words: what gain loses beside the amplifiers' stated loss

    @property
    def model_error(self) -> float:
        """The rms share by which a true current may differ from this model's."""
        return 0.0

    def currents(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        """From drives, (N,) or (N, columns), at this multiple of the design's frequency."""
        return drives

    def reflected(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray | None:
        """The waves that come back to the amplifiers, as `currents` takes its drives. None if they are not known."""
        return None

    def mismatch_db(self, layout: Layout, drives: ComplexArray, ratio: float) -> RealArray | float:
        """The power that the amplifiers send, over that which the ports accept, for each column of drives."""
        return 0.0

    def as_radiated(self, layout: Layout, point: OperatingPoint = NOMINAL) -> Layout:
        """With the currents at an operating point as its excitations. The steering is taken out of them again."""
        return layout

    def refuse_design(self, design: Design) -> None:
        """Raises InputError if the design is not one for this hardware."""

    def refuse_layout(self, design: Design, layout: Layout) -> None:
        """Raises InputError if no verdict could be given on the layout."""

    def facts(self) -> dict[str, str]:
        """What a report says of it beside its elements, by name."""
        return {}

    def relaxations(self, design: Design) -> Iterator[tuple[str, Design]]:
        """(advice, the design without what may bind), for a search that has missed."""
        yield from ()

    def standing_assumptions(self) -> Iterator[str]:
        """What every verdict on such hardware rests on."""
        yield "Mutual coupling is not modelled: each element keeps its lone pattern, and is matched."

    def assumptions(self, design: Design, layout: Layout) -> Iterator[str]:
        """What the verdict on this layout takes for granted."""
        if design.feeds:
            size = f", {self.element.width_wl:.4g} λ across" if self.element.width_wl else ""
            unnamed = " The layout names no feed." if layout.feed is None and len(design.feeds) > 1 else ""
            yield f"The elements are feed {design.feed} of {len(design.feeds)}{size}.{unnamed}"
        elif layout.is_mixed:
            yield "The design lists no feeds, so every element is taken to be its one element."
