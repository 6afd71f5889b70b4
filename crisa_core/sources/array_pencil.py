"""The best pencil beam of elements at fixed positions: a second-order cone program.

    minimise wᴴ K w    subject to    AF(beam) = reach,    |AF(u_i)| ≤ upper_i

over the complex excitations w, (N,). K is the matrix of radiated power, and the bounds are fields, with the lower one
at 1. `reach` is a variable with a large reward, so there is always a solution, and its size gives the margin.
"""

from collections.abc import Callable

import numpy as np

from ..analysis.pair_power import pair_kernel
from ..model import ComplexArray, Design, IntArray, RealArray, power_db
from ..numerics.convex import solve_convex
from ..requirements.bounds import MOST_POWER_RATIO, FieldBounds
from .source import SAMPLING_PAD_DB

_REACH_REWARD = 300.0
# Close elements can gain directivity without end, at a ruinous cost in aperture power. That power is held
# to the first of these multiples of a uniform array's (at equal peak field) which lets the mask be met.
_POWER_LIMITS = 10.0, 100.0, MOST_POWER_RATIO
# At its limit, the aperture power adds this share to the cost. It settles ties, and costs under 0.005 dB.
_TIE_BREAK = 1e-3
_MOST_PEAK = 1e3
_ALLOWANCE = 2e-4
_MAX_ROUNDS = 30


def steering(x_wl: RealArray, y_wl: RealArray, u: RealArray, v: RealArray) -> ComplexArray:
    """The matrix that takes excitations to the array factor."""
    return np.exp(2j * np.pi * (np.outer(u, x_wl) + np.outer(v, y_wl)))


def _spread(u: RealArray, v: RealArray, excess: RealArray, cell: float) -> IntArray:
    """The worst violation in each cell of a grid."""
    over = np.flatnonzero(excess > _ALLOWANCE)
    over = over[np.argsort(-excess[over], kind="stable")]
    return over[np.unique(np.rint(u[over] / cell) + 1j * np.rint(v[over] / cell), return_index=True)[1]]


def array_pencil(
    design: Design,
    x_wl: RealArray,
    y_wl: RealArray,
    bounds: FieldBounds,
    factor: Callable[[ComplexArray], ComplexArray],
) -> tuple[ComplexArray, float]:
    """(the excitations of most directivity under the upper bound, or of most peak field; the margin in dB).

    A margin under zero is the most that any excitations have. `factor` gives the array factor at all the
    samples. Only those that it shows to matter go to the solver.
    """
    import cvxpy as cp  # slow to import, so only pencil beams pay

    count = len(x_wl)
    distance_wl = np.hypot(x_wl - x_wl[:, None], y_wl - y_wl[:, None])
    kernel = pair_kernel(design.element, int(distance_wl.max()) + 1)(distance_wl)
    levels, modes = np.linalg.eigh(kernel / kernel[0, 0])
    # An array that is its own mirror image has a best field that is real, which halves the unknowns.
    is_real = np.allclose([x_wl, y_wl], [-x_wl[::-1], -y_wl[::-1]], rtol=0, atol=1e-9)
    modes = ((1 - 1j) * modes + (1 + 1j) * modes[::-1]) / 2 if is_real else modes
    # In these variables the aperture power is a sum of squares, which is 1 for a uniform array with a peak of 1.
    to_weights = modes / np.sqrt(count)
    y = cp.Variable(count, complex=not is_real)
    reach = cp.Variable()

    def field(index: IntArray, unit: RealArray | float = 1.0) -> cp.Expression:
        rows = steering(x_wl, y_wl, bounds.u[index], bounds.v[index]) @ to_weights / unit
        return (rows.real if is_real else rows) @ y

    peak = field(np.array([bounds.lower.argmax()]))
    aim = (peak if is_real else cp.real(peak)) == reach
    cell = 1 / (1.5 * max(distance_wl.max(), 1))
    enough = 10 ** (design.spare_margin_db / 10)
    capped = np.array([bounds.upper.argmin()])
    for power_limit in _POWER_LIMITS:
        if design.objective == "peak":
            cost = 1e-6 * cp.sum_squares(y) - reach
            most_reach = _MOST_PEAK
        else:
            radiated = cp.sum_squares(cp.multiply(np.sqrt(np.maximum(levels, 0) + _TIE_BREAK / power_limit), y))
            cost = radiated - _REACH_REWARD * reach
            most_reach = enough * 10 ** (SAMPLING_PAD_DB / 10)
        limits = [aim, reach <= most_reach, cp.norm(y) <= np.sqrt(power_limit) * reach]
        for _ in range(_MAX_ROUNDS):
            under_bound = cp.abs(field(capped, bounds.upper[capped, None])) <= 1
            solve_convex(cp.Problem(cp.Minimize(cost), [*limits, under_bound]))
            weights = to_weights @ y.value
            excess = np.abs(factor(weights)) / bounds.upper - 1
            added = np.setdiff1d(_spread(bounds.u, bounds.v, excess, cell), capped)
            # On a plane thousands of samples come and go, so there a tenth of the pad is close enough.
            if not len(added) or (bounds.v.any() and excess.max() < 5 * _ALLOWANCE):
                break
            capped = np.union1d(capped[excess[capped] > -0.1], added)
        reached = float(np.asarray(reach.value))
        is_held_back = np.linalg.norm(np.asarray(y.value)) > 0.99 * np.sqrt(power_limit) * reached
        if reached >= enough * (1 + 5 * _ALLOWANCE) or not is_held_back:
            break
    return weights, float(power_db(reached))
