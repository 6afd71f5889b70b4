"""The masks of a design, sampled in u for the refinement. Levels are in nepers of the array factor."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..model.design import Beam, Design
from ..model.element import SHARP_BEND_DB_PER_DEG
from ..model.mask import SAME_ANGLE_DEG
from ..model.values import NEPERS_PER_DB, Array, arcsine_deg, sine
from .tables import radiation_weights

_SAMPLES_PER_LOBE = 4
_NARROW_GAP_DB = 6.0


@dataclass(frozen=True, eq=False)
class Cells:
    """Stretches of u along one bound, each within half a step of a grid row, over which the bound is straight."""

    row: Array
    start: Array  # in steps from the row
    end: Array
    level: Array  # the bound over the element pattern, at `start`
    slope: Array  # for each step
    taper: Array  # the element pattern at `start`
    taper_slope: Array
    room: Array  # 1 for a sidelobe, down to 0 where the two bounds touch
    is_corner: Array  # a corner of the mask: a cell with no length


@dataclass(frozen=True, eq=False)
class Grid:
    u: Array  # even steps from 0 to two steps past 1
    power_weights: Array  # Σ weights · mean |array factor|² is the radiated power over 4π
    upper: list[Cells]  # for each beam
    lower: list[Cells]

    @property
    def step(self) -> float:
        return float(self.u[1])


def _cells(design: Design, beam: Beam, u: Array, *, upper: bool) -> Cells:
    step, corners_deg = u[1], np.union1d(beam.corners_deg(), design.element.corners_deg(SHARP_BEND_DB_PER_DEG))
    # Bounds are straight in θ, which near the horizon is far from straight in u.
    cuts_deg = np.unique(np.concatenate([arcsine_deg(u[:-3] + step / 2), corners_deg, [0, 78, 82, 85, 87.5, 90]]))
    wide = np.diff(cuts_deg) > 10 * SAME_ANGLE_DEG
    ends_deg = np.array([cuts_deg[:-1][wide] + 3 * SAME_ANGLE_DEG, cuts_deg[1:][wide] - 3 * SAME_ANGLE_DEG])
    ends_deg = np.hstack([ends_deg, [corners_deg, corners_deg]])
    bound = beam.upper if upper else beam.lower
    ends_deg = ends_deg[:, np.isfinite(bound(ends_deg)).all(axis=0)]
    row = np.rint(sine(ends_deg).mean(axis=0) / step).astype(int)
    start, end = sine(ends_deg) / step - row
    taper = np.log(np.maximum(design.element.field_range(ends_deg)[upper], 1e-5))
    level = (bound(ends_deg) + (-1 if upper else 1) * design.spare_margin_db) * NEPERS_PER_DB - taper
    high_db, low_db = beam.upper(ends_deg[0]), beam.lower(ends_deg[0])
    low_db = np.where(np.isinf(low_db) & (high_db >= beam.top_db()), beam.top_db(), low_db)
    room = np.clip((high_db - low_db - 2 * design.spare_margin_db) / _NARROW_GAP_DB, 0, 1)
    length = np.maximum(end - start, 1e-6)
    slope, taper_slope = (level[1] - level[0]) / length, (taper[1] - taper[0]) / length
    return Cells(row, start, end, level[0], slope, taper[0], taper_slope, room, ends_deg[0] == ends_deg[1])


def _power_weights(design: Design, u: Array) -> Array:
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
    upper, lower = ([_cells(design, beam, u, upper=side) for beam in design.beams] for side in (True, False))
    return Grid(u, _power_weights(design, u), upper, lower)


def grid_for(design: Design, radius_wl: float) -> Grid:
    """A grid that resolves rings out to this radius. Sizes go up in steps, so that grids are reused."""
    size = np.ceil(np.log(max(radius_wl, 3.0)) / np.log(1.12))
    return _grid(design, int(2 * _SAMPLES_PER_LOBE * 1.12**size))
