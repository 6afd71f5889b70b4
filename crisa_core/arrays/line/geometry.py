"""A sparse line: equal amplitudes at free positions along x."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product

import numpy as np
from numpy.random import Generator

from ...model import Layout, Method, SolverError
from ...model.limits import MAX_FITTED_ELEMENTS
from ...sources.equivalents import random_source, smoothest
from ...sources.line import line_source
from ...sources.source import SourceFamily
from ..elementwise.parametrisation import Parametrisation
from ..elementwise.refine import Refinement
from ..protocol import Aim, Candidate, Geometry, Move, Start
from .refine import refine_line
from .taper import spaced, taper_line

_LENGTHS = 1.0, 0.85, 0.7, 0.55, 0.4  # of the sources, against the aperture
_HOPELESS_DB = -0.3
_FLIPS_PER_LENGTH = 4
# At full shake: the spread of positions, and of phases in radians.
_SHAKE_WL = 0.2
_SHAKE = 0.5
_PITCHES_WL = 0.5, 1.0
_PENCIL_PHASE_ODDS = 0.15
_SLACK_SPENT = 0.2, 0.8  # the share of its parent's slack that a new shape trades for elements
_WORK_SHARE = 2.0  # a trial costs several of those of rings


def _each_on_its_own(layout: Layout) -> Parametrisation:
    return Parametrisation.in_orbits(layout, np.arange(len(layout)), ties_phases=False)


class SparseLine(Geometry[Layout]):
    def work_share(self, *, is_quick: bool) -> float:
        return _WORK_SHARE * super().work_share(is_quick=is_quick)

    def capacity(self) -> int:
        return min(int(2 * self.placement.radius_wl / self.placement.spacing_wl + 1e-9) + 1, MAX_FITTED_ELEMENTS)

    def source(self, beam: int, radius_wl: float, *, persist: bool = True) -> SourceFamily:
        count = min(math.ceil(4 * radius_wl) + 1, MAX_FITTED_ELEMENTS)
        return line_source(self.design, self.design.beams[beam], count, 2 * radius_wl / (count - 1))

    def starts(self) -> Sequence[Start]:
        starts: list[Start] = []
        for share in _LENGTHS:
            with suppress(SolverError):  # other lengths can stand in
                start = [self.source(beam, share * self.placement.radius_wl) for beam in range(len(self.design.beams))]
                if starts and min(family.report.margin_db for family in start) < _HOPELESS_DB:
                    break
                starts.insert(0, start)
        if not starts:
            raise SolverError("The solver found no source of any length; try a slightly different mask.")
        return starts

    def candidates(self, start: Start, elements: int | None, method: Method) -> Iterator[Candidate[Layout]]:
        filling = np.ceil(2 * start[0].radius_wl / np.geomspace(*_PITCHES_WL, 5)).clip(1, self.capacity()).astype(int)
        flips = [smoothest(family, _FLIPS_PER_LENGTH) for family in start]
        for rank, count in product(range(max(map(len, flips))), [elements] if elements else np.unique(filling)):
            sources = [each[rank % len(each)] for each in flips]
            yield Candidate(taper_line(self.design, sources, count, amplitude_only=method == "amplitude"))

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        order = np.argsort(layout.x_wl)[: self.capacity()]
        weights = np.exp(1j * np.radians(layout.phase_deg[:, order]))
        return Candidate(Layout.of(spaced(self.placement, layout.x_wl[order]), np.zeros(len(order)), weights))

    def _phases_pay(self, rng: Generator) -> bool:
        """A pencil is usually best in phase, and once its phases are shaken they seldom find their way back."""
        return not all(beam.is_single_direction() for beam in self.design.beams) or rng.random() < _PENCIL_PHASE_ODDS

    def propose(self, move: Move, parent: Start | Candidate[Layout], aim: Aim, rng: Generator) -> Candidate[Layout]:
        if not isinstance(parent, Candidate):
            guess = min(2 * parent[0].radius_wl / rng.uniform(*_PITCHES_WL), aim.elements * rng.uniform(0.88, 1))
            sources = [random_source(family, rng) for family in parent]
            count = math.ceil(guess) if aim.shrink else aim.elements
            return Candidate(
                taper_line(self.design, sources, count, amplitude_only=rng.random() < 0.4), work=5 + count / 5
            )
        layout = parent.shape
        index = np.arange(parent.elements)
        count = aim.elements
        if move == "reshape" and aim.shrink:
            # Refinement sheds no elements, and trials are dear, so a new shape spends its parent's slack at once.
            efolds = rng.uniform(*_SLACK_SPENT) * max(parent.slack, 0) / self.tuning.slack_per_efold
            count = min(count, math.ceil(parent.elements * math.exp(-efolds)))
        # It is stretched to another count, or robbed of random elements.
        is_stretched = count > len(layout) or rng.random() < 0.5
        places = np.linspace(0, index[-1], count) if is_stretched else np.sort(rng.choice(index, count, replace=False))
        shake = rng.uniform(0, 1) * (1 if move == "reshape" else 0.5)
        x_wl = np.interp(places, index, layout.x_wl) + shake * rng.normal(0, _SHAKE_WL, count)
        phases = np.array([np.interp(places, index, each) for each in np.unwrap(np.radians(layout.phase_deg))])
        phase_shake = shake if self._phases_pay(rng) else 0.0
        weights = np.exp(1j * (phases + phase_shake * rng.normal(0, _SHAKE, phases.shape)))
        return Candidate(Layout.of(spaced(self.placement, np.sort(x_wl)), 0 * x_wl, weights))

    def refine(self, candidate: Candidate[Layout], aim: Aim) -> Candidate[Layout]:
        if self.design.needs_own_phases:
            return Refinement(self.design, _each_on_its_own, aim).refined(candidate.shape)
        return refine_line(self.design, candidate.shape, aim)
