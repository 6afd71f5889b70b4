"""From the scattering matrix of a sample array to a model of its coupling.

A solver's ports lie behind some length of line, which turns the whole matrix by one phase. Only at the right turn is
the impedance between two elements a matter of those two alone, with a real part that is the overlap of their patterns.
So the turn is sought at which the model fits best and the overlap is nearest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, Coupling, Element, InputError, validated
from ..model.coupling import HARMONICS, POWERS, as_pairs
from ..requirements.impedance import model_terms, symmetric
from .pair_power import overlap_matrix

# The terms that are tried, from the simplest: the powers, and how many of the harmonics.
# The fifth power gains little in a sample, but tells where elements touch six neighbours. So it goes before its rival.
_SHAPES = (
    ((2, 3), 2),
    ((1, 2), 2),
    ((2, 3, 4), 2),
    ((2, 3, 4, 5), 3),
    ((2, 3, 4), 3),
    ((1, 2, 3), 3),
    ((2, 3, 4, 5), 5),
    ((2, 3, 4), 5),
    ((1, 2, 3), 5),
)
# A later shape must leave at most this share of an earlier one's residual. That with the first power reaches far.
_WORTH_MORE_TERMS = 0.8
_WORTH_FIRST_POWER = 0.5
_PAIRS_PER_TERM = 2
_LEAST_SINGULAR_VALUE = 1e-5
_TURN_STEP_DEG = 5
# The residual is the sharper sign of the right turn, and counts this many times as much as the overlap.
_RESIDUAL_WEIGHT = 4.0
# A matrix may pass these by its rounding.
_MOST_GAIN = 1.01
_MOST_ASYMMETRY = 0.02
_MOST_RESIDUAL = 0.5
_NO_COUPLING = 1e-6
# No matrix shows how the shape of an element's current changes. For dipoles that is this error, at this change of
# their currents and this mismatch. It is taken to fall with the first, and to grow with the second.
_SHAPE_ERROR = 0.015
_USUAL_CHANGE = 0.1
_USUAL_MISMATCH = 0.2


class Matrix(NamedTuple):
    ratio: float  # of its frequency to the design's
    scattering: ComplexArray  # (ports, ports)


class _Fitted(NamedTuple):
    line_deg: float
    impedances: ComplexArray
    terms: ComplexArray
    residual: float
    mismatch: float


def _share(error: ComplexArray, whole: ComplexArray) -> float:
    return float(np.linalg.norm(error) / (np.linalg.norm(whole) + 1e-12))


class _Fitter:
    """At one frequency."""

    def __init__(self, element: Element, position_wl: ComplexArray, matrix: Matrix) -> None:
        self._scattering = (matrix.scattering + matrix.scattering.T) / 2
        self._pairs = np.triu_indices(len(position_wl), 1)
        apart_wl = position_wl[self._pairs[0]] - position_wl[self._pairs[1]]
        overlaps = overlap_matrix(element.at_frequency(matrix.ratio), matrix.ratio * position_wl).real
        self._overlaps = overlaps[self._pairs] / overlaps[0, 0]
        self._terms = model_terms(apart_wl, matrix.ratio)
        # A regular array repeats its pairs, which then say nothing new.
        different = len(np.unique((apart_wl**2).round(2)))
        shapes = [each for each in _SHAPES if _PAIRS_PER_TERM * len(each[0]) * each[1] <= different]
        if not shapes:
            raise InputError(
                f"The {len(position_wl)} ports of the coupling file make only {different} different pairs, too few to "
                "fit; export the sample array, and simulate that."
            )
        self._solvers = [(powers, *self._solver(powers, harmonics)) for powers, harmonics in shapes]

    def _solver(self, powers: tuple[int, ...], harmonics: int) -> tuple[list[int], ComplexArray]:
        """(the columns of one shape, what takes mutual impedances to their coefficients)."""
        columns = [POWERS.index(power) * HARMONICS + each for power in powers for each in range(harmonics)]
        sizes = np.linalg.norm(self._terms[:, [column - column % HARMONICS for column in columns]], axis=0)
        return columns, np.linalg.pinv(self._terms[:, columns] / sizes, _LEAST_SINGULAR_VALUE) / sizes[:, None]

    def _best_terms(self, mutual: ComplexArray) -> tuple[ComplexArray, float]:
        best, least = np.empty(0), np.inf
        for powers, columns, solver in self._solvers:
            terms = np.zeros(self._terms.shape[1], complex)
            terms[columns] = solver @ mutual
            residual = _share(self._terms @ terms - mutual, mutual)
            is_newly_far = 1 in powers and not best[:HARMONICS].any()
            if residual < least * (_WORTH_FIRST_POWER if is_newly_far else _WORTH_MORE_TERMS):
                best, least = terms, residual
        return best, least

    def behind(self, line_deg: float) -> _Fitted:
        """With so much line taken off every port."""
        scattering = self._scattering * np.exp(2j * np.radians(line_deg))
        identity = np.eye(len(scattering))
        impedances = np.linalg.solve(identity - (1 - 1e-9) * scattering, identity + scattering)
        mutual = impedances[self._pairs]
        terms, residual = self._best_terms(mutual)
        resistance = max(float(np.diagonal(impedances).real.mean()), 1e-9)
        mismatch = _share(mutual.real / resistance - self._overlaps, self._overlaps)
        return _Fitted(line_deg % 180, impedances, terms, residual, mismatch)

    def best(self) -> _Fitted:
        def cost(line_deg: float) -> float:
            fitted = self.behind(line_deg)
            return float(np.hypot(_RESIDUAL_WEIGHT * fitted.residual, fitted.mismatch))

        rough_deg = min(range(0, 180, _TURN_STEP_DEG), key=cost)
        around_deg = rough_deg - _TURN_STEP_DEG, rough_deg + _TURN_STEP_DEG
        return self.behind(scipy.optimize.minimize_scalar(cost, bounds=around_deg, options={"xatol": 0.02}).x)

    def current_shares(self, fitted: _Fitted) -> tuple[float, float]:
        """With drives of random phase, the rms of: (what coupling does to a current, what the model gets wrong)."""
        ports = len(fitted.impedances)
        loaded = 1 + np.diagonal(fitted.impedances).mean()
        identity = np.eye(ports)
        simulated = loaded * np.linalg.inv(fitted.impedances + identity)
        modelled = loaded * np.linalg.inv(symmetric(self._terms @ fitted.terms, ports, 1) + loaded * identity)
        return _share(simulated - identity, identity), _share(simulated - modelled, identity)


def _refuse_unphysical(scattering: ComplexArray) -> None:
    if (gain := np.linalg.norm(scattering, 2)) > _MOST_GAIN:
        raise InputError(
            f"The coupling file is not passive: it can return {gain**2:.3g} times the power that it is given; "
            "export the antenna's own scattering matrix."
        )
    if (asymmetry := np.abs(scattering - scattering.T).max()) > _MOST_ASYMMETRY:
        raise InputError(
            f"The coupling file is not reciprocal: its two ways between a pair of ports differ by {asymmetry:.2g}; "
            "export the antenna's own scattering matrix."
        )
    if np.abs(scattering - np.diag(np.diagonal(scattering))).max() < _NO_COUPLING:
        raise InputError("The coupling file's ports do not couple at all; export the whole matrix, or leave it out.")


def fitted_coupling(
    element: Element, position_wl: ComplexArray, matrices: Sequence[Matrix], origin: str, frequency_ghz: float
) -> Coupling:
    """`matrices` are by rising frequency, and their ports are at these positions. Raises InputError."""
    ports = len(matrices[0].scattering)
    if ports != len(position_wl):
        raise InputError(
            f"The coupling file has {ports} ports, but there are {len(position_wl)} positions for them; "
            "give the layout that was simulated."
        )
    if ports < 2 or len(np.unique(position_wl.round(4))) < ports:
        raise InputError("Coupling needs several ports, each at its own position; give the layout that was simulated.")
    fits = []
    figures = []
    for matrix in matrices:
        _refuse_unphysical(matrix.scattering)
        fitter = _Fitter(element, position_wl, matrix)
        fitted = fitter.best()
        if fitted.residual > _MOST_RESIDUAL:
            raise InputError(
                f"The coupling file does not follow these positions: the best fit leaves {fitted.residual:.0%} of it "
                "unexplained. Give them in the order of the ports, and check their unit and the frequency."
            )
        figures.append([fitted.residual, fitted.mismatch, *fitter.current_shares(fitted)])
        fits.append(
            {
                "ratio": round(matrix.ratio, 9),
                "line_deg": round(fitted.line_deg, 2),
                "own": as_pairs(np.diagonal(fitted.impedances).mean(keepdims=True), 6)[0],
                "terms": as_pairs(fitted.terms, 6),
                "sample": as_pairs(fitted.impedances[np.triu_indices(ports)], 4),
            }
        )
    residual, mismatch, change, model_error = np.max(figures, axis=0).tolist()
    shape_error = _SHAPE_ERROR * min(change / _USUAL_CHANGE, 1) * max(min(mismatch, 1) / _USUAL_MISMATCH, 1)
    shares = {"residual": residual, "mismatch": mismatch, "change": change, "error": np.hypot(model_error, shape_error)}
    fields = {f"{name}_percent": round(min(100 * float(share), 1e4), 2) for name, share in shares.items()}
    positions = {"x_wl": position_wl.real.round(6).tolist(), "y_wl": position_wl.imag.round(6).tolist()}
    described = {"origin": origin, "frequency_ghz": frequency_ghz, "fits": fits}
    return validated(Coupling, described | positions | fields, "coupling")
