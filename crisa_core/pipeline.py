"""The pipeline: requirements → sources → starts → refinement → search → verdict → advice.

`synthesise` checks its input and calls `solve`, whose steps stand below in the order in which they run. Each takes one
complication off the request, and hands what is left to the next, as often as it needs to.
"""

from dataclasses import replace
from functools import partial

from .arrays import geometry_of
from .model import Design, Effort, InputError, Layout, Listener, Method, Progress, Result, unheard
from .model.limits import MAX_RADIUS_WL
from .model.tuning import TUNING, Tuning
from .numerics.workers import one_blas_thread, task_mapper
from .options import check_options, checked_start, checked_to_hold, is_searched, usable_feeds
from .search.advice import advised, advised_when_held
from .search.feeds import search_feeds
from .search.from_start import search_with_and_without_start
from .search.mixing import search_mixes
from .search.presearch import search_after_presearch, search_then_price
from .search.rephase import rephased, with_rephased_start
from .search.request import LONG_EFFORTS, Request
from .search.rounded import search_then_round
from .search.search import ALL_BUT_DONE
from .search.steered import search_with_tables
from .search.tradeoff import trace
from .search.trial import attempt
from .search.unrefined import best_unrefined
from .sources.source import SourceFamily


def solve(request: Request) -> Result:
    """The best layout for a request, with its verdict but no advice."""
    geometry = request.geometry
    if request.start is not None and geometry.can_hold_positions:
        request = with_rephased_start(request, request.start)
    if request.start is not None and geometry.loses_shapes and geometry.tuning.start_share < 1:
        return search_with_and_without_start(request, _with_its_start)
    return _with_its_start(request)


def _with_its_start(request: Request) -> Result:
    if request.design.conditions.rounds_steering and is_searched(request.design, request.method):
        return search_with_tables(request, _with_exact_steering)
    return _with_exact_steering(request)


def _with_exact_steering(request: Request) -> Result:
    design = request.design
    if design.mix or not design.feeds:
        return _with_one_feed(request)
    choices = usable_feeds(design, request.elements)
    if design.max_feed_kinds > 1 and len(choices) > 1 and request.method == "refined":
        return search_mixes(request, choices, _with_one_feed)
    return search_feeds(request, choices, _with_one_feed)


def _with_one_feed(request: Request) -> Result:
    if not is_searched(request.design, request.method):
        return best_unrefined(request)
    simpler = request.geometry.presearch_geometry()
    if simpler and request.effort != "faithful":
        return search_after_presearch(request, simpler, search_then_round)
    priced = request.geometry.geometry_to_price()
    if priced and request.effort in LONG_EFFORTS and request.elements is None:
        return search_then_price(request, priced, search_then_round)
    return search_then_round(request)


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
    check_options(design, elements, effort, method)
    if start is not None:
        start = checked_start(design, method, start)
    if hold_positions:
        held = checked_to_hold(design, elements, start)
        with task_mapper(workers) as mapper:
            geometry = geometry_of(design.fed_by(held.feed), tuning)
            result = rephased(
                Request(geometry, mapper, len(held), effort, method, progress, geometry_of=geometry_of), held
            )
        return advised_when_held(geometry, result)
    start = start and start.as_new()
    elements = int(elements) if elements else None
    geometry = geometry_of(design.with_count(elements), tuning)
    with task_mapper(workers) as mapper:
        progress(Progress(0.0, "Finding continuous sources" if start is None else "Going on from the layout"))
        result = solve(Request(geometry, mapper, elements, effort, method, progress, start, geometry_of=geometry_of))
        progress(Progress(ALL_BUT_DONE, "Working out the advice", result))
        return advised(geometry, result, elements, refined=method == "refined", geometry_of=geometry_of)


def has_tradeoff(design: Design, result: Result, elements: int | None, method: Method) -> bool:
    """Whether other counts are worth trying beside this result."""
    return result.report.meets and not elements and is_searched(design, method)


def tradeoff_of(
    design: Design, best: Result, tuning: Tuning, workers: int | None, progress: Listener = unheard
) -> tuple[Result, ...]:
    """The best layouts at counts around that of a searched result."""
    geometry = geometry_of(design.fed_by(best.layout.feed), tuning)
    known = [each for each in best.tradeoff if each.layout.feeds_used == best.layout.feeds_used]
    with task_mapper(workers) as mapper:
        return trace(geometry, best, known, partial(mapper, attempt), progress)


def fewest_that_meets(result: Result, tradeoff: tuple[Result, ...]) -> Result:
    """The result with its trade-off. Tracing that is more search, and what it finds with fewer elements wins."""
    fewest = min((each for each in tradeoff if each.report.meets), key=lambda each: len(each.layout), default=result)
    return replace(fewest if len(fewest.layout) < len(result.layout) else result, tradeoff=tradeoff)


def synthesise(
    design: Design,
    *,
    elements: int | None = None,
    effort: Effort = "default",
    method: Method = "refined",
    workers: int | None = None,
    progress: Listener | None = None,
    start: Layout | None = None,
    hold_positions: bool = False,
) -> Result:
    """Find the layout with the fewest elements that meets a design.

    Fixed positions stay as they are, and get their best excitations. Raises InputError or SolverError.

    Parameters
    ----------
    design
        What the layout must satisfy.
    elements
        With this, the best margin with at most so many elements.
    effort
        "quick", "default" or "thorough".
    method
        "refined", or the unrefined taper "complex" or "amplitude".
    workers
        How many processes to use. The layout is the same for any number.
    progress
        Hears of each better layout, and may raise to stop the search.
    start
        A layout to search on from. If it meets the design, the result has no more elements.
        Rings never end worse for it than they would without it.
    hold_positions
        For regions or coupling: the elements of `start` keep their order, places and amplitudes, and only get new
        phases. One whose amplitude is 0 has failed, and stays so.

    Returns
    -------
    Result
        When nothing meets the design, the nearest miss, whose `advice` names what most likely binds.
        Its `tradeoff` is worked out when it is first read.

    Examples
    --------
    >>> crisa.synthesise(crisa.preset("pencil").replace(aperture_radius_wl=6), effort="quick").state
    'meets'
    """
    result = tuned_synthesis(
        design,
        TUNING,
        elements=elements,
        effort=effort,
        method=method,
        workers=workers,
        progress=progress or unheard,
        start=start,
        hold_positions=hold_positions,
    )
    if hold_positions or not has_tradeoff(design, result, elements, method):
        return result
    return replace(result, tradeoff=partial(tradeoff_of, design, result, TUNING, workers))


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
    if not -len(design.beams) <= beam < len(design.beams):
        raise InputError(f"beam is {beam}, but the design has {len(design.beams)}, counted from 0; choose one.")
    if design.has_regions:
        raise InputError.of("beams", "have regions, which no continuous source is found for; use synthesise.")
    if radius_wl is not None and not 0 <= radius_wl <= 2 * MAX_RADIUS_WL:
        complaint = f"is {radius_wl} λ; give a positive radius within the limit of {MAX_RADIUS_WL} λ."
        raise InputError.of("radius_wl", complaint)
    return geometry_of(design.uncoupled()).source(beam, radius_wl or design.aperture_radius_wl, persist=persist)
