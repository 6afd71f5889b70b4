"""The one meaning of "infeasible": no excitations of any elements that the design allows can meet a mask.

Every power pattern is a sum of cosines and sines of the differences between positions, and is never
negative. A linear program finds the most margin that such a sum can have. It does not cover superdirective
excitations. It knows nothing of equal amplitudes, so passing it does not prove that a layout exists.
"""

from dataclasses import replace

import numpy as np

from ..analysis.envelope import reach_wl
from ..model import ComplexArray, Design, RealArray
from ..requirements.bounds import MOST_POWER_RATIO, FieldBounds
from ..requirements.compiled import requirements_of
from .array_pencil import steering
from .power_program import PowerProgram

# Fewer samples only relax the test, so it stays a proof.
_SAMPLES_PER_LOBE = {"plane": 1.6, "line": 12}
_MOST_DIFFERENCES = {"plane": 330, "line": 1000}
# Differences this far apart stand in for all those that free positions can have.
_DIFFERENCE_STEP_WL = 0.4
# The program aims this far past the margin that is wanted, and no further.
_HEADROOM_DB = 0.1


def _most_margin_db(design: Design, rows: RealArray, bounds: FieldBounds, never_negative: RealArray) -> float:
    """`rows` take the sum's coefficients, of which the first is its mean, to its values at the bounds."""
    unit = np.eye(rows.shape[1])
    program = PowerProgram(rows, unit[0] / MOST_POWER_RATIO, bounds, design.spare_margin_db + _HEADROOM_DB)
    program.add(rows / bounds.upper[:, None] ** 2, 0.0)
    program.add(np.vstack([never_negative, -unit[:1] / MOST_POWER_RATIO]), np.append(np.zeros(len(never_negative)), -1))
    program.solve()
    return program.margin_db


def _rows(differences: ComplexArray, u: RealArray, v: RealArray, *, is_even: bool = False) -> RealArray:
    waves = steering(differences.real, differences.imag, u, v)
    return np.hstack([np.ones((len(u), 1)), 2 * waves.real] + [2 * waves.imag] * (not is_even))


def even_line_bound_db(design: Design, beam: int, count: int, spacing_wl: float) -> float:
    """Of an evenly spaced line. Where the mask is the same on both sides of boresight, so is the best pattern."""
    case = requirements_of(design).cases[beam]
    differences = spacing_wl * np.arange(1, count) + 0j
    is_even = not case.is_line or (case.mask.is_symmetric() and not case.element.azimuths_deg)
    steps = 50 + int(_SAMPLES_PER_LOBE["line"] * count * spacing_wl)
    bounds = replace(case, is_line=not is_even).along(steps, lenient=True)
    unseen = np.arange(1, 0.5 / spacing_wl, 1 / steps)
    unseen = unseen if is_even else np.append(unseen, -unseen)
    rows, beyond = (_rows(differences, each, 0 * each, is_even=is_even) for each in (bounds.u, unseen))
    return _most_margin_db(design, rows, bounds, beyond)


def positions_bound_db(design: Design, beam: int, x_wl: RealArray, y_wl: RealArray) -> float | None:
    """Of elements at these positions. None if the test is too large to run."""
    position_wl = x_wl + 1j * y_wl
    kind = "line" if design.is_line else "plane"
    if len(position_wl) > _MOST_DIFFERENCES[kind]:
        return None
    differences = np.unique((position_wl - position_wl[:, None]).round(6))
    differences = differences[len(differences) // 2 + 1 :]
    if len(differences) > _MOST_DIFFERENCES[kind]:
        return None
    bounds = requirements_of(design).cases[beam].everywhere(reach_wl(x_wl, y_wl), _SAMPLES_PER_LOBE["plane"])
    rows = _rows(differences, bounds.u, bounds.v)
    # No lag of an autocorrelation exceeds the first.
    unit = np.eye(rows.shape[1])
    return _most_margin_db(design, rows, bounds, np.vstack([unit[0] - unit[1:], unit[0] + unit[1:]]))


def aperture_bound_db(design: Design, beam: int) -> float:
    """Of any elements in the aperture. Every cut through their pattern is that of a line as long as its diameter."""
    steps = int(np.ceil(2 * design.aperture_radius_wl / _DIFFERENCE_STEP_WL))
    return even_line_bound_db(design, beam, steps + 2, 2 * design.aperture_radius_wl / steps)
