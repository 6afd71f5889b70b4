"""The search for the fewest elements, or for the best margin at a given count.

It keeps a population of candidates, and an archive of the layouts that have had a verdict. The planner chooses each
trial, and a few are under way at a time. Their outcomes are taken in the order in which they were planned, and the
budget is counted in work, so the result depends on neither the clock nor the number of cores.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Candidate, Start
from ..model import Layout, Progress, Result
from .archive import Archive
from .back_off import corrected_back_off
from .budget import Budget
from .planner import Planner
from .population import Member, Population
from .request import Request, SearchEffort
from .trial import Outcome, Trial, attempt
from .warm_start import Step, filling, repairing, slimming

# The fraction that is reported once the budget is spent.
ALL_BUT_DONE = 0.99
# When the measure of the members changes, so many of them are measured again.
_KEPT_MEMBERS = 6
# The first trials from a warm start go one by one until so much work is done, and then so many at a time.
_SOLO_WORK = 250
_BATCH = 4
# If nothing meets, so many of the nearest misses get a verdict.
_NEAREST_MISSES = 2
# At the end, so many of the members that are smaller than the best layout are tried with these shares of the back-off.
_SPARE_YIELD_MEMBERS = 3
_SPARE_YIELD_BACK_OFFS = 0.94, 0.85
# If the best layout then has slack that is worth this share of its elements, up to so many trials shed them.
_NOTABLE_SAVING = 0.04
_SHEDDING_TRIALS = 5


class Search:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._geometry = request.geometry
        self.tuning = request.geometry.tuning
        self._seeks_fewest = request.elements is None
        self._most_elements = request.elements or request.geometry.capacity()
        if request.to_beat:
            self._most_elements = min(self._most_elements, max(request.to_beat - 1, 1))
        self.archive = Archive(request.design, fewest=self._seeks_fewest)
        self._fraction = 0.0
        self._ends_once_met = False
        self._smallest: Candidate[Any] | None = None  # of its own candidates, the smallest that met
        self._reset(request.effort)

    def _reset(self, effort: SearchEffort) -> None:
        """Everything that steers the trials. The archive stays."""
        self._effort = effort
        self.budget = Budget(self._geometry, effort)
        self.planner = Planner(self._request, self.archive, self.budget)
        self.back_off = self.tuning.back_off
        self._failed_shares: list[float] = []
        self._task = "Looking for a first layout"
        # Each is the outcome to come, and the member that it may replace.
        self._under_way: deque[tuple[Iterable[Outcome], Member | None]] = deque()

    @property
    def population(self) -> Population:
        return self.planner.population

    def run(self) -> Result:
        """The best layout. A quick search that nearly meets makes the very trials of a default one, until it does."""
        # A warm start comes first, since it gives a layout long before the sources are found.
        self._warm_up()
        starts = self._request.find_starts()
        self._search_from(starts)
        if self._is_quick_near_miss():
            self._ends_once_met = True
            self._reset("default")
            self._warm_up()
            self._search_from(starts)
        return self.archive.result()

    def _take_over(self, earlier: "Search", work: float) -> None:
        """Goes on from another search's sources and layouts, with this budget."""
        self.archive = earlier.archive
        self._reset(self._effort)
        self.planner.starts = earlier.planner.starts
        self.budget.total = work

    def _warm_up(self) -> None:
        """What follows this is a whole search, with one member and perhaps a count to beat."""
        if self._request.start is None:
            return
        self.repair(self._request.start)
        if self.archive.passing and self._seeks_fewest:
            self.population.goal = self._goal()
        self.population.keep_best()
        self.budget.restart()

    def _search_from(self, starts: Sequence[Start]) -> None:
        self.planner.starts = starts
        largest_source = starts[-1][0]
        self.budget.allow_for(largest_source.radius_wl)
        self._spend_budget()
        self._finish()

    def _spend_budget(self) -> None:
        while self.budget.spent < self._last_work() or not (self.population.members or self.archive.passing):
            self._adapt()
            while len(self._under_way) < self.budget.trials_under_way():
                trial, rival = self.planner.plan(self._goal())
                self._under_way.append((self._launch([trial]), rival))
            self._take_oldest()
        self._take_all()

    def _goal(self) -> int:
        """The most elements that a useful layout can have."""
        best = self.archive.passing
        if best and self._seeks_fewest:
            leap = self.tuning.leap * max(self.budget.share_left, 0) * best.report.elements
            return max(best.report.elements - 1 - int(leap), 1)
        if self._seeks_fewest and self._geometry.design.conditions.needs_builds:
            # The builds of a lavish layout cost much, and are not needed once a small one lacks only the yield.
            counts = [each.elements for each in self.population.ranked() if each.passes]
            if counts:
                return min(int(self.tuning.growth_for_yield * min(counts)) + 1, self._most_elements)
        return self._most_elements

    def _is_quick_near_miss(self) -> bool:
        is_quick_miss = self._effort == "quick" and not self.archive.passing
        return is_quick_miss and self.population.best_score() > -self.tuning.near_miss_slack

    def _last_work(self) -> float:
        """The work at which to stop, as things stand."""
        tuning = self.tuning
        budget = self.budget
        if self._effort == "faithful":
            return budget.total
        if self._is_quick_near_miss():
            return budget.with_overtime
        if not self.archive.passing:
            return max(budget.with_overtime, tuning.persistence)
        if self._ends_once_met:
            return 0
        if not self._seeks_fewest:
            return budget.total
        far_smaller_slack = self.population.best_slack(tuning.far_smaller_share * self._goal())
        if far_smaller_slack > -tuning.near_miss_slack:
            return max(budget.after_last_gain, tuning.persistence)
        return budget.after_last_gain

    def repair(self, start: Layout) -> None:
        """Only the first steps from a warm start. The listener hears what comes of them."""
        candidate = self._geometry.adopt(start)
        self._judge_as_it_stands(candidate)
        does_meet = self.archive.passing is not None
        steps = self._first_steps(candidate)
        trials = (Trial(self._geometry, *step, self.planner.seed(), -np.inf) for step in steps)
        while self.budget.spent <= max(self.budget.total, self.tuning.least_repair):
            batch = list(islice(trials, 1 if self.budget.spent < _SOLO_WORK else _BATCH))
            if not batch:
                break
            if len(batch) == 1:
                # A lone trial is done here, sooner than a worker would be ready for it.
                self._admit([self._record(attempt(self._prepared(batch[0])))])
            else:
                self._admit(self._run(batch))
        if does_meet:
            # It is a member even if every step was given up, or the budget ended before it was polished.
            self.population.offer(replace(candidate, slack=0.0, passes=True))

    def _judge_as_it_stands(self, candidate: Candidate[Any]) -> None:
        design = self._geometry.design
        if candidate.elements > self._most_elements or not design.conditions.is_checked_by_the_verdict:
            return
        result = candidate.judged(design)
        self._task = "Mending the last layout."
        if result.report.shortfalls:
            self._task += f" As it stands: {result.report.shortfalls[0]}"
        self._record(Outcome(0, result=result))

    def _first_steps(self, start: Candidate[Any]) -> Iterator[Step]:
        if not self.archive.passing:
            return repairing(start, self._most_elements, self.archive, self.population, fewest=self._seeks_fewest)
        if self._seeks_fewest:
            return slimming(start, self.archive)
        return filling(start, self._most_elements)

    def _adapt(self) -> None:
        self._correct_back_off()
        if not self.archive.passing:
            return
        if self._seeks_fewest:
            self.population.goal = self._goal()
        elif not self.planner.for_margin:
            self._turn_to_margin()

    def _correct_back_off(self) -> None:
        """Slack is measured against the back-off, so after a change only the best members stay, refined afresh."""
        if len(self._failed_shares) < self.tuning.back_off_samples:
            return
        errors = self._geometry.design.conditions.errors
        back_off = corrected_back_off(self.back_off, self._failed_shares, errors, self.tuning)
        if abs(back_off - self.back_off) <= self.tuning.back_off_step:
            return
        self._take_all()
        self.back_off = back_off
        self._failed_shares = []
        self._refine_afresh(self.population.ranked()[:_KEPT_MEMBERS])

    def _refine_afresh(self, candidates: list[Candidate[Any]]) -> None:
        """They become the only members."""
        trials = []
        for candidate in candidates:
            aim = Aim(candidate.elements, self.planner.for_margin)
            # One that is no smaller than the best layout needs no verdict.
            check_above = -np.inf if candidate.elements <= self._goal() else np.inf
            trials.append(Trial(self._geometry, "polish", candidate, aim, self.planner.seed(), check_above))
        self.population.members = []
        self._admit(self._run(trials))

    def _turn_to_margin(self) -> None:
        """The count is met, so from here on layouts compete on their margin."""
        self._take_all()
        outcomes = self._polish(self.population.ranked()[:_KEPT_MEMBERS], for_margin=True)
        self.planner.population = Population(self.tuning, self.tuning.margin_per_slack)
        self.planner.for_margin = True
        self._admit(outcomes)

    def _spend_spare_yield(self) -> None:
        """The back-off aims well inside the yield, so a member that just fails with it may yet pass the verdict."""
        usual_back_off = self.back_off
        near = [each for each in self.population.ranked() if each.slack > -self.tuning.near_miss_slack]
        for share in _SPARE_YIELD_BACK_OFFS:
            self.back_off = share * usual_back_off
            smaller = [each for each in near if each.elements < self.archive.least_count][:_SPARE_YIELD_MEMBERS]
            seed = self.planner.seed()
            self._run([Trial(self._geometry, "polish", each, Aim(each.elements), seed, -np.inf) for each in smaller])
        self.back_off = usual_back_off

    def _shed_spare_slack(self) -> None:
        """Dear trials can use up the budget while the count is still far too high, so it is bisected from there.

        Each trial aims halfway to the greatest count that is known, or likely, to miss.
        """
        missed = 0
        for _ in range(_SHEDDING_TRIALS):
            if (best := self._smallest) is None or best.elements > self.archive.least_count:
                return
            spare_efolds = (best.slack - self.tuning.passing_slack) / self.tuning.slack_per_efold
            too_few = max(missed, int(best.elements * np.exp(-1.5 * spare_efolds)))
            elements = (best.elements + too_few) // 2
            if not too_few < elements <= (1 - _NOTABLE_SAVING) * best.elements:
                return
            self._run([Trial(self._geometry, "resize", best, Aim(elements), self.planner.seed(), -np.inf)])
            if self._smallest is best:
                missed = elements

    def _finish(self) -> None:
        """Turn the best layout's slack into margin; without one, bring the nearest misses to a verdict."""
        if self._seeks_fewest and self._effort != "faithful":
            self._shed_spare_slack()
        if self.archive.passing and self._seeks_fewest and self._geometry.design.conditions.needs_builds:
            self._spend_spare_yield()
        if best := self.archive.passing:
            self._polish([Candidate.of(best)], for_margin=True)
            return
        nearest = self.population.ranked()[:_NEAREST_MISSES]
        self._polish(nearest, for_margin=False)
        self._polish(nearest, for_margin=True)

    def _polish(self, candidates: list[Candidate[Any]], *, for_margin: bool) -> list[Outcome]:
        trials = [Trial(self._geometry, "polish", each, Aim(each.elements, for_margin), seed=0) for each in candidates]
        return self._run(trials)

    def _prepared(self, trial: Trial) -> Trial:
        """With the back-off, and any source to keep to. Past the budget that is let go, so that there is a result."""
        is_held = trial.move != "polish" and self.budget.share_left > 0
        kinship = self._request.kinship if is_held else None
        return replace(trial, aim=replace(trial.aim, back_off=self.back_off), kinship=kinship)

    def _launch(self, trials: list[Trial]) -> Iterable[Outcome]:
        return self._request.run([self._prepared(trial) for trial in trials])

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
        if self.planner.starts:
            expected_work = max(self._last_work(), 1)
            if self._is_quick_near_miss():
                expected_work = max(expected_work, self.tuning.default)
            self._fraction = min(max(self._fraction, self.budget.spent / expected_work), ALL_BUT_DONE)
        self._request.progress(Progress(self._fraction, self.archive.in_words() or self._task, self.archive.passing))
