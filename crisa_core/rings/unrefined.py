"""The published method as it stands: taper a source once, and check what comes out."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ..analysis.archive import Archive
from ..analysis.verdict import check
from ..model.design import Design
from ..model.layout import Rings
from ..model.limits import MAX_ELEMENTS
from ..model.report import Report
from ..model.result import Listener, Method, Progress, Result
from ..numerics.workers import Mapper
from ..sources.common import common_sources
from ..sources.equivalents import smoothest
from ..sources.source import Source
from .packing import make_fit, ring_capacity
from .shared_taper import shared_taper
from .starts import Families
from .taper import amplitude_taper, complex_taper, with_local_phases

TAPERS = {"complex": complex_taper, "amplitude": amplitude_taper}
_FLIPS_PER_RADIUS = 3
_FILL_FACTORS = (0.2, 0.3, 0.42, 0.56, 0.75)


def _counts(design: Design, source: Source) -> list[int]:
    spacing_wl = max(design.spacing_in_force_wl, 0.5)
    full = ring_capacity(np.arange(0, min(source.radius_wl, design.aperture_radius_wl), spacing_wl), spacing_wl).sum()
    return [min(int(np.ceil(fill * full)), MAX_ELEMENTS) for fill in _FILL_FACTORS]


def _tapers(design: Design, families: Families, elements: int | None, method: Method) -> Iterator[Rings]:
    counts = [elements] if elements else _counts(design, families[0].source())
    if len(families) == 1:
        for source in smoothest(families[0], _FLIPS_PER_RADIUS):
            yield from (TAPERS[method](design, source, count).rings for count in counts)
        return
    sources = [each.source for each in common_sources(design, families)]
    for count in counts:
        rings = make_fit(design, shared_taper(design, sources, count, shares=np.ones(len(sources))), count)
        yield rings if method == "complex" else with_local_phases(rings, sources)


def _judged(design: Design, rings: Rings) -> Report:
    return check(design, rings.layout())


def best_taper(
    design: Design, ladder: Sequence[Families], elements: int | None, method: Method, mapper: Mapper, progress: Listener
) -> Result:
    """The best taper over source radii and their smoothest flips, and over a few counts if none is given."""
    archive = Archive(design, fewest=elements is None)
    for step, families in enumerate(ladder, start=1):
        tapers = list(_tapers(design, families, elements, method))
        for rings, report in zip(tapers, mapper(partial(_judged, design), tapers), strict=True):
            archive.offer(Result(rings.layout(), report, rings))
        progress(Progress(step / (len(ladder) + 1), "Tapering sources of several radii", archive.result()))
    return archive.result()
