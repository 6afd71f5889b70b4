"""The penalty of any array, and its gradient by every variable of its parametrisation.

    variables             →  positions and drives     `Parametrisation`
    positions and drives  →  the penalty's rows       `GridRows`, `SharedRows` and `Spacing`

The gradient takes their adjoints in the reverse order. Lengths are in wavelengths, and phases in radians.
"""

import numpy as np

from ...model import ComplexArray, Design, Layout, RealArray
from ...refine.gradient import GradientModel
from ...refine.penalty import Penalty
from ...requirements.compiled import requirements_of
from ..protocol import Aim
from .grid_rows import GridRows
from .parametrisation import Parametrisation
from .rows import LOWER_ROWS, Rows
from .shared_rows import SharedRows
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
# That sidelobe counts as at most this multiple of a random array's field.
_MOST_OVER_RANDOM = 2.5
_LEAST_REACH = 0.05
# The penalty leaves a slight overlap, so it aims this many spacings clear.
_CLEAR = 1e-3
# No more lobes than variables can bind, but a ridge has many samples.
_LOBES_PER_VARIABLE = 8
# With this much demanded, every tight lobe has its say.
_DEMANDING_SLACK = 0.1


class ElementModel(GradientModel):
    """Beside the parametrisation's variables, its rows may have some `level`s."""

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
        self._radius_wl = self._sampled_radius_wl(headroom)
        self._spacing = Spacing(self._placement, start.feeds, self._radius_wl / _STRAYING)
        # Beams that are on at once hold all their regions together, which may leave nothing for a grid.
        needs_grid = any(beam.has_mask or design.ratios_of_the_array(beam) for beam in design.beams)
        kinds: list[type[Rows]] = [SharedRows] if design.shared_beams else []
        kinds = [GridRows, *kinds] if needs_grid or not kinds else kinds
        self._rows = [kind(design, parametrisation, self._radius_wl) for kind in kinds]

        sizes = {name: values.size for name, values in parametrisation.values.items()}
        levels = sum(each.levels for each in self._rows)
        super().__init__(levels, for_margin=aim.for_margin, back_off=aim.back_off, **sizes)
        self.x = self.variables.pack(**parametrisation.values)
        self.sample(per_lobe)
        self._evaluate(self.x)
        self.x[self.variables["level"]] = np.concatenate([each.first_levels() for each in self._rows])
        self.scale = self._unit_steps()

    def _sampled_radius_wl(self, headroom: float) -> float:
        """For elements that move, it is the aperture's radius over a power of _RADIUS_RATIO."""
        design = self.design
        radius_wl = self.parametrisation.start.radius_wl
        if self.parametrisation.is_held:
            return float(np.ceil(radius_wl + 0.1))
        needed_wl = headroom * radius_wl + design.spacing_in_force_wl / 2
        steps = max(np.floor(np.log(design.aperture_radius_wl / needed_wl) / np.log(_RADIUS_RATIO)), 0)
        return float(_STRAYING * design.aperture_radius_wl / _RADIUS_RATIO**steps)

    def _unit_steps(self) -> RealArray:
        """A unit step in any variable changes a typical sidelobe by about as much."""
        sidelobe, reach = self._rows[0].scales()
        random_field = np.sqrt((self.parametrisation.amplitude**2).sum(axis=1).min())
        step = float(np.clip(sidelobe, 1, _MOST_OVER_RANDOM * max(random_field, 1)))
        # A move turns the phase in proportion to u, so it is longer where the rows span less of that.
        reach = np.clip(reach, _LEAST_REACH, 1)
        if self.parametrisation.pattern_fold > 1:
            reach = min(2 * reach, 1)
        move_wl = _POSITION_STEP * step / reach * (1 if self.design.is_line else 1 + 1j)
        # Of beams that are on at once, a move changes the rows of all, and a phase those of one.
        phase = _PHASE_STEP * step * np.sqrt(max(len(self.design.shared_beams), 1))
        steps = self.parametrisation.steps(move_wl, phase)
        return _UNIT_STEP * self.variables.pack(**steps, level=_LEVEL_STEP, slack=_LEVEL_STEP)

    def sample(self, per_lobe: float) -> None:
        """From now on the grid has so many samples for each lobe, and no lobes have been added."""
        for each in self._rows:
            each.sample(per_lobe)

    @property
    def work_per_evaluation(self) -> float:
        """In the search's units."""
        return sum(each.work_per_evaluation for each in self._rows)

    def layout_as_it_stands(self) -> Layout:
        """Where the descent stands."""
        return self.parametrisation.layout(*self.parametrisation.elements(self.variables, self.x))

    def layout(self) -> Layout:
        """The same, with any slight overlap pushed apart."""
        return fitted(self._placement, self.parametrisation, self.layout_as_it_stands())

    def _evaluate(self, x: RealArray) -> None:
        self._at = x
        self._position_wl, drives = self.parametrisation.elements(self.variables, x)
        self._by_position: ComplexArray = np.zeros(len(self._position_wl), complex)
        for each in self._rows:
            each.evaluate(self._position_wl, drives)

    def _add_overlap(self, penalty: Penalty, overlap: Overlap, clear_wl: float) -> None:
        # The pattern of a symmetric array is sampled in one sector, so its overlaps count once for each orbit too.
        orbit_size = len(self._position_wl) / len(self.parametrisation.values["x"]) if self._is_folded else 1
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
        for each in self._rows:
            each.add_rows(penalty)
        clear_wl = _CLEAR * self._placement.spacing_wl
        for overlap in () if self.parametrisation.is_held else self._spacing.overlaps(self._position_wl, clear_wl):
            self._add_overlap(penalty, overlap, clear_wl)
        if penalty.slack > self._most_slack:
            penalty.add_terms(
                LOWER_ROWS * np.array([penalty.slack - self._most_slack]),
                (np.array([penalty.slack_column]), LOWER_ROWS),
            )

    def _adjoint(self) -> tuple[ComplexArray, ComplexArray]:
        """As `Rows.adjoint`, of all its rows."""
        by_positions, by_drives = zip(*(each.adjoint() for each in self._rows), strict=True)
        return sum(by_positions, self._by_position), sum(by_drives[1:], by_drives[0])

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
        penalty = self.penalty(self.x)
        for each in self._rows:
            each.add_lobes(penalty, within, _LOBES_PER_VARIABLE * self.variables.size)
