"""The array factor on an even uv grid, and its adjoint, by the non-uniform FFT of FINUFFT.

    F(u, v) = Σ w exp(+j 2π (x u + y v))

A stack of T sets of weights w, (T, N), shares the positions x + jy, (N,), and gives T grids, each indexed [u, v].
"""

from functools import cache
from typing import Any

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import ComplexArray, RealArray

_RELATIVE_ERROR = 1e-4
_TAPS = 6  # of the Lagrange interpolation between the grid's points
_NODES = np.arange(_TAPS)
_OTHER_NODES = np.array([np.delete(_NODES, node) for node in _NODES])


class GridTransform:
    def __init__(self, u: RealArray, v: RealArray) -> None:
        """The axes have one step."""
        import finufft  # rings never need it

        self.u = u
        self.v = v
        self._step = u[1] - u[0]
        # FINUFFT counts its modes from the middle of the grid.
        self._middle = complex(u[len(u) // 2], v[len(v) // 2])
        self._wavevector = (2j * np.pi * u[:, None]).astype(np.complex64), (2j * np.pi * v).astype(np.complex64)
        options: dict[str, Any] = {
            "eps": _RELATIVE_ERROR,
            "isign": 1,
            "dtype": "complex64",
            "nthreads": 1,
            "upsampfac": 1.25,
        }
        self._plan = cache(lambda kind, stack: finufft.Plan(kind, (len(u), len(v)), stack, **options))

    def _transformed(self, kind: int, position_wl: ComplexArray, stack: ComplexArray) -> ComplexArray:
        """Of type 1, from the elements to the grid, or of type 2, back."""
        plan = self._plan(kind, len(stack))
        plan.setpts(*np.array([position_wl.real, position_wl.imag], np.float32) * np.float32(2 * np.pi * self._step))
        return plan.execute(np.ascontiguousarray(stack, np.complex64))

    def _about_the_middle(self, position_wl: ComplexArray, weights: ComplexArray) -> ComplexArray:
        return weights * np.exp(2j * np.pi * (position_wl.conj() * self._middle).real)

    def field(self, position_wl: ComplexArray, weights: ComplexArray) -> ComplexArray:
        """(T, points of the flattened grid)."""
        return self._transformed(1, position_wl, self._about_the_middle(position_wl, weights)).reshape(len(weights), -1)

    def adjoint(
        self, position_wl: ComplexArray, weights: ComplexArray, by_field: ComplexArray, *, is_held: bool
    ) -> tuple[ComplexArray, ComplexArray]:
        """The derivatives of Re Σ by_field · F, each (T, N): (by x + j by y, by ln w).

        The real part of the second is by the log of the amplitude, and less its imaginary part by the phase.
        """
        by_grid = by_field.reshape(len(weights), len(self.u), len(self.v))
        stack = by_grid if is_held else np.concatenate([by_grid, *(each * by_grid for each in self._wavevector)])
        summed = self._transformed(2, position_wl, stack).reshape(-1, *weights.shape)
        by_weight, *by_axis = summed * self._about_the_middle(position_wl, weights)
        return by_axis[0].real + 1j * by_axis[1].real if by_axis else 0 * by_weight, by_weight

    def interpolation(self, uv: ComplexArray) -> "scipy.sparse.csr_array":
        """Takes the flattened grid to its values at points u + jv, at least three steps inside it."""
        at = np.array([uv.real - self.u[0], uv.imag - self.v[0]]) / self._step
        first = np.floor(at).astype(int) - (_TAPS // 2 - 1)
        shares = (((at - first)[..., None, None] - _OTHER_NODES) / (_NODES[:, None] - _OTHER_NODES)).prod(axis=-1)
        columns = (first[0] * len(self.v) + first[1])[:, None, None] + _NODES[:, None] * len(self.v) + _NODES
        values = (shares[0][:, :, None] * shares[1][:, None]).astype(np.complex64)
        rows = _TAPS**2 * np.arange(len(uv) + 1, dtype=np.int32)
        return scipy.sparse.csr_array(
            (values.ravel(), columns.ravel().astype(np.int32), rows), (len(uv), len(self.u) * len(self.v))
        )
