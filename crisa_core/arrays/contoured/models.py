"""The model of free positions, as regions need it: with elements that are free, tied in rings, or held."""

from dataclasses import replace

import numpy as np

from ...model import ComplexArray, Design, Layout, RealArray
from ...refine.penalty import Penalty
from ...requirements.placement import least_spacing_wl
from ..free.model import FreeModel
from ..free.sector import Sector
from ..protocol import Aim

# A move counts for as much as a phase does only far from boresight, and regions are seldom there. So positions take
# steps as if they were seen at no less than this in u.
_USUAL_REACH = 1.0
_LEAST_REACH = 0.05


def sector_of(layout: Layout) -> Sector:
    """With no symmetry, whatever the layout has."""
    return Sector(layout.position_wl, np.radians(layout.phase_deg))


class ContouredModel(FreeModel):
    def __init__(self, design: Design, layout: Layout, aim: Aim, per_lobe: float) -> None:
        self._layout = layout
        super().__init__(design, sector_of(layout), aim, per_lobe)

    def _position_steps_wl(self) -> RealArray:
        transform = self._sampling.transform
        reach = max(np.ptp(transform.u) / 2, np.ptp(transform.v) / 2, _LEAST_REACH)
        return super()._position_steps_wl() * max(_USUAL_REACH / reach, 1)

    def _in_place(self) -> Layout:
        """Where the descent stands, with the start's own ring labels."""
        return replace(self.sector().layout(), ring=self._layout.ring)


class HeldModel(ContouredModel):
    """Only the phases change. The positions are as built, whether or not they fit the design."""

    @staticmethod
    def _sampled_radius_wl(design: Design, sector: Sector) -> float:
        return float(np.ceil(np.abs(sector.position_wl).max() + 0.1))

    def _position_steps_wl(self) -> RealArray:
        return np.zeros(len(self._layout))

    def _add_placement(self, penalty: Penalty) -> None:
        pass

    def layout(self) -> Layout:
        return self._in_place()


class RingedModel(ContouredModel):
    """The first element of each ring leads it: its position sets the ring's radius and rotation."""

    def __init__(self, design: Design, layout: Layout, aim: Aim, per_lobe: float) -> None:
        _, first, ring, count = np.unique(layout.ring, return_index=True, return_inverse=True, return_counts=True)
        self._leader = first[ring]
        self._count = count[ring]
        turns = np.angle(layout.position_wl * layout.position_wl[self._leader].conj()) / (2 * np.pi)
        self._turn = np.exp(2j * np.pi * np.rint(turns * self._count) / self._count)
        super().__init__(design, layout, aim, per_lobe)

    def _position_steps_wl(self) -> RealArray:
        may_move = (self._leader == np.arange(len(self._leader))) & (self._layout.position_wl != 0)
        return may_move * super()._position_steps_wl() / np.sqrt(self._count)

    def _positions_wl(self, x: RealArray) -> ComplexArray:
        return super()._positions_wl(x)[self._leader] * self._turn

    def add_adjoint(self, gradient: RealArray) -> None:
        super().add_adjoint(gradient)
        by_leader = np.zeros(len(self._leader), complex)
        np.add.at(by_leader, self._leader, super()._positions_wl(gradient) * self._turn.conj())
        gradient[self.variables["x"]] = by_leader.real
        gradient[self.variables["y"]] = by_leader.imag

    def layout(self) -> Layout:
        """Any slight overlap is mended by growing the whole array, which keeps its rings."""
        layout = self._in_place()
        growth = max(self._placement.spacing_wl / (least_spacing_wl(layout) or np.inf), 1)
        growth = min(growth, self._placement.radius_wl / max(layout.radius_wl, 1e-9))
        return replace(layout, x_wl=growth * layout.x_wl, y_wl=growth * layout.y_wl)
