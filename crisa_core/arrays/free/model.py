"""The pattern of free positions, and its gradient by every position and phase of one sector.

The forward pass has four steps, and the gradient takes their adjoints in the reverse order:

    positions and phases  →  currents, if the elements couple   `Currents`
    those                 →  the array factor on a uv grid      `GridTransform.field`
    the grid              →  the field F at a demand's sites    `Field`
    F                     →  levels, ln |F|, and the penalty    `BeamRows`

A mix of feeds has a grid for each. The sector has S elements, and its copies make up all N.
Lengths are in wavelengths, and phases in radians.
"""

from dataclasses import replace
from functools import partial, reduce
from math import lcm

import numpy as np

from ...model import ComplexArray, Design, IntArray, Layout, RealArray
from ...refine.beam_rows import BeamRows
from ...refine.gradient import GradientModel
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated
from ...requirements.compiled import requirements_of
from ...requirements.operating import OperatingPoint
from ..protocol import Aim
from .constraints import Constraints, fitted
from .currents import Currents, Excitation
from .demands import Demand, RegionDemand, demands_of
from .fields import Field, LikeField, MixedField, Views, no_jacobian
from .pairs import Pairs
from .reach import reach_of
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


class FreeModel(GradientModel):
    """The variables are `x`, `y` and `phase`. A sector that is all in phase stays so, and has none of the last.

    Each demand has a `level`.
    """

    headroom = 1.04  # elements may spread to at least this multiple of their first radius
    holds_positions = False

    def __init__(self, design: Design, sector: Sector, aim: Aim, per_lobe: float) -> None:
        if design.mix and sector.feed is not None:
            design = design.mixing(sector.feed)
        needs = requirements_of(design)
        size = len(sector)
        self.is_real = sector.is_real and not design.has_regions and not design.coupling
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
        self._reach = reach_of(design, sector.layout()) if design.mix else np.inf
        # Of every element in a mix, and the members of each group.
        self._group: IntArray | None = None
        self._members: list[IntArray | slice] = [slice(None)]
        if design.mix and sector.feed is not None:
            self._group = design.mix.group_of(sector.feed[self._constraints.member])
            self._members = [np.flatnonzero(self._group == each) for each in range(len(design.mix.feeds))]
        needs_power = any(case.needs_power for case in needs.cases)
        self._sums_pairs = design.has_regions or (needs_power and design.mix is not None)
        self._amplitude = self._amplitudes(design, sector)
        self._full_power_elements = float((self._amplitude**2).sum(axis=1).min())
        self._norm = ExcitationNorm(np.sqrt(self._full_power_elements))
        self.x = self.variables.pack(x=sector.position_wl.real, y=sector.position_wl.imag, phase=phases)

        self.sample(per_lobe)
        self._evaluate(self.x)
        lows = [field.lows() for field in self._fields]
        levels = np.array([np.median(each.level - each.bound) if len(each.level) else 0 for each in lows])
        self.x[self.variables["level"]] = levels
        self.scale = self._unit_steps(levels[0])

    def _amplitudes(self, design: Design, sector: Sector) -> RealArray:
        """Of every element, (beams, N), with the greatest at 1."""
        return np.ones((len(design.beams), sector.elements))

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
        radius_wl = self._radius_wl * _STRAYING
        self._sampling = sampling_for(self.design, radius_wl, per_lobe, sectors, self._full_power_elements, self._reach)
        self._excitations = list(dict.fromkeys(each.excitation for each in self._sampling.demands))
        self._use_sites(list(self._sampling.sites))

    def _use_sites(self, sites: list[Sites]) -> None:
        self._sites = sites
        self._views: list[Views] = []
        if self._group is not None:
            shares = np.bincount(self._group) / len(self._group)
            self._views = [Views.of(self._sampling, index, each, shares) for index, each in enumerate(sites)]

    @property
    def work_per_evaluation(self) -> float:
        """In the search's units."""
        points = sum(map(len, self._sites))
        each_beam = 0.2 + self._start.elements / 1500 + self._sampling.transform.products / 5e6
        work = 0.15 + len(self._excitations) * each_beam + points / 5e4
        if self._views:
            each_further_grid = len(self.design.beams) * (0.15 + self._sampling.transform.products / 5e6) + points / 1e5
            work += (len(self._members) - 1) * each_further_grid + sum(each.at_sites.size for each in self._views) / 5e5
        if self.design.coupling:
            pairs = self._start.elements**2 / 2
            frequencies = len({point.ratio for _, point in self._excitations})
            work += (
                frequencies * pairs * (1 / 8e3 + self._start.elements / 4e6) + len(self._excitations) * pairs / 2.5e4
            )
        if self._sums_pairs:
            work += len(self._sites) * (0.05 + self._start.elements**2 / 5e5)
        return work

    def sector(self) -> Sector:
        """Where the descent stands."""
        phase = self._start.phase if self.is_real else self._element_phases(self.x)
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

    def _element_phases(self, x: RealArray) -> RealArray:
        """Those that the elements take, (beams, S)."""
        return self._phases(x)

    def _evaluate(self, x: RealArray) -> None:
        """The forward pass, as far as each demand's field."""
        transform = self._sampling.transform
        member = self._constraints.member
        position_wl = self._positions_wl(x)[member] * self._constraints.turn
        footprints = transform.footprints(position_wl)
        self._footprints = [footprints.take(own) for own in self._members]
        drives: ComplexArray = self._amplitude
        if not self.is_real:
            drives = drives * np.exp(1j * self._element_phases(x))[:, member]
        self._currents = Currents(self.design, position_wl, drives, self._excitations, is_held=self.holds_positions)
        groups = list(zip(self._footprints, self._members, strict=True))
        grids = {
            excitation: [transform.field(prints, currents[own]) for prints, own in groups]
            for excitation, currents in self._currents.of.items()
        }
        self._fields = [self._field(index, grids[each.excitation]) for index, each in enumerate(self._sampling.demands)]
        # For each excitation, the penalty's derivatives by its power as a sum over pairs.
        self._by_pair_power: dict[Excitation, dict[OperatingPoint, float]] = {each: {} for each in grids}
        if self._sums_pairs:
            self._pairs = Pairs(self.design.element, position_wl, self._radius_wl * _STRAYING, self._group)

    def _field(self, index: int, grids: list[ComplexArray]) -> Field:
        sites = self._sites[index]
        return MixedField(sites, grids, self._views[index]) if self._views else LikeField(sites, grids)

    def _pair_power(self, excitation: Excitation, point: OperatingPoint) -> Radiated:
        by_point = self._by_pair_power[excitation]

        def adjoint(by_power: float) -> None:
            by_point[point] = by_point.get(point, 0.0) + float(by_power)

        return Radiated(self._pairs.power(self._currents.of[excitation], point), no_jacobian, adjoint)

    def _mask_power(self, index: int, point: int) -> Radiated:
        """For one demand, at one of its case's power points."""
        field = self._fields[index]
        if isinstance(field, LikeField):
            return field.radiated(self._sampling.power_weights, point)
        demand = self._sampling.demands[index]
        return self._pair_power(demand.excitation, demand.case.power_points[point])

    def _rows(self, penalty: Penalty, index: int, demand: Demand) -> BeamRows:
        if not isinstance(demand, RegionDemand):
            powers = partial(self._mask_power, index)
            return BeamRows(penalty, index, _NO_COLUMNS, self._norm, demand.case, powers, demand.case.beam.top_db())
        rows = BeamRows(penalty, index, _NO_COLUMNS, self._norm)
        if not demand.is_isolation:
            radiated = self._pair_power(demand.excitation, OperatingPoint(demand.ratio))
            rows.tie_to(self._currents.with_mismatch(demand.excitation, radiated), demand.top_db)
        return rows

    def _add_demand(self, penalty: Penalty, index: int, demand: Demand) -> None:
        field = self._fields[index]
        limits = field.sites.limits
        rows = self._rows(penalty, index, demand)
        field.level = rows.level

        alarm_level = min(rows.level - max(penalty.slack, _LEAST_WATCHED), 30)
        alarm = field.sites.ceiling * np.float32(np.exp(alarm_level))
        if demand.case.has_noise:
            alarm = alarm - rows.scattered_field(field.noise, limits.openness)
        highs = field.highs(np.flatnonzero(field.size > alarm))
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
        self._currents.add_rows(penalty)
        self._add_placement(penalty)

    def _excitation_adjoint(self, excitation: Excitation) -> tuple[ComplexArray, ComplexArray]:
        """Derivatives as `GridTransform.adjoint` gives them, by the position and the drive of every element."""
        sampling = self._sampling
        pairs = zip(self._fields, sampling.demands, strict=True)
        own = [field for field, demand in pairs if demand.excitation == excitation]
        by_grids = zip(*(field.by_grids(sampling.power_weights) for field in own), strict=True)
        weights = self._currents.of[excitation]
        by_position: ComplexArray = np.empty(len(weights), complex)
        by_weight: ComplexArray = np.empty(len(weights), weights.dtype)
        for prints, members, parts in zip(self._footprints, self._members, by_grids, strict=True):
            by_grid = reduce(np.add, parts)
            by_position[members], by_weight[members] = sampling.transform.adjoint(prints, weights[members], by_grid)
        if by_power := self._by_pair_power[excitation]:
            pairs_by_position, pairs_by_weight = self._pairs.adjoint(weights, by_power)
            by_position = by_position + pairs_by_position
            by_weight = by_weight + pairs_by_weight
        return self._currents.adjoint(excitation, by_position, by_weight)

    def _adjoint(self, beam: int) -> tuple[ComplexArray, ComplexArray]:
        """The same for one beam, summed over its excitations and over the copies of each element."""
        parts = [self._excitation_adjoint(each) for each in self._excitations if each[0] == beam]
        by_position, by_weight = (reduce(np.add, each) for each in zip(*parts, strict=True))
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
        sites = [
            self._sampling.with_lobes(demand, field.sites, field.grid_powers(), field.level, within, most)
            for demand, field in zip(self._sampling.demands, self._fields, strict=True)
        ]
        self._use_sites(sites)
