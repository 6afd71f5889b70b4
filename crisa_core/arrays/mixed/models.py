"""The models of `contoured/`, as a mask needs them. Its layouts may be symmetric, and each ring has one phase."""

import numpy as np

from ...model import Layout, RealArray
from ..contoured.models import ContouredModel, RingedModel
from ..free.sector import Sector


class SymmetricModel(ContouredModel):
    """It keeps whatever symmetry its layout has."""

    def _sector_of(self, layout: Layout) -> Sector:
        return Sector.of(layout)


class PhasedRingsModel(RingedModel):
    """The first element of each ring sets its phase too."""

    def _element_phases(self, x: RealArray) -> RealArray:
        return self._phases(x)[:, self._leader]

    def _unit_steps(self, level: float) -> RealArray:
        steps = super()._unit_steps(level)
        is_leader = self._leader == np.arange(len(self._leader))
        self._phases(steps)[:] *= is_leader / np.sqrt(self._count)
        return steps

    def add_adjoint(self, gradient: RealArray) -> None:
        super().add_adjoint(gradient)
        for by_phase in self._phases(gradient):
            by_phase[:] = np.bincount(self._leader, by_phase, len(by_phase))
