"""Refinement of a sparse line on its exact pattern: positions and phases."""

from functools import lru_cache

import numpy as np

from ..analysis.coupling import pair_kernel
from ..model.design import Design
from ..model.layout import Layout
from ..model.values import NEPERS_PER_DB, Array, arcsine_deg
from ..numerics.hinge import Rows, minimise
from ..sources.bounds import FieldBounds
from ..sources.line import line_bounds
from .taper import spaced

_NEAR = 0.2
_STIFFNESS = 30.0
# Reward for slack, and samples for each lobe: first a rough fit in the least-squares sense, last a fine minimax.
_STAGES = (2.0, 4), (0.1, 8), (0.01, 32)

_bounds = lru_cache(maxsize=32)(line_bounds)


class _Model:
    """The variables are the positions, the phases of each beam, the level of each beam, and the slack."""

    def __init__(self, design: Design, count: int, per_lobe: int) -> None:
        self.design, self.count, self.beams = design, count, len(design.beams)
        self.bounds: list[FieldBounds] = [
            _bounds(design, beam, design.aperture_radius_wl, per_lobe) for beam in design.beams
        ]
        self.kernel = pair_kernel(design.element, int(2 * design.aperture_radius_wl) + 1)
        self.variables = (1 + self.beams) * count + self.beams + 1

    def terms(self, x: Array, beam: int) -> Array:
        """Each element's field at each sample."""
        phase = x[(1 + beam) * self.count : (2 + beam) * self.count]
        angle = (2 * np.pi * np.outer(self.bounds[beam].u, x[: self.count]) + phase).astype(np.float32)
        return np.cos(angle) + 1j * np.sin(angle)

    def _beam_rows(self, x: Array, beam: int) -> tuple[Array, Array]:
        bounds, terms, floor_dbi = self.bounds[beam], self.terms(x, beam), self.design.beams[beam].min_directivity_dbi
        field, covered = terms.sum(axis=1) + 1e-9, np.flatnonzero(bounds.covered)
        height, level_column = np.log(np.abs(field)), beam - self.beams - 1
        phases = slice((1 + beam) * self.count, (2 + beam) * self.count)
        room = x[-1] + self.design.spare_margin_db * NEPERS_PER_DB
        over = height - x[level_column] - np.log(bounds.upper) + room
        under = np.log(bounds.lower[covered]) + x[level_column] - height[covered] + room
        index = np.concatenate(
            [np.flatnonzero(over > -_NEAR), covered, covered if floor_dbi is not None else covered[:0]]
        )
        sign = np.where(np.arange(len(index)) < (over > -_NEAR).sum(), 1.0, -1.0)
        by_phase = -(terms[index] / field[index, None]).imag * sign[:, None]
        jacobian = np.zeros((len(index), self.variables))
        jacobian[:, : self.count], jacobian[:, phases] = 2 * np.pi * bounds.u[index, None] * by_phase, by_phase
        jacobian[:, level_column], jacobian[:, -1] = -sign, 1
        residuals = [over[over > -_NEAR], under]
        if floor_dbi is not None:
            apart, turn = x[: self.count, None] - x[: self.count], x[phases, None] - x[phases]
            coupling = self.kernel(np.abs(apart))
            radiated, last = max((coupling * np.cos(turn)).sum(), 1e-9), slice(-len(covered), None)
            taper = np.log(np.abs(self.design.element.field_at(arcsine_deg(bounds.u[covered]), 0)) + 1e-9)
            residuals.append(floor_dbi * NEPERS_PER_DB + np.log(radiated) / 2 - height[covered] - taper + x[-1])
            jacobian[last, : self.count] += (self.kernel(np.abs(apart), 1) * np.sign(apart) * np.cos(turn)).sum(
                axis=1
            ) / radiated
            jacobian[last, phases] -= (coupling * np.sin(turn)).sum(axis=1) / radiated
            jacobian[last, level_column] = 0
        return np.concatenate(residuals), jacobian

    def rows(self, x: Array) -> Rows:
        radius_wl, spacing_wl = self.design.aperture_radius_wl, self.design.spacing_in_force_wl
        gaps = np.diff(x[: self.count], prepend=-radius_wl - spacing_wl, append=radius_wl + spacing_wl)
        by_position = np.eye(self.count + 1, self.variables, -1) - np.eye(self.count + 1, self.variables)
        by_position[:, self.count :] = 0
        parts = [self._beam_rows(x, beam) for beam in range(self.beams)]
        parts.append((_STIFFNESS * (1 - gaps / spacing_wl), _STIFFNESS / spacing_wl * by_position))
        return np.concatenate([residual for residual, _ in parts]), lambda: np.vstack(
            [jacobian for _, jacobian in parts]
        )


def refine_line(design: Design, layout: Layout) -> tuple[Layout, float, float]:
    """(the nearby layout of most slack, that slack in nepers, the work done)."""
    count, beams, work = len(layout), len(design.beams), 0.0
    x = np.concatenate([layout.x_wl, np.radians(layout.phase_deg).ravel(), np.zeros(beams + 1)])
    first = _Model(design, count, _STAGES[0][1])
    for beam, bounds in enumerate(first.bounds):
        field = np.abs(first.terms(x, beam).sum(axis=1))[bounds.covered] + 1e-9
        x[beam - beams - 1] = np.median(np.log(field / bounds.lower[bounds.covered]))
    scale = np.concatenate([np.full(count, 0.2), np.full(beams * count, 0.6), np.full(beams + 1, 3.0)])
    for reward, per_lobe in _STAGES:
        model = _Model(design, count, per_lobe)
        cost = -reward * np.eye(1, model.variables, model.variables - 1)[0]
        found = minimise(model.rows, x, cost, scale, evaluations=50, tolerance=5e-4 * reward, damping=reward * 3)
        x, slack = found.x, -found.value / reward
        work += found.evaluations * beams * (0.3 + count * len(model.bounds[0].u) / 4e4 + model.variables**3 / 1e6)
        if slack < (-0.005 if reward < 1 else -0.3):
            break
    weights = np.exp(1j * x[count : -beams - 1].reshape(beams, count))
    return Layout.of(spaced(design, x[:count]), np.zeros(count), weights), slack, work
