"""What the relaxed and the exact model of a ring array share: variables, and the rows of the penalty.

The variables are the M radii, M counts or rotations, M phases for each beam, the level of each beam
against its mask, and last the slack: the room, in nepers, that is demanded of every requirement.
A row is a requirement that holds when its residual is not positive.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..model.design import Design
from ..model.layout import Rings
from ..model.values import NEPERS_PER_DB, Array
from .grid import Cells, grid_for
from .packing import allowed_radii_wl

# Rows further than this from violation are left out of a step.
NEAR = 0.14
_PLACEMENT_STIFFNESS = 30.0
_PLACEMENT_PAD = 3e-4
_DIRECTIVITY_PAD = 3e-4


@dataclass(frozen=True)
class Aim:
    """What one refinement is for."""

    elements: int  # at most
    for_margin: bool = False  # see RingModel
    shrink: bool = False  # shed elements once there is slack to spare
    least_slack: float = -np.inf  # give up when this is out of reach


@dataclass(frozen=True, eq=False)
class Levels:
    """ln |array factor| of one beam at points along one bound."""

    cell: Array
    offset: Array  # from the start of the cell, in steps
    value: Array
    # Takes indices of points to their derivatives by the radii, counts or rotations, and phases: (P, 3M).
    slopes: Callable[[Array], Array]


class Penalty:
    """Collects residuals now, and their Jacobian only if the step is taken."""

    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._residuals: list[Array] = []
        self._fillers: list[Callable[[Array], None]] = []

    def add(self, residual: Array, fill: Callable[[Array], None]) -> None:
        """`fill` writes the derivatives into a block of zeros, one row for each residual."""
        self._residuals.append(residual)
        self._fillers.append(fill)

    def residual(self) -> Array:
        return np.concatenate(self._residuals)

    def jacobian(self) -> Array:
        matrix, start = np.zeros((sum(map(len, self._residuals)), self._variables)), 0
        for residual, fill in zip(self._residuals, self._fillers, strict=True):
            if len(residual):
                fill(matrix[start : start + len(residual)])
            start += len(residual)
        return matrix


class RingModel:
    """With `for_margin` the slack is the mask margin itself, and directivity is a plain floor.

    Otherwise the slack goes where elements can be traded for it: to sidelobes and directivity, and
    hardly to a narrow ripple band.
    """

    def __init__(self, design: Design, rings: Rings, *, for_margin: bool) -> None:
        self.design, self.start, self.for_margin = design, rings, for_margin
        self.size, self.beams = len(rings), len(design.beams)
        self.variables = (2 + self.beams) * self.size + self.beams + 1
        self.grid = grid_for(design, rings.radius_wl.max())
        self.is_centre = rings.radius_wl == 0
        self._inner_wl, self._outer_wl = allowed_radii_wl(design, rings)
        self._index = np.arange(self.size)
        self._columns = [
            np.concatenate([np.arange(2 * self.size), self._index + (2 + beam) * self.size])
            for beam in range(self.beams)
        ]

    def pack(self, second: Array, level: Array) -> Array:
        return np.concatenate([self.start.radius_wl, second, np.radians(self.start.phase_deg).ravel(), level, [0]])

    def unpack(self, x: Array) -> tuple[Array, Array, Array]:
        """(radii, counts or rotations, phases in radians for each beam)."""
        size = self.size
        return np.abs(x[:size]), x[size : 2 * size], x[2 * size : -self.beams - 1].reshape(self.beams, size)

    def scale(self, second: Array) -> Array:
        """The size of a unit step in each variable."""
        pitch_wl = max(self.start.radius_wl.max() / self.size, self.design.spacing_in_force_wl)
        moves = np.concatenate([np.full(self.size, pitch_wl / 3), second]) * np.tile(~self.is_centre, 2)
        return np.concatenate([moves, np.full(self.beams * self.size, 0.6), np.full(self.beams + 1, 3.0)])

    def slack_share(self, cells: Cells) -> Array:
        return np.minimum(cells.room * 1e3, 1) if self.for_margin else cells.room

    def add_bound(self, penalty: Penalty, x: Array, beam: int, levels: Levels, *, upper: bool) -> Array:
        """Adds the rows of one bound. Gives each point's excess over it, with no slack."""
        cells, sign = (self.grid.upper[beam], 1) if upper else (self.grid.lower[beam], -1)
        level_column, at = beam - self.beams - 1, levels.cell
        excess = sign * (levels.value - cells.level[at] - cells.slope[at] * levels.offset - x[level_column])
        share = self.slack_share(cells)[at]
        near = np.flatnonzero(excess + share * x[-1] > -NEAR)
        weight = 1 / np.sqrt(np.maximum(cells.room[at[near]], 0.1))

        def fill(block: Array) -> None:
            block[:, self._columns[beam]] = levels.slopes(near) * (sign * weight)[:, None]
            block[:, level_column], block[:, -1] = -sign * weight, share[near] * weight

        penalty.add(weight * (excess[near] + share[near] * x[-1]), fill)
        return excess

    def add_directivity(
        self, penalty: Penalty, x: Array, beam: int, levels: Levels, radiated: float, by_variables: Callable[[], Array]
    ) -> Array:
        """Adds the floor on directivity, at the points of the lower bound. Gives each point's shortfall."""
        cells, floor_dbi = self.grid.lower[beam], self.design.beams[beam].min_directivity_dbi or 0.0
        taper = cells.taper[levels.cell] + cells.taper_slope[levels.cell] * levels.offset
        lack = floor_dbi * NEPERS_PER_DB + 0.5 * np.log(radiated) - levels.value - taper
        share, weight = (0.0, 5.0) if self.for_margin else (1.0, 1.5)
        residual = lack + _DIRECTIVITY_PAD + share * x[-1]
        near = np.flatnonzero(residual > -NEAR)

        def fill(block: Array) -> None:
            block[:, self._columns[beam]] = weight * (0.5 / radiated * by_variables() - levels.slopes(near))
            block[:, -1] = weight * share

        penalty.add(weight * residual[near], fill)
        return lack

    def add_placement(self, penalty: Penalty, lack_wl: Array, terms: list[tuple[Array, Array | float]]) -> None:
        """Adds rows for lengths that must not be positive. Each term is (columns, derivatives), one for each row."""
        weight = _PLACEMENT_STIFFNESS / self.design.spacing_in_force_wl

        def fill(block: Array) -> None:
            for columns, derivatives in terms:
                block[np.arange(len(block)), columns] = weight * derivatives

        penalty.add(weight * lack_wl + _PLACEMENT_STIFFNESS * _PLACEMENT_PAD, fill)

    def add_bands(self, penalty: Penalty, radius_wl: Array, least_wl: Array | float = 0.0) -> float:
        """Keeps each ring in its free band, and no smaller than `least_wl`. Gives the worst lack, in wavelengths."""
        inner_wl = np.where(self.is_centre, -1.0, np.maximum(self._inner_wl, least_wl))
        lack_wl = np.concatenate([inner_wl - radius_wl, radius_wl - self._outer_wl])
        self.add_placement(penalty, lack_wl, [(np.tile(self._index, 2), np.repeat([-1.0, 1.0], self.size))])
        return float(lack_wl.max())
