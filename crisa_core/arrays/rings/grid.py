"""The masks of a design, sampled in u for the refinement. Levels are in nepers of the array factor."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ...model import NEPERS_PER_DB, SAME_ANGLE_DEG, BoolArray, Design, IntArray, RealArray, arcsine_deg
from ...refine.samples import Samples
from ...requirements.bounds import FAR_DB
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.folding import bounds_at_angles, folded_corners_deg
from ...requirements.operating import OperatingPoint

_SAMPLES_PER_LOBE = 4
_SIDELOBE_OPENNESS = 0.9
# Where a lobe's peak is looked for, in steps from its row.
STEPS = np.linspace(-0.5, 0.5, 21, dtype=np.float32)


@dataclass(frozen=True, eq=False)
class Cells:
    """Segments of u along one bound, each within half a step of a grid row, over which the bound is straight."""

    row: IntArray
    start: RealArray  # in steps from the row
    end: RealArray
    level: RealArray  # the bound over the element pattern, at `start`
    slope: RealArray  # for each step
    element_gain: RealArray  # the element pattern at `start`: a row for each power point
    element_gain_slope: RealArray
    noise: RealArray
    openness: RealArray  # 1 for a sidelobe, down to 0 where the two bounds touch
    is_corner: BoolArray  # a corner of the mask: a cell with no length

    def samples(
        self, cell: IntArray, offset: RealArray, level: RealArray, slopes: Callable[[IntArray], RealArray]
    ) -> Samples:
        """At points that lie `offset` steps into their cells."""
        starts, changes = self._lines
        values = starts.take(cell, axis=1) + changes.take(cell, axis=1) * offset
        (bound, openness, noise) = values[:3]
        element_gain = values[3:]
        return Samples(level, bound, openness, element_gain, noise, slopes)

    @cached_property
    def at_steps(self) -> tuple[RealArray, BoolArray]:
        """For each cell and each of STEPS: (the bound over its level at `start`, whether that is off the cell)."""
        start, end, slope = (each[:, None].astype(np.float32) for each in (self.start, self.end, self.slope))
        return slope * (STEPS - start), (start - 0.03 > STEPS) | (end + 0.03 < STEPS)

    @cached_property
    def is_sidelobe(self) -> BoolArray:
        """Which cells have no lower bound anywhere near."""
        return self.openness > _SIDELOBE_OPENNESS

    @cached_property
    def lowest(self) -> RealArray:
        """The least level of the bound in each cell."""
        return self.level + np.minimum(self.slope, 0) * (self.end - self.start)

    @cached_property
    def _lines(self) -> tuple[RealArray, RealArray]:
        """All that `samples` reads, in one table of values and one of their slopes."""
        starts = np.vstack([self.level, self.openness, self.noise, self.element_gain])
        return starts, np.vstack([self.slope, 0 * self.openness, 0 * self.noise, self.element_gain_slope])


@dataclass(frozen=True, eq=False)
class Grid:
    u: RealArray  # even steps from 0 to two steps past the farthest that is seen
    power_weights: list[RealArray]  # for each power point: Σ weights · mean |array factor|² is the power over 4π
    upper: list[Cells]  # for each beam
    lower: list[Cells]

    @property
    def step(self) -> float:
        """Between rows, in u."""
        return float(self.u[1])


def _cells(case: Case, u: RealArray, *, upper: bool) -> Cells:
    step = u[1]
    corners_deg = folded_corners_deg(case)
    # Bounds are straight in θ, which near the horizon is far from straight in u.
    cuts_deg = np.unique(
        np.concatenate(
            [arcsine_deg((u[:-3] + step / 2) / case.conditions.reach), corners_deg, [0, 78, 82, 85, 87.5, 90]]
        )
    )
    wide = np.diff(cuts_deg) > 10 * SAME_ANGLE_DEG
    ends_deg = np.array([cuts_deg[:-1][wide] + 3 * SAME_ANGLE_DEG, cuts_deg[1:][wide] - 3 * SAME_ANGLE_DEG])
    ends_deg = np.hstack([ends_deg, [corners_deg, corners_deg]])
    found = bounds_at_angles(case, ends_deg)
    spare_db = -case.spare_margin_db if upper else case.spare_margin_db
    bound_db = (found.upper_db if upper else found.lower_db) + spare_db
    kept = np.isfinite(bound_db).all(axis=0)
    row = np.rint(found.u[:, kept].mean(axis=0) / step).astype(int)
    start, end = found.u[:, kept] / step - row

    def straight(ends_db: RealArray) -> tuple[RealArray, RealArray]:
        """(at the start, slope). What applies at only one end does not apply in between."""
        first, last = np.moveaxis(ends_db[..., kept], -2, 0) * NEPERS_PER_DB
        is_whole = np.abs([first, last]).max(axis=0) < FAR_DB * NEPERS_PER_DB / 2
        farther = np.where(np.abs(first) > np.abs(last), first, last)
        slope = (last - first) / np.maximum(end - start, 1e-6)
        return np.where(is_whole, first, farther), np.where(is_whole, slope, 0)

    lines = *straight(bound_db), *straight(found.element_gain_db)
    return Cells(
        row, start, end, *lines, found.noise[1, kept], found.openness[0, kept], (ends_deg[0] == ends_deg[1])[kept]
    )


def _power_weights(case: Case, point: OperatingPoint, u: RealArray) -> RealArray:
    """Integrates the quintic through the six nearest samples. The mean power is even in u."""
    fine_u, fine_weights = case.radiation(point, 16 * len(u) + 2000)
    first = np.minimum((fine_u / u[1]).astype(int) - 2, len(u) - 6)
    offset = fine_u / u[1] - first
    nodes = np.arange(6)
    weights = np.zeros(len(u))
    for node in nodes:
        others = nodes[nodes != node]
        lagrange = ((offset[:, None] - others) / (node - others)).prod(axis=1)
        weights += np.bincount(np.abs(first + node), fine_weights * lagrange, len(u))
    return weights


@lru_cache(maxsize=32)
def _grid(design: Design, steps: int) -> Grid:
    reach = design.conditions.reach
    cases = requirements_of(design).cases
    # Lobes are picked on the rows, so the farthest place that is seen must be one.
    steps = math.ceil(steps * reach)
    u = np.arange(steps + 3) * reach / steps
    upper, lower = ([_cells(case, u, upper=side) for case in cases] for side in (True, False))
    return Grid(u, [_power_weights(cases[0], point, u) for point in cases[0].power_points], upper, lower)


def grid_for(design: Design, radius_wl: float) -> Grid:
    """A grid that resolves rings out to this radius. Sizes go up in steps, so that grids are reused."""
    size = np.ceil(np.log(max(radius_wl, 3.0)) / np.log(1.12))
    return _grid(design, int(2 * _SAMPLES_PER_LOBE * 1.12**size))
