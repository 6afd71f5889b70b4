"""The pipeline: mask → sources → rings → refinement → verdict."""

from typing import get_args

import numpy as np

from .analysis.consistency import refuse_contradictions
from .analysis.verdict import check
from .diagnosis.advice import advised
from .fixed.synthesis import synthesise_fixed
from .linear.search import line_starts, search_line
from .linear.taper import capacity as line_capacity
from .model.design import Design
from .model.errors import InputError
from .model.geometry import Fixed, Grid, Linear, Positions
from .model.limits import MAX_ELEMENTS, MAX_FREE_ELEMENTS
from .model.result import Effort, Listener, Method, Progress, Result
from .numerics.workers import Mapper, task_mapper
from .rings.packing import capacity
from .rings.search import Request, Search
from .rings.starts import source_ladder
from .rings.unrefined import best_taper
from .sources.flips import FlipSet
from .sources.source import Source, SourceFamily


def check_options(design: Design, elements: object, effort: object, method: object) -> None:
    """Raises InputError unless `synthesise` can take these."""
    for name, value, choices in ("effort", effort, get_args(Effort)), ("method", method, get_args(Method)):
        if value not in choices:
            raise InputError(f"{name} is {value!r:.40}; use one of {', '.join(choices)}.")
    refuse_contradictions(design)
    if elements is None:
        return
    if not isinstance(elements, int | np.integer) or isinstance(elements, bool) or elements < 1:
        raise InputError(f"elements is {elements!r:.40}; give a whole number of 1 or more.")
    if elements > MAX_ELEMENTS:
        raise InputError(f"elements is {elements}, past the limit of {MAX_ELEMENTS}; ask for fewer.")
    if isinstance(design.geometry, Grid | Positions):
        raise InputError("elements does not apply to these fixed positions; change the geometry instead.")
    if design.geometry and elements > MAX_FREE_ELEMENTS:
        raise InputError(f"elements is {elements}, past the limit of {MAX_FREE_ELEMENTS} for a line; ask for fewer.")
    most, holder = (line_capacity(design), "a line holds") if design.geometry else (capacity(design), "rings hold")
    if elements > most:
        raise InputError(
            f"elements is {elements}, but {holder} only {most} at a spacing of {design.spacing_in_force_wl:g} λ "
            f"within {design.aperture_radius_wl:g} λ; ask for fewer, or change the spacing or the radius."
        )


def _rings(
    design: Design, elements: int | None, effort: Effort, method: Method, mapper: Mapper, progress: Listener
) -> Result:
    ladder = source_ladder(design)
    if method == "refined":
        return Search(Request(design, ladder, elements, effort), mapper, progress).run()
    return best_taper(design, ladder, elements, method, mapper, progress)


def with_count(design: Design, elements: int | None) -> Design:
    """The design that a search with `elements` answers: on an even line, that count replaces the geometry's."""
    if isinstance(design.geometry, Linear) and elements:
        return design.replace(geometry=dict(design.geometry) | {"elements": elements})
    return design


def synthesise(
    design: Design,
    *,
    elements: int | None = None,
    effort: Effort = "default",
    method: Method = "refined",
    workers: int | None = None,
    progress: Listener | None = None,
) -> Result:
    """The layout with the fewest elements that meets the design, or the best one with at most `elements`.

    When none meets it, the result is the nearest miss, and its `advice` names what binds. Fixed positions
    stay as they are, and get their best excitations. The same arguments give the same layout, whatever
    the number of `workers`. `progress` hears of each better layout, and may raise to stop the search.
    Raises InputError or SolverError.
    """
    check_options(design, elements, effort, method)
    elements = int(elements) if elements else None
    design = with_count(design, elements)
    progress = progress or (lambda _: None)
    with task_mapper(workers) as mapper:
        progress(Progress(0.0, "Finding continuous sources"))
        if isinstance(design.geometry, Fixed):
            result = synthesise_fixed(design, design.geometry, progress)
        elif design.geometry:
            result = search_line(design, line_starts(design), elements, effort, method, mapper, progress)
        else:
            result = _rings(design, elements, effort, method, mapper, progress)
        progress(Progress(0.99, "Working out the advice", result))
        return advised(design, result, elements, refined=method == "refined")


def realise(design: Design, source: Source, *, method: Method, elements: int | None) -> Result:
    """The layout that one chosen source gives, for a design with one beam. Refinement stays close to that source."""
    if isinstance(design.geometry, Linear):
        layout = source.line()
        return Result(layout, check(design, layout))
    ladder = [[SourceFamily(source.basis, FlipSet.unique(source.coefficients), source.judge(design, design.beams[0]))]]
    with task_mapper(1) as mapper:
        if design.geometry:
            return search_line(design, [[source]], elements, "faithful", method, mapper, lambda _: None)
        if method == "refined":
            return Search(Request(design, ladder, elements, "faithful"), mapper).run()
        return best_taper(design, ladder, elements, method, mapper, lambda _: None)
