"""Polarisation, and how the fields of unlike elements add up.

Time goes as exp(+jωt). The field of each group of elements is a vector along an axis of up to three components:

    0   co-polar
    1   cross-polar
    2   a field whose size is known and whose phase is not. It adds in whichever way is worst.

`vectors` are (..., components, groups), and `factors` are the array factor of each group, (..., groups).
"""

from typing import Literal

import numpy as np

from .limits import MAX_FEEDS
from .values import ComplexArray, RealArray

Polarisation = Literal["x", "y", "rhcp", "lhcp"]
# Upper bounds are on the total, and lower bounds on the co-polar part.
Part = Literal["total", "co", "cross"]

NAMES = {"x": "x (Ludwig 3)", "y": "y (Ludwig 3)", "rhcp": "RHCP", "lhcp": "LHCP"}
UNPHASED = 2
_HALF = 0.5**0.5
# Each takes Ludwig's x and y to the co-polar and the cross-polar field. The hands are the IEEE's.
_BASES: dict[Polarisation, list[list[complex]]] = {
    "x": [[1, 0], [0, 1]],
    "y": [[0, 1], [1, 0]],
    "rhcp": [[_HALF, 1j * _HALF], [_HALF, -1j * _HALF]],
    "lhcp": [[_HALF, -1j * _HALF], [_HALF, 1j * _HALF]],
}
_COMPONENTS: dict[Part, slice] = {"total": slice(0, 2), "co": slice(0, 1), "cross": slice(1, 2)}
_TINY_FIELD = np.float32(1e-15)


def basis(polarisation: Polarisation) -> ComplexArray:
    """The matrix that takes Ludwig's (x, y) to (co-polar, cross-polar)."""
    return np.array(_BASES[polarisation], np.complex64)


def ludwig(theta_field: ComplexArray, phi_field: ComplexArray, phi_deg: RealArray) -> ComplexArray:
    """Ludwig's third x and y along a last axis, from the θ and φ components. With -φ it is its own inverse."""
    cos, sin = np.cos(np.radians(phi_deg)), np.sin(np.radians(phi_deg))
    return np.stack([theta_field * cos - phi_field * sin, theta_field * sin + phi_field * cos], axis=-1)


def strongest(xy: ComplexArray) -> Polarisation:
    """That which has most of the power of some fields, (..., 2). Of equals, it is the first that is listed."""
    total = (np.abs(xy) ** 2).sum()
    return max(_BASES, key=lambda each: round(float((np.abs(xy @ basis(each)[0]) ** 2).sum() / total), 4))


def size_of(part: Part, vectors: ComplexArray) -> RealArray:
    """Of one element's field, from its known components along a last axis."""
    sizes = np.abs(vectors[..., _COMPONENTS[part]])
    if sizes.shape[-1] == 2:
        return np.sqrt(sizes[..., 0] ** 2 + sizes[..., 1] ** 2)
    return sizes[..., 0] if sizes.shape[-1] else np.zeros(sizes.shape[:-1], sizes.dtype)


def summed(vectors: ComplexArray, factors: ComplexArray) -> ComplexArray:
    """Each component of the array's field, along a last axis."""
    if vectors.shape[-1] > MAX_FEEDS:  # a product of matrices pays only when they are long
        return (vectors @ factors[..., None])[..., 0]
    first, *others = (vectors[..., group] * factors[..., None, group] for group in range(vectors.shape[-1]))
    return sum(others, first)


def with_doubt(part: Part, size: RealArray, doubt: RealArray) -> RealArray:
    """The size of a part, when a field of no known phase does its worst."""
    return np.maximum(size - doubt, 0) if part == "co" else size + doubt


def array_size(part: Part, vectors: ComplexArray, factors: ComplexArray) -> RealArray:
    """|field| of the whole array: √Σ_c |Σ_g vector_cg · factor_g|² ± Σ_g |unphased_g · factor_g|."""
    size = size_of(part, summed(vectors[..., :UNPHASED, :], factors))
    if vectors.shape[-2] <= UNPHASED:
        return size
    return with_doubt(part, size, np.abs(vectors[..., UNPHASED, :] * factors).sum(axis=-1))


def usual_field(vectors: ComplexArray, factors: ComplexArray) -> ComplexArray:
    """(co-polar, cross-polar) along a last axis, with any field of no known phase taken as in phase with its beam."""
    field = summed(vectors, factors)
    cross = field[..., 1] if field.shape[-1] > 1 else 0 * field[..., 0]
    return np.stack([field[..., 0] + field[..., UNPHASED:].sum(axis=-1), cross], axis=-1)


def size_slopes(part: Part, vectors: ComplexArray, factors: ComplexArray) -> ComplexArray:
    """s, (..., groups), such that `array_size` changes by Re Σ_g s_g · d factor_g."""
    own = vectors[..., _COMPONENTS[part], :]
    field = summed(own, factors)
    size = size_of("total", field)
    slopes = (own * (field.conj() / (size[..., None] + _TINY_FIELD))[..., None]).sum(axis=-2)
    if vectors.shape[-2] <= UNPHASED:
        return slopes
    doubt = np.abs(vectors[..., UNPHASED, :]) * factors.conj() / (np.abs(factors) + _TINY_FIELD)
    return slopes - doubt if part == "co" else slopes + doubt
