"""What each radius of the aperture needs: a brief sweep over them."""

from collections.abc import Iterator
from contextlib import suppress

from ..model import Design, InputError, Result, SolverError
from ..model.tuning import Tuning
from ..sources.best import smallest_radius_wl
from .sweeps import row_of_designs

# Against the present radius.
_RADII = 0.55, 0.7, 0.85, 1.0, 1.2, 1.45, 1.8


def radius_study(design: Design, tuning: Tuning, workers: int | None) -> Iterator[tuple[float, Design, Result | None]]:
    """As `row_of_designs`."""
    now_wl = design.aperture_radius_wl
    designs = []
    for radius_wl in sorted({now_wl, *(design.ruler.rounded_wl(now_wl * each, 2) for each in _RADII if each != 1)}):
        with suppress(InputError):  # past a limit
            designs.append(design.replace(aperture_radius_wl=radius_wl))
    return row_of_designs(designs, tuning, workers)


def smallest_source_wl(design: Design) -> float | None:
    """The least radius at which every beam has a continuous source that meets its mask; None if that is not found."""
    with suppress(SolverError):
        plain = design.for_rings().for_sources()
        radii_wl = [smallest_radius_wl(plain, beam) for beam in range(len(design.beams))]
        return max(filter(None, radii_wl)) if all(radii_wl) else None
    return None
