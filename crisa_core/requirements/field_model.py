"""What a design's elements are: their pattern, and a map from drives to currents.

    field(u, f) = Σ_groups element_g(u, f) · Σ_{n in g} current_n · exp(+j 2π f position_n · u)

Like elements are one group, and a `Mix` has one for each feed. A drive is the complex excitation that a layout states,
with any steering in it. A current is what then radiates: for coupled elements, (1 + z_own) (1 + Z)⁻¹ times the drives,
with impedances over that of the sources. Each still radiates the lone element's pattern.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ..model import ComplexArray, Coupling, Design, Element, Layout, RealArray, power_db
from .impedance import impedances_at
from .operating import OperatingPoint

_NOMINAL = OperatingPoint()


@lru_cache(maxsize=16)
def _admittances(coupling: Coupling, ratio: float, position_bytes: bytes) -> ComplexArray:
    """(1 + Z)⁻¹."""
    matrix = impedances_at(coupling, ratio).of(np.frombuffer(position_bytes, complex))
    return np.linalg.inv(matrix + np.eye(len(matrix)))


def steered_drives(layout: Layout, beam: int, shift: complex) -> ComplexArray:
    """One beam's drives, (N,), with a steering in their phases."""
    return layout.weights(beam) * np.exp(-2j * np.pi * (layout.position_wl.conj() * shift).real)


@dataclass(frozen=True)
class FieldModel:
    element: Element  # the pattern that sources and searches divide out of the mask
    coupling: Coupling | None = None

    @property
    def couples(self) -> bool:
        """Whether the currents change with frequency and steering, other than by the steering's own phases."""
        return self.coupling is not None

    def currents(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        """From drives, (N,) or (N, columns), at this multiple of the design's frequency."""
        if self.coupling is None:
            return drives
        admittances = _admittances(self.coupling, ratio, layout.position_wl.tobytes())
        return (1 + impedances_at(self.coupling, ratio).own) * (admittances @ drives)

    def reflected(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        """The waves that come back to the amplifiers, as `currents` takes its drives."""
        assert self.coupling is not None
        return drives - 2 * _admittances(self.coupling, ratio, layout.position_wl.tobytes()) @ drives

    def mismatch_db(self, layout: Layout, drives: ComplexArray, ratio: float) -> RealArray | float:
        """The power that the amplifiers send, over that which the ports accept, for each column of drives."""
        if self.coupling is None:
            return 0.0
        sent = (np.abs(drives) ** 2).sum(axis=0)
        accepted = sent - (np.abs(self.reflected(layout, drives, ratio)) ** 2).sum(axis=0)
        return power_db(sent) - power_db(accepted)

    def as_radiated(self, layout: Layout, point: OperatingPoint = _NOMINAL) -> Layout:
        """With the currents at an operating point as its excitations. The steering is taken out of them again."""
        if self.coupling is None:
            return layout
        drives = np.column_stack([steered_drives(layout, beam, point.shift) for beam in range(layout.beams)])
        currents = self.currents(layout, drives, point.ratio).T
        currents = currents * np.exp(2j * np.pi * (layout.position_wl.conj() * point.shift).real)
        return replace(layout, amplitude=np.abs(currents), phase_deg=np.angle(currents, deg=True))


def field_model_of(design: Design) -> FieldModel:
    """The one place that chooses a design's field model."""
    return FieldModel(design.element, design.coupling)


def as_radiated(design: Design, layout: Layout) -> Layout:
    """The layout whose plain pattern is this one's, unsteered at the design's frequency."""
    return field_model_of(design).as_radiated(layout)
