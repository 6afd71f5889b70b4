"""The choice of one feed for the whole array: a brief search with each, and the full one with the most promising."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..arrays.protocol import Geometry
from ..model import Design, Layout, Result, SolverError
from .archive import ranking
from .presearch import presearch_request
from .request import Request, Solve
from .stages import Stages

_SCOUTING_SHARE = 0.7  # of a quick search
# Of the whole time, scouting takes about so much: in a quick search, and in a longer one.
_SCOUTING_TIME_IF_QUICK = 0.7
_SCOUTING_TIME = 0.3
# So many feeds get the full search, if their brief count is within this multiple of the best.
_MOST_FINALISTS = 2
_PROMISING = 1.15

_Span = tuple[float, float]


class _Scouted(NamedTuple):
    geometry: Geometry[Any]
    result: Result
    start: Layout | None  # for its full search


def _spans(begin: float, end: float, count: int) -> Iterator[_Span]:
    return pairwise(np.linspace(begin, end, count + 1).tolist())


def _briefly(request: Request) -> Request:
    geometry = request.geometry
    return replace(request, geometry=geometry.with_tuning(geometry.tuning.brief(_SCOUTING_SHARE)), effort="quick")


def _scout(request: Request, solve: Solve, stages: Stages, span: _Span) -> _Scouted:
    """A geometry that has a pre-search is scouted with that, which is quicker."""
    geometry = request.geometry
    message = f"Trying feed {geometry.design.feed}"
    if simpler := geometry.presearch_geometry():
        scouting = replace(presearch_request(request, simpler), progress=stages.aside(*span, message))
        return _Scouted(geometry, solve(_briefly(scouting)), request.start)
    result = solve(_briefly(replace(request, progress=stages.stage(*span, message))))
    return _Scouted(geometry, result, result.layout if result.report.meets else None)


def _finalists(request: Request, scouted: list[_Scouted]) -> list[_Scouted]:
    def rank(each: _Scouted) -> tuple[float, ...]:
        return ranking(request.design, each.result, fewest=request.elements is None)

    best, *others = sorted(scouted, key=rank, reverse=True)[:_MOST_FINALISTS]
    is_met = best.result.report.meets
    most = _PROMISING * len(best.result.layout) if is_met and request.elements is None else np.inf
    finalists = [best]
    finalists += [each for each in others if each.result.report.meets == is_met and len(each.result.layout) <= most]
    # A warm start that the scouting could not use is not dropped.
    unused = [each for each in scouted if each.start and each.geometry.presearch_geometry()]
    return finalists + [each for each in unused if each not in finalists]


class OneFeedSearch:
    """Its two steps may have other work between them. Each takes the part of the time that it is given."""

    def __init__(self, request: Request, solve: Solve, stages: Stages) -> None:
        self._request = request
        self._solve = solve
        self._stages = stages
        self._scouted: list[_Scouted] = []

    def scout(self, choices: Sequence[Design], begin: float, end: float) -> None:
        """`choices` are the design with each usable feed. That of a warm start comes first, for an early layout."""
        request = self._request
        start = request.start
        own_feed = int(start.feeds[0]) if start and not start.is_mixed else None
        ordered = sorted(choices, key=lambda design: design.feed != own_feed)
        for design, span in zip(ordered, _spans(begin, end, len(choices)), strict=True):
            fed = request.for_geometry(request.geometry.with_design(design))
            if design.feed == own_feed:
                fed = replace(fed, start=start)
            with suppress(SolverError):  # other feeds can stand in
                self._scouted.append(_scout(fed, self._solve, self._stages, span))
        if not self._scouted:
            raise SolverError("The solver found no source with any feed; try a slightly different mask.")

    @property
    def scouted_count(self) -> int | None:
        """The fewest elements with which the scouting met its design."""
        return min((len(each.result.layout) for each in self._scouted if each.result.report.meets), default=None)

    def finish(self, begin: float, end: float) -> list[Result]:
        """The full search with each of the most promising feeds."""
        finalists = _finalists(self._request, self._scouted)
        results = []
        for finalist, span in zip(finalists, _spans(begin, end, len(finalists)), strict=True):
            fed = self._request.for_geometry(finalist.geometry)
            results.append(self._solve(replace(fed, progress=self._stages.stage(*span), start=finalist.start)))
            self._stages.keep(results[-1])
        return results


def search_feeds(request: Request, choices: Sequence[Design], solve: Solve) -> Result:
    """The best layout with any one of the `choices`, which are the design with each usable feed."""
    stages = Stages(request)
    scouting_time = _SCOUTING_TIME_IF_QUICK if request.effort == "quick" else _SCOUTING_TIME
    one_feed = OneFeedSearch(request, solve, stages)
    one_feed.scout(choices, 0, scouting_time)
    one_feed.finish(scouting_time, 0.98)
    return stages.archive.result()
