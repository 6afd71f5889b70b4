"""Requirements that contradict one another, and fields that the design gives nothing to act on.

Such a design still opens, so that it can be mended. A search and a verdict refuse it.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from ..model import Beam, Design, InputError, Isotropic, arcsine_deg
from ..model.geometry import Free
from ..model.limits import MAX_FREE_RADIUS_WL
from .cases import Case
from .directions import bounds_db, directions
from .operating import lattice

_ROUNDING_DB = 1e-9
_STEP_DB = 6.0


def idle_fields(design: Design) -> Iterator[tuple[str, str]]:
    """(field, what it applies to) for each that is set but can have no effect."""
    limits = design.source
    ring_beams = design.beams if design.arrangement.is_circular else ()
    if not any(beam.is_pencil() for beam in ring_beams):
        if limits.hole_radius_wl:
            yield "source.hole_radius_wl", "pencil beams from rings"
        if limits.dynamic_range_db is not None:
            yield "source.dynamic_range_db", "pencil beams from rings"
    if limits.max_q is not None and all(beam.is_single_direction() for beam in ring_beams):
        yield "source.max_q", "shaped beams from rings"
    has_fixed_pencil = design.arrangement.is_fixed and any(beam.is_single_direction() for beam in design.beams)
    if design.objective == "peak" and not has_fixed_pencil:
        yield "objective", "pencil beams from fixed positions"


def _least_gap_db(beam: Beam) -> float:
    if beam.is_round:
        return beam.least_gap_db()
    lower_db, upper_db = bounds_db(beam, *directions(beam, Isotropic(), 4, 8))
    return float(np.min(upper_db - lower_db))


def _refuse_conditions(case: Case, whose: str) -> None:
    conditions = case.conditions
    covered = case.coverage_edges
    if (room := 1 - np.abs(covered).max()) < conditions.scan - _ROUNDING_DB:
        raise InputError(
            f"conditions.scan_deg is {conditions.scan_deg:g}, which takes {whose} coverage past the horizon; "
            f"make it less than {np.floor(10 * arcsine_deg(room)) / 10:g}, or narrow the coverage."
        )
    # Each frequency has a level of its own, but no two can differ by more than the ripple band.
    for first, second in product(lattice(conditions, case.is_line, 2, 4), repeat=2):
        uv = first.uv_of(covered)
        (angle_deg, lower_db, *_) = case.seen(uv, *first)
        upper_db = case.seen(uv, *second)[2]
        if (
            first.ratio != second.ratio
            and (clash := lower_db - upper_db > min(_least_gap_db(case.mask), _STEP_DB)).any()
        ):
            raise InputError(
                f"conditions.band_percent is {conditions.band_percent:g}, which closes {whose} transition at "
                f"{angle_deg[clash][0]:.3g}°; narrow the band, or widen the transition."
            )


def refuse_contradictory_requirements(design: Design) -> None:
    """Raises InputError if no layout could meet the design, wherever it came from."""
    for index, gap_db in enumerate(map(_least_gap_db, design.beams)):
        if gap_db < -_ROUNDING_DB:
            raise InputError(f"beams[{index}] has notches that cut {-gap_db:.3g} dB into its lower bound; move them.")
        whose = f"beam {index + 1}'s" if len(design.beams) > 1 else "the"
        if design.conditions.moves_pattern:
            _refuse_conditions(Case.of(design, design.beams[index]), whose)
        if design.spare_margin_db > gap_db / 2 + _ROUNDING_DB:
            raise InputError(
                f"spare_margin_db is {design.spare_margin_db:g}, but {whose} ripple band is only {gap_db:.3g} dB; "
                f"make it less than {gap_db / 2:.3g}, or widen the band."
            )


def refuse_contradictions(design: Design) -> None:
    """Raises InputError if no search could honour the design."""
    for name, use in idle_fields(design):
        raise InputError(f"{name} applies only to {use}; remove it.")
    refuse_contradictory_requirements(design)
    if design.keep_out_strips and not design.arrangement.is_fixed and not isinstance(design.geometry, Free):
        mend = "remove them" if design.is_line else "choose those, or remove the strips"
        raise InputError(f"keep_out_strips need free positions; {mend}.")
    if isinstance(design.geometry, Free) and design.aperture_radius_wl > MAX_FREE_RADIUS_WL:
        raise InputError(
            f"aperture_radius_wl is {design.aperture_radius_wl:g}, past the limit of {MAX_FREE_RADIUS_WL}, "
            "when positions are free; reduce it, or use rings."
        )
    if design.arrangement.is_circular and design.free_bands_wl()[-1][1] < design.spacing_in_force_wl / 2:
        raise InputError(
            f"element.diameter_wl {'must be at least' if design.element.is_size_inferred else 'is'} "
            f"{design.element.width_wl:g}, which leaves no room for a ring; "
            "reduce it, or raise aperture_radius_wl."
        )
