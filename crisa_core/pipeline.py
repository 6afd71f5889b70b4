"""The pipeline: requirements → sources → starts → refinement → search → verdict → advice.

`tuned_synthesis` checks its input, `solve` hands the scheduler its portfolio, and the result then gets its advice.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .arrays import geometry_of, held_geometry
from .arrays.protocol import Geometry
from .model import Design, Effort, InputError, Layout, Listener, Method, Progress, Result, unheard
from .model.limits import MAX_RADIUS_WL
from .model.tuning import Tuning
from .numerics.workers import one_blas_thread, task_mapper
from .options import check_options, checked_start, checked_to_hold, is_searched, usable_feeds
from .search.advice import advised, advised_when_held
from .search.entry import ALL_BUT_DONE
from .search.phase_tables import search_with_tables
from .search.rephase import quickly_rephased, rephased
from .search.request import Request
from .search.scheduler import search
from .search.tradeoff import trace
from .search.trial import attempt
from .sources.source import SourceFamily


def _portfolio(request: Request) -> list[Geometry[Any]]:
    """The request's geometry with each feed that it can take, and with a mix of them if the design allows one."""
    design = request.design
    if not design.feed or len(design.feeds) == 1:
        return [request.geometry]
    designs = usable_feeds(design, request.elements)
    if design.may_mix and len(designs) > 1:
        designs.append(design.mixing(np.array([each.feed for each in designs])))
    return [geometry_of(each, request.geometry.given_tuning) for each in designs]


def _with_new_phases(request: Request, start: Layout) -> Layout:
    """The start, fitted to the design and re-phased, if it can be taken as it is."""
    design = request.design
    is_too_large = len(start) > (request.elements or request.geometry.capacity())
    if is_too_large or max(start.feeds_used, default=0) > len(design.feeds) > 0:
        return start
    design = design.fed_by(start.feed)
    tuning = request.geometry.given_tuning
    fitted = geometry_of(design, tuning).adopt(start).layout()
    return quickly_rephased(replace(request, geometry=held_geometry(design, tuning)), fitted).layout


def solve(request: Request) -> Result:
    """The best layout for a request, with its verdict but no advice."""
    if request.start is not None and request.geometry.has_own_phases:
        start, *further = (_with_new_phases(request, each) for each in (request.start, *request.further_starts))
        request = replace(request, start=start, further_starts=tuple(further))
    if request.design.conditions.rounds_steering and is_searched(request.design, request.method):
        return search_with_tables(request, lambda stand_in: search(stand_in, _portfolio(stand_in)))
    return search(request, _portfolio(request))


def _with_advice(design: Design, tuning: Tuning, result: Result, elements: int | None, method: Method) -> Result:
    """With a choice of feeds, the advice is for those that the layout has, and proves nothing of the others."""
    geometry = geometry_of(design.fed_by(result.layout.feed).without_choice(), tuning)
    result = advised(geometry, result, elements, refined=method == "refined")
    if len(design.feeds) < 2 or result.report.meets:
        return result
    feeds = "these feeds" if len(result.layout.feeds_used) > 1 else "this feed"
    return replace(result, infeasible=False, proof="", advice=f"With {feeds}: {result.advice}")


def tuned_synthesis(
    design: Design,
    tuning: Tuning,
    *,
    elements: int | None = None,
    effort: Effort = "default",
    method: Method = "refined",
    workers: int | None = None,
    progress: Listener = unheard,
    start: Layout | None = None,
    hold_positions: bool = False,
) -> Result:
    """`synthesise`, with other budgets. Its trade-off has only the layouts met on the way; `tradeoff_of` adds more."""
    check_options(design, elements, effort, method, is_held=hold_positions)
    if start is not None:
        start = checked_start(design, method, start, is_held=hold_positions)
    if hold_positions:
        held = checked_to_hold(design, elements, start)
        geometry = held_geometry(design.fed_by(held.feed), tuning)
        with task_mapper(workers) as mapper:
            result = rephased(Request(geometry, mapper, len(held), effort, method, progress), held)
        return advised_when_held(geometry, result)
    start = start and start.as_new()
    elements = int(elements) if elements else None
    design = design.with_count(elements)
    with task_mapper(workers) as mapper:
        progress(Progress(0.0, "Finding continuous sources" if start is None else "Going on from the layout"))
        result = solve(Request(geometry_of(design, tuning), mapper, elements, effort, method, progress, start))
        progress(Progress(ALL_BUT_DONE, "Working out the advice", result))
        return _with_advice(design, tuning, result, elements, method)


def has_tradeoff(design: Design, result: Result, elements: int | None, method: Method) -> bool:
    """Whether other counts are worth trying beside this result."""
    return result.report.meets and not elements and is_searched(design, method)


def tradeoff_of(
    design: Design,
    best: Result,
    tuning: Tuning,
    workers: int | None,
    progress: Listener = unheard,
    *,
    is_brief: bool = False,
) -> tuple[Result, ...]:
    """The best layouts at counts around that of a searched result."""
    geometry = geometry_of(design.fed_by(best.layout.feed), tuning)
    known = [each for each in best.tradeoff if each.layout.feeds_used == best.layout.feeds_used]
    with task_mapper(workers) as mapper:
        return trace(geometry, best, known, partial(mapper, attempt), progress, is_brief=is_brief)


def fewest_that_meets(result: Result, tradeoff: tuple[Result, ...]) -> Result:
    """The result with its trade-off. Tracing that is more search, and what it finds with fewer elements wins."""
    fewest = min((each for each in tradeoff if each.report.meets), key=lambda each: len(each.layout), default=result)
    return replace(fewest if len(fewest.layout) < len(result.layout) else result, tradeoff=tradeoff)


@one_blas_thread()
def best_source(design: Design, beam: int = 0, *, radius_wl: float | None = None, persist: bool = True) -> SourceFamily:
    """Find the most directive continuous source for one beam; for a line, evenly spaced excitations.

    Parameters
    ----------
    design, beam
        The beam, counted from 0.
    radius_wl
        By default the aperture's.
    persist
        Without it the source is only a quick start for a search, and a miss is not final.

    Returns
    -------
    SourceFamily
        With `feasible`, `report`, and `source(flipped)` for each of the sources that share its pattern.

    Examples
    --------
    >>> [crisa.best_source(crisa.preset("earth"), radius_wl=radius).feasible for radius in (3, 6)]
    [False, True]
    """
    design.refuse_other_beam(beam)
    if radius_wl is not None and not 0 <= radius_wl <= 2 * MAX_RADIUS_WL:
        complaint = f"is {radius_wl} λ; give a positive radius within the limit of {MAX_RADIUS_WL} λ."
        raise InputError.of("radius_wl", complaint)
    return geometry_of(design.uncoupled()).source(beam, radius_wl or design.aperture_radius_wl, persist=persist)
