"""One entry of the scheduler's portfolio: a geometry with one set of feeds, searched within a band of counts.

It keeps a population of candidates, and an archive of the layouts that have had a verdict. The planner chooses each
trial, and a few are under way at a time. Their outcomes are taken in the order in which they were planned, and the
budget is counted in work, so the result depends on neither the clock nor the number of cores.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Candidate, Start
from ..model import Layout, Listener, Progress, Result
from ..refine.penalty import BACK_OFF
from .archive import Archive
from .back_off import corrected_back_off
from .budget import Budget, usual_work
from .planner import Planner
from .population import Member, Population
from .request import Request, SearchEffort
from .trial import Outcome, Trial, attempt
from .warm_start import Step, filling, repairing, slimming

# The fraction that is reported once the budget is spent.
ALL_BUT_DONE = 0.99
# When the measure of the members changes, so many of them are measured again.
_KEPT_MEMBERS = 6
# Once layouts compete on margin, their differences are this much smaller.
_MARGIN_PER_SLACK = 0.1
# A search persists while a candidate with such a share of the count lacks only such a share of a near miss's slack.
_PROMISING = (0.6, 1.0), (0.87, 0.3)
# The first trials from a warm start go one by one until so much work is done, and then so many at a time.
_SOLO_WORK = 250
_BATCH = 4
# If nothing meets, so many of the nearest misses get a verdict.
_NEAREST_MISSES = 2
# Until something meets: at most this multiple of a count that lacks only its yield.
_GROWTH_FOR_YIELD = 1.3
# The back-off is corrected from so many layouts' yields, if by more than this, since the members must then be refined.
_YIELD_SAMPLES = 2
_LEAST_CORRECTION = 0.04
# At the end, so many of the members that are smaller than the best layout are tried with these shares of the back-off.
_SPARE_YIELD_MEMBERS = 3
_SPARE_YIELD_BACK_OFFS = 0.94, 0.85
# If the best layout then has slack that is worth this share of its elements, up to so many trials shed them.
_NOTABLE_SAVING = 0.04
_SHEDDING_TRIALS = 5


class Entry:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.geometry = request.geometry
        self._tuning = request.geometry.tuning
        self._seeks_fewest = request.elements is None
        self._most_elements = request.elements or request.geometry.capacity()
        self.population = Population(self._tuning)
        self._has_rival = False
        self.must_beat(request.to_beat or np.inf)
        self.archive = Archive(request.design, fewest=self._seeks_fewest)
        self.back_off = BACK_OFF
        self.progress: Listener = request.progress
        self._rounds = 0
        self._for_margin = False
        self._smallest: Candidate[Any] | None = None  # of its own candidates, the smallest that met
        self._failed_shares: list[float] = []
        self._task = "Looking for a first layout"
        # Each is the outcome to come, and the member that it may replace.
        self._under_way: deque[tuple[Iterable[Outcome], Member | None]] = deque()
        self._begin_round(0, [])

    def must_beat(self, elements: float) -> None:
        """Another search has met the design with so many, so in a search for the fewest only smaller layouts count."""
        if self._seeks_fewest and elements < np.inf:
            self._most_elements = min(self._most_elements, max(int(elements) - 1, 1))
            self._has_rival = True

    @cached_property
    def starts(self) -> Sequence[Start]:
        """They are slow to find, so a warm start comes first."""
        return self.request.find_starts()

    def usual_work(self, effort: SearchEffort) -> float:
        """The budget of a whole search."""
        return usual_work(self.geometry, effort, self.starts[-1][0].radius_wl)

    @property
    def nearly_meets(self) -> bool:
        """Whether nothing meets, but some candidate comes close."""
        return not self.archive.passing and self.population.best_score() > -self._tuning.near_miss_slack

    def _begin_round(self, work: float, starts: Sequence[Start]) -> None:
        self.budget = Budget(work, self._tuning)
        self._planner = Planner(self.request, starts, self.population, self.budget, self._tuning.seed + self._rounds)
        self._planner.for_margin = self._for_margin
        self._expected_work = np.inf

    def run(
        self, work: float, *, persists: bool = True, persists_unmet: bool = True, ends_once_met: bool = False
    ) -> None:
        """One round, in which the temperature falls from 1 to 0.

        If it `persists`, it may run over its budget; but while nothing meets, only if it `persists_unmet`.
        """
        self._begin_round(work, self.starts)
        self._rounds += 1
        while not (ends_once_met and self.archive.passing):
            self._expected_work = self._last_work() if persists and (persists_unmet or self.archive.passing) else work
            if self.budget.spent >= self._expected_work and (self.population.members or self.archive.passing):
                break
            self._adapt()
            while len(self._under_way) < self.budget.trials_under_way():
                trial, rival = self._planner.plan(self._goal())
                self._under_way.append((self._launch([trial]), rival))
            self._take_oldest()
        self._take_all()

    def _goal(self) -> int:
        """The most elements that a useful layout can have."""
        best = self.archive.passing
        if best and self._seeks_fewest:
            return max(best.report.elements - 1, 1)
        if self._seeks_fewest and self.geometry.design.conditions.needs_monte_carlo:
            # The yield of an oversized layout costs much, and is not needed once a small one lacks only that.
            counts = [each.elements for each in self.population.ranked() if each.passes]
            if counts:
                return min(int(_GROWTH_FOR_YIELD * min(counts)) + 1, self._most_elements)
        return self._most_elements

    def _last_work(self) -> float:
        """The work at which to stop, as things stand."""
        tuning = self._tuning
        budget = self.budget
        if not self.archive.passing:
            # A quick search that nearly meets has a longer one to follow it.
            is_handed_on = self.request.effort == "quick" and self.nearly_meets
            return max(budget.with_overtime, 0 if is_handed_on else tuning.persistence)
        if not self._seeks_fewest:
            return budget.total
        if budget.trials_since_gain >= self.geometry.patience:
            return 0
        if any(
            self.population.best_slack(share * self._goal()) > -near * tuning.near_miss_slack
            for share, near in _PROMISING
        ):
            return max(budget.after_last_gain, tuning.persistence)
        return budget.after_last_gain

    def warm_up(self, start: Layout, work: float) -> None:
        """The first steps from a layout, with at most about so much work. The listener hears what comes of them."""
        self._begin_round(work, [])
        candidate = self.geometry.adopt(start)
        own = Archive(self.geometry.design, fewest=self._seeks_fewest)
        if result := self._judged_as_it_stands(candidate):
            own.offer(result)
        does_meet = own.passing is not None
        steps = self._first_steps(candidate, own)
        trials = (Trial(self.geometry, *step, self._planner.seed(), -np.inf) for step in steps)
        while self.budget.spent <= work:
            batch = list(islice(trials, 1 if self.budget.spent < _SOLO_WORK else _BATCH))
            if not batch:
                break
            # A lone trial is done here, sooner than a worker would be ready for it.
            outcomes = self._run(batch) if len(batch) > 1 else [self._record(attempt(self._prepared(batch[0])))]
            self._admit(outcomes)
            for result in filter(None, (each.result for each in outcomes)):
                own.offer(result)
        if does_meet:
            # It is a member even if every step was given up, or the work ended before it was polished.
            self.population.offer(replace(candidate, slack=0.0, passes=True))
        self._adapt()

    def _judged_as_it_stands(self, candidate: Candidate[Any]) -> Result | None:
        design = self.geometry.design
        if candidate.elements > self._most_elements or not design.conditions.is_checked_by_the_verdict:
            return None
        result = candidate.judged(design)
        self._task = "Mending the last layout."
        if result.report.shortfalls:
            self._task += f" As it stands: {result.report.shortfalls[0]}"
        self._record(Outcome(0, result=result))
        return result

    def _first_steps(self, start: Candidate[Any], own: Archive) -> Iterator[Step]:
        """`own` has what has come of this start alone."""
        if not own.passing:
            most = max(self._goal(), min(start.elements, self._most_elements))
            return repairing(start, most, own, self.population, fewest=self._seeks_fewest)
        if self._seeks_fewest:
            return slimming(start, own, self.geometry)
        return filling(start, self._most_elements)

    def _adapt(self) -> None:
        self._correct_back_off()
        self._planner.is_met = self.archive.passing is not None or self._has_rival
        if self._seeks_fewest and (self.archive.passing or self._has_rival):
            self.population.goal = self._goal()
        elif self.archive.passing and not self._for_margin:
            self._turn_to_margin()

    def _correct_back_off(self) -> None:
        """Slack is measured against the back-off, so after a change only the best members stay, refined afresh."""
        if len(self._failed_shares) < _YIELD_SAMPLES:
            return
        back_off = corrected_back_off(self.back_off, self._failed_shares, self.geometry.design.conditions.errors)
        if abs(back_off - self.back_off) <= _LEAST_CORRECTION:
            return
        self._take_all()
        self.back_off = back_off
        self._failed_shares = []
        self.take_members(self.population.ranked()[:_KEPT_MEMBERS])

    def take_members(self, candidates: list[Candidate[Any]]) -> None:
        """They are refined afresh, and become its only members."""
        trials = []
        for candidate in candidates:
            aim = Aim(candidate.elements, self._for_margin)
            # One that is no smaller than the best layout needs no verdict.
            check_above = -np.inf if candidate.elements <= self._goal() else np.inf
            trials.append(Trial(self.geometry, "polish", candidate, aim, self._planner.seed(), check_above))
        self.population.members = []
        self._admit(self._run(trials))

    def _turn_to_margin(self) -> None:
        """The count is met, so from here on layouts compete on their margin."""
        self._take_all()
        outcomes = self._polish(self.population.ranked()[:_KEPT_MEMBERS], for_margin=True)
        self._planner.population = self.population = Population(self._tuning, _MARGIN_PER_SLACK)
        self._planner.for_margin = self._for_margin = True
        self._admit(outcomes)

    def _spend_spare_yield(self) -> None:
        """The back-off aims well inside the yield, so a member that just fails with it may yet pass the verdict."""
        usual_back_off = self.back_off
        near = [each for each in self.population.ranked() if each.slack > -self._tuning.near_miss_slack]
        for share in _SPARE_YIELD_BACK_OFFS:
            self.back_off = share * usual_back_off
            smaller = [each for each in near if each.elements < self.archive.least_count][:_SPARE_YIELD_MEMBERS]
            seed = self._planner.seed()
            self._run([Trial(self.geometry, "polish", each, Aim(each.elements), seed, -np.inf) for each in smaller])
        self.back_off = usual_back_off

    def _shed_spare_slack(self) -> None:
        """Dear trials can use up the budget while the count is still far too high, so it is bisected from there.

        Each trial aims halfway to the greatest count that is known, or likely, to miss.
        """
        missed = 0
        for _ in range(_SHEDDING_TRIALS):
            if (best := self._smallest) is None or best.elements > self.archive.least_count:
                return
            spare_efolds = (best.slack - self._tuning.passing_slack) / self._tuning.slack_per_efold
            too_few = max(missed, int(best.elements * np.exp(-1.5 * spare_efolds)))
            elements = (best.elements + too_few) // 2
            if not too_few < elements <= (1 - _NOTABLE_SAVING) * best.elements:
                return
            self._run([Trial(self.geometry, "resize", best, Aim(elements), self._planner.seed(), -np.inf)])
            if self._smallest is best:
                missed = elements

    def finish(self) -> None:
        """Turn the best layout's slack into margin; without one, bring the nearest misses to a verdict."""
        if self._seeks_fewest and self.request.effort != "faithful":
            self._shed_spare_slack()
        if self.archive.passing and self._seeks_fewest and self.geometry.design.conditions.needs_monte_carlo:
            self._spend_spare_yield()
        if best := self.archive.passing:
            self._polish([replace(self.geometry.adopt(best.layout), change="none")], for_margin=True)
            return
        nearest = self.population.ranked()[:_NEAREST_MISSES]
        self._polish(nearest, for_margin=False)
        self._polish(nearest, for_margin=True)

    def _polish(self, candidates: list[Candidate[Any]], *, for_margin: bool) -> list[Outcome]:
        trials = [Trial(self.geometry, "polish", each, Aim(each.elements, for_margin), seed=0) for each in candidates]
        return self._run(trials)

    def _prepared(self, trial: Trial) -> Trial:
        """With the back-off, and any source to keep to. Past the budget that is let go, so that there is a result."""
        is_held = trial.move != "polish" and self.budget.share_left > 0
        kinship = self.request.kinship if is_held else None
        return replace(trial, aim=replace(trial.aim, back_off=self.back_off), kinship=kinship)

    def _launch(self, trials: list[Trial]) -> Iterable[Outcome]:
        return self.request.run([self._prepared(trial) for trial in trials])

    def _run(self, trials: list[Trial]) -> list[Outcome]:
        return [self._record(outcome) for outcome in self._launch(trials)]

    def _take_oldest(self) -> None:
        outcomes, rival = self._under_way.popleft()
        self._admit(map(self._record, outcomes), rival)

    def _take_all(self) -> None:
        while self._under_way:
            self._take_oldest()

    def _admit(self, outcomes: Iterable[Outcome], rival: Member | None = None) -> None:
        for outcome in outcomes:
            if outcome.candidate:
                self.population.offer(outcome.candidate, rival)

    def _record(self, outcome: Outcome) -> Outcome:
        count_before = self.archive.least_count
        if outcome.result:
            self.archive.offer(outcome.result)
        if outcome.failed_share is not None:
            self._failed_shares.append(outcome.failed_share)
        is_gain = self._seeks_fewest and self.archive.least_count < count_before
        if is_gain:
            self._smallest = outcome.candidate
        self.budget.spend(outcome.work, is_gain=is_gain)
        self._tell_progress()
        return outcome

    def _tell_progress(self) -> None:
        fraction = min(self.budget.spent / max(self._expected_work, 1), ALL_BUT_DONE)
        self.progress(Progress(fraction, self.archive.in_words() or self._task, self.archive.passing))
