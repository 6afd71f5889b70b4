"""The radiated power of a large array, for which a sum over pairs of elements would take too long.

It is the integral over the front half-space of |element(u, f) · AF(f u - s)|², over 4π.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..model import ComplexArray, Element, RealArray, sine
from ..requirements.operating import OperatingPoint
from .envelope import half_space_quadrature

_CELLS_ACROSS = 240
_CIRCLES_PER_BLOCK = 32
_SPARE_AZIMUTHS = 64


def integrated(
    factor_db: Callable[[ComplexArray], RealArray], element: Element, radius_wl: float, point: OperatingPoint
) -> float:
    """On circles about boresight, each with more samples than the power has harmonics there."""
    radius_wl *= point.ratio
    element = element.at_frequency(point.ratio)
    theta_deg, weights = half_space_quadrature(radius_wl, element)
    total = 0.0
    for rows in np.array_split(np.arange(len(theta_deg)), 1 + len(theta_deg) // _CIRCLES_PER_BLOCK):
        u = sine(theta_deg[rows])
        count = _SPARE_AZIMUTHS + len(element.azimuths_deg) + int(4.2 * np.pi * radius_wl * u.max())
        towards = np.outer(u, np.exp(2j * np.pi * np.arange(count) / count))
        power = 10 ** (factor_db(point.ratio * towards - point.shift) / 10)
        total += weights[rows] @ (power * element.field_uv(towards.real, towards.imag) ** 2).mean(axis=1)
    return float(total)


class CoarsePower:
    """An array factor's power gathered into cells. It ranks many steerings quickly, and is only an estimate."""

    def __init__(self, uv: ComplexArray, factor_db: RealArray, step: float) -> None:
        """From an even, square grid."""
        cell_starts = np.arange(0, len(uv), 1 + len(uv) // _CELLS_ACROSS)

        def gathered(values: ArrayLike) -> RealArray:
            """The sum in each cell."""
            by_rows = np.add.reduceat(values, cell_starts, axis=0)
            return np.add.reduceat(by_rows, cell_starts, axis=1).ravel()

        cell_sides = np.diff(cell_starts, append=len(uv))
        counts = np.outer(cell_sides, cell_sides).ravel()
        self._uv = (gathered(uv.real) + 1j * gathered(uv.imag)) / counts
        self._power = gathered(10 ** (factor_db / 10)) * step**2
        self._cell = step * float(np.sqrt(counts.max()))

    def estimate(self, element: Element, point: OperatingPoint) -> float:
        """The power over 4π, with this element at this operating point."""
        towards = point.towards(self._uv)
        is_seen = np.abs(towards) < 1
        towards = towards[is_seen]
        # A cell's solid angle grows as 1 / cos θ, which is held to its mean over the last cell.
        cos_theta = np.sqrt(np.maximum(1 - np.abs(towards) ** 2, self._cell / 2))
        element_power = element.at_frequency(point.ratio).field_uv(towards.real, towards.imag) ** 2
        return float(self._power[is_seen] @ (element_power / cos_theta)) / (4 * np.pi * point.ratio**2)
