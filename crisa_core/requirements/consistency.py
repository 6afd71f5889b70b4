"""Requirements that contradict one another. Such a design still opens, but a search and a verdict refuse it."""

from itertools import product

import numpy as np

from ..model import Design, InputError, arcsine_deg
from ..model.limits import MAX_ELEMENTS
from ..model.unusable import refuse_idle_fields, refuse_unsearchable_geometry
from .cases import Case
from .earth.refusals import refuse_impossible_regions
from .operating import lattice

_ROUNDING_DB = 1e-9
# Bounds that differ by more than this are on two sides of a transition, however wide the ripple band.
_STEP_DB = 6.0


def _refuse_scan_past_the_horizon(case: Case, whose: str) -> None:
    to_the_horizon = 1 - np.abs(case.coverage_edges).max()
    if to_the_horizon < case.conditions.scan - _ROUNDING_DB:
        raise InputError.of(
            "conditions.scan_deg",
            f"is {case.conditions.scan_deg:g}, which takes {whose} coverage past the horizon; "
            f"make it less than {np.floor(10 * arcsine_deg(to_the_horizon)) / 10:g}, or narrow the coverage.",
        )


def _refuse_closed_transition(case: Case, whose: str) -> None:
    """Each frequency has a level of its own, but no two can differ by more than the ripple band."""
    most_db = min(case.mask.least_gap_db(), _STEP_DB)
    for first, second in product(lattice(case.conditions, case.space, 2, 4), repeat=2):
        if first.ratio == second.ratio:
            continue
        uv = first.uv_of(case.coverage_edges)
        covered = case.seen(uv, *first)
        clashes = covered.lower_db - case.seen(uv, *second).upper_db > most_db
        if clashes.any():
            raise InputError.of(
                "conditions.band_percent",
                f"asks for a {case.conditions.band_percent:g} % band, which closes {whose} transition at "
                f"{covered.angle_deg[clashes][0]:.3g}°; narrow the band, or widen the transition.",
            )


def refuse_steered_regions(design: Design, field: str) -> None:
    """Raises InputError, which names the field that asks for a steering, if the design has regions."""
    if design.has_regions:
        complaint = "does not apply to regions, which stay put on the Earth"
        raise InputError.of(field, f"{complaint}; remove it, and give each coverage a beam of its own.")


def _most_elements(design: Design) -> int:
    """No more could fit: each takes up a disc as wide as the spacing."""
    return min(int((2 * design.outer_radius_wl / design.min_spacing_wl + 1) ** 2), MAX_ELEMENTS)


def refuse_contradictory_requirements(design: Design) -> None:
    """Raises InputError if no layout could meet the design, wherever it came from."""
    if design.conditions.scan_deg:
        refuse_steered_regions(design, "conditions.scan_deg")
    for index in range(len(design.beams)):
        case = Case.of(design, index)
        if case.footprint:
            refuse_impossible_regions(case.footprint, index, _most_elements(design))
        if not case.mask.is_present:
            continue
        gap_db = case.mask.least_gap_db()
        if gap_db < -_ROUNDING_DB:
            complaint = f"has notches that cut {-gap_db:.3g} dB into its lower bound; move them."
            raise InputError.of(f"beams[{index}]", complaint)
        whose = f"beam {index + 1}'s" if len(design.beams) > 1 else "the"
        if design.conditions.moves_pattern:
            _refuse_scan_past_the_horizon(case, whose)
            _refuse_closed_transition(case, whose)
        if design.spare_margin_db > gap_db / 2 + _ROUNDING_DB:
            raise InputError.of(
                "spare_margin_db",
                f"is {design.spare_margin_db:g}, but {whose} ripple band is only {gap_db:.3g} dB; "
                f"make it less than {gap_db / 2:.3g}, or widen the band.",
            )


def refuse_contradictions(design: Design) -> None:
    """Raises InputError if no search could honour the design."""
    refuse_idle_fields(design)
    refuse_contradictory_requirements(design)
    refuse_unsearchable_geometry(design)
