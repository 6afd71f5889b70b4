"""Concentric rings for regions, each with one feed. Every element has its own phase."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import Layout, Rings
from ..contoured.models import RingedModel
from ..contoured.rings import jittered, phases_at, rings_of
from ..protocol import Candidate, Start
from ..rings.packing import make_fit
from .geometry import Mixed
from .starts import nearest_rings, sized_sunflower, with_feeds

_WORK_SHARE = 1.5  # of the usual budget
_RESIZED_SHARE = 0.5  # of the new shapes change the feed of a ring


class MixedRegionRings(Mixed):
    holder = "rings hold"
    moving_model = RingedModel

    def work_share(self) -> float:
        return _WORK_SHARE

    def can_adopt(self, layout: Layout) -> bool:
        return rings_of(layout) is not None

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        layout = self._with_allowed_feeds(layout)
        rings = with_feeds(rings_of(layout), layout)
        return Candidate(self._placed(rings, len(layout), layout) if self.placement.misplaces(layout) else layout)

    def _placed(self, rings: Rings, elements: int, phased_like: Layout) -> Layout:
        """The descent mends what is left of any crowding between rings."""
        placed = make_fit(self.placement, rings, elements).layout()
        phase_deg = np.degrees(phases_at(phased_like, placed.position_wl))
        return replace(placed, amplitude=np.ones(len(placed)), phase_deg=phase_deg)

    def _fresh_layout(self, start: Start, elements: int, rng: Generator) -> Layout:
        unsteered = self._steered(sized_sunflower(self.design, self._sizes, start, elements, 1, rng).layout(), -1)
        return self._steered(self._placed(nearest_rings(self.placement, unsteered, rng), elements, unsteered), 1)

    def _changed(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        rings = with_feeds(rings_of(layout), layout)
        if is_bold and rng.random() < _RESIZED_SHARE:
            rings = self._sizes.with_other_feeds(rings, rng)
        return self._placed(jittered(rings, is_bold=is_bold, rng=rng), elements, layout)
