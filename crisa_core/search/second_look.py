"""A search, and then a second look for a far smaller shape.

A search soon gives its budget to the first shape that meets. A much smaller one may never get the few trials that it
needs, or never be started. The second look seeks only such shapes: it takes fresh starts of every family, and the small
candidates that the first search left behind. If one of them meets, a follow-up search makes the most of it.

The first search's layouts stay in the archive throughout, so the result is never worse for this.
"""

from dataclasses import replace

import numpy as np

from ..model import Result, part_of
from .request import LONG_EFFORTS, Request
from .search import ALL_BUT_DONE, Search

# Progress stands at these fractions when the first search and the second look end.
_FIRST_ENDS = 0.8
_SECOND_ENDS = 0.92
# Of the first search's small candidates, so many are taken on.
_LEFT_BEHIND = 3
_MOST_FOLLOW_UP_SHARE = 0.7


class _SecondLook(Search):
    def __init__(self, request: Request, first: Search, to_beat: int) -> None:
        geometry = request.geometry.with_tuning(request.geometry.tuning.for_second_look())
        super().__init__(replace(request, geometry=geometry))
        tuning = self._tuning
        self._take_over(first, max(tuning.second_look_share * first.budget.total, tuning.least_second_look))
        self._most_work = tuning.second_look_overtime * self.budget.total
        if request.effort in LONG_EFFORTS:
            self._most_work = max(tuning.long_second_look_share * first.budget.spent, self.budget.total)
        self._to_beat = to_beat
        self._far_smaller = tuning.far_smaller_in_second_look * to_beat
        small = [each for each in first.population.ranked() if each.elements <= self._far_smaller]
        self._left_behind = small[:_LEFT_BEHIND]

    def _goal(self) -> int:
        return max(int(self._tuning.second_look_goal * self._to_beat), 1)

    def _last_work(self) -> float:
        if self.archive.least_count < self._to_beat:
            return 0
        if self.population.best_slack(self._far_smaller) > -self._tuning.near_miss_slack:
            return self._most_work
        return self.budget.total

    def run(self) -> Result:
        """It ends with the first layout that is smaller."""
        self._adapt()
        self._refine_afresh(self._left_behind)
        self._spend_budget()
        return self.archive.result()


class _FollowUp(Search):
    def __init__(self, request: Request, second: Search, work: float) -> None:
        super().__init__(request)
        self._take_over(second, work)
        self.back_off = second.back_off
        self.population.members = second.population.members

    def run(self) -> Result:
        """A usual search, among the members that it has taken over."""
        self._spend_budget()
        self._finish()
        return self.archive.result()


def search(request: Request) -> Result:
    """One plain search, of one geometry with one element."""
    geometry = request.geometry
    is_open = request.elements is None and request.effort != "faithful"
    if not (is_open and geometry.loses_shapes and geometry.tuning.second_look_share):
        return Search(request).run()

    def during(begin: float, end: float) -> Request:
        return replace(request, progress=part_of(request.progress, begin, end))

    first = Search(during(0, _FIRST_ENDS))
    settled = first.run()
    if not settled.report.meets:
        return settled
    second = _SecondLook(during(_FIRST_ENDS, _SECOND_ENDS), first, settled.report.elements)
    found = second.run()
    gain_efolds = np.log(settled.report.elements / found.report.elements)
    if gain_efolds == 0:
        return found
    share = min(geometry.tuning.follow_up_per_efold * gain_efolds, _MOST_FOLLOW_UP_SHARE)
    return _FollowUp(during(_SECOND_ENDS, ALL_BUT_DONE), second, share * first.budget.total).run()
