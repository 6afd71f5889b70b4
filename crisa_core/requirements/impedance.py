"""The impedances among coupled elements at any positions. `model/coupling.py` has the formula.

Positions and their differences are x + jy, in wavelengths at the design's frequency.
`ratio` is the frequency over that.
"""

from functools import lru_cache

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, Coupling, IntArray, RealArray
from ..model.coupling import HARMONICS, POWERS

# Nearer than this share of the sample's least distance the model is held, since it would grow without bound.
_LEAST_SHARE_OF_CLOSEST = 0.8
_SAME_POSITION_WL = 2e-3
_POWERS = np.array(POWERS, np.float32)[:, None]


def _harmonics(apart_wl: ComplexArray) -> RealArray:
    """1, cos 2φ, cos 4φ, sin 2φ and sin 4φ, (5, pairs)."""
    twice = apart_wl**2 / (np.abs(apart_wl) ** 2 + 1e-20)
    four_times = twice**2
    return np.array([np.ones_like(twice.real), twice.real, four_times.real, twice.imag, four_times.imag])


def _wave(kd: RealArray) -> ComplexArray:
    wave = np.empty(kd.shape, np.result_type(kd, np.complex64))
    wave.real, wave.imag = np.cos(kd), -np.sin(kd)
    return wave


def model_terms(apart_wl: ComplexArray, ratio: float) -> ComplexArray:
    """Each term of the model, without its coefficient, (pairs, terms)."""
    kd = 2 * np.pi * ratio * np.abs(apart_wl)
    terms = (_wave(kd) / kd**_POWERS)[:, None] * _harmonics(apart_wl)
    return terms.reshape(-1, len(apart_wl)).T


def _complex(pairs: tuple[tuple[float, float], ...] | tuple[float, float]) -> ComplexArray:
    return np.array(pairs) @ np.array([1, 1j])


def symmetric(upper: ComplexArray, size: int, offset: int) -> ComplexArray:
    """A matrix from its upper triangle, which begins so far off the diagonal."""
    matrix = np.zeros((size, size), upper.dtype)
    first, second = triangle(size, offset)
    matrix[first, second] = matrix[second, first] = upper
    return matrix


@lru_cache(maxsize=8)
def triangle(size: int, offset: int) -> tuple[IntArray, IntArray]:
    """The rows and the columns of an upper triangle."""
    first, second = np.triu_indices(size, offset)
    return first, second


class Impedances:
    """Of one coupling, at one frequency. Between its fits it is interpolated, and beyond them held."""

    def __init__(self, coupling: Coupling, ratio: float) -> None:
        self._coupling = coupling
        self._ratio = ratio
        ratios = [fit.ratio for fit in coupling.fits]
        self._shares = np.array([np.interp(ratio, ratios, row) for row in np.eye(len(ratios))])
        self.own = complex(self._shares @ [_complex(fit.own) for fit in coupling.fits])
        terms = self._shares @ np.array([_complex(fit.terms) for fit in coupling.fits])
        self._terms = terms.reshape(len(POWERS), HARMONICS).astype(np.complex64)
        self._least_wl = _LEAST_SHARE_OF_CLOSEST * coupling.closest_wl
        self._sample_wl = coupling.position_wl

    def mutual(self, apart_wl: ComplexArray) -> ComplexArray:
        """Of some pairs, by the model."""
        return self.mutual_with_slopes(apart_wl)[0]

    def mutual_with_slopes(self, apart_wl: ComplexArray) -> tuple[ComplexArray, ComplexArray, ComplexArray]:
        """(`mutual`, its slope as a pair moves apart, its slope as the pair turns), the slopes for each wavelength."""
        apart_wl = apart_wl.astype(np.complex64)
        distance_wl = np.maximum(np.abs(apart_wl), np.float32(self._least_wl))
        wavenumber = np.float32(2 * np.pi * self._ratio)
        kd = wavenumber * distance_wl
        harmonics = _harmonics(apart_wl)
        by_phi = harmonics[[0, 3, 4, 1, 2]] * np.array([0, -2, -4, 2, 4], np.float32)[:, None]
        falls = np.cumprod(np.broadcast_to(1 / kd, (len(POWERS), len(kd))), axis=0)
        by_power = falls * (self._terms @ harmonics)
        wave = _wave(kd)
        mutual = wave * by_power.sum(axis=0)
        along = -1j * wavenumber * mutual - wave * (_POWERS * by_power).sum(axis=0) / distance_wl
        around = wave * (falls * (self._terms @ by_phi)).sum(axis=0) / distance_wl
        return mutual, along * (distance_wl > np.float32(self._least_wl)), around

    def modelled(self, position_wl: ComplexArray) -> ComplexArray:
        """The whole matrix by the model, (N, N)."""
        first, second = triangle(len(position_wl), 1)
        mutual = self.mutual(position_wl[first] - position_wl[second]).astype(complex)
        return symmetric(mutual, len(position_wl), 1) + self.own * np.eye(len(position_wl))

    def ports_of(self, position_wl: ComplexArray) -> IntArray | None:
        """Each element's port, if these are the positions that were simulated, in any order and about any origin."""
        if len(position_wl) != len(self._sample_wl):
            return None
        ours, theirs = (
            np.column_stack([each.real, each.imag]) - [each.real.mean(), each.imag.mean()]
            for each in (position_wl, self._sample_wl)
        )
        apart_wl, port = scipy.spatial.KDTree(theirs).query(ours)
        return port if apart_wl.max() < _SAME_POSITION_WL and len(np.unique(port)) == len(port) else None

    def of(self, position_wl: ComplexArray) -> ComplexArray:
        """`modelled`; but for the very array that was simulated, with all that the model leaves out."""
        matrix = self.modelled(position_wl)
        if (port := self.ports_of(position_wl)) is None:
            return matrix
        for share, fit in zip(self._shares, self._coupling.fits, strict=True):
            simulated = symmetric(_complex(fit.sample), len(port), 0)
            left_out = simulated - impedances_at(self._coupling, fit.ratio).modelled(self._sample_wl)
            matrix += share * left_out[np.ix_(port, port)]
        return matrix


impedances_at = lru_cache(maxsize=32)(Impedances)
