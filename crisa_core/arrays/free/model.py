"""Refinement of free positions: every place and phase of one sector."""

from dataclasses import replace
from functools import partial
from math import lcm

import numpy as np

from ...model import ComplexArray, Design, IntArray, RealArray
from ...refine.gradient import GradientModel
from ...refine.penalty import ExcitationNorm, Penalty, Radiated, Samples
from ...requirements.compiled import requirements_of
from ..protocol import Aim
from .constraints import Constraints
from .sampling import ELEMENT_GAINS, LOWER, NOISE, OPENNESS, UPPER, Sites, sampling_for
from .sector import Sector

# Elements may spread to the next of these steps in radius beyond this headroom, so that samplings are reused.
_RADIUS_RATIO = 1.12
_HEADROOM = 1.04
_UNIT_STEP = 0.03
# However few rows the lower bound has, they weigh like this many.
_LOWER_ROWS = 100
# Against a typical sidelobe's field: a place's step in wavelengths, and a phase's in radians.
_POSITION_STEP = 0.45
_PHASE_STEP = 1.4
# The penalty leaves a slight overlap, so it aims this many spacings clear.
_CLEAR = 1e-3
# No more lobes than variables can bind, but a ridge has many samples.
_LOBES_PER_VARIABLE = 8
# With this much demanded, every tight lobe has its say.
_DEMANDING_SLACK = 0.1


def _no_jacobian(*_: object) -> RealArray:
    raise NotImplementedError


class _Beam:
    """One beam's field at one point of a descent, which collects what the penalty pulls on it."""

    def __init__(self, sites: Sites, grid: ComplexArray) -> None:
        self.sites = sites
        self.grid = grid
        self.field = sites.field(grid)
        self.size = np.abs(self.field)
        self.by_level = np.zeros(len(self.field), np.float32)
        self.by_power = dict[int, float]()

    def samples(self, at: IntArray, side: int) -> Samples:
        """Along the bound that `side` names: LOWER or UPPER."""
        limits = self.sites.limits[:, at].astype(float)

        def adjoint(index: IntArray, by_level: RealArray) -> None:
            self.by_level[at[index]] += by_level

        level = np.log(self.size[at].astype(float) + 1e-9)
        return Samples(
            level, limits[side], limits[OPENNESS], limits[ELEMENT_GAINS], limits[NOISE], _no_jacobian, adjoint
        )

    def radiated(self, power_weights: RealArray, point: int) -> Radiated:
        return float(power_weights[point] @ np.abs(self.grid.ravel()) ** 2), _no_jacobian

    def power_adjoint(self, point: int, by_power: float) -> None:
        self.by_power[point] = float(by_power)


class FreeModel(GradientModel):
    """`stiffness` is that of the placement."""

    def __init__(self, design: Design, sector: Sector, aim: Aim, per_lobe: float) -> None:
        needs = requirements_of(design)
        size = len(sector)
        phases = 0 if sector.is_real else sector.phase.size
        super().__init__(
            len(needs.cases), for_margin=aim.for_margin, back_off=aim.back_off, x=size, y=size, phase=phases
        )
        self._design = design
        self._cases = needs.cases
        self._placement = needs.placement
        self._start = sector
        self._is_real = sector.is_real
        self._size = size
        reach_wl = _HEADROOM * np.abs(sector.position_wl).max() + self._placement.spacing_wl / 2
        steps = max(np.floor(np.log(design.aperture_radius_wl / reach_wl) / np.log(_RADIUS_RATIO)), 0)
        self._radius_wl = design.aperture_radius_wl / _RADIUS_RATIO**steps
        self._constraints = Constraints(self._placement, sector, self._radius_wl)
        self.stiffness = 1.0
        self._norm = ExcitationNorm(np.sqrt(sector.elements))
        self.x = self.variables.pack(
            x=sector.position_wl.real, y=sector.position_wl.imag, phase=sector.phase.ravel()[:phases]
        )
        self.sample(per_lobe)
        self._evaluate(self.x)
        lows = [each.samples(each.sites.covered, 0) for each in self._beams]
        levels = np.array([np.median(each.level - each.bound) for each in lows])
        self.x[self.variables["level"]] = levels
        # A unit step in any variable changes a typical sidelobe by about as much.
        sidelobe = np.exp(levels[0]) * min(float(np.median(self._sites[0].ceiling)), 0.2)
        step = np.clip(sidelobe, 1, 2.5 * self._norm.size) / np.sqrt(sector.fold)
        moves = step * _POSITION_STEP * (np.arange(size) >= sector.has_centre)
        self.scale = _UNIT_STEP * self.variables.pack(x=moves, y=moves, phase=_PHASE_STEP * step, level=1, slack=1)

    def sample(self, per_lobe: float) -> None:
        sectors = lcm(self._start.fold, 2) if self._is_real else self._start.fold
        self._sampling = sampling_for(self._design, self._radius_wl * 1.02, per_lobe, sectors)
        self._sites = list(self._sampling.sites)

    @property
    def work_per_evaluation(self) -> float:
        points = sum(each.limits.shape[1] for each in self._sites)
        each_beam = 0.2 + self._start.elements / 1500 + self._sampling.transform.products / 5e6
        return 0.15 + len(self._cases) * each_beam + points / 5e4

    def sector(self) -> Sector:
        phase = self._start.phase if self._is_real else self.x[self.variables["phase"]].reshape(-1, self._size)
        return replace(self._start, position_wl=self._positions_wl(self.x), phase=phase)

    def _positions_wl(self, x: RealArray) -> ComplexArray:
        return x[self.variables["x"]] + 1j * x[self.variables["y"]]

    def _evaluate(self, x: RealArray) -> None:
        transform = self._sampling.transform
        member = self._constraints.member
        self._prints = transform.footprints(self._positions_wl(x)[member] * self._constraints.turn)
        if self._is_real:
            self._weights = np.ones((len(self._cases), len(member)))
        else:
            self._weights = np.exp(1j * x[self.variables["phase"]].reshape(-1, self._size))[:, member]
        grids = (transform.field(self._prints, weights) for weights in self._weights)
        self._beams = list(map(_Beam, self._sites, grids))

    def add_rows(self, penalty: Penalty) -> None:
        self._evaluate(penalty.x)
        none = np.empty(0, int)
        for index, (case, beam) in enumerate(zip(self._cases, self._beams, strict=True)):
            alarm = beam.sites.ceiling * np.float32(np.exp(min(penalty.levels[index] - max(penalty.slack, 0.01), 30)))
            if case.conditions.has_errors:
                alarm = alarm - penalty.clearance(beam.sites.limits[NOISE], beam.sites.limits[OPENNESS], self._norm)
            highs = beam.samples(np.flatnonzero(beam.size > alarm), UPPER)
            lows = beam.samples(beam.sites.covered, LOWER)
            lows = lows._replace(weight=max(1.0, np.sqrt(_LOWER_ROWS / len(lows.level))))
            penalty.add_mask(index, none, highs, lows, self._norm)
            if case.floor_dbi is not None:
                radiated = partial(beam.radiated, self._sampling.power_weights)
                penalty.add_floors(case, none, lows, self._norm, radiated, beam.power_adjoint)
        clear_wl = _CLEAR * self._placement.spacing_wl
        for length_wl, ends in self._constraints.lacks(self._positions_wl(penalty.x), clear_wl):
            terms = [term for member, way in ends for term in ((member, way.real), (self._size + member, way.imag))]
            penalty.add_placement(self._placement, length_wl - clear_wl, *terms, stiffness=self.stiffness, pad=_CLEAR)

    def _adjoint(self, index: int) -> tuple[ComplexArray, ComplexArray]:
        """As `GridTransform.adjoint`, summed over the copies of each element."""
        beam = self._beams[index]
        member = self._constraints.member
        by_field = beam.sites.adjoint(beam.field.conj() * (beam.by_level / (beam.size**2 + np.float32(1e-12))))
        for point, by_power in beam.by_power.items():
            by_field += np.float32(2 * by_power) * self._sampling.power_weights[point] * beam.grid.ravel().conj()
        by_position, by_weight = self._sampling.transform.adjoint(
            self._prints, self._weights[index], by_field.reshape(beam.grid.shape)
        )
        if self._start.fold == 1:
            return by_position, by_weight
        summed = np.zeros((2, self._size), complex)
        np.add.at(summed[0], member, by_position * self._constraints.turn.conj())
        np.add.at(summed[1], member, by_weight + 0j)
        return summed[0], summed[1]

    def add_adjoint(self, gradient: RealArray) -> None:
        by_phase = gradient[self.variables["phase"]].reshape(-1, self._size)
        for index in range(len(self._beams)):
            by_position, by_weight = self._adjoint(index)
            gradient[self.variables["x"]] += by_position.real
            gradient[self.variables["y"]] += by_position.imag
            if not self._is_real:
                by_phase[index] -= by_weight.imag

    def unwanted(self) -> RealArray:
        """For each element of the sector, how fast the penalty would fall as it faded."""
        self.penalty(self.x + self.variables.pack(slack=_DEMANDING_SLACK)).gradient()
        return np.sum([self._adjoint(index)[1].real for index in range(len(self._beams))], axis=0)

    def add_lobes(self, within: float) -> None:
        """From now on the peaks and dips near a bound are sampled where they now lie."""
        self._evaluate(self.x)
        levels = self.x[self.variables["level"]]
        most = _LOBES_PER_VARIABLE * self.variables.size
        for index, beam in enumerate(self._beams):
            self._sites[index] = self._sampling.with_lobes(index, beam.sites, beam.grid, levels[index], within, most)
