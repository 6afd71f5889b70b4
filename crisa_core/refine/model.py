"""The base of every model that is refined: it names its variables, and adds its rows to the penalty.

All its variables are one vector `x`. A descent minimises ½ Σ max(row, 0)² + reward · cost · x, in steps that are
measured in `scale`. The cost is -1 on the slack, so the gain of a descent is in nepers.
"""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..model import RealArray
from ..numerics.hinge import minimise
from .penalty import NEAR, Penalty
from .variables import Variables


class Stage(NamedTuple):
    """One descent. A large reward for slack fits the mask in least squares; a small one tends to the minimax."""

    reward: float
    evaluations: int
    tolerance: float  # in slack
    damping: float | None  # None goes on from the stage before


# The size of a unit step in a phase, in radians, and in a level or the slack.
PHASE_STEP = 0.6
LEVEL_STEP = 3.0
_DAMPING_CARRIED = 0.3
# Phases are fixed on a phase shifter's grid in steps, until these shares of them are.
_FIXED_SHARES = 0.3, 0.55, 0.75, 0.9, 1.0
_COMMON_OFFSETS = 16


class Model(ABC):
    near = NEAR
    x: RealArray  # where it stands
    scale: RealArray  # the size of a unit step in each variable

    def __init__(self, beams: int, *, for_margin: bool, back_off: float, **sizes: int) -> None:
        self.variables = Variables(**sizes, level=beams, slack=1)
        self.for_margin = for_margin
        self.cost = self.variables.pack(slack=-1)
        self.evaluations = 0
        self._damping = 1.0
        self.back_off = back_off

    @abstractmethod
    def add_rows(self, penalty: Penalty) -> None:
        """Adds every row, at the point `penalty.x`."""

    def penalty(self, x: RealArray) -> Penalty:
        """Every row at the point `x`."""
        self.add_rows(
            penalty := Penalty(self.variables, x, for_margin=self.for_margin, back_off=self.back_off, near=self.near)
        )
        return penalty

    def passes(self) -> bool:
        """On the model's own samples; only the verdict may say "meets"."""
        return self.penalty(self.x).worst <= 0

    def descend(self, stage: Stage, least_gain: float = -np.inf) -> float:
        """Moves `x`, and gives the slack less any other cost. It gives up if `least_gain` is out of reach."""
        found = minimise(
            lambda x: self.penalty(x).rows(),
            self.x,
            stage.reward * self.cost,
            self.scale,
            evaluations=stage.evaluations,
            tolerance=stage.tolerance * stage.reward,
            damping=stage.damping or self._damping * _DAMPING_CARRIED,
            give_up_above=-least_gain * stage.reward,
        )
        self.x = found.x
        self._damping = found.damping
        self.evaluations = self.evaluations + found.evaluations
        return -found.value / stage.reward

    def strict(self, gain: float) -> float:
        """From the gain of a descent for slack alone, what would be left with no violation at all.

        To first order, removing the violations of a quadratic penalty costs that penalty once more.
        """
        return 2 * gain - float(self.x[self.variables["slack"].start])

    def fix_phases(self, bits: int, beams: int, stage: Stage, least_gain: float = -np.inf, turn: float = 0) -> float:
        """Fixes the phases on the phase shifters' grid, nearest first, while all else makes up for it. Gives the gain.

        `turn` is a share of a step that is added to every phase first, so that they round another way.
        """
        columns = self.variables.columns("phase").reshape(beams, -1)
        step = 2 * np.pi / 2**bits

        def rounding(phase: RealArray) -> RealArray:
            return step * np.rint(phase / step) - phase

        # A phase that is common to a whole beam is free, and decides how each of its phases rounds.
        offsets = step * np.arange(_COMMON_OFFSETS) / _COMMON_OFFSETS
        self.x = self.x.copy()
        self.x[columns] += offsets[
            (rounding(self.x[columns] + offsets[:, None, None]) ** 2).sum(axis=2).argmin(axis=0), None
        ]
        self.x[columns] += turn * step
        for share in _FIXED_SHARES:
            nearest = columns.ravel()[np.argsort(np.abs(rounding(self.x[columns.ravel()])), kind="stable")]
            fixed = nearest[: math.ceil(share * columns.size)]
            self.x[fixed] += rounding(self.x[fixed])
            self.scale[fixed] = 0
            if (gain := self.descend(stage, least_gain)) < least_gain:
                break
        return gain
