"""Runs cvxpy programs, and keeps a solver's failure apart from infeasibility."""

import warnings
from typing import TYPE_CHECKING

from ..model import SolverError

if TYPE_CHECKING:
    import cvxpy as cp


def solve_convex(problem: "cp.Problem") -> None:
    """Solve a program that is feasible by construction, so that anything but an optimum is a failure."""
    import cvxpy as cp  # slow to import, so only those who need it pay

    for options in {"solver": cp.CLARABEL, "max_threads": 1}, {"solver": cp.SCS, "eps": 1e-7, "max_iters": 20_000}:
        try:
            with warnings.catch_warnings():
                # An inexact optimum is acceptable: every result is checked afterwards.
                warnings.filterwarnings("ignore", "Solution may be inaccurate")
                problem.solve(**options)
        except cp.SolverError:
            continue
        if problem.status in (cp.OPTIMAL, cp.OPTIMAL_INACCURATE):
            return
    raise SolverError(
        "The solver gave up, which does not mean that the mask is out of reach; try a slightly different size or mask."
    )
