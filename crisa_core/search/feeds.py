"""The choice of one feed for the whole array: a brief search with each, and the full one with the most promising."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..analysis.verdict import standing
from ..arrays.protocol import Geometry
from ..model import Design, Layout, Listener, Result, SolverError
from .stages import Part, Stages

_SCOUTING_SHARE = 0.7  # of a quick search
# So many feeds get the full search, if their brief count is within this multiple of the best.
_MOST_FINALISTS = 2
_PROMISING = 1.15


class _Scouted(NamedTuple):
    geometry: Geometry[Any]
    result: Result
    start: Layout | None  # for its full search


def _scout(
    geometry: Geometry[Any],
    solve: Part,
    elements: int | None,
    stages: Stages,
    span: tuple[float, float],
    start: Layout | None,
) -> _Scouted:
    """A geometry that has a pre-search geometry is scouted with that, which is quicker."""
    simpler = geometry.presearch_geometry()
    aside = f"Trying feed {geometry.design.feed}"
    scout = type(simpler or geometry)((simpler or geometry).design, geometry.tuning.brief(_SCOUTING_SHARE))
    if simpler:
        most = elements and min(elements, simpler.capacity())
        return _Scouted(geometry, solve(scout, most, "quick", stages.stage(*span, aside), None), start)
    result = solve(scout, elements, "quick", stages.stage(*span, aside, lambda best: best), start)
    return _Scouted(geometry, result, result.layout if result.report.meets else None)


def _finalists(design: Design, scouted: list[_Scouted], *, fewest: bool) -> list[_Scouted]:
    def rank(each: _Scouted) -> tuple[float, ...]:
        meets, fits, clearance_db = standing(design, each.result)
        return meets, fits, -len(each.result.layout) * (meets and fewest), clearance_db

    best, *others = sorted(scouted, key=rank, reverse=True)[:_MOST_FINALISTS]
    most = _PROMISING * len(best.result.layout) if fewest and best.result.report.meets else np.inf
    is_met = best.result.report.meets
    return [best, *(each for each in others if each.result.report.meets == is_met and len(each.result.layout) <= most)]


def search_feeds(
    design: Design,
    choices: Sequence[Geometry[Any]],
    solve: Part,
    elements: int | None,
    effort: str,
    progress: Listener,
    start: Layout | None,
) -> Result:
    """`choices` has a geometry for each feed. That of the start comes first, so that there is soon a layout."""
    stages = Stages(design, elements, progress)
    scouted = list[_Scouted]()
    own_feed = start and (start.feed or 1)
    scouting = 0.7 if effort == "quick" else 0.3
    ordered = sorted(choices, key=lambda each: each.design.feed != own_feed)
    for geometry, span in zip(ordered, pairwise(np.linspace(0, scouting, len(choices) + 1).tolist()), strict=True):
        with suppress(SolverError):  # other feeds can stand in
            scouted.append(
                _scout(geometry, solve, elements, stages, span, start if geometry.design.feed == own_feed else None)
            )
    if not scouted:
        raise SolverError("The solver found no source with any feed; try a slightly different mask.")
    finalists = _finalists(design, scouted, fewest=elements is None)
    # A start that the scouting could not use is not dropped.
    finalists += [
        each
        for each in scouted
        if start and each.start is start and each.geometry.presearch_geometry() and each not in finalists
    ]
    spans = pairwise(np.linspace(scouting, 0.98, len(finalists) + 1).tolist())
    for (geometry, _, warm_start), span in zip(finalists, spans, strict=True):
        stages.keep(solve(geometry, elements, effort, stages.stage(*span), warm_start))
    return stages.archive.result()
