"""A long search for phases on a shifter's grid.

Rounding blurs the comparison of shapes, so the shape is sought with free phases first, and then rounded and repaired.
"""

from typing import Any

from ..arrays.protocol import Geometry
from ..model import Listener, Result
from .search import Search
from .stages import Stages
from .trial import Run


def search_then_round(
    geometry: Geometry[Any], elements: int | None, effort: str, run: Run, progress: Listener
) -> Result:
    design = geometry.design
    stages = Stages(geometry.design, elements, progress)
    # A quick search comes first, so that there is soon a layout to show, or to keep if the user stops.
    starts = geometry.starts()
    Search(geometry, elements, "quick", run, stages.stage(0, 0.05)).run(lambda: starts)
    free = geometry.with_design(design.under(design.conditions.without("phase_bits")))
    shape = Search(free, elements, effort, run, stages.stage(0.05, 0.5, "Trying shapes with free phases")).run(
        free.starts
    )
    stages.keep(Search(geometry, elements, effort, run, stages.stage(0.5, 0.99)).run(lambda: starts, shape.layout))
    return stages.archive.result()
