"""The search for the fewest elements, or for the best margin at a given count.

It runs in rounds of independent trials. Each round is planned from the results of the earlier ones,
and the budget is counted in work, so the outcome depends on neither the clock nor the number of cores.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.archive import Archive
from ..model.design import Design
from ..model.layout import Rings
from ..model.limits import MAX_ELEMENTS
from ..model.result import BUDGETS, Listener, Progress, Result
from ..numerics.workers import Mapper
from .model import Aim
from .packing import capacity
from .population import Member, Population
from .starts import Families
from .trial import Kind, Outcome, Trial, run_trial

_TRIALS_PER_ROUND = 24
# The slack that one e-fold of elements typically buys.
_PRICE = 0.4
# Margins differ by this much less than slack does.
_MARGIN_UNIT = 0.1
_TRADEOFF_RATIOS = ((0.95, 1.06), (0.88, 1.15), (0.8, 1.3), (0.7, 1.55))


@dataclass(frozen=True)
class Request:
    design: Design
    ladder: Sequence[Families]
    elements: int | None
    effort: str


class Search:
    def __init__(self, request: Request, mapper: Mapper = map, progress: Listener = lambda _: None) -> None:
        design, elements = request.design, request.elements
        self._design, self._ladder, self._mapper, self._progress = design, request.ladder, mapper, progress
        self._fewest, self._faithful = elements is None, request.effort == "faithful"
        self._most = elements or min(capacity(design), MAX_ELEMENTS)
        size = np.clip(np.sqrt(request.ladder[-1][0].radius_wl / 20), 1, 2.5) * len(design.beams)
        self._budget = BUDGETS[request.effort] * float(size)
        self._rng = np.random.default_rng(0)
        self._archive = Archive(design, fewest=self._fewest)
        self._population = Population()
        self._for_margin = False
        self._work, self._trials = 0.0, 0

    def run(self) -> Result:
        is_falling = False
        # While the count still falls at every round, a little overtime is well spent.
        while self._work < self._budget * (1.5 if is_falling else 1) or not self._population.members:
            goal = self._goal()
            self._round()
            is_falling = self._goal() < goal
            if self._archive.passing and self._fewest:
                self._population.goal = self._goal()
            elif self._archive.passing and not self._for_margin:
                self._turn_to_margin()
        if self._fewest and self._archive.passing and not self._faithful:
            self._trace_tradeoff()
        self._finish()
        return self._archive.result()

    def _goal(self) -> int:
        """The most elements that a useful layout can have."""
        best = self._archive.passing
        return max(best.report.elements - 1, 1) if best and self._fewest else self._most

    def _round(self) -> None:
        # Rounds start small and grow, so that the first layouts come early and later cores stay busy.
        trial_work = self._work / self._trials if self._trials else np.inf
        count = 2 * int(np.clip(min(self._work / 4, self._budget / 16) / trial_work / 2, 2, _TRIALS_PER_ROUND / 2))
        planned = [self._plan() for _ in range(count)]
        for (_, rival), outcome in zip(planned, self._run([trial for trial, _ in planned]), strict=True):
            if outcome.polished:
                self._population.offer(outcome.polished, outcome.crest, rival)

    def _plan(self) -> tuple[Trial, Member | None]:
        """A trial, and the member that its result may replace. The mix moves from exploring to retouching."""
        population, rng, goal = self._population, self._rng, self._goal()
        boldness = max(1 - self._work / self._budget, 0)
        is_young = len(population.members) < 4 and self._trials < 12
        if is_young or not population.members or rng.random() < 0.5 * boldness**4 + 0.03:
            # Small sources are cheap to try and need few elements, so they come first.
            odds = np.array([each[0].radius_wl for each in self._ladder]) ** (-3 * boldness**8 * self._fewest - 0.5)
            sources = self._ladder[int(rng.choice(len(odds), p=odds / odds.sum()))]
            return self._trial("fresh", sources, self._aim(goal, population.entry_score())), None
        parent = population.choose(rng, boldness)
        rings, elements = parent.polished.rings, goal
        if rng.random() < 0.15 + 0.55 * boldness:
            aim = self._aim(
                min(int(1.4 * rings.elements) + 1, goal) if self._fewest else goal, population.entry_score()
            )
            return self._trial("resize" if self._faithful else "reshape", rings, aim, parent.crest), None
        if self._fewest:
            # As many as would leave the parent with no slack.
            change = np.clip(-parent.polished.slack / _PRICE, -0.2, 0.2)
            elements = min(int(np.ceil(rings.elements * np.exp(change))), goal)
        to_beat = population.score(parent.polished) if elements == rings.elements else population.entry_score()
        return self._trial("retouch", rings, self._aim(elements, to_beat), parent.crest), parent

    def _aim(self, elements: int, least_score: float) -> Aim:
        least_slack = self._population.slack_for(least_score, elements)
        # Until something passes, some trials spare no elements.
        shrink = self._fewest and (bool(self._archive.passing) or self._trials < 8 or self._rng.random() < 0.4)
        # Whatever passes with fewer elements is wanted, however it scores.
        return Aim(elements, self._for_margin, shrink, least_slack if self._for_margin else min(least_slack, 0))

    def _trial(self, kind: Kind, parent: Rings | Families, aim: Aim, crest: float = 1.0) -> Trial:
        check_above = self._population.best_score() - 1e-3 if self._for_margin else -np.inf
        return Trial(self._design, kind, parent, aim, self._seed(), crest, check_above)

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))

    def _run(self, trials: list[Trial]) -> list[Outcome]:
        outcomes = list(self._mapper(run_trial, trials))
        for outcome in outcomes:
            self._work += outcome.work
            self._trials += 1
            if outcome.polished and outcome.report:
                self._archive.offer(Result(outcome.polished.rings.layout(), outcome.report, outcome.polished.rings))
        best = self._archive.passing
        message = f"Best so far: {best.report.elements} elements" if best else "Looking for a first layout"
        self._progress(Progress(min(0.05 + 0.85 * self._work / self._budget, 0.99), message, best))
        return outcomes

    def _polish(self, layouts: list[Rings], *, for_margin: bool) -> list[Outcome]:
        return self._run(
            [Trial(self._design, "polish", rings, Aim(rings.elements, for_margin), 0) for rings in layouts]
        )

    def _turn_to_margin(self) -> None:
        """The count is met, so from here on layouts compete on their margin."""
        outcomes = self._polish([each.polished.rings for each in self._population.ranked()[:6]], for_margin=True)
        self._population, self._for_margin = Population(_MARGIN_UNIT), True
        for outcome in outcomes:
            if outcome.polished:
                self._population.offer(outcome.polished, outcome.crest)

    def _finish(self) -> None:
        """Turn the best layout's slack into margin; without one, bring the nearest misses to a verdict."""
        if self._archive.passing:
            self._polish([self._archive.nearest(self._archive.result().report.elements)], for_margin=True)
            return
        members = sorted(self._population.members, key=lambda member: -member.polished.slack)
        for for_margin in False, True:
            self._polish([member.polished.rings for member in members[:2]], for_margin=for_margin)

    def _trace_tradeoff(self) -> None:
        """Grow and shrink the best layout, to show what more or fewer elements buy."""
        fewest = self._archive.result().report.elements
        kinds: list[Kind] = ["resize", "reshape"]
        kinds += kinds[1:] * min(int(self._budget // 12_000), 6)
        for ratios in _TRADEOFF_RATIOS:
            counts = [int(np.clip(round(fewest * ratio), 1, self._most)) for ratio in ratios]
            self._run(
                [
                    Trial(self._design, kind, self._archive.nearest(count), Aim(count, count > fewest), self._seed())
                    for count in counts
                    for kind in (kinds[:-1] if count < fewest else kinds)
                ]
            )
