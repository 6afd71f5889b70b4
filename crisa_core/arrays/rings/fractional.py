"""The pattern of rings whose counts may be fractions: the J0 pattern, give or take a smooth estimate of its ripple.

    |AF| ≈ |Σ_m n_m exp(jψ_m) J_0(z_m)|  ±  crest · √(Σ_m n_m² ripple(n_m, z_m)²),    z_m = 2π r_m u

Ring m has n elements at the radius r, in wavelengths, with the phase ψ. `ripple` is a tabulated envelope of the
harmonics in φ of one element's share, and `crest` is how far their sum peaks over its rms. Arrays are (points in u,
rings). Counts, radii and phases are all variables, so this model can move elements from ring to ring.

Where the ripple swamps the coverage, the field is held at a tenth of the J0 pattern so that its log stays finite. The
slopes there are still those of the difference, and so only point the way.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from ...model import BoolArray, ComplexArray, Design, IntArray, RealArray, Rings
from ...refine.beam_rows import BeamRows
from ...refine.model import Stage
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated, Samples
from ...requirements.cases import Case
from ...requirements.operating import OperatingPoint
from ..protocol import Aim, Candidate
from .grid import Cells
from .model import RingModel
from .tables import POWER_STEP_WL, RIPPLE_STEP, bilinear, ripple_power_table, ripple_table

LEAST_COUNT = 2.0
USUAL = (Stage(0.1, 50, 3e-3, 0.3),)
# It first fits the mask in least squares, which escapes shallow minima.
BOLD = Stage(2.0, 25, 0.02, 3.0), *USUAL
# Just enough to tell which of several shapes is worth the usual descent.
BRIEF = (USUAL[0]._replace(evaluations=5),)
# When shrinking: the slack that rounding the counts may cost, and the slack that is paid for e times fewer elements.
_ENOUGH_SLACK = 0.03
_SHRINK_REWARD = 0.2
_SLACK_STIFFNESS = 10.0
_TOTAL_STIFFNESS = 30.0


class _Terms(NamedTuple):
    """What all beams share at one point. From `z` on, each has a row for each u and a column for each ring."""

    radius_wl: RealArray
    counts: RealArray
    wavenumber: RealArray
    z: RealArray
    taper: RealArray | None  # of a mix of feeds; the terms below have it in them
    bessel: RealArray
    ripple: RealArray
    ripple_by_count: RealArray
    ripple_by_z: RealArray


class _FieldSlopes:
    """The derivatives of one beam's |J0 pattern|. The radiated power needs every row, so then all share them."""

    def __init__(self, terms: _Terms, turn: ComplexArray, direction: ComplexArray, *, needs_power: bool) -> None:
        self._terms = terms
        self._turn = turn
        self._direction = direction
        self._needs_power = needs_power
        self._on_every_row: RealArray | None = None

    def _on(self, rows: IntArray | slice) -> RealArray:
        terms = self._terms
        along = self._direction[rows].conj()[:, None] * self._turn
        by_radius = -j1(terms.z[rows]) * terms.wavenumber[rows] * terms.counts
        if terms.taper is not None:
            by_radius *= terms.taper[rows]
        there = terms.bessel[rows]
        return np.concatenate([along.real * by_radius, along.real * there, -along.imag * there * terms.counts], axis=1)

    def __call__(self, rows: IntArray) -> RealArray:
        if not self._needs_power:
            return self._on(rows)
        if self._on_every_row is None:
            self._on_every_row = self._on(slice(None))
        return self._on_every_row.take(rows, axis=0)


class FractionalModel(RingModel):
    def __init__(self, design: Design, rings: Rings, crest: float, aim: Aim) -> None:
        count_step = 0.2 * (rings.count + rings.count.mean())
        super().__init__(design, rings, rings.count, count_step, aim)
        self._crest = crest
        self._aim = aim
        self._ripple = ripple_table(self.table_radius_wl)
        ring = np.flatnonzero(~self.is_centre)
        self._off_centre = ring, self.radii[ring], self.arounds[ring]
        feed = np.ones(len(rings), int) if rings.feed is None else rings.feed
        self._gaps_wl = self.placement.apart_wl(feed[:-1], feed[1:])
        self._pitches_wl = self.placement.pitch_wl(feed[ring])
        # Each cell is sampled once: on its grid row if that lies in it, and corners where they are.
        u = [self.grid.u]
        self._points = []
        for pair in zip(self.grid.upper, self.grid.lower, strict=True):
            self._points.append([self._sample(cells, u) for cells in pair])
        self._wavenumber = 2 * np.pi * np.concatenate(u)[:, None]
        self._taper = self._tapers(u)
        bessel = j0(self._wavenumber * rings.radius_wl) * (1 if self._taper is None else self._taper)
        field = np.abs(bessel @ self.start_weights().T) + 1e-9
        self.x[self.variables["level"]] = [
            np.mean(np.log(field[rows, beam]) - lows.bound) for beam, (_, (lows, rows)) in enumerate(self._points)
        ]

    @property
    def rows(self) -> int:
        """About how many values of u it sums at."""
        return len(self.grid.u)

    def _sample(self, cells: Cells, u: list[RealArray]) -> tuple[Samples, IntArray]:
        """(the bounds, with no level or slopes yet; their rows). Appends the corners to the list of u."""
        corners = np.flatnonzero(cells.is_corner)
        on_row = np.flatnonzero((cells.start <= 0) & (cells.end > 0))
        rows = np.concatenate([cells.row[on_row], sum(map(len, u)) + np.arange(len(corners))])
        u.append((cells.row[corners] + cells.start[corners]) * self.grid.step)
        cell = np.concatenate([on_row, corners])
        offset = np.append(-cells.start[on_row], np.zeros(len(corners)))
        return cells.samples(cell, offset, 0 * offset, np.zeros_like), rows

    def _tapers(self, u: list[RealArray]) -> RealArray | None:
        """What each ring's field is multiplied by: on the grid, then along each beam's upper and lower bounds."""
        return None

    def _ripple_power(
        self, case: Case, point: OperatingPoint, count: RealArray, radius_wl: RealArray
    ) -> Sequence[RealArray]:
        """What each ring's ripple radiates, over its count squared, with the slopes by count and by radius."""
        return bilinear(ripple_power_table(self.placement.radius_wl, case, point), count, radius_wl / POWER_STEP_WL)

    def add_rows(self, penalty: Penalty) -> None:
        radius_wl, count, phase = self.unpack(penalty.x)
        self._add_placement(penalty, radius_wl, count)
        if self._aim.shrink:
            surplus = np.array([penalty.slack - _ENOUGH_SLACK])
            penalty.add_terms(_SLACK_STIFFNESS * surplus, (self.variables["slack"].start, _SLACK_STIFFNESS))
        count = np.maximum(count, 0.01)
        z = self._wavenumber * radius_wl
        parts = [j0(z), *bilinear(self._ripple, count, z / RIPPLE_STEP)]
        if self._taper is not None:
            parts = [part * self._taper for part in parts]
        terms = _Terms(radius_wl, count, self._wavenumber, z, self._taper, *parts)
        for beam, turn in enumerate(np.exp(1j * phase) * self.start.used):
            self._add_beam(penalty, beam, turn, terms)

    def _add_beam(self, penalty: Penalty, beam: int, turn: ComplexArray, terms: _Terms) -> None:
        radius_wl, count, wavenumber, _, _, bessel, ripple, ripple_by_count, ripple_by_z = terms
        by_radii = self.variables["radius"]
        by_counts = self.variables["around"]
        driven = count * self.start.used[beam]
        weights = count * turn
        field = bessel @ weights.real + 1j * (bessel @ weights.imag)
        size = np.abs(field) + 1e-9
        spread = np.sqrt(ripple**2 @ driven**2) + 1e-9
        case = self.cases[beam]
        field_slopes = _FieldSlopes(terms, turn, field / size, needs_power=case.needs_power)

        def samples(points: tuple[Samples, IntArray], crest: float) -> Samples:
            bounds, all_rows = points
            value = np.maximum((steady := size[all_rows]) + crest * spread[all_rows], 0.1 * steady)

            def slopes(index: IntArray) -> RealArray:
                rows = all_rows[index]
                total = field_slopes(rows)
                there = ripple.take(rows, axis=0)
                share = there * driven * (crest / spread[rows])[:, None]
                by_z = ripple_by_z.take(rows, axis=0)
                total[:, by_radii] += share * by_z * wavenumber.take(rows, axis=0) * (count / RIPPLE_STEP)
                total[:, by_counts] += share * (there + count * ripple_by_count.take(rows, axis=0))
                return total / value[index, None]

            return Samples(np.log(value), bounds.bound, bounds.openness, bounds.element_gain, bounds.noise, slopes)

        upper, lower = self._points[beam]
        lows = samples(lower, -self._crest)
        total = driven.sum() + 1e-9
        by_count = np.concatenate([0 * count, self.start.used[beam] / (2 * total), 0 * count])
        excitations = ExcitationNorm(np.sqrt(total), by_count)
        rows = np.arange(len(self.grid.u))

        def radiated(index: int) -> Radiated:
            lost, lost_by_count, lost_by_radius = self._ripple_power(case, case.power_points[index], count, radius_wl)

            def slopes() -> RealArray:
                found = (2 * self.grid.power_weights[index] * size[rows]) @ field_slopes(rows)
                found[by_radii] += driven**2 * lost_by_radius / POWER_STEP_WL
                found[by_counts] += 2 * driven * lost + driven**2 * lost_by_count
                return found

            return Radiated(self.grid.power_weights[index] @ size[rows] ** 2 + driven**2 @ lost, slopes)

        beam_rows = BeamRows(penalty, beam, self.columns[beam], excitations, case, radiated)
        beam_rows.add(samples(upper, self._crest), lows)

    def _add_placement(self, penalty: Penalty, radius_wl: RealArray, count: RealArray) -> None:
        placement = self.placement
        (ring, radii, counts) = self._off_centre
        self.add_bands(penalty, radius_wl)
        gaps = self._gaps_wl - (radius_wl[1:] - radius_wl[:-1]), (self.radii[:-1], 1.0), (self.radii[1:], -1.0)
        penalty.add_placement(placement, *gaps)
        half_angle = np.pi / np.maximum(count[ring], LEAST_COUNT)
        least_wl = self._pitches_wl / (2 * np.sin(half_angle))
        by_count = counts, least_wl * half_angle**2 / (np.pi * np.tan(half_angle))
        penalty.add_placement(placement, least_wl - radius_wl[ring], (radii, -1.0), by_count)
        penalty.add_terms(LEAST_COUNT - count[ring], (counts, -1.0))
        excess = np.array([count.sum() / self._aim.elements - 1])
        by_each = _TOTAL_STIFFNESS / self._aim.elements
        penalty.add(_TOTAL_STIFFNESS * excess, lambda block: block[:, self.variables["around"]].fill(by_each))


def settle_fractional(
    design: Design,
    rings: Rings,
    aim: Aim,
    crest: float,
    stages: Sequence[Stage],
    is_held: BoolArray | None = None,
    kind: type[FractionalModel] = FractionalModel,
) -> Candidate[Rings]:
    """The real counts, radii and phases of most slack.

    `crest` is the peak of the ripple over φ against the root sum of squares of its harmonics.
    Held rings keep their counts.
    """
    model = kind(design, rings, crest, aim)
    total = rings.count.sum()
    model.cost[model.arounds] = price = _SHRINK_REWARD / total if aim.shrink else 0.0
    if is_held is not None:
        model.scale[model.arounds[is_held]] = 0
    for stage in stages[:-1]:
        model.descend(stage)
    gain = model.descend(stages[-1], aim.least_slack - price * total)
    radius_wl, count, phase = model.unpack(model.x)
    rings = replace(rings, radius_wl=radius_wl, count=np.maximum(count, 1), phase_deg=np.degrees(phase))
    work = model.evaluations * len(model.cases) * (0.4 + model.rows * model.size / 9000)
    return Candidate(rings.sorted(), gain + price * count.sum(), work=work, calibration=crest)
