"""A test that any excitations of a planar array must pass. Passing it does not prove that some exist.

Every power pattern is a sum of cosines and sines of the differences between positions. If no such
sum fits the mask, nothing does. In two dimensions a sum that fits need not be the square of a field.
"""

import numpy as np

from ..model.design import Design
from ..model.values import Array
from ..sources.array_pencil import steering
from ..sources.power_program import PowerProgram
from .targets import reach_wl, sampled_bounds

_MOST_DIFFERENCES = 330
_MOST_APERTURE_POWER = 1e3


def best_possible_margin_db(design: Design, beam: int, x_wl: Array, y_wl: Array) -> float | None:
    """A bound on the margin of any excitations, capped at 0.1 dB. None if there are too many differences."""
    place = x_wl + 1j * y_wl
    differences = np.unique((place - place[:, None]).round(6))
    differences = differences[len(differences) // 2 + 1 :]
    if len(differences) > _MOST_DIFFERENCES:
        return None
    # Fewer samples only relax the test, so it stays necessary.
    bounds, v = sampled_bounds(design, beam, reach_wl(x_wl, y_wl), 1.6)
    waves = steering(differences.real, differences.imag, bounds.u, v)
    rows = np.hstack([np.ones((len(v), 1)), 2 * waves.real, 2 * waves.imag])
    unit = np.eye(rows.shape[1])
    program = PowerProgram(rows, 1e-3 * unit[0], bounds, 0.1)
    program.add(rows / bounds.upper[:, None] ** 2, 0.0)
    # No lag of an autocorrelation exceeds the first.
    program.add(np.vstack([unit[0] - unit[1:], unit[0] + unit[1:]]), 0.0)
    program.add(-unit[:1], -_MOST_APERTURE_POWER)
    program.solve()
    return program.margin_db
