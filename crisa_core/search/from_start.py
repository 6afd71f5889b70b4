"""A search from the user's own start, which must not spoil it.

A start gives an early layout, and often a better one than any found from nothing. But a poor start that meets would
draw the whole budget to its own shape. So it gets a short search to itself, and the very search that would have been
made without it follows. The better layout wins.
"""

from dataclasses import replace
from functools import cache

from ..model import Result
from .request import Request, Solve
from .search import ALL_BUT_DONE
from .stages import Stages

# Progress stands at this fraction when the start has had its share.
_START_ENDS = 0.2


def search_with_and_without_start(request: Request, solve: Solve) -> Result:
    """Never a worse layout than `solve` gives without the start."""
    stages = Stages(request)
    request = replace(request, sources=cache(request.find_starts))
    geometry = request.geometry.with_tuning(request.geometry.tuning.for_a_start())
    stages.keep(solve(replace(request, geometry=geometry, progress=stages.stage(0, _START_ENDS))))
    stages.keep(solve(replace(request, start=None, progress=stages.stage(_START_ENDS, ALL_BUT_DONE))))
    return stages.archive.result()
