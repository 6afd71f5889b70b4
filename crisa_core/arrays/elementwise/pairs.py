"""The radiated power as a sum over pairs of elements, with its adjoint. It needs no grid over the whole sky.

    power / 4π = Σ_i Σ_k Re(w_i conj(w_k)) K(|r_i - r_k|)

`analysis/pair_power.py` has the kernel K. Positions r are x + jy, (N,), and excitations w are complex, (N,).
"""

from functools import lru_cache

import numpy as np
from scipy.special import j0

from ...analysis.pair_power import pair_kernel
from ...model import ComplexArray, Element, IntArray, RealArray
from ...requirements.operating import OperatingPoint

_STEP_WL = 0.02


@lru_cache(maxsize=32)
def _table(element: Element, point: OperatingPoint, reach_wl: int) -> tuple[RealArray, RealArray]:
    """(K at even steps of distance, its rise to the next), as the mean over every azimuth of a steering.

    A mix has a value for each pair of its feeds, along two more axes.
    """
    kernel = pair_kernel(element.at_frequency(point.ratio), int(point.ratio * reach_wl) + 2)
    distance_wl = np.arange(0, reach_wl + 2 * _STEP_WL, _STEP_WL)
    values = (kernel(point.ratio * distance_wl).T * j0(2 * np.pi * abs(point.shift) * distance_wl)).T
    return values[:-1].astype(np.float32, order="C"), np.diff(values, axis=0).astype(np.float32, order="C")


def _real_and_imaginary(weights: ComplexArray) -> RealArray:
    """Two columns for each of its own, since real products are the quicker."""
    return np.ascontiguousarray(weights, np.complex64).view(np.float32).reshape(len(weights), -1)


class Pairs:
    """Of the elements at one point of a descent."""

    def __init__(self, element: Element, position_wl: ComplexArray, radius_wl: float, group: IntArray) -> None:
        """`group` counts each element's feed from 0. Those that stray past `radius_wl` count as no farther apart."""
        self._element = element
        self._position_wl = position_wl
        self._reach_wl = 16 * (1 + int(radius_wl / 8))  # in steps, so that tables are reused
        x, y = (np.asarray(each / _STEP_WL, np.float32) for each in (position_wl.real, position_wl.imag))
        self._steps = np.minimum(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2), self._reach_wl / _STEP_WL)
        whole_steps = np.floor(self._steps)
        self._row = whole_steps.astype(np.intp)
        if (groups := group.max() + 1) > 1:
            self._row = (self._row * groups + group[:, None]) * groups + group
        self._rest = self._steps - whole_steps
        self._by_point: dict[OperatingPoint, tuple[RealArray, RealArray]] = {}

    def _kernel(self, point: OperatingPoint) -> tuple[RealArray, RealArray]:
        """(K, its rise in one step), each (N, N)."""
        if point not in self._by_point:
            values, rises = _table(self._element, point, self._reach_wl)
            rise = rises.take(self._row)
            self._by_point[point] = values.take(self._row) + rise * self._rest, rise
        return self._by_point[point]

    def coupled(self, weights: ComplexArray, point: OperatingPoint) -> ComplexArray:
        """K w, for w of (N,) or of (N, beams)."""
        kernel, _ = self._kernel(point)
        return (kernel @ _real_and_imaginary(weights)).view(np.complex64).reshape(weights.shape)

    def power(self, weights: ComplexArray, point: OperatingPoint) -> float:
        """Over 4π."""
        return float(np.vdot(weights, self.coupled(weights, point)).real)

    def by_weight(self, weights: ComplexArray, by_power: dict[OperatingPoint, float]) -> ComplexArray:
        """From derivatives by the power at some operating points, to those by the log of each weight."""
        return 2 * weights * sum(each * self.coupled(weights, point).conj() for point, each in by_power.items())

    def by_position(
        self, weights: ComplexArray, by_power: dict[OperatingPoint, float], by_beam: RealArray | float = 1.0
    ) -> ComplexArray:
        """The same, to those by x + j by y. With a column for each beam, each has a further factor."""
        rise = sum(np.float32(each) * self._kernel(point)[1] for point, each in by_power.items())
        parts = _real_and_imaginary(weights)
        in_phase = _real_and_imaginary(weights * by_beam) @ parts.T.copy()  # Re(w_i conj(w_k))
        # Each pair pulls along the line between them, so element i gets Σ_k pull_ik (r_i - r_k).
        pull = in_phase * rise / np.maximum(self._steps, 1)
        position_wl = self._position_wl
        ones_x_y = np.array([np.ones(len(pull)), position_wl.real, position_wl.imag], np.float32).T
        total_pull, pull_x, pull_y = (pull @ ones_x_y).T
        return 2 / _STEP_WL**2 * (total_pull * position_wl - pull_x - 1j * pull_y)
