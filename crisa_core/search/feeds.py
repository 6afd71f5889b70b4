"""The choice of one feed for the whole array: a brief search with each, and the full one with the most promising."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from ..analysis.verdict import standing
from ..arrays.protocol import Geometry
from ..model import Design, Layout, Listener, Result, SolverError
from .stages import Stages

_SCOUTING_SHARE = 0.7  # of a quick search
# So many feeds get the full search, if their brief count is within this multiple of the best.
_MOST_FINALISTS, _PROMISING = 2, 1.15

# Takes the geometry, the effort, a listener and a start.
Solve = Callable[[Geometry[Any], str, Listener, Layout | None], Result]


def search_feeds(
    design: Design,
    choices: Sequence[Geometry[Any]],
    solve: Solve,
    elements: int | None,
    effort: str,
    progress: Listener,
    start: Layout | None,
) -> Result:
    """`choices` has a geometry for each feed. One that has a forerunner is scouted with that."""
    stages, scouted = Stages(design, elements, progress), list[tuple[Result, Geometry[Any]]]()
    scouting, own_feed = 0.7 if effort == "quick" else 0.3, start and (start.feed or 1)

    for step, geometry in enumerate(sorted(choices, key=lambda each: each.design.feed != own_feed)):
        simpler, span = geometry.forerunner(), (scouting * step / len(choices), scouting * (step + 1) / len(choices))
        scout = type(simpler or geometry)((simpler or geometry).design, geometry.tuning.brief(_SCOUTING_SHARE))
        listen = stages.stage(*span, f"Trying feed {geometry.design.feed}", None if simpler else lambda best: best)
        with suppress(SolverError):  # other feeds can stand in
            own_start = start if geometry.design.feed == own_feed and not simpler else None
            scouted.append((solve(scout, "quick", listen, own_start), geometry))
    if not scouted:
        raise SolverError("The solver found no source with any feed; try a slightly different mask.")

    def rank(result: Result) -> tuple[float, ...]:
        meets, fits, room_db = standing(design, result)
        return meets, fits, -len(result.layout) * (meets and not elements), room_db

    scouted.sort(key=lambda pair: rank(pair[0]), reverse=True)
    best = scouted[0][0]
    finalists = [
        (result, geometry)
        for place, (result, geometry) in enumerate(scouted)
        if (
            place < _MOST_FINALISTS
            and result.report.meets == best.report.meets
            and (elements or not best.report.meets or len(result.layout) <= _PROMISING * len(best.layout))
        )
        or (geometry.design.feed == own_feed and geometry.forerunner())
    ]
    for step, (result, geometry) in enumerate(finalists):
        begin, end = (scouting + (0.98 - scouting) * each / len(finalists) for each in (step, step + 1))
        if geometry.forerunner():
            onward = start if geometry.design.feed == own_feed else None
        else:
            onward = result.layout if result.report.meets else None
        stages.keep(solve(geometry, effort, stages.stage(begin, end), onward))
    return stages.archive.result()
