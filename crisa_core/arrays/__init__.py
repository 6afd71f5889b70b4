"""One folder for each geometry, behind the protocol in `protocol.py`. This is the one place that chooses among them."""

from typing import Any

from ..model import Design
from ..model.tuning import TUNING, Tuning
from .elementwise.arrangements import Held
from .elementwise.geometry import Elementwise
from .fixed.geometry import EvenLine, FixedPositions
from .line.geometry import SparseLine
from .mixed_rings import MixedRings, RingsWithOwnPhases
from .protocol import Geometry
from .rings.geometry import ConcentricRings

_BY_KIND: dict[str, type[Geometry[Any]]] = {
    "rings": RingsWithOwnPhases,
    "free": Elementwise,
    "sparse-linear": SparseLine,
    "linear": EvenLine,
    "grid": FixedPositions,
    "positions": FixedPositions,
}


def geometry_of(design: Design, tuning: Tuning = TUNING) -> Geometry[Any]:
    """The geometry of a design, which searches with these budgets."""
    # Uncoupled rings under round masks have a pattern in Bessel functions, which is the fast path.
    if design.arrangement.in_rings and not design.needs_own_phases:
        return (MixedRings if design.mix else ConcentricRings)(design, tuning)
    return _BY_KIND[design.arrangement.kind](design, tuning)


def held_geometry(design: Design, tuning: Tuning) -> Geometry[Any]:
    """It finds new phases for any layout, as that is built."""
    return Elementwise(design, tuning, Held)
