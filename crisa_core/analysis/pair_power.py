"""The radiated power of elements at any positions, as a sum over pairs.

    power / 4π = Σ_i Σ_k w_i conj(w_k) K(|r_i - r_k|),    K(d) = ½ ∫ element(θ)² J0(2π d sin θ) sin θ dθ

from 0 to 90°. Positions r are x + jy in wavelengths, (N,), and excitations w are (N, columns).
Between unlike elements, the product of their two patterns stands for the square.
"""

from functools import lru_cache
from itertools import product

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from scipy.special import j0

from ..model import ComplexArray, Element, IntArray, Mix, RealArray, sine
from .envelope import half_space_quadrature
from .field import waves

_PAIRS_PER_BLOCK = 2_000_000
_SPARE_AZIMUTHS = 72
# A verdict asks for one array at many steerings, so the matrix of an array up to this size is kept.
# For larger ones it has `integrated_power.py`.
MOST_PAIRED_ELEMENTS = 2500


def _field_products(element: Element, theta_deg: RealArray) -> RealArray:
    """element(θ)², (T,). Of a mix, the product of each pair of its scaled feeds, (T, feeds, feeds)."""
    if not isinstance(element, Mix):
        return element.field(theta_deg) ** 2
    fields = np.column_stack([each.field(theta_deg) for each in element.feeds]) * element.scales
    return fields[:, :, None] * fields[:, None]


@lru_cache(maxsize=32)
def pair_kernel(element: Element, reach_wl: int, blur_wl: float = 0.0) -> "scipy.interpolate.CubicSpline":
    """K(d) out to a distance, such that Σ w_i conj(w_k) K(d_ik) is the radiated power over 4π.

    With `blur_wl` it is the mean over random errors of that rms in both positions. An element that varies
    with φ counts at its mean power, so then this is only an estimate. A mix gives a matrix at each distance.
    """
    theta_deg, weights = half_space_quadrature(reach_wl / 2, element)
    blur = np.exp(-((2 * np.pi * blur_wl * sine(theta_deg)) ** 2))
    weights = (weights * _field_products(element, theta_deg).T * blur).T
    distance_wl = np.arange(0, reach_wl + 1, 0.05)
    waves = j0(2 * np.pi * np.outer(distance_wl, sine(theta_deg)))
    return scipy.interpolate.CubicSpline(distance_wl, np.tensordot(waves, weights, 1))


@lru_cache(maxsize=6)
def _kept_matrix(kernel: "scipy.interpolate.CubicSpline", position_bytes: bytes) -> RealArray:
    position_wl = np.frombuffer(position_bytes, complex)
    return kernel(np.abs(position_wl[:, None] - position_wl))


@lru_cache(maxsize=6)
def _kept_mixed_matrix(kernel: "scipy.interpolate.CubicSpline", position_bytes: bytes, group_bytes: bytes) -> RealArray:
    position_wl = np.frombuffer(position_bytes, complex)
    group = np.frombuffer(group_bytes, int)
    matrix = np.empty((len(group), len(group)))
    for first, second in product(np.unique(group), repeat=2):
        own = scipy.interpolate.PPoly(kernel.c[..., first, second], kernel.x)
        rows, columns = np.ix_(group == first, group == second)
        matrix[rows, columns] = own(np.abs(position_wl[rows] - position_wl[columns]))
    return matrix


@lru_cache(maxsize=8)
def _kept_overlaps(element: Element, position_bytes: bytes) -> ComplexArray:
    position_wl = np.frombuffer(position_bytes, complex)
    position_wl = position_wl - position_wl.mean()
    radius_wl = float(np.abs(position_wl).max())
    matrix = np.zeros((len(position_wl), len(position_wl)), complex)
    for theta_deg, weight in zip(*half_space_quadrature(radius_wl, element), strict=True):
        azimuths = _SPARE_AZIMUTHS + int(4.2 * np.pi * radius_wl * sine(theta_deg))
        phi_deg = 360 * np.arange(azimuths) / azimuths
        field = element.field_at(np.full(azimuths, theta_deg), phi_deg).astype(np.float32)
        fields = field * waves(position_wl, sine(theta_deg) * np.exp(1j * np.radians(phi_deg)))
        matrix += weight / azimuths * (fields.conj() @ fields.T)
    return matrix


def overlap_matrix(element: Element, position_wl: ComplexArray) -> ComplexArray:
    """K, (N, N), such that wᴴ K w is the power over 4π. It is exact for an element that varies with φ, and dear."""
    return _kept_overlaps(element, position_wl.astype(complex).tobytes())


def power_matrix(element: Element, position_wl: ComplexArray, shift: complex) -> ComplexArray:
    """K, (N, N), such that wᴴ K w is the power over 4π once the excitations w are steered to `shift`."""
    apart_wl = position_wl[:, None] - position_wl
    kernel = pair_kernel(element, int(np.abs(apart_wl).max()) + 1)
    return kernel(np.abs(apart_wl)) * np.exp(2j * np.pi * (apart_wl.conj() * shift).real)


def radiated_powers(
    element: Element,
    position_wl: ComplexArray,
    weights: ComplexArray,
    blur_wl: float = 0.0,
    group: IntArray | None = None,
) -> RealArray:
    """Over 4π, for each column of excitations, (elements, columns). For a mix, `group` is that of each element."""
    reach_wl = 8 * (1 + int(np.abs(position_wl - position_wl.mean()).max() / 4))  # in steps, so that kernels are reused
    kernel = pair_kernel(element, reach_wl, blur_wl)
    parts = np.hstack([weights.real, weights.imag])
    # An element's own power does not depend on where it is.
    unblurred = pair_kernel(element, reach_wl, 0.0)(0) - kernel(0)
    total = unblurred * (parts**2).sum(axis=0) if group is None else np.diagonal(unblurred)[group] @ parts**2
    if group is not None:
        matrix = _kept_mixed_matrix(kernel, position_wl.astype(complex).tobytes(), group.astype(int).tobytes())
        total += (parts * (matrix @ parts)).sum(axis=0)
    elif len(position_wl) <= MOST_PAIRED_ELEMENTS:
        total += (parts * (_kept_matrix(kernel, position_wl.astype(complex).tobytes()) @ parts)).sum(axis=0)
    else:
        for rows in np.array_split(np.arange(len(position_wl)), 1 + len(position_wl) ** 2 // _PAIRS_PER_BLOCK):
            total += (parts[rows] * (kernel(np.abs(position_wl[rows, None] - position_wl)) @ parts)).sum(axis=0)
    return np.maximum(total.reshape(2, -1).sum(axis=0), 1e-30)
