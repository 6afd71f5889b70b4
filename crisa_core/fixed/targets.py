"""A beam's mask as bounds on the array factor of fixed elements."""

import numpy as np

from ..analysis.envelope import recentred
from ..analysis.profile import bounded_directions
from ..model.design import Design
from ..model.values import Array
from ..sources.bounds import FieldBounds


def reach_wl(x_wl: Array, y_wl: Array) -> float:
    """The radius of the array about its own middle."""
    return float(np.hypot(*recentred(x_wl, y_wl)).max())


def sampled_bounds(design: Design, beam: int, radius_wl: float, per_lobe: float) -> tuple[FieldBounds, Array]:
    """(bounds at samples of u, the v of each)."""
    u, v, lower_db, upper_db = bounded_directions(design, beam, radius_wl, per_lobe)
    return FieldBounds.of(u, lower_db, upper_db), v
