"""The pipeline: requirements → sources → starts → refinement → search → verdict → advice."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from .arrays import geometry_of
from .arrays.protocol import Candidate, Geometry, Start
from .model import Design, Effort, InputError, Layout, Listener, Method, Progress, Result
from .model.limits import MAX_RADIUS_WL
from .model.tuning import TUNING, Tuning
from .numerics.workers import Mapper, one_blas_thread, task_mapper
from .options import check_options, checked_start, is_searched, usable_feeds, with_count
from .search.advice import advised
from .search.feeds import search_feeds
from .search.presearch import search_after_presearch
from .search.rounded import search_then_round
from .search.search import ALL_BUT_DONE, Search, best_unrefined
from .search.steered import search_with_tables
from .search.tradeoff import trace
from .search.trial import attempt
from .sources.best import circular_source
from .sources.flips import FlipSet
from .sources.source import Source, SourceFamily


def solve(
    geometry: Geometry[Any], find_starts: Callable[[], Sequence[Start]], elements: int | None, effort: str,
    method: Method, mapper: Mapper, progress: Listener, start: Layout | None = None, *, is_fed: bool = False,
) -> Result:  # fmt: skip
    """Picks the kind of search. Some kinds are made of other searches, which come back here."""

    def part(
        other: Geometry[Any], count: int | None, how_long: str, listen: Listener, warm_start: Layout | None
    ) -> Result:
        return solve(other, other.starts, count, how_long, method, mapper, listen, warm_start, is_fed=True)

    same_starts = cache(find_starts)

    def stand_in(design: Design, how_long: str, listen: Listener, warm_start: Layout | None) -> Result:
        return solve(geometry.with_design(design), same_starts, elements, how_long, method, mapper, listen, warm_start)

    if geometry.design.conditions.rounds_steering and is_searched(geometry.design, method):
        return search_with_tables(geometry.design, stand_in, elements, effort, progress, start)
    if geometry.design.feeds and not is_fed:
        choices = [geometry.with_design(each) for each in usable_feeds(geometry.design, elements)]
        return search_feeds(geometry.design, choices, part, elements, effort, progress, start)
    if not is_searched(geometry.design, method):
        return best_unrefined(geometry, find_starts(), elements, method, mapper, progress)
    run = partial(mapper, attempt)
    if effort != "faithful" and (simpler := geometry.presearch_geometry()):
        return search_after_presearch(geometry, simpler, part, elements, effort, run, progress, start)
    if geometry.design.conditions.phase_bits and start is None and effort in ("default", "thorough"):
        return search_then_round(geometry, elements, effort, run, progress)
    return Search(geometry, elements, effort, run, progress).run(find_starts, start)


def tuned_synthesis(
    design: Design, tuning: Tuning, elements: int | None = None, effort: Effort = "default", method: Method = "refined",
    workers: int | None = None, progress: Listener = lambda _: None, start: Layout | None = None,
) -> Result:  # fmt: skip
    """The result's trade-off has only the layouts that were met on the way; `tradeoff_of` adds more."""
    check_options(design, elements, effort, method)
    start = None if start is None else checked_start(design, method, start)
    elements = int(elements) if elements else None
    geometry = geometry_of(with_count(design, elements), tuning)
    with task_mapper(workers) as mapper:
        progress(Progress(0.0, "Finding continuous sources" if start is None else "Going on from the layout"))
        result = solve(geometry, geometry.starts, elements, effort, method, mapper, progress, start)
        progress(Progress(ALL_BUT_DONE, "Working out the advice", result))
        return advised(geometry, result, elements, refined=method == "refined")


def has_tradeoff(design: Design, result: Result, elements: int | None, method: Method) -> bool:
    return result.report.meets and not elements and is_searched(design, method)


def tradeoff_of(
    design: Design, best: Result, tuning: Tuning, workers: int | None, progress: Listener = lambda _: None
) -> tuple[Result, ...]:
    """The best layouts at counts around that of a searched result."""
    geometry = geometry_of(design.fed_by(best.layout.feed), tuning)
    known = [each for each in best.tradeoff if each.layout.feed == best.layout.feed]
    with task_mapper(workers) as mapper:
        return trace(geometry, best, known, partial(mapper, attempt), progress)


def synthesise(
    design: Design,
    *,
    elements: int | None = None,
    effort: Effort = "default",
    method: Method = "refined",
    workers: int | None = None,
    progress: Listener | None = None,
    start: Layout | None = None,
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
    result = tuned_synthesis(design, TUNING, elements, effort, method, workers, progress or (lambda _: None), start)
    if not has_tradeoff(design, result, elements, method):
        return result
    return replace(result, tradeoff=partial(tradeoff_of, design, result, TUNING, workers))


def realise(design: Design, source: Source, *, method: Method, elements: int | None) -> Result:
    """The layout that one chosen source gives, for a design with one beam. Refinement stays close to that source."""
    if design.arrangement.is_fixed:
        return Candidate(source.line()).judged(design)
    start = [SourceFamily(source.basis, FlipSet.unique(source.coefficients), source.judge(design, design.beams[0]))]
    with task_mapper(1) as mapper:
        return solve(geometry_of(design), lambda: [start], elements, "faithful", method, mapper, lambda _: None)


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
    if radius_wl is not None and not 0 <= radius_wl <= 2 * MAX_RADIUS_WL:
        raise InputError(f"radius_wl is {radius_wl}; give a positive radius within the limit of {MAX_RADIUS_WL} λ.")
    if design.arrangement.is_circular and not persist:
        return circular_source(design.for_rings(), beam, radius_wl or design.aperture_radius_wl, persist=False)
    return geometry_of(design).source(beam, radius_wl or design.aperture_radius_wl)
