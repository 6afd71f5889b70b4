"""The descents of rings with whole counts: a rough one, and finer ones for a candidate that shows promise."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Design, Rings
from ...refine.model import Stage
from ..protocol import Aim, Candidate
from .exact import ExactModel

_ROUGH = Stage(reward=0.1, evaluations=60, tolerance=1.5e-3, damping=1.0)
_ROUGH_FOR_MARGIN = _ROUGH._replace(tolerance=2e-4)
_FINE = Stage(reward=0.008, evaluations=25, tolerance=2e-4, damping=None)
_FIXING = Stage(reward=0.015, evaluations=10, tolerance=3e-4, damping=0.1)
_STIFF = Stage(reward=0.001, evaluations=25, tolerance=1e-4, damping=0.03)
# With this much slack before its phases are fixed, a layout is worth rounding with each of these offsets, in steps.
_WORTH_OFFSETS = 0.003
_OFFSETS = 0.0, 0.5, 0.25, 0.75
# A finer descent seldom finds more than this beyond the strict slack of a rough one.
_STRICT_DOUBT = 0.004


class _Finish(NamedTuple):
    slack: float
    passes: bool


def _stiffened(model: ExactModel, slack: float) -> float:
    """A fine descent leaves a slight violation, which a candidate with slack to spare can trade away."""
    if slack > 0 and not model.passes():
        return model.descend(_STIFF)
    return slack


def _on_the_grid(model: ExactModel, bits: int, aim: Aim) -> _Finish:
    """A rough descent trades ripple for slack, which fixed phases cannot trade back, so these are fine ones."""
    free_slack = model.descend(_FINE)
    if free_slack < 0 and not aim.for_margin and aim.may_give_up:
        return _Finish(free_slack, False)
    free_x = model.x
    free_scale = model.scale
    best_slack = -np.inf
    best_x = free_x
    for offset in _OFFSETS if free_slack > _WORTH_OFFSETS else _OFFSETS[:1]:
        model.x = free_x
        model.scale = free_scale.copy()
        slack = _stiffened(model, model.fix_phases(bits, len(model.cases), _FIXING, turn=offset))
        if model.passes() and not aim.for_margin:
            return _Finish(slack, True)
        if slack > best_slack:
            best_slack = slack
            best_x = model.x
    model.x = best_x
    return _Finish(best_slack, model.passes())


def _with_phase_bits(model: ExactModel, bits: int, aim: Aim) -> _Finish:
    slack = model.descend(_ROUGH_FOR_MARGIN if aim.for_margin else _ROUGH, aim.least_slack)
    is_promising = slack > aim.least_slack and (slack > 0 or aim.for_margin)
    if is_promising or not aim.may_give_up:
        return _on_the_grid(model, bits, aim)
    return _Finish(slack, False)


def _for_margin(model: ExactModel, aim: Aim) -> _Finish:
    slack = model.descend(_ROUGH_FOR_MARGIN, aim.least_slack)
    if slack <= aim.least_slack:
        return _Finish(slack, False)
    model.descend(_FINE)
    return _Finish(slack, model.passes())


def _to_pass(model: ExactModel, aim: Aim) -> _Finish:
    slack = model.descend(_ROUGH, aim.least_slack)
    strict_slack = model.strict(slack)
    if slack > max(aim.least_slack, 0):
        if model.passes():
            return _Finish(slack, True)
        if strict_slack > -_STRICT_DOUBT:
            _stiffened(model, model.descend(_FINE))
            if model.passes():
                return _Finish(slack, True)
    # A shape that can never hold the ripple would otherwise seem to be always just short of passing.
    return _Finish(strict_slack, False)


def polish(design: Design, rings: Rings, aim: Aim) -> Candidate[Rings]:
    """The radii, rotations and phases of most slack, with the counts of `rings` as they are."""
    model = ExactModel(design, rings, aim)
    if bits := design.conditions.phase_bits:
        finish = _with_phase_bits(model, bits, aim)
    elif aim.for_margin:
        finish = _for_margin(model, aim)
    else:
        finish = _to_pass(model, aim)
    radius_wl, rotation, phase = model.unpack(model.x)
    rings = replace(rings, radius_wl=radius_wl, rotation_deg=np.degrees(rotation), phase_deg=np.degrees(phase))
    return Candidate(rings.sorted(), finish.slack, finish.passes, model.work)
