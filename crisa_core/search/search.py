"""The search for the fewest elements, or for the best margin at a given count.

It runs in rounds of independent trials. Each round is planned from the results of the earlier ones,
and the budget is counted in work, so the outcome depends on neither the clock nor the number of cores.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Draft, Geometry, Move, Start
from ..model import Layout, Listener, Method, Progress, Result
from ..numerics.workers import Mapper
from .archive import Archive
from .guard import corrected_guard
from .population import Member, Population
from .trial import Outcome, Trial

Run = Callable[[list[Trial]], Iterable[Outcome]]

# The budget grows with the root of the radius, past this one and up to this factor.
_USUAL_RADIUS_WL, _MOST_SIZE = 20, 2.5
# One trial changes a count by at most these factors.
_MOST_GROWTH, _MOST_RETOUCH = 1.4, np.exp(0.2)
# At first every trial is a fresh start, until there are so many members or trials.
_FIRST_MEMBERS, _FIRST_TRIALS = 4, 12
# When the measure of the members changes, so many of them are measured again.
_KEPT_MEMBERS = 6


class Search:
    """`run` makes the trials of one round."""

    def __init__(
        self, geometry: Geometry[Any], starts: Sequence[Start], elements: int | None, effort: str, run: Run,
        progress: Listener,
    ) -> None:  # fmt: skip
        self._geometry, self._tuning, self._starts = geometry, geometry.tuning, starts
        self._run_trials, self._progress = run, progress
        self._fewest, self._faithful = elements is None, effort == "faithful"
        self._most = elements or geometry.capacity()
        size = np.clip(np.sqrt(starts[-1][0].radius_wl / _USUAL_RADIUS_WL), 1, _MOST_SIZE) * len(geometry.design.beams)
        self._budget = getattr(self._tuning, effort) * float(size)
        self._rng, self._archive = np.random.default_rng(0), Archive(geometry.design, fewest=self._fewest)
        self._population, self._for_margin = Population(self._tuning), False
        self._work, self._trials = 0.0, 0
        self._conditions, self._guard, self._failed_shares = (
            geometry.design.conditions,
            self._tuning.guard,
            list[float](),
        )
        if self._conditions.in_words():
            self._budget *= self._tuning.work_under_conditions

    def run(self, start: Layout | None = None) -> Result:
        is_falling = False
        if start is not None:
            self._begin_from(self._geometry.adopt(start))
        while not self._is_over(self._tuning.overtime if is_falling else 1):
            goal = self._goal()
            self._round()
            self._correct_guard()
            is_falling = self._goal() < goal
            if self._archive.passing and self._fewest:
                self._population.goal = self._goal()
            elif self._archive.passing and not self._for_margin:
                self._turn_to_margin()
        if self._fewest and self._archive.passing and not self._faithful:
            self._trace_tradeoff()
        self._finish()
        return self._archive.result()

    def _begin_from(self, draft: Draft[Any]) -> None:
        if draft.elements <= self._most:
            self._archive.offer(draft.judged(self._geometry.design))
        # Even a draft that is too large is a parent, since its children are cut to size.
        trials = [
            Trial(self._geometry, move, draft, Aim(min(draft.elements, self._most)), 1, -np.inf)
            for move in ("polish", "resize")
        ]
        self._admit(self._run(trials[draft.elements > self._most :]))

    def _admit(self, outcomes: list[Outcome]) -> None:
        for outcome in outcomes:
            if outcome.draft:
                self._population.offer(outcome.draft)

    def _correct_guard(self) -> None:
        """Slack is measured against the guard, so after a change only the best members stay, refined afresh."""
        if not self._failed_shares:
            return
        guard = corrected_guard(self._guard, self._failed_shares, self._conditions.errors, self._tuning)
        if abs(guard - self._guard) > self._tuning.guard_step:
            self._guard, self._failed_shares, best = guard, [], self._population.ranked()[:_KEPT_MEMBERS]
            self._population.members = []
            aims = [Aim(each.elements, self._for_margin) for each in best]
            # Those that are no smaller than the best layout need no verdict.
            above = [-np.inf if each.elements <= self._goal() else np.inf for each in best]
            self._admit(
                self._run(
                    [
                        Trial(self._geometry, "polish", *each[:2], self._seed(), each[2])
                        for each in zip(best, aims, above, strict=True)
                    ]
                )
            )

    def _goal(self) -> int:
        """The most elements that a useful layout can have."""
        best = self._archive.passing
        return max(best.report.elements - 1, 1) if best and self._fewest else self._most

    def _round(self) -> None:
        # Rounds start small and grow, so that the first layouts come early and later cores stay busy.
        affordable = min(self._work / 4, self._budget / 16) * self._trials / max(self._work, 1)
        planned = [self._plan() for _ in range(2 * int(np.clip(affordable, 4, self._tuning.most_trials_per_round) / 2))]
        for (_, rival), outcome in zip(planned, self._run([trial for trial, _ in planned]), strict=True):
            if outcome.draft:
                self._population.offer(outcome.draft, rival)

    def _plan(self) -> tuple[Trial, Member | None]:
        """A trial, and the member that its result may replace. The mix moves from exploring to retouching."""
        population, tuning, rng, goal = self._population, self._tuning, self._rng, self._goal()
        boldness = max(1 - self._work / self._budget, 0)
        is_young = len(population.members) < _FIRST_MEMBERS and self._trials < _FIRST_TRIALS
        if is_young or not population.members or rng.random() < np.dot(tuning.fresh_share, [1, boldness**4]):
            # Small sources are cheap to try and need few elements, so they come first.
            power = 0.5 + tuning.small_sources_first * boldness**8 * self._fewest
            odds = np.array([each[0].radius_wl for each in self._starts]) ** -power
            start = self._starts[int(rng.choice(len(odds), p=odds / odds.sum()))]
            return self._trial("fresh", start, goal, population.entry_score()), None
        parent = population.choose(rng, boldness)
        draft, elements = parent.draft, goal
        if rng.random() < np.dot(tuning.reshape_share, [1, boldness]):
            elements = min(int(_MOST_GROWTH * draft.elements) + 1, goal) if self._fewest else goal
            return self._trial(
                "resize" if self._faithful else "reshape", draft, elements, population.entry_score()
            ), None
        if self._fewest:
            # As many as would leave the parent with no slack; but until something meets, always more than it has.
            slack = draft.slack if self._archive.passing else min(draft.slack, -1e-9)
            change = np.clip(np.exp(-slack / tuning.slack_per_efold), 1 / _MOST_RETOUCH, _MOST_RETOUCH)
            elements = min(int(np.ceil(draft.elements * change)), goal)
        to_beat = population.score(draft) if elements == draft.elements else population.entry_score()
        return self._trial("retouch", draft, elements, to_beat), parent

    def _trial(self, move: Move, parent: Start | Draft[Any], elements: int, least_score: float) -> Trial:
        least_slack = least_score - self._population.credit(elements)
        # Until something passes, some trials spare no elements.
        shrink = self._fewest and (bool(self._archive.passing) or self._trials < 8 or self._rng.random() < 0.4)
        # Whatever passes with fewer elements is wanted, however it scores.
        aim = Aim(elements, self._for_margin, shrink, least_slack if self._for_margin else min(least_slack, 0))
        check_above = self._population.best_score() - 1e-3 if self._for_margin else -np.inf
        return Trial(self._geometry, move, parent, aim, self._seed(), check_above)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))

    def _run(self, trials: list[Trial]) -> list[Outcome]:
        outcomes = list(self._run_trials([replace(each, aim=replace(each.aim, guard=self._guard)) for each in trials]))
        for outcome in outcomes:
            self._work, self._trials = self._work + outcome.work, self._trials + 1
            self._failed_shares += [] if outcome.failed_share is None else [outcome.failed_share]
            if outcome.result:
                self._archive.offer(outcome.result)
        best = self._archive.passing
        message = f"Best so far: {best.report.elements} elements" if best else "Looking for a first layout"
        self._progress(Progress(min(0.05 + 0.85 * self._work / self._budget, 0.99), message, best))
        return outcomes

    def _polish(self, drafts: list[Draft[Any]], *, for_margin: bool) -> list[Outcome]:
        return self._run([Trial(self._geometry, "polish", each, Aim(each.elements, for_margin), 0) for each in drafts])

    def _turn_to_margin(self) -> None:
        """The count is met, so from here on layouts compete on their margin."""
        outcomes = self._polish(self._population.ranked()[:_KEPT_MEMBERS], for_margin=True)
        self._population, self._for_margin = Population(self._tuning, self._tuning.margin_per_slack), True
        self._admit(outcomes)

    def _is_over(self, stretch: float) -> bool:
        least_work = 0 if self._faithful or self._archive.passing else self._tuning.persistence
        return bool(self._population.members) and self._work >= max(stretch * self._budget, least_work)

    def _finish(self) -> None:
        """Turn the best layout's slack into margin; without one, bring the nearest misses to a verdict."""
        best = self._archive.passing
        for for_margin in (True,) if best else (False, True):
            self._polish([Draft.of(best)] if best else self._population.ranked()[:2], for_margin=for_margin)

    def _trace_tradeoff(self) -> None:
        """Grow and shrink the best layout, to show what more or fewer elements buy."""
        fewest, moves = self._archive.result().report.elements, list[Move](["resize", "reshape"])
        moves += moves[1:] * min(int(self._budget // 12_000), 6)
        is_dear = self._conditions.moves_pattern or self._conditions.has_errors  # each verdict is
        for ratios in self._tuning.tradeoff_ratios:
            trials = [
                Trial(
                    self._geometry,
                    move,
                    Draft.of(self._archive.nearest(count)),
                    Aim(count, count > fewest),
                    self._seed(),
                )
                for count in (int(np.clip(round(fewest * ratio), 1, self._most)) for ratio in ratios)
                for move in moves[: 1 if is_dear else -1 if count < fewest else None]
            ]
            self._run(trials)


def best_draft(
    geometry: Geometry[Any],
    starts: Sequence[Start],
    elements: int | None,
    method: Method,
    mapper: Mapper,
    progress: Listener,
) -> Result:
    """With no search: the best of the drafts that come straight from the sources."""
    design, is_fixed = geometry.design, geometry.design.arrangement.is_fixed
    archive, judge = Archive(design, fewest=elements is None), partial(Draft.judged, design=design)
    for step, start in enumerate(starts, start=1):
        # Each draft of fixed positions is a long fit, and is made only if those before it miss.
        for result in (map if is_fixed else mapper)(judge, geometry.drafts(start, elements, method)):
            archive.offer(result)
            progress(Progress(step / (len(starts) + 1), "Following the sources", archive.result()))
            if is_fixed and (
                result.report.meets
                or (geometry.placement.misplaces(result.layout) and all(each.meets for each in result.report.beams))
            ):
                break
    return replace(archive.result(), tradeoff=()) if is_fixed else archive.result()
