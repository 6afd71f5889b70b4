"""The directions at which free positions are refined: a uv grid, the mask's edges, and lobes between the grid's points.

Where the pattern repeats around boresight, only one sector of it is sampled.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from scipy.special import erfc, j0, roots_legendre

from ...model import NEPERS_PER_DB, BoolArray, ComplexArray, Design, IntArray, RealArray, arcsine_deg, sine
from ...requirements.bounds import FieldBounds
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.directions import mask_edges
from .transform import GridTransform

# The grid runs on past the directions that it serves by so many steps, and with a floor on directivity so many lobes.
_BORDER = 4
_FLOOR_BORDER_LOBES = 2
# An edge is a line, so it can be sampled finely: at this share of the square of the grid's samples for each lobe.
_EDGE_FINENESS = 0.7
_TABLE_ROWS_PER_LOBE = 64
# A lobe's peak is sought at these offsets from a point of the grid, on parabolas through that and its neighbours.
_FINE = np.linspace(-0.75, 0.75, 13)
_PARABOLAS = np.array([_FINE * (_FINE - 1) / 2, 1 - _FINE**2, _FINE * (_FINE + 1) / 2])
_SURFACES = np.kron(_PARABOLAS, _PARABOLAS).astype(np.float32)
_FINE_UV = (_FINE[:, None] + 1j * _FINE).ravel()
# in nepers
_FAR = 30.0
_STEP_IN_A_BOUND = 0.3


# The rows of a table of limits, in nepers. There is one of the element's gain for each floor point.
LOWER, UPPER, OPENNESS, NOISE = range(4)
ELEMENT_GAINS = slice(4, None)


def is_round(case: Case) -> bool:
    return case.mask.is_round and not case.element.azimuths_deg


@lru_cache(maxsize=16)
def _radial_table(case: Case, rows: int) -> tuple[RealArray, RealArray]:
    """(rising |w|, the limits there). A corner has a row of its own, and one close to either side."""
    corners = sine(case.corners_deg())
    share = np.unique(np.concatenate([np.linspace(0, 1, rows), corners - 1e-7, corners, corners + 1e-7]).clip(0, 1))
    return share * case.conditions.reach, _limits(case, case.at_angles(arcsine_deg(share)))


def _limits(case: Case, bounds: FieldBounds) -> RealArray:
    """A table of limits, with a column for each of the bounds' points."""
    spare_db = np.array([[1], [-1]]) * case.spare_margin_db
    levels_db = np.vstack([bounds.lower_db, bounds.upper_db]) + spare_db - case.mask.top_db()
    tapers = np.broadcast_to(bounds.element_gain_db, (len(case.floor_points), len(bounds.u))) * NEPERS_PER_DB
    return np.vstack(
        [np.clip(levels_db * NEPERS_PER_DB, -_FAR, _FAR), bounds.openness, bounds.noise, tapers], dtype=np.float32
    )


def limits_at(case: Case, uv: ComplexArray, radius_wl: float) -> RealArray:
    if is_round(case):
        reach, table = _radial_table(case, 2 ** int(np.log2(4 * _TABLE_ROWS_PER_LOBE * max(radius_wl, 4))))
        return table[:, np.searchsorted((reach[1:] + reach[:-1]) / 2, np.abs(uv))]
    limits = _limits(case, case.at_uv(uv))
    if case.conditions.moves_pattern:
        # The fold has taken the element out, and directivity needs it back.
        limits[ELEMENT_GAINS] = [case.seen(uv, *point)[3] * NEPERS_PER_DB for point in case.floor_points]
    return limits


def _edges(case: Case, radius_wl: float, per_lobe: float) -> ComplexArray:
    reach = case.conditions.reach
    radii = np.append(reach * sine(case.corners_deg()), reach) if is_round(case) else np.array([reach])
    counts = 1 + (4 * np.pi * per_lobe * (radius_wl + case.element.detail_wl) * radii).astype(int)
    circles = [
        radius * np.exp(2j * np.pi * np.arange(count) / count) for radius, count in zip(radii, counts, strict=True)
    ]
    if is_round(case):
        return np.concatenate(circles)
    own = (case.edges if case.conditions.moves_pattern else partial(mask_edges, case.mask))(radius_wl, per_lobe / 1.5)
    return np.unique(np.append(circles[0], own).round(12))


def _power_weights(case: Case, uv: ComplexArray, radius_wl: float, step: float) -> RealArray:
    """For each floor point, weights on the grid whose sum with |AF|² is the radiated power over 4π.

    They transform the kernel between pairs of elements, faded out beyond the greatest distance that there is.
    """
    nodes, spans = roots_legendre(20 + int(np.pi * case.conditions.reach * (4 * radius_wl + 2)))
    apart_wl = (nodes + 1) * (2 * radius_wl + 1)
    areas = 2 * np.pi * apart_wl * spans * (2 * radius_wl + 1)
    fade = erfc(5 * (apart_wl - 3 * radius_wl - 1) / (2 * radius_wl + 2)) / 2
    reach = np.arange(0, np.abs(uv).max() + step, step / 8)
    waves = j0(2 * np.pi * np.outer(reach, apart_wl))
    rows = []
    for point in case.floor_points:
        seen_at, weights = case.radiation(point, 400 + int(24 * radius_wl))
        kernel = j0(2 * np.pi * np.outer(apart_wl, seen_at)) @ weights
        density = waves @ (kernel * fade * areas)
        rows.append(np.interp(np.abs(uv), reach, density) * step**2)
    return np.array(rows, np.float32)


@dataclass(frozen=True, eq=False)
class Sites:
    """Where one beam is held to its bounds: first at points of the grid, and then between them."""

    on_grid: IntArray
    between: "scipy.sparse.csr_array"  # from the grid
    limits: RealArray  # as `limits_at`

    @cached_property
    def covered(self) -> IntArray:
        return np.flatnonzero(self.limits[LOWER] > -_FAR)

    @cached_property
    def ceiling(self) -> RealArray:
        """The upper bound, as a field."""
        return np.exp(self.limits[UPPER]).astype(np.float32)

    @cached_property
    def to_grid(self) -> "scipy.sparse.csc_array":
        return self.between.T

    def field(self, grid: ComplexArray) -> ComplexArray:
        return np.concatenate([grid.ravel()[self.on_grid], self.between @ grid.ravel()])

    def adjoint(self, by_field: ComplexArray) -> ComplexArray:
        """The reverse of `field`, flattened."""
        grid = self.to_grid @ by_field[len(self.on_grid) :]
        grid[self.on_grid] += by_field[: len(self.on_grid)]
        return grid


class Sampling:
    def __init__(self, design: Design, radius_wl: float, per_lobe: float, sectors: int) -> None:
        """The pattern repeats `sectors` times around boresight."""
        self.cases = requirements_of(design).cases
        self.radius_wl = radius_wl
        self._step = 1 / (2 * per_lobe * (radius_wl + design.element.detail_wl))
        self._reach = design.conditions.reach
        self._half_angle = np.pi / (sectors if all(map(is_round, self.cases)) else 1)
        has_floor = any(case.floor_dbi is not None for case in self.cases)
        # The power needs every direction, or else one of each opposite pair.
        is_halved = sectors % 2 == 0 and self._half_angle < np.pi
        span = (np.pi / 2 if is_halved else np.pi) if has_floor else self._half_angle
        border = _BORDER + int(_FLOOR_BORDER_LOBES * per_lobe * has_floor)
        left, right, top = (
            int(self._reach * each / self._step) + border for each in (span > 2, 1, np.sin(min(span, np.pi / 2)))
        )
        u = self._step * np.arange(-left, right + 1)
        v = self._step * np.arange(-top, top + 1)
        self.transform = GridTransform(radius_wl, u, v)
        self._uv = (u[:, None] + 1j * v).ravel()
        on_grid = np.flatnonzero(self._is_served(self._uv))
        self.sites = [self._sites(case, on_grid, _EDGE_FINENESS * per_lobe**2) for case in self.cases]
        if has_floor:
            share = 1 + np.sign(self._uv.real) * is_halved
            self.power_weights = _power_weights(self.cases[0], self._uv, radius_wl, self._step) * share.astype(
                np.float32
            )

    def _is_served(self, uv: ComplexArray) -> BoolArray:
        # A lobe on the sector's side has its neighbours too.
        turn = np.exp(-1j * self._half_angle)
        in_sector = (np.abs(np.angle(uv)) <= self._half_angle) | (
            (((uv.real + 1j * np.abs(uv.imag)) * turn).imag <= self._step / 2) & (uv.real > -self._step / 2)
        )
        return in_sector & (np.abs(uv) <= self._reach + 1e-12)

    def _sites(self, case: Case, on_grid: IntArray, edge_per_lobe: float) -> Sites:
        edges = _edges(case, self.radius_wl, edge_per_lobe)
        edges = edges[self._is_served(edges)]
        limits = limits_at(case, np.append(self._uv[on_grid], edges), self.radius_wl)
        return Sites(on_grid, self.transform.interpolation(edges), limits)

    def with_lobes(self, beam: int, sites: Sites, grid: ComplexArray, level: float, within: float, most: int) -> Sites:
        """Adds the peaks and dips that lie between points of the grid, and within so many nepers of a bound.

        Of each kind it adds the `most` that are tightest.
        """
        width = len(self.transform.v)
        on_grid = sites.on_grid
        found = []
        around = (np.arange(-1, 2)[:, None] * width + np.arange(-1, 2)).ravel()
        power = np.abs(grid.ravel()) ** 2
        for sign, bound in (1, np.log(sites.ceiling[: len(on_grid)])), (-1, sites.limits[LOWER, : len(on_grid)]):
            is_near = sign * (np.log(power[on_grid] + 1e-20) / 2 - level - bound) > -within
            bounds = np.full(len(power), np.nan)
            bounds[on_grid] = bound
            cells = on_grid[is_near, None] + around
            # Past a step in the bound, or past the horizon, a point counts as having its neighbour's bound.
            relative = bounds[cells] - bound[is_near, None]
            relative = np.where(np.abs(relative) < _STEP_IN_A_BOUND, relative, 0)
            height = sign * power[cells] * np.exp(-2 * relative)
            is_crest = (height[:, 4] >= height[:, [1, 7]].max(axis=1)) | (height[:, 4] >= height[:, [3, 5]].max(axis=1))
            surfaces = (height[is_crest] * np.exp(-2 * bound[is_near][is_crest, None])).astype(np.float32) @ _SURFACES
            tightest = np.argsort(-surfaces.max(axis=1), kind="stable")[:most]
            offsets = self._step * _FINE_UV[surfaces[tightest].argmax(axis=1)]
            found.append(self._uv[cells[is_crest, 4][tightest]] + offsets)
        uv = np.concatenate(found)
        if not len(uv := uv[np.abs(uv) <= self._reach]):
            return sites
        between = scipy.sparse.vstack([sites.between, self.transform.interpolation(uv)], format="csr")
        return Sites(on_grid, between, np.hstack([sites.limits, limits_at(self.cases[beam], uv, self.radius_wl)]))


sampling_for = lru_cache(maxsize=4)(Sampling)
