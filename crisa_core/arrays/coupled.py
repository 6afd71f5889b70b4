"""Coupled elements under a mask, at free positions or in rings.

Coupling changes each element's current in its own way, so each gets its own phase, and the array is refined like one
for regions. Its starts are the shapes of rings that do not couple.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from ..model import Design, Layout, Result
from ..model.limits import MAX_COUPLED_ELEMENTS
from ..model.tuning import Tuning
from ..sources.source import Source, SourceFamily
from .contoured.free import ContouredFree
from .contoured.geometry import Contoured
from .contoured.rings import ContouredRings
from .free.starts import steering_phase
from .protocol import Aim, Candidate, Geometry, Move, Start
from .rings.geometry import ConcentricRings

_WORK_SHARE = 3.5  # of the usual budget
# New phases for held positions begin this far from the old ones, rms.
_SCATTER_DEG = 10
# Starts are shaped for the spacing times a factor from this range, since a crowded centre couples most.
_ROOMINESS = 1.0, 1.15


class _Coupled(Contoured):
    def __init__(self, design: Design, tuning: Tuning) -> None:
        super().__init__(design, tuning)
        self._given_tuning = tuning
        self.tuning = self.tuning.for_coupling()

    def with_design(self, design: Design) -> Self:
        return type(self)(design, self._given_tuning)

    @cached_property
    def _rings(self) -> ConcentricRings:
        return ConcentricRings(self.design.uncoupled().for_rings(), self._given_tuning)

    def work_share(self) -> float:
        return _WORK_SHARE

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        return self._rings.source(beam, radius_wl, persist=persist)

    def sources_of(self, layout: Layout) -> list[Source]:
        return self._rings.sources_of(layout)

    def starts(self) -> Sequence[Start]:
        return self._rings.starts()

    def presearch_geometry(self) -> Geometry[Any]:
        return self._rings

    def geometry_to_price(self) -> None:
        return None

    def inherit(self, result: Result) -> Layout | None:
        return self._steered(result.layout, 1) if len(result.layout) <= MAX_COUPLED_ELEMENTS else None

    def _steered(self, layout: Layout, sign: int) -> Layout:
        steering_deg = np.degrees(steering_phase(self.design, layout.position_wl))
        return replace(layout, phase_deg=layout.phase_deg + sign * steering_deg)

    def _with_fresh_phases(self, layout: Layout, beams: list[int], rng: Generator) -> Layout:
        phase_deg = layout.phase_deg.copy()
        phase_deg[beams] += rng.normal(0, _SCATTER_DEG, (len(beams), len(layout)))
        return replace(layout, phase_deg=phase_deg)

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if isinstance(parent, Candidate):
            return super().propose(move, parent, aim, rng)
        design = self._rings.design
        spacing_wl = design.spacing_in_force_wl * round(rng.uniform(*_ROOMINESS) * 20) / 20
        rings = self._rings.with_design(design.model_copy(update={"min_spacing_wl": spacing_wl}))
        uncoupled = replace(aim, least_slack=-np.inf, shrink=aim.shrink and aim.elements >= self.capacity())
        shaped = rings.propose("fresh", parent, uncoupled, rng)
        layout = self.adopt(self._steered(replace(shaped.layout(), amplitude=np.ones(shaped.elements)), 1)).layout()
        return Candidate(layout, work=shaped.work)

    def own_guess(self, result: Result) -> str | None:
        return None


class CoupledFree(_Coupled, ContouredFree):
    pass


class CoupledRings(_Coupled, ContouredRings):
    pass
