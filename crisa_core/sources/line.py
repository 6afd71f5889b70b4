"""The best excitations of an evenly spaced line, and all their zero flips.

With ψ = 2π d u, the power pattern of N elements is a trigonometric polynomial of degree N - 1. By the
Fejér-Riesz theorem, every such polynomial that is never negative is the pattern of some N elements.
"""

import numpy as np

from ..model import Beam, ComplexArray, Design, RealArray, SolverError
from ..requirements.bounds import FieldBounds
from ..requirements.cases import Case
from ..requirements.folding import bounds_along
from ..requirements.space import CUT
from .array_pencil import array_pencil, steering
from .basis import LineBasis
from .flips import FlipSet
from .power_program import PowerProgram, control_points
from .source import SAMPLING_PAD_DB, Source, SourceFamily

_SAMPLES_PER_LOBE = 32
_FLOOR = 1e-4
_MAX_CUT_ROUNDS = 6


def line_bounds(design: Design, beam: Beam, radius_wl: float, per_lobe: float = _SAMPLES_PER_LOBE) -> FieldBounds:
    """A beam's bounds along the cut of a line of this half length."""
    return bounds_along(Case.for_source(design, beam, CUT), 150 + int(2 * per_lobe * radius_wl))


def _harmonics(psi: RealArray, count: int) -> RealArray:
    angles = np.outer(psi, np.arange(1, count))
    return np.hstack([np.ones((len(psi), 1)), 2 * np.cos(angles), -2 * np.sin(angles)])


def flip_turns(roots: ComplexArray, points: ComplexArray) -> RealArray:
    """How moving each root z to 1/conj(z), at equal power, turns the field at points of the unit circle."""
    return np.angle((1 - roots.conj()[:, None] * points) / (points - roots[:, None]))


def _factorise(basis: LineBasis, y: RealArray) -> FlipSet:
    """The field takes the root inside the unit circle of each pair z, 1/conj(z)."""
    count = basis.count
    lags = y[1:count] + 1j * y[count:]
    roots = np.roots(np.concatenate([lags[::-1], y[:1], lags.conj()]))
    roots = roots[np.argsort(np.abs(roots))[: count - 1]]
    roots = roots[np.argsort(np.angle(roots))]
    power = np.maximum(_harmonics(np.angle(basis.nodes), count) @ y, 0)
    samples = np.sqrt(power) * np.exp(1j * np.angle(basis.nodes - roots[:, None]).sum(axis=0))
    mirrored = roots / np.maximum(np.abs(roots) ** 2, 1e-12)
    return FlipSet.of(samples, power, roots, mirrored, flip_turns(roots, basis.nodes), reverses=True)


def _shaped(basis: LineBasis, bounds: FieldBounds, margin_db: float) -> FlipSet:
    count = basis.count
    lowest = min(1.0, bounds.upper.min()) ** 2
    least_power = max(np.trapezoid(bounds.lower**2, bounds.u) * basis.spacing_wl, 1 / count)
    power = np.eye(2 * count - 1)[0] / least_power
    program = PowerProgram(_harmonics(2 * np.pi * basis.spacing_wl * bounds.u, count), power, bounds, margin_db)
    around = 2 * np.pi * np.arange(-1, _SAMPLES_PER_LOBE * count + 1) / (_SAMPLES_PER_LOBE * count)
    program.add(control_points(_harmonics(around, count)) / lowest, _FLOOR)
    for _ in range(_MAX_CUT_ROUNDS):
        y = program.solve()
        spectrum = np.append(y[0], y[1:count] + 1j * y[count:])
        fine = np.fft.irfft(spectrum, 1024 * count, norm="forward")
        dips = np.flatnonzero((fine < _FLOOR * lowest / 10) & (fine <= np.roll(fine, 1)) & (fine <= np.roll(fine, -1)))
        if not len(dips):
            return _factorise(basis, y)
        program.add(_harmonics(2 * np.pi * dips / len(fine), count) / lowest, 2 * _FLOOR)
    raise SolverError("The line's pattern did not factorise; try a slightly different count or mask.")


def line_source(design: Design, beam: Beam, count: int, spacing_wl: float) -> SourceFamily:
    """The excitations of least power in the mask, or the nearest to it."""
    basis = LineBasis(count, spacing_wl)
    if beam.is_single_direction() or count == 1:
        bounds = line_bounds(design, beam, basis.radius_wl, 2 * _SAMPLES_PER_LOBE)
        x_wl = basis.x_wl
        field = steering(x_wl, 0 * x_wl, bounds.u, bounds.v)
        flips = FlipSet.unique(basis.coefficients(array_pencil(design, x_wl, 0 * x_wl, bounds, field.dot)[0]))
    else:
        wanted_db = min(design.spare_margin_db + SAMPLING_PAD_DB, beam.least_gap_db() / 2)
        flips = _shaped(basis, line_bounds(design, beam, basis.radius_wl), wanted_db)
    return SourceFamily(basis, flips, Source(basis, flips.samples).judge(design, beam))


def line_roots(weights: ComplexArray) -> ComplexArray:
    """The roots of Σ w_n z^n, by angle."""
    roots = np.roots(weights[::-1]).astype(complex)
    return roots[np.argsort(np.angle(roots))]


def with_root_flipped(weights: ComplexArray, root: int) -> ComplexArray:
    """Other excitations of the same line and power pattern. `root` is an index into `line_roots`."""
    basis = LineBasis(len(weights), 0.5)
    turns = flip_turns(line_roots(weights)[[root]], basis.nodes)[0]
    return basis.weights @ (basis.coefficients(weights) * np.exp(1j * turns))
