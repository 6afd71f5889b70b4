"""A search, and then a second look for a far smaller shape.

A search soon gives its budget to the first shape that meets. A much smaller one may never get the few trials that it
needs, or never be started. The second look seeks only such shapes: it takes fresh starts of every family, and the small
candidates that the first search left behind. If one of them meets, a follow-up search makes the most of it.

The second look can be caught in the same way, by a middling shape that meets or very nearly does. So a long search
breaks it off, for a look at the counts below that shape.

The first search's layouts stay in the archive throughout, so the result is never worse for this.
"""

from dataclasses import replace

import numpy as np

from ..model import Listener, Result, part_of
from ..model.tuning import Tuning
from .request import LONG_EFFORTS, Request
from .search import ALL_BUT_DONE, Search
from .trial import Outcome

# Progress stands at these fractions when the first search ends, and then each part of the second look.
_FIRST_ENDS = 0.8
_SECOND_PAUSES = 0.87
_LOWER_ENDS = 0.9
_SECOND_ENDS = 0.92
# Of an earlier search's small candidates, so many are taken on.
_LEFT_BEHIND = 3
_MOST_FOLLOW_UP_SHARE = 0.7


class _Look(Search):
    """Seeks a layout with at most `goal` elements, and ends with the first that beats the archive's."""

    def __init__(self, request: Request, tuning: Tuning, earlier: Search, goal: float, work: float) -> None:
        super().__init__(replace(request, geometry=request.geometry.with_tuning(tuning)))
        self._take_over(earlier, work)
        self._to_beat = self.archive.least_count
        self._most_count = max(int(goal), 1)
        self._far_smaller = min(self.tuning.far_smaller_in_second_look * self._to_beat, goal)
        self._has_passed = False
        self._least_work = 0.0
        self._most_work = 0.0
        self._adapt()
        small = [each for each in earlier.population.ranked() if each.elements <= self._far_smaller]
        self._refine_afresh(small[:_LEFT_BEHIND])

    @property
    def has_found(self) -> bool:
        return self.archive.least_count < self._to_beat

    @property
    def lacks_only_yield(self) -> bool:
        """Whether a far smaller candidate has met everything but its random builds."""
        return self._has_passed and not self.has_found and self._geometry.design.conditions.needs_builds

    def _record(self, outcome: Outcome) -> Outcome:
        candidate = outcome.candidate
        if candidate and candidate.passes and candidate.elements <= self._far_smaller:
            self._has_passed = True
        return super()._record(outcome)

    def _goal(self) -> int:
        return self._most_count

    def _last_work(self) -> float:
        if self.has_found:
            return 0
        if self.population.best_slack(self._far_smaller) > -self.tuning.near_miss_slack:
            return self._most_work
        return self._least_work

    def go_on(self, least_work: float, most_work: float) -> None:
        """Until it has spent the least, or the most while a far smaller candidate nearly meets."""
        self._least_work = least_work
        self._most_work = most_work
        self._spend_budget()

    def report_to(self, progress: Listener) -> None:
        self._request = replace(self._request, progress=progress)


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


def _during(request: Request, begin: float, end: float) -> Request:
    return replace(request, progress=part_of(request.progress, begin, end))


def _looked_below(request: Request, second: _Look, most_work: float) -> _Look:
    """A look below the shape that has taken the second look's trials."""
    tuning = second.tuning.for_lower_look()
    favourite = min([second.archive.least_count, *(each.elements for each in second.population.ranked()[:1])])
    lower = _Look(request, tuning, second, tuning.lower_look_goal * favourite, most_work)
    lower.go_on(min(tuning.least_second_look, most_work), most_work)
    return lower


def _after_long_search(request: Request, second: _Look, work: float, most_work: float) -> _Look:
    """The second look and the one below it share a budget. What is left goes to the lower if it nearly meets."""
    tuning = request.geometry.tuning
    half_work = work / 2
    second.go_on(half_work, half_work)
    lower = _looked_below(_during(request, _SECOND_PAUSES, _LOWER_ENDS), second, half_work)
    if lower.has_found:
        return lower
    lower_nearly_meets = lower.population.best_slack(np.inf) > -tuning.near_miss_slack
    last = lower if lower_nearly_meets else second
    if second.lacks_only_yield and not lower.lacks_only_yield:
        last = second
    last.report_to(part_of(request.progress, _LOWER_ENDS, _SECOND_ENDS))
    last.go_on(0, most_work - tuning.least_second_look)
    # What the second look found is followed up, even if the lower had the last trials.
    return second if second.has_found and not lower.has_found else last


def _last_look(request: Request, first: Search) -> _Look:
    """Takes the second look, and after a long search the one below it. Gives the one to follow up."""
    tuning = first.tuning
    work = max(tuning.second_look_share * first.budget.total, tuning.least_second_look)
    goal = tuning.second_look_goal * first.archive.least_count
    second = _Look(_during(request, _FIRST_ENDS, _SECOND_PAUSES), tuning.for_second_look(), first, goal, work)
    if request.effort in LONG_EFFORTS:
        most_work = max(tuning.long_second_look_share * first.budget.spent, work)
        return _after_long_search(request, second, work, most_work)
    second.go_on(work, tuning.second_look_overtime * work)
    return second


def search(request: Request) -> Result:
    """One plain search, of one geometry with one element."""
    geometry = request.geometry
    is_open = request.elements is None and request.effort != "faithful"
    if not (is_open and geometry.loses_shapes and geometry.tuning.second_look_share):
        return Search(request).run()

    first = Search(_during(request, 0, _FIRST_ENDS))
    settled = first.run()
    if not settled.report.meets:
        return settled
    look = _last_look(request, first)
    if look.lacks_only_yield:
        look.go_on(0, look.budget.spent + geometry.tuning.yield_overtime_share * first.budget.total)
    if not look.has_found:
        return look.archive.result()
    gain_efolds = np.log(settled.report.elements / look.archive.least_count)
    share = min(geometry.tuning.follow_up_per_efold * gain_efolds, _MOST_FOLLOW_UP_SHARE)
    return _FollowUp(_during(request, _SECOND_ENDS, ALL_BUT_DONE), look, share * first.budget.total).run()
