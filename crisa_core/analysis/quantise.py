"""Phases for digital phase shifters: plainly rounded, and chosen to suit the mask."""

from dataclasses import replace

import numpy as np

from ..model import ComplexArray, Design, IntArray, Layout, RealArray, wrap_deg
from ..requirements.compiled import requirements_of
from .envelope import Pattern
from .field import FactorSampler

_OFFSETS = 12
_DESCENTS = 3
_FLOOR_WEIGHT = 3
_WATCHED = 400
_SHARPNESS_PER_DB = 12.0
# Multiplications that one descent may spend.
_WORK = 2e8


def _diffused(steps: RealArray) -> RealArray:
    """Rounds in order and carries each error forward, so that a ring's mean phase stays as it was."""
    return np.floor(steps) + np.diff(np.rint((steps % 1).cumsum()), prepend=0)


def _soft_worst(excess_db: RealArray) -> RealArray:
    worst = excess_db.max(axis=0)
    return worst + np.log(np.exp(_SHARPNESS_PER_DB * (excess_db - worst)).sum(axis=0)) / _SHARPNESS_PER_DB


class _Beam:
    """One beam's mask, as a cost of its phases in steps of the shifter. The cost is about twice the miss in dB."""

    def __init__(self, design: Design, layout: Layout, beam: int, levels: int) -> None:
        pattern, case = Pattern(layout, design.element, beam), requirements_of(design).cases[beam]
        bounds, floor_dbi = case.everywhere(pattern.radius_wl, 4), case.floor_dbi
        self._u, self._v = bounds.u, bounds.v
        # (bound, its sign, whether it is a floor). Room in the mask is margin, but room over a floor is worth nothing.
        self._sides = [(bounds.upper_db, 1.0, False), (bounds.lower_db, -1.0, False)]
        if floor_dbi is not None:
            # Quantising hardly changes the radiated power, so a floor on directivity is one on the level.
            floor_db = np.where(bounds.covered, floor_dbi - pattern.dbi_offset_db() - bounds.taper_db[0], -np.inf)
            self._sides.append((floor_db, -1.0, True))
        self._layout, self._amplitude, self._levels = layout, layout.amplitude[beam], levels
        labels = np.unique(layout.ring[layout.ring > 0])
        self._rings = (layout.ring[:, None] == labels[:200]).astype(np.float32)

    def _weights(self, steps: RealArray) -> ComplexArray:
        return self._amplitude * np.exp(2j * np.pi * steps / self._levels)

    def _field(self, steps: RealArray) -> ComplexArray:
        return FactorSampler(self._layout.x_wl, self._layout.y_wl, self._weights(steps))(self._u, self._v)

    def _waves(self, index: IntArray) -> ComplexArray:
        x_wl, y_wl = self._layout.x_wl, self._layout.y_wl
        angle = (2 * np.pi * (np.outer(self._u[index], x_wl) + np.outer(self._v[index], y_wl))).astype(np.float32)
        return np.cos(angle) + 1j * np.sin(angle)

    def _cost(self, field: ComplexArray, changes: ComplexArray | None = None) -> RealArray:
        """Of a field; or, given changes of weight (2, N), after each move of one element and then of one ring."""
        total = np.zeros(1)
        for bound_db, sign, is_floor in self._sides:
            count = min(_WATCHED, int(np.isfinite(bound_db).sum()))
            index = np.argpartition(-sign * (20 * np.log10(np.abs(field) + 1e-12) - bound_db), count - 1)[:count]
            tried = field[index, None]
            if changes is not None:
                single = self._waves(index)[:, None] * changes.astype(np.complex64)
                tried = tried + np.concatenate([single, single @ self._rings], axis=2).reshape(count, -1)
            excess_db = sign * (20 * np.log10(np.abs(tried) + 1e-12) - bound_db[index, None])
            total = total + (_FLOOR_WEIGHT * excess_db.max(axis=0).clip(0) if is_floor else _soft_worst(excess_db))
        return total

    def cost(self, steps: RealArray) -> float:
        return float(self._cost(self._field(steps))[0])

    def descend(self, steps: RealArray) -> RealArray:
        """Moves one element or one whole ring by one step, for as long as that helps."""
        steps, field, size = steps.copy(), self._field(steps), len(steps)
        for _ in range(int(np.clip(_WORK / (8 * _WATCHED * size + 10 * len(field)), 5, 300))):
            changes = np.array([self._weights(steps + move) - self._weights(steps) for move in (1, -1)])
            for choice in np.argsort(self._cost(field, changes))[:4]:
                move, target = divmod(int(choice), size + self._rings.shape[1])
                moved = np.array([target]) if target < size else np.flatnonzero(self._rings[:, target - size])
                layout = self._layout
                change = FactorSampler(layout.x_wl[moved], layout.y_wl[moved], changes[move, moved])(self._u, self._v)
                if self._cost(field + change) < self._cost(field) - 1e-4:
                    field, steps[moved] = field + change, steps[moved] + 1 - 2 * move
                    break
            else:
                break
        return steps


def optimised(design: Design, layout: Layout, bits: int) -> Layout:
    """Phases on the grid of a `bits`-bit shifter that suit the masks. Elements of one ring may differ by a step."""
    phase_deg, levels = layout.quantised(bits).phase_deg, 2**bits
    for index in range(len(design.beams)):
        beam = _Beam(design, layout, index, levels)
        # A phase common to all elements is free, and decides how each of them rounds.
        shifted = layout.phase_deg[index] * levels / 360 + np.arange(_OFFSETS)[:, None] / _OFFSETS
        starts = sorted([*np.rint(shifted), *map(_diffused, shifted[::3])], key=beam.cost)
        phase_deg[index] = wrap_deg(min(map(beam.descend, starts[:_DESCENTS]), key=beam.cost) * 360 / levels)
    return replace(layout, phase_deg=phase_deg)
