"""The field of any layout: element(θ, φ) · Σ w exp(+j 2π (x u + y v)).

The sum is the array factor. Positions x and y are (N,), in wavelengths, and the excitations w are complex, (N,).
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.typing import ArrayLike

from ..model import Array, ComplexArray, Element, IntArray, Layout, RealArray, sine
from ..model.polarisation import array_size

_ELEMENTS_PER_BLOCK = 1024
_TERMS_PER_BLOCK = 1_000_000
# So few elements over so wide an aperture are summed in each direction sooner than a sampler could be made for them.
_MOST_SUMMED = 300
_LEAST_SUMMED_RADIUS_WL = 25

# From the vectors and the factors of the groups to what is wanted of the field, as in `model/polarisation.py`.
Combine = Callable[[ComplexArray, ComplexArray], Array]
_TOTAL = partial(array_size, "total")


def _cos_sin(cycles: RealArray) -> tuple[RealArray, RealArray]:
    # Whole turns come off in double precision, so single precision holds at any radius.
    angle = (2 * np.pi * (cycles - np.rint(cycles))).astype(np.float32)
    return np.cos(angle), np.sin(angle)


def waves(position_wl: ComplexArray, directions: ComplexArray) -> ComplexArray:
    """exp(+j 2π (x u + y v)) in single precision, (elements, directions), from x + jy and u + jv."""
    cycles = np.outer(position_wl.real, directions.real) + np.outer(position_wl.imag, directions.imag)
    found = np.empty(cycles.shape, np.complex64)
    found.real, found.imag = _cos_sin(cycles)
    return found


def grid_factor(x_wl: RealArray, y_wl: RealArray, weights: ComplexArray, u: RealArray, v: RealArray) -> ComplexArray:
    """The array factor on the grid (-v[::-1], v) × (-u[::-1], u), indexed [v, u].

    `u` and `v` rise from 0, and 0 appears once in the result. The sum separates into matrix
    products, and the four quadrants share the same four real products.
    """
    parts = np.zeros((2 * len(v), 4 * len(u)), np.float32)
    for start in range(0, len(weights), _ELEMENTS_PER_BLOCK):
        block = slice(start, start + _ELEMENTS_PER_BLOCK)
        along_u = np.hstack(_cos_sin(np.outer(x_wl[block], u))) * weights[block, None].astype(np.complex64)
        parts += np.vstack(_cos_sin(np.outer(v, y_wl[block]))) @ along_u.view(np.float32)
    cos_u, sin_u = np.hsplit(parts.view(np.complex64), 2)
    sin_u = 1j * sin_u
    cos_v, sin_v = np.vsplit(np.hstack([(cos_u - sin_u)[:, :0:-1], cos_u + sin_u]), 2)
    sin_v = 1j * sin_v
    return np.vstack([(cos_v - sin_v)[:0:-1], cos_v + sin_v])


def direct_factor(x_wl: RealArray, y_wl: RealArray, weights: ComplexArray, u: RealArray, v: RealArray) -> ComplexArray:
    """The array factor at the directions (u, v), by direct summation."""
    step = max(1, _TERMS_PER_BLOCK // len(weights))
    blocks = [
        np.exp(2j * np.pi * (np.outer(u[at : at + step], x_wl) + np.outer(v[at : at + step], y_wl))) @ weights
        for at in range(0, len(u), step)
    ]
    return np.concatenate(blocks)


class FactorSampler:
    """The array factor in any visible direction, at a cost that does not grow with the element count.

    It is a quintic spline through an oversampled uv grid. The weights are first divided by the
    spline's transform, which leaves only aliasing, below -90 dB of each element's field.
    """

    _OVERSAMPLING = 3.5
    _ORDER = 5

    def __init__(self, x_wl: RealArray, y_wl: RealArray, weights: ComplexArray) -> None:
        self._halves = [int(2 * self._OVERSAMPLING * np.abs(axis).max()) + 1 for axis in (x_wl, y_wl)]
        along_u, along_v = self._halves
        transform = (np.sinc(x_wl / along_u) * np.sinc(y_wl / along_v)) ** (self._ORDER + 1)
        u, v = (np.arange(half + self._ORDER) / half for half in self._halves)
        self._grid = grid_factor(x_wl, y_wl, weights / transform, u, v)

    def __call__(self, u: RealArray, v: RealArray) -> ComplexArray:
        column, row = (axis * half + half + self._ORDER - 1 for axis, half in zip((u, v), self._halves, strict=True))
        return scipy.ndimage.map_coordinates(self._grid, [row, column], order=self._ORDER, prefilter=False)


class GroupFactors:
    """The array factor of each group of elements, along a last axis, at points u + jv out to some reach."""

    def __init__(
        self, position_wl: ComplexArray, weights: ComplexArray, members: list[IntArray | slice], reach: float = 1.0
    ) -> None:
        self._reach = reach
        self._samplers = []
        self._position_wl = position_wl
        self._are_single = has_single_members(members, len(weights))
        if self._are_single:
            order = np.concatenate([np.arange(len(weights))[own] for own in members])
            self._position_wl, self._weights = position_wl[order], weights[order].astype(np.complex64)
        elif len(weights) <= _MOST_SUMMED and reach * np.abs(position_wl).max() > _LEAST_SUMMED_RADIUS_WL:
            self._weights = np.zeros((len(weights), len(members)), np.complex64)
            for group, own in enumerate(members):
                self._weights[own, group] = weights[own]
        else:
            scaled_wl = reach * position_wl
            self._samplers = [FactorSampler(scaled_wl.real[own], scaled_wl.imag[own], weights[own]) for own in members]

    def __call__(self, uv: ComplexArray) -> ComplexArray:
        if self._are_single:
            return (waves(uv.ravel(), self._position_wl) * self._weights).reshape(*uv.shape, len(self._weights))
        if not self._samplers:
            blocks = np.array_split(uv.ravel(), 1 + uv.size * len(self._weights) // _TERMS_PER_BLOCK)
            summed = np.concatenate([waves(each, self._position_wl) @ self._weights for each in blocks])
            return summed.reshape(*uv.shape, summed.shape[1])
        within = uv / np.maximum(np.abs(uv), self._reach)
        return np.stack([sample(within.real, within.imag) for sample in self._samplers], axis=-1)


def has_single_members(members: list[IntArray | slice], elements: int) -> bool:
    """Whether each element has a pattern of its own."""
    return len(members) == elements > 1


def grid_field(layout: Layout, element: Element, beam: int, half: RealArray, combine: Combine = _TOTAL) -> Array:
    """On the square grid (-half[::-1], half), indexed [v, u]. Past the horizon, elements are as on it."""
    axis = np.concatenate([-half[:0:-1], half])
    weights = layout.weights(beam)
    members = element.members(layout)
    if has_single_members(members, len(layout)):
        factors = GroupFactors(layout.position_wl, weights, members)
        return np.array([combine(element.vectors_uv(axis, v), factors(axis + 1j * v)) for v in axis])
    # A round, scalar element needs only one quadrant.
    side = half if element.is_scalar and not element.azimuths_deg else axis
    vectors = element.vectors_uv(side, side[:, None]).astype(np.float32 if element.is_scalar else np.complex64)
    vectors = np.pad(vectors, [(len(axis) - len(side), 0)] * 2 + [(0, 0)] * 2, mode="reflect")
    by_group = [grid_factor(layout.x_wl[own], layout.y_wl[own], weights[own], half, half) for own in members]
    return combine(vectors, np.stack(by_group, axis=-1))


def cut_field(
    layout: Layout, element: Element, theta_deg: ArrayLike, phi_deg: ArrayLike, beam: int = 0, combine: Combine = _TOTAL
) -> Array:
    """Along one φ cut, or with a φ for each θ. A negative θ lies at φ + 180°."""
    theta_deg = np.atleast_1d(theta_deg)
    u, v = sine(theta_deg) * np.cos(np.radians(phi_deg)), sine(theta_deg) * sine(phi_deg)
    weights = layout.weights(beam)
    factors = [direct_factor(layout.x_wl[own], layout.y_wl[own], weights[own], u, v) for own in element.members(layout)]
    return combine(element.vectors_at(theta_deg, phi_deg), np.stack(factors, axis=-1))
