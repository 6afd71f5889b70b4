"""Refinement of a sparse line on its exact pattern, by its positions x, in wavelengths, and phases ψ, in radians.

AF(u) = Σ_n term_n,    term_n = exp(j (2π x_n u + ψ_n))
∂ ln|AF| / ∂ψ_n = -Im(term_n / AF),    and that times 2π u by x_n
"""

from functools import lru_cache, partial

import numpy as np

from ...analysis.pair_power import pair_kernel
from ...model import Design, IntArray, Layout, RealArray
from ...refine.beam_rows import BeamRows
from ...refine.model import LEVEL_STEP, PHASE_STEP, Model, Stage
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated, Samples, both_bounds
from ...requirements.compiled import requirements_of
from ...sources.line import line_bounds
from ..protocol import Aim, Candidate
from .taper import spaced

# (samples for each lobe, the descent, the slack below which it is the last)
_STAGES = (
    (4, Stage(2.0, 50, 5e-4, 6.0), -0.3),
    (8, Stage(0.1, 50, 5e-4, 0.3), -0.005),
    (32, Stage(0.01, 50, 5e-4, 0.03), 0),
)
_FIXING_AFTER = _STAGES[1][1]
_POSITION_STEP_WL = 0.2

_bounds = lru_cache(maxsize=32)(line_bounds)


class LineModel(Model):
    near = 0.2

    def __init__(self, design: Design, layout: Layout, aim: Aim) -> None:
        needs = requirements_of(design)
        count = len(layout)
        super().__init__(
            len(needs.cases),
            for_margin=aim.for_margin,
            back_off=aim.back_off,
            position=count,
            phase=layout.phase_deg.size,
        )
        self._design = design
        self._cases = needs.cases
        self._placement = needs.placement
        self._positions = self.variables.columns("position")
        self._phases = self.variables.columns("phase").reshape(-1, count)
        self.x = self.variables.pack(position=layout.x_wl, phase=np.radians(layout.phase_deg))
        self.scale = self.variables.pack(
            position=_POSITION_STEP_WL, phase=PHASE_STEP, level=LEVEL_STEP, slack=LEVEL_STEP
        )
        self.sample(_STAGES[0][0])
        lows = (self._samples(self.x, beam)[1] for beam in range(len(needs.cases)))
        self.x[self.variables["level"]] = [np.median(each.level - each.bound) for each in lows]

    def sample(self, per_lobe: int) -> None:
        self.bounds = [_bounds(self._design, case.beam, self._placement.radius_wl, per_lobe) for case in self._cases]

    def _samples(self, x: RealArray, beam: int) -> tuple[Samples, Samples]:
        wavenumber = 2 * np.pi * self.bounds[beam].u[:, None]
        angle = (wavenumber * x[self._positions] + x[self._phases[beam]]).astype(np.float32)
        terms = np.cos(angle) + 1j * np.sin(angle)
        field = terms.sum(axis=1) + 1e-9

        def slopes(index: IntArray) -> RealArray:
            by_phase = -(terms[index] / field[index, None]).imag
            return np.hstack([wavenumber[index] * by_phase, by_phase])

        return both_bounds(self.bounds[beam], field, slopes, self._cases[beam].spare_margin_db)

    def _radiated(self, x_wl: RealArray, phase: RealArray, index: int) -> Radiated:
        ratio, shift = self._cases[0].power_points[index]
        kernel = pair_kernel(self._design.element.at_frequency(ratio), int(2 * ratio * self._placement.radius_wl) + 1)
        apart_wl = x_wl[:, None] - x_wl
        turn = phase[:, None] - phase - 2 * np.pi * shift.real * apart_wl
        distance_wl = ratio * np.abs(apart_wl)
        overlap = kernel(distance_wl)

        def slopes() -> RealArray:
            by_phase = -(overlap * np.sin(turn)).sum(axis=1)
            by_distance = (ratio * kernel(distance_wl, 1) * np.sign(apart_wl) * np.cos(turn)).sum(axis=1)
            return 2 * np.append(by_distance - 2 * np.pi * shift.real * by_phase, by_phase)

        return Radiated(float((overlap * np.cos(turn)).sum()), slopes)

    def add_rows(self, penalty: Penalty) -> None:
        placement = self._placement
        positions = self._positions
        x_wl = penalty.x[self._positions]
        for beam, (case, phases) in enumerate(zip(self._cases, self._phases, strict=True)):
            columns = np.append(positions, phases)
            (highs, lows) = self._samples(penalty.x, beam)
            norm = ExcitationNorm(np.sqrt(len(x_wl)))
            radiated = partial(self._radiated, x_wl, penalty.x[phases])
            BeamRows(penalty, beam, columns, norm, case, radiated, self.bounds[beam].top_db).add(highs, lows)
        penalty.add_placement(
            placement, placement.spacing_wl - np.diff(x_wl), (positions[:-1], 1.0), (positions[1:], -1.0)
        )
        ends = positions[[0, -1]]
        outward = np.array([-1.0, 1.0])
        penalty.add_placement(placement, outward * penalty.x[ends] - placement.radius_wl, (ends, outward))


def refine_line(design: Design, layout: Layout, aim: Aim) -> Candidate[Layout]:
    """The positions and phases of most slack near those of `layout`, with the same count."""
    model = LineModel(design, layout, aim)
    work = 0.0
    for per_lobe, stage, last_below in _STAGES:
        model.sample(per_lobe)
        model.evaluations = 0
        slack = model.descend(stage)
        if (bits := design.conditions.phase_bits) and stage == _FIXING_AFTER:
            slack = model.fix_phases(bits, layout.beams, stage._replace(evaluations=12))
        each = 0.3 + len(layout) * len(model.bounds[0].u) / 4e4 + model.variables.size**3 / 1e6
        work += model.evaluations * layout.beams * each
        if slack < last_below:
            break
    x_wl, phase = (model.x[model.variables[name]] for name in ("position", "phase"))
    placed = Layout.of(
        spaced(requirements_of(design).placement, x_wl), layout.y_wl, np.exp(1j * phase.reshape(layout.beams, -1))
    )
    return Candidate(placed, slack, slack > -0.002, work)
