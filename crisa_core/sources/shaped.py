"""The most directive source of a shaped beam: a linear program in its power pattern, then an exact factorisation.

With x = 2π a u, s = x² and s_n the squared nodes of the Dini basis, every power pattern of the basis is

    P = (2x J1(x))² R(s),    R(s) = Σ A_n / (s - s_n)² + Σ_(n>0) B_n s_n / (s (s - s_n)),

and it is the square of a field exactly when R is positive for every real s.
"""

import numpy as np

from ..model import Beam, ComplexArray, Design, RealArray, SolverError, sine
from ..requirements.bounds import FieldBounds
from ..requirements.cases import Case
from ..requirements.folding import bounds_along
from .basis import DiniBasis
from .flips import FlipSet
from .power_program import PowerProgram, control_points
from .source import SAMPLING_PAD_DB, Source, SourceFamily, visible_quadrature

_SAMPLES_PER_LOBE = 24
# R stays this far above zero, against the lowest upper bound, so that its roots stay off the real axis.
_FLOOR = 1e-4
# Above this Q a source is superdirective. One under a wavelength in radius can hardly stay below it.
_SUPERDIRECTIVE_Q = 1.0
_MAX_CUT_ROUNDS = 6


class _Bracket:
    """R(s) as a linear function of the scaled variables y = (A, B) / scale."""

    def __init__(self, basis: DiniBasis, bounds: FieldBounds) -> None:
        self.basis = basis
        self.poles = basis.nodes**2
        levels = bounds.natural_level(basis.nodes / (2 * np.pi * basis.radius_wl))
        self._natural = (levels / basis.node_values) ** 2
        self.scale = np.concatenate([self._natural, self._natural[1:] / np.diff(self.poles)])
        self._lowest = min(1.0, bounds.upper.min()) ** 2

    def _rows(self, squares: RealArray, s: RealArray) -> RealArray:
        """Rows of R times any factor, given that factor over (s - s_n)² for each pole."""
        gaps = s[:, None] - self.poles
        cross = (squares * gaps)[:, 1:] - (squares * gaps)[:, :1]
        return np.hstack([squares, cross]) * self.scale

    def power(self, u: RealArray) -> RealArray:
        s = (2 * np.pi * self.basis.radius_wl * u) ** 2
        return self._rows((self.basis.field(u) * self.basis.node_values) ** 2, s)

    def positivity(self, s: RealArray) -> RealArray:
        """Rows of R at these s, scaled to be compared with the floor."""
        squares = 1 / np.maximum((s[:, None] - self.poles) ** 2, 1e-20)
        return self._rows(squares / (self._lowest * squares.sum(axis=1, keepdims=True)), s)

    def positivity_everywhere(self) -> RealArray:
        """Rows that cover the whole real axis of s, through x = 0 and out to both infinities."""
        last = self.basis.nodes[-1] + np.pi
        beyond = np.geomspace(0.2, 50 * last, 150)
        among = np.arange(0, last + 0.5, np.pi / _SAMPLES_PER_LOBE)
        segments = -(beyond**2), np.linspace(-0.2, 0.2, 5), among**2, (last - 0.3 + beyond) ** 2
        smooth = [control_points(self.positivity(s)) for s in segments]
        return np.vstack([*smooth, self.positivity(np.array([1e8 * last**2]))])

    def roots(self, y: RealArray) -> ComplexArray:
        """The zeros of s² R(s), as eigenvalues: a Jordan block for each double pole, plus a rank-one term."""
        all_a, b = np.split(y * self.scale, [len(self.poles)])
        a = all_a[1:]
        poles = self.poles[1:]
        gaps = np.diff(self.poles)
        at_infinity = all_a.sum() + b @ poles
        double = a * poles**2
        simple = 2 * a * poles + b * poles**2
        first = np.arange(0, 2 * len(poles), 2)
        second = np.arange(1, 2 * len(poles), 2)
        matrix = np.diag(np.repeat(poles, 2))
        matrix[first, second] = gaps
        matrix[second] -= np.column_stack([double / gaps, simple]).ravel() / at_infinity
        return np.linalg.eigvals(matrix).astype(complex)


def _factorise(basis: DiniBasis, samples_power: RealArray, roots: ComplexArray) -> FlipSet:
    """The field takes one root z of each conjugate pair: F_n ∝ J0(γ_n) Π (s_n - z) / Π (s_n - s_m)."""
    upper = roots[roots.imag > 0]
    upper = upper[np.argsort(np.sqrt(upper).real)]
    angles = np.angle(basis.nodes**2 - upper[:, None])
    angles -= angles[:, :1]
    # The signs of J0(γ_n) and of the product over poles both alternate, and cancel.
    samples = np.sqrt(np.maximum(samples_power, 0)) * np.abs(basis.node_values) * np.exp(1j * angles.sum(axis=0))
    complex_u = np.sqrt(upper) / (2 * np.pi * basis.radius_wl)
    return FlipSet.of(samples, samples_power, complex_u, complex_u.conj(), -2 * angles)


def _solve(basis: DiniBasis, bounds: FieldBounds, margin_db: float, max_q: float | None) -> tuple[FlipSet, float]:
    bracket = _Bracket(basis, bounds)
    nodes = len(basis.nodes)
    total = np.pad(basis.power_weights() * basis.node_values**2, (0, nodes - 1)) * bracket.scale
    least_total = max(np.trapezoid(bounds.lower**2 * bounds.u, bounds.u), basis.power_weights()[0])
    program = PowerProgram(bracket.power(bounds.u), total / least_total, bounds, margin_db)
    program.add(bracket.positivity_everywhere(), _FLOOR)
    if max_q is not None:
        theta_deg, weights = visible_quadrature(basis.radius_wl)
        visible = weights @ bracket.power(sine(theta_deg))
        program.add(((1 + max_q) * visible - total)[None] / (least_total * min(max_q, 1)), 0.0)
    for _ in range(_MAX_CUT_ROUNDS):
        y = program.solve()
        roots = bracket.roots(y)
        real = np.sort(roots[roots.imag == 0].real)
        if not len(real):
            return _factorise(basis, (y * bracket.scale)[:nodes], roots), program.margin_db
        between = real[:-1, None] + np.diff(real)[:, None] * [0.25, 0.5, 0.75]
        program.add(bracket.positivity(between[::2].ravel()), _FLOOR)
    raise SolverError("The source pattern did not factorise; try a slightly different radius or mask.")


def _first_order(bounds: FieldBounds, radius_wl: float) -> int:
    """Enough terms for the beam, and for every bound that the natural x⁻³ fall of sidelobes would not clear."""
    lobes = 2 * radius_wl * bounds.u
    beam_lobes = lobes[bounds.covered].max() + 1
    needs_control = bounds.upper**2 < 0.3 * (beam_lobes / np.maximum(lobes, beam_lobes)) ** 3
    return int(max(1.25 * beam_lobes, lobes[needs_control].max(initial=0))) + 7


def shaped_source(design: Design, beam: Beam, radius_wl: float, *, persist: bool = True) -> SourceFamily:
    """The source of least aperture power in the mask, or the nearest to it.

    It starts with few terms. With `persist` it takes more, up to the edge of visible space, while
    they might still reach the mask; and unless the design says otherwise, it may not be superdirective.
    """
    bounds = bounds_along(Case.for_source(design, beam), 199 + int(2 * _SAMPLES_PER_LOBE * radius_wl))
    wanted_db = min(design.spare_margin_db + SAMPLING_PAD_DB, beam.least_gap_db() / 2)
    most = max(2, int(np.ceil(2 * radius_wl)))
    order = min(_first_order(bounds, radius_wl), most)
    before_db = -np.inf
    max_q = design.source.max_q or (_SUPERDIRECTIVE_Q if persist and radius_wl >= 1 else None)
    while True:
        basis = DiniBasis(radius_wl, order)
        flips, margin_db = _solve(basis, bounds, wanted_db, max_q)
        # The gain from doubling the order roughly halves each time.
        hopeless = margin_db + 3 * (margin_db - before_db) < -0.05
        if margin_db >= -1e-3 or order == most or hopeless or not persist:
            return SourceFamily(basis, flips, Source(basis, flips.samples).judge(design, beam))
        order = min(2 * order, most)
        before_db = margin_db
