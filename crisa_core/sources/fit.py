"""A local fit of excitations to masks, where the amplitudes may be tied between beams.

It serves whatever has no convex program: phase-only reconfiguration, and planar shaped beams.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.values import NEPERS_PER_DB, Array
from ..numerics.hinge import Rows, minimise
from .bounds import FieldBounds

_NEAR = 0.25
_MOST_ROWS = 2500
# Slack is worth this much more than directivity, until there is enough of it.
_SLACK_PRIORITY = 12.0
_REWARDS = 1.0, 0.1, 0.01


@dataclass(frozen=True, eq=False)
class Target:
    """One beam's field is `field @ excitations`, and must lie within `bounds`."""

    field: Array
    bounds: FieldBounds


@dataclass(frozen=True, eq=False)
class Fit:
    excitations: Array  # (B, n)
    margin_db: float  # the least of any beam, on the samples


class _Problem:
    """The variables are the amplitudes, the phases of each beam, the level of each beam, and the slack."""

    def __init__(self, targets: Sequence[Target], shared: Array, power: Array, margin_db: float) -> None:
        self.targets, self.power, self.wanted = targets, power, margin_db * NEPERS_PER_DB
        self.beams, self.size = len(targets), len(shared)
        own = self.size + np.arange((self.beams - 1) * (~shared).sum()).reshape(self.beams - 1, (~shared).sum())
        self.amplitude_of = np.tile(np.arange(self.size), (self.beams, 1))
        self.amplitude_of[1:, ~shared] = own
        self.amplitudes = self.size + own.size
        self.phase_of = self.amplitudes + np.arange(self.beams * self.size).reshape(self.beams, self.size)
        self.variables = self.phase_of.size + self.amplitudes + self.beams + 1

    def excitations(self, x: Array) -> Array:
        return x[self.amplitude_of] * np.exp(1j * x[self.phase_of])

    def start(self, excitations: Array) -> Array:
        x = np.zeros(self.variables)
        uses = np.bincount(self.amplitude_of.ravel())
        x[: self.amplitudes] = np.bincount(self.amplitude_of.ravel(), np.abs(excitations).ravel()) / uses
        x[self.phase_of] = np.angle(excitations)
        for beam, (target, weights) in enumerate(zip(self.targets, self.excitations(x), strict=True)):
            covered = target.bounds.covered
            ratio = (np.abs(target.field[covered] @ weights) + 1e-12) / target.bounds.lower[covered]
            x[beam - self.beams - 1] = np.median(np.log(ratio)) - 0.03
        return x

    def excess(self, beam: int, weights: Array, level: float) -> tuple[Array, Array, Array]:
        """(field, excess over the upper bound, shortfall under the lower), in nepers."""
        bounds, field = self.targets[beam].bounds, self.targets[beam].field @ weights + 1e-14
        height = np.log(np.abs(field)) - level
        return field, height - np.log(bounds.upper), np.log(np.maximum(bounds.lower, 1e-300)) - height

    def rows(self, x: Array) -> Rows:
        residuals, blocks, weights = [], [], self.excitations(x)
        for beam in range(self.beams):
            field, over, under = self.excess(beam, weights[beam], x[beam - self.beams - 1])
            residual = np.concatenate([over, under]) + x[-1]
            near = np.flatnonzero(residual > -_NEAR)
            if len(near) > _MOST_ROWS:
                near = near[np.argpartition(-residual[near], _MOST_ROWS)[:_MOST_ROWS]]
            residuals.append(residual[near])
            blocks.append((near % len(field), np.where(near < len(field), 1.0, -1.0), field))
        # The aperture power is held to 1, so that the highest level is the highest directivity.
        limits = 10 * np.append(x[self.amplitude_of] ** 2 @ self.power - 1, x[-1] - self.wanted)

        def jacobian() -> Array:
            matrices = []
            for beam, (index, sign, field) in enumerate(blocks):
                share = (
                    self.targets[beam].field[index]
                    * np.exp(1j * x[self.phase_of[beam]])
                    * (sign / field[index])[:, None]
                )
                matrix = np.zeros((len(index), self.variables))
                matrix[:, self.amplitude_of[beam]] = share.real
                matrix[:, self.phase_of[beam]] = -share.imag * x[self.amplitude_of[beam]]
                matrix[:, beam - self.beams - 1], matrix[:, -1] = -sign, 1
                matrices.append(matrix)
            last = np.zeros((self.beams + 1, self.variables))
            last[np.arange(self.beams)[:, None], self.amplitude_of] = 20 * x[self.amplitude_of] * self.power
            last[-1, -1] = 10
            return np.vstack([*matrices, last])

        return np.concatenate([*residuals, limits]), jacobian


def fit_excitations(targets: Sequence[Target], start: Array, shared: Array, power: Array, margin_db: float) -> Fit:
    """From `start` (B, n) to the most directive excitations nearby with this margin, or to the nearest miss.

    Amplitudes are equal between beams where `shared` (n,) is true. The aperture power is `power` · amplitude².
    """
    problem = _Problem(targets, shared, power, margin_db)
    x = problem.start(start / np.sqrt(np.abs(start) ** 2 @ power)[:, None])
    cost = np.zeros(problem.variables)
    cost[-problem.beams - 1 :], cost[-1] = -1 / (_SLACK_PRIORITY * problem.beams), -1
    scale = np.ones(problem.variables)
    scale[problem.amplitude_of] = np.sqrt(1 / (problem.size * power))
    scale[-problem.beams - 1 :], damping = 5, 3.0
    for reward in _REWARDS:
        found = minimise(
            problem.rows, x, reward * cost, scale, evaluations=80, tolerance=1e-4 * reward, damping=damping
        )
        x, damping = found.x, found.damping / 3
    excitations = problem.excitations(x)
    rooms = [problem.excess(beam, weights, 0.0)[1:] for beam, weights in enumerate(excitations)]
    return Fit(excitations, min(-(over.max() + under.max()) / 2 for over, under in rooms) / NEPERS_PER_DB)
