"""The pattern of free positions, and its gradient by every position and phase of one sector.

The forward pass has three steps, and the gradient takes their adjoints in the reverse order:

    positions and phases  →  the array factor on a uv grid      `GridTransform.field`
    the grid              →  the field F at a demand's sites    `Sites.field`
    F                     →  levels, ln |F|, and the penalty    `BeamRows`

With d ln|F| = Re(conj(F) dF) / |F|², a derivative g by a level becomes conj(F) g / |F|² by the field.
The sector has S elements, and its copies make up all N. Lengths are in wavelengths, and phases in radians.
"""

from dataclasses import replace
from functools import partial, reduce
from math import lcm

import numpy as np

from ...model import ComplexArray, Design, IntArray, Layout, RealArray
from ...refine.beam_rows import BeamRows
from ...refine.gradient import GradientModel
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated, Samples
from ...requirements.compiled import requirements_of
from ..protocol import Aim
from .constraints import Constraints, fitted
from .demands import Demand, RegionDemand, demands_of
from .pairs import Pairs
from .sampling import Sites, sampling_for
from .sector import Sector

# Elements may spread to the next of these steps in radius beyond a model's headroom, so that samplings are reused.
_RADIUS_RATIO = 1.12
# The penalty lets elements stray a little past their limit, so the sampling serves this multiple of it.
_STRAYING = 1.02
_UNIT_STEP = 0.03
# Against a typical sidelobe's field: a position's step in wavelengths, and a phase's in radians.
_POSITION_STEP = 0.45
_PHASE_STEP = 1.4
# That sidelobe is at most this share of the beam, and this multiple of a random array's field.
_MOST_SIDELOBE = 0.2
_MOST_OVER_RANDOM = 2.5
# However few rows the lower bound has, they weigh like this many.
_LOWER_ROWS = 100
# A site gets a row if it is within the slack of its upper bound, or at least within this.
_LEAST_WATCHED = 0.01
# The penalty leaves a slight overlap, so it aims this many spacings clear.
_CLEAR = 1e-3
# No more lobes than variables can bind, but a ridge has many samples.
_LOBES_PER_VARIABLE = 8
# With this much demanded, every tight lobe has its say.
_DEMANDING_SLACK = 0.1
_NO_COLUMNS = np.empty(0, int)


def _no_jacobian(*_: object) -> RealArray:
    raise NotImplementedError


class _Field:
    """At one demand's sites, at one point of a descent. It collects the penalty's derivatives by levels and powers."""

    def __init__(self, sites: Sites, grid: ComplexArray) -> None:
        self.sites = sites
        self.grid = grid
        self.field = sites.field(grid)
        self.size = np.abs(self.field)
        self.level = 0.0  # against its bounds, once the penalty has it
        self._by_level = np.zeros(len(self.field), np.float32)
        self._by_power: dict[int, float] = {}

    def samples(self, index: IntArray, bound: RealArray) -> Samples:
        """At some of the sites. `bound` is one side of their limits."""
        limits = self.sites.limits

        def adjoint(rows: IntArray, by_level: RealArray) -> None:
            self._by_level[index[rows]] += by_level

        return Samples(
            level=np.log(self.size[index].astype(float) + 1e-9),
            bound=bound[index].astype(float),
            openness=limits.openness[index].astype(float),
            element_gain=limits.element_gain[:, index].astype(float),
            noise=limits.noise[index].astype(float),
            slopes=_no_jacobian,
            adjoint=adjoint,
        )

    def lows(self) -> Samples:
        """Along the whole of the lower bound."""
        return self.samples(self.sites.covered, self.sites.limits.lower)

    def radiated(self, power_weights: RealArray, point: int) -> Radiated:
        def adjoint(by_power: float) -> None:
            self._by_power[point] = self._by_power.get(point, 0.0) + float(by_power)

        return Radiated(float(power_weights[point] @ np.abs(self.grid.ravel()) ** 2), _no_jacobian, adjoint)

    def by_grid(self, power_weights: RealArray) -> ComplexArray:
        """All that it has collected, as derivatives by the array factor on the grid."""
        by_field = self.field.conj() * (self._by_level / (self.size**2 + np.float32(1e-12)))
        by_grid = self.sites.field_adjoint(by_field)
        for point, by_power in self._by_power.items():
            by_grid += np.float32(2 * by_power) * power_weights[point] * self.grid.ravel().conj()
        return by_grid.reshape(self.grid.shape)


class FreeModel(GradientModel):
    """The variables are `x`, `y` and `phase`. A sector that is all in phase stays so, and has none of the last.

    Each demand has a `level`.
    """

    headroom = 1.04  # elements may spread to at least this multiple of their first radius

    def __init__(self, design: Design, sector: Sector, aim: Aim, per_lobe: float) -> None:
        needs = requirements_of(design)
        size = len(sector)
        self.is_real = sector.is_real and not design.has_regions
        self._radius_wl = self._sampled_radius_wl(design, sector)
        phases = np.empty(0) if self.is_real else sector.phase
        demands = len(demands_of(design, self._radius_wl * _STRAYING, sector.elements))
        super().__init__(demands, for_margin=aim.for_margin, back_off=aim.back_off, x=size, y=size, phase=phases.size)
        self.stiffness = 1.0  # of the rows of placement
        self.design = design
        self._placement = needs.placement
        self._start = sector
        self._size = size
        self._constraints = Constraints(self._placement, sector, self._radius_wl)
        self._norm = ExcitationNorm(np.sqrt(sector.elements))
        self.x = self.variables.pack(x=sector.position_wl.real, y=sector.position_wl.imag, phase=phases)

        self.sample(per_lobe)
        self._evaluate(self.x)
        lows = [field.lows() for field in self._fields]
        levels = np.array([np.median(each.level - each.bound) if len(each.level) else 0 for each in lows])
        self.x[self.variables["level"]] = levels
        self.scale = self._unit_steps(levels[0])

    def _sampled_radius_wl(self, design: Design, sector: Sector) -> float:
        """The least of the aperture's radius over a power of _RADIUS_RATIO that leaves the sector some headroom."""
        needed_wl = self.headroom * np.abs(sector.position_wl).max() + design.spacing_in_force_wl / 2
        steps = max(np.floor(np.log(design.aperture_radius_wl / needed_wl) / np.log(_RADIUS_RATIO)), 0)
        return float(design.aperture_radius_wl / _RADIUS_RATIO**steps)

    def _position_steps_wl(self) -> RealArray:
        """For each element, the move that changes a sidelobe about as much as _PHASE_STEP does."""
        moves_wl = np.full(self._size, _POSITION_STEP)
        moves_wl[: self._start.centres] = 0
        return moves_wl

    def _unit_steps(self, level: float) -> RealArray:
        """A unit step in any variable changes a typical sidelobe by about as much."""
        sidelobe = np.exp(level) * min(float(np.median(self._sites[0].ceiling)), _MOST_SIDELOBE)
        step = np.clip(sidelobe, 1, _MOST_OVER_RANDOM * self._norm.size) / np.sqrt(self._start.fold)
        moves_wl = step * self._position_steps_wl()
        return _UNIT_STEP * self.variables.pack(x=moves_wl, y=moves_wl, phase=_PHASE_STEP * step, level=1, slack=1)

    def sample(self, per_lobe: float) -> None:
        """From now on the grid has so many samples for each lobe, and no lobes have been added."""
        # The pattern of real excitations is the same on opposite sides of boresight.
        sectors = lcm(self._start.fold, 2) if self.is_real else self._start.fold
        self._sampling = sampling_for(self.design, self._radius_wl * _STRAYING, per_lobe, sectors, self._start.elements)
        self._sites = list(self._sampling.sites)

    @property
    def work_per_evaluation(self) -> float:
        """In the search's units."""
        points = sum(map(len, self._sites))
        each_beam = 0.2 + self._start.elements / 1500 + self._sampling.transform.products / 5e6
        work = 0.15 + len(self.design.beams) * each_beam + points / 5e4
        if self.design.has_regions:
            work += len(self._sites) * (0.05 + self._start.elements**2 / 5e5)
        return work

    def sector(self) -> Sector:
        """Where the descent stands."""
        phase = self._start.phase if self.is_real else self._phases(self.x)
        return replace(self._start, position_wl=self._positions_wl(self.x), phase=phase)

    def layout_as_it_stands(self) -> Layout:
        """The same, as a layout."""
        return self.sector().layout()

    def layout(self) -> Layout:
        """The same, with any slight overlap pushed apart."""
        return fitted(self._placement, self.sector()).layout()

    def _positions_wl(self, x: RealArray) -> ComplexArray:
        return x[self.variables["x"]] + 1j * x[self.variables["y"]]

    def _phases(self, x: RealArray) -> RealArray:
        """(beams, S), as a view."""
        return x[self.variables["phase"]].reshape(-1, self._size)

    def _evaluate(self, x: RealArray) -> None:
        """The forward pass, as far as each demand's field."""
        transform = self._sampling.transform
        member = self._constraints.member
        position_wl = self._positions_wl(x)[member] * self._constraints.turn
        self._footprints = transform.footprints(position_wl)
        if self.is_real:
            self._weights = np.ones((len(self.design.beams), len(member)))
        else:
            self._weights = np.exp(1j * self._phases(x))[:, member]
        grids = [transform.field(self._footprints, weights) for weights in self._weights]
        demands = self._sampling.demands
        self._fields = [_Field(sites, grids[each.beam]) for each, sites in zip(demands, self._sites, strict=True)]
        # For each beam, the penalty's derivatives by its power as a sum over pairs, by frequency.
        self._by_pair_power: list[dict[float, float]] = [{} for _ in grids]
        if self.design.has_regions:
            self._pairs = Pairs(self.design.element, position_wl, self._radius_wl * _STRAYING)

    def _pair_power(self, beam: int, ratio: float) -> Radiated:
        by_ratio = self._by_pair_power[beam]

        def adjoint(by_power: float) -> None:
            by_ratio[ratio] = by_ratio.get(ratio, 0.0) + float(by_power)

        return Radiated(self._pairs.power(self._weights[beam], ratio), _no_jacobian, adjoint)

    def _rows(self, penalty: Penalty, index: int, demand: Demand) -> BeamRows:
        if not isinstance(demand, RegionDemand):
            radiated = partial(self._fields[index].radiated, self._sampling.power_weights)
            return BeamRows(penalty, index, _NO_COLUMNS, self._norm, demand.case, radiated, demand.case.beam.top_db())
        rows = BeamRows(penalty, index, _NO_COLUMNS, self._norm)
        if not demand.is_isolation:
            rows.tie_to(self._pair_power(demand.beam, demand.ratio), demand.top_db)
        return rows

    def _add_demand(self, penalty: Penalty, index: int, demand: Demand) -> None:
        field = self._fields[index]
        limits = field.sites.limits
        rows = self._rows(penalty, index, demand)
        field.level = rows.level

        alarm_level = min(rows.level - max(penalty.slack, _LEAST_WATCHED), 30)
        alarm = field.sites.ceiling * np.float32(np.exp(alarm_level))
        if demand.case.conditions.has_errors:
            alarm = alarm - rows.scattered_field(limits.noise, limits.openness)
        highs = field.samples(np.flatnonzero(field.size > alarm), limits.upper)
        lows = field.lows()
        rows.add(highs, lows._replace(weight=max(1.0, np.sqrt(_LOWER_ROWS / max(len(lows.level), 1)))))

    def _add_placement(self, penalty: Penalty) -> None:
        clear_wl = _CLEAR * self._placement.spacing_wl
        for lack in self._constraints.lacks(self._positions_wl(penalty.x), clear_wl):
            terms = []
            for member, way in lack.terms:
                terms.append((member, way.real))
                terms.append((self._size + member, way.imag))
            length_wl = lack.length_wl - clear_wl
            penalty.add_placement(self._placement, length_wl, *terms, stiffness=self.stiffness, pad=_CLEAR)

    def add_rows(self, penalty: Penalty) -> None:
        self._evaluate(penalty.x)
        for index, demand in enumerate(self._sampling.demands):
            self._add_demand(penalty, index, demand)
        self._add_placement(penalty)

    def _adjoint(self, index: int) -> tuple[ComplexArray, ComplexArray]:
        """One beam's derivatives as `GridTransform.adjoint` gives them, summed over the copies of each element."""
        sampling = self._sampling
        own = [field for field, demand in zip(self._fields, sampling.demands, strict=True) if demand.beam == index]
        by_grid = reduce(np.add, (field.by_grid(sampling.power_weights) for field in own))
        by_position, by_weight = sampling.transform.adjoint(self._footprints, self._weights[index], by_grid)
        if by_power := self._by_pair_power[index]:
            pairs_by_position, pairs_by_weight = self._pairs.adjoint(self._weights[index], by_power)
            by_position = by_position + pairs_by_position
            by_weight = by_weight + pairs_by_weight
        if self._start.fold == 1:
            return by_position, by_weight
        member = self._constraints.member
        by_own_position = np.zeros(self._size, complex)
        by_own_weight = np.zeros(self._size, complex)
        np.add.at(by_own_position, member, by_position * self._constraints.turn.conj())
        np.add.at(by_own_weight, member, by_weight + 0j)
        return by_own_position, by_own_weight

    def add_adjoint(self, gradient: RealArray) -> None:
        for index in range(len(self.design.beams)):
            by_position, by_weight = self._adjoint(index)
            gradient[self.variables["x"]] += by_position.real
            gradient[self.variables["y"]] += by_position.imag
            if not self.is_real:
                self._phases(gradient)[index] -= by_weight.imag

    def unwanted(self) -> RealArray:
        """For each element of the sector, (S,), how fast the penalty would fall as it faded."""
        self.penalty(self.x + self.variables.pack(slack=_DEMANDING_SLACK)).gradient()
        by_weights = [self._adjoint(index)[1] for index in range(len(self.design.beams))]
        return np.sum(np.real(by_weights), axis=0)

    def add_lobes(self, within: float) -> None:
        """From now on the peaks and dips within so many nepers of a bound are sampled where they now lie."""
        self.penalty(self.x)
        most = _LOBES_PER_VARIABLE * self.variables.size
        self._sites = [
            self._sampling.with_lobes(demand, field.sites, field.grid, field.level, within, most)
            for demand, field in zip(self._sampling.demands, self._fields, strict=True)
        ]
