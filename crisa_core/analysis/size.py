"""The largest layouts that a verdict takes under each kind of condition. Past these it would run for too long."""

from ..model import Conditions, Design, InputError, Layout
from ..model.compliance import TOLERANCE_WL
from ..model.limits import (
    MAX_BUILT_TABLE_ELEMENTS,
    MAX_BUILT_TABLE_RADIUS_WL,
    MAX_COUPLED_ELEMENTS,
    MAX_COUPLED_SWEEP_WL,
    MAX_ELEMENT_BUILDS,
    MAX_FREE_RADIUS_WL,
    MAX_MIXED_ELEMENTS,
    MAX_SCANNED_RADIUS_WL,
    MAX_TABLE_ELEMENTS,
    MAX_TABLE_RADIUS_WL,
)
from .envelope import reach_wl


def refuse_too_many_coupled(design: Design, layout: Layout) -> None:
    """Raises InputError."""
    if design.coupling and len(layout) > MAX_COUPLED_ELEMENTS:
        raise InputError(
            f"The layout has {len(layout)} elements, past the limit of {MAX_COUPLED_ELEMENTS} with coupling; "
            "use a smaller one, or remove the coupling."
        )
    radius_wl = reach_wl(layout.x_wl, layout.y_wl)
    sweep = design.conditions.reach - 1
    if design.coupling and radius_wl * sweep > MAX_COUPLED_SWEEP_WL:
        raise InputError(
            f"The layout's radius of {radius_wl:.4g} λ is past the limit of {MAX_COUPLED_SWEEP_WL / sweep:.4g} λ for "
            "this band and scan with coupling; narrow conditions.band_percent or conditions.scan_deg."
        )


def refuse_oversize(conditions: Conditions, layout: Layout, builds: int) -> None:
    """Raises InputError."""
    radius_wl = reach_wl(layout.x_wl, layout.y_wl)
    if layout.is_mixed and (len(layout) > MAX_MIXED_ELEMENTS or layout.radius_wl > MAX_FREE_RADIUS_WL + TOLERANCE_WL):
        raise InputError(
            f"A layout of several feeds is past the limit of {MAX_MIXED_ELEMENTS} elements within "
            f"{MAX_FREE_RADIUS_WL} λ; use a smaller one, or one feed."
        )
    is_plane = bool(layout.y_wl.any())
    most_wl = MAX_SCANNED_RADIUS_WL / conditions.reach
    if conditions.moves_pattern and is_plane and radius_wl > most_wl:
        raise InputError(
            f"The layout's radius of {radius_wl:.4g} λ is past the limit of {most_wl:.4g} λ for this band and scan; "
            "narrow conditions.band_percent or conditions.scan_deg."
        )
    if conditions.has_errors and len(layout) * builds > MAX_ELEMENT_BUILDS:
        raise InputError(
            f"{builds} random builds of {len(layout)} elements are past the limit of {MAX_ELEMENT_BUILDS} elements "
            "in all; lower conditions.errors.yield_percent, or ask for fewer trials."
        )
    most, most_wl = MAX_TABLE_ELEMENTS, MAX_TABLE_RADIUS_WL
    if conditions.has_errors:
        most, most_wl = MAX_BUILT_TABLE_ELEMENTS, MAX_BUILT_TABLE_RADIUS_WL
    if conditions.rounds_steering and (len(layout) > most or (is_plane and radius_wl > most_wl)):
        raise InputError(
            f"Rounded steering tables{' with errors' * conditions.has_errors} are past the limit of {most} elements "
            f"within {most_wl} λ; drop conditions.phase_bits, and add its rounding to the phase error."
        )
