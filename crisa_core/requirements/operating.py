"""Operating points: a frequency and a steering.

At the frequency ratio f, steered to s, the field towards u is element(u, f) · AF(f u - s), and the mask
is read at u - s. So every operating point is a bound on the one array factor AF(w), with w = f u - s.
Points in the uv plane are complex numbers here.
"""

from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, Conditions, arcsine_deg, sine


class OperatingPoint(NamedTuple):
    ratio: float = 1.0  # of the frequency to the design's
    shift: complex = 0j  # the steering

    def towards(self, uv: ComplexArray) -> ComplexArray:
        """The direction in which a point in the array factor is seen."""
        return (uv + self.shift) / self.ratio

    def uv_of(self, offset: ComplexArray) -> ComplexArray:
        """The point in the array factor that is seen at an offset from the steered axis."""
        return self.ratio * (offset + self.shift) - self.shift

    @property
    def frequency_percent(self) -> float:
        """Off the design's frequency."""
        return 100 * (self.ratio - 1)

    @property
    def steering_deg(self) -> tuple[float, float]:
        """θ and φ."""
        return float(arcsine_deg(abs(self.shift))), float(np.angle(self.shift, deg=True).round(9) % 360)


def shift_of(theta_deg: float, phi_deg: float) -> complex:
    """A steering as u + jv."""
    return complex(sine(theta_deg) * np.exp(1j * np.radians(phi_deg)))


def ratios(conditions: Conditions, count: int) -> list[float]:
    return sorted(set((1 + conditions.half_band * np.linspace(-1, 1, count)).tolist()))


def shifts(conditions: Conditions, is_line: bool, *counts: int) -> ComplexArray:
    """Boresight, and evenly spaced circles of so many steerings out to the rim. A line has only their ends."""
    radii = conditions.scan * np.arange(1, len(counts) + 1) / len(counts)
    if is_line:
        return np.unique(conditions.scan * np.linspace(-1, 1, 1 + 2 * max(counts[-1] // 2, 1))) + 0j
    circles = [
        radius * np.exp(2j * np.pi * np.arange(count) / count) for radius, count in zip(radii, counts, strict=True)
    ]
    return np.concatenate([[0j], *(circles if conditions.scan else [])])


def lattice(conditions: Conditions, is_line: bool, frequencies: int, *counts: int) -> list[OperatingPoint]:
    return list(starmap(OperatingPoint, product(ratios(conditions, frequencies), shifts(conditions, is_line, *counts))))
