"""The field at one constraint's sites, at one point of a descent. It collects the penalty's derivatives by its levels.

With d ln|F| = Re(conj(F) dF) / |F|², a derivative g by a level becomes conj(F) g / |F|² by the field.
`grids` has the array factor of each feed on the flattened grid, (feeds, points).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import ComplexArray, IntArray, Part, RealArray
from ...model.polarisation import array_size, size_slopes
from ...refine.samples import Samples
from .sampling import Sampling, Sites

LEAST_FIELD = np.float32(1e-6)


def no_jacobian(*_: object) -> RealArray:
    """A model that descends by its gradient is never asked for one."""
    raise NotImplementedError


class Field(ABC):
    size: RealArray  # the greatest at each site
    noise: RealArray  # at each site, as in `Limits`

    def __init__(self, sites: Sites) -> None:
        self.sites = sites
        self.level = 0.0  # against its bounds, once the penalty has it

    @abstractmethod
    def highs(self, index: IntArray) -> Samples:
        """Against the upper bound, at some of the sites."""

    @abstractmethod
    def lows(self) -> Samples:
        """Along the whole of the lower bound."""

    @abstractmethod
    def add_adjoint(self, by_grids: ComplexArray) -> None:
        """Adds all that it has collected to the derivatives by `grids`."""

    @abstractmethod
    def grid_powers(self) -> tuple[RealArray, RealArray]:
        """The greatest and the least at each point of the flattened grid."""

    def _samples(
        self, index: IntArray, size: RealArray, bound: RealArray, adjoint: Callable[[IntArray, RealArray], None]
    ) -> Samples:
        limits = self.sites.limits
        return Samples(
            level=np.log(size.astype(float) + 1e-9),
            bound=bound[index].astype(float),
            openness=limits.openness[index].astype(float),
            element_gain=limits.element_gain[:, index].astype(float),
            noise=self.noise[index].astype(float),
            slopes=no_jacobian,
            adjoint=adjoint,
        )


class LikeField(Field):
    """Of like elements, whose pattern has been divided out of the bounds."""

    def __init__(self, sites: Sites, grids: ComplexArray) -> None:
        super().__init__(sites)
        (self._grid,) = grids
        self._field = sites.field(self._grid)
        self.size = np.abs(self._field)
        self.noise = sites.limits.noise
        self._by_level = np.zeros(len(sites), np.float32)

    def _against(self, index: IntArray, bound: RealArray) -> Samples:
        def adjoint(rows: IntArray, by_level: RealArray) -> None:
            self._by_level[index[rows]] += by_level

        return self._samples(index, self.size[index], bound, adjoint)

    def highs(self, index: IntArray) -> Samples:
        return self._against(index, self.sites.limits.upper)

    def lows(self) -> Samples:
        return self._against(self.sites.covered, self.sites.limits.lower)

    def add_adjoint(self, by_grids: ComplexArray) -> None:
        self.sites.add_adjoint(self._field.conj() * (self._by_level / (self.size**2 + LEAST_FIELD**2)), by_grids[0])

    def grid_powers(self) -> tuple[RealArray, RealArray]:
        power = np.abs(self._grid) ** 2
        return power, power


class Views(NamedTuple):
    """How a mix of feeds is seen by one constraint, as `Constraint.views` gives it."""

    on_grid: ComplexArray
    at_sites: ComplexArray
    noise: RealArray  # at each site

    @classmethod
    def of(cls, sampling: Sampling, constraint: int, sites: Sites, shares: RealArray) -> "Views":
        """`shares` are each feed's of the elements."""
        on_grid = sampling.views_on_grid[constraint]
        between = sampling.views(constraint, sites.uv_between)
        at_sites = np.concatenate([on_grid.take(sites.on_grid, axis=-1), between], axis=-1)
        rms = np.sqrt((shares @ (np.abs(at_sites) ** 2).sum(axis=1)).max(axis=0)).astype(np.float32)
        return cls(on_grid, at_sites, sites.limits.noise * rms)


def _powers_in_views(part: Part, views: ComplexArray, factors: ComplexArray) -> RealArray:
    """(views, M), from the array factor of each feed, (feeds, M)."""
    if np.iscomplexobj(views):
        return array_size(part, np.moveaxis(views, -1, 1), factors.T) ** 2
    # Scalar feeds have one real component, and real products are the quicker.
    parts = np.ascontiguousarray(factors.real), np.ascontiguousarray(factors.imag)
    real, imaginary = (np.einsum("vgm,gm->vm", views[:, 0], each) for each in parts)
    return real**2 + imaginary**2


class MixedField(Field):
    """Of a mix of feeds. Each bound is held in the view in which it is tightest."""

    def __init__(self, sites: Sites, grids: ComplexArray, views: Views) -> None:
        super().__init__(sites)
        self._grids = grids
        self._views = views
        self._factors = np.array([sites.field(grid) for grid in grids])
        self._power = _powers_in_views("total", views.at_sites, self._factors)
        self.size = np.sqrt(self._power.max(axis=0))
        self.noise = views.noise
        self._by_factors = np.zeros(self._factors.shape, np.complex64)

    def _against(self, part: Part, index: IntArray, power: RealArray, bound: RealArray) -> Samples:
        """`power` is that at these sites, in each view."""
        view = power.argmin(axis=0) if part == "co" else power.argmax(axis=0)
        size = np.sqrt(power[view, np.arange(len(index))])

        def adjoint(rows: IntArray, by_level: RealArray) -> None:
            own = index[rows]
            slopes = size_slopes(part, self._views.at_sites[view[rows], :, :, own], self._factors[:, own].T)
            self._by_factors[:, own] += slopes.T * (by_level / (size[rows] + LEAST_FIELD))

        return self._samples(index, size, bound, adjoint)

    def highs(self, index: IntArray) -> Samples:
        return self._against("total", index, self._power[:, index], self.sites.limits.upper)

    def lows(self) -> Samples:
        covered = self.sites.covered
        power = self._power[:, covered]
        if np.iscomplexobj(self._views.at_sites):
            power = _powers_in_views("co", self._views.at_sites[..., covered], self._factors[:, covered])
        return self._against("co", covered, power, self.sites.limits.lower)

    def add_adjoint(self, by_grids: ComplexArray) -> None:
        for by_factor, by_grid in zip(self._by_factors, by_grids, strict=True):
            self.sites.add_adjoint(by_factor, by_grid)

    def grid_powers(self) -> tuple[RealArray, RealArray]:
        total, co = (_powers_in_views(part, self._views.on_grid, self._grids) for part in ("total", "co"))
        return total.max(axis=0), co.min(axis=0)
