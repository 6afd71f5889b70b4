"""The pipeline: requirements → sources → starts → refinement → search → verdict → advice."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .analysis.verdict import verdict_work
from .arrays import geometry_of
from .arrays.protocol import Draft, Geometry, Start
from .model import Design, Effort, InputError, Listener, Method, Progress, Result
from .model.limits import MAX_RADIUS_WL
from .model.tuning import TUNING, Tuning
from .numerics.workers import Mapper, one_blas_thread, task_mapper
from .options import check_options, with_count
from .search.advice import advised
from .search.search import Search, best_draft
from .search.trial import Outcome, Trial
from .sources.best import circular_source
from .sources.flips import FlipSet
from .sources.source import Source, SourceFamily


def attempt(trial: Trial) -> Outcome:
    """One trial of the search: a start or a move, then refinement, then the verdict if that is worth having."""
    geometry, aim, draft, work = trial.geometry, trial.aim, trial.parent, 1.0
    if trial.move != "polish" or not isinstance(draft, Draft):
        draft = geometry.propose(trial.move, draft, aim, np.random.default_rng(trial.seed))
        work += draft.work
        if -np.inf < draft.slack < aim.least_slack or draft.elements > aim.elements:
            return Outcome(work)
    draft = geometry.refine(draft, aim)
    if trial.check_above is not None and not (draft.passes and draft.slack > trial.check_above):
        return Outcome(work + draft.work, draft)
    result = draft.judged(geometry.design)
    return Outcome(work + draft.work + verdict_work(geometry.design, result.layout), draft, result)


def _solve(
    geometry: Geometry[Any], starts: Sequence[Start], elements: int | None, effort: str, method: Method, mapper: Mapper,
    progress: Listener,
) -> Result:  # fmt: skip
    if method == "refined" and not geometry.design.arrangement.is_fixed:
        return Search(geometry, starts, elements, effort, partial(mapper, attempt), progress).run()
    return best_draft(geometry, starts, elements, method, mapper, progress)


def tuned_synthesis(
    design: Design, tuning: Tuning, elements: int | None = None, effort: Effort = "default", method: Method = "refined",
    workers: int | None = None, progress: Listener = lambda _: None,
) -> Result:  # fmt: skip
    check_options(design, elements, effort, method)
    elements = int(elements) if elements else None
    geometry = geometry_of(with_count(design, elements), tuning)
    with task_mapper(workers) as mapper:
        progress(Progress(0.0, "Finding continuous sources"))
        result = _solve(geometry, geometry.starts(), elements, effort, method, mapper, progress)
        progress(Progress(0.99, "Working out the advice", result))
        return advised(geometry, result, elements, refined=method == "refined")


def synthesise(
    design: Design,
    *,
    elements: int | None = None,
    effort: Effort = "default",
    method: Method = "refined",
    workers: int | None = None,
    progress: Listener | None = None,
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

    Returns
    -------
    Result
        When nothing meets the design, the nearest miss, whose `advice` names what most likely binds.

    Examples
    --------
    >>> crisa.synthesise(crisa.preset("pencil").replace(aperture_radius_wl=6), effort="quick").state
    'meets'
    """
    return tuned_synthesis(design, TUNING, elements, effort, method, workers, progress or (lambda _: None))


def realise(design: Design, source: Source, *, method: Method, elements: int | None) -> Result:
    """The layout that one chosen source gives, for a design with one beam. Refinement stays close to that source."""
    if design.arrangement.is_fixed:
        return Draft(source.line()).judged(design)
    start = [SourceFamily(source.basis, FlipSet.unique(source.coefficients), source.judge(design, design.beams[0]))]
    with task_mapper(1) as mapper:
        return _solve(geometry_of(design), [start], elements, "faithful", method, mapper, lambda _: None)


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
    if design.arrangement.in_rings and not persist:
        return circular_source(design, beam, radius_wl or design.aperture_radius_wl, persist=False)
    return geometry_of(design).source(beam, radius_wl or design.aperture_radius_wl)
