"""Searches a row or a grid of designs that differ little, each going on from its neighbours.

The points are coloured like a chessboard, and the two colours take turns. A point's search starts from the layouts of
its neighbours, which are all of the other colour, so the points of one turn can run side by side and in any order.
At the end every layout is tried as it stands at its neighbours, so that a looser design never needs more elements.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis.verdict import check
from ..arrays import geometry_of
from ..model import Design, Effort, InputError, Layout, Result, SolverError
from ..model.tuning import Tuning
from ..numerics.workers import Mapper, available_cores, task_mapper
from ..options import check_options, checked_start, is_searched
from ..pipeline import solve
from ..search.archive import ranking
from ..search.request import Request

Index = tuple[int, ...]

# Of one search's budget, in each turn. The first searches from nothing.
_QUICK_SHARES = 1.0, 0.6
_SHARES = 0.35, 0.2, 0.1, 0.06
# Where elements are refined one by one, each trial is dear, and even the briefest turn takes a dozen.
_DEAR_SHARES = 0.3, 0.2
_BRIEF_SHARE = 0.5  # of a quick sweep


class Point(NamedTuple):
    design: Design
    elements: int | None = None  # at most so many, for the best margin; None asks for the fewest


@dataclass
class Standing:
    """What has come of one point so far. A sweep that is given these goes on from them."""

    turns: int = 0  # that are behind it
    result: Result | None = None
    fault: str = ""  # why there is no result


@dataclass(frozen=True, eq=False)
class _Search:
    point: Point
    tuning: Tuning
    effort: Effort
    starts: list[Layout] = field(default_factory=list)


def _searched(search: _Search, mapper: Mapper = map) -> Result | str:
    """A result, or why there is none."""
    design, elements = search.point
    try:
        check_options(design, elements, search.effort, "refined")
        geometry = geometry_of(design.with_count(elements), search.tuning)
        fitting = [each for each in search.starts if geometry.is_searched and geometry.can_adopt(each)]
        starts = tuple(checked_start(design, "refined", each) for each in fitting)
        request = Request(geometry, mapper, elements, search.effort, start=next(iter(starts), None))
        return replace(solve(replace(request, further_starts=starts[1:])), tradeoff=())
    except (InputError, SolverError, np.linalg.LinAlgError) as fault:
        return str(fault)


def _for_design(design: Design, layout: Layout) -> Layout:
    """Feeds are counted within a design's own list, so a layout keeps their numbers only where those mean something."""
    return layout if max(layout.feeds_used, default=0) <= len(design.feeds) else replace(layout, feed=None)


class _Sweep:
    def __init__(self, points: Mapping[Index, Point], standings: dict[Index, Standing]) -> None:
        self._points = points
        self._standings = standings

    def _neighbours(self, index: Index) -> list[Index]:
        return [each for each in self._points if np.abs(np.subtract(each, index)).sum() == 1]

    def _rank(self, index: Index, result: Result) -> tuple[float, ...]:
        design, elements = self._points[index]
        return ranking(design, result, fewest=elements is None)

    def offer(self, index: Index, found: Result | str) -> bool:
        """Whether it is the point's best so far."""
        standing = self._standings[index]
        if isinstance(found, str):
            standing.fault = "" if standing.result else found
            return False
        if standing.result and self._rank(index, found) <= self._rank(index, standing.result):
            return False
        standing.result, standing.fault = found, ""
        return True

    def search(self, index: Index, tuning: Tuning, effort: Effort, share: float) -> _Search | None:
        """That of a point's next turn, if it can gain by one."""
        point, own = self._points[index], self._standings[index]
        if (own.result or own.fault) and not (own.result and is_searched(point.design, "refined")):
            return None
        known = filter(None, (self._standings[each].result for each in [index, *self._neighbours(index)]))
        starts = [_for_design(point.design, each.layout) for each in known if each.report.meets]
        if own.result and not starts:
            return None
        if not geometry_of(point.design).loses_shapes:
            # Each start is dear, and one that is grown ends with fewer elements than one that is slimmed.
            starts = sorted(starts, key=len)[:1]
        return _Search(point, tuning.brief(share) if starts else tuning.with_work(share), effort, starts)

    def pass_on(self) -> Iterator[Index]:
        """Tries each layout that meets at its neighbours, as it stands. Gives each point that gains."""
        waiting = list(self._points)
        while waiting:
            given = self._standings[source := waiting.pop(0)].result
            for index in self._neighbours(source) if given and given.report.meets else ():
                assert given is not None
                (design, elements), own = self._points[index], self._standings[index].result
                most = elements or (len(own.layout) - 1 if own and own.report.meets else np.inf)
                if len(given.layout) > most:
                    continue
                with suppress(InputError):
                    layout = _for_design(design, given.layout)
                    report = check(design, layout)
                    if report.meets and self.offer(index, Result(layout, report, given.rings)):
                        waiting.append(index)
                        yield index


def _shares(designs: Sequence[Design], effort: Effort) -> tuple[float, ...]:
    if len(designs) == 1:  # it has no neighbour to go on from
        return (1.0,)
    if effort == "quick":
        return _QUICK_SHARES
    return _SHARES if geometry_of(designs[0]).loses_shapes else _DEAR_SHARES


def swept(
    points: Mapping[Index, Point], standings: dict[Index, Standing], tuning: Tuning, effort: Effort, workers: int | None
) -> Iterator[tuple[float, Index]]:
    """Fills in the standings, and after each step gives (the share that is done, the point that it was for)."""
    for index in points:
        standings.setdefault(index, Standing())
    sweep = _Sweep(points, standings)
    shares = _shares([each.design for each in points.values()], effort)
    turns = [[index for index in points if sum(index) % 2 == turn % 2] for turn in range(len(shares))]
    total = sum(share * len(indices) for share, indices in zip(shares, turns, strict=True))
    done = 0.0
    with task_mapper(workers) as mapper:
        for turn, (share, indices) in enumerate(zip(shares, turns, strict=True)):
            waiting = [index for index in indices if standings[index].turns <= turn]
            searches = {index: each for index in waiting if (each := sweep.search(index, tuning, effort, share))}
            done += share * (len(indices) - len(searches))
            # Whole points run side by side, as many as fill the cores. Each of the rest has all the cores.
            tasks = list(searches.values())
            side_by_side = len(tasks) - len(tasks) % (workers or available_cores())
            found = [
                mapper(_searched, tasks[:side_by_side]),
                map(partial(_searched, mapper=mapper), tasks[side_by_side:]),
            ]
            for index, result in zip(searches, (each for part in found for each in part), strict=True):
                sweep.offer(index, result)
                standings[index].turns = turn + 1
                done += share
                yield done / total, index
        for index in sweep.pass_on():
            yield 1.0, index


def row_of_designs(
    designs: Sequence[Design], tuning: Tuning, workers: int | None
) -> Iterator[tuple[float, Design, Result | None]]:
    """A brief sweep, for a page: (the share that is done, a design, a layout that meets it if one is known so far)."""
    standings: dict[Index, Standing] = {}
    points: dict[Index, Point] = {(number,): Point(design) for number, design in enumerate(designs)}
    for done, index in swept(points, standings, tuning.brief(_BRIEF_SHARE), "quick", workers):
        result = standings[index].result
        yield done, points[index].design, result if result and result.report.meets else None
