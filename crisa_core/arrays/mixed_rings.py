"""Rings of several feeds under round masks. They find their counts as Bessel rings, and the optimiser polishes them.

In the fractional model, the upper bounds have the strongest feed divided out, the lower bounds the weakest, and the
power their root mean square. So each ring is tapered by its own feed over that, and each bound has rows of its own.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from ..model import Design, IntArray, Layout, RealArray, Result, Rings, arcsine_deg
from ..model.limits import MAX_PAIRED_ELEMENTS
from ..model.tuning import Tuning
from ..refine.samples import Samples
from ..requirements.cases import Case
from ..requirements.hardware import Hardware
from ..requirements.operating import NOMINAL, OperatingPoint
from ..sources.common import CommonSource
from ..sources.source import SourceFamily
from .elementwise.arrangements import InRings
from .elementwise.constraints import MaskConstraint
from .elementwise.geometry import Elementwise
from .elementwise.parametrisation import Parametrisation
from .elementwise.refine import Refinement
from .elementwise.sizes import Sizes
from .protocol import Aim, Candidate, Geometry, Start
from .rings.fractional import FractionalModel
from .rings.geometry import ConcentricRings
from .rings.grid import Cells

_VIEWS_PER_LOBE = 3
_TINY_FIELD = 1e-9
_WORK_SHARE = 1.2  # of the usual budget
_QUICK_WORK_SHARE = 5.0
_FRESH_TRIES = 6
_RESIZED_SHARE = 0.4  # of the changes of shape are changes of feeds


class MixedFractionalModel(FractionalModel):
    def __init__(self, design: Design, rings: Rings, crest: float, aim: Aim) -> None:
        assert rings.feed is not None
        design = design.mixing(rings.feed)
        assert design.mix is not None
        self._mix = design.mix
        self._group = design.mix.group_of(rings.feed)
        super().__init__(design, rings, crest, aim)

    @property
    def rows(self) -> int:
        return len(self._wavenumber)

    def _sample(self, cells: Cells, u: list[RealArray]) -> tuple[Samples, IntArray]:
        first_own_row = sum(map(len, u))
        samples, rows = super()._sample(cells, u)
        u[-1] = np.concatenate(u)[rows]
        return samples, first_own_row + np.arange(len(rows))

    def _extreme_fields(self, u: RealArray, *, is_upper: bool) -> RealArray:
        """Of each feed, (u, feeds), in the view in which that is greatest or least."""
        fields = MaskConstraint(0, self.cases[0], NOMINAL).views(u + 0j, _VIEWS_PER_LOBE)[:, 0].real
        view = np.abs(fields).argmax(axis=0) if is_upper else np.abs(fields).argmin(axis=0)
        return np.take_along_axis(fields, view[None], axis=0)[0].T

    def _tapers(self, u: list[RealArray]) -> RealArray:
        on_grid, *on_bounds = u
        rms = self._mix.field(arcsine_deg(on_grid))
        tapers = [self._mix.vectors_uv(on_grid, np.zeros(1))[:, 0].real / (rms[:, None] + _TINY_FIELD)]
        for on_upper, on_lower in zip(on_bounds[::2], on_bounds[1::2], strict=True):
            highs = self._extreme_fields(on_upper, is_upper=True)
            lows = self._extreme_fields(on_lower, is_upper=False)
            tapers.append(highs / (np.abs(highs).max(axis=1, keepdims=True) + _TINY_FIELD))
            tapers.append(lows / (np.abs(lows).min(axis=1, keepdims=True) + _TINY_FIELD))
        return np.concatenate(tapers)[:, self._group]

    def _ripple_power(
        self, case: Case, point: OperatingPoint, count: RealArray, radius_wl: RealArray
    ) -> Sequence[RealArray]:
        found = np.empty((3, len(count)))
        for group, (feed, scale) in enumerate(
            zip(self._mix.feeds, self._mix.at_frequency(point.ratio).scales, strict=True)
        ):
            own = self._group == group
            own_case = replace(case, hardware=Hardware(feed))
            found[:, own] = scale**2 * np.array(super()._ripple_power(own_case, point, count[own], radius_wl[own]))
        return list(found)


def _tied_in_rings(layout: Layout) -> Parametrisation:
    return Parametrisation.in_orbits(layout, layout.ring, ties_phases=True)


class MixedRings(ConcentricRings):
    loses_shapes = False
    follows_sources = False
    _fractional_model = MixedFractionalModel

    def __init__(self, design: Design, tuning: Tuning) -> None:
        super().__init__(design, tuning)
        # Exact trials are dear, so a new shape tries more moves on the cheap model first.
        self.tuning = replace(
            tuning,
            hops=2 * tuning.hops,
            trials_under_way=(2, 6),
            members=10,
            credit_per_efold=0.4,
            most_credit=0.15,
            reshape_share=(0.5, 0.4),
            small_sources_first=0,
        )
        self._feeds = Sizes(design)
        self._in_rings = InRings(design, self._feeds)

    @cached_property
    def _elementwise(self) -> Elementwise:
        return Elementwise(self.design, self.given_tuning)

    def work_share(self, *, is_quick: bool) -> float:
        return _QUICK_WORK_SHARE if is_quick else _WORK_SHARE

    def capacity(self) -> int:
        return min(super().capacity(), MAX_PAIRED_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._elementwise.source(beam, radius_wl, persist=persist)

    def common_sources(self) -> list[CommonSource]:
        return ConcentricRings(self.design.for_sources(), self.tuning).common_sources()

    def starts(self) -> Sequence[Start]:
        return self._elementwise.starts()

    def simpler(self, *, is_long: bool) -> None:
        return None

    def own_guess(self, result: Result) -> None:
        return None

    def margin_bound_db(self, beam: int) -> None:
        return None

    def adopt(self, layout: Layout) -> Candidate[Rings]:
        return Candidate(self._as_rings(self._elementwise.adopt(layout).shape))

    def _as_rings(self, layout: Layout) -> Rings:
        """Each takes the phases of its first element."""
        rings = self._in_rings.rings_of(layout)
        firsts = np.unique(layout.ring, return_index=True)[1]
        firsts = firsts[np.argsort(np.abs(layout.position_wl[firsts]), kind="stable")]
        phase_deg = layout.phase_deg[:, firsts]
        return replace(rings, phase_deg=phase_deg, used=np.ones(phase_deg.shape, bool))

    def _fresh(self, start: Start, aim: Aim, rng: Generator) -> list[Rings]:
        sunflowers = [self._elementwise.sunflower(start, aim, rng) for _ in range(_FRESH_TRIES)]
        return [self._in_rings.nearest_rings(each, rng) for each in sunflowers]

    def _reshaped(self, rings: Rings, rng: Generator) -> Rings:
        if rng.random() < _RESIZED_SHARE:
            return self._feeds.with_other_feeds(rings, rng)
        return super()._reshaped(rings, rng)

    def _polished(self, rings: Rings, aim: Aim) -> Candidate[Rings]:
        """Every beam uses every ring."""
        layout = replace(rings, used=np.ones_like(rings.used)).layout()
        found = Refinement(self.design, _tied_in_rings, aim).refined(layout, "none" if aim.for_margin else "slight")
        first = np.cumsum(rings.count) - rings.count
        position_wl = found.shape.position_wl[first]
        polished = Rings.of(
            np.abs(position_wl), rings.count, found.shape.phase_deg[:, first], np.angle(position_wl, deg=True)
        )
        return Candidate(replace(polished, feed=rings.feed).sorted(), found.slack, found.passes, found.work)


class RingsWithOwnPhases(Elementwise):
    """Rings of which more is asked than masks. For a mix, the mixed rings that meet the masks alone are the start."""

    def simpler(self, *, is_long: bool) -> Geometry[Any] | None:
        design = self.design
        if not design.mix or design.has_regions:
            return super().simpler(is_long=is_long)
        return MixedRings(design.with_masks_alone(), self.given_tuning)
