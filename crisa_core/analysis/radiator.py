"""What one beam of a layout radiates, under its case's field model. See `requirements/operating.py` for the terms.

    20 log10 |field| = factor_db(w, f, s) + element_gain_db(w, f, s)

Like elements have one array factor for every frequency f and steering s. A mix of feeds has one for each group, and
they add up with tapers: each feed's field over the root mean square of all the elements' fields, which is the gain.
Either way, what is dear to sum does not depend on f and s. It is called `factors`, and only its radiator can read it.

Elements that couple have other currents at each operating point, so their radiator holds at only one.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..model import Array, ComplexArray, IntArray, Layout, Mix, RealArray, groups_of, power_db, wrap_deg
from ..model.layout import recentred
from ..requirements.cases import Case
from ..requirements.directions import mirrored
from ..requirements.hardware import steered_drives
from ..requirements.operating import NOMINAL, OperatingPoint, Shift
from .envelope import Pattern
from .field import FactorSampler, grid_factor
from .integrated_power import CoarsePower, integrated
from .pair_power import MOST_PAIRED_ELEMENTS, overlap_matrix, radiated_powers

# Of the even grid, by the space's dimensions.
_SAMPLES_PER_LOBE = {1: 40, 2: 6}
# A line's power over the whole half-space is not in its one cut, so it is always summed over pairs.
_MOST_PAIRED = {1: np.inf, 2: MOST_PAIRED_ELEMENTS}
# For more points than this, which only a whole grid has, round feeds are looked up in a table of so many rows.
_MOST_EXACT_POINTS = 200_000
_TABLE_ROWS = 2**16
_TINY_FIELD = 1e-15

Factors = Array  # its first axes are those of its points


class Radiator(ABC):
    group: IntArray | None = None  # of each element, in a mix
    point: OperatingPoint | None = None  # the only one at which it holds, if its elements couple
    coupled_phase: RealArray | float = 0.0  # of each element's current, less that of its drive

    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self.case = case
        self._layout = layout
        self._beam = beam
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.position_wl = x_wl + 1j * y_wl  # (N,), about the array's own middle
        self.drives = layout.weights(beam)  # (N,), unsteered
        self.members = [each.members for each in groups_of(case.element, layout)]
        self.radius_wl = max(float(np.abs(self.position_wl).max()), 1.0)
        resolved_wl = self.radius_wl + case.element.detail_wl
        self.step = 1 / (2 * resolved_wl * _SAMPLES_PER_LOBE[case.space.dimensions])  # of the grid, in u
        self._grids: dict[float, tuple[ComplexArray, Factors]] = {}

    @abstractmethod
    def _kept(self, by_group: list[ComplexArray]) -> Factors:
        """From the array factor of each group."""

    @abstractmethod
    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        """At an operating point, from the factors at these points. `uv` and `shift` broadcast."""

    @abstractmethod
    def most_factor_db(self, factors: Factors) -> RealArray:
        """With the strongest element's gain added to this, no operating point has a higher level."""

    @abstractmethod
    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        """What to add to the factor at these points, at an operating point."""

    def tapers(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray | None:
        """What the array factor of each group is multiplied by, along a last axis; None for like elements."""
        return None

    def level_db(self, uv: ComplexArray, ratio: float, shift: Shift, factors: Factors | None = None) -> RealArray:
        """20 log10 |field| at an operating point. `factors` saves summing them there again."""
        if factors is None:
            factors = self.factors(uv)
        return self.element_gain_db(uv, ratio, shift) + self.factor_db(factors, uv, ratio, shift)

    @cached_property
    def _samplers(self) -> list[FactorSampler]:
        """They take points as shares of the conditions' reach."""
        scaled_wl = self.position_wl * self.case.conditions.reach
        return [FactorSampler(scaled_wl.real[own], scaled_wl.imag[own], self.drives[own]) for own in self.members]

    def factors(self, uv: ComplexArray) -> Factors:
        """At points of any shape. One that is farther out than any that is ever seen is drawn in."""
        within_reach = uv / np.maximum(np.abs(uv), self.case.conditions.reach)
        return self._kept([sample(within_reach.real, within_reach.imag) for sample in self._samplers])

    @property
    def grid(self) -> tuple[ComplexArray, Factors]:
        """`grid_out_to` the farthest point that is ever seen."""
        return self.grid_out_to(self.case.conditions.reach)

    def grid_out_to(self, reach: float) -> tuple[ComplexArray, Factors]:
        """(even points out to this far along u and v, the factors there), each (v, u). It is summed only once."""
        if reach not in self._grids:
            half_u = np.arange(0, reach + 2 * self.step, self.step)
            half_v = self.case.space.v_axis(half_u)
            x_wl, y_wl = self.position_wl.real, self.position_wl.imag
            by_group = [grid_factor(x_wl[own], y_wl[own], self.drives[own], half_u, half_v) for own in self.members]
            self._grids[reach] = mirrored(half_u) + 1j * mirrored(half_v)[:, None], self._kept(by_group)
        return self._grids[reach]

    def steered(self, shift: complex) -> ComplexArray:
        """The drives, (N,), with a steering in their phases."""
        return self.drives * np.exp(-2j * np.pi * (self.position_wl.conj() * shift).real)

    def current_gains(self, gains: ComplexArray) -> ComplexArray:
        """From the errors in the drives of some trials, (N, trials), to those in the currents."""
        return gains

    @property
    def is_paired(self) -> bool:
        """Whether it is small enough for its power to be a sum over pairs of elements, and not an integral."""
        return True

    def powers_db(self, ratio: float, drives: ComplexArray, blur_wl: float = 0.0) -> RealArray:
        """As `radiated_powers`, of each column of drives."""
        element = self.case.element.at_frequency(ratio)
        return power_db(radiated_powers(element, ratio * self.position_wl, drives, blur_wl, self.group))

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """`exact_radiated_db` at each of many steerings, (S,). It may be an estimate."""
        return self.powers_db(ratio, np.stack([self.steered(shift) for shift in shifts], axis=1))

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        """The power into the front half-space, over 4π. The pattern's level less this is in dBi."""
        element = self.case.element
        if element.azimuths_deg:
            return -Pattern(
                operated(self._layout, point), element.at_frequency(point.ratio), self._beam
            ).dbi_offset_db()
        return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])


class _Alike(Radiator):
    """Its factors are its one array factor, in dB."""

    def _kept(self, by_group: list[ComplexArray]) -> Factors:
        return power_db(np.abs(by_group[0]).astype(float) ** 2)

    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        return factors

    def most_factor_db(self, factors: Factors) -> RealArray:
        return factors

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        return self.case.element_gain_db(uv, ratio, shift)

    @property
    def is_paired(self) -> bool:
        return len(self.position_wl) <= _MOST_PAIRED[self.case.space.dimensions]

    @cached_property
    def _coarse_power(self) -> CoarsePower:
        return CoarsePower(*self.grid, self.step)

    def radiated_db(self, ratio: float, shifts: ComplexArray) -> RealArray:
        if self.is_paired:
            return super().radiated_db(ratio, shifts)
        element = self.case.element
        return power_db([self._coarse_power.estimate(element, OperatingPoint(ratio, shift)) for shift in shifts])

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        if self.is_paired:
            return super().exact_radiated_db(point)
        return float(power_db(integrated(self.factors, self.case.element, self.radius_wl, point)))


class _Coupled(_Alike):
    """What it calls drives are the currents at its one operating point."""

    def __init__(self, case: Case, layout: Layout, beam: int, point: OperatingPoint) -> None:
        super().__init__(case, case.hardware.as_radiated(layout, point), beam)
        self.point = point
        self.coupled_phase = np.angle(self.drives) - np.radians(layout.phase_deg[beam])
        self._ratio = point.ratio
        self._steered_drives = steered_drives(layout, beam, point.shift)[:, None]

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        """There is a radiator for each steering, and they share one matrix."""
        if not (self.case.element.azimuths_deg and self.case.conditions.scan_deg):
            return super().exact_radiated_db(point)
        currents = self.steered(point.shift)
        overlaps = overlap_matrix(self.case.element, point.ratio * self.position_wl)
        return float(power_db((currents.conj() @ overlaps @ currents).real))

    def current_gains(self, gains: ComplexArray) -> ComplexArray:
        drives = self._steered_drives * np.column_stack([np.ones(len(gains)), gains])
        currents = self.case.hardware.currents(self._layout, drives, self._ratio)
        return (currents[:, 1:] / (currents[:, :1] + _TINY_FIELD)).astype(np.complex64)


class _Mixed(Radiator):
    """Its factors are the complex array factor of each group, along a last axis."""

    def __init__(self, case: Case, mix: Mix, layout: Layout, beam: int) -> None:
        super().__init__(case, layout, beam)
        self._mix = mix
        self.group = mix.group_of(layout.feeds)
        own_power = np.bincount(self.group, np.abs(self.drives) ** 2, len(mix.feeds))
        self._shares = (own_power / own_power.sum()).astype(np.float32)

    def _kept(self, by_group: list[ComplexArray]) -> Factors:
        return np.stack(by_group, axis=-1)

    def _fields(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        """Of each feed, along a last axis."""
        mix = self._mix.at_frequency(ratio)
        towards = (uv + shift) / ratio
        if towards.size <= _MOST_EXACT_POINTS or mix.azimuths_deg:
            return mix.fields_uv(towards.real, towards.imag)
        table = mix.fields_uv(np.linspace(0, 1, _TABLE_ROWS + 1), np.zeros(1)).astype(np.float32)
        return table.take((np.abs(towards) * _TABLE_ROWS + 0.5).astype(np.int32), axis=0, mode="clip")

    def _rms(self, fields: RealArray) -> RealArray:
        return np.sqrt(fields**2 @ self._shares) + _TINY_FIELD

    def tapers(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        fields = self._fields(uv, ratio, shift)
        return fields / self._rms(fields)[..., None]

    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        return _summed_db(factors, self.tapers(uv, ratio, shift))

    def most_factor_db(self, factors: Factors) -> RealArray:
        return power_db(np.abs(factors).sum(axis=-1) ** 2)

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        return power_db(self._rms(self._fields(uv, ratio, shift)) ** 2)

    def level_db(self, uv: ComplexArray, ratio: float, shift: Shift, factors: Factors | None = None) -> RealArray:
        return _summed_db(self.factors(uv) if factors is None else factors, self._fields(uv, ratio, shift))


def _summed_db(factors: ComplexArray, weights: RealArray) -> RealArray:
    field = sum(factors[..., group] * weights[..., group] for group in range(factors.shape[-1]))
    return power_db(np.abs(field).astype(float) ** 2)


def radiator_of(case: Case, layout: Layout, beam: int, point: OperatingPoint = NOMINAL) -> Radiator:
    """Of one beam, counted from 0. It holds at `point`, and unless the elements couple, at every other."""
    if case.hardware.is_simulated:
        return _Coupled(case, layout, beam, point)
    return _Mixed(case, case.mix, layout, beam) if case.mix else _Alike(case, layout, beam)


class Radiators:
    """One beam's `Radiator` for any operating point. One serves for all, unless the hardware was simulated."""

    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self._radiator_at = partial(radiator_of, case, layout, beam)
        self._last: Radiator | None = None

    def at(self, point: OperatingPoint) -> Radiator:
        """One that holds there."""
        if self._last is None or self._last.point not in (None, point):
            self._last = self._radiator_at(point)
        return self._last


def operated(layout: Layout, point: OperatingPoint) -> Layout:
    """The layout in wavelengths of an operating point's frequency, and with its steering in the phases."""
    steering_deg = 360 * (layout.x_wl * point.shift.real + layout.y_wl * point.shift.imag)
    return replace(
        layout,
        x_wl=layout.x_wl * point.ratio,
        y_wl=layout.y_wl * point.ratio,
        phase_deg=wrap_deg(layout.phase_deg - steering_deg),
    )
