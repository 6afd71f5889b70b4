"""The array factor of many elements on a uv grid, and the way back, at a cost that follows the aperture's size.

Each element is spread over a few cells of an even lattice in the aperture. Two matrix products transform that
lattice, and divide out the spreading. The error is about -80 dB of one element's field.
"""

from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from scipy.special import roots_legendre

from ...model import ComplexArray, IntArray, RealArray

_TAPS = 6
_OVERSAMPLING = 1.5
_SHARPNESS = 0.97 * np.pi * _TAPS * (1 - 0.5 / _OVERSAMPLING)
_OFFSETS = np.arange(_TAPS)
# Of each node of an interpolation, the others.
_OTHERS = np.array([np.delete(_OFFSETS, node) for node in _OFFSETS])


def _kernel(cells: RealArray) -> tuple[RealArray, RealArray]:
    """The exponential of a semicircle, and its slope."""
    along = cells * (2 / _TAPS)
    height = np.sqrt(np.maximum(1 - along**2, 1e-4))
    value = np.exp(_SHARPNESS * (height - 1))
    return value, (-2 * _SHARPNESS / _TAPS) * value * along / height


class Footprints(NamedTuple):
    """Where the elements fall on the lattice."""

    cell: IntArray  # (N, taps, taps)
    share: RealArray  # (2, N, taps), along x and y
    slope: RealArray  # of `share`, by the element's position

    def take(self, index: IntArray | slice) -> "Footprints":
        """Of some of the elements."""
        return Footprints(self.cell[index], self.share[:, index], self.slope[:, index])


class GridTransform:
    def __init__(self, radius_wl: float, u: RealArray, v: RealArray) -> None:
        """For elements within a radius, and even axes of one step."""
        self.u = u
        self.v = v
        self._radius_wl = radius_wl
        self._pitch_wl = 1 / (2 * _OVERSAMPLING * max(np.abs(u).max(), np.abs(v).max()))
        self._half = int(radius_wl / self._pitch_wl) + _TAPS // 2 + 1
        self._side = 2 * self._half + 1
        self._patch = _OFFSETS[:, None] * self._side + _OFFSETS
        self._along_u = self._waves(u)
        self._along_v = np.ascontiguousarray(self._waves(v).T)
        self._back_v = np.ascontiguousarray(self._along_v.conj().view(np.float32).T)

    def _waves(self, axis: RealArray) -> ComplexArray:
        nodes, weights = roots_legendre(4 * _TAPS)
        turn = 2 * np.pi * self._pitch_wl * axis[:, None]
        spreading = np.cos(turn * nodes * _TAPS / 2) @ (_kernel(nodes * _TAPS / 2)[0] * weights * _TAPS / 2)
        return (np.exp(1j * turn * np.arange(-self._half, self._half + 1)) / spreading[:, None]).astype(np.complex64)

    @property
    def products(self) -> int:
        """The multiplications in one transform."""
        return self._side * len(self.v) * (self._side // 2 + len(self.u))

    def footprints(self, position_wl: ComplexArray) -> Footprints:
        """An element that has strayed off the lattice counts as lying at its edge."""
        both_wl = np.array([position_wl.real, position_wl.imag])
        at = both_wl.clip(-self._radius_wl, self._radius_wl) / self._pitch_wl + self._half
        first = np.ceil(at - _TAPS / 2).astype(int)
        share, slope = _kernel((at - first)[..., None] - _OFFSETS)
        slope *= (np.abs(both_wl) < self._radius_wl)[..., None]
        return Footprints(
            (first[0] * self._side + first[1])[:, None, None] + self._patch, share, slope / self._pitch_wl
        )

    def field(self, prints: Footprints, weights: ComplexArray) -> ComplexArray:
        """Indexed [u, v]. Real weights take less work."""

        def lattice(part: RealArray) -> RealArray:
            spread = (prints.share[0] * part[:, None])[:, :, None] * prints.share[1][:, None]
            return (
                np.bincount(prints.cell.ravel(), spread.ravel(), self._side**2)
                .astype(np.float32)
                .reshape(self._side, -1)
            )

        if np.iscomplexobj(weights):
            return self._along_u @ ((lattice(weights.real) + 1j * lattice(weights.imag)) @ self._along_v)
        return self._along_u @ (lattice(weights.real) @ self._along_v.view(np.float32)).view(np.complex64)

    def adjoint(
        self, prints: Footprints, weights: ComplexArray, by_field: ComplexArray
    ) -> tuple[ComplexArray, ComplexArray]:
        """The derivatives of Re Σ by_field · field: (by x + j by y, by the log of the amplitude - j by the phase)."""
        half_way = self._along_u.T @ by_field
        lattice = half_way @ self._along_v.T if np.iscomplexobj(weights) else half_way.view(np.float32) @ self._back_v
        patches = lattice.ravel()[prints.cell]
        level, sloped = (np.einsum("nij,nj->ni", patches, each[1]) for each in (prints.share, prints.slope))
        by_x = (level * prints.slope[0]).sum(axis=1)
        by_y = (sloped * prints.share[0]).sum(axis=1)
        return (weights * by_x).real + 1j * (weights * by_y).real, weights * (level * prints.share[0]).sum(axis=1)

    def interpolation(self, uv: ComplexArray) -> "scipy.sparse.csr_array":
        """Takes the flattened field to its values at points u + jv, at least three steps inside the grid."""
        at = np.array([uv.real - self.u[0], uv.imag - self.v[0]]) / (self.u[1] - self.u[0])
        first = np.floor(at).astype(int) - (_TAPS // 2 - 1)
        shares = (((at - first)[..., None, None] - _OTHERS) / (_OFFSETS[:, None] - _OTHERS)).prod(axis=-1)
        columns = (first[0] * len(self.v) + first[1])[:, None, None] + _OFFSETS[:, None] * len(self.v) + _OFFSETS
        values = (shares[0][:, :, None] * shares[1][:, None]).astype(np.complex64)
        rows = _TAPS**2 * np.arange(len(uv) + 1, dtype=np.int32)
        return scipy.sparse.csr_array(
            (values.ravel(), columns.ravel().astype(np.int32), rows), (len(uv), len(self.u) * len(self.v))
        )
