"""The penalty of any array, and its gradient by every variable of its parametrisation.

The forward pass has four steps, and the gradient takes their adjoints in the reverse order:

    variables             →  positions and drives                       `Parametrisation`
    those                 →  the array factor on a uv grid, and power   `Radiation`
    the grid              →  the field F at a constraint's sites        `Field`
    F                     →  levels, ln |F|, and the penalty's rows     `BeamRows`

Lengths are in wavelengths, and phases in radians.
"""

from functools import partial
from typing import Any

import numpy as np

from ...model import ComplexArray, Design, Layout, RealArray
from ...model.limits import MAX_PAIRED_ELEMENTS
from ...refine.gradient import GradientModel
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated
from ...requirements.compiled import requirements_of
from ...requirements.operating import OperatingPoint
from ..protocol import Aim
from .constraints import constraints_of
from .fields import Field, Views
from .pairs import Pairs
from .parametrisation import Parametrisation
from .ports import PortRadiation, PortViews
from .radiation import Radiation
from .reach import reach_of
from .sampling import Sites, shared_sampling
from .spacing import Overlap, Spacing, fitted

# Elements may spread to the next of these steps in radius beyond a model's headroom, so that samplings are reused.
_RADIUS_RATIO = 1.12
# The penalty lets elements stray a little past their limit, so the sampling serves this multiple of it.
_STRAYING = 1.02
_UNIT_STEP = 0.03
# Against a typical sidelobe's field: a position's step in wavelengths, and a phase's in radians.
_POSITION_STEP = 1.2
_PHASE_STEP = 1.4
# A level and the slack enter every row, so they take shorter steps.
_LEVEL_STEP = 0.3
# That sidelobe is at most this share of the beam, and this multiple of a random array's field.
_MOST_SIDELOBE = 0.2
_MOST_OVER_RANDOM = 2.5
_LEAST_REACH = 0.05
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


class ElementModel(GradientModel):
    """Beside the parametrisation's variables, each constraint has a `level`."""

    def __init__(
        self, design: Design, parametrisation: Parametrisation, aim: Aim, per_lobe: float, headroom: float = 1.04
    ) -> None:
        """The grid has `per_lobe` samples to a lobe. Elements may spread to `headroom` times their first radius."""
        start = parametrisation.start
        self.design = design = design.mixing(start.feeds) if design.mix else design
        self.parametrisation = parametrisation
        self.stiffness = 1.0  # of the rows of placement
        self._most_slack = aim.most_slack
        self._placement = requirements_of(design).placement
        self._group = np.unique(start.feeds, return_inverse=True)[1] if design.mix else np.zeros(len(start), int)
        self._radius_wl = self._sampled_radius_wl(headroom)
        self._reach = reach_of(design, start)
        self._spacing = Spacing(self._placement, start.feeds, self._radius_wl / _STRAYING)
        self._full_power_elements = float((parametrisation.amplitude**2).sum(axis=1).min())
        self._norm = ExcitationNorm(np.sqrt(self._full_power_elements))
        self._pairs: Pairs | None = None

        constraints = constraints_of(design, self._radius_wl, len(start))
        # A grid over the whole sky gives the power of like elements on a plane, and is there anyway under a mask.
        has_whole_grid = any(each.box is None for each in constraints) or len(start) > MAX_PAIRED_ELEMENTS
        needs_pairs = bool(design.mix or design.embedded) or design.is_line or not has_whole_grid
        self._sums_pairs = needs_pairs and (
            any(each.power_points for each in constraints) or any(map(design.ratios_of_the_array, design.beams))
        )
        sizes = {name: values.size for name, values in parametrisation.values.items()}
        super().__init__(len(constraints), for_margin=aim.for_margin, back_off=aim.back_off, **sizes)
        self.x = self.variables.pack(**parametrisation.values)

        self.sample(per_lobe)
        self._evaluate(self.x)
        lows = [field.lows() for field in self._fields]
        levels = np.array([np.median(each.level - each.bound) if len(each.level) else 0 for each in lows])
        self.x[self.variables["level"]] = levels
        self.scale = self._unit_steps(levels[0])

    def _sampled_radius_wl(self, headroom: float) -> float:
        """For elements that move, it is the aperture's radius over a power of _RADIUS_RATIO."""
        design = self.design
        radius_wl = self.parametrisation.start.radius_wl
        if self.parametrisation.is_held:
            return float(np.ceil(radius_wl + 0.1))
        needed_wl = headroom * radius_wl + design.spacing_in_force_wl / 2
        steps = max(np.floor(np.log(design.aperture_radius_wl / needed_wl) / np.log(_RADIUS_RATIO)), 0)
        return float(_STRAYING * design.aperture_radius_wl / _RADIUS_RATIO**steps)

    def _unit_steps(self, level: float) -> RealArray:
        """A unit step in any variable changes a typical sidelobe by about as much."""
        sidelobe = np.exp(level) * min(float(np.median(self._sites[0].ceiling)), _MOST_SIDELOBE)
        step = float(np.clip(sidelobe, 1, _MOST_OVER_RANDOM * max(self._norm.size, 1)))
        # A move turns the phase in proportion to u, so it is longer where the grid spans less of that.
        transform = self._sampling.transform
        reach = np.clip(max(np.ptp(transform.u), np.ptp(transform.v)) / 2, _LEAST_REACH, 1)
        if self.parametrisation.pattern_fold > 1:
            reach = min(2 * reach, 1)
        move_wl = _POSITION_STEP * step / reach * (1 if self.design.is_line else 1 + 1j)
        steps = self.parametrisation.steps(move_wl, _PHASE_STEP * step)
        return _UNIT_STEP * self.variables.pack(**steps, level=_LEVEL_STEP, slack=_LEVEL_STEP)

    def sample(self, per_lobe: float) -> None:
        """From now on the grid has so many samples for each lobe, and no lobes have been added."""
        # Only an EIRP depends on the count, so without one every count shares a sampling.
        elements = self._full_power_elements if self.design.has_eirp else 1
        sectors = self.parametrisation.pattern_fold
        self._sampling = shared_sampling(
            self.design, self._radius_wl, per_lobe, sectors, elements, self._reach, self._sums_pairs
        )
        self._use_sites(list(self._sampling.sites))

    def _use_sites(self, sites: list[Sites]) -> None:
        self._sites = sites
        self._views: list[Any] = []
        if self.design.embedded:
            self._views = [PortViews.of(self._sampling, index, each) for index, each in enumerate(sites)]
        elif self.design.mix:
            shares = np.bincount(self._group) / len(self._group)
            self._views = [Views.of(self._sampling, index, each, shares) for index, each in enumerate(sites)]

    @property
    def work_per_evaluation(self) -> float:
        """In the search's units."""
        sampling = self._sampling
        elements = len(self._group)
        if self.design.embedded:
            return sum(0.5 + (each.on_grid.size / 8 + each.between.size) / 1e6 for each in self._views)
        feeds = self._group.max() + 1
        transform = 0.1 + elements / 2000 + len(sampling.transform.u) * len(sampling.transform.v) / 1.2e4
        work = 0.2 + len(sampling.excitations) * feeds * transform + sum(0.1 + len(each) / 5e4 for each in self._sites)
        work += sum(each.at_sites.size for each in self._views) / 5e5
        work += sum(0.15 + feeds * len(each) / 5e3 for each in sampling.ratios)
        if self.design.coupling:
            frequencies = len({point.ratio for _, point in sampling.excitations})
            work += elements**2 * (frequencies * (1 / 1.6e4 + elements / 8e6) + len(sampling.excitations) / 5e4)
        if self._sums_pairs:
            work += len(self._sites) * (0.05 + elements**2 / 5e5)
        return float(work)

    def layout_as_it_stands(self) -> Layout:
        """Where the descent stands."""
        return self.parametrisation.layout(*self.parametrisation.elements(self.variables, self.x))

    def layout(self) -> Layout:
        """The same, with any slight overlap pushed apart."""
        return fitted(self._placement, self.parametrisation, self.layout_as_it_stands())

    def _evaluate(self, x: RealArray) -> None:
        """The forward pass, as far as each constraint's field."""
        is_held = self.parametrisation.is_held
        self._at = x
        self._position_wl, drives = self.parametrisation.elements(self.variables, x)
        self._by_position: ComplexArray = np.zeros(len(self._group), complex)
        self._radiation: Radiation | PortRadiation
        if self.design.embedded:
            self._radiation = PortRadiation(self.design, self._sampling, self._position_wl, drives)
        else:
            if self._sums_pairs and not (is_held and self._pairs):
                self._pairs = Pairs(self.design.element, self._position_wl, self._radius_wl, self._group)
            self._radiation = Radiation(
                self.design, self._sampling, self._group, self._position_wl, drives, self._pairs, is_held=is_held
            )
        self._fields: list[Field] = self._radiation.fields(self._sites, self._views)

    def _add_constraint(self, penalty: Penalty, index: int) -> None:
        constraint = self._sampling.constraints[index]
        field = self._fields[index]
        radiation = self._radiation

        def power(point: OperatingPoint, as_sent: bool) -> Radiated:
            return radiation.power(constraint.excitation, point, as_sent=as_sent)

        rows = constraint.rows(penalty, index, self._norm, power)
        field.level = rows.level
        alarm_level = min(rows.level - max(penalty.slack, _LEAST_WATCHED), 30)
        alarm = field.sites.ceiling * np.float32(np.exp(alarm_level))
        if constraint.case.has_noise:
            alarm = alarm - rows.scattered_field(field.noise, field.sites.limits.openness)
        highs = field.highs(np.flatnonzero(field.size > alarm))
        lows = field.lows()
        rows.add(highs, lows._replace(weight=max(1.0, np.sqrt(_LOWER_ROWS / max(len(lows.level), 1)))))

    def _add_overlap(self, penalty: Penalty, overlap: Overlap, clear_wl: float) -> None:
        # The pattern of a symmetric array is sampled in one sector, so its overlaps count once for each orbit too.
        orbit_size = len(self._group) / len(self.parametrisation.values["x"]) if self._is_folded else 1
        weight = self.stiffness / self._placement.spacing_wl / np.sqrt(orbit_size)
        by_position = self._by_position
        penalty.add(
            weight * (overlap.length_wl + clear_wl),
            lambda _: None,
            lambda violation, _: overlap.add_adjoint(weight * violation, by_position),
        )
        penalty.require(overlap.length_wl)

    @property
    def _is_folded(self) -> bool:
        return self.parametrisation.pattern_fold > 2

    def add_rows(self, penalty: Penalty) -> None:
        self._evaluate(penalty.x)
        for index in range(len(self._fields)):
            self._add_constraint(penalty, index)
        radiation = self._radiation
        for rows in self._sampling.ratios:
            excitation = rows.constraint.excitation
            power = partial(radiation.power, excitation, rows.constraint.point)
            rows.add(penalty, radiation.grids[excitation], radiation.by_grids[excitation], self._norm.size, power)
        radiation.currents.add_rows(penalty)
        clear_wl = _CLEAR * self._placement.spacing_wl
        for overlap in () if self.parametrisation.is_held else self._spacing.overlaps(self._position_wl, clear_wl):
            self._add_overlap(penalty, overlap, clear_wl)
        if penalty.slack > self._most_slack:
            penalty.add_terms(
                _LOWER_ROWS * np.array([penalty.slack - self._most_slack]),
                (np.array([penalty.slack_column]), _LOWER_ROWS),
            )

    def _adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        """As `Radiation.adjoint`, of all that the last penalty's gradient has collected."""
        for constraint, field in zip(self._sampling.constraints, self._fields, strict=True):
            field.add_adjoint(self._radiation.by_grids[constraint.excitation])
        by_position, by_drive = self._radiation.adjoint()
        return by_position + self._by_position, by_drive

    def add_adjoint(self, gradient: RealArray) -> None:
        self.parametrisation.add_adjoint(self.variables, self._at, *self._adjoint(), gradient)

    def by_drives(self, more_slack: float) -> ComplexArray:
        """The penalty's derivatives by the log of every drive, (beams, N), if so much more slack were demanded."""
        self.penalty(self.x + self.variables.pack(slack=more_slack)).gradient()
        return self._adjoint()[1]

    def unwanted(self) -> RealArray:
        """For each element, (N,), how fast the penalty would fall as its orbit faded."""
        orbit = self.parametrisation.orbit
        return np.bincount(orbit, self.by_drives(_DEMANDING_SLACK).real.sum(axis=0)).astype(float)[orbit]

    def add_lobes(self, within: float) -> None:
        """From now on the peaks and dips within so many nepers of a bound are sampled where they now lie."""
        self.penalty(self.x)
        most = _LOBES_PER_VARIABLE * self.variables.size
        sites = [
            self._sampling.with_lobes(constraint, field.sites, field.grid_powers(), field.level, within, most)
            for constraint, field in zip(self._sampling.constraints, self._fields, strict=True)
        ]
        self._use_sites(sites)
