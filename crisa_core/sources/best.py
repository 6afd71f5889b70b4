"""The best circular source for a beam, and how it depends on the radius."""

import math
from collections.abc import Iterator

from ..model import Design, sine
from ..model.limits import MAX_RADIUS_WL
from ..numerics.workers import one_blas_thread
from .pencil import pencil_source
from .shaped import shaped_source
from .source import SourceFamily

_RADIUS_STEP_WL = 0.05


@one_blas_thread()
def circular_source(design: Design, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
    """The most directive source of this radius for a beam, counted from 0, or the nearest miss. See `best_source`."""
    mask = design.beams[beam]
    limits = design.source
    if not mask.is_pencil():
        return shaped_source(design, mask, radius_wl, persist=persist)
    real = pencil_source(design, mask, radius_wl)
    limited = limits.hole_radius_wl or limits.dynamic_range_db is not None
    if real.feasible or limited or mask.is_single_direction():
        return real
    # Over a wide coverage a complex source can do what a real one cannot.
    return max(real, shaped_source(design, mask, radius_wl, persist=persist), key=lambda it: it.report.margin_db)


def largest_tried_wl(design: Design, beam: int) -> float:
    """How far `smallest_radius_wl` looks. A wide beam on a large source takes minutes, and is no use to anyone."""
    width = min(4 * float(sine(design.beams[beam].coverage_deg()[1])) + 0.01, 1)
    return min(MAX_RADIUS_WL, math.ceil(max(1.5 * design.aperture_radius_wl, 30 / width)))


def _radii_to_try(radius_wl: float, largest_wl: float) -> Iterator[float]:
    while radius_wl < 0.8 * largest_wl:
        yield round(radius_wl, 2)
        radius_wl *= 1.7
    yield largest_wl


def smallest_radius_wl(design: Design, beam: int = 0) -> float | None:
    """The least radius at which a source meets the mask, to 0.05 λ or 0.5 %; None if none that was tried does."""

    def feasible(radius_wl: float) -> bool:
        return circular_source(design, beam, radius_wl).feasible

    low_wl = design.source.hole_radius_wl
    for high_wl in _radii_to_try(design.aperture_radius_wl, largest_tried_wl(design, beam)):
        if feasible(high_wl):
            break
        low_wl = high_wl
    else:
        return None
    while high_wl - low_wl > max(1.01 * _RADIUS_STEP_WL, 0.005 * high_wl):
        middle_wl = round(math.ceil((low_wl + high_wl) / 2 / _RADIUS_STEP_WL - 0.5) * _RADIUS_STEP_WL, 2)
        if not low_wl < middle_wl < high_wl:
            break
        low_wl, high_wl = (low_wl, middle_wl) if feasible(middle_wl) else (middle_wl, high_wl)
    return high_wl
