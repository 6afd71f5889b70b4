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


def search_feeds(request: Request, choices: Sequence[Design], solve: Solve) -> Result:
    """`choices` are the design with each usable feed. That of a warm start comes first, for an early layout."""
    stages = Stages(request)
    own_feed = (request.start.feed or 1) if request.start else None
    scouting_time = _SCOUTING_TIME_IF_QUICK if request.effort == "quick" else _SCOUTING_TIME
    ordered = sorted(choices, key=lambda design: design.feed != own_feed)
    scouted = []
    for design, span in zip(ordered, _spans(0, scouting_time, len(choices)), strict=True):
        fed = request.for_geometry(request.geometry.with_design(design))
        if design.feed == own_feed:
            fed = replace(fed, start=request.start)
        with suppress(SolverError):  # other feeds can stand in
            scouted.append(_scout(fed, solve, stages, span))
    if not scouted:
        raise SolverError("The solver found no source with any feed; try a slightly different mask.")

    finalists = _finalists(request, scouted)
    for finalist, span in zip(finalists, _spans(scouting_time, 0.98, len(finalists)), strict=True):
        fed = request.for_geometry(finalist.geometry)
        stages.keep(solve(replace(fed, progress=stages.stage(*span), start=finalist.start)))
    return stages.archive.result()
