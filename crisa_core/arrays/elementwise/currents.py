"""The currents of coupled elements at one point of a descent, and the way back to their drives and positions.

    c = (1 + z_own) A⁻¹ a,    A = 1 + Z

With the penalty's derivatives g by the currents, and λ = A⁻¹ g, it changes by Re((1 + z_own) λᵀ da - λᵀ dA c).
Derivatives by a current or a drive are by its log, as `GridTransform.adjoint` gives them.
"""

from collections import defaultdict

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import ComplexArray, Design, RealArray
from ...refine.penalty import Penalty
from ...refine.samples import Radiated
from ...requirements.impedance import Impedances, impedances_at, symmetric, triangle
from ...requirements.operating import OperatingPoint

# A beam, and the operating point at which its currents are found.
Excitation = tuple[int, OperatingPoint]

# A row on an active reflection weighs this much, and aims this far inside its limit, as a share of the drive.
_REFLECTION_WEIGHT = 3.0
_REFLECTION_PAD = 0.004
_LEAST_EFFICIENCY = 1e-3


class _Circuit:
    """Of the elements at one frequency."""

    def __init__(self, impedances: Impedances, position_wl: ComplexArray, *, is_held: bool) -> None:
        """Positions that are held may be the very ones that were simulated, and need no slopes."""
        size = len(position_wl)
        self._position_wl = position_wl
        self._pairs = triangle(size, 1)
        self.loaded = 1 + impedances.own
        self._slopes = None
        matrix: ComplexArray
        if is_held:
            matrix = impedances.of(position_wl) + np.eye(size)
        else:
            apart_wl = position_wl[self._pairs[0]] - position_wl[self._pairs[1]]
            mutual, along, around = impedances.mutual_with_slopes(apart_wl)
            self._slopes = along, around, apart_wl / (np.abs(apart_wl) + 1e-12)
            matrix = symmetric(mutual, size, 1)
            np.fill_diagonal(matrix, self.loaded)
        self._factors = scipy.linalg.lu_factor(matrix.astype(np.complex64), check_finite=False)

    def _solved(self, right: ComplexArray) -> ComplexArray:
        return scipy.linalg.lu_solve(self._factors, right.astype(np.complex64), check_finite=False)

    def _steering(self, shift: complex) -> ComplexArray:
        return np.exp(-2j * np.pi * (self._position_wl.conj() * shift).real)

    def currents(self, drives: ComplexArray, shift: complex) -> ComplexArray:
        """Under a steering, which neither they nor the drives have in their phases."""
        steering = self._steering(shift)
        return self.loaded * self._solved(drives * steering) / steering

    def adjoint(
        self, drives: ComplexArray, currents: ComplexArray, shift: complex, by_current: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """(by x + j by y, by the drives)."""
        steering = self._steering(shift)
        steered = (currents * steering).astype(np.complex64)
        back = self._solved(by_current / steered)
        by_drive = self.loaded * back * drives * steering
        # A move changes the steering of a drive, and what is taken out of its current.
        by_position = 2 * np.pi * shift * (by_drive - by_current).imag + 0j
        if self._slopes:
            along, around, direction = self._slopes
            first, second = self._pairs
            by_mutual = -(back[first] * steered[second] + back[second] * steered[first])
            by_apart = direction * ((by_mutual * along).real + 1j * (by_mutual * around).real)
            for members, sign in (first, 1), (second, -1):
                by_position.real += sign * np.bincount(members, by_apart.real, len(drives))
                by_position.imag += sign * np.bincount(members, by_apart.imag, len(drives))
        return by_position, by_drive


class Currents:
    """What radiates in each excitation. Without coupling, that is its beam's drives."""

    def __init__(
        self,
        design: Design,
        position_wl: ComplexArray,
        drives: ComplexArray,
        excitations: list[Excitation],
        *,
        is_held: bool,
    ) -> None:
        """`drives` are (beams, N)."""
        self._drives = drives
        self._most_reflection_db = design.max_active_reflection_db
        self._circuits = {}
        if design.coupling:
            for ratio in {point.ratio for _, point in excitations}:
                self._circuits[ratio] = _Circuit(impedances_at(design.coupling, ratio), position_wl, is_held=is_held)
        self.of = {each: self._found(*each) for each in excitations}
        # The penalty's derivatives through the reflected waves, by the log of each current and of each drive.
        self._by_current: defaultdict[Excitation, ComplexArray | float] = defaultdict(float)
        self._by_drive: defaultdict[Excitation, ComplexArray | float] = defaultdict(float)

    def _found(self, beam: int, point: OperatingPoint) -> ComplexArray:
        drives = self._drives[beam]
        return self._circuits[point.ratio].currents(drives, point.shift) if self._circuits else drives

    def _taken(self, excitation: Excitation) -> ComplexArray:
        """1 - the active reflection of each element. One that has failed sends no wave, so it has none."""
        beam, point = excitation
        drives = self._drives[beam]
        sent = np.where(drives != 0, drives, 1) * self._circuits[point.ratio].loaded
        return np.where(drives != 0, 2 * self.of[excitation] / sent, 1)

    def _add_reflections(self, penalty: Penalty, excitation: Excitation, most: float) -> None:
        taken = self._taken(excitation)
        reflection = 1 - taken
        size = np.abs(reflection) + 1e-9

        def adjoint(violation: RealArray, _: RealArray) -> None:
            by_gain = -_REFLECTION_WEIGHT * violation * taken * reflection.conj() / size
            self._by_current[excitation] += by_gain
            self._by_drive[excitation] -= by_gain

        penalty.add(_REFLECTION_WEIGHT * (size - most + _REFLECTION_PAD), lambda _: None, adjoint)
        penalty.require(size - most)

    def with_mismatch(self, excitation: Excitation, radiated: Radiated) -> Radiated:
        """The power that the amplifiers must send for so much to be radiated. Gain is counted against that.

        sent = radiated / η,    η = 1 - Σ |b|² / Σ |a|²,    b = a - 2 c / (1 + z_own)
        """
        if not self._circuits:
            return radiated
        beam, point = excitation
        drives = self._drives[beam]
        taken = 2 * self.of[excitation] / self._circuits[point.ratio].loaded
        back = drives - taken
        sent = float((np.abs(drives) ** 2).sum())
        efficiency = max(1 - float((np.abs(back) ** 2).sum()) / sent, _LEAST_EFFICIENCY)

        def adjoint(by_power: float) -> None:
            radiated.adjoint(by_power / efficiency)
            by_back = 2 * by_power * radiated.power / (efficiency**2 * sent) * back.conj()
            self._by_current[excitation] -= by_back * taken
            self._by_drive[excitation] += by_back * drives

        return radiated._replace(power=radiated.power / efficiency, adjoint=adjoint)

    def add_rows(self, penalty: Penalty) -> None:
        """Those of any limit on the active reflection."""
        if self._circuits and self._most_reflection_db is not None:
            for each in self.of:
                self._add_reflections(penalty, each, 10 ** (self._most_reflection_db / 20))

    def adjoint(
        self, excitation: Excitation, by_position: ComplexArray, by_current: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """From derivatives with the currents held, to (by x + j by y, by the drives)."""
        if not self._circuits:
            return by_position, by_current
        beam, point = excitation
        by_current = by_current + self._by_current[excitation]
        circuit = self._circuits[point.ratio]
        through, by_drive = circuit.adjoint(self._drives[beam], self.of[excitation], point.shift, by_current)
        return by_position + through, by_drive + self._by_drive[excitation]
