"""The descent, against closed forms and a dual problem."""

import numpy as np
import pytest
from scipy.optimize import nnls

from crisa_core.numerics.hinge import minimise


def descend(rows_at, start, cost, **options):
    settings = {"evaluations": 200, "tolerance": 1e-16, "damping": 1.0} | options
    return minimise(rows_at, np.array(start, float), np.array(cost), np.ones(len(start)), **settings)


def on_the_disc(x):
    return np.array([x @ x - 1]), lambda: 2 * x[None]


def test_a_small_cost_ends_on_the_edge_of_the_disc():
    assert descend(on_the_disc, [0.1, -0.2], [-3e-3, -4e-3], damping=1e-2).x == pytest.approx([0.6, 0.8], abs=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_linear_rows_reach_the_optimum_of_the_dual_problem(seed):
    rng = np.random.default_rng(seed)
    matrix, limit = rng.normal(size=(30, 4)), rng.normal(0.5, 1, 30)
    cost = -rng.random(30) @ matrix
    # The dual: the least ½|y + limit|² over y >= 0 with matrixᵀ y = -cost.
    forces = nnls(np.vstack([np.eye(30), 1e5 * matrix.T]), np.append(-limit, -1e5 * cost))[0]
    found = descend(lambda x: (matrix @ x - limit, lambda: matrix), np.zeros(4), cost)
    assert np.maximum(matrix @ found.x - limit, 0) == pytest.approx(forces, abs=1e-5)


def test_it_keeps_to_its_budget_and_gives_up_on_a_goal_out_of_reach():
    problem = on_the_disc, [0.1, -0.2], [-3e-3, -4e-3]
    assert descend(*problem, evaluations=3).evaluations == 3
    assert descend(*problem, give_up_above=-10).evaluations == 5 < descend(*problem).evaluations
