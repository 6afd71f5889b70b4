"""What the fractional and the exact model of a ring array share."""

import numpy as np

from ...model import ComplexArray, Design, RealArray, Rings
from ...refine.model import LEVEL_STEP, PHASE_STEP, Model
from ...refine.penalty import Penalty
from ...refine.samples import Columns
from ...requirements.compiled import requirements_of
from ..protocol import Aim
from .grid import grid_for
from .packing import allowed_radii_wl
from .tables import table_radius_wl

# A unit step moves a ring by this share of the pitch between rings.
_RADIUS_STEP = 1 / 3


class RingModel(Model):
    """The variables are each ring's `radius`, its count or rotation (`around`), and its `phase` for each beam."""

    def __init__(self, design: Design, rings: Rings, around: RealArray, around_step: RealArray, aim: Aim) -> None:
        needs = requirements_of(design)
        size = len(rings)
        super().__init__(
            len(needs.cases),
            for_margin=aim.for_margin,
            back_off=aim.back_off if design.conditions.has_errors else 0.0,
            radius=size,
            around=size,
            phase=rings.phase_deg.size,
        )
        self.cases = needs.cases
        self.placement = needs.placement
        self.start = rings
        self.size = size
        self.grid = grid_for(design, rings.radius_wl.max())
        self.is_centre = rings.radius_wl == 0
        self.table_radius_wl = table_radius_wl(design)
        inner_wl, self._outer_wl = allowed_radii_wl(self.placement, rings)
        self._inner_wl = np.where(self.is_centre, -1.0, inner_wl)
        self.radii, self.arounds, phases = map(self.variables.columns, ("radius", "around", "phase"))
        self._band_terms = np.tile(self.radii, 2), np.repeat([-1.0, 1.0], self.size)
        others = [np.concatenate([self.radii, self.arounds, own]) for own in phases.reshape(-1, size)[1:]]
        self.columns: list[Columns] = [slice(3 * size), *others]
        self.x = self.variables.pack(radius=rings.radius_wl, around=around, phase=np.radians(rings.phase_deg))
        radius_step = _RADIUS_STEP * max(rings.radius_wl.max() / size, self.placement.spacing_wl)
        self.scale = self.variables.pack(
            radius=np.where(self.is_centre, 0, radius_step),
            around=np.where(self.is_centre, 0, around_step),
            phase=PHASE_STEP,
            level=LEVEL_STEP,
            slack=LEVEL_STEP,
        )

    def unpack(self, x: RealArray) -> tuple[RealArray, RealArray, RealArray]:
        """(radii, counts or rotations, phases in radians for each beam)."""
        segment = self.variables
        return np.abs(x[segment["radius"]]), x[segment["around"]], x[segment["phase"]].reshape(-1, self.size)

    def start_weights(self) -> ComplexArray:
        """Each ring's count times its excitation, (beams, rings), before any descent."""
        return self.start.count * self.start.used * np.exp(1j * np.radians(self.start.phase_deg))

    def keep_above(self, least_wl: RealArray) -> None:
        """Gives each ring a least radius of its own, (rings,)."""
        self._inner_wl = np.where(self.is_centre, -1.0, np.maximum(self._inner_wl, least_wl))

    def add_bands(self, penalty: Penalty, radius_wl: RealArray) -> None:
        """Keeps each ring in its free band."""
        lack_wl = np.concatenate([self._inner_wl - radius_wl, radius_wl - self._outer_wl])
        penalty.add_placement(self.placement, lack_wl, self._band_terms)
