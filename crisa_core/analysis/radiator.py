"""What one beam of a layout radiates, under its case's field model. See `requirements/operating.py` for the terms.

    20 log10 |field| = factor_db(w) + element_gain_db(w, f, s)

Like elements that do not couple have one array factor for every frequency f and steering s, which is the fast path.
Any other field model is summed group by group at one operating point, and its factor is then the whole field.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..model import ComplexArray, Isotropic, Layout, RealArray, power_db, wrap_deg
from ..requirements.cases import Case
from ..requirements.directions import mirrored
from ..requirements.operating import OperatingPoint
from .envelope import Pattern, recentred
from .field import FactorSampler, grid_factor
from .integrated_power import CoarsePower, integrated
from .pair_power import MOST_PAIRED_ELEMENTS, radiated_powers

# Of the even grid, by the space's dimensions.
_SAMPLES_PER_LOBE = {1: 40, 2: 6}
# A line's power over the whole half-space is not in its one cut, so it is always summed over pairs.
_MOST_PAIRED = {1: np.inf, 2: MOST_PAIRED_ELEMENTS}
_NOMINAL = OperatingPoint()


class Radiator(ABC):
    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self.case = case
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.position_wl = x_wl + 1j * y_wl  # (N,), about the array's own middle
        self.drives = layout.weights(beam)  # (N,), unsteered
        self.radius_wl = max(float(np.abs(self.position_wl).max()), 1.0)
        resolved_wl = self.radius_wl + case.element.detail_wl
        self.step = 1 / (2 * resolved_wl * _SAMPLES_PER_LOBE[case.space.dimensions])  # of the grid, in u

    @abstractmethod
    def _factor(self, uv: ComplexArray) -> ComplexArray:
        """At points that are given as shares of the conditions' reach."""

    @abstractmethod
    def _grid_factor(self, half_u: RealArray, half_v: RealArray) -> ComplexArray:
        """As `grid_factor`."""

    @abstractmethod
    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex) -> RealArray:
        """What to add to the factor at these points, at an operating point. `uv` and `shift` broadcast."""

    @abstractmethod
    def exact_radiated_db(self, point: OperatingPoint) -> float:
        """The power into the front half-space, over 4π. The pattern's level less this is in dBi."""

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """The same at each of many steerings, (S,). It may be an estimate."""
        return np.array([self.exact_radiated_db(OperatingPoint(ratio, shift)) for shift in shifts])

    def factor_db(self, uv: ComplexArray) -> RealArray:
        """At points of any shape. One that is farther out than any that is ever seen is drawn in."""
        within_reach = uv / np.maximum(np.abs(uv), self.case.conditions.reach)
        return power_db(np.abs(self._factor(within_reach)).astype(float) ** 2)

    def level_db(self, towards: ComplexArray) -> RealArray:
        """20 log10 |field| in some directions, unsteered at the design's frequency."""
        return self.factor_db(towards) + self.element_gain_db(towards, *_NOMINAL)

    def steered(self, shift: complex) -> ComplexArray:
        """The drives, (N,), with a steering in their phases."""
        return self.drives * np.exp(-2j * np.pi * (self.position_wl.conj() * shift).real)

    @cached_property
    def grid(self) -> tuple[ComplexArray, RealArray]:
        """`grid_out_to` the farthest point that is ever seen."""
        return self.grid_out_to(self.case.conditions.reach)

    def grid_out_to(self, reach: float) -> tuple[ComplexArray, RealArray]:
        """(even points out to this far along u and v, the factor there in dB), each (v, u)."""
        half_u = np.arange(0, reach + 2 * self.step, self.step)
        half_v = self.case.space.v_axis(half_u)
        uv = mirrored(half_u) + 1j * mirrored(half_v)[:, None]
        return uv, power_db(np.abs(self._grid_factor(half_u, half_v)).astype(float) ** 2)

    @property
    def is_paired(self) -> bool:
        """Whether it is small enough for its power to be a sum over pairs of elements, and not an integral."""
        return len(self.position_wl) <= _MOST_PAIRED[self.case.space.dimensions]

    def _sampler(self, position_wl: ComplexArray, currents: ComplexArray) -> FactorSampler:
        """It takes points as shares of the conditions' reach."""
        reach = self.case.conditions.reach
        return FactorSampler(position_wl.real * reach, position_wl.imag * reach, currents)


class _OneFactor(Radiator):
    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        super().__init__(case, layout, beam)
        self._layout = layout
        self._beam = beam
        self._sample = self._sampler(self.position_wl, self.drives)

    def _factor(self, uv: ComplexArray) -> ComplexArray:
        return self._sample(uv.real, uv.imag)

    def _grid_factor(self, half_u: RealArray, half_v: RealArray) -> ComplexArray:
        return grid_factor(self.position_wl.real, self.position_wl.imag, self.drives, half_u, half_v)

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex) -> RealArray:
        return self.case.element_gain_db(uv, ratio, shift)

    @cached_property
    def _coarse_power(self) -> CoarsePower:
        return CoarsePower(*self.grid, self.step)

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """An estimate for a large array, or for an element that varies with φ."""
        element = self.case.element
        if not self.is_paired:
            return power_db([self._coarse_power.estimate(element, OperatingPoint(ratio, shift)) for shift in shifts])
        steered = np.stack([self.steered(shift) for shift in shifts], axis=1)
        return power_db(radiated_powers(element.at_frequency(ratio), ratio * self.position_wl, steered))

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        element = self.case.element
        if not self.is_paired:
            return float(power_db(integrated(self.factor_db, element, self.radius_wl, point)))
        if element.azimuths_deg:
            return -Pattern(operated(self._layout, point), element, self._beam).dbi_offset_db()
        return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])


class _SummedGroups(Radiator):
    """It holds only at the operating point that it was made for."""

    def __init__(self, case: Case, layout: Layout, beam: int, point: OperatingPoint) -> None:
        super().__init__(case, layout, beam)
        self._point = point
        currents = case.field_model.currents(layout, self.steered(point.shift), point.ratio)
        # The factor's argument holds the steering, so it is taken out of the currents again.
        currents = currents * np.exp(2j * np.pi * (self.position_wl.conj() * point.shift).real)
        self._groups = [
            (element.at_frequency(point.ratio), self._sampler(self.position_wl[members], currents[members]))
            for element, members in case.field_model.groups(layout)
        ]

    def _factor(self, uv: ComplexArray) -> ComplexArray:
        towards = self._point.towards(uv * self.case.conditions.reach)
        fields = [
            element.field_uv(towards.real, towards.imag) * sample(uv.real, uv.imag) for element, sample in self._groups
        ]
        return np.sum(fields, axis=0)

    def _grid_factor(self, half_u: RealArray, half_v: RealArray) -> ComplexArray:
        uv = mirrored(half_u) + 1j * mirrored(half_v)[:, None]
        return self._factor(uv / np.maximum(np.abs(uv), self.case.conditions.reach))

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex) -> RealArray:
        return np.zeros(np.broadcast(uv, shift).shape)

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        detail_wl = max(element.detail_wl for element, _ in self._groups)
        return float(power_db(integrated(self.factor_db, Isotropic(), self.radius_wl + detail_wl, point)))


def radiator_of(case: Case, layout: Layout, beam: int, point: OperatingPoint = _NOMINAL) -> Radiator:
    """Of one beam, counted from 0. It holds at `point`, and if the field model has one factor, at every other."""
    if case.field_model.is_one_factor:
        return _OneFactor(case, layout, beam)
    return _SummedGroups(case, layout, beam, point)


def operated(layout: Layout, point: OperatingPoint) -> Layout:
    """The layout in wavelengths of an operating point's frequency, and with its steering in the phases."""
    steering_deg = 360 * (layout.x_wl * point.shift.real + layout.y_wl * point.shift.imag)
    return replace(
        layout,
        x_wl=layout.x_wl * point.ratio,
        y_wl=layout.y_wl * point.ratio,
        phase_deg=wrap_deg(layout.phase_deg - steering_deg),
    )
