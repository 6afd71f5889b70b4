"""A search that follows that of a simpler geometry, and so never ends with more elements."""

from dataclasses import replace
from typing import Any

from ..analysis.verdict import judge
from ..arrays.protocol import Geometry
from ..model import Layout, Listener, Result
from .search import Search
from .stages import Part, Stages
from .trial import Run


def _saving(simpler: Geometry[Any], before: Result, start: Layout | None, elements: int) -> str:
    counts = [len(before.layout)] * before.report.meets
    if start and start.as_rings() and judge(simpler.design, start).meets:
        counts.append(len(start))
    if not counts:
        return "A search of rings found none that meets."
    saved = min(counts) - elements
    verb = f"save {saved}" if saved > 0 else f"take {-saved} more" if saved else "save none"
    return f"A search of rings found {min(counts)}; free positions {verb}."


def search_after_presearch(
    geometry: Geometry[Any],
    simpler: Geometry[Any],
    solve: Part,
    elements: int | None,
    effort: str,
    run: Run,
    progress: Listener,
    start: Layout | None,
) -> Result:
    design = geometry.design
    stages = Stages(geometry.design, elements, progress)

    def inherited(result: Result) -> Result | None:
        layout = geometry.inherit(result)
        candidate = layout and geometry.adopt(layout)
        return (
            candidate.judged(design) if candidate and candidate.elements <= (elements or candidate.elements) else None
        )

    if start is not None:
        Search(geometry, elements, "quick", run, stages.stage(0, 0.02)).repair(start)
    repaired = stages.archive.passing
    most = elements and min(elements, simpler.capacity())
    before = solve(simpler, most, effort, stages.stage(0.02, 0.35, "Trying rings first", inherited), None)
    if as_it_stands := inherited(before):
        stages.keep(as_it_stands)
    # Rings that meet as rings are worth repairing, if they are the smaller.
    best = stages.archive.passing
    options = [best.layout if best else None, geometry.inherit(before) if before.report.meets or not best else None]
    if not geometry.is_worth_repairing(before.layout):
        options = [repaired.layout if repaired else None]
    first = min(filter(None, options), key=len, default=start)
    stages.keep(Search(geometry, elements, effort, run, stages.stage(0.35, 0.99)).run(geometry.starts, first))
    result = stages.archive.result()
    is_same_question = simpler.design.beams == design.beams and not design.keep_out_strips and not elements
    if result.report.meets and is_same_question:
        return replace(result, advice=_saving(simpler, before, start, len(result.layout)))
    return result
