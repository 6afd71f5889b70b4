"""The model of free positions, as regions need it: with elements that are free, tied in rings, or held."""

from dataclasses import replace

import numpy as np

from ...model import ComplexArray, Design, Layout, RealArray
from ...refine.penalty import Penalty
from ..free.model import FreeModel
from ..free.sector import Sector
from ..protocol import Aim

# A move turns the phase in proportion to u, so positions take longer steps where the regions span less of it.
_LEAST_REACH = 0.05


def sector_of(layout: Layout) -> Sector:
    """With no symmetry, whatever the layout has."""
    return Sector(layout.position_wl, np.radians(layout.phase_deg), feed=None if layout.feed is None else layout.feeds)


class ContouredModel(FreeModel):
    # The best arrays have a few elements far outside their core.
    headroom = 1.15

    def __init__(self, design: Design, aim: Aim, layout: Layout, per_lobe: float) -> None:
        self._layout = layout
        super().__init__(design, self._sector_of(layout), aim, per_lobe)

    def _sector_of(self, layout: Layout) -> Sector:
        return sector_of(layout)

    def _position_steps_wl(self) -> RealArray:
        transform = self._sampling.transform
        reach = float(np.max([np.ptp(transform.u) / 2, np.ptp(transform.v) / 2, _LEAST_REACH]))
        return super()._position_steps_wl() / min(reach, 1)

    def layout_as_it_stands(self) -> Layout:
        return replace(super().layout_as_it_stands(), ring=self._layout.ring)


class HeldModel(ContouredModel):
    """Only the phases change. The positions and the amplitudes are as built, whether or not they fit the design."""

    holds_positions = True

    def _amplitudes(self, design: Design, sector: Sector) -> RealArray:
        return self._layout.amplitude / self._layout.amplitude.max(axis=1, keepdims=True)

    def _sampled_radius_wl(self, design: Design, sector: Sector) -> float:
        return float(np.ceil(np.abs(sector.position_wl).max() + 0.1))

    def _position_steps_wl(self) -> RealArray:
        return np.zeros(len(self._layout))

    def _add_placement(self, penalty: Penalty) -> None:
        pass

    def layout_as_it_stands(self) -> Layout:
        new_deg = super().layout_as_it_stands().phase_deg
        return replace(self._layout, phase_deg=np.where(self._layout.amplitude > 0, new_deg, self._layout.phase_deg))

    def layout(self) -> Layout:
        return self.layout_as_it_stands()


class RingedModel(ContouredModel):
    """The first element of each ring leads it: its position sets the ring's radius and rotation."""

    def __init__(self, design: Design, aim: Aim, layout: Layout, per_lobe: float) -> None:
        _, first, ring, count = np.unique(layout.ring, return_index=True, return_inverse=True, return_counts=True)
        self._leader = first[ring]
        self._count = count[ring]
        turns = np.angle(layout.position_wl * layout.position_wl[self._leader].conj()) / (2 * np.pi)
        self._turn = np.exp(2j * np.pi * np.rint(turns * self._count) / self._count)
        super().__init__(design, aim, layout, per_lobe)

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
        layout = self.layout_as_it_stands()
        pair = self._placement.tightest_pair(layout)
        growth = max(self._placement.needed_wl(pair) / (pair.apart_wl or np.inf), 1) if pair else 1
        growth = min(growth, self._placement.radius_wl / max(layout.radius_wl, 1e-9))
        return replace(layout, x_wl=growth * layout.x_wl, y_wl=growth * layout.y_wl)
