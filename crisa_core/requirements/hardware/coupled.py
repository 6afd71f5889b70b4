"""Elements that couple. Each still radiates the lone element's pattern, but its current depends on every drive.

    currents = (1 + z_own) (1 + Z)⁻¹ drives,    reflected = drives - 2 (1 + Z)⁻¹ drives

Impedances are over that of the sources.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...model import ComplexArray, Coupling, Design, InputError, Layout, RealArray, power_db
from ...model.limits import MAX_COUPLED_ELEMENTS, MAX_COUPLED_SWEEP_WL
from ..impedance import impedances_at
from ..operating import NOMINAL, OperatingPoint
from ..placement import least_spacing_wl
from .like import Hardware, refuse_other_frequency, steered_drives

_CLOSER_THAN_SAMPLED = 0.98


@lru_cache(maxsize=16)
def _admittances(coupling: Coupling, ratio: float, position_bytes: bytes) -> ComplexArray:
    """(1 + Z)⁻¹."""
    matrix = impedances_at(coupling, ratio).of(np.frombuffer(position_bytes, complex))
    return np.linalg.inv(matrix + np.eye(len(matrix)))


@dataclass(frozen=True)
class Coupled(Hardware):
    coupling: Coupling

    is_simulated = True
    has_own_currents = True
    losses = ("what the ports reflect",)

    @property
    def model_error(self) -> float:
        return self.coupling.error_percent / 100

    def currents(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        admittances = _admittances(self.coupling, ratio, layout.position_wl.tobytes())
        return (1 + impedances_at(self.coupling, ratio).own) * (admittances @ drives)

    def reflected(self, layout: Layout, drives: ComplexArray, ratio: float) -> ComplexArray:
        return drives - 2 * _admittances(self.coupling, ratio, layout.position_wl.tobytes()) @ drives

    def mismatch_db(self, layout: Layout, drives: ComplexArray, ratio: float) -> RealArray | float:
        sent = (np.abs(drives) ** 2).sum(axis=0)
        accepted = sent - (np.abs(self.reflected(layout, drives, ratio)) ** 2).sum(axis=0)
        return power_db(sent) - power_db(accepted)

    def as_radiated(self, layout: Layout, point: OperatingPoint = NOMINAL) -> Layout:
        drives = np.column_stack([steered_drives(layout, beam, point.shift) for beam in range(layout.beams)])
        currents = self.currents(layout, drives, point.ratio).T
        currents = currents * np.exp(2j * np.pi * (layout.position_wl.conj() * point.shift).real)
        return replace(layout, amplitude=np.abs(currents), phase_deg=np.angle(currents, deg=True))

    def refuse_design(self, design: Design) -> None:
        remedy = "remove the coupling and load a matrix for this frequency"
        refuse_other_frequency(design, self.coupling.frequency_ghz, "the coupling is", remedy)

    def refuse_layout(self, design: Design, layout: Layout) -> None:
        if len(layout) > MAX_COUPLED_ELEMENTS:
            raise InputError(
                f"The layout has {len(layout)} elements, past the limit of {MAX_COUPLED_ELEMENTS} with coupling; "
                "use a smaller one, or remove the coupling."
            )
        sweep = design.conditions.reach - 1
        if layout.reach_wl * sweep > MAX_COUPLED_SWEEP_WL:
            raise InputError(
                f"The layout's radius of {layout.reach_wl:.4g} λ is past the limit of "
                f"{MAX_COUPLED_SWEEP_WL / sweep:.4g} λ for this band and scan with coupling; "
                "narrow conditions.band_percent or conditions.scan_deg."
            )

    def facts(self) -> dict[str, str]:
        return {"Coupling": self.coupling.in_words()}

    def relaxations(self, design: Design) -> Iterator[tuple[str, Design]]:
        if design.max_active_reflection_db is not None:
            yield "the limit on the active reflection binds: ease it.", design.replace(max_active_reflection_db=None)
        else:
            yield "the coupling binds: try a wider spacing, or an element that couples less.", design.uncoupled()

    def standing_assumptions(self) -> Iterator[str]:
        yield from ()

    def assumptions(self, design: Design, layout: Layout) -> Iterator[str]:
        yield from super().assumptions(design, layout)
        coupling = self.coupling
        how = f"by a model of {len(coupling.x_wl)} that were simulated"
        if impedances_at(coupling, 1.0).ports_of(layout.position_wl) is not None:
            how = "as this very layout was simulated"
        yield (
            f"The elements couple, {how}. Each keeps its lone pattern and has a source that matches the file's ports; "
            f"a solver's currents may differ by about {coupling.error_percent:.2g} %."
        )
        if doubt := coupling.doubt():
            yield doubt
        if (least_spacing_wl(layout) or np.inf) < _CLOSER_THAN_SAMPLED * coupling.closest_wl:
            yield (
                f"Some elements are closer than the sample's {coupling.closest_wl:.3g} λ, so their coupling is a guess."
            )
        if design.conditions.half_band > min(1 - coupling.fits[0].ratio, coupling.fits[-1].ratio - 1) + 1e-6:
            yield (
                "The coupling was not simulated at the band's ends, "
                "so an element's own impedance is taken to hold there."
            )
