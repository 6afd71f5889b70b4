"""The best pencil beam of elements at fixed positions: a second-order cone program."""

from collections.abc import Callable

import numpy as np

from ..analysis.coupling import pair_kernel
from ..model.design import Design
from ..model.values import Array
from ..numerics.convex import solve_convex
from .bounds import FieldBounds
from .source import SAMPLING_PAD_DB

_REACH_REWARD = 300.0
# This share of the aperture power counts as radiated, which keeps superdirective excitations away.
_RIDGE = 1e-3
_MOST_PEAK = 1e3
_ALLOWANCE = 2e-4
_MAX_ROUNDS = 30


def steering(x_wl: Array, y_wl: Array, u: Array, v: Array) -> Array:
    """The matrix that takes excitations to the array factor."""
    return np.exp(2j * np.pi * (np.outer(u, x_wl) + np.outer(v, y_wl)))


def _spread(u: Array, v: Array, excess: Array, cell: float) -> Array:
    """The worst violation in each cell of a grid."""
    over = np.flatnonzero(excess > _ALLOWANCE)
    over = over[np.argsort(-excess[over], kind="stable")]
    return over[np.unique(np.rint(u[over] / cell) + 1j * np.rint(v[over] / cell), return_index=True)[1]]


def array_pencil(
    design: Design, x_wl: Array, y_wl: Array, bounds: FieldBounds, v: Array, factor: Callable[[Array], Array]
) -> Array:
    """The excitations of most directivity under the upper bound, or of most peak field, as the design asks.

    `factor` gives the array factor at all the samples (bounds.u, v). Only those that it shows to
    matter go to the solver.
    """
    import cvxpy as cp  # slow to import, so only pencil beams pay

    count, distance_wl = len(x_wl), np.hypot(x_wl - x_wl[:, None], y_wl - y_wl[:, None])
    kernel = pair_kernel(design.element, int(distance_wl.max()) + 1)(distance_wl)
    levels, modes = np.linalg.eigh(kernel / (kernel[0, 0] * count))
    whitening = modes / np.sqrt(np.maximum(levels, 0) + _RIDGE / count) / count
    # In these variables the radiated power is a plain sum of squares, of order one.
    y, reach = cp.Variable(count, complex=True), cp.Variable()
    peak = [int(bounds.lower.argmax())]
    aim = cp.real(steering(x_wl, y_wl, bounds.u[peak], v[peak]) @ whitening @ y) == reach
    if design.objective == "peak":
        cost, limit = 1e-6 * cp.sum_squares(y) - reach, _MOST_PEAK
    else:
        cost, limit = cp.sum_squares(y) - _REACH_REWARD * reach, 10 ** ((design.spare_margin_db + SAMPLING_PAD_DB) / 10)
    cell = 1 / (1.5 * max(distance_wl.max(), 1))
    capped = np.array([bounds.upper.argmin()])
    for _ in range(_MAX_ROUNDS):
        share = steering(x_wl, y_wl, bounds.u[capped], v[capped]) @ whitening / bounds.upper[capped, None]
        solve_convex(cp.Problem(cp.Minimize(cost), [aim, reach <= limit, cp.abs(share @ y) <= 1]))
        weights = whitening @ y.value
        excess = np.abs(factor(weights)) / bounds.upper - 1
        added = np.setdiff1d(_spread(bounds.u, v, excess, cell), capped)
        # On a plane thousands of samples come and go, so there a tenth of the pad is close enough.
        if not len(added) or (v.any() and excess.max() < 5 * _ALLOWANCE):
            break
        capped = np.union1d(capped[excess[capped] > -0.1], added)
    return weights
