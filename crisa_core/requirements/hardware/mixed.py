"""Several feeds in one array. Each group of like feeds has its own array factor, and their fields add."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...model import Design, Imported, InputError, Layout, listed
from ...model.compliance import TOLERANCE_WL
from ...model.limits import MAX_PAIRED_ELEMENTS, MAX_UNFOLDED_RADIUS_WL
from ..placement import MixedPlacement
from .like import Hardware


@dataclass(frozen=True)
class MixedFeeds(Hardware):
    """Its element is a `Mix`."""

    placement = MixedPlacement

    def refuse_layout(self, design: Design, layout: Layout) -> None:
        if len(layout) > MAX_PAIRED_ELEMENTS or layout.radius_wl > MAX_UNFOLDED_RADIUS_WL + TOLERANCE_WL:
            raise InputError(
                f"A layout of several feeds is past the limit of {MAX_PAIRED_ELEMENTS} elements within "
                f"{MAX_UNFOLDED_RADIUS_WL} λ; use a smaller one, or one feed."
            )

    def assumptions(self, design: Design, layout: Layout) -> Iterator[str]:
        parts = []
        for number, feed in zip(layout.feeds_used, self.element.parts, strict=True):
            size = f" ({feed.width_wl:.4g} λ across)" if feed.width_wl else ""
            parts.append(f"{np.count_nonzero(layout.feeds == number)} of feed {number}{size}")
        yield f"The elements are {listed(parts)}."
        yield "Every feed is taken to radiate the same power, from a phase centre in the same plane."
        if any(isinstance(each, Imported) for each in self.element.parts):
            yield "An imported pattern has no phase, so its sidelobes are taken to be in phase with its beam."
