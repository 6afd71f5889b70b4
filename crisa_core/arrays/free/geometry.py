"""Free positions. The search begins from the best rings, and from sunflowers of several symmetries."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.random import Generator

from ...model import Layout, Method, Result
from ...model.limits import MAX_ELEMENTS
from ...sources.equivalents import random_source, smoothest
from ...sources.source import Source, SourceFamily
from ..protocol import Aim, Candidate, Geometry, Move, Start
from ..rings.geometry import ConcentricRings
from . import moves
from .constraints import fitted
from .model import FreeModel
from .refine import ROUGH_PER_LOBE, refine_free, rough_slack
from .sector import Sector
from .starts import folds_for, may_fold, most_in_a_disc, steering_phase, sunflower

# Of the elements that would fill a source: the shares that a plain sunflower tries, and a first guess's range.
_FILL_FACTORS = (0.2, 0.3, 0.42, 0.56, 0.75)
_FIRST_FILL = (0.12, 0.6)
# Past this radius, only a symmetric layout is quick enough to refine.
_LARGE_WL = 30.0
# Of the usual budget, and past that radius, where the budget has grown already and the rings have taken long.
_WORK_SHARE = 1.4
_LARGE_WORK_SHARE = 0.55
# Rings that miss by more than this are no start.
_USEFUL_MISS_DB = 3.0
# A change of count by more than this share is spread evenly.
_FEW = 0.04
_NEAR_GROWTH = 1.15


class FreePositions(Geometry[Layout]):
    holder = "a disc holds"

    def work_share(self) -> float:
        return _LARGE_WORK_SHARE if self.placement.radius_wl > _LARGE_WL else _WORK_SHARE

    @cached_property
    def _rings(self) -> ConcentricRings:
        return ConcentricRings(self.design.for_rings(), self.tuning)

    def capacity(self) -> int:
        return min(max(most_in_a_disc(self.placement), self._rings.capacity()), MAX_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._rings.source(beam, radius_wl, persist=persist)

    def sources_of(self, layout: Layout) -> list[Source]:
        return self._rings.sources_of(layout)

    def starts(self) -> Sequence[Start]:
        return self._rings.starts()

    def margin_bound_db(self, beam: int) -> float | None:
        return super().margin_bound_db(beam) if self.design.beams[beam].is_round else None

    def presearch_geometry(self) -> Geometry[Any]:
        return self._rings

    def inherit(self, result: Result) -> Layout | None:
        layout = result.layout
        report = result.report
        if not report.meets and (report.margin_db < -_USEFUL_MISS_DB or layout.radius_wl > _LARGE_WL):
            return None
        return replace(layout, phase_deg=layout.phase_deg + np.degrees(steering_phase(self.design, layout.position_wl)))

    def is_worth_repairing(self, inherited: Layout) -> bool:
        """Large rings would use up the budget, which symmetric starts spend far better."""
        return inherited.radius_wl <= _LARGE_WL or not may_fold(self.design)

    def _filled(self, start: Start) -> float:
        return np.pi * (min(start[0].radius_wl, self.placement.radius_wl) / max(self.placement.spacing_wl, 0.5)) ** 2

    def _candidate(self, sector: Sector) -> Candidate[Layout]:
        return Candidate(fitted(self.placement, sector).layout())

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        sources = [smoothest(family, 1)[0] for family in start]
        for count in [elements] if elements else [int(fill * self._filled(start)) + 1 for fill in _FILL_FACTORS]:
            yield self._candidate(sunflower(self.design, self.placement, sources, count, self.placement.symmetry))

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        layout = replace(layout, ring=0 * layout.ring)
        if not self.placement.shortfalls(layout):
            return Candidate(layout)
        return self._candidate(moves.refolded(Sector.of(layout), self.placement.symmetry))

    def _folds(self, elements: int, radius_wl: float) -> list[int]:
        folds = folds_for(self.design, elements)
        return folds[len(folds) // 3 :] if radius_wl > _LARGE_WL else folds

    def _fresh(self, start: Start, aim: Aim, rng: Generator) -> Sector:
        count = aim.elements * (rng.uniform(0.94, 1.0) if aim.shrink else 1)
        if aim.elements >= self.capacity():
            low, high = _FIRST_FILL if aim.shrink else (_FIRST_FILL[1] / 2, _FILL_FACTORS[-1])
            count = min(4 + self._filled(start) * np.exp(rng.uniform(np.log(low), np.log(high))), count)
        count = max(int(min(count, 4 + self._filled(start))), 1)
        fold = int(rng.choice(self._folds(count, start[0].radius_wl)))
        sources = [random_source(each, rng) for each in start]
        sector = sunflower(self.design, self.placement, sources, count, fold, pedestal=rng.uniform(0, 0.3))
        return moves.shaken(sector, rng.uniform(0.02, 0.2), rng)

    def _with_count(self, sector: Sector, aim: Aim, rng: Generator) -> Sector:
        sector, change = moves.towards_count(sector, aim.elements)
        if change >= 0:
            return moves.with_more(self.placement, sector, change, rng) if change else sector
        is_few = -change <= max(_FEW * len(sector), 2)
        unwanted = FreeModel(self.design, sector, aim, ROUGH_PER_LOBE).unwanted() if is_few else None
        return moves.without(sector, -change, unwanted, rng)

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if not isinstance(parent, Candidate):
            return Candidate(self._fresh(parent, aim, rng).layout(), work=5)
        sector = moves.refolded(Sector.of(parent.shape), self.placement.symmetry)
        # Less symmetry allows finer steps in the count, and costs more.
        if parent.shape.radius_wl < _LARGE_WL and rng.random() < 0.3:
            sector = sector.unfolded(self.placement.symmetry)
        if move == "reshape":
            aim = replace(aim, elements=min(aim.elements, parent.elements)) if aim.shrink else aim
            sector = self._with_count(sector, replace(aim, elements=int(aim.elements * rng.uniform(0.95, 1))), rng)
        share = rng.uniform(0.1, 0.4) if move == "reshape" else rng.uniform(0.01, 0.12)
        return Candidate(moves.shaken(self._with_count(sector, aim, rng), share, rng).layout(), work=10)

    def refine(self, candidate: Candidate[Layout], aim: Aim) -> Candidate[Layout]:
        # One that has had no work since it was last refined is only polished.
        is_settled = aim.for_margin and not candidate.work
        return refine_free(self.design, Sector.of(candidate.shape), aim, is_settled=is_settled)

    def slack_near(self, candidate: Candidate[Layout], elements: int) -> float:
        count = min(elements, int(_NEAR_GROWTH * candidate.elements) + 1)
        sector = self._with_count(Sector.of(candidate.shape), Aim(count), np.random.default_rng(0))
        return rough_slack(self.design, sector)
