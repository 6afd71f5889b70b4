"""The linear program for a power pattern in a mask, whatever the geometry.

    minimise power · y - reward · reach    subject to    reach · lower² ≤ rows @ y ≤ upper²

`rows`, (points, variables), takes y to the power pattern at the bounds' points. The margin is 5 log10(reach) dB.
"""

import numpy as np

from ..model import RealArray
from ..numerics.dense_lp import solve_lp
from ..requirements.bounds import FieldBounds

# Reaching the lower bound outranks saving power by this factor, so the program always has a solution.
_REACH_REWARD = 3000.0


def control_points(rows: RealArray) -> RealArray:
    """From even samples of a smooth function, rows that also keep it positive between the samples.

    A parabola dips below its samples by at most an eighth of their second difference.
    """
    return rows[1:-1] - np.diff(rows, 2, axis=0) / 7


class PowerProgram:
    """The pattern `rows @ y` of least `power @ y` in the bounds, or else the one that comes nearest.

    The power should be of order one.
    """

    def __init__(self, rows: RealArray, power: RealArray, bounds: FieldBounds, margin_db: float) -> None:
        # The last variable scales the lower bound, and the margin is half of that scale in dB.
        covered = rows[bounds.covered] / bounds.lower[bounds.covered, None] ** 2
        self._cost = np.append(power, -_REACH_REWARD)
        self._rows = [np.pad(np.vstack([covered, np.zeros(len(power))]), ((0, 0), (0, 1)), constant_values=-1)]
        self._least = [np.append(np.zeros(len(covered)), -(10 ** (margin_db / 5)))]
        self.add(-rows / bounds.upper[:, None] ** 2, -1.0)
        self.margin_db = -np.inf

    def add(self, rows: RealArray, least: float | RealArray) -> None:
        """Require rows @ y >= least."""
        self._rows.append(np.pad(rows, ((0, 0), (0, 1))))
        self._least.append(np.full(len(rows), least))

    def solve(self) -> RealArray:
        """The variables y. Afterwards `margin_db` is their margin on the samples."""
        point = solve_lp(self._cost, np.vstack(self._rows), np.concatenate(self._least))
        self.margin_db = 5 * float(np.log10(max(point[-1], 1e-30)))
        return point[:-1]
