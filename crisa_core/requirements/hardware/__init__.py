"""What the drives radiate: like elements, a mix of feeds, or coupled elements. This is the one place that chooses."""

from ...model import Design, Layout
from .coupled import Coupled
from .like import Hardware, steered_drives
from .mixed import MixedFeeds

__all__ = ["Hardware", "as_radiated", "hardware_of", "steered_drives"]


def hardware_of(design: Design) -> Hardware:
    """With the feeds that the design has in use."""
    if design.coupling:
        return Coupled(design.element, design.coupling)
    return MixedFeeds(design.element) if design.mix else Hardware(design.element)


def as_radiated(design: Design, layout: Layout) -> Layout:
    """The layout whose plain pattern is this one's, unsteered at the design's frequency."""
    return hardware_of(design).as_radiated(layout)
