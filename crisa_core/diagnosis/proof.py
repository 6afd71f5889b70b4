"""The one meaning of "infeasible": no excitations of any elements that the design allows can meet a mask.

Every power pattern is a sum of cosines and sines of the differences between positions, and is never
negative. A linear program finds the most margin that such a sum can have. It does not cover superdirective
excitations. It knows nothing of equal amplitudes, so passing it does not prove that a layout exists.
"""

import numpy as np

from ..fixed.excitations import best_pencil
from ..fixed.targets import reach_wl, sampled_bounds
from ..model.design import Design
from ..model.geometry import Fixed, Linear
from ..model.limits import MAX_FREE_ELEMENTS
from ..model.values import Array, arcsine_deg
from ..sources.array_pencil import steering
from ..sources.bounds import MOST_POWER_RATIO, FieldBounds
from ..sources.power_program import PowerProgram
from ..sources.source import FEASIBLE_WITHIN_DB

# Fewer samples only relax the test, so it stays a proof.
_SAMPLES_PER_LOBE = {"plane": 1.6, "line": 12}
_MOST_DIFFERENCES = {"plane": 330, "line": 1000}
# Differences this far apart stand in for all those that free positions can have.
_DIFFERENCE_STEP_WL = 0.4
# The program aims this far past the margin that is wanted, and no further.
_HEADROOM_DB = 0.1


def _most_margin_db(design: Design, rows: Array, bounds: FieldBounds, never_negative: Array) -> float:
    """`rows` take the sum's coefficients, of which the first is its mean, to its values at the bounds."""
    unit = np.eye(rows.shape[1])
    program = PowerProgram(rows, unit[0] / MOST_POWER_RATIO, bounds, design.spare_margin_db + _HEADROOM_DB)
    program.add(rows / bounds.upper[:, None] ** 2, 0.0)
    program.add(np.vstack([never_negative, -unit[:1] / MOST_POWER_RATIO]), np.append(np.zeros(len(never_negative)), -1))
    program.solve()
    return program.margin_db


def _rows(differences: Array, u: Array, v: Array, *, is_even: bool = False) -> Array:
    waves = steering(differences.real, differences.imag, u, v)
    return np.hstack([np.ones((len(u), 1)), 2 * waves.real] + [2 * waves.imag] * (not is_even))


def even_line_bound_db(design: Design, beam: int, count: int, spacing_wl: float) -> float:
    """Of an evenly spaced line. Where the mask is the same on both sides of boresight, so is the best pattern."""
    mask, differences = design.beams[beam], spacing_wl * np.arange(1, count) + 0j
    is_even = not design.is_line or (mask.is_symmetric() and not design.element.azimuths_deg)
    steps = 50 + int(_SAMPLES_PER_LOBE["line"] * count * spacing_wl)
    u = np.arange(0 if is_even else -steps, steps + 1) / steps
    bounds = FieldBounds.sample(mask, design.element, arcsine_deg(u), lenient=True)
    unseen = np.arange(1, 0.5 / spacing_wl, 1 / steps)
    unseen = unseen if is_even else np.append(unseen, -unseen)
    rows, beyond = (_rows(differences, each, 0 * each, is_even=is_even) for each in (bounds.u, unseen))
    return _most_margin_db(design, rows, bounds, beyond)


def _fixed_bound_db(design: Design, beam: int, x_wl: Array, y_wl: Array) -> float | None:
    if design.beams[beam].is_single_direction() and len(x_wl) <= MAX_FREE_ELEMENTS:
        return best_pencil(design, beam, x_wl, y_wl)[1]
    place, kind = x_wl + 1j * y_wl, "line" if design.is_line else "plane"
    if len(place) > _MOST_DIFFERENCES[kind]:
        return None
    differences = np.unique((place - place[:, None]).round(6))
    differences = differences[len(differences) // 2 + 1 :]
    if len(differences) > _MOST_DIFFERENCES[kind]:
        return None
    bounds, v = sampled_bounds(design, beam, reach_wl(x_wl, y_wl), _SAMPLES_PER_LOBE["plane"])
    rows = _rows(differences, bounds.u, v)
    # No lag of an autocorrelation exceeds the first.
    unit = np.eye(rows.shape[1])
    return _most_margin_db(design, rows, bounds, np.vstack([unit[0] - unit[1:], unit[0] + unit[1:]]))


def margin_bound_db(design: Design, beam: int) -> float | None:
    """No layout has more margin than this, if it is under the spare margin. None if the test is too large to run."""
    if isinstance(design.geometry, Linear):
        return even_line_bound_db(design, beam, design.geometry.elements, design.geometry.spacing_wl)
    if isinstance(design.geometry, Fixed):
        return _fixed_bound_db(design, beam, *design.geometry.positions_wl())
    # Any cut through the pattern of an aperture is the pattern of a line as long as its diameter.
    steps = int(np.ceil(2 * design.aperture_radius_wl / _DIFFERENCE_STEP_WL))
    return even_line_bound_db(design, beam, steps + 2, 2 * design.aperture_radius_wl / steps)


def infeasibility(design: Design) -> str:
    """A sentence if some beam's mask is proved out of reach, and else nothing."""
    for beam in range(len(design.beams)):
        bound_db = margin_bound_db(design, beam)
        if bound_db is not None and bound_db < design.spare_margin_db - FEASIBLE_WITHIN_DB:
            who = "Any excitations of these elements" if isinstance(design.geometry, Fixed) else "Arrays of this size"
            what = f"beam {beam + 1}" if len(design.beams) > 1 else "the mask"
            spare = " with its spare margin" * bool(design.spare_margin_db)
            return f"{who} miss {what}{spare} by at least {design.spare_margin_db - bound_db:.2f} dB."
    return ""
