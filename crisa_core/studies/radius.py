"""How the best source changes with its radius."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..model import Design, Listener, Progress, SolverError, unheard
from ..model.limits import MAX_RADIUS_WL
from ..sources.best import circular_source, smallest_radius_wl

_POINTS = 15


@dataclass(frozen=True)
class StudyPoint:
    radius_wl: float
    feasible: bool
    margin_db: float
    min_directivity_dbi: float
    q: float


@dataclass(frozen=True)
class RadiusStudy:
    smallest_radius_wl: float | None
    points: tuple[StudyPoint, ...]


def radius_study(design: Design, beam: int = 0, *, progress: Listener = unheard) -> RadiusStudy:
    """Sources from a little under the smallest feasible radius to well past it and past the aperture."""
    progress(Progress(0.0, "Finding the smallest feasible radius"))
    smallest_wl = smallest_radius_wl(design, beam)
    anchor_wl = smallest_wl or design.aperture_radius_wl
    largest_wl = min(max(2 * anchor_wl, 1.1 * design.aperture_radius_wl), MAX_RADIUS_WL)
    spread_wl = np.geomspace(0.85 * min(anchor_wl, design.aperture_radius_wl), largest_wl, _POINTS).round(2)
    radii_wl = sorted({*spread_wl.tolist(), anchor_wl, design.aperture_radius_wl})
    points = []
    for step, radius_wl in enumerate(radii_wl, start=1):
        progress(Progress(step / (len(radii_wl) + 1), f"Radius {radius_wl:g} λ"))
        with suppress(SolverError):  # a failure is a gap in the curve, never an infeasible point
            family = circular_source(design, beam, radius_wl)
            figures = family.report.margin_db, family.report.min_directivity_dbi, family.source().q()
            points.append(StudyPoint(radius_wl, family.feasible, *figures))
    return RadiusStudy(smallest_wl, tuple(points))
