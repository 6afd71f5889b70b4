"""What the drives radiate, at one point of a descent, and the way back.

    drives  →  currents, if the elements couple  →  the array factor of each feed on the uv grid, and the power

An excitation is one beam at one operating point. Derivatives by a weight are by its log, as in `transform.py`.
"""

from collections import defaultdict

import numpy as np

from ...model import ComplexArray, Design, IntArray
from ...refine.samples import Radiated
from ...requirements.operating import OperatingPoint
from .currents import Currents, Excitation
from .fields import Field, LikeField, MixedField, Views, no_jacobian
from .pairs import Pairs
from .sampling import Sampling, Sites


class Radiation:
    def __init__(
        self,
        design: Design,
        sampling: Sampling,
        group: IntArray,
        position_wl: ComplexArray,
        drives: ComplexArray,
        pairs: Pairs | None,
        *,
        is_held: bool,
    ) -> None:
        """`group` counts each element's feed from 0. Without `pairs`, the power is a sum over the grid."""
        self._sampling = sampling
        self._position_wl = position_wl
        self._beams = len(drives)
        self._pairs = pairs
        self._is_held = is_held
        self.currents = Currents(design, position_wl, drives, sampling.excitations, is_held=is_held)
        is_in_group = group == np.arange(group.max() + 1)[:, None]
        self._weights = np.concatenate([each * is_in_group for each in self.currents.of.values()])
        grids = sampling.transform.field(position_wl, self._weights).reshape(
            len(sampling.excitations), len(is_in_group), -1
        )
        self._by_grids = np.zeros_like(grids)
        # For each excitation, (feeds, points of the grid): the array factors, and the penalty's derivatives by them.
        self.grids = dict(zip(sampling.excitations, grids, strict=True))
        self.by_grids = dict(zip(sampling.excitations, self._by_grids, strict=True))
        self._by_power: dict[Excitation, dict[OperatingPoint, float]] = defaultdict(lambda: defaultdict(float))

    def fields(self, sites: list[Sites], views: list[Views]) -> list[Field]:
        """Of each constraint. Like elements have no views."""
        grids = [self.grids[each.excitation] for each in self._sampling.constraints]
        return list(map(MixedField, sites, grids, views) if views else map(LikeField, sites, grids))

    def power(self, excitation: Excitation, point: OperatingPoint, *, as_sent: bool = False) -> Radiated:
        """What an excitation's currents radiate at some frequency and steering, or what the amplifiers must send."""
        by_power = self._by_power[excitation]

        def adjoint(derivative: float) -> None:
            by_power[point] += float(derivative)

        if self._pairs:
            power = self._pairs.power(self.currents.of[excitation], point)
        else:
            power = float(self._sampling.power_weights[point] @ np.abs(self.grids[excitation][0]) ** 2)
        radiated = Radiated(power, no_jacobian, adjoint)
        return self.currents.with_mismatch(excitation, radiated) if as_sent else radiated

    def adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        """All that it has collected, as derivatives (by x + j by y, (N,); by the drives, (beams, N))."""
        size = len(self._position_wl)
        for excitation, by_power in () if self._pairs else self._by_power.items():
            for point, derivative in by_power.items():
                weights = np.float32(2 * derivative) * self._sampling.power_weights[point]
                self.by_grids[excitation] += weights * self.grids[excitation].conj()
        by_grids = self._by_grids.reshape(len(self._weights), -1)
        through_grids = self._sampling.transform.adjoint(
            self._position_wl, self._weights, by_grids, is_held=self._is_held
        )
        by_positions, by_currents = (each.reshape(len(self.grids), -1, size).sum(axis=1) for each in through_grids)

        by_position = np.zeros(size, complex)
        by_drive = np.zeros((self._beams, size), complex)
        for excitation, own_by_position, by_current in zip(self.grids, by_positions, by_currents, strict=True):
            if self._pairs and (by_power := self._by_power[excitation]):
                currents = self.currents.of[excitation]
                by_current += self._pairs.by_weight(currents, by_power)
                own_by_position += 0 if self._is_held else self._pairs.by_position(currents, by_power)
            own_by_position, own_by_drive = self.currents.adjoint(excitation, own_by_position, by_current)
            by_position += own_by_position
            by_drive[excitation[0]] += own_by_drive
        return by_position, by_drive
