"""Operating points: a frequency and a steering.

At the frequency ratio f, steered to s, the field towards u is element(u, f) · AF(f u - s). So every operating point
is a bound on the one array factor AF(w), with w = f u - s. All of these are complex numbers, and the code has one
name for each:

    towards   u, a direction in real space
    shift     s, the steering
    offset    where the mask is read: u, turned back by the steering; or in uv, u - s. `Case` converts them.
    uv        w, a point of the array factor; unsteered at the design's frequency, it is the direction too
"""

from itertools import product, starmap
from typing import Any, NamedTuple

import numpy as np

from ..model import BeamReport, ComplexArray, Conditions, arcsine_deg, rounded, sine
from .space import Space

Shift = ComplexArray | complex  # a steering, or one for each point


class OperatingPoint(NamedTuple):
    ratio: float = 1.0  # of the frequency to the design's
    shift: complex = 0j  # the steering

    def towards(self, uv: ComplexArray) -> ComplexArray:
        """The direction in which each point of the array factor is seen."""
        return (uv + self.shift) / self.ratio

    @property
    def frequency_percent(self) -> float:
        """Off the design's frequency."""
        return 100 * (self.ratio - 1)

    @property
    def steering_deg(self) -> tuple[float, float]:
        """θ and φ."""
        return float(arcsine_deg(abs(self.shift))), float(np.angle(self.shift, deg=True).round(9) % 360)


NOMINAL = OperatingPoint()  # the design's frequency, unsteered


def shift_of(theta_deg: float, phi_deg: float) -> complex:
    """A steering as u + jv."""
    return complex(sine(theta_deg) * np.exp(1j * np.radians(phi_deg)))


def tightest_fields(point: OperatingPoint) -> dict[str, Any]:
    """Those by which a beam's report names the point of its least margin."""
    steering_deg = tuple(map(rounded, point.steering_deg))
    return {"tightest_frequency_percent": rounded(point.frequency_percent), "tightest_steering_deg": steering_deg}


def tightest_point(report: BeamReport) -> OperatingPoint:
    """That at which a judged beam has its least margin."""
    return OperatingPoint(1 + report.tightest_frequency_percent / 100, shift_of(*report.tightest_steering_deg))


def ratios(conditions: Conditions, count: int) -> list[float]:
    """So many frequencies from one end of the band to the other, as ratios to the design's; just 1 with no band."""
    return sorted(set((1 + conditions.half_band * np.linspace(-1, 1, count)).tolist()))


def lobes_across_band(conditions: Conditions, radius_wl: float, reach: float) -> float:
    """How many lobes of an aperture pass a direction this far out in uv, from one end of the band to the other."""
    return 2 * conditions.half_band * reach * 2 * radius_wl


def lattice(conditions: Conditions, space: Space, frequencies: int, *steerings: int) -> list[OperatingPoint]:
    """So many frequencies, each at boresight and on circles of so many steerings out to the rim of the scan."""
    shifts = space.steerings(conditions.scan, *steerings)
    return list(starmap(OperatingPoint, product(ratios(conditions, frequencies), shifts)))
