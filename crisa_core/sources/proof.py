"""The one meaning of "infeasible": no excitations of any elements that the design allows can meet a mask.

Every power pattern is a sum of cosines and sines of the differences between positions, and is never
negative. A linear program finds the most margin that such a sum can have. It does not cover superdirective
excitations. It knows nothing of equal amplitudes, so passing it does not prove that a layout exists.
"""

import numpy as np

from ..model import ComplexArray, Design, RealArray
from ..model.layout import reach_wl
from ..requirements.bounds import MOST_POWER_RATIO, FieldBounds
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.folding import bounds_along, bounds_everywhere
from ..requirements.space import CUT, DISC, space_of
from .array_pencil import steering
from .power_program import PowerProgram

# Fewer samples only relax the test, so it stays a proof.
_PER_LOBE_ON_A_LINE = 12
_PER_LOBE_EVERYWHERE = 1.6
_MOST_DIFFERENCES = {1: 1000, 2: 330}  # by the space's dimensions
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
    columns = [np.ones((len(u), 1)), 2 * waves.real]
    if not is_even:
        columns.append(2 * waves.imag)
    return np.hstack(columns)


def even_line_bound_db(design: Design, beam: int, count: int, spacing_wl: float) -> float:
    """Of an evenly spaced line. Where the mask is the same on both sides of boresight, so is the best pattern."""
    mask = design.beams[beam]
    differences = spacing_wl * np.arange(1, count) + 0j
    is_even = space_of(design).is_even(mask, design.element)
    steps = 50 + int(_PER_LOBE_ON_A_LINE * count * spacing_wl)
    bounds = bounds_along(Case.for_source(design, mask, DISC if is_even else CUT), steps, lenient=True)
    unseen = np.arange(1, 0.5 / spacing_wl, 1 / steps)
    unseen = unseen if is_even else np.append(unseen, -unseen)
    rows, beyond = (_rows(differences, each, 0 * each, is_even=is_even) for each in (bounds.u, unseen))
    return _most_margin_db(design, rows, bounds, beyond)


def positions_bound_db(design: Design, beam: int, x_wl: RealArray, y_wl: RealArray) -> float | None:
    """Of elements at these positions. None if the test is too large to run."""
    position_wl = x_wl + 1j * y_wl
    most = _MOST_DIFFERENCES[space_of(design).dimensions]
    if len(position_wl) > most:
        return None
    differences = np.unique((position_wl - position_wl[:, None]).round(6))
    differences = differences[len(differences) // 2 + 1 :]
    if len(differences) > most:
        return None
    bounds = bounds_everywhere(requirements_of(design).cases[beam], reach_wl(x_wl, y_wl), _PER_LOBE_EVERYWHERE)
    rows = _rows(differences, bounds.u, bounds.v)
    # No lag of an autocorrelation exceeds the first.
    unit = np.eye(rows.shape[1])
    return _most_margin_db(design, rows, bounds, np.vstack([unit[0] - unit[1:], unit[0] + unit[1:]]))


def aperture_bound_db(design: Design, beam: int) -> float:
    """Of any elements in the aperture. Every cut through their pattern is that of a line as long as its diameter."""
    steps = int(np.ceil(2 * design.aperture_radius_wl / _DIFFERENCE_STEP_WL))
    return even_line_bound_db(design, beam, steps + 2, 2 * design.aperture_radius_wl / steps)
