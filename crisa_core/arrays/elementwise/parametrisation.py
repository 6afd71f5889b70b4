"""What may vary in an array: the way from the variables to every element, and the way back.

    position_i = leader[orbit_i] · turn_i,    drive_bi = amplitude_i · exp(j phase[b, phase_group_i])

An orbit is the elements that move as one: the copies of a symmetry, a ring, or a lone element. Positions are x + jy in
wavelengths, (N,), and drives are (beams, N).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...model import ComplexArray, IntArray, Layout, RealArray, wrap_deg
from ...refine.variables import Variables

_NONE = np.empty(0, int)
# An amplitude that started at the very top of its sine would have no slope to leave it by.
_UNDER_THE_CAP = 0.98


def _summed(groups: IntArray, values: ComplexArray) -> ComplexArray:
    return np.bincount(groups, values.real) + 1j * np.bincount(groups, values.imag)


@dataclass(frozen=True, eq=False)
class Parametrisation:
    """Its variables are the leaders' `x` and `y`, the groups' `phase`, and any free `amplitude`."""

    start: Layout
    orbit: IntArray  # of each element; empty if the positions are held
    turn: ComplexArray
    phase_group: IntArray  # of each element; empty if all stay in phase
    pattern_fold: int = 1  # how often the pattern repeats around boresight
    frees_amplitudes: bool = False  # they are common to all beams, and keep their sum of squares
    # Or else, where an EIRP counts their power, each is the sine of its variable, and so never passes full power.
    caps_amplitudes: bool = False
    # Of each beam, as u + jv. The variables then leave out this steering, so an element that moves takes it along.
    steering: ComplexArray | None = None

    @classmethod
    def held(
        cls, layout: Layout, *, frees_amplitudes: bool = False, caps_amplitudes: bool = False
    ) -> "Parametrisation":
        """The elements stay as they were built, whether or not they fit the design."""
        return cls(layout, _NONE, _NONE + 0j, np.arange(len(layout)), 1, frees_amplitudes, caps_amplitudes)

    @classmethod
    def in_orbits(cls, layout: Layout, orbit: IntArray, *, ties_phases: bool) -> "Parametrisation":
        """The elements of an orbit lie evenly around the centre. With `ties_phases` they share their phases too."""
        _, first, orbit, count = np.unique(orbit, return_index=True, return_inverse=True, return_counts=True)
        turns = np.angle(layout.position_wl * layout.position_wl[first][orbit].conj()) / (2 * np.pi)
        turn = np.exp(2j * np.pi * np.rint(turns * count[orbit]) / count[orbit])
        return cls(layout, orbit, turn, orbit if ties_phases else np.arange(len(layout)))

    def in_phase(self) -> "Parametrisation":
        """With no phases to vary."""
        return replace(self, phase_group=_NONE)

    @property
    def is_held(self) -> bool:
        """Whether its positions stay."""
        return not len(self.orbit)

    @cached_property
    def amplitude(self) -> RealArray:
        """At the start, (beams, N), with the greatest at 1. Elements that move are all driven equally."""
        given = self.start.amplitude
        return given / given.max(axis=1, keepdims=True) if self.is_held else np.ones(given.shape)

    def _steering_phase(self, position_wl: ComplexArray) -> RealArray | float:
        return 0.0 if self.steering is None else -2 * np.pi * np.outer(self.steering.conj(), position_wl).real

    @cached_property
    def values(self) -> dict[str, RealArray]:
        """Of the variables, at the start."""
        leader_wl = self.start.position_wl[np.unique(self.orbit, return_index=True)[1]]
        phase = np.radians(self.start.phase_deg) - self._steering_phase(self.start.position_wl)
        phase = phase[:, np.unique(self.phase_group, return_index=True)[1]]
        amplitude = self.amplitude[0] if self.frees_amplitudes else np.empty(0)
        if self.caps_amplitudes:
            amplitude = np.arcsin(_UNDER_THE_CAP * amplitude)
        return {"x": leader_wl.real, "y": leader_wl.imag, "phase": phase, "amplitude": amplitude}

    def steps(self, move_wl: complex, phase: float) -> dict[str, RealArray]:
        """Of the variables, given those of one element along x + jy and in phase. Many that act as one take less."""
        size = np.bincount(self.orbit)
        is_centre = (np.hypot(self.values["x"], self.values["y"]) < 1e-9) & (size.max(initial=0) > 1)
        moves_wl = np.where(is_centre, 0, move_wl / np.sqrt(size))
        phases = np.tile(phase / np.sqrt(np.bincount(self.phase_group)), self.start.beams)
        amplitudes = np.full(len(self.values["amplitude"]), phase * self.amplitude.mean())
        return {"x": moves_wl.real, "y": moves_wl.imag, "phase": phases, "amplitude": amplitudes}

    def elements(self, variables: Variables, x: RealArray) -> tuple[ComplexArray, ComplexArray]:
        """(positions, drives)."""
        position_wl = self.start.position_wl
        if not self.is_held:
            position_wl = (x[variables["x"]] + 1j * x[variables["y"]])[self.orbit] * self.turn
        drives = self.amplitude + 0j
        if self.caps_amplitudes:
            drives[:] = np.sin(x[variables["amplitude"]])
        elif self.frees_amplitudes:
            free = x[variables["amplitude"]]
            drives[:] = free * np.linalg.norm(self.amplitude[0]) / np.linalg.norm(free)
        if self.steering is not None:  # every element then has its own phases
            phase = x[variables["phase"]].reshape(drives.shape) + self._steering_phase(position_wl)
            drives *= np.exp(1j * phase.astype(np.float32))
        elif len(self.phase_group):
            drives *= np.exp(1j * x[variables["phase"]].reshape(len(drives), -1))[:, self.phase_group]
        return position_wl, drives

    def add_adjoint(
        self, variables: Variables, x: RealArray, by_position: ComplexArray, by_drive: ComplexArray, gradient: RealArray
    ) -> None:
        """From derivatives by every position, and by the log of every drive."""
        if self.steering is not None:
            by_position = by_position + 2 * np.pi * self.steering @ by_drive.imag
        if not self.is_held:
            by_leader = _summed(self.orbit, by_position * self.turn.conj())
            gradient[variables["x"]] += by_leader.real
            gradient[variables["y"]] += by_leader.imag
        if len(self.phase_group):
            gradient[variables["phase"]] -= np.ravel([np.bincount(self.phase_group, each.imag) for each in by_drive])
        if self.caps_amplitudes:
            gradient[variables["amplitude"]] += by_drive.real.sum(axis=0) / np.tan(x[variables["amplitude"]])
        elif self.frees_amplitudes:
            free = x[variables["amplitude"]]
            by_log = by_drive.real.sum(axis=0)
            gradient[variables["amplitude"]] += by_log / free - free * by_log.sum() / (free @ free)

    def as_one(self, push_wl: ComplexArray) -> ComplexArray:
        """From a move that each element wants to those that keep the orbits: the mean of those that want any."""
        wanting = np.maximum(np.bincount(self.orbit, push_wl != 0), 1)
        may_move = self.steps(1, 0)["x"] > 0
        return (may_move * _summed(self.orbit, push_wl * self.turn.conj()) / wanting)[self.orbit] * self.turn

    def layout(self, position_wl: ComplexArray, drives: ComplexArray) -> Layout:
        """The innermost working element is the reference of phase. One that has failed keeps its own."""
        works = self.start.amplitude.all(axis=0) if self.is_held else np.ones(len(position_wl), bool)
        phase = np.angle(drives)
        phase_deg = wrap_deg(np.degrees(phase - phase[:, [np.where(works, np.abs(position_wl), np.inf).argmin()]]))
        amplitude = self.start.amplitude if self.is_held else self.amplitude
        if self.frees_amplitudes:
            amplitude = np.abs(drives) / np.abs(drives).max()
        phase_deg = np.where(amplitude > 0, phase_deg, self.start.phase_deg)
        return replace(
            self.start, x_wl=position_wl.real, y_wl=position_wl.imag, amplitude=amplitude, phase_deg=phase_deg
        )
