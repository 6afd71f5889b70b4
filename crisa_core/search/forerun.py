"""A search that follows that of a simpler geometry, and so never ends with more elements."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..arrays.protocol import Geometry
from ..model import Layout, Listener, Result
from .search import Search
from .stages import Stages
from .trial import Run

# Takes the geometry, the count, the effort and a listener.
Solve = Callable[[Geometry[Any], int | None, str, Listener], Result]


def _saving(before: Result, after: Result) -> str:
    if not before.report.meets:
        return "A short search of rings found none that meets."
    saved = len(before.layout) - len(after.layout)
    verb = f"save {saved}" if saved > 0 else f"take {-saved} more" if saved else "save none"
    return f"A search of rings found {len(before.layout)}; free positions {verb}."


def search_after_forerunner(
    geometry: Geometry[Any],
    simpler: Geometry[Any],
    solve: Solve,
    elements: int | None,
    effort: str,
    run: Run,
    progress: Listener,
    start: Layout | None,
) -> Result:
    design, stages = geometry.design, Stages(geometry.design, elements, progress)

    def inherited(result: Result) -> Result | None:
        layout = geometry.inherit(result)
        draft = layout and geometry.adopt(layout)
        return draft.judged(design) if draft and draft.elements <= (elements or draft.elements) else None

    if start is not None:
        Search(geometry, elements, "quick", run, stages.stage(0, 0.02)).mend(start)
    most = elements and min(elements, simpler.capacity())
    before = solve(simpler, most, effort, stages.stage(0.02, 0.35, "Trying rings first", inherited))
    # The smallest layout is the best start, even if it must first be mended.
    options = [geometry.inherit(before), best.layout if (best := stages.archive.passing) else None]
    first = min(filter(None, options), key=len, default=start)
    if mended := inherited(before):
        stages.keep(mended)
    stages.keep(Search(geometry, elements, effort, run, stages.stage(0.35, 0.99)).run(geometry.starts, first))
    result, is_same_question = (
        stages.archive.result(),
        simpler.design.beams == design.beams and not design.keep_out_strips,
    )
    return (
        replace(result, advice=_saving(before, result))
        if result.report.meets and is_same_question and not elements
        else result
    )
