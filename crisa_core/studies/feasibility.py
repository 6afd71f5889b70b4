"""A feasibility check: a brief search on one core, for the studies that try many designs."""

from contextlib import suppress
from typing import cast

from numpy.linalg import LinAlgError

from ..arrays import geometry_of
from ..model import Design, InputError, Layout, Progress, Result, SolverError
from ..model.tuning import Tuning
from ..numerics.workers import task_mapper
from ..options import check_options
from ..pipeline import solve
from ..search.request import Request


class _Settled(Exception):
    """Carries a result, or None, out of a search."""


def passing_layout(
    design: Design, tuning: Tuning, elements: int | None, start: Layout | None = None, *, first: bool = False
) -> Result | None:
    """One that meets, if a quick search finds it. With `first`, any count will do.

    None proves nothing: the design may also have been refused, or a solver may have failed.
    """

    def listen(step: Progress) -> None:
        best = step.best if step.best and step.best.report.meets else None
        if first and best:
            raise _Settled(best)

    try:
        with suppress(InputError, SolverError, LinAlgError), task_mapper(1) as mapper:
            check_options(design, elements, "quick", "refined")
            request = Request(geometry_of(design, tuning), mapper, elements, "quick", progress=listen, start=start)
            result = solve(request)
            return result if result.report.meets else None
    except _Settled as settled:
        return cast(Result | None, settled.args[0])
    return None
