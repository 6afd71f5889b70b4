"""The search, as Python calls it."""

from functools import partial

from .. import model
from ..model import Design, Effort, Layout, Listener, Method, unheard
from ..model.tuning import TUNING
from ..pipeline import has_tradeoff, tradeoff_of, tuned_synthesis
from .progress_bar import progress_bar
from .result import Result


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
        Hears of each better layout, and may raise to stop the search. Without it, a terminal or a
        notebook shows a bar.
    start
        A layout to search on from. If it meets the design, the result has no more elements.
        Rings never end worse for it than they would without it.
    hold_positions
        The elements of `start` keep their order, places and amplitudes, and only get new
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
    with progress_bar(progress) as listener:
        result = tuned_synthesis(
            design,
            TUNING,
            elements=elements,
            effort=effort,
            method=method,
            workers=workers,
            progress=listener,
            start=start,
            hold_positions=hold_positions,
        )
    design = design.with_count(elements)
    is_traced = not hold_positions and has_tradeoff(design, result, elements, method)
    # A partial, unlike a closure, lets the result be pickled.
    return Result.for_design(
        design, result, partial(_tradeoff, design, result, is_traced, workers, progress and unheard)
    )


def _tradeoff(
    design: Design, best: model.Result, is_traced: bool, workers: int | None, progress: Listener | None
) -> tuple[Result, ...]:
    found = best.tradeoff
    if is_traced:
        with progress_bar(progress) as listener:
            found = tradeoff_of(design, best, TUNING, workers, listener)
    return tuple(Result.for_design(design, each) for each in found)
