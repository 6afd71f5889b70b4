"""Holds the optimiser's gradient to differences of its penalty."""

import numpy as np

from crisa_core.arrays.elementwise.model import ElementModel
from crisa_core.arrays.protocol import Aim


def assert_gradient(design, parametrisation, step=0.01, tolerance=0.01):
    """Along a random step in each kind of variable, with so much slack demanded that many rows bind."""
    model = ElementModel(design, parametrisation, Aim(len(parametrisation.start)), 3)
    rng = np.random.default_rng(0)
    x = model.x + model.variables.pack(slack=0.15) + 0.3 * model.scale * rng.normal(size=len(model.x))
    gradient = model.value_and_gradient(x)[1]
    # A random step may lie almost across the gradient, so the error is held against the change of a typical one.
    typical_change = step * np.linalg.norm(gradient * model.scale)
    assert typical_change > 0
    for name in "x", "y", "phase", "amplitude", "level", "slack":
        own = model.variables.pack(**{name: (step * model.scale * rng.normal(size=len(x)))[model.variables[name]]})
        (after, at_the_end), (before, at_the_start) = (model.value_and_gradient(x + sign * own) for sign in (1, -1))
        # Tables are straight between their entries, so the slope may step on the way. The trapezoid rule follows that.
        mean_gradient = (at_the_start + 2 * gradient + at_the_end) / 4
        assert abs(mean_gradient @ own - (after - before) / 2) <= tolerance * typical_change, name
