"""Every model's derivatives against finite differences."""

import numpy as np
import pytest

from crisa_core.analysis.pair_power import power_matrix
from crisa_core.arrays.line.refine import LineModel
from crisa_core.arrays.protocol import Aim
from crisa_core.arrays.rings.exact import ExactModel
from crisa_core.arrays.rings.fractional import FractionalModel
from crisa_core.model.templates import flat_top, pencil, two_sided
from crisa_core.refine import penalty
from crisa_core.refine.model import Model, Stage
from crisa_core.refine.variables import Variables
from crisa_core.requirements.compiled import requirements_of
from crisa_core.requirements.folding import bounds_everywhere
from crisa_core.sources.array_pencil import steering
from crisa_core.sources.fit import FitModel, Target
from tests.arrays.rings.test_models import RINGS
from tests.designs import FLAT_TOP, IN_DBI, PENCIL, design, layout_of

FLOORED, COSINE = FLAT_TOP | {"min_directivity_dbi": 14}, {"kind": "cosine", "exponent": 1}
SCANNED = {"band_percent": 6, "scan_deg": 15, "errors": {"phase_deg": 5, "position_wl": 0.01}}
# So large that they would swamp the field in the beam.
SWAMPED = {"errors": {"phase_deg": 30, "amplitude_db": 3}}
RNG = np.random.default_rng(0)


def line_model():
    beams = [
        two_sided(flat_top(12, 1, 25, -15)).model_dump() | {"min_directivity_dbi": 12},
        two_sided(pencil()).model_dump(),
    ]
    wanted = design(*beams, element=COSINE, geometry={"kind": "sparse-linear"}, conditions=SCANNED)
    x_wl = np.array([-3.6, -2.1, -1.7, -0.6, 0.1, 0.9, 1.8, 3.0])
    return LineModel(wanted, layout_of(x_wl, 0 * x_wl, np.exp(1j * RNG.normal(0, 0.5, (2, 8)))), Aim(8))


def fit_model():
    x_wl, y_wl = RNG.uniform(-1, 1, (2, 7))
    sampled = [bounds_everywhere(case, 1.5, 2) for case in requirements_of(design(FLAT_TOP, PENCIL)).cases]
    targets = [Target(steering(x_wl, y_wl, each.u, each.v), each) for each in sampled]
    start = RNG.uniform(0.3, 0.6, (2, 7)) * np.exp(1j * RNG.normal(0, 0.4, (2, 7)))
    return FitModel(targets, start, np.arange(7) < 4, np.ones(7), -1.0)


def fit_model_in_dbi():
    x_wl, y_wl = RNG.uniform(-1, 1, (2, 7))
    (case,) = requirements_of(design(IN_DBI, conditions={"scan_deg": 10})).cases
    bounds = bounds_everywhere(case, 1.5, 1)
    matrices = [power_matrix(case.element, x_wl + 1j * y_wl, point.shift) for point in case.power_points]
    start = RNG.uniform(0.3, 0.6, (1, 7)) * np.exp(1j * RNG.normal(0, 0.4, (1, 7)))
    target = Target(steering(x_wl, y_wl, bounds.u, bounds.v), bounds, case, matrices)
    return FitModel([target], start, np.ones(7, bool), np.ones(7), -1.0)


# The ring models interpolate tables and pick lobes, so their derivatives are only nearly those of their values.
@pytest.mark.parametrize(
    ("make", "within"),
    [
        (lambda: ExactModel(design(FLOORED, element=COSINE), RINGS, Aim(48)), 0.03),
        (lambda: ExactModel(design(FLOORED, element=COSINE, conditions=SCANNED), RINGS, Aim(48)), 0.03),
        (lambda: FractionalModel(design(FLOORED, element=COSINE, conditions=SCANNED), RINGS, 1.0, Aim(60)), 0.03),
        (lambda: FractionalModel(design(FLOORED, element=COSINE), RINGS, 1.0, Aim(60)), 0.03),
        (lambda: FractionalModel(design(FLOORED, conditions=SWAMPED), RINGS, 1.0, Aim(60, back_off=20)), 0.03),
        (line_model, 0.01),
        (fit_model, 0.002),
        (lambda: ExactModel(design(IN_DBI, element=COSINE, conditions=SCANNED), RINGS, Aim(48)), 0.03),
        (lambda: FractionalModel(design(IN_DBI, element=COSINE), RINGS, 1.0, Aim(60)), 0.03),
        (fit_model_in_dbi, 0.002),
    ],
    ids=[
        "exact rings",
        "exact, scanned",
        "fractional, scanned",
        "fractional rings",
        "fractional, swamped",
        "line",
        "fit",
        "exact, in dBi",
        "fractional, in dBi",
        "fit, in dBi",
    ],
)
def test_the_gradient_of_the_penalty_equals_finite_differences(make, within, monkeypatch):
    monkeypatch.setattr(penalty, "PLACEMENT_STIFFNESS", 1.0)
    model = make()
    x, moving = model.x + 0.037 * model.scale, np.flatnonzero(model.scale)

    def value(at):
        return 0.5 * (np.maximum(model.penalty(at).rows()[0], 0) ** 2).sum()

    residual, jacobian = model.penalty(x).rows()
    gradient = np.maximum(residual, 0) @ jacobian()
    differences = [(value(x + step) - value(x - step)) / 4e-4 for step in 2e-4 * np.eye(len(x))[moving]]
    np.testing.assert_allclose(gradient[moving], differences, atol=within * np.abs(gradient).max())


def test_variables_are_packed_by_name():
    variables = Variables(radius=2, phase=4, slack=1)
    assert variables.pack(phase=[[1, 2], [3, 4]], slack=9).tolist() == [0, 0, 1, 2, 3, 4, 9]
    assert variables.columns("phase").tolist() == [2, 3, 4, 5]


def test_the_strict_gain_of_a_soft_descent_is_the_minimax():
    class Bounded(Model):
        """The slack may pass neither 0.3 + a nor 0.1 - a, so it is at most 0.2."""

        def add_rows(self, penalty):
            for limit, sign in (0.3, 1.0), (0.1, -1.0):
                penalty.add_terms(np.array([penalty.slack - limit - sign * penalty.x[0]]), (0, -sign), (2, 1.0))

    model = Bounded(1, for_margin=False, back_off=0, a=1)
    model.x, model.scale = np.zeros(3), np.ones(3)
    gain = model.descend(Stage(0.1, 200, 1e-12, 1.0))
    assert (gain, model.strict(gain)) == pytest.approx((0.225, 0.2), abs=1e-5)
