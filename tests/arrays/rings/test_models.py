"""The ring models' tables, and the exact model against the verdict."""

import numpy as np
import pytest
from scipy.special import jv

from crisa_core import check
from crisa_core.arrays.protocol import Aim
from crisa_core.arrays.rings.polish import polish
from crisa_core.arrays.rings.tables import BESSEL_STEP, bessel_table
from crisa_core.model.layout import Rings
from tests.designs import design

RINGS = Rings.of(
    np.array([0, 0.6, 1.3, 2.1, 3.0]),
    np.array([1, 6, 12, 12, 17]),
    np.array([0.0, 10, 40, 100, 170]),
    np.arange(5.0) * 7,
)


def test_the_bessel_table_equals_scipy():
    table = bessel_table(20)
    order, column = np.random.default_rng(0).integers(table.shape, size=(500, 2)).T
    np.testing.assert_allclose(table[order, column], jv(order, column * BESSEL_STEP), atol=2e-5)


def test_the_exact_model_sees_the_margin_that_the_verdict_sees():
    wanted = design(element={"kind": "cosine", "exponent": 1})
    polished = polish(wanted, RINGS, Aim(48, for_margin=True))
    margin_db = check(wanted, polished.shape.layout()).margin_db
    assert margin_db > check(wanted, RINGS.layout()).margin_db + 0.5
    assert polished.slack * 8.686 == pytest.approx(margin_db, abs=0.05)
