"""Linear programs with thousands of dense rows and a few hundred free variables.

Sparse solvers are a poor fit: they take ten to a hundred times longer, and on deep sidelobes their
vertex solutions wander. So this is Mehrotra's interior-point method on dense matrices, with cvxpy
as the fallback.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, qr, solve_triangular

from ..model import RealArray
from .convex import solve_convex

_MAX_STEPS = 120
_GAP = 1e-4
_START = 1e4


def _longest_step(values: RealArray, change: RealArray) -> float:
    return 1 / max(1.0, float((-change / values).max()) / 0.995)


def _interior_point(cost: RealArray, rows: RealArray, least: RealArray) -> RealArray | None:
    # Starting far outside costs a few steps; starting too near the boundary can cost hundreds.
    point = np.zeros(len(cost))
    slack = np.full(len(least), _START)
    dual = np.full(len(least), _START * (1 + float(np.linalg.norm(cost))))
    value = np.inf
    for _ in range(_MAX_STEPS):
        primal_error = rows @ point - slack - least
        dual_error = dual @ rows - cost
        gap = slack @ dual
        value, before = float(cost @ point), value
        if gap < _GAP and np.abs(primal_error).max() < 1e-9 and abs(value - before) < _GAP / 10:
            return point
        weighted = rows * np.sqrt(dual / slack)[:, None]
        normal = weighted.T @ weighted
        try:
            factor = cho_factor(normal + 1e-14 * np.diag(normal.diagonal()), check_finite=False)
        except LinAlgError:
            return None
        centring = np.zeros(len(least))
        for _corrected in False, True:
            pull = (centring - dual * (slack + primal_error)) / slack
            move = cho_solve(factor, dual_error + pull @ rows, check_finite=False)
            slack_move = rows @ move + primal_error
            dual_move = (centring - dual * (slack + slack_move)) / slack
            primal_step = _longest_step(slack, slack_move)
            dual_step = _longest_step(dual, dual_move)
            gap_after = (slack + primal_step * slack_move) @ (dual + dual_step * dual_move)
            target = max((gap_after / gap) ** 3 * gap, _GAP / 4) / len(least)
            centring = target - primal_step * dual_step * slack_move * dual_move
        point = point + primal_step * move
        slack = slack + primal_step * slack_move
        dual = dual + dual_step * dual_move
    return None


def _with_cvxpy(cost: RealArray, rows: RealArray, least: RealArray) -> RealArray:
    import cvxpy as cp  # slow to import, and rarely needed here

    point = cp.Variable(len(cost))
    solve_convex(cp.Problem(cp.Minimize(cost @ point), [rows @ point >= least]))
    return np.asarray(point.value)


def solve_lp(cost: RealArray, rows: RealArray, least: RealArray) -> RealArray:
    """The y of least cost · y with rows @ y >= least, to within 1e-4 in cost. Raises SolverError.

    The program must be feasible and bounded.
    """
    # In variables that make the columns orthonormal, 60 dB between rows costs no accuracy.
    size = np.sqrt(np.maximum(np.abs(rows).max(axis=1), 1))
    orthonormal, triangle = qr(rows / size[:, None], mode="economic", check_finite=False)
    program = solve_triangular(triangle, cost, trans="T"), orthonormal, least / size
    point = _interior_point(*program)
    return solve_triangular(triangle, _with_cvxpy(*program) if point is None else point)
