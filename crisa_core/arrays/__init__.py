"""One folder for each geometry, behind the protocol in `protocol.py`. This is the one place that chooses among them."""

from typing import Any

from ..model import Design
from ..model.limits import MAX_FREE_RADIUS_WL
from ..model.tuning import TUNING, Tuning
from .contoured.free import ContouredFree
from .contoured.rings import ContouredRings
from .coupled import CoupledFree, CoupledRings
from .fixed.geometry import EvenLine, FixedPositions
from .free.geometry import FreePositions
from .line.geometry import SparseLine
from .mixed.free import MixedFree
from .mixed.region_rings import MixedRegionRings
from .mixed.rings import MixedRings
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
_FOR_COUPLING: dict[str, type[Geometry[Any]]] = {"rings": CoupledRings, "free": CoupledFree}
_FOR_A_MIX: dict[str, type[Geometry[Any]]] = {"rings": MixedRings, "free": MixedFree}
_FOR_A_MIX_ON_REGIONS: dict[str, type[Geometry[Any]]] = _FOR_A_MIX | {"rings": MixedRegionRings}


def can_mix(design: Design) -> bool:
    """Whether a search of this design may put several feeds in one array."""
    is_small = design.aperture_radius_wl <= MAX_FREE_RADIUS_WL
    return len(design.feeds) > 1 and design.arrangement.kind in _FOR_A_MIX and is_small


def geometry_of(design: Design, tuning: Tuning = TUNING) -> Geometry[Any]:
    """The geometry of a design, which searches with these budgets."""
    if design.mix and design.arrangement.kind in _FOR_A_MIX:
        return (_FOR_A_MIX_ON_REGIONS if design.has_regions else _FOR_A_MIX)[design.arrangement.kind](design, tuning)
    if design.coupling and not design.has_regions and design.arrangement.kind in _FOR_COUPLING:
        return _FOR_COUPLING[design.arrangement.kind](design, tuning)
    return (_FOR_REGIONS if design.has_regions else _BY_KIND)[design.arrangement.kind](design, tuning)
