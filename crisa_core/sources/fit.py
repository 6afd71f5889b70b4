"""A local fit of excitations to masks, where the amplitudes may be tied between beams.

It serves whatever has no convex program: phase-only reconfiguration, and planar shaped beams.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..model import NEPERS_PER_DB, BoolArray, ComplexArray, IntArray, RealArray
from ..refine.beam_rows import BeamRows
from ..refine.model import Model, Stage
from ..refine.penalty import Penalty
from ..refine.samples import ExcitationNorm, Radiated, Samples, both_bounds
from ..requirements.bounds import FieldBounds
from ..requirements.cases import Case

# Slack is worth this much more than directivity, until there is enough of it.
_SLACK_PRIORITY = 12.0
_LIMIT_STIFFNESS = 10.0
_STAGES = Stage(1.0, 80, 1e-4, 3.0), Stage(0.1, 80, 1e-4, None), Stage(0.01, 80, 1e-4, None)
_FIXING = Stage(0.1, 25, 1e-3, 0.3)


@dataclass(frozen=True, eq=False)
class Target:
    """One beam's field is `field @ excitations`, and must lie within `bounds`."""

    field: ComplexArray
    bounds: FieldBounds
    # For bounds in dBi: the case, and at each of its power points a matrix K, (n, n), with wᴴ K w the power over 4π.
    case: Case | None = None
    power_matrices: Sequence[ComplexArray] = ()


def _radiated(target: Target, amplitude: RealArray, turn: ComplexArray, point: int) -> Radiated:
    by_amplitude = (target.power_matrices[point] @ (amplitude * turn)).conj() * turn

    def slopes() -> RealArray:
        return 2 * np.append(by_amplitude.real, -by_amplitude.imag * amplitude)

    return Radiated(float(by_amplitude.real @ amplitude), slopes)


@dataclass(frozen=True, eq=False)
class Fit:
    excitations: ComplexArray  # (B, n)
    margin_db: float  # the least of any beam, on the samples


class FitModel(Model):
    """The aperture power is held to 1, so that the highest level is the highest directivity."""

    near = 0.25

    def __init__(
        self,
        targets: Sequence[Target],
        start: ComplexArray,
        shared: BoolArray,
        power: RealArray,
        margin_db: float,
        back_off: float = 0.0,
    ) -> None:
        beams, size = start.shape
        own = size + np.arange((beams - 1) * (~shared).sum()).reshape(beams - 1, (~shared).sum())
        super().__init__(beams, for_margin=True, back_off=back_off, amplitude=size + own.size, phase=start.size)
        self._targets = targets
        self._power = power
        self._wanted = margin_db * NEPERS_PER_DB
        self._amplitude_of = np.tile(np.arange(size), (beams, 1))
        self._amplitude_of[1:, ~shared] = own
        self._phase_of = self.variables.columns("phase").reshape(beams, size)
        which = self._amplitude_of.ravel()
        self.x = self.variables.pack(
            amplitude=np.bincount(which, np.abs(start).ravel()) / np.bincount(which), phase=np.angle(start)
        )
        self.x[self.variables["level"]] = [
            np.median(lows.level - lows.bound) - 0.03 for _, lows in self.samples(self.x)
        ]
        # Bounds in dBi say themselves what directivity is wanted.
        level_costs = [0 if target.case else -1 / (_SLACK_PRIORITY * beams) for target in targets]
        self.cost = self.variables.pack(level=level_costs, slack=-1)
        self.scale = self.variables.pack(phase=1, level=5, slack=5)
        self.scale[self._amplitude_of] = np.sqrt(1 / (size * power))

    def excitations(self, x: RealArray) -> ComplexArray:
        return x[self._amplitude_of] * np.exp(1j * x[self._phase_of])

    def _beam_samples(self, target: Target, amplitude: RealArray, turn: ComplexArray) -> tuple[Samples, Samples]:
        field = target.field @ (amplitude * turn).astype(np.result_type(target.field, np.complex64)) + 1e-14

        def slopes(index: IntArray) -> RealArray:
            share = target.field[index] * turn / field[index, None]
            return np.hstack([share.real, -share.imag * amplitude])

        return both_bounds(target.bounds, field, slopes, 0.0)

    def samples(self, x: RealArray) -> Iterator[tuple[Samples, Samples]]:
        return map(self._beam_samples, self._targets, x[self._amplitude_of], np.exp(1j * x[self._phase_of]))

    def add_rows(self, penalty: Penalty) -> None:
        for beam, (highs, lows) in enumerate(self.samples(penalty.x)):
            target = self._targets[beam]
            columns = np.append(self._amplitude_of[beam], self._phase_of[beam])
            turn = np.exp(1j * penalty.x[self._phase_of[beam]])
            radiated = partial(_radiated, target, penalty.x[self._amplitude_of[beam]], turn)
            rows = BeamRows(penalty, beam, columns, ExcitationNorm(1.0), target.case, radiated, target.bounds.top_db)
            rows.add(highs, lows)
        amplitude = penalty.x[self._amplitude_of]
        stiffness = _LIMIT_STIFFNESS
        by_amplitude = zip(self._amplitude_of.T, (2 * stiffness * amplitude * self._power).T, strict=True)
        penalty.add_terms(stiffness * (amplitude**2 @ self._power - 1), *by_amplitude)
        penalty.add_terms(
            np.array([stiffness * (penalty.slack - self._wanted)]), (self.variables["slack"].start, stiffness)
        )


def fit_excitations(
    targets: Sequence[Target],
    start: ComplexArray,
    shared: BoolArray,
    power: RealArray,
    margin_db: float,
    *,
    back_off: float = 0.0,
    bits: int | None = None,
) -> Fit:
    """From `start` (B, n) to the most directive excitations nearby with this margin, or to the nearest miss.

    Amplitudes are equal between beams where `shared` (n,) is true. The aperture power is `power` · amplitude².
    `back_off` is as in Penalty, and with `bits` the phases end on a phase shifter's grid.
    """
    model = FitModel(targets, start / np.sqrt(np.abs(start) ** 2 @ power)[:, None], shared, power, margin_db, back_off)
    for stage in _STAGES:
        model.descend(stage)
    if bits:
        model.fix_phases(bits, len(targets), _FIXING)
        model.descend(_STAGES[-1])
    return Fit(model.excitations(model.x), -model.penalty(model.x).worst / (2 * NEPERS_PER_DB))
