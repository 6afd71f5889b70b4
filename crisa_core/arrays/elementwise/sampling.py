"""The points at which an array is refined: a uv grid, the mask's edges, and lobes between the grid's points.

The array factor is computed on the grid, [u, v], and a sparse matrix interpolates it to the others. Where the pattern
repeats around boresight, only one sector of it is sampled; and for regions alone, only a box around them.
Points are u + jv, and levels are in nepers.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from scipy.special import erfc, j0, roots_legendre

from ...model import Array, BoolArray, ComplexArray, Design, IntArray, RealArray
from ...requirements.cases import Case
from ...requirements.operating import NOMINAL, OperatingPoint
from .constraints import Constraint, constraints_of
from .limits import FAR, Limits
from .ratios import RatioConstraint, RatioRows, ratio_constraints_of
from .transform import GridTransform

# The grid runs on past the points that it serves by so many steps, and where power counts, by so many lobes more.
_BORDER_STEPS = 4
_POWER_BORDER_LOBES = 2
# An edge is a line, so it can be sampled finely: at this share of the square of the grid's samples for each lobe.
_EDGE_FINENESS = 0.7
# A ratio's peaks are not sought between its samples, so it takes this share.
_RATIO_FINENESS = 0.5

# A lobe's peak is sought at these offsets from a point of the grid, in steps, on parabolas through its neighbours.
_FINE = np.linspace(-0.75, 0.75, 13)
_PARABOLAS = np.array([_FINE * (_FINE - 1) / 2, 1 - _FINE**2, _FINE * (_FINE + 1) / 2])
_SURFACES = np.kron(_PARABOLAS, _PARABOLAS).astype(np.float32)  # from a patch of 3 by 3 to all those offsets
_FINE_UV = (_FINE[:, None] + 1j * _FINE).ravel()
# In a flattened patch: its middle, and the neighbours of that along u and along v.
_MIDDLE = 4
_ALONG_U = [1, 7]
_ALONG_V = [3, 5]
# Neighbours whose bounds differ by more than this lie on two sides of a step.
_STEP_IN_A_BOUND = 0.3


def _power_weights(case: Case, point: OperatingPoint, uv: ComplexArray, radius_wl: float, step: float) -> RealArray:
    """Weights on the grid, whose sum with |AF|² is the radiated power over 4π.

    They are the Hankel transform of the kernel between pairs of elements. That kernel is faded out beyond the greatest
    distance that there is, which changes no power and makes the weights smooth.
    """
    radii = np.arange(0, np.abs(uv).max() + step, step / 8)
    # The rule must resolve the grid's corners too, or a descent would hide power in their false weights.
    cycles = (case.conditions.reach + radii[-1]) * (4 * radius_wl + 2)
    nodes, spans = roots_legendre(20 + int(np.pi / 2 * cycles))
    apart_wl = (nodes + 1) * (2 * radius_wl + 1)
    areas = 2 * np.pi * apart_wl * spans * (2 * radius_wl + 1)
    fade = erfc(5 * (apart_wl - 3 * radius_wl - 1) / (2 * radius_wl + 2)) / 2
    seen_at, weights = case.radiation(point, 400 + int(24 * radius_wl))
    kernel = j0(2 * np.pi * np.outer(apart_wl, seen_at)) @ weights
    density = j0(2 * np.pi * np.outer(radii, apart_wl)) @ (kernel * fade * areas)
    return (np.interp(np.abs(uv), radii, density) * step**2).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Sites:
    """The M points at which one constraint is held: first some of the grid's, and then some between them."""

    on_grid: IntArray  # indices into the flattened grid
    between: "scipy.sparse.csr_array"  # interpolates the flattened grid
    limits: Limits
    uv_between: ComplexArray

    def __len__(self) -> int:
        return len(self.limits.upper)

    @cached_property
    def covered(self) -> IntArray:
        """The indices of those with a lower bound."""
        return np.flatnonzero(self.limits.lower > -FAR)

    @cached_property
    def ceiling(self) -> RealArray:
        """The upper bound as a field, (M,)."""
        return np.exp(self.limits.upper)

    @cached_property
    def _to_grid(self) -> "scipy.sparse.csc_array":
        return self.between.T

    def field(self, grid: ComplexArray) -> ComplexArray:
        """(M,), from the array factor on the flattened grid."""
        return np.concatenate([grid[self.on_grid], self.between @ grid])

    def add_adjoint(self, by_field: ComplexArray, by_grid: Array) -> None:
        """From derivatives by the field here, (M,), adds those by the grid."""
        by_grid[:] += self._to_grid @ by_field[len(self.on_grid) :]
        by_grid[self.on_grid] += by_field[: len(self.on_grid)]


class Sampling:
    def __init__(
        self,
        design: Design,
        radius_wl: float,
        per_lobe: float,
        sectors: int = 1,
        elements: float = 1,
        reach: float = np.inf,
        sums_pairs: bool = False,
    ) -> None:
        """For an array of this radius and count, whose pattern repeats `sectors` times, out to at most this reach.

        Unless it `sums_pairs`, any power that is needed is a sum over the grid.
        """
        self.constraints = constraints_of(design, radius_wl, elements)
        ratios = list(ratio_constraints_of(design, radius_wl, _RATIO_FINENESS * per_lobe**2))
        everything: list[Constraint | RatioConstraint] = [*self.constraints, *ratios]
        self.excitations = list(dict.fromkeys(each.excitation for each in everything))
        self._is_line = design.is_line
        self._per_lobe = per_lobe
        self._radius_wl = radius_wl
        self._step = 1 / (2 * per_lobe * (radius_wl + design.element.detail_wl))
        self._reach = design.conditions.reach if ratios else min(reach, design.conditions.reach)
        self._half_angle = np.pi / sectors  # of the sector that is served, about the u axis

        power_points = set() if sums_pairs else {point for each in everything for point in each.power_points}
        # The power needs every direction, or else one of each opposite pair.
        is_halved = sectors % 2 == 0
        if power_points:
            border = _BORDER_STEPS + int(_POWER_BORDER_LOBES * per_lobe)
            u, v = self._axes(np.pi / 2 if is_halved else np.pi, border)
        elif self._is_line:
            u, v = self._axes_around(self._reach * np.array([-1, 1]))
        elif any(each.box is None for each in self.constraints):
            u, v = self._axes(self._half_angle, _BORDER_STEPS)
        else:
            u, v = self._axes_around(np.array([each.box for each in everything]))
        self.transform = GridTransform(u, v)
        self.uv = (u[:, None] + 1j * v).ravel()

        on_grid = np.flatnonzero(self._is_served(self.uv))
        # Those that differ only in their currents have the same bounds.
        sites = cache(lambda constraint: self._sites(constraint, on_grid, _EDGE_FINENESS * per_lobe**2))
        self.sites = [sites(replace(each, point=NOMINAL)) for each in self.constraints]
        self.ratios = [RatioRows(each, self.transform) for each in ratios]
        copies = (1 + is_halved * np.sign(self.uv.real)).astype(np.float32)
        case = everything[0].case
        self.power_weights = {
            point: copies * _power_weights(case, point, self.uv, radius_wl, self._step) for point in power_points
        }

    def views(self, constraint: int, uv: ComplexArray) -> ComplexArray:
        """As `Constraint.views`."""
        return self.constraints[constraint].views(uv, self._per_lobe)

    @cached_property
    def views_on_grid(self) -> list[ComplexArray]:
        """For each constraint."""
        return [self.views(index, self.uv) for index in range(len(self.constraints))]

    def _axes(self, half_angle: float, border: int) -> tuple[RealArray, RealArray]:
        """Of a grid that holds a sector, and so many steps more."""
        right = int(self._reach / self._step) + border
        left = right if half_angle > np.pi / 2 else border
        top = int(self._reach * np.sin(min(half_angle, np.pi / 2)) / self._step) + border
        return self._step * np.arange(-left, right + 1), self._step * np.arange(-top, top + 1)

    def _axes_around(self, corners: ComplexArray) -> tuple[RealArray, RealArray]:
        """Of a grid that holds these points, with a border."""

        def axis(values: RealArray) -> RealArray:
            first = np.floor(values.min() / self._step) - _BORDER_STEPS
            last = np.ceil(values.max() / self._step) + _BORDER_STEPS
            return self._step * np.arange(first, last + 1)

        return axis(corners.real), axis(corners.imag)

    def _is_served(self, uv: ComplexArray) -> BoolArray:
        if self._is_line:
            return (uv.imag == 0) & (np.abs(uv) <= self._reach + 1e-12)
        is_inside = np.abs(np.angle(uv)) <= self._half_angle
        # A lobe on the sector's side has its neighbours too.
        past_the_side = ((uv.real + 1j * np.abs(uv.imag)) * np.exp(-1j * self._half_angle)).imag
        is_beside = (past_the_side <= self._step / 2) & (uv.real > -self._step / 2)
        return (is_inside | is_beside) & (np.abs(uv) <= self._reach + 1e-12)

    def _sites(self, constraint: Constraint, on_grid: IntArray, edge_per_lobe: float) -> Sites:
        limits = constraint.limits_at(self.uv[on_grid], self._radius_wl)
        if constraint.box is not None:
            bounded = np.flatnonzero((limits.lower > -FAR) | (limits.upper < FAR))
            on_grid = on_grid[bounded]
            limits = limits.take(bounded)
        edges, edge_limits = constraint.edges(self._radius_wl, edge_per_lobe)
        served = np.flatnonzero(self._is_served(edges))
        between = self.transform.interpolation(edges[served])
        return Sites(on_grid, between, limits.joined(edge_limits.take(served)), edges[served])

    def _extremes(
        self, power: RealArray, on_grid: IntArray, bound: RealArray, is_near: BoolArray, sign: int, most: int
    ) -> ComplexArray:
        """The `most` tightest peaks (`sign` 1) or dips (-1) of the power against a bound, beside the near points."""
        width = len(self.transform.v)
        patch = (np.arange(-1, 2)[:, None] * width + np.arange(-1, 2)).ravel()
        patches = on_grid[is_near, None] + patch
        own_bound = bound[is_near, None]
        bound_everywhere = np.full(len(power), np.nan)
        bound_everywhere[on_grid] = bound
        # Past a step in the bound, or past the horizon, a point counts as having its neighbour's bound.
        rise = bound_everywhere[patches] - own_bound
        rise = np.where(np.abs(rise) < _STEP_IN_A_BOUND, rise, 0)
        height = sign * power[patches] * np.exp(-2 * rise)

        # A ridge is a crest along one axis only.
        is_crest = height[:, _MIDDLE] >= np.minimum(height[:, _ALONG_U].max(axis=1), height[:, _ALONG_V].max(axis=1))
        surfaces = (height[is_crest] * np.exp(-2 * own_bound[is_crest])).astype(np.float32) @ _SURFACES
        tightest = np.argsort(-surfaces.max(axis=1), kind="stable")[:most]
        offsets = self._step * _FINE_UV[surfaces[tightest].argmax(axis=1)]
        return self.uv[patches[is_crest, _MIDDLE][tightest]] + offsets

    def with_lobes(
        self,
        constraint: Constraint,
        sites: Sites,
        powers: tuple[RealArray, RealArray],
        level: float,
        within: float,
        most: int,
    ) -> Sites:
        """Adds the peaks and dips that lie between points of the grid, and within so many nepers of a bound.

        `powers` are a field's on the grid, and `level` is its own against the bounds. Of each kind the `most` tightest
        count.
        """
        on_grid = sites.on_grid
        highest, lowest = (np.log(power[on_grid] + 1e-20) / 2 - level for power in powers)
        upper = np.log(sites.ceiling[: len(on_grid)])
        lower = sites.limits.lower[: len(on_grid)]
        peaks = self._extremes(powers[0], on_grid, upper, highest - upper > -within, 1, most)
        dips = self._extremes(powers[1], on_grid, lower, lower - lowest > -within, -1, most)
        uv = np.append(peaks, dips)
        uv = uv.real + 0j if self._is_line else uv
        uv = uv[np.abs(uv) <= self._reach]
        if not len(uv):
            return sites
        between = scipy.sparse.vstack([sites.between, self.transform.interpolation(uv)], format="csr")
        limits = sites.limits.joined(constraint.limits_at(uv, self._radius_wl))
        return Sites(on_grid, between, limits, np.append(sites.uv_between, uv))


shared_sampling = lru_cache(maxsize=4)(Sampling)
