"""What one beam of a layout radiates, under its case's field model. See `requirements/operating.py` for the terms.

    20 log10 |field| = factor_db(w, f, s) + element_gain_db(w, f, s)

Like elements have one array factor for every frequency f and steering s. A mix of feeds has one for each group, and
they add up with tapers: each feed's vector over the root mean square of all the elements' fields, which is the gain.
With embedded patterns, each element is a group.
Either way, what is dear to sum does not depend on f and s. It is called `factors`, and only its radiator can read it.

Elements that couple have other currents at each operating point, so their radiator holds at only one.
"""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ..model import (
    NULL_DB,
    Array,
    BoolArray,
    ComplexArray,
    IntArray,
    Layout,
    Part,
    PortPatterns,
    RealArray,
    power_db,
    wrap_deg,
)
from ..model.layout import recentred
from ..model.polarisation import array_size, size_slopes
from ..requirements.cases import Case
from ..requirements.directions import mirrored
from ..requirements.hardware import steered_drives
from ..requirements.operating import NOMINAL, OperatingPoint, Shift
from .envelope import Pattern
from .field import GroupFactors, grid_factor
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
# Embedded patterns are summed for so many ports times points at once, and only this far out past the horizon.
_PORT_TERMS_PER_BLOCK = 200_000
_PAST_THE_HORIZON = 1.05

Factors = Array  # its first axes are those of its points


def to_eirp_db(case: Case, layout: Layout, beam: int, point: OperatingPoint) -> float:
    """What takes one beam's directivity to its EIRP; 0 if the amplifiers' power is not stated."""
    if not case.amplifier.power_w:
        return 0.0
    mismatch_db = case.hardware.mismatch_db(layout, steered_drives(layout, beam, point.shift), point.ratio)
    return case.to_eirp_db(layout.full_power_elements(beam)) - float(mismatch_db)


class Radiator(ABC):
    group: IntArray | None = None  # of each element, in a mix
    has_ports = False  # whether each element has a pattern of its own
    point: OperatingPoint | None = None  # the only one at which it holds, if its elements couple
    coupled_phase: RealArray | float = 0.0  # of each element's current, less that of its drive

    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self.case = case
        self._layout = layout
        self._beam = beam
        x_wl, y_wl = recentred(layout.x_wl, layout.y_wl)
        self.position_wl = x_wl + 1j * y_wl  # (N,), about the array's own middle
        self.drives = layout.weights(beam)  # (N,), unsteered
        self.members = case.element.members(layout)
        self.radius_wl = max(float(np.abs(self.position_wl).max()), 1.0)
        resolved_wl = self.radius_wl + case.element.detail_wl
        self.step = 1 / (2 * resolved_wl * _SAMPLES_PER_LOBE[case.space.dimensions])  # of the grid, in u
        self._grids: dict[float, tuple[ComplexArray, Factors]] = {}

    @abstractmethod
    def _kept(self, by_group: ComplexArray) -> Factors:
        """From the array factor of each group, along a last axis."""

    @abstractmethod
    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        """At an operating point, from the factors at these points. `uv` and `shift` broadcast."""

    @abstractmethod
    def most_factor_db(self, factors: Factors) -> RealArray:
        """With the strongest element's gain added to this, no operating point has a higher level."""

    @abstractmethod
    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        """What to add to the factor at these points, at an operating point."""

    def tapers(self, uv: ComplexArray, ratio: float, shift: Shift) -> ComplexArray | None:
        """What the array factor of each group is multiplied by, (..., components, groups); None for like elements."""
        return None

    def scalar_tapers(self, uv: ComplexArray, shift: complex, is_covered: BoolArray) -> ComplexArray | None:
        """(points, groups), for small changes in the drives: each point keeps the polarisation that it has."""
        return None

    def levels_db(
        self, parts: tuple[Part, ...], uv: ComplexArray, ratio: float, shift: Shift, factors: Factors
    ) -> list[RealArray]:
        """20 log10 |field| of each of some parts of the field, at an operating point."""
        return [
            self.element_gain_db(uv, ratio, shift, part) + self.factor_db(factors, uv, ratio, shift, part)
            for part in parts
        ]

    def level_db(
        self, uv: ComplexArray, ratio: float, shift: Shift, factors: Factors | None = None, part: Part = "total"
    ) -> RealArray:
        """The same of one part. `factors` saves summing them there again."""
        return self.levels_db((part,), uv, ratio, shift, self.factors(uv) if factors is None else factors)[0]

    @cached_property
    def _group_factors(self) -> GroupFactors:
        return GroupFactors(self.position_wl, self.drives, self.members, self.case.conditions.reach)

    def factors(self, uv: ComplexArray) -> Factors:
        """At points of any shape. One that is farther out than any that is ever seen is drawn in."""
        return self._kept(self._group_factors(uv))

    def _grid_factors(self, uv: ComplexArray, half_u: RealArray, half_v: RealArray) -> Factors:
        x_wl, y_wl = self.position_wl.real, self.position_wl.imag
        by_group = [grid_factor(x_wl[own], y_wl[own], self.drives[own], half_u, half_v) for own in self.members]
        return self._kept(np.stack(by_group, axis=-1))

    @property
    def grid(self) -> tuple[ComplexArray, Factors]:
        """`grid_out_to` the farthest point that is ever seen."""
        return self.grid_out_to(self.case.conditions.reach)

    def grid_out_to(self, reach: float) -> tuple[ComplexArray, Factors]:
        """(even points out to this far along u and v, the factors there), each (v, u). It is summed only once."""
        if reach not in self._grids:
            half_u = np.arange(0, reach + 2 * self.step, self.step)
            half_v = self.case.space.v_axis(half_u)
            uv = mirrored(half_u) + 1j * mirrored(half_v)[:, None]
            self._grids[reach] = uv, self._grid_factors(uv, half_u, half_v)
        return self._grids[reach]

    def steered(self, shift: complex) -> ComplexArray:
        """The drives, (N,), with a steering in their phases."""
        return self.drives * np.exp(-2j * np.pi * (self.position_wl.conj() * shift).real)

    def to_eirp_db(self, point: OperatingPoint) -> float:
        """What takes directivity to EIRP."""
        return to_eirp_db(self.case, self._layout, self._beam, point)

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
        """The radiated power over 4π. The pattern's level less this is in dBi."""
        element = self.case.element
        if element.azimuths_deg:
            return -Pattern(
                operated(self._layout, point), element.at_frequency(point.ratio), self._beam
            ).dbi_offset_db()
        return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])


class _Alike(Radiator):
    """Its factors are its one array factor, in dB."""

    def _kept(self, by_group: ComplexArray) -> Factors:
        return power_db(np.abs(by_group[..., 0]).astype(float) ** 2)

    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        return factors

    def most_factor_db(self, factors: Factors) -> RealArray:
        return factors

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        return self.case.element_gain_db(uv, ratio, shift, part)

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


class _Grouped(Radiator):
    """Its factors are the complex array factor of each group, along a last axis."""

    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        super().__init__(case, layout, beam)
        self.group = np.zeros(len(layout), int)
        for index, own in enumerate(self.members):
            self.group[own] = index
        own_power = np.bincount(self.group, np.abs(self.drives) ** 2, len(self.members))
        self._shares = (own_power / own_power.sum()).astype(np.float32)

    def _kept(self, by_group: ComplexArray) -> Factors:
        return by_group

    def _vectors(self, uv: ComplexArray, ratio: float, shift: Shift) -> ComplexArray:
        element = self.case.element.at_frequency(ratio)
        towards = (uv + shift) / ratio
        if towards.size <= _MOST_EXACT_POINTS or element.azimuths_deg:
            return element.vectors_uv(towards.real, towards.imag)
        table = element.vectors_uv(np.linspace(0, 1, _TABLE_ROWS + 1), np.zeros(1)).real.astype(np.float32)
        return table.take((np.abs(towards) * _TABLE_ROWS + 0.5).astype(np.int32), axis=0, mode="clip")

    def _rms(self, vectors: ComplexArray) -> RealArray:
        return np.sqrt((np.abs(vectors) ** 2).sum(axis=-2) @ self._shares) + _TINY_FIELD

    def tapers(self, uv: ComplexArray, ratio: float, shift: Shift) -> ComplexArray:
        vectors = self._vectors(uv, ratio, shift)
        return vectors / self._rms(vectors)[..., None, None]

    def scalar_tapers(self, uv: ComplexArray, shift: complex, is_covered: BoolArray) -> ComplexArray:
        tapers = self.tapers(uv, 1.0, shift)
        if self.case.element.is_scalar:
            return tapers[:, 0]
        factors = self._group_factors(uv)
        return np.where(is_covered[:, None], size_slopes("co", tapers, factors), size_slopes("total", tapers, factors))

    def factor_db(self, factors: Factors, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        return self.level_db(uv, ratio, shift, factors, part) - self.element_gain_db(uv, ratio, shift, part)

    def most_factor_db(self, factors: Factors) -> RealArray:
        return power_db(np.abs(factors).sum(axis=-1) ** 2)

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift, part: Part) -> RealArray:
        return power_db(self._rms(self._vectors(uv, ratio, shift)) ** 2)

    def levels_db(
        self, parts: tuple[Part, ...], uv: ComplexArray, ratio: float, shift: Shift, factors: Factors
    ) -> list[RealArray]:
        vectors = self._vectors(uv, ratio, shift)
        return [power_db(array_size(part, vectors, factors).astype(float) ** 2) for part in parts]


class _Embedded(_Grouped):
    """A factor for each port would be too much to keep, and is quick to find. So its factors are just their points."""

    has_ports = True

    def __init__(self, case: Case, patterns: PortPatterns, layout: Layout, beam: int) -> None:
        super().__init__(case, layout, beam)
        self._patterns = patterns

    def factors(self, uv: ComplexArray) -> Factors:
        return uv

    def _grid_factors(self, uv: ComplexArray, half_u: RealArray, half_v: RealArray) -> Factors:
        return uv

    def most_factor_db(self, factors: Factors) -> RealArray:
        return np.full(factors.shape, power_db(np.abs(self.drives).sum() ** 2))

    def levels_db(
        self, parts: tuple[Part, ...], uv: ComplexArray, ratio: float, shift: Shift, factors: Factors
    ) -> list[RealArray]:
        uv, shifts = np.broadcast_arrays(uv, shift)
        found_db = np.full((len(parts), uv.size), NULL_DB)
        seen = np.flatnonzero(np.abs(uv + shifts) < _PAST_THE_HORIZON * ratio)
        for block in np.array_split(seen, 1 + len(seen) * len(self.drives) // _PORT_TERMS_PER_BLOCK):
            own = uv.flat[block]
            found_db[:, block] = super().levels_db(parts, own, ratio, shifts.flat[block], self._group_factors(own))
        return list(found_db.reshape(len(parts), *uv.shape))

    def powers_db(self, ratio: float, drives: ComplexArray, blur_wl: float = 0.0) -> RealArray:
        return power_db((drives.conj() * (self._patterns.at_frequency(ratio).overlaps @ drives)).sum(axis=0).real)

    def exact_radiated_db(self, point: OperatingPoint) -> float:
        return float(self.radiated_db(point.ratio, np.array([point.shift]))[0])


def radiator_of(case: Case, layout: Layout, beam: int, point: OperatingPoint = NOMINAL) -> Radiator:
    """Of one beam, counted from 0. It holds at `point`, and unless the elements couple, at every other."""
    if case.hardware.has_own_currents:
        return _Coupled(case, layout, beam, point)
    if isinstance(case.element, PortPatterns):
        return _Embedded(case, case.element, layout, beam)
    return _Grouped(case, layout, beam) if case.mix else _Alike(case, layout, beam)


class Radiators:
    """One beam's `Radiator` for any operating point. One serves for all, unless the elements couple."""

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
