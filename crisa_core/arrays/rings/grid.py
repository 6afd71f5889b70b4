"""The masks of a design, sampled in u for the refinement. Levels are in nepers of the array factor."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...model import NEPERS_PER_DB, SAME_ANGLE_DEG, BoolArray, Design, IntArray, RealArray, arcsine_deg
from ...refine.penalty import Samples
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from .tables import radiation_weights

_SAMPLES_PER_LOBE = 4


@dataclass(frozen=True, eq=False)
class Cells:
    """Stretches of u along one bound, each within half a step of a grid row, over which the bound is straight."""

    row: IntArray
    start: RealArray  # in steps from the row
    end: RealArray
    level: RealArray  # the bound over the element pattern, at `start`
    slope: RealArray  # for each step
    taper: RealArray  # the element pattern at `start`
    taper_slope: RealArray
    room: RealArray  # 1 for a sidelobe, down to 0 where the two bounds touch
    is_corner: BoolArray  # a corner of the mask: a cell with no length

    def samples(
        self, cell: IntArray, offset: RealArray, level: RealArray, slopes: Callable[[IntArray], RealArray]
    ) -> Samples:
        """At points that lie `offset` steps into their cells."""
        bound, taper = self.level[cell] + self.slope[cell] * offset, self.taper[cell] + self.taper_slope[cell] * offset
        return Samples(level, bound, self.room[cell], taper, slopes)


@dataclass(frozen=True, eq=False)
class Grid:
    u: RealArray  # even steps from 0 to two steps past 1
    power_weights: RealArray  # Σ weights · mean |array factor|² is the radiated power over 4π
    upper: list[Cells]  # for each beam
    lower: list[Cells]

    @property
    def step(self) -> float:
        return float(self.u[1])


def _cells(case: Case, u: RealArray, *, upper: bool) -> Cells:
    step, corners_deg = u[1], case.corners_deg()
    # Bounds are straight in θ, which near the horizon is far from straight in u.
    cuts_deg = np.unique(np.concatenate([arcsine_deg(u[:-3] + step / 2), corners_deg, [0, 78, 82, 85, 87.5, 90]]))
    wide = np.diff(cuts_deg) > 10 * SAME_ANGLE_DEG
    ends_deg = np.array([cuts_deg[:-1][wide] + 3 * SAME_ANGLE_DEG, cuts_deg[1:][wide] - 3 * SAME_ANGLE_DEG])
    ends_deg = np.hstack([ends_deg, [corners_deg, corners_deg]])
    found = case.at_angles(ends_deg)
    bound_db = found.upper_db - case.spare_margin_db if upper else found.lower_db + case.spare_margin_db
    kept = np.isfinite(bound_db).all(axis=0)
    level, taper, room = bound_db[:, kept] * NEPERS_PER_DB, found.taper_db[:, kept] * NEPERS_PER_DB, found.room[0, kept]
    row = np.rint(found.u[:, kept].mean(axis=0) / step).astype(int)
    start, end = found.u[:, kept] / step - row
    length = np.maximum(end - start, 1e-6)
    slope, taper_slope = (level[1] - level[0]) / length, (taper[1] - taper[0]) / length
    return Cells(row, start, end, level[0], slope, taper[0], taper_slope, room, (ends_deg[0] == ends_deg[1])[kept])


def _power_weights(design: Design, u: RealArray) -> RealArray:
    """Integrates the quintic through the six nearest samples. The mean power is even in u."""
    fine_u, fine_weights = radiation_weights(design.element, 16 * len(u) + 2000)
    first = np.minimum((fine_u / u[1]).astype(int) - 2, len(u) - 6)
    offset, nodes = fine_u / u[1] - first, np.arange(6)
    weights = np.zeros(len(u))
    for node in nodes:
        others = nodes[nodes != node]
        lagrange = ((offset[:, None] - others) / (node - others)).prod(axis=1)
        weights += np.bincount(np.abs(first + node), fine_weights * lagrange, len(u))
    return weights


@lru_cache(maxsize=32)
def _grid(design: Design, steps: int) -> Grid:
    u = np.arange(steps + 3) / steps
    upper, lower = ([_cells(case, u, upper=side) for case in requirements_of(design).cases] for side in (True, False))
    return Grid(u, _power_weights(design, u), upper, lower)


def grid_for(design: Design, radius_wl: float) -> Grid:
    """A grid that resolves rings out to this radius. Sizes go up in steps, so that grids are reused."""
    size = np.ceil(np.log(max(radius_wl, 3.0)) / np.log(1.12))
    return _grid(design, int(2 * _SAMPLES_PER_LOBE * 1.12**size))
