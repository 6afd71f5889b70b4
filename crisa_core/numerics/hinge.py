"""Minimises cost · x + ½ Σ max(0, c_i(x))², by Levenberg-Marquardt.

With a small cost this is a penalty method for "the least cost such that every c_i <= 0". Each step
also sees the rows that are close to violation, so it rarely runs into one. On arrays this small the
call is the cost, and `dot` and `compress` are called faster than `@` and a mask.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from ..model import RealArray

# At a point: the residuals c that are violated or nearly so, and a function that gives their Jacobian.
Rows = tuple[RealArray, Callable[[], RealArray]]

_MAX_NEWTON_STEPS = 12
# A Newton step that adds less than this share to the gain is the last.
_SETTLED = 0.01
# The pace of a descent is its gain over so many evaluations, and it may yet gain this multiple of that.
_PACE_EVALUATIONS = 4
_HOPE = 2.0
# By the share of its promised gain that a step has exceeded.
_DAMPING_FACTORS = {0.6: 0.4, 0.25: 1.0, 0.0: 2.0}
_DAMPING_AFTER_A_LOSS = 4.0


@dataclass(frozen=True, eq=False)
class Minimum:
    x: RealArray
    value: float
    evaluations: int
    damping: float


def _penalty(residual: RealArray) -> float:
    excess = np.maximum(residual, 0.0)
    return 0.5 * float(excess.dot(excess))


def _best_step(
    cost: RealArray, residual: RealArray, penalty: float, jacobian: RealArray, damping: float
) -> tuple[RealArray, float]:
    """Newton's method on the linearised problem, which is piecewise quadratic. Gives (step, the penalty after)."""
    step = np.zeros(len(cost))
    after = residual
    value = penalty
    active = residual > 0
    downhill = -cost
    penalty_after = penalty
    for _ in range(_MAX_NEWTON_STEPS):
        rows = jacobian.compress(active, axis=0)
        normal = rows.T.dot(rows)
        normal.ravel()[:: len(cost) + 1] += damping
        target = dposv(normal.T, downhill - residual[active].dot(rows), overwrite_a=True, overwrite_b=True)[1]
        reached = residual + jacobian.dot(target)
        if not np.count_nonzero((reached > 0) != active):
            return target, _penalty(reached)
        before = value
        for _ in range(8):
            trial = float(target.dot(cost + 0.5 * damping * target)) + (trial_penalty := _penalty(reached))
            if trial < value:
                step = target
                after = reached
                value = trial
                penalty_after = trial_penalty
                break
            target = step + 0.35 * (target - step)
            reached = after + 0.35 * (reached - after)
        if 0 < before - value < _SETTLED * (penalty - value):
            break
        active = reached > 0
    return step, penalty_after


def minimise(
    rows_at: Callable[[RealArray], Rows],
    start: RealArray,
    cost: RealArray,
    scale: RealArray,
    *,
    evaluations: int,
    tolerance: float,
    damping: float,
    give_up_above: float = np.inf,
) -> Minimum:
    """Descend from `start`. `scale` is the size of a unit step in each variable.

    It stops when steps gain less than `tolerance`, or when at its present pace it cannot get below
    `give_up_above`.
    """
    x = start
    (residual, jacobian_at) = rows_at(start)
    value = float(cost @ x) + (penalty := _penalty(residual))
    jacobian = None
    scaled_cost = cost * scale
    history = [value]
    used = 1
    while used < evaluations:
        jacobian = jacobian_at() * scale if jacobian is None else jacobian
        step, penalty_after = _best_step(scaled_cost, residual, penalty, jacobian, damping)
        if not np.isfinite(step).all():
            break
        promised = penalty - penalty_after - float(scaled_cost.dot(step))
        trial = x + step * scale
        trial_residual, trial_jacobian_at = rows_at(trial)
        gained = value - float(cost.dot(trial)) - (trial_penalty := _penalty(trial_residual))
        used += 1
        quality = gained / max(promised, 1e-300)
        damping *= next(
            (factor for least, factor in _DAMPING_FACTORS.items() if quality > least), _DAMPING_AFTER_A_LOSS
        )
        if gained > 0:
            x = trial
            residual = trial_residual
            penalty = trial_penalty
            value = value - gained
            jacobian_at = trial_jacobian_at
            jacobian = None
        history.append(value)
        if len(history) > _PACE_EVALUATIONS:
            pace = history[-1 - _PACE_EVALUATIONS] - value
            if pace < tolerance or value - _HOPE * pace > give_up_above:
                break
    return Minimum(x, value, used, damping)
