"""One folder for each geometry, behind the protocol in `protocol.py`. This is the one place that chooses among them."""

from typing import Any

from ..model import Design
from ..model.tuning import TUNING, Tuning
from .contoured.free import ContouredFree
from .contoured.rings import ContouredRings
from .fixed.geometry import EvenLine, FixedPositions
from .free.geometry import FreePositions
from .line.geometry import SparseLine
from .protocol import Geometry
from .rings.geometry import ConcentricRings

_BY_KIND: dict[str, type[Geometry[Any]]] = {
    "rings": ConcentricRings,
    "free": FreePositions,
    "sparse-linear": SparseLine,
    "linear": EvenLine,
    "grid": FixedPositions,
    "positions": FixedPositions,
}
_FOR_REGIONS: dict[str, type[Geometry[Any]]] = _BY_KIND | {"rings": ContouredRings, "free": ContouredFree}


def geometry_of(design: Design, tuning: Tuning = TUNING) -> Geometry[Any]:
    """The geometry of a design, which searches with these budgets."""
    return (_FOR_REGIONS if design.has_regions else _BY_KIND)[design.arrangement.kind](design, tuning)
