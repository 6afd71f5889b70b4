"""A long search for phases on a shifter's grid.

Rounding blurs the comparison of shapes, so the shape is sought with free phases first, and then rounded and repaired.
"""

from dataclasses import replace
from functools import cache

from ..model import Result
from .request import LONG_EFFORTS, Request
from .second_look import search
from .stages import Stages


def search_then_round(request: Request) -> Result:
    """A plain search, unless it is a long one from nothing for a design with phase bits."""
    design = request.design
    if not design.conditions.phase_bits or request.start is not None or request.effort not in LONG_EFFORTS:
        return search(request)
    stages = Stages(request)
    request = replace(request, sources=cache(request.geometry.starts))
    # A quick search comes first, so that there is soon a layout to show, or to keep if the user stops.
    search(replace(request, effort="quick", progress=stages.stage(0, 0.05)))
    free = request.for_geometry(request.geometry.with_design(design.under(design.conditions.without("phase_bits"))))
    shape = search(replace(free, progress=stages.aside(0.05, 0.5, "Trying shapes with free phases")))
    stages.keep(search(replace(request, progress=stages.stage(0.5, 0.99), start=shape.layout)))
    return stages.archive.result()
