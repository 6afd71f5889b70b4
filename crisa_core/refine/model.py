"""The base of every model that is refined: it names its variables, and adds its rows to the penalty."""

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
PHASE_STEP, LEVEL_STEP = 0.6, 3.0
_DAMPING_CARRIED = 0.3


class Model(ABC):
    near = NEAR
    x: RealArray  # where it stands
    scale: RealArray  # the size of a unit step in each variable

    def __init__(self, beams: int, *, for_margin: bool, **sizes: int) -> None:
        self.variables, self.for_margin = Variables(**sizes, level=beams, slack=1), for_margin
        self.cost = self.variables.pack(slack=-1)
        self.evaluations, self._damping = 0, 1.0

    @abstractmethod
    def add_rows(self, penalty: Penalty) -> None:
        """Adds every row, at the point `penalty.x`."""

    def penalty(self, x: RealArray) -> Penalty:
        self.add_rows(penalty := Penalty(self.variables, x, for_margin=self.for_margin, near=self.near))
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
        self.x, self._damping, self.evaluations = found.x, found.damping, self.evaluations + found.evaluations
        return -found.value / stage.reward
