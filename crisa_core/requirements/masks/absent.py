"""The mask of a beam that has only regions on the Earth. It bounds nothing."""

import numpy as np

from ...model import ComplexArray, RealArray, arcsine_deg
from ..level import LEVELS, Level
from .protocol import BOTH_SIDES_DEG, Axis, BeamMask, Bounds, Profile, Side
from .segments import Segments


class AbsentMask(BeamMask):
    is_present = False

    @property
    def level(self) -> Level:
        return LEVELS["dbi"]

    def at(self, offset: ComplexArray) -> Bounds:
        unbounded_db = np.full(offset.shape, np.inf)
        return Bounds(arcsine_deg(np.abs(offset)), -unbounded_db, unbounded_db)

    def edges(self, radius_wl: float, per_lobe: float, sides_deg: RealArray = BOTH_SIDES_DEG) -> ComplexArray:
        return np.empty(0, complex)

    def segments(self) -> Segments:
        raise NotImplementedError

    def profile(self, axis: Axis = "x") -> Profile:
        raise NotImplementedError

    def outlines(self, side: Side) -> list[ComplexArray]:
        return []
