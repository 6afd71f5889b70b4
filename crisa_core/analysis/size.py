"""The largest layouts that a verdict takes under each kind of condition. Past these it would run for too long."""

from ..model import Design, InputError, Layout
from ..model.limits import (
    MAX_BUILT_TABLE_ELEMENTS,
    MAX_BUILT_TABLE_RADIUS_WL,
    MAX_ELEMENT_TRIALS,
    MAX_SCANNED_RADIUS_WL,
    MAX_TABLE_ELEMENTS,
    MAX_TABLE_RADIUS_WL,
)
from ..requirements.hardware import hardware_of


def refuse_oversize(design: Design, layout: Layout, trials: int = 0) -> None:
    """Raises InputError."""
    hardware_of(design.fed_by(layout.feed)).refuse_layout(design, layout)
    conditions = design.conditions
    radius_wl = layout.reach_wl
    is_plane = bool(layout.y_wl.any())
    most_wl = MAX_SCANNED_RADIUS_WL / conditions.reach
    if conditions.moves_pattern and is_plane and radius_wl > most_wl:
        raise InputError(
            f"The layout's radius of {radius_wl:.4g} λ is past the limit of {most_wl:.4g} λ for this band and scan; "
            "narrow conditions.band_percent or conditions.scan_deg."
        )
    if conditions.has_errors and len(layout) * trials > MAX_ELEMENT_TRIALS:
        raise InputError(
            f"{trials} Monte Carlo trials of {len(layout)} elements are past the limit of {MAX_ELEMENT_TRIALS} "
            "elements in all; lower conditions.errors.yield_percent, or ask for fewer trials."
        )
    most, most_wl = MAX_TABLE_ELEMENTS, MAX_TABLE_RADIUS_WL
    if conditions.has_errors:
        most, most_wl = MAX_BUILT_TABLE_ELEMENTS, MAX_BUILT_TABLE_RADIUS_WL
    if conditions.rounds_steering and (len(layout) > most or (is_plane and radius_wl > most_wl)):
        raise InputError(
            f"Phase code tables{' with errors' * conditions.has_errors} are past the limit of {most} elements "
            f"within {most_wl} λ; drop conditions.phase_bits, and add its rounding to the phase error."
        )
