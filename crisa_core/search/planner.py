"""Which trial comes next: a fresh start from a source, a new shape of a member, or a retouch of one.

Boldness falls from 1 to 0 as the budget is spent, and the mix moves with it from exploring to retouching.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays.protocol import Aim, Candidate, Move, Start
from .archive import Archive
from .budget import Budget
from .population import Member, Population
from .request import Request
from .trial import Trial

# A new shape has at most this multiple of its parent's elements.
_MOST_GROWTH = 1.4
# Until something meets: so many trials shed the elements that they can spare, and after them only this share.
_THRIFTY_TRIALS = 4
_THRIFTY_SHARE = 0.4
# Once layouts compete on margin, a candidate gets a verdict unless it trails the best by more than this.
_VERDICT_WITHIN = 1e-3


class Plan(NamedTuple):
    trial: Trial
    rival: Member | None = None  # the member that its result may replace


class Planner:
    def __init__(self, request: Request, archive: Archive, budget: Budget) -> None:
        self._geometry = request.geometry
        self._tuning = request.geometry.tuning
        self._seeks_fewest = request.elements is None
        # With no way to tell when a shape has left its source, a faithful search tries no new ones.
        self._may_reshape = request.effort != "faithful" or request.kinship is not None
        self._archive = archive
        self._budget = budget
        self._rng = np.random.default_rng(self._tuning.seed)
        self.starts: Sequence[Start] = []
        self.population = Population(self._tuning)
        self.for_margin = False

    def seed(self) -> int:
        """For one trial."""
        return int(self._rng.integers(2**62))

    def plan(self, goal: int) -> Plan:
        """`goal` is the most elements that a useful layout can have."""
        tuning = self._tuning
        is_met = self._archive.passing is not None
        # Until something meets, exploring is all that can help.
        boldness = max(self._budget.share_left, 0 if is_met else tuning.least_boldness)
        if not is_met and self._budget.trials >= _THRIFTY_TRIALS and self._rng.random() < tuning.lavish_share:
            return Plan(self._lavish(goal))
        if self._lacks_members() or self._happens(tuning.fresh_share, boldness**4):
            return Plan(self._fresh(goal, boldness))
        parent = self.population.choose(self._rng, boldness)
        if self._happens(tuning.reshape_share, boldness):
            return Plan(self._reshaped(parent.candidate, goal))
        return Plan(self._retouched(parent, goal), parent)

    def _happens(self, shares: tuple[float, float], boldness: float) -> bool:
        always, when_bold = shares
        return self._rng.random() < always + when_bold * boldness

    def _lacks_members(self) -> bool:
        members = len(self.population.members)
        enough_members, enough_trials = self._tuning.first_trials
        return members == 0 or (members < enough_members and self._budget.trials < enough_trials)

    def _lavish(self, goal: int) -> Trial:
        """Large sources with no thrift are the likeliest to meet at all."""
        start = self.starts[int(self._rng.integers(len(self.starts) // 2, len(self.starts)))]
        trial = self._trial("fresh", start, goal, self.population.entry_score())
        return replace(trial, aim=replace(trial.aim, shrink=False))

    def _fresh(self, goal: int, boldness: float) -> Trial:
        """Small sources are cheap to try and need few elements, so they come first."""
        if self._tuning.fresh_follows_best and self._seeks_fewest and self._archive.passing and self.population.members:
            best = max(self.population.members, key=lambda each: self.population.score(each.candidate))
            goal = min(self._just_passing_count(best), goal)
        power = 0.5
        if self._seeks_fewest:
            power += self._tuning.small_sources_first * boldness**8
        is_full = self._tuning.full_start_share > 0 and self._rng.random() < self._tuning.full_start_share
        if is_full:
            power = 0
        odds = np.array([start[0].radius_wl for start in self.starts]) ** -power
        start = self.starts[int(self._rng.choice(len(odds), p=odds / odds.sum()))]
        trial = self._trial("fresh", start, goal, self.population.entry_score())
        return replace(trial, aim=replace(trial.aim, shrink=False)) if is_full else trial

    def _reshaped(self, parent: Candidate[Any], goal: int) -> Trial:
        elements = goal
        if self._seeks_fewest:
            elements = min(int(_MOST_GROWTH * parent.elements) + 1, goal)
        move: Move = "reshape" if self._may_reshape else "resize"
        return self._trial(move, parent, elements, self.population.entry_score())

    def _just_passing_count(self, parent: Member) -> int:
        """As many elements as would leave a member with no slack to spare, within its stride."""
        candidate = parent.candidate
        spare_slack = candidate.slack - self._tuning.passing_slack
        if candidate.passes:
            spare_slack = max(spare_slack, 0)
        else:
            # It needs more elements, whatever its slack says.
            spare_slack = min(spare_slack, -self._tuning.passing_slack / 3)
        log_change = np.clip(-spare_slack / self._tuning.slack_per_efold, -parent.stride, parent.stride)
        return int(np.ceil(candidate.elements * np.exp(log_change)))

    def _retouched(self, parent: Member, goal: int) -> Trial:
        elements = goal
        if self._seeks_fewest:
            elements = min(self._just_passing_count(parent), goal)
        if elements == parent.candidate.elements:
            score_to_beat = self.population.score(parent.candidate)
        else:
            score_to_beat = self.population.entry_score()
        return self._trial("retouch", parent.candidate, elements, score_to_beat)

    def _is_thrifty(self) -> bool:
        if not self._seeks_fewest:
            return False
        if self._archive.passing or self._budget.trials < _THRIFTY_TRIALS:
            return True
        return self._rng.random() < _THRIFTY_SHARE

    def _trial(self, move: Move, parent: Start | Candidate[Any], elements: int, least_score: float) -> Trial:
        least_slack = least_score - self.population.credit(elements)
        if self.for_margin:
            check_above = self.population.best_score() - _VERDICT_WITHIN
        else:
            # Whatever passes with fewer elements is wanted, however it scores.
            least_slack = min(least_slack, 0)
            check_above = -np.inf
        aim = Aim(elements, self.for_margin, self._is_thrifty(), least_slack)
        return Trial(self._geometry, move, parent, aim, self.seed(), check_above)
