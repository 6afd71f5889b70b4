"""How far out in the array factor a mix of feeds can come near its mask. Large horns are blind to most of the sky."""

import numpy as np

from ...analysis.field import direct_factor
from ...model import NEPERS_PER_DB, Design, Layout, groups_of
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
    field = np.zeros(len(edges), complex)
    for own, members, scale in groups_of(case.element, layout):
        weights = scale * layout.weights(beam)[members]
        factor = direct_factor(layout.x_wl[members], layout.y_wl[members], weights, edges.real, edges.imag)
        field += factor * own.field_uv(edges.real, edges.imag)
    lower_db = case.mask.at(edges).lower_db - case.beam.top_db()
    return float(np.median(np.log(np.abs(field) + 1e-9) - lower_db * NEPERS_PER_DB))


def _beam_reach(case: Case, layout: Layout, beam: int) -> float:
    assert case.mix is not None
    constraint = MaskConstraint(beam, case, OperatingPoint())
    radii = np.linspace(0, case.conditions.reach, _RADII)
    counts = np.bincount(case.mix.group_of(layout.feeds))
    all_in_phase = (counts @ np.abs(constraint.feed_fields(case.mix, radii + 0j, _VIEWS_PER_LOBE))).max(axis=0)
    upper = constraint.limits_at(radii + 0j, layout.radius_wl).upper + _level(case, layout, beam)
    may_bind = np.log(all_in_phase + 1e-9) > upper - _SINKING_DB * NEPERS_PER_DB
    covered = np.abs(case.coverage_edges).max() * case.conditions.reach + case.conditions.scan
    return float(radii[may_bind].max(initial=covered) + radii[1])


def reach_of(design: Design, layout: Layout) -> float:
    """Beyond this, not even all its elements in phase would break a bound. It is inf where that is not worked out."""
    cases = requirements_of(design).cases
    if design.has_regions or not all(case.mask.radial and case.level.is_free for case in cases):
        return np.inf
    farthest = max(_beam_reach(case, layout, beam) for beam, case in enumerate(cases))
    return float(_STEP * np.ceil(farthest / _STEP))
