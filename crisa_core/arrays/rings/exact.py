"""Refinement with whole counts, on the exact pattern: radii, rotations and phases.

A polar scan, built from each ring's harmonics, finds the lobes that come near a bound. Each lobe's
peak is then summed element by element, which also gives its derivatives.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ...model import ComplexArray, Design, IntArray, RealArray, Rings
from ...refine.model import Stage
from ...refine.penalty import NEAR, ExcitationNorm, Penalty, Radiated, Samples
from ..protocol import Aim, Candidate
from .grid import Cells
from .model import RingModel
from .scan import Lobes, Scan
from .tables import BESSEL_STEP, bessel_table, highest_order

_SAMPLES_PER_CYCLE = 5
_ROUGH = Stage(0.1, 60, 1.5e-3, 1.0)
_ROUGH_FOR_MARGIN = Stage(0.1, 60, 2e-4, 1.0)
_FINE = Stage(0.008, 25, 2e-4, None)
_FIXING = Stage(0.015, 10, 3e-4, 0.1)
_STIFF = Stage(0.001, 25, 1e-4, 0.03)
# With this much slack before its phases are fixed, a layout is worth rounding in several ways.
_WORTH_TURNS = 0.003
_TURNS = (0.0, 0.5, 0.25, 0.75)
# A finer descent seldom finds more than this beyond the strict slack of a rough one.
_STRICT_DOUBT = 0.004


class ExactModel(RingModel):
    def __init__(self, design: Design, rings: Rings, aim: Aim) -> None:
        super().__init__(design, rings, np.radians(rings.rotation_deg), 1.5 / rings.count, aim)
        count = rings.count
        u = self.grid.u
        self._table = bessel_table(self.table_radius_wl)
        self._columns_per_wl = 2 * np.pi * u[:, None] / BESSEL_STEP
        reach = np.minimum(
            highest_order(2 * np.pi * design.conditions.reach * (rings.radius_wl * 1.03 + 0.1)), len(self._table) - 1
        )
        terms = np.where(self.is_centre, 0, reach // count).astype(int) + 1
        self._ring = np.repeat(np.arange(self.size), terms)
        self._order = count[self._ring] * (np.arange(terms.sum()) - np.repeat(terms.cumsum() - terms, terms))
        self._strength = count[self._ring] * np.where(self._order, 2, 1) * 1j ** (self._order % 4)
        self._coherent = (self._order[:, None] == self._order) * np.where(self._order, 0.5, 1)
        self._azimuths = 32 + _SAMPLES_PER_CYCLE * int(self._order.max())
        angle = np.outer(self._order, np.arange(self._azimuths) * 2 * np.pi / self._azimuths)
        self._cos = np.cos(angle).astype(np.float32)
        self._sin = np.sin(angle).astype(np.float32)
        # Nearer boresight than this row, the pattern is the same at every φ.
        wakes = highest_order(2 * np.pi * np.outer(u, rings.radius_wl)) - 1 > np.where(self.is_centre, np.inf, count)
        self._first_awake = int(np.append(wakes.any(axis=1), True).argmax())
        self._most_lobes = int(np.clip(1e7 / count.sum(), 400, 1000))
        self._member = np.repeat(np.arange(self.size), count)
        self._first_member = count.cumsum() - count
        self._spoke = 2 * np.pi * (np.arange(count.sum()) - self._first_member[self._member]) / count[self._member]
        self._membership = (self._member[:, None] == np.arange(self.size)).astype(np.float32)
        self.keep_above(self.placement.spacing_wl / (2 * np.sin(np.pi / np.maximum(count, 2))))
        inner, outer = np.triu_indices(self.size, 1)
        self._pairs = inner[outer - inner <= 2], outer[outer - inner <= 2]
        self._period = 2 * np.pi / np.lcm(count[self._pairs[0]], count[self._pairs[1]])
        self.work = 1.0
        steady = self._harmonics(rings.radius_wl)[0][:, self._order == 0] @ self.start_weights().T
        for beam, (cells, column) in enumerate(zip(self.grid.lower, self.variables.columns("level"), strict=True)):
            excess = np.log(np.abs(steady[cells.row, beam]) + 1e-9) - cells.level + cells.slope * cells.start
            self.x[column] = np.median(excess) - min(float(np.median(cells.openness)), 0.1) / 3

    def _harmonics(self, radius_wl: RealArray) -> tuple[RealArray, RealArray]:
        """J_h(z) for every row and term, and its slope for each column of the table."""
        width = self._table.shape[1]
        column = np.minimum(self._columns_per_wl * radius_wl, width - 1.001)
        left = column.astype(int)
        at = left.take(self._ring, axis=1) + self._order * width
        flat = self._table.ravel()
        first = flat.take(at)
        slope = flat[1:].take(at) - first
        return first + slope * (column - left).astype(np.float32).take(self._ring, axis=1), slope

    def add_rows(self, penalty: Penalty) -> None:
        radius_wl, rotation, phase = self.unpack(penalty.x)
        self.add_bands(penalty, radius_wl)
        self._add_gaps(penalty, radius_wl, rotation)
        bessel, slope = self._harmonics(radius_wl)
        spin = np.exp(1j * self._order * rotation[self._ring]).astype(np.complex64)
        around = self._cos * spin.real[:, None] + self._sin * spin.imag[:, None]
        azimuth = self._spoke + rotation[self._member]
        outward = np.array([np.cos(azimuth), np.sin(azimuth)], np.float32)
        for beam, turn in enumerate(np.exp(1j * phase) * self.start.used):
            strength = (self._strength * turn[self._ring]).astype(np.complex64)
            norm = ExcitationNorm(np.sqrt(self.start.count @ self.start.used[beam]))
            peaks, dips = self._lobes(penalty, beam, norm, bessel, strength, around)
            highs = self._samples(self.grid.upper[beam], peaks, radius_wl, outward, turn)
            lows = self._samples(self.grid.lower[beam], dips, radius_wl, outward, turn)
            penalty.add_mask(beam, self.columns[beam], highs, lows, norm)
            radiated = partial(self._radiated, bessel, slope, strength, spin)
            penalty.add_floors(self.cases[beam], self.columns[beam], lows, norm, radiated)

    def _lobes(
        self,
        penalty: Penalty,
        beam: int,
        norm: ExcitationNorm,
        bessel: RealArray,
        strength: ComplexArray,
        around: RealArray,
    ) -> list[Lobes]:
        """The peaks near the upper bound, and the dips along the lower one."""
        upper = self.grid.upper[beam]
        lower = self.grid.lower[beam]
        is_ripple = self._order > 0
        steady = bessel @ (strength * ~is_ripple)
        # A lobe can peak half a step from its row, where the field may be this much higher.
        change = np.abs(steady - np.concatenate([steady[:1], steady[:-1]]))
        between = np.maximum(change[:-1], change[1:])[upper.row] / 2
        near = upper.lowest + penalty.levels[beam] - penalty.slack_share(upper.openness) * penalty.slack - 1.4 * NEAR
        bound = np.exp(np.minimum(near, 30))
        if self.back_off and upper.noise.any():
            bound = bound - penalty.clearance(upper.noise, upper.openness, norm)
        alarm = np.maximum(bound - between, 0)
        # Both factors are finite, but with few columns BLAS can set a stray flag, which numpy would warn of.
        with np.errstate(invalid="ignore", over="ignore"):
            ceiling = np.abs(steady) + np.abs(bessel) @ (np.abs(strength) * is_ripple)
        watched = (ceiling[upper.row] > alarm).nonzero()[0]
        terms = bessel[: max(upper.row[watched].max(initial=0), lower.row.max()) + 3]
        parts = terms * np.array([strength.real, strength.imag])[:, None]
        scan = Scan(parts @ around, self._first_awake, self.grid.step)
        lobes = [scan.peaks(upper, watched, alarm[watched], self._most_lobes), scan.dips(lower, self._most_lobes)]
        summed = sum(len(each.u) for each in lobes) * (len(self._member) + 300) * (1 + self.size / 30)
        self.work += 0.7 + summed / 4e5 + len(terms) * self._azimuths * (len(self._order) + 100) / 3e7
        return lobes

    def _samples(
        self, cells: Cells, points: Lobes, radius_wl: RealArray, outward: RealArray, turn: ComplexArray
    ) -> Samples:
        cell, offset, u, phi = points
        wave = (2 * np.pi * u * np.array([np.cos(phi), np.sin(phi)])).T.astype(np.float32)
        path = wave @ (outward * radius_wl[self._member].astype(np.float32))
        cos = np.cos(path)
        sin = np.sin(path)
        by_ring = (cos @ self._membership + 1j * (sin @ self._membership)) * turn
        field = by_ring.sum(axis=1) + 1e-9

        def slopes(index: IntArray) -> RealArray:
            moments = (outward.T[:, :, None] * self._membership[:, None]).reshape(-1, 2 * self.size)
            along = 1j * (cos[index] @ moments) - sin[index] @ moments
            along_x = along[:, : self.size]
            along_y = along[:, self.size :]
            wave_x = wave[index, :1]
            wave_y = wave[index, 1:]
            share = turn / field[index, None]
            by_radius = (share * (wave_x * along_x + wave_y * along_y)).real
            by_rotation = (share * (wave_y * along_x - wave_x * along_y)).real * radius_wl
            return np.concatenate([by_radius, by_rotation, -(by_ring[index] / field[index, None]).imag], axis=1)

        return cells.samples(cell, offset, np.log(np.abs(field)), slopes)

    def _radiated(
        self, bessel: RealArray, slope: RealArray, strength: ComplexArray, spin: ComplexArray, point: int
    ) -> Radiated:
        """The radiated power and its derivatives. Only terms of one order interfere."""
        weighted = bessel * self.grid.power_weights[point][:, None].astype(np.float32)
        overlap = bessel.T @ weighted
        phases = strength[:, None] * strength.conj() * self._coherent
        turns = spin[:, None] * spin.conj()
        coupling = phases.real * turns.real

        def slopes() -> RealArray:
            by_radius = coupling * ((slope * self._columns_per_wl.astype(np.float32)).T @ weighted)
            by_rotation = -phases.real * turns.imag * overlap * self._order[:, None]
            by_term = np.array([by_radius, by_rotation, -phases.imag * turns.real * overlap]).sum(axis=2)
            return 2 * np.add.reduceat(by_term, np.flatnonzero(self._order == 0), axis=1).ravel()

        return float((coupling * overlap).sum()), slopes

    def _add_gaps(self, penalty: Penalty, radius_wl: RealArray, rotation: RealArray) -> None:
        """The least distance between neighbouring rings. Staggered rings can lie closer than the spacing."""
        inner, outer = self._pairs
        twist = (rotation[inner] - rotation[outer] + self._period / 2) % self._period - self._period / 2
        first = radius_wl[inner]
        second = radius_wl[outer]
        cos = np.cos(twist)
        gap_wl = np.sqrt(np.maximum(first**2 + second**2 - 2 * first * second * cos, 1e-12))
        by_twist = first * second * np.sin(twist) / gap_wl
        by_radii = (
            (self.radii[inner], (second * cos - first) / gap_wl),
            (self.radii[outer], (first * cos - second) / gap_wl),
        )
        by_rotations = (self.arounds[inner], -by_twist), (self.arounds[outer], by_twist)
        penalty.add_placement(self.placement, self.placement.spacing_wl - gap_wl, *by_radii, *by_rotations)


def _stiffened(model: ExactModel, slack: float) -> float:
    """A fine descent leaves a slight violation, which a candidate with slack to spare can trade away."""
    return model.descend(_STIFF) if slack > 0 and not model.passes() else slack


def _on_the_grid(model: ExactModel, bits: int, aim: Aim) -> tuple[float, bool]:
    """(slack, whether it passes) with the phases fixed.

    A rough descent trades ripple for slack, which fixed phases cannot trade back, so these descents are fine ones.
    """
    free_slack = model.descend(_FINE)
    free_x = model.x
    free_scale = model.scale
    if free_slack < 0 and not aim.for_margin and np.isfinite(aim.least_slack):
        return free_slack, False
    best = -np.inf, free_x
    for turn in _TURNS if free_slack > _WORTH_TURNS else _TURNS[:1]:
        model.x = free_x
        model.scale = free_scale.copy()
        slack = _stiffened(model, model.fix_phases(bits, len(model.cases), _FIXING, turn=turn))
        best = max(best, (slack, model.x), key=lambda each: each[0])
        if model.passes() and not aim.for_margin:
            return slack, True
    slack, model.x = best
    return slack, model.passes()


def polish(design: Design, rings: Rings, aim: Aim) -> Candidate[Rings]:
    """The radii, rotations and phases of most slack for these counts."""
    model = ExactModel(design, rings, aim)
    bits = design.conditions.phase_bits
    passes = False
    slack = model.descend(_ROUGH_FOR_MARGIN if aim.for_margin else _ROUGH, aim.least_slack)
    strict_slack = model.strict(slack)
    is_promising = slack > aim.least_slack and (slack > 0 or aim.for_margin)
    if bits and (is_promising or not np.isfinite(aim.least_slack)):
        slack, passes = _on_the_grid(model, bits, aim)
    elif is_promising and aim.for_margin:
        model.descend(_FINE)
        passes = model.passes()
    elif is_promising and not (passes := model.passes()) and strict_slack > -_STRICT_DOUBT:
        _stiffened(model, model.descend(_FINE))
        passes = model.passes()
    if not (passes or bits or aim.for_margin):
        # A shape that can never hold the ripple would otherwise seem to be always just short of passing.
        slack = strict_slack
    radius_wl, rotation, phase = model.unpack(model.x)
    rings = replace(rings, radius_wl=radius_wl, rotation_deg=np.degrees(rotation), phase_deg=np.degrees(phase))
    return Candidate(rings.sorted(), slack, passes, model.work)
