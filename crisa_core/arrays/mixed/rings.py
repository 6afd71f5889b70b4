"""Concentric rings for a mask, each with one feed.

They are searched as like rings are, with more moves. But a mix has no one array factor, so the exact model is that of
`contoured/`.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from ...model import Design, Layout, Result, Rings
from ...model.limits import MAX_MIXED_ELEMENTS
from ...model.tuning import Tuning
from ...sources.common import CommonSource
from ...sources.source import SourceFamily
from ..contoured.refine import refine_contoured
from ..protocol import Aim, Candidate, Start
from ..rings.geometry import ConcentricRings
from ..rings.packing import make_fit
from .fractional import MixedFractionalModel
from .models import PhasedRingsModel
from .sizes import Sizes
from .starts import fresh_count, nearest_rings, sized_sunflower, with_feeds

_WORK_SHARE = 2.0  # of the usual budget
_RESIZED_SHARE = 0.4  # of the changes of shape are changes of feeds


class MixedRings(ConcentricRings):
    loses_shapes = False
    fractional_model = MixedFractionalModel

    def __init__(self, design: Design, tuning: Tuning) -> None:
        super().__init__(design, tuning.for_mixed_rings())

    @cached_property
    def _sizes(self) -> Sizes:
        return Sizes(self.design, self.tuning)

    @cached_property
    def _like(self) -> ConcentricRings:
        return ConcentricRings(self.design.for_sources(), self.tuning)

    def work_share(self) -> float:
        return _WORK_SHARE

    def capacity(self) -> int:
        return min(super().capacity(), MAX_MIXED_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._like.source(beam, radius_wl, persist=persist)

    def common_sources(self) -> list[CommonSource]:
        return self._like.common_sources()

    def starts(self) -> Sequence[Start]:
        return self._like.starts()

    def own_guess(self, result: Result) -> str | None:
        return None

    def adopt(self, layout: Layout) -> Candidate[Rings]:
        layout = replace(layout, feed=self._sizes.allowed(layout.feeds))
        rings = with_feeds(layout.as_rings(), layout)
        return Candidate(make_fit(self.placement, rings, rings.elements) if self.placement.misplaces(layout) else rings)

    def _fresh(self, start: Start, aim: Aim, rng: Generator) -> Rings:
        elements = fresh_count(self._sizes, start[0].radius_wl, aim, self.capacity(), rng)
        sunflower = sized_sunflower(self.design, self._sizes, start, elements, 1, rng)
        return nearest_rings(self.placement, sunflower.layout(), rng)

    def _reshaped(self, rings: Rings, rng: Generator) -> Rings:
        if rng.random() < _RESIZED_SHARE:
            return self._sizes.with_other_feeds(rings, rng)
        return super()._reshaped(rings, rng)

    def _polished(self, rings: Rings, aim: Aim) -> Candidate[Rings]:
        """Every beam uses every ring."""
        layout = replace(rings, used=np.ones_like(rings.used)).layout()
        model_for = partial(PhasedRingsModel, self.design, aim)
        found = refine_contoured(model_for, layout, aim, is_settled=aim.for_margin, is_loose=False)
        first = np.cumsum(rings.count) - rings.count
        position_wl = found.shape.position_wl[first]
        polished = Rings.of(
            np.abs(position_wl), rings.count, found.shape.phase_deg[:, first], np.angle(position_wl, deg=True)
        )
        return Candidate(replace(polished, feed=rings.feed).sorted(), found.slack, found.passes, found.work)
