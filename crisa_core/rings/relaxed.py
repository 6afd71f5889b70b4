"""Refinement with real counts: the J0 pattern, give or take a smooth estimate of the ripple over φ."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import j0, j1

from ..model.design import Design
from ..model.layout import Rings
from ..model.values import Array
from ..numerics.hinge import Rows, minimise
from .grid import Cells
from .model import Aim, Levels, Penalty, RingModel
from .tables import POWER_STEP_WL, RIPPLE_STEP, bilinear, ripple_power_table, ripple_table

LEAST_COUNT = 2.0
_REWARD = 0.1
_BOLD_REWARD = 2.0
# When shrinking: the slack that rounding the counts may cost, and what one e-fold of elements is worth.
_ENOUGH_SLACK = 0.03
_PRICE = 0.2


@dataclass(frozen=True, eq=False)
class Relaxed:
    rings: Rings  # with real counts
    slack: float
    work: float


class _RelaxedModel(RingModel):
    def __init__(self, design: Design, rings: Rings, crest: float, aim: Aim) -> None:
        super().__init__(design, rings, for_margin=aim.for_margin)
        self._crest, self._aim = crest, aim
        self._ripple = ripple_table(design.aperture_radius_wl)
        self._ripple_power = ripple_power_table(design.aperture_radius_wl, design.element)
        # Each cell is sampled once: on its grid row if that lies in it, and corners where they are.
        u, self._points = [self.grid.u], []
        for pair in zip(self.grid.upper, self.grid.lower, strict=True):
            self._points.append([self._sample(cells, u) for cells in pair])
        self._wavenumber = 2 * np.pi * np.concatenate(u)[:, None]

    def _sample(self, cells: Cells, u: list[Array]) -> tuple[Array, Array, Array]:
        """(cells, offsets, rows). Appends the corners to the list of u."""
        corners = np.flatnonzero(cells.is_corner)
        on_row = np.flatnonzero((cells.start <= 0) & (cells.end > 0))
        rows = np.concatenate([cells.row[on_row], sum(map(len, u)) + np.arange(len(corners))])
        u.append((cells.row[corners] + cells.start[corners]) * self.grid.step)
        return np.concatenate([on_row, corners]), np.pad(-cells.start[on_row], (0, len(corners))), rows

    def first_guess(self) -> Array:
        weights = self.start.count * self.start.used * np.exp(1j * np.radians(self.start.phase_deg))
        field = np.abs(j0(self._wavenumber * self.start.radius_wl) @ weights.T) + 1e-9
        level = [
            np.mean(np.log(field[rows, beam]) - self.grid.lower[beam].level[cell])
            for beam, (_, (cell, _, rows)) in enumerate(self._points)
        ]
        return self.pack(self.start.count, np.array(level))

    def rows(self, x: Array) -> Rows:
        radius_wl, count, phase = self.unpack(x)
        penalty = Penalty(self.variables)
        self._add_geometry(penalty, radius_wl, count)
        if self._aim.shrink:
            penalty.add(10 * (x[-1:] - _ENOUGH_SLACK), lambda block: block[:, -1].fill(10))
        count = np.maximum(count, 0.01)
        z = self._wavenumber * radius_wl
        shared = z, j0(z), bilinear(self._ripple, count, z / RIPPLE_STEP)
        for beam in range(self.beams):
            self._add_beam(penalty, x, beam, count, np.exp(1j * phase[beam]) * self.start.used[beam], *shared)
        return penalty.residual(), penalty.jacobian

    def _add_beam(
        self, penalty: Penalty, x: Array, beam: int, count: Array, turn: Array, z: Array, bessel: Array,
        ripples: tuple[Array, Array, Array],
    ) -> None:  # fmt: skip
        ripple, ripple_by_count, ripple_by_z = ripples
        driven, weights = count * self.start.used[beam], count * turn
        field = bessel @ weights.real + 1j * (bessel @ weights.imag)
        size, spread = np.abs(field) + 1e-9, np.sqrt(ripple**2 @ driven**2) + 1e-9

        def field_slopes(rows: Array) -> Array:
            along = (field[rows] / size[rows]).conj()[:, None] * turn
            by_radius = -j1(z[rows]) * self._wavenumber[rows] * count
            return np.hstack([along.real * by_radius, along.real * bessel[rows], -along.imag * bessel[rows] * count])

        def levels(points: tuple[Array, Array, Array], crest: float) -> Levels:
            cell, offset, all_rows = points
            value = np.maximum(size[all_rows] + crest * spread[all_rows], 0.1 * size[all_rows])

            def slopes(index: Array) -> Array:
                rows = all_rows[index]
                total, share = field_slopes(rows), ripple[rows] * driven * (crest / spread[rows])[:, None]
                total[:, : self.size] += share * ripple_by_z[rows] * self._wavenumber[rows] * (count / RIPPLE_STEP)
                total[:, self.size : 2 * self.size] += share * (ripple[rows] + count * ripple_by_count[rows])
                return total / value[index, None]

            return Levels(cell, offset, np.log(value), slopes)

        upper, lower = self._points[beam]
        lows = levels(lower, -self._crest)
        self.add_bound(penalty, x, beam, levels(upper, self._crest), upper=True)
        self.add_bound(penalty, x, beam, lows, upper=False)
        if self.design.beams[beam].min_directivity_dbi is None:
            return
        rows, power_weights = np.arange(len(self.grid.u)), self.grid.power_weights
        lost, lost_by_count, lost_by_radius = bilinear(
            self._ripple_power, count, np.abs(x[: self.size]) / POWER_STEP_WL
        )

        def radiated_slopes() -> Array:
            total = (2 * power_weights * size[rows]) @ field_slopes(rows)
            total[: self.size] += driven**2 * lost_by_radius / POWER_STEP_WL
            total[self.size : 2 * self.size] += 2 * driven * lost + driven**2 * lost_by_count
            return total

        radiated = power_weights @ size[rows] ** 2 + driven**2 @ lost
        self.add_directivity(penalty, x, beam, lows, max(radiated, 1e-9), radiated_slopes)

    def _add_geometry(self, penalty: Penalty, radius_wl: Array, count: Array) -> None:
        spacing_wl, index = self.design.spacing_in_force_wl, np.arange(self.size)
        self.add_bands(penalty, radius_wl)
        self.add_placement(penalty, spacing_wl - np.diff(radius_wl), [(index[:-1], 1.0), (index[1:], -1.0)])
        ring = index[~self.is_centre]
        half_angle = np.pi / np.maximum(count[ring], LEAST_COUNT)
        least_wl = spacing_wl / (2 * np.sin(half_angle))
        by_count = least_wl * half_angle**2 / (np.pi * np.tan(half_angle))
        self.add_placement(penalty, least_wl - radius_wl[ring], [(ring, -1.0), (ring + self.size, by_count)])

        def fill(block: Array) -> None:
            block[np.arange(len(ring)), ring + self.size] = -1.0
            block[-1, self.size : 2 * self.size] = 30 / self._aim.elements

        penalty.add(np.append(LEAST_COUNT - count[ring], 30 * (count.sum() / self._aim.elements - 1)), fill)


def relax(design: Design, rings: Rings, aim: Aim, *, crest: float, bold: bool) -> Relaxed:
    """The real counts, radii and phases of most slack.

    `crest` is the peak of the ripple over φ against the root sum of squares of its harmonics.
    A `bold` run first fits the mask in the least-squares sense, which escapes shallow minima.
    """
    model = _RelaxedModel(design, rings, crest, aim)
    total = rings.count.sum()
    price = _PRICE / total if aim.shrink else 0.0
    cost = np.zeros(model.variables)
    cost[model.size : 2 * model.size], cost[-1] = price, -1.0
    scale = model.scale(0.2 * (rings.count + total / model.size))
    x, evaluations = model.first_guess(), 0
    if bold:
        found = minimise(
            model.rows, x, _BOLD_REWARD * cost, scale, evaluations=25, tolerance=0.02 * _BOLD_REWARD, damping=3.0
        )
        x, evaluations = found.x, found.evaluations
    found = minimise(
        model.rows,
        x,
        _REWARD * cost,
        scale,
        evaluations=50,
        tolerance=3e-3 * _REWARD,
        damping=0.3,
        give_up_above=_REWARD * (price * total - aim.least_slack),
    )
    radius_wl, count, phase = model.unpack(found.x)
    rings = replace(rings, radius_wl=radius_wl, count=np.maximum(count, 1), phase_deg=np.degrees(phase))
    work = (evaluations + found.evaluations) * model.beams * (0.4 + len(model.grid.u) * model.size / 9000)
    return Relaxed(rings.sorted(), price * count.sum() - found.value / _REWARD, work)
