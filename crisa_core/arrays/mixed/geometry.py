"""What free positions with a mix of feeds share with such rings for regions.

A mix has no one array factor, so it is refined element by element, like an array for regions. Its starts follow a
continuous source, or for regions a smooth taper, and `sizes.py` chooses the feeds.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from ...model import Design, Layout, Result
from ...model.limits import MAX_MIXED_ELEMENTS
from ...model.tuning import Tuning
from ...sources.source import Source, SourceFamily
from ..contoured.free import ContouredFree
from ..contoured.geometry import Contoured
from ..free.starts import most_in_a_disc, steering_phase
from ..protocol import Aim, Candidate, Geometry, Move, Start
from ..rings.geometry import ConcentricRings
from .sizes import Sizes
from .starts import fresh_count

_SHAPING_WORK = 20


class Mixed(Contoured):
    def __init__(self, design: Design, tuning: Tuning) -> None:
        super().__init__(design, tuning)
        self.tuning = self.tuning.for_a_mix()
        self.can_hold_positions = design.has_regions

    @cached_property
    def _sizes(self) -> Sizes:
        return Sizes(self.design, self.tuning)

    @cached_property
    def _like(self) -> Geometry[Any]:
        """With one feed, for its sources. The apertures for regions are those that a middling feed needs."""
        numbers = self._sizes.numbers
        if self.design.has_regions:
            return ContouredFree(self.design.fed_by(int(numbers[len(numbers) // 2])), self.tuning)
        return ConcentricRings(self.design.for_sources().for_rings(), self.tuning)

    def capacity(self) -> int:
        return min(max(most_in_a_disc(self.placement), 1), MAX_MIXED_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._like.source(beam, radius_wl, persist=persist)

    def sources_of(self, layout: Layout) -> list[Source]:
        return self._like.sources_of(layout)

    def starts(self) -> Sequence[Start]:
        return self._like.starts()

    @abstractmethod
    def _fresh_layout(self, start: Start, elements: int, rng: Generator) -> Layout:
        """With at most so many elements."""

    def _steered(self, layout: Layout, sign: int) -> Layout:
        if self.design.has_regions:
            return super()._steered(layout, sign)
        steering_deg = np.degrees(steering_phase(self.design, layout.position_wl))
        return replace(layout, phase_deg=layout.phase_deg + sign * steering_deg)

    def _with_fresh_phases(self, layout: Layout, beams: list[int], rng: Generator) -> Layout:
        """Those of a mask come from its source, and stay."""
        return super()._with_fresh_phases(layout, beams, rng) if self.design.has_regions else layout

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if isinstance(parent, Candidate):
            return super().propose(move, parent, aim, rng)
        fresh = self._fresh_layout(
            parent, fresh_count(self._sizes, parent[0].radius_wl, aim, self.capacity(), rng), rng
        )
        return Candidate(fresh, work=_SHAPING_WORK)

    def _with_allowed_feeds(self, layout: Layout) -> Layout:
        return replace(layout, feed=self._sizes.allowed(layout.feeds))

    def own_guess(self, result: Result) -> str | None:
        return None
