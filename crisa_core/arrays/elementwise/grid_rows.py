"""The penalty's rows for masks, regions and ratios, read from each beam's pattern on a uv grid.

The forward pass has three steps, and the gradient takes their adjoints in the reverse order:

    positions and drives  →  the array factor on a uv grid, and power   `Radiation`
    the grid              →  the field F at a constraint's sites        `Field`
    F                     →  levels, ln |F|, and the penalty's rows     `BeamRows`
"""

from functools import partial
from typing import Any

import numpy as np

from ...model import ComplexArray, Design, RealArray
from ...model.limits import MAX_PAIRED_ELEMENTS
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated
from ...requirements.operating import OperatingPoint
from .constraints import constraints_of
from .fields import Field, Views
from .pairs import Pairs
from .parametrisation import Parametrisation
from .ports import PortRadiation, PortViews
from .radiation import Radiation
from .reach import reach_of
from .rows import LOWER_ROWS, Rows, Scales
from .sampling import Sites, shared_sampling

# A typical sidelobe is at most this share of the beam.
_MOST_SIDELOBE = 0.2
# A site gets a row if it is within the slack of its upper bound, or at least within this.
_LEAST_WATCHED = 0.01


class GridRows(Rows):
    """Each constraint has a level."""

    def __init__(self, design: Design, parametrisation: Parametrisation, radius_wl: float) -> None:
        super().__init__(design, parametrisation, radius_wl)
        start = parametrisation.start
        self._reach = reach_of(design, start)
        self._norm = ExcitationNorm(np.sqrt(self._full_power_elements))
        self._pairs: Pairs | None = None
        constraints = constraints_of(design, radius_wl, len(start))
        self.levels = len(constraints)
        # A grid over the whole sky gives the power of like elements on a plane, and is there anyway under a mask.
        has_whole_grid = any(each.box is None for each in constraints) or len(start) > MAX_PAIRED_ELEMENTS
        needs_pairs = bool(design.mix or design.embedded) or design.is_line or not has_whole_grid
        has_ratios = any(map(design.ratios_of_the_array, design.beams))
        self._sums_pairs = needs_pairs and (has_ratios or any(each.power_points for each in constraints))

    def sample(self, per_lobe: float) -> None:
        # Only a region's bounds on EIRP depend on the count, so without those every count shares a sampling.
        elements = self._full_power_elements if self._design.has_eirp and self._design.has_regions else 1
        sectors = self._parametrisation.pattern_fold
        self._sampling = shared_sampling(
            self._design, self._radius_wl, per_lobe, sectors, elements, self._reach, self._sums_pairs
        )
        self._use_sites(list(self._sampling.sites))

    def _use_sites(self, sites: list[Sites]) -> None:
        self._sites = sites
        self._views: list[Any] = []
        if self._design.embedded:
            self._views = [PortViews.of(self._sampling, index, each) for index, each in enumerate(sites)]
        elif self._design.mix:
            shares = np.bincount(self._group) / len(self._group)
            self._views = [Views.of(self._sampling, index, each, shares) for index, each in enumerate(sites)]

    @property
    def work_per_evaluation(self) -> float:
        sampling = self._sampling
        elements = len(self._group)
        if self._design.embedded:
            return 1 + sum(0.5 + (each.on_grid.size / 8 + each.between.size) / 1e6 for each in self._views)
        feeds = self._group.max() + 1
        transform = 0.1 + elements / 2000 + len(sampling.transform.u) * len(sampling.transform.v) / 1.2e4
        work = 0.2 + len(sampling.excitations) * feeds * transform + sum(0.1 + len(each) / 5e4 for each in self._sites)
        work += sum(each.at_sites.size for each in self._views) / 5e5
        work += sum(0.15 + feeds * len(each) / 5e3 for each in sampling.ratios)
        if self._design.coupling:
            frequencies = len({point.ratio for _, point in sampling.excitations})
            work += elements**2 * (frequencies * (1 / 1.6e4 + elements / 8e6) + len(sampling.excitations) / 5e4)
        if self._sums_pairs:
            work += len(self._sites) * (0.05 + elements**2 / 5e5)
        return float(work)

    def evaluate(self, position_wl: ComplexArray, drives: ComplexArray) -> None:
        design = self._design
        is_held = self._parametrisation.is_held
        self._by_drives = np.zeros(drives.shape)  # through their norm
        if self._parametrisation.caps_amplitudes:
            powers = np.abs(drives[0]) ** 2

            def adjoint(by_log_norm: float) -> None:
                self._by_drives[0] += by_log_norm * powers / powers.sum()

            self._norm = ExcitationNorm(np.sqrt(powers.sum()), adjoint=adjoint)
        self._radiation: Radiation | PortRadiation
        if design.embedded:
            self._radiation = PortRadiation(design, self._sampling, position_wl, drives)
        else:
            if self._sums_pairs and not (is_held and self._pairs):
                self._pairs = Pairs(design.element, position_wl, self._radius_wl, self._group)
            self._radiation = Radiation(
                design, self._sampling, self._group, position_wl, drives, self._pairs, is_held=is_held
            )
        self._fields: list[Field] = self._radiation.fields(self._sites, self._views)

    def first_levels(self) -> RealArray:
        lows = [field.lows() for field in self._fields]
        return np.array([np.median(each.level - each.bound) if len(each.level) else 0 for each in lows])

    def scales(self) -> Scales:
        transform = self._sampling.transform
        sidelobe = self._norm.size
        if self._sites:
            sidelobe = np.exp(self.first_levels()[0]) * min(float(np.median(self._sites[0].ceiling)), _MOST_SIDELOBE)
        return Scales(sidelobe, max(np.ptp(transform.u), np.ptp(transform.v)) / 2)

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
        rows.add(highs, lows._replace(weight=max(1.0, np.sqrt(LOWER_ROWS / max(len(lows.level), 1)))))

    def add_rows(self, penalty: Penalty) -> None:
        for index in range(len(self._fields)):
            self._add_constraint(penalty, index)
        radiation = self._radiation
        for rows in self._sampling.ratios:
            excitation = rows.constraint.excitation
            power = partial(radiation.power, excitation, rows.constraint.point)
            rows.add(penalty, radiation.grids[excitation], radiation.by_grids[excitation], self._norm.size, power)
        radiation.currents.add_rows(penalty)

    def adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        for constraint, field in zip(self._sampling.constraints, self._fields, strict=True):
            field.add_adjoint(self._radiation.by_grids[constraint.excitation])
        by_position, by_drives = self._radiation.adjoint()
        return by_position, by_drives + self._by_drives

    def add_lobes(self, penalty: Penalty, within: float, most: int) -> None:
        sites = [
            self._sampling.with_lobes(constraint, field.sites, field.grid_powers(), field.level, within, most)
            for constraint, field in zip(self._sampling.constraints, self._fields, strict=True)
        ]
        self._use_sites(sites)
