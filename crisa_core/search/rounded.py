"""A long search for phases on a shifter's grid.

Rounding blurs the comparison of shapes, so the shape is sought with free phases first, and then rounded and mended.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..arrays.protocol import Geometry
from ..model import Listener, Progress, Result
from .archive import Archive
from .search import Search
from .trial import Run


def search_then_round(
    geometry: Geometry[Any], elements: int | None, effort: str, run: Run, progress: Listener
) -> Result:
    design, archive = geometry.design, Archive(geometry.design, fewest=elements is None)

    def stage(begin: float, end: float, *, is_rounded: bool = True) -> Callable[[Progress], None]:
        def listen(step: Progress) -> None:
            if step.best and is_rounded:
                archive.offer(replace(step.best, tradeoff=()))
            message = step.message if is_rounded else "Trying shapes with free phases"
            progress(Progress(begin + (end - begin) * step.fraction, message, archive.passing))

        return listen

    # A quick search comes first, so that there is soon a layout to show, or to keep if the user stops.
    starts = geometry.starts()
    Search(geometry, elements, "quick", run, stage(0, 0.05)).run(lambda: starts)
    free = geometry.with_design(design.under(design.conditions.without("phase_bits")))
    shape = Search(free, elements, effort, run, stage(0.05, 0.5, is_rounded=False)).run(free.starts)
    last = Search(geometry, elements, effort, run, stage(0.5, 0.99)).run(lambda: starts, shape.layout)
    for result in last.tradeoff:
        archive.offer(result)
    return archive.result()
