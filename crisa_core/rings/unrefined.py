"""The published method as it stands: taper a source once, and check what comes out."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..analysis.verdict import check
from ..model.design import Design
from ..model.layout import Rings
from ..model.limits import MAX_ELEMENTS
from ..model.report import Report
from ..model.result import Listener, Method, Progress, Result
from ..numerics.workers import Mapper
from ..sources.equivalents import smoothest
from ..sources.source import Source
from .archive import Archive
from .packing import ring_capacity
from .starts import Families
from .taper import amplitude_taper, complex_taper

TAPERS = {"complex": complex_taper, "amplitude": amplitude_taper}
_FLIPS_PER_RADIUS = 3
_FILL_FACTORS = (0.2, 0.3, 0.42, 0.56, 0.75)


def _counts(design: Design, source: Source) -> list[int]:
    spacing_wl = max(design.min_spacing_wl, 0.5)
    full = ring_capacity(np.arange(0, min(source.radius_wl, design.aperture_radius_wl), spacing_wl), spacing_wl).sum()
    return [min(int(np.ceil(fill * full)), MAX_ELEMENTS) for fill in _FILL_FACTORS]


def _judged(design: Design, rings: Rings) -> Report:
    return check(design, rings.layout())


def best_taper(
    design: Design, ladder: Sequence[Families], elements: int | None, method: Method, mapper: Mapper, progress: Listener
) -> Result:
    """The best taper over source radii and their smoothest flips, and over a few counts if none is given."""
    archive = Archive(design, fewest=elements is None)
    for step, (family, *_) in enumerate(ladder, start=1):
        tapers = [
            TAPERS[method](design, source, count).rings
            for source in smoothest(family, _FLIPS_PER_RADIUS)
            for count in ([elements] if elements else _counts(design, source))
        ]
        for rings, report in zip(tapers, mapper(partial(_judged, design), tapers), strict=True):
            archive.offer(rings, report)
        progress(Progress(step / (len(ladder) + 1), "Tapering sources of several radii", archive.result()))
    return archive.result()
