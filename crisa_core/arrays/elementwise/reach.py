"""How far out in the array factor a mix of feeds can come near its mask. Large horns are blind to most of the sky."""

import numpy as np

from ...analysis.field import direct_factor
from ...model import NEPERS_PER_DB, Design, Layout
from ...model.polarisation import array_size
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.operating import OperatingPoint
from .constraints import MaskConstraint

_RADII = 400
# As it is refined, the beam may sink by this much against the sum of its elements' fields.
_SINKING_DB = 1.5
# The reach is rounded up to a multiple of this, so that samplings are reused.
_STEP = 0.02
_VIEWS_PER_LOBE = 3


def _level(case: Case, layout: Layout, beam: int) -> float:
    """Of the beam against its mask, in nepers."""
    edges = case.coverage_edges
    members = case.element.members(layout)
    weights = layout.weights(beam)
    factors = [
        direct_factor(layout.x_wl[own], layout.y_wl[own], weights[own], edges.real, edges.imag) for own in members
    ]
    field = array_size("co", case.element.vectors_uv(edges.real, edges.imag), np.stack(factors, axis=-1))
    lower_db = case.mask.at(edges).lower_db - case.beam.top_db()
    return float(np.median(np.log(field + 1e-9) - lower_db * NEPERS_PER_DB))


def _beam_reach(case: Case, layout: Layout, beam: int) -> float:
    assert case.mix is not None
    constraint = MaskConstraint(beam, case, OperatingPoint())
    radii = np.linspace(0, case.conditions.reach, _RADII)
    counts = np.bincount(case.mix.group_of(layout.feeds))
    all_in_phase = (counts @ np.abs(constraint.views(radii + 0j, _VIEWS_PER_LOBE)).sum(axis=1)).max(axis=0)
    upper = constraint.limits_at(radii + 0j, layout.radius_wl).upper + _level(case, layout, beam)
    may_bind = np.log(all_in_phase + 1e-9) > upper - _SINKING_DB * NEPERS_PER_DB
    covered = np.abs(case.coverage_edges).max() * case.conditions.reach + case.conditions.scan
    return float(radii[may_bind].max(initial=covered) + radii[1])


def reach_of(design: Design, layout: Layout) -> float:
    """Beyond this, not even all its elements in phase would break a bound. It is inf where that is not worked out."""
    cases = requirements_of(design).cases
    if design.embedded:
        return 1 + design.conditions.half_band  # its points are directions, whatever the steering
    if not design.mix or design.has_regions or design.mix.polarisation_in_use:
        return np.inf
    if not all(case.mask.radial and case.level.is_free for case in cases):
        return np.inf
    farthest = max(_beam_reach(case, layout, beam) for beam, case in enumerate(cases))
    return float(_STEP * np.ceil(farthest / _STEP))
