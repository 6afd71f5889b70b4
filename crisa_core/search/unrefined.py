"""With no search: the best of the layouts that come straight from the sources."""

from dataclasses import replace

from ..model import Progress, Result
from .archive import Archive
from .request import Request


def best_unrefined(request: Request) -> Result:
    """For the unrefined tapers, and for fixed positions."""
    archive = Archive(request.design, fewest=request.elements is None)
    starts = request.find_starts()
    for step, start in enumerate(starts, start=1):
        for result in request.geometry.unrefined_results(start, request.elements, request.method, request.mapper):
            archive.offer(result)
            request.progress(Progress(step / (len(starts) + 1), "Following the sources", archive.result()))
    best = archive.result()
    return best if len(best.tradeoff) > 1 else replace(best, tradeoff=())
