"""A search of rings beside one of free positions, which says what the freedom saves.

For a mask the rings come first, so free positions never end with more elements. For regions, rings are the harder
search and no help as a start, so they come last.
"""

from dataclasses import replace
from functools import partial
from typing import Any

from ..analysis.verdict import judge
from ..arrays.protocol import Geometry
from ..model import Layout, Result
from .request import Request, Solve
from .search import ALL_BUT_DONE, Search
from .second_look import search
from .stages import Stages

# Rings that are only priced get this share of their usual budget, and begin at this fraction of the progress.
_PRICING_SHARE = 0.22
_PRICING_BEGINS = 0.85


def presearch_request(request: Request, simpler: Geometry[Any]) -> Request:
    """The same question for the simpler geometry, which may hold fewer elements."""
    elements = min(request.elements, simpler.capacity()) if request.elements else None
    return replace(request.for_geometry(simpler), elements=elements)


def _inherited(request: Request, presearched: Result) -> Result | None:
    """The pre-search's layout as it stands, judged by the request's own design."""
    layout = request.geometry.inherit(presearched)
    if layout is None:
        return None
    candidate = request.geometry.adopt(layout)
    if request.elements and candidate.elements > request.elements:
        return None
    return candidate.judged(request.design)


def _warm_start(request: Request, presearched: Result, repaired: Result | None, best: Result | None) -> Layout | None:
    """The smallest layout that is worth going on from. `repaired` came of the request's own start."""
    if not request.geometry.is_worth_repairing(presearched.layout):
        return repaired.layout if repaired else request.start
    options = [best.layout] if best else []
    # Rings that meet as rings are worth repairing, if they are the smaller.
    if (presearched.report.meets or not best) and (inherited := request.geometry.inherit(presearched)):
        options.append(inherited)
    return min(options, key=len, default=request.start)


def _saving(simpler: Geometry[Any], presearched: Result, start: Layout | None, elements: int) -> str:
    counts = []
    if presearched.report.meets:
        counts.append(len(presearched.layout))
    if start and start.as_rings() and judge(simpler.design, start).meets:
        counts.append(len(start))
    if not counts:
        return "A search of rings found none that meets."
    saved = min(counts) - elements
    outcome = f"save {saved or 'none'}" if saved >= 0 else f"take {-saved} more"
    return f"A search of rings found {min(counts)}; free positions {outcome}."


def search_after_presearch(request: Request, simpler: Geometry[Any], solve_simpler: Solve) -> Result:
    """The best layout of either search, with advice that says what the second one saved."""
    design = request.design
    stages = Stages(request)
    if request.start is not None:
        Search(replace(request, effort="quick", progress=stages.stage(0, 0.02))).repair(request.start)
    repaired = stages.archive.passing

    listen = stages.aside(0.02, 0.35, "Trying rings first", partial(_inherited, request))
    presearched = solve_simpler(replace(presearch_request(request, simpler), progress=listen))
    if as_it_stands := _inherited(request, presearched):
        stages.keep(as_it_stands)

    start = _warm_start(request, presearched, repaired, stages.archive.passing)
    stages.keep(search(replace(request, progress=stages.stage(0.35, 0.99), start=start, sources=None)))
    result = stages.archive.result()
    is_same_question = simpler.design.beams == design.beams and not design.keep_out_strips and not request.elements
    if result.report.meets and design.coupling and presearched.report.meets and not request.elements:
        return replace(result, advice=f"Without coupling, rings would need {len(presearched.layout)} elements.")
    if result.report.meets and is_same_question and not design.coupling:
        return replace(result, advice=_saving(simpler, presearched, request.start, len(result.layout)))
    return result


def search_then_price(request: Request, simpler: Geometry[Any], solve: Solve) -> Result:
    """The best layout of the request's own geometry, with advice that says what a short search of the other needs."""
    stages = Stages(request)
    stages.keep(solve(replace(request, progress=stages.stage(0, _PRICING_BEGINS))))
    result = stages.archive.result()
    if not result.report.meets:
        return result
    brief = simpler.with_tuning(simpler.tuning.brief(_PRICING_SHARE))
    listen = stages.aside(_PRICING_BEGINS, ALL_BUT_DONE, "Trying rings, to say what they cost")
    priced = search(replace(request.for_geometry(brief), progress=listen))
    if priced.report.meets:
        stages.keep(request.geometry.adopt(priced.layout).judged(request.design))
    found = f"needed {len(priced.layout)} elements" if priced.report.meets else "found no layout"
    return replace(stages.archive.result(), advice=f"In rings, a short search {found}; a long one may do better.")
