"""What the drives radiate: like elements, a mix of feeds, coupled elements, or embedded patterns.

This is the one place that chooses.
"""

from ...model import Design, Layout, PortPatterns
from ..placement import MixedPlacement, Placement
from .coupled import Coupled
from .embedded import EmbeddedPorts
from .like import Hardware, steered_drives
from .mixed import MixedFeeds

__all__ = ["Hardware", "as_radiated", "hardware_of", "placement_of", "steered_drives"]


def hardware_of(design: Design, beam: int = 0) -> Hardware:
    """With the feeds that the design has in use, and the polarisation of one beam. Raises InputError."""
    element = design.element_for(beam)
    if isinstance(element, PortPatterns):
        return EmbeddedPorts(element, element)
    if design.coupling:
        return Coupled(element, design.coupling)
    return MixedFeeds(element) if design.mix else Hardware(element)


def placement_of(design: Design) -> Placement:
    """Where its elements may stand. Feeds of several sizes need a spacing for each pair."""
    return (MixedPlacement if design.mix else Placement)(design)


def as_radiated(design: Design, layout: Layout) -> Layout:
    """The layout whose plain pattern is this one's, unsteered at the design's frequency."""
    return hardware_of(design).as_radiated(layout)
