"""How much work a search has done, and when it should stop. A unit of work takes about a millisecond of one core."""

from typing import Any

import numpy as np

from ..arrays.protocol import Geometry
from ..model.tuning import Tuning
from .request import SearchEffort

# A faithful search keeps to the source that it is given.
_WORK: dict[SearchEffort, float] = {"faithful": 450, "quick": 1_600, "default": 21_000, "thorough": 150_000}
# With errors, every budget gains this, since a few verdicts would use up a quick one.
_WORK_FOR_YIELD = 1_600
# The budget grows with the root of the sources' radius, past this one and up to this factor.
_USUAL_RADIUS_WL = 20
_MOST_GROWTH = 2.5
# The trials that are under way hold at most these shares of the work so far, and of the whole budget.
_UNDER_WAY_OF_SPENT = 1 / 8
_UNDER_WAY_OF_TOTAL = 1 / 32


def usual_work(geometry: Geometry[Any], effort: SearchEffort, radius_wl: float = 0) -> float:
    """For sources of up to this radius. Larger arrays have more shapes, and dearer trials."""
    work = _WORK[effort] * geometry.work_share(is_quick=effort == "quick")
    if geometry.design.conditions.needs_monte_carlo and effort != "faithful":
        work += _WORK_FOR_YIELD
    growth = float(np.clip(np.sqrt(radius_wl / _USUAL_RADIUS_WL), 1, _MOST_GROWTH))
    return work * geometry.tuning.work_share * growth


class Budget:
    def __init__(self, total: float, tuning: Tuning) -> None:
        self._tuning = tuning
        self.total = total
        self.spent = 0.0
        self.trials = 0
        self.trials_since_gain = 0
        self._spent_at_last_gain = 0.0

    def spend(self, work: float, *, is_gain: bool) -> None:
        """Counts one trial. A gain is a layout that meets with fewer elements than any before."""
        self.spent += work
        self.trials += 1
        self.trials_since_gain = 0 if is_gain else self.trials_since_gain + 1
        if is_gain:
            self._spent_at_last_gain = self.spent

    @property
    def share_left(self) -> float:
        """It is negative in overtime."""
        return 1 - self.spent / self.total

    @property
    def with_overtime(self) -> float:
        """The most that a search usually takes."""
        return self._tuning.overtime * self.total

    @property
    def after_last_gain(self) -> float:
        """Where a search for the fewest elements stops: some time after it last gained."""
        return float(np.clip(self._spent_at_last_gain + self._tuning.wait * self.total, self.total, self.with_overtime))

    def trials_under_way(self) -> int:
        """How many there may be. Few at first, when each outcome changes the plans most."""
        work = min(self.spent * _UNDER_WAY_OF_SPENT, self.total * _UNDER_WAY_OF_TOTAL)
        affordable = work * self.trials / max(self.spent, 1)
        return int(np.clip(affordable, *self._tuning.trials_under_way))
