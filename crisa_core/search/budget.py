"""How much work a search has done, and when it should stop. A unit of work takes about a millisecond of one core."""

from typing import Any

import numpy as np

from ..arrays.protocol import Geometry
from .request import SearchEffort

# The budget grows with the root of the sources' radius, past this one and up to this factor.
_USUAL_RADIUS_WL = 20
_MOST_GROWTH = 2.5
# The trials that are under way hold at most these shares of the work so far, and of the whole budget.
_UNDER_WAY_OF_SPENT = 1 / 8
_UNDER_WAY_OF_TOTAL = 1 / 32


class Budget:
    def __init__(self, geometry: Geometry[Any], effort: SearchEffort) -> None:
        self._tuning = geometry.tuning
        further_beams = len(geometry.design.beams) - 1
        self.total: float = getattr(self._tuning, effort) * geometry.work_share()
        if effort == "quick":
            self.total *= self._tuning.quick_share
        self.total *= 1 + self._tuning.work_per_further_beam * further_beams
        if geometry.design.conditions.needs_builds and effort != "faithful":
            self.total += self._tuning.work_for_builds
        self.restart()

    def restart(self) -> None:
        """Forgets the work so far."""
        self.spent = 0.0
        self.trials = 0
        self._spent_at_last_gain = 0.0

    def allow_for(self, radius_wl: float) -> None:
        """Larger arrays have more shapes, and dearer trials."""
        self.total *= float(np.clip(np.sqrt(radius_wl / _USUAL_RADIUS_WL), 1, _MOST_GROWTH))

    def spend(self, work: float, *, is_gain: bool) -> None:
        """Counts one trial. A gain is a layout that meets with fewer elements than any before."""
        self.spent += work
        self.trials += 1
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
