"""What a model hands the penalty for one beam: its array factor at M points along a bound, with derivatives.

Levels are in nepers, so a level is ln |AF|. Derivatives are by the beam's own V variables.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model import NEPERS_PER_DB, ComplexArray, IntArray, RealArray
from ..requirements.bounds import FieldBounds
from .penalty import no_adjoint

# The columns of a beam's own variables. A slice is faster to fill, where they lie together.
Columns = IntArray | slice
# From the indices of some points to the derivatives of their levels, (points, V).
Slopes = Callable[[IntArray], RealArray]


class Samples(NamedTuple):
    level: RealArray  # (M,)
    bound: RealArray  # (M,), with the spare margin taken off
    openness: RealArray  # (M,), as in FieldBounds
    element_gain: RealArray  # (power points, M)
    noise: RealArray  # (M,), as in FieldBounds
    slopes: Slopes
    # In place of `slopes`, where those would be too many: it is told the penalty's derivatives by some levels.
    adjoint: Callable[[IntArray, RealArray], None] = no_adjoint
    weight: float = 1.0  # of each row, where a few must stand against many


class ExcitationNorm(NamedTuple):
    """The root sum of squares of a beam's excitations, which errors scale with."""

    size: float
    slopes: RealArray | float = 0.0  # of its log, (V,)
    adjoint: Callable[[float], None] = no_adjoint  # it is told the penalty's derivative by its log


class Radiated(NamedTuple):
    """The power over 4π at one of a case's power points."""

    power: float
    slopes: Callable[[], RealArray]  # (V,)
    adjoint: Callable[[float], None] = no_adjoint  # it is told the penalty's derivative by the power


def both_bounds(bounds: FieldBounds, field: ComplexArray, slopes: Slopes, spare_db: float) -> tuple[Samples, Samples]:
    """(along the upper bound, along the lower), from a field at all the bounds' points.

    These bounds stand `bounds.top_db` under the mask's own.
    """
    level = np.log(np.abs(field))
    element_gain = bounds.element_gain_db * NEPERS_PER_DB
    spare = spare_db * NEPERS_PER_DB
    covered = np.flatnonzero(bounds.covered)
    highs = Samples(level, np.log(bounds.upper) - spare, bounds.openness, element_gain, bounds.noise, slopes)
    lows = Samples(
        level=level[covered],
        bound=np.log(bounds.lower[covered]) + spare,
        openness=bounds.openness[covered],
        element_gain=element_gain[:, covered],
        noise=bounds.noise[covered],
        slopes=lambda index: slopes(covered[index]),
    )
    return highs, lows
