"""The exact pattern of rings with whole counts, and its derivatives by their radii, rotations and phases.

Ring m has n elements at the radius r, the first of them at the azimuth α, and all with the phase ψ. With z = 2π r u,

    AF_m(u, φ) = Σ_i term_i,    term_i = exp(jψ) exp(j z cos(φ - α - 2πi/n))    the sum over its elements
               = exp(jψ) n [J_0(z) + 2 Σ_q j^(qn) J_qn(z) cos(qn (φ - α))]      the same, by harmonics in φ

The second form is quick on a whole polar scan, which finds the lobes that come near a bound. The first is then summed
at each of those lobes, and gives the derivatives. With the wavevector k = 2π (u, v), and each element's unit vectors:

    ∂ ln|AF| / ∂r = Re(Σ_i j term_i k · radial_i / AF)
    ∂ ln|AF| / ∂α = Re(Σ_i j term_i k · tangential_i / AF) r
    ∂ ln|AF| / ∂ψ = -Im(AF_m / AF)

A lobe's peak moves as the variables do, but to first order that leaves its height alone, so it needs no term.

Shapes: M rings, N elements, H harmonics of all the rings together, U rows of the grid in u, and L lobes.
Lengths are in wavelengths, angles in radians, and levels in nepers.
"""

from functools import partial

import numpy as np

from ...model import ComplexArray, Design, IntArray, RealArray, Rings
from ...refine.beam_rows import BeamRows
from ...refine.penalty import NEAR, Penalty
from ...refine.samples import ExcitationNorm, Radiated, Samples
from ..protocol import Aim
from .grid import Cells
from .harmonics import BesselTerms, Harmonics
from .model import RingModel
from .scan import Lobes, Scan

# A unit step turns a ring of n elements by this over n, in radians.
_ROTATION_STEP = 1.5
# Lobes are picked this many times as far from a bound as the penalty's rows, since the scan is only approximate.
_PICKED_NEAR = 1.4
# So many terms of the sums over elements are afforded, which limits the lobes to this range.
_AFFORDED_TERMS = 1e7
_LOBES_RANGE = 400, 1000
# A staggered ring may come near its second neighbour too.
_NEIGHBOURS = 2
# At the start the level is set so that the coverage is at most this far over its lower bound.
_MOST_START_CLEARANCE = 0.1 / 3
_TINY_FIELD = 1e-9


class ExactModel(RingModel):
    def __init__(self, design: Design, rings: Rings, aim: Aim) -> None:
        count = rings.count
        super().__init__(design, rings, np.radians(rings.rotation_deg), _ROTATION_STEP / count, aim)
        self.work = 1.0
        self._harmonics = Harmonics(rings, self.grid.u, design.conditions.reach, self.table_radius_wl)
        self._most_lobes = int(np.clip(_AFFORDED_TERMS / count.sum(), *_LOBES_RANGE))

        self._ring_of = np.repeat(np.arange(self.size), count)  # (N,)
        self._is_in_ring = (self._ring_of[:, None] == np.arange(self.size)).astype(np.float32)  # (N, M)
        number_in_ring = np.arange(count.sum()) - (count.cumsum() - count)[self._ring_of]
        self._unturned_azimuth = 2 * np.pi * number_in_ring / count[self._ring_of]  # (N,)

        self.keep_above(self.placement.spacing_wl / (2 * np.sin(np.pi / np.maximum(count, 2))))
        inner, outer = np.triu_indices(self.size, 1)
        are_neighbours = outer - inner <= _NEIGHBOURS
        self._inner = inner[are_neighbours]
        self._outer = outer[are_neighbours]
        # Turning one of a pair by this much leaves their least distance as it was.
        self._period = 2 * np.pi / np.lcm(count[self._inner], count[self._outer])
        self._set_levels()

    def _set_levels(self) -> None:
        """So that the J0 pattern of each beam stands a little over its lower bound."""
        j0 = self._harmonics.at(self.start.radius_wl).value[:, self._harmonics.order == 0]
        mean_field = j0 @ self.start_weights().T
        for beam, (cells, column) in enumerate(zip(self.grid.lower, self.variables.columns("level"), strict=True)):
            level = np.log(np.abs(mean_field[cells.row, beam]) + _TINY_FIELD)
            over_bound = level - cells.level + cells.slope * cells.start
            self.x[column] = np.median(over_bound) - min(float(np.median(cells.openness)) / 3, _MOST_START_CLEARANCE)

    def add_rows(self, penalty: Penalty) -> None:
        radius_wl, rotation, phase = self.unpack(penalty.x)
        self.add_bands(penalty, radius_wl)
        self._add_gaps(penalty, radius_wl, rotation)
        bessel = self._harmonics.at(radius_wl)
        spin = self._harmonics.spin(rotation)
        cosines = self._harmonics.cosines(spin)
        azimuth = self._unturned_azimuth + rotation[self._ring_of]
        radial = np.array([np.cos(azimuth), np.sin(azimuth)], np.float32)  # (2, N), unit vectors

        for beam, drive in enumerate(np.exp(1j * phase) * self.start.used):
            strength = self._harmonics.strength(drive)
            norm = ExcitationNorm(np.sqrt(self.start.count @ self.start.used[beam]))
            radiated = partial(self._radiated, bessel, strength, spin)
            rows = BeamRows(penalty, beam, self.columns[beam], norm, self.cases[beam], radiated)
            peaks, dips = self._lobes(rows, penalty.slack, beam, bessel.value, strength, cosines)
            highs = self._samples(self.grid.upper[beam], peaks, radius_wl, radial, drive)
            lows = self._samples(self.grid.lower[beam], dips, radius_wl, radial, drive)
            rows.add(highs, lows)

    def _alarm(self, rows: BeamRows, slack: float, upper: Cells, mean_field: ComplexArray) -> RealArray:
        """For each cell of the upper bound, the field on its row above which a lobe is worth summing."""
        level = upper.lowest + rows.level - rows.slack_share(upper.openness) * slack - _PICKED_NEAR * NEAR
        field = np.exp(np.minimum(level, 30))
        if self.back_off and upper.noise.any():
            field = field - rows.scattered_field(upper.noise, upper.openness)
        # A lobe can peak half a step from its row, where the field may be this much higher.
        change = np.abs(mean_field - np.concatenate([mean_field[:1], mean_field[:-1]]))
        between_rows = np.maximum(change[:-1], change[1:])[upper.row] / 2
        return np.maximum(field - between_rows, 0)

    def _lobes(
        self, rows: BeamRows, slack: float, beam: int, bessel: RealArray, strength: ComplexArray, cosines: RealArray
    ) -> tuple[Lobes, Lobes]:
        """(the peaks near the upper bound, the dips along the lower one)."""
        upper = self.grid.upper[beam]
        lower = self.grid.lower[beam]
        is_ripple = self._harmonics.order > 0
        mean_field = bessel @ np.where(is_ripple, 0, strength)
        alarm = self._alarm(rows, slack, upper, mean_field)
        # Both factors are finite, but with few columns BLAS can set a stray flag, which numpy would warn of.
        with np.errstate(invalid="ignore", over="ignore"):
            most_field = np.abs(mean_field) + np.abs(bessel) @ np.where(is_ripple, np.abs(strength), 0)
        watched = np.flatnonzero(most_field[upper.row] > alarm)

        # A peak is placed from two rows to either side.
        row_count = max(upper.row[watched].max(initial=0), lower.row.max()) + 3
        terms = bessel[:row_count] * np.array([strength.real, strength.imag])[:, None]
        scan = Scan(terms @ cosines, self._harmonics.first_rippled_row, self.grid.step)
        peaks = scan.peaks(upper, watched, alarm[watched], self._most_lobes)
        dips = scan.dips(lower, self._most_lobes)

        summed = (len(peaks.u) + len(dips.u)) * (len(self._ring_of) + 300) * (1 + self.size / 30)
        scanned = terms.shape[1] * cosines.shape[1] * (len(strength) + 100)
        self.work += 0.7 + summed / 4e5 + scanned / 3e7
        return peaks, dips

    def _samples(
        self, cells: Cells, lobes: Lobes, radius_wl: RealArray, radial: RealArray, drive: ComplexArray
    ) -> Samples:
        """The sum over elements at each lobe, with the derivatives that this module opens with."""
        wavevector = (2 * np.pi * lobes.u * np.array([np.cos(lobes.phi), np.sin(lobes.phi)])).T.astype(np.float32)
        path = wavevector @ (radial * radius_wl[self._ring_of].astype(np.float32))  # (L, N)
        cos = np.cos(path)
        sin = np.sin(path)
        ring_field = (cos @ self._is_in_ring + 1j * (sin @ self._is_in_ring)) * drive  # (L, M)
        field = ring_field.sum(axis=1) + _TINY_FIELD

        def slopes(index: IntArray) -> RealArray:
            # Σ_i j term_i radial_i, less the ring's phase, for each lobe and ring: its x parts, and then its y parts.
            radial_by_ring = (radial.T[:, :, None] * self._is_in_ring[:, None]).reshape(-1, 2 * self.size)
            moment = 1j * (cos[index] @ radial_by_ring) - sin[index] @ radial_by_ring
            moment_x = moment[:, : self.size]
            moment_y = moment[:, self.size :]
            k_x = wavevector[index, :1]
            k_y = wavevector[index, 1:]
            share = drive / field[index, None]
            by_radius = (share * (k_x * moment_x + k_y * moment_y)).real
            by_rotation = (share * (k_y * moment_x - k_x * moment_y)).real * radius_wl
            by_phase = -(ring_field[index] / field[index, None]).imag
            return np.concatenate([by_radius, by_rotation, by_phase], axis=1)

        return cells.samples(lobes.cell, lobes.offset, np.log(np.abs(field)), slopes)

    def _radiated(self, bessel: BesselTerms, strength: ComplexArray, spin: ComplexArray, point: int) -> Radiated:
        """The power over 4π, as a sum over the pairs of harmonics g, h that have one order m:

            Σ Re(strength_g conj(strength_h)) · cos(m (α_g - α_h)) · c_m · Σ_u weight(u) J_m(z_g) J_m(z_h)

        c_m is the mean of cos² over φ: 1 for m = 0, and else ½. The last sum is the pair's `overlap`.
        """
        harmonics = self._harmonics
        weighted = bessel.value * self.grid.power_weights[point][:, None].astype(np.float32)
        overlap = bessel.value.T @ weighted
        strengths = strength[:, None] * strength.conj() * harmonics.coherence
        spins = spin[:, None] * spin.conj()
        interference = strengths.real * spins.real

        def slopes() -> RealArray:
            by_radius = interference * (harmonics.by_radius(bessel).T @ weighted)
            by_rotation = -strengths.real * spins.imag * overlap * harmonics.order[:, None]
            by_phase = -strengths.imag * spins.real * overlap
            by_harmonic = np.array([by_radius, by_rotation, by_phase]).sum(axis=2)
            first_of_each_ring = np.flatnonzero(harmonics.order == 0)
            return 2 * np.add.reduceat(by_harmonic, first_of_each_ring, axis=1).ravel()

        return Radiated(float((interference * overlap).sum()), slopes)

    def _add_gaps(self, penalty: Penalty, radius_wl: RealArray, rotation: RealArray) -> None:
        """The least distance between neighbouring rings. Staggered rings can lie closer than the spacing."""
        inner_wl = radius_wl[self._inner]
        outer_wl = radius_wl[self._outer]
        half_period = self._period / 2
        # The least angle between an element of one ring and an element of the other.
        twist = (rotation[self._inner] - rotation[self._outer] + half_period) % self._period - half_period
        cos = np.cos(twist)
        gap_wl = np.sqrt(np.maximum(inner_wl**2 + outer_wl**2 - 2 * inner_wl * outer_wl * cos, 1e-12))
        by_twist = inner_wl * outer_wl * np.sin(twist) / gap_wl
        penalty.add_placement(
            self.placement,
            self.placement.spacing_wl - gap_wl,
            (self.radii[self._inner], (outer_wl * cos - inner_wl) / gap_wl),
            (self.radii[self._outer], (inner_wl * cos - outer_wl) / gap_wl),
            (self.arounds[self._inner], -by_twist),
            (self.arounds[self._outer], by_twist),
        )
