"""The search for an array of several feeds.

Each kind must be qualified for flight, so short searches then go on from the best mix with one kind fewer at a time,
to say what each saves. The search that the design would have had without mixing is made too, unless a mix is far ahead
of its scouting.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from ..arrays import geometry_of
from ..model import Design, Layout, Result, listed
from .feeds import OneFeedSearch
from .request import Request, Solve
from .stages import Stages

# Progress stands at these fractions after the scouting, the search of a mix, and those with fewer kinds.
_SCOUTED = 0.25
_MIXED = 0.65
_FEWER_TRIED = 0.85
# The searches with fewer kinds than are allowed have this share of the budget between them.
_FEWER_KINDS_SHARE = 0.3
# A mixed start comes first, for an early layout, with this share of the budget.
_START_SHARE = 0.05
# A full search with one feed gains up to a fifth on its scouting. A mix with this share of that count is out of reach.
_FAR_AHEAD = 0.6


def _kinds(result: Result) -> int:
    return len(result.layout.feeds_used)


class _Ladder:
    """The searches of a mix, and the best layout with each number of kinds."""

    def __init__(self, request: Request, numbers: list[int], solve: Solve, stages: Stages) -> None:
        self._request = request
        self._solve = solve
        self._stages = stages
        self._design = request.design.mixing(np.array(numbers))
        self._sources = cache(geometry_of(self._design, request.geometry.tuning).starts)
        self._fewest: dict[int, Result] = {}

    def note(self, result: Result) -> None:
        """Keeps the layouts of a search that meet with fewer elements than any other of as many kinds."""
        for each in (result, *result.tradeoff):
            rival = self._fewest.get(_kinds(each))
            if each.report.meets and (rival is None or len(each.layout) < len(rival.layout)):
                self._fewest[_kinds(each)] = replace(each, tradeoff=(), advice="")

    def search(
        self, kinds: int, share: float, span: tuple[float, float], to_beat: int | None, start: Layout | None
    ) -> None:
        """With at most so many kinds, and this share of the budget. A start sets a count to beat by itself."""
        request = self._request
        tuning = replace(request.geometry.tuning, most_feed_kinds=kinds)
        geometry = geometry_of(self._design, tuning.brief(share) if share < 1 else tuning)
        if start and not geometry.can_adopt(start):
            start = None
        asked = replace(
            request,
            geometry=geometry,
            progress=self._stages.stage(*span),
            start=start,
            sources=self._sources,
            to_beat=to_beat if request.elements is None and start is None else None,
        )
        found = self._solve(asked)
        self._stages.keep(found)
        self.note(found)

    def smallest(self, most_kinds: int) -> Layout | None:
        """Of the layouts that meet with at most so many kinds."""
        return min((each.layout for kinds, each in self._fewest.items() if kinds <= most_kinds), key=len, default=None)

    def steps(self, best: Result) -> tuple[Result, ...]:
        """Layouts with fewer kinds than the best, each with fewer elements than any that has fewer kinds still."""
        steps: list[Result] = []
        for kinds in sorted(each for each in self._fewest if each < _kinds(best)):
            if not steps or len(self._fewest[kinds].layout) < len(steps[-1].layout):
                steps.append(self._fewest[kinds])
        return tuple(steps)


def _savings(best: Result, fewer_kinds: Sequence[Result], most_kinds: int) -> str:
    first, *_ = steps = [*fewer_kinds, best]
    if _kinds(first) == 1:
        sentences = [f"With one kind of feed, the search found {len(first.layout)} elements."]
    else:
        fewer = "one kind" if _kinds(first) == 2 else f"fewer than {_kinds(first)} kinds"
        sentences = [f"With {fewer} of feed, the search found no layout that meets."]
    savings = [
        f"{_kinds(after)} kinds save {len(before.layout) - len(after.layout)}{' more' if before is not first else ''}"
        for before, after in pairwise(steps)
    ]
    if savings:
        sentences.append(f"By short searches, {listed(savings)}.")
    if _kinds(best) < most_kinds:
        sentences.append("The search found no saving in a further kind.")
    return " ".join(sentences)


def _is_far_ahead(best: Result | None, scouted_count: int | None) -> bool:
    return best is not None and scouted_count is not None and len(best.layout) <= _FAR_AHEAD * scouted_count


def search_mixes(request: Request, choices: Sequence[Design], solve: Solve) -> Result:
    """The best layout of any of the `choices`, which are the design with each usable feed, or of a mix of them."""
    stages = Stages(request)
    numbers = [each.feed for each in choices if each.feed]
    most_kinds = min(request.design.max_feed_kinds, len(numbers))
    ladder = _Ladder(request, numbers, solve, stages)
    start = request.start if request.start and request.start.is_mixed else None
    if start:
        ladder.search(most_kinds, _START_SHARE, (0, 0), None, start)
        start = ladder.smallest(most_kinds) or start
    one_feed = OneFeedSearch(request, solve, stages)
    one_feed.scout(choices, 0, _SCOUTED)
    ladder.search(most_kinds, 1, (_SCOUTED, _MIXED), one_feed.scouted_count, start)

    if request.elements is None and (mixed := ladder.smallest(most_kinds)):
        fewer_kinds = range(len(mixed.feeds_used) - 1, 0, -1)
        spans = pairwise(np.linspace(_MIXED, _FEWER_TRIED, len(fewer_kinds) + 1).tolist())
        for kinds, span in zip(fewer_kinds, spans, strict=True):
            ladder.search(kinds, _FEWER_KINDS_SHARE / len(fewer_kinds), span, None, ladder.smallest(kinds + 1) or mixed)
    if request.elements or not _is_far_ahead(stages.archive.passing, one_feed.scouted_count):
        one_feed.finish(_FEWER_TRIED, 0.98)

    best = stages.archive.result()
    if request.elements or not best.report.meets:
        return best
    ladder.note(best)
    steps = ladder.steps(best)
    return replace(best, advice=_savings(best, steps, most_kinds), fewer_kinds=steps)
