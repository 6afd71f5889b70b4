"""Which trial comes next: a fresh start from a source, a new shape of a member, or a retouch of one.

The temperature falls from 1 to 0 as the budget is spent, and the mix moves with it from exploring to retouching.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..arrays.protocol import Aim, Candidate, Move, Start
from .budget import Budget
from .population import Member, Population
from .request import Request
from .trial import Trial

# A new shape has at most this multiple of its parent's elements.
_MOST_GROWTH = 1.4
_GROWTH_PER_MISS = 0.008  # in the log of the count
# Until something meets: so many trials shed the elements that they can spare, and after them only this share.
_MINIMAL_TRIALS = 4
_MINIMAL_SHARE = 0.4
_SIZE_SPREAD = 0.15  # of the log of a fresh start's radius, about that of the best member
_LEAST_TEMPERATURE = 0.75  # until something meets, exploring is all that can help
# Once layouts compete on margin, a candidate gets a verdict unless it trails the best by more than this.
_VERDICT_WITHIN = 1e-3


class Plan(NamedTuple):
    trial: Trial
    rival: Member | None = None  # the member that its result may replace


class Planner:
    def __init__(
        self, request: Request, starts: Sequence[Start], population: Population, budget: Budget, seed: int
    ) -> None:
        self._geometry = request.geometry
        self._tuning = request.geometry.tuning
        self._seeks_fewest = request.elements is None
        # With no way to tell when a shape has left its source, a faithful search tries no new ones.
        self._may_reshape = request.effort != "faithful" or request.kinship is not None
        self._starts = starts
        self._budget = budget
        self._rng = np.random.default_rng(seed)
        self.population = population
        self.is_met = False
        self.for_margin = False

    def seed(self) -> int:
        """For one trial."""
        return int(self._rng.integers(2**62))

    def plan(self, goal: int) -> Plan:
        """`goal` is the most elements that a useful layout can have."""
        tuning = self._tuning
        is_met = self.is_met
        temperature = max(self._budget.share_left, 0 if is_met else _LEAST_TEMPERATURE)
        if not is_met and self._budget.trials >= _MINIMAL_TRIALS and self._rng.random() < tuning.oversized_share:
            return Plan(self._oversized(goal))
        if self._lacks_members() or self._happens(tuning.fresh_share, temperature**4):
            return Plan(self._fresh(goal, temperature))
        parent = self.population.choose(self._rng, temperature)
        if self._happens(tuning.reshape_share, temperature):
            return Plan(self._reshaped(parent.candidate, goal))
        return Plan(self._retouched(parent, goal), parent)

    def _happens(self, shares: tuple[float, float], temperature: float) -> bool:
        always, when_bold = shares
        return self._rng.random() < always + when_bold * temperature

    def _lacks_members(self) -> bool:
        members = len(self.population.members)
        enough_members, enough_trials = self._tuning.first_trials
        return members == 0 or (members < enough_members and self._budget.trials < enough_trials)

    def _oversized(self, goal: int) -> Trial:
        """Large sources that shed nothing are the likeliest to meet at all."""
        start = self._starts[int(self._rng.integers(len(self._starts) // 2, len(self._starts)))]
        trial = self._trial("fresh", start, goal, self.population.entry_score())
        return replace(trial, aim=replace(trial.aim, shrink=False))

    def _fresh(self, goal: int, temperature: float) -> Trial:
        """Small sources are cheap to try and need few elements, so they come first."""
        radii_wl = np.array([start[0].radius_wl for start in self._starts])
        odds = radii_wl ** -(0.5 + self._seeks_fewest * self._tuning.small_sources_first * temperature**8)
        if not self._geometry.finds_its_count and self.population.members:
            # It takes the count at which the best member would just pass.
            best = max(self.population.members, key=lambda each: self.population.score(each.candidate))
            if not self.is_met:
                best = min(self.population.members, key=lambda each: abs(each.candidate.slack))
            if self._geometry.follows_best_size or temperature < _LEAST_TEMPERATURE:
                odds = np.exp(-np.abs(np.log(radii_wl / (best.candidate.layout().radius_wl + 0.5))) / _SIZE_SPREAD)
            goal = min(self._just_passing_count(replace(best, step=1)), goal) if self._seeks_fewest else goal
        start = self._starts[int(self._rng.choice(len(odds), p=odds / odds.sum()))]
        return self._trial("fresh", start, goal, self.population.entry_score())

    def _reshaped(self, parent: Candidate[Any], goal: int) -> Trial:
        elements = goal
        if self._seeks_fewest:
            elements = min(int(_MOST_GROWTH * parent.elements) + 1, goal)
        move: Move = "reshape" if self._may_reshape else "resize"
        return self._trial(move, parent, elements, self.population.entry_score())

    def _just_passing_count(self, parent: Member) -> int:
        """As many elements as would leave a member with no slack to spare, within its step."""
        candidate = parent.candidate
        spare_slack = candidate.slack - self._tuning.passing_slack
        if candidate.passes:
            spare_slack = max(spare_slack, 0)
        else:
            # It needs more elements, whatever its slack says.
            spare_slack = min(spare_slack, -self._tuning.passing_slack / 3)
        log_change = np.clip(-spare_slack / self._tuning.slack_per_efold, -parent.step, parent.step)
        if not (self.is_met or self._geometry.finds_its_count):
            # More elements may buy far less than is usual, so each trial that misses widens the next step.
            log_change += min(_GROWTH_PER_MISS * self._budget.trials, np.log(_MOST_GROWTH)) * self._rng.random()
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

    def _is_minimal(self) -> bool:
        if not self._seeks_fewest:
            return False
        if self.is_met or self._budget.trials < _MINIMAL_TRIALS:
            return True
        return self._rng.random() < _MINIMAL_SHARE

    def _trial(self, move: Move, parent: Start | Candidate[Any], elements: int, least_score: float) -> Trial:
        least_slack = least_score - self.population.credit(elements)
        if self.for_margin:
            check_above = self.population.best_score() - _VERDICT_WITHIN
        else:
            # Whatever passes with fewer elements is wanted, however it scores.
            least_slack = min(least_slack, 0)
            check_above = -np.inf
        aim = Aim(elements, self.for_margin, self._is_minimal(), least_slack)
        return Trial(self._geometry, move, parent, aim, self.seed(), check_above)
