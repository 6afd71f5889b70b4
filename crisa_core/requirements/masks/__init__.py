"""One file for each way to lay bounds over the directions, behind `BeamMask`. This is the one place that chooses."""

from ...model import Design, MaskKind
from .absent import AbsentMask
from .protocol import BeamMask
from .radial import LineMask, RoundMask
from .separable import SeparableMask
from .steered import SteeredMask

_BY_KIND: dict[MaskKind, type[BeamMask]] = {
    "round": RoundMask,
    "line": LineMask,
    "steered": SteeredMask,
    "separable": SeparableMask,
    "none": AbsentMask,
}


def mask_of(design: Design, beam: int) -> BeamMask:
    """What a beam, counted from 0, requires of its pattern."""
    return _BY_KIND[design.mask_kind(beam)](design.beams[beam])
