"""Several feeds in one array. Each group of like feeds has its own array factor, and their fields add."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...model import Design, InputError, Layout, listed
from ...model.compliance import TOLERANCE_WL
from ...model.limits import MAX_PAIRED_ELEMENTS, MAX_UNFOLDED_RADIUS_WL
from ...model.mix import PHASED_DB
from .like import Hardware


@dataclass(frozen=True)
class MixedFeeds(Hardware):
    """Its element is a `Mix`."""

    has_groups = True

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
        if self.element.polarisation_in_use:
            yield "Every feed is taken to radiate the same power, with the phase that its file gives it."
        else:
            yield "Every feed is taken to radiate the same power, from a phase centre in the same plane."
        if not self.element.has_phase:
            yield (
                f"A feed's file has no phase. It is taken to be in phase down to {PHASED_DB[0]:g} dB in its beam, "
                f"and from {PHASED_DB[1]:g} dB on to add in whichever way is worst."
            )
