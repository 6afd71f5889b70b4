"""Requirements that contradict one another. Such a design still opens, but a search and a verdict refuse it."""

from itertools import permutations, product

import numpy as np

from ..model import Design, InputError, sine
from ..model.limits import MAX_ELEMENTS
from ..model.unusable import refuse_idle_fields, refuse_unsearchable_geometry
from .cases import Case
from .compiled import requirements_of
from .earth.refusals import refuse_impossible_regions, refuse_shared_service
from .hardware import hardware_of
from .operating import ratios

_ROUNDING_DB = 1e-9
# Bounds that differ by more than this are on two sides of a transition, however wide the ripple band.
_STEP_DB = 6.0


def _refuse_scan_past_the_horizon(case: Case, whose: str) -> None:
    outwards = np.exp(1j * np.angle(case.coverage_edges))
    scan_deg = case.conditions.scan_deg
    if case.keeps_coverage(sine(scan_deg) * outwards):
        return
    tried_deg = np.arange(0, scan_deg, 0.1)
    most_deg = max((each for each in tried_deg if case.keeps_coverage(sine(each) * outwards)), default=0)
    raise InputError.of(
        "conditions.scan_deg",
        f"is {scan_deg:g}, which takes {whose} coverage past the horizon; "
        f"make it less than {most_deg:g}, or narrow the coverage.",
    )


def _refuse_closed_transition(case: Case, whose: str) -> None:
    """Each frequency has a level of its own, but no two can differ by more than the ripple band."""
    most_db = min(case.mask.least_gap_db(), _STEP_DB)
    shifts = case.space.steerings(case.conditions.scan, 4)
    for shift, (first, second) in product(shifts, permutations(ratios(case.conditions, 2), 2)):
        uv = case.uv_of(case.coverage_edges, first, shift)
        covered = case.seen(uv, first, shift)
        clashes = covered.lower_db - case.seen(uv, second, shift).upper_db > most_db
        if clashes.any():
            raise InputError.of(
                "conditions.band_percent",
                f"asks for a {case.conditions.band_percent:g} % band, which closes {whose} transition at "
                f"{covered.angle_deg[clashes][0]:.3g}°; narrow the band, or widen the transition.",
            )


def _refuse_missing_polarisation(case: Case, beam: int) -> None:
    for ratio in case.beam.ratios:
        if ratio.is_of_polarisation and not all(each.polarisation_in_use for each in case.element.parts):
            complaint = "needs an element with a polarisation; load a pattern with both complex fields, or remove it."
            raise InputError.of(f"beams[{beam}].{ratio.field}", complaint)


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
    hardware_of(design).refuse_design(design)
    if design.conditions.scan_deg:
        refuse_steered_regions(design, "conditions.scan_deg")
    refuse_shared_service(design)
    for index, case in enumerate(requirements_of(design).cases):
        _refuse_missing_polarisation(case, index)
        refuse_impossible_regions(design, index, _most_elements(design))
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
