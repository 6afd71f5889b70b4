"""A beam's mask as bounds on the array factor of fixed elements."""

import numpy as np

from ..analysis.directions import bounds_db, directions
from ..model.design import Design
from ..model.values import Array, arcsine_deg
from ..sources.bounds import FieldBounds
from ..sources.line import line_bounds


def reach_wl(x_wl: Array, y_wl: Array) -> float:
    """The radius of the array about its own middle."""
    return float(np.hypot(x_wl - (x_wl.min() + x_wl.max()) / 2, y_wl - (y_wl.min() + y_wl.max()) / 2).max())


def sampled_bounds(design: Design, beam: int, radius_wl: float, per_lobe: float) -> tuple[FieldBounds, Array]:
    """(bounds at samples of u, the v of each). A line has few samples, so it takes five times as many."""
    if design.is_line:
        bounds = line_bounds(design, design.beams[beam], radius_wl, 5 * per_lobe)
        return bounds, np.zeros(len(bounds.u))
    u, v = directions(design.beams[beam], radius_wl, per_lobe)
    taper = design.element.field(arcsine_deg(np.hypot(u, v)))
    return FieldBounds.of(u, *bounds_db(design.beams[beam], u, v), taper), v
