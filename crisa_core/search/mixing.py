"""The search for an array of several feeds.

Each kind must be qualified for flight, so short searches with fewer kinds follow, to say what each saves. The search
that the design would have had without mixing is made too, unless a mix is far ahead of its scouting.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from ..model import Design, Layout, Result, listed
from .feeds import OneFeedSearch
from .request import Request, Solve
from .stages import Stages

# Progress stands at these fractions after the scouting, the search of a mix, and those with fewer kinds.
_SCOUTED = 0.25
_MIXED = 0.65
_FEWER_TRIED = 0.85
# A mixed start comes first, for an early layout, with this share of the budget.
_START_SHARE = 0.05
# The searches with fewer kinds have this share between them. Each looks up to this multiple of the last one's count.
_FEWER_KINDS_SHARE = 0.45
_GROWTH_PER_KIND = 1.3
# A full search with one feed may gain a fifth on its scouting. A mix with this share of that count is out of its reach.
_FAR_AHEAD = 0.6

_Span = tuple[float, float]


def _kinds(result: Result) -> int:
    return len(result.layout.feeds_used)


class _Mixes:
    """The searches of a mix, and the best layout with each number of kinds."""

    def __init__(self, request: Request, numbers: list[int], solve: Solve, stages: Stages) -> None:
        self._request = request
        self._solve = solve
        self._stages = stages
        self._design = request.design.mixing(np.array(numbers))
        self._sources = cache(request.geometry_of(self._design, request.geometry.tuning).starts)
        self._fewest: dict[int, Result] = {}

    def note(self, result: Result | None) -> None:
        """Keeps the layouts of a search that meet with fewer elements than any other of as many kinds."""
        for each in (result, *result.tradeoff) if result else ():
            rival = self._fewest.get(_kinds(each))
            if each.report.meets and (rival is None or len(each.layout) < len(rival.layout)):
                self._fewest[_kinds(each)] = replace(each, tradeoff=(), advice="")

    def smallest(self, most_kinds: int) -> Result | None:
        """Of the layouts that meet with at most so many kinds."""
        allowed = [self._fewest[kinds] for kinds in sorted(self._fewest) if kinds <= most_kinds]
        return min(allowed, key=lambda each: len(each.layout), default=None)

    def search(self, kinds: int, share: float, span: _Span, to_beat: int | None, start: Layout | None = None) -> None:
        """With at most so many kinds, and this share of the budget. A start sets a count to beat by itself."""
        request = self._request
        tuning = replace(request.geometry.tuning, most_feed_kinds=kinds)
        geometry = request.geometry_of(self._design, tuning.brief(share) if share < 1 else tuning)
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

    def search_with_fewer_kinds(self, mixed: Result) -> None:
        """One fewer at a time."""
        fewer_kinds = range(_kinds(mixed) - 1, 0, -1)
        spans = pairwise(np.linspace(_MIXED, _FEWER_TRIED, len(fewer_kinds) + 1).tolist())
        count = len(mixed.layout)
        for kinds, span in zip(fewer_kinds, spans, strict=True):
            count = math.ceil(_GROWTH_PER_KIND * count)
            self.search(kinds, _FEWER_KINDS_SHARE / len(fewer_kinds), span, self._or_fewer(count, kinds))
            count = self._or_fewer(count, kinds)

    def _or_fewer(self, count: int, kinds: int) -> int:
        smallest = self.smallest(kinds)
        return min(len(smallest.layout), count) if smallest else count


def _savings(best: Result, by_kinds: Sequence[Result | None], most_kinds: int) -> str:
    """`by_kinds` has the smallest layout with at most one kind, two, and so on, short of the best's own."""
    counts = [len(each.layout) if each else None for each in [*by_kinds, best]]
    sentences = []
    if by_kinds:
        needs = [
            f"{f'{count} elements' if count else 'no layout'} with {'one kind of feed' if kinds == 1 else kinds}"
            for kinds, count in enumerate(counts[:-1], start=1)
        ]
        sentences.append(f"Short searches found {listed(needs)}.")
    savings = [
        f"{before - after} by having {kinds} kinds"
        for kinds, (before, after) in enumerate(pairwise(counts), start=2)
        if before and after and after < before
    ]
    if savings:
        sentences.append(f"So the array saves {listed(savings)}.")
    if _kinds(best) < most_kinds:
        sentences.append(f"The search found no saving in {'a further kind' if by_kinds else 'a second kind of feed'}.")
    return " ".join(sentences)


def _is_far_ahead(best: Result | None, scouted_count: int | None) -> bool:
    return best is not None and scouted_count is not None and len(best.layout) <= _FAR_AHEAD * scouted_count


def search_mixes(request: Request, choices: Sequence[Design], solve: Solve) -> Result:
    """The best layout of any of the `choices`, which are the design with each usable feed, or of a mix of them."""
    stages = Stages(request)
    numbers = [each.feed for each in choices if each.feed]
    most_kinds = min(request.design.max_feed_kinds, len(numbers))
    mixes = _Mixes(request, numbers, solve, stages)
    start = request.start if request.start and request.start.is_mixed else None
    if start:
        mixes.search(most_kinds, _START_SHARE, (0, 0), None, start)
        start = mended.layout if (mended := mixes.smallest(most_kinds)) else start
    one_feed = OneFeedSearch(request, solve, stages)
    one_feed.scout(choices, 0, _SCOUTED)
    mixes.note(stages.archive.passing)
    mixes.search(most_kinds, 1, (_SCOUTED, _MIXED), one_feed.scouted_count, start)
    if request.elements is None and (mixed := mixes.smallest(most_kinds)):
        mixes.search_with_fewer_kinds(mixed)
    if request.elements or not _is_far_ahead(stages.archive.passing, one_feed.scouted_count):
        for found in one_feed.finish(_FEWER_TRIED, 0.98):
            mixes.note(found)

    best = stages.archive.result()
    if request.elements or not (smallest := mixes.smallest(most_kinds)):
        return best
    # Of two layouts with one count, that with fewer kinds is the cheaper.
    best = replace(smallest, tradeoff=best.tradeoff) if _kinds(smallest) < _kinds(best) else best
    by_kinds = [mixes.smallest(kinds) for kinds in range(1, _kinds(best))]
    fewer_kinds = tuple(dict.fromkeys(filter(None, by_kinds)))
    return replace(best, advice=_savings(best, by_kinds, most_kinds), fewer_kinds=fewer_kinds)
