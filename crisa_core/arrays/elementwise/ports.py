"""The field of an array with embedded patterns, at one point of a descent. Its positions are held.

    F = A a

A has each port's pattern times the phase of its position, (points, 2, N), and never changes. The drives a have their
steering in them, so every steering shares the A of the grid, and one product of matrices serves them all.
"""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model import ComplexArray, Design, IntArray, Part, PortPatterns, RealArray, arcsine_deg
from ...model.polarisation import size_of, size_slopes
from ...refine.samples import Radiated, Samples
from ...requirements.operating import OperatingPoint
from .currents import Currents, Excitation
from .fields import LEAST_FIELD, Field, no_jacobian
from .sampling import Sampling, Sites


@lru_cache(maxsize=8)
def _on_grid(patterns: PortPatterns, ratio: float, sampling: Sampling) -> ComplexArray:
    return patterns.with_waves(ratio, sampling.uv)


class PortViews(NamedTuple):
    """The A of one constraint."""

    on_grid: ComplexArray  # at every point of the grid
    between: ComplexArray
    noise: RealArray  # at each site

    @classmethod
    def of(cls, sampling: Sampling, index: int, sites: Sites) -> "PortViews":
        """Of a constraint's sites."""
        constraint = sampling.constraints[index]
        patterns, ratio = constraint.case.element, constraint.frequency_ratio
        assert isinstance(patterns, PortPatterns)
        uv = np.append(sampling.uv[sites.on_grid], sites.uv_between)
        rms = patterns.field(arcsine_deg(np.abs(uv) / ratio)).astype(np.float32)
        between = patterns.with_waves(ratio, sites.uv_between)
        return cls(_on_grid(patterns, ratio, sampling), between, sites.limits.noise * rms)


def _product(vectors: ComplexArray, drives: ComplexArray) -> ComplexArray:
    """A a, (points, 2, ...), for drives (N, ...)."""
    return (vectors.reshape(-1, len(drives)) @ drives).reshape(*vectors.shape[:2], *drives.shape[1:])


class PortField(Field):
    def __init__(self, sites: Sites, views: PortViews, drives: ComplexArray, on_grid: ComplexArray) -> None:
        """`on_grid` is F at every point of the grid."""
        super().__init__(sites)
        self._views = views
        self._drives = drives
        self._on_grid = on_grid
        self._field = np.concatenate([on_grid[sites.on_grid], _product(views.between, drives)])
        self.size = size_of("total", self._field)
        self.noise = views.noise
        self._by_drives = np.zeros(len(drives), complex)

    def _against(self, part: Part, index: IntArray, bound: RealArray) -> Samples:
        size = size_of(part, self._field[index])
        on_grid = self.sites.on_grid

        def adjoint(rows: IntArray, by_level: RealArray) -> None:
            own = index[rows]
            first_between = np.searchsorted(own, len(on_grid))
            parts = (
                self._views.on_grid[on_grid[own[:first_between]]],
                self._views.between[own[first_between:] - len(on_grid)],
            )
            slopes = size_slopes(part, np.concatenate(parts), self._drives)
            self._by_drives += (by_level / (size[rows] + LEAST_FIELD)).astype(np.complex64) @ slopes

        return self._samples(index, size, bound, adjoint)

    def highs(self, index: IntArray) -> Samples:
        return self._against("total", index, self.sites.limits.upper)

    def lows(self) -> Samples:
        return self._against("co", self.sites.covered, self.sites.limits.lower)

    def add_adjoint(self, by_grids: ComplexArray) -> None:
        by_grids += self._by_drives

    def grid_powers(self) -> tuple[RealArray, RealArray]:
        return size_of("total", self._on_grid) ** 2, size_of("co", self._on_grid) ** 2


class PortRadiation:
    """As `Radiation`. Each port is a group of one element, so an excitation's `grids` are just its steered drives."""

    def __init__(self, design: Design, sampling: Sampling, position_wl: ComplexArray, drives: ComplexArray) -> None:
        assert design.embedded
        self._patterns = design.embedded.loaded
        self._sampling = sampling
        self._shape = drives.shape
        self.currents = Currents(design, position_wl, drives, sampling.excitations, is_held=True)
        self.grids = {
            (beam, point): (own * np.exp(-2j * np.pi * (position_wl.conj() * point.shift).real)).astype(np.complex64)
            for (beam, point), own in self.currents.of.items()
        }
        self.by_grids = {each: np.zeros(len(position_wl), complex) for each in self.grids}

    def fields(self, sites: list[Sites], views: list[PortViews]) -> list[Field]:
        """Of each constraint."""
        drives = [self.grids[each.excitation] for each in self._sampling.constraints]
        sharing = defaultdict(list)
        for index, each in enumerate(views):
            sharing[id(each.on_grid)].append(index)
        on_grid: dict[int, ComplexArray] = {}
        for indices in sharing.values():
            found = _product(views[indices[0]].on_grid, np.column_stack([drives[index] for index in indices]))
            on_grid |= dict(zip(indices, np.moveaxis(found, -1, 0).copy(), strict=True))
        return [PortField(sites[at], views[at], drives[at], on_grid[at]) for at in range(len(sites))]

    def power(self, excitation: Excitation, point: OperatingPoint, *, as_sent: bool = False) -> Radiated:
        """What the drives radiate, aᴴ K a; or what they have available, which no phase can change."""
        drives = self.grids[excitation]
        if as_sent:
            return Radiated(float(np.vdot(drives, drives).real), no_jacobian)
        coupled = self._patterns.at_frequency(point.ratio).overlaps @ drives
        by_drives = self.by_grids[excitation]

        def adjoint(by_power: float) -> None:
            by_drives[:] += 2 * by_power * coupled.conj()

        return Radiated(float(np.vdot(drives, coupled).real), no_jacobian, adjoint)

    def adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        """As `Radiation.adjoint`."""
        by_drive = np.zeros(self._shape, complex)
        for excitation, drives in self.grids.items():
            by_drive[excitation[0]] += self.by_grids[excitation] * drives
        return np.zeros(self._shape[1], complex), by_drive
