"""Operating points: a frequency and a steering.

At the frequency ratio f, steered to s, the field towards u is element(u, f) · AF(f u - s), and the mask
is read at u - s. So every operating point is a bound on the one array factor AF(w), with w = f u - s.

All of these are complex numbers, and the code has one name for each:

    towards   u, a direction in real space
    shift     s, the steering
    offset    u - s, where the mask is read
    uv        w, a point of the array factor; unsteered at the design's frequency, it is the direction too
"""

from itertools import product, starmap
from typing import NamedTuple

import numpy as np

from ..model import ComplexArray, Conditions, arcsine_deg, sine
from .space import Space


class OperatingPoint(NamedTuple):
    ratio: float = 1.0  # of the frequency to the design's
    shift: complex = 0j  # the steering

    def towards(self, uv: ComplexArray) -> ComplexArray:
        """The direction in which each point of the array factor is seen."""
        return (uv + self.shift) / self.ratio

    def uv_of(self, offset: ComplexArray) -> ComplexArray:
        """The point of the array factor that is seen at each offset from the steered axis."""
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
    """So many frequencies from one end of the band to the other, as ratios to the design's; just 1 with no band."""
    return sorted(set((1 + conditions.half_band * np.linspace(-1, 1, count)).tolist()))


def lattice(conditions: Conditions, space: Space, frequencies: int, *steerings: int) -> list[OperatingPoint]:
    """So many frequencies, each at boresight and on circles of so many steerings out to the rim of the scan."""
    shifts = space.steerings(conditions.scan, *steerings)
    return list(starmap(OperatingPoint, product(ratios(conditions, frequencies), shifts)))
