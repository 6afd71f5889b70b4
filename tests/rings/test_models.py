"""The optimiser's two models, against finite differences and the verdict."""

import numpy as np
import pytest
from scipy.special import jv

from crisa_core import check
from crisa_core.model.layout import Rings
from crisa_core.rings import exact, model, relaxed, tables
from crisa_core.rings.model import Aim
from tests.designs import FLAT_TOP, design

DESIGN = design(FLAT_TOP | {"min_directivity_dbi": 14}, element={"kind": "cosine", "exponent": 1})
RINGS = Rings.of(
    np.array([0, 0.6, 1.3, 2.1, 3.0]),
    np.array([1, 6, 12, 12, 17]),
    np.array([0.0, 10, 40, 100, 170]),
    np.arange(5.0) * 7,
)


def test_the_bessel_table_equals_scipy():
    table = tables.bessel_table(20)
    order, column = np.random.default_rng(0).integers(table.shape, size=(500, 2)).T
    np.testing.assert_allclose(table[order, column], jv(order, column * tables.BESSEL_STEP), atol=2e-5)


@pytest.mark.parametrize("kind", ["exact", "relaxed"])
def test_the_gradient_of_the_penalty_equals_finite_differences(kind, monkeypatch):
    monkeypatch.setattr(model, "_PLACEMENT_STIFFNESS", 1.0)
    tested = (
        exact._ExactModel(DESIGN, RINGS, False)
        if kind == "exact"
        else relaxed._RelaxedModel(DESIGN, RINGS, 1.0, Aim(60))
    )
    x = tested.first_guess()
    x[1:5] += 0.013
    x[6:10] += 0.3

    def penalty(at):
        return 0.5 * (np.maximum(tested.rows(at)[0], 0) ** 2).sum()

    residual, jacobian = tested.rows(x)
    gradient = np.maximum(residual, 0) @ jacobian()
    moving = np.flatnonzero(tested.scale(np.ones(5)))
    differences = [(penalty(x + step) - penalty(x - step)) / 4e-4 for step in 2e-4 * np.eye(len(x))[moving]]
    np.testing.assert_allclose(gradient[moving], differences, atol=0.03 * np.abs(gradient).max())


def test_the_exact_model_sees_the_margin_that_the_verdict_sees():
    wanted = design(element={"kind": "cosine", "exponent": 1})
    polished = exact.polish(wanted, RINGS, Aim(48, for_margin=True))
    margin_db = check(wanted, polished.rings.layout()).margin_db
    assert margin_db > check(wanted, RINGS.layout()).margin_db + 0.5
    assert polished.slack * 8.686 == pytest.approx(margin_db, abs=0.05)
