"""The search for the fewest elements, or for the best margin at a given count.

A few trials are under way at a time. Their outcomes are taken in the order in which they were planned,
and the budget is counted in work, so the result depends on neither the clock nor the number of cores.
"""

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Candidate, Geometry, Move, Start
from ..model import Layout, Listener, Method, Progress, Result
from ..numerics.workers import Mapper
from .archive import Archive
from .back_off import corrected_back_off
from .population import Member, Population
from .trial import Outcome, Run, Trial, attempt
from .warm_start import filling, repairing, slimming

# The fraction that is reported once the budget is spent.
ALL_BUT_DONE = 0.99
# The budget grows with the root of the radius, past this one and up to this factor.
_USUAL_RADIUS_WL = 20
_MOST_SIZE = 2.5
# A new shape has at most this multiple of its parent's elements.
_MOST_GROWTH = 1.4
# At first every trial is a fresh start, until there are so many members or trials.
_FIRST_MEMBERS = 4
_FIRST_TRIALS = 12
# So many trials go by before any spares no elements.
_THRIFTY_TRIALS = 4
# When the measure of the members changes, so many of them are measured again.
_KEPT_MEMBERS = 6
# The first trials from a start go one by one until so much work is done, and then so many at a time.
_SOLO_WORK = 250
_BATCH = 4


class Search:
    def __init__(
        self, geometry: Geometry[Any], elements: int | None, effort: str, run: Run, progress: Listener
    ) -> None:
        self._geometry = geometry
        self._tuning = geometry.tuning
        self._conditions = geometry.design.conditions
        self._run_trials = run
        self._progress = progress
        self._fewest = elements is None
        self._faithful = effort == "faithful"
        self._most = elements or geometry.capacity()
        self._archive = Archive(geometry.design, fewest=self._fewest)
        self._fraction = 0.0
        self._ends_once_met = False
        self._reset(effort)

    def _reset(self, effort: str) -> None:
        """Everything that steers the trials."""
        self._effort = effort
        self._budget = getattr(self._tuning, effort) * self._geometry.work_share()
        self._budget *= 1 + self._tuning.work_per_further_beam * (len(self._geometry.design.beams) - 1)
        self._rng = np.random.default_rng(0)
        self._population = Population(self._tuning)
        self._for_margin = False
        self._work = 0.0
        self._work_at_last_gain = 0.0
        self._trials = 0
        self._back_off = self._tuning.back_off
        self._failed_shares = list[float]()
        self._task = "Looking for a first layout"
        self._starts: Sequence[Start] = []
        # Each is the outcome to come, and the member that it may replace.
        self._under_way: deque[tuple[Iterable[Outcome], Member | None]] = deque()

    def run(self, find_starts: Callable[[], Sequence[Start]], start: Layout | None = None) -> Result:
        """A quick search that nearly meets makes the very trials of a default one, until it does."""
        self._spend_budget(find_starts, start)
        if self._is_quick_near_miss():
            starts = self._starts
            self._ends_once_met = True
            self._reset("default")
            self._spend_budget(lambda: starts, start)
        return self._archive.result()

    def _spend_budget(self, find_starts: Callable[[], Sequence[Start]], start: Layout | None) -> None:
        """A start is repaired first, since that gives a layout long before the sources are found."""
        if start is not None:
            self.repair(start)
            # The rest is a whole search, with one member and perhaps a count to beat.
            self._population.goal = self._goal() if self._archive.passing and self._fewest else None
            self._population.keep_best()
            self._work = 0.0
            self._work_at_last_gain = 0.0
            self._trials = 0
        self._starts = find_starts()
        self._budget *= float(np.clip(np.sqrt(self._starts[-1][0].radius_wl / _USUAL_RADIUS_WL), 1, _MOST_SIZE))
        while not (self._population.members and self._work >= self._end()):
            self._adapt()
            while len(self._under_way) < self._window():
                trial, rival = self._plan()
                self._under_way.append((self._launch([trial]), rival))
            self._take_oldest()
        self._take_all()
        self._finish()

    def repair(self, start: Layout) -> None:
        """Only the first steps from a start. The listener hears what comes of them."""
        self._begin_from(self._geometry.adopt(start))

    def _is_quick_near_miss(self) -> bool:
        is_quick_miss = self._effort == "quick" and not self._archive.passing
        return is_quick_miss and self._population.best_score() > -self._tuning.near_miss_slack

    def _end(self) -> float:
        """The work at which to stop. A search that has long found nothing ends early, and one that gains goes on."""
        tuning = self._tuning
        budget = self._budget
        if not self._archive.passing:
            least = 0 if self._is_quick_near_miss() else tuning.persistence
            return budget if self._faithful else max(tuning.overtime * budget, least)
        if self._ends_once_met:
            return 0
        if self._faithful or not self._fewest:
            return budget
        usual = float(np.clip(self._work_at_last_gain + tuning.wait * budget, budget, tuning.overtime * budget))
        smaller = self._population.best_slack(tuning.far_smaller_share * self._goal())
        return max(usual, tuning.persistence) if smaller > -tuning.near_miss_slack else usual

    def _window(self) -> int:
        """How many trials are under way. Few at first, when each outcome changes the plans most."""
        affordable = min(self._work / 8, self._budget / 32) * self._trials / max(self._work, 1)
        return int(np.clip(affordable, *self._tuning.trials_under_way))

    def _begin_from(self, candidate: Candidate[Any]) -> None:
        # Where no builds test the room for errors, only refinement can tell whether a start has it.
        is_judgeable = self._conditions.needs_builds or not self._conditions.has_errors
        if candidate.elements <= self._most and is_judgeable:
            judged = candidate.judged(self._geometry.design)
            self._task = "Mending the last layout." + "".join(
                f" As it stands: {each}" for each in judged.report.shortfalls[:1]
            )
            self._record(Outcome(0, result=judged))

        if does_meet := bool(self._archive.passing):
            steps = slimming(candidate, self._archive) if self._fewest else filling(candidate, self._most)
        else:
            steps = repairing(candidate, self._most, self._archive, self._population, fewest=self._fewest)
        trials = (Trial(self._geometry, *step, self._seed(), -np.inf) for step in steps)
        while self._work <= self._budget and (batch := list(islice(trials, 1 if self._work < _SOLO_WORK else _BATCH))):
            # A lone trial is done here, sooner than a worker would be ready for it.
            self._admit(self._run(batch) if batch[1:] else [self._record(attempt(self._backed_off(batch[0])))])
        if does_meet:
            # It is a member even if every step was given up, or the budget ended before it was polished.
            self._population.offer(replace(candidate, slack=0.0, passes=True))

    def _adapt(self) -> None:
        self._correct_back_off()
        if self._archive.passing and self._fewest:
            self._population.goal = self._goal()
        elif self._archive.passing and not self._for_margin:
            self._turn_to_margin()

    def _correct_back_off(self) -> None:
        """Slack is measured against the back-off, so after a change only the best members stay, refined afresh."""
        if len(self._failed_shares) < self._tuning.back_off_samples:
            return
        back_off = corrected_back_off(self._back_off, self._failed_shares, self._conditions.errors, self._tuning)
        if abs(back_off - self._back_off) <= self._tuning.back_off_step:
            return
        self._take_all()
        best = self._population.ranked()[:_KEPT_MEMBERS]
        goal = self._goal()
        self._back_off = back_off
        self._failed_shares = []
        self._population.members = []

        def again(candidate: Candidate[Any]) -> Trial:
            # One that is no smaller than the best layout needs no verdict.
            check_above = -np.inf if candidate.elements <= goal else np.inf
            return Trial(
                self._geometry,
                "polish",
                candidate,
                Aim(candidate.elements, self._for_margin),
                self._seed(),
                check_above,
            )

        self._admit(self._run([again(candidate) for candidate in best]))

    def _turn_to_margin(self) -> None:
        """The count is met, so from here on layouts compete on their margin."""
        self._take_all()
        outcomes = self._polish(self._population.ranked()[:_KEPT_MEMBERS], for_margin=True)
        self._population = Population(self._tuning, self._tuning.margin_per_slack)
        self._for_margin = True
        self._admit(outcomes)

    def _goal(self) -> int:
        """The most elements that a useful layout can have."""
        best = self._archive.passing
        return max(best.report.elements - 1, 1) if best and self._fewest else self._most

    def _plan(self) -> tuple[Trial, Member | None]:
        """A trial, and the member that its result may replace. The mix moves from exploring to retouching."""
        population = self._population
        tuning = self._tuning
        rng = self._rng
        goal = self._goal()
        # Until something meets, exploring is all that can help.
        boldness = max(1 - self._work / self._budget, 0 if self._archive.passing else tuning.least_boldness)
        if not self._archive.passing and self._trials >= _THRIFTY_TRIALS and rng.random() < tuning.lavish_share:
            # Large sources with no thrift are the likeliest to meet at all.
            start = self._starts[int(rng.integers(len(self._starts) // 2, len(self._starts)))]
            trial = self._trial("fresh", start, goal, population.entry_score())
            return replace(trial, aim=replace(trial.aim, shrink=False)), None
        is_young = len(population.members) < _FIRST_MEMBERS and self._trials < _FIRST_TRIALS
        if is_young or not population.members or rng.random() < np.dot(tuning.fresh_share, [1, boldness**4]):
            # Small sources are cheap to try and need few elements, so they come first.
            power = 0.5 + tuning.small_sources_first * boldness**8 * self._fewest
            odds = np.array([each[0].radius_wl for each in self._starts]) ** -power
            start = self._starts[int(rng.choice(len(odds), p=odds / odds.sum()))]
            return self._trial("fresh", start, goal, population.entry_score()), None
        parent = population.choose(rng, boldness)
        candidate = parent.candidate
        elements = goal
        if rng.random() < np.dot(tuning.reshape_share, [1, boldness]):
            elements = min(int(_MOST_GROWTH * candidate.elements) + 1, goal) if self._fewest else goal
            move: Move = "resize" if self._faithful else "reshape"
            return self._trial(move, candidate, elements, population.entry_score()), None
        if self._fewest:
            # As many as would leave the parent just passing. One that does not pass yet needs more, whatever its slack.
            spare = candidate.slack - tuning.passing_slack
            spare = max(spare, 0) if candidate.passes else min(spare, -tuning.passing_slack / 3)
            change = np.clip(-spare / tuning.slack_per_efold, -parent.stride, parent.stride)
            elements = min(int(np.ceil(candidate.elements * np.exp(change))), goal)
        to_beat = population.score(candidate) if elements == candidate.elements else population.entry_score()
        return self._trial("retouch", candidate, elements, to_beat), parent

    def _trial(self, move: Move, parent: Start | Candidate[Any], elements: int, least_score: float) -> Trial:
        least_slack = least_score - self._population.credit(elements)
        # Until something passes, some trials spare no elements.
        shrink = self._fewest and (
            bool(self._archive.passing) or self._trials < _THRIFTY_TRIALS or self._rng.random() < 0.4
        )
        # Whatever passes with fewer elements is wanted, however it scores.
        aim = Aim(elements, self._for_margin, shrink, least_slack if self._for_margin else min(least_slack, 0))
        check_above = self._population.best_score() - 1e-3 if self._for_margin else -np.inf
        return Trial(self._geometry, move, parent, aim, self._seed(), check_above)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))

    def _backed_off(self, trial: Trial) -> Trial:
        return replace(trial, aim=replace(trial.aim, back_off=self._back_off))

    def _launch(self, trials: list[Trial]) -> Iterable[Outcome]:
        return self._run_trials([self._backed_off(each) for each in trials])

    def _record(self, outcome: Outcome) -> Outcome:
        self._work = self._work + outcome.work
        self._trials = self._trials + 1
        goal = self._goal()
        self._failed_shares += [] if outcome.failed_share is None else [outcome.failed_share]
        if outcome.result:
            self._archive.offer(outcome.result)
        if self._goal() < goal:
            self._work_at_last_gain = self._work
        best = self._archive.passing
        message = f"Best so far: {best.report.elements} elements" if best else self._task
        if self._starts:
            expected_work = max(self._end(), self._tuning.default * self._is_quick_near_miss(), 1)
            self._fraction = min(max(self._fraction, self._work / expected_work), ALL_BUT_DONE)
        self._progress(Progress(self._fraction, message, best))
        return outcome

    def _admit(self, outcomes: Iterable[Outcome], rival: Member | None = None) -> None:
        for outcome in outcomes:
            if outcome.candidate:
                self._population.offer(outcome.candidate, rival)

    def _take_oldest(self) -> None:
        outcomes, rival = self._under_way.popleft()
        self._admit(map(self._record, outcomes), rival)

    def _take_all(self) -> None:
        while self._under_way:
            self._take_oldest()

    def _run(self, trials: list[Trial]) -> list[Outcome]:
        return [self._record(outcome) for outcome in self._launch(trials)]

    def _polish(self, candidates: list[Candidate[Any]], *, for_margin: bool) -> list[Outcome]:
        return self._run(
            [Trial(self._geometry, "polish", each, Aim(each.elements, for_margin), 0) for each in candidates]
        )

    def _finish(self) -> None:
        """Turn the best layout's slack into margin; without one, bring the nearest misses to a verdict."""
        best = self._archive.passing
        for for_margin in (True,) if best else (False, True):
            self._polish([Candidate.of(best)] if best else self._population.ranked()[:2], for_margin=for_margin)


def best_unrefined(
    geometry: Geometry[Any],
    starts: Sequence[Start],
    elements: int | None,
    method: Method,
    mapper: Mapper,
    progress: Listener,
) -> Result:
    """With no search: the best of the candidates that come straight from the sources."""
    design = geometry.design
    is_fixed = geometry.design.arrangement.is_fixed
    archive = Archive(design, fewest=elements is None)
    judge = partial(Candidate.judged, design=design)
    for step, start in enumerate(starts, start=1):
        # Each candidate of fixed positions is a long fit, and is made only if those before it miss.
        for result in (map if is_fixed else mapper)(judge, geometry.candidates(start, elements, method)):
            archive.offer(result)
            progress(Progress(step / (len(starts) + 1), "Following the sources", archive.result()))
            if is_fixed and (
                result.report.meets
                or (geometry.placement.misplaces(result.layout) and all(each.meets for each in result.report.beams))
            ):
                break
    return replace(archive.result(), tradeoff=()) if is_fixed else archive.result()
