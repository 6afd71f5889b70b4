"""The directions about a beam in which a `PowerRatio` may look. Directions are u + jv."""

from dataclasses import dataclass

import numpy as np
from scipy.special import roots_legendre

from ..model import ComplexArray, RealArray, sine
from ..model.ratios import PowerRatio, Powers
from .cases import Case
from .directions import HORIZON, cone
from .operating import OperatingPoint
from .space import DISC, Space

# An integral of the power is exact with so many samples for each lobe.
_PER_LOBE_IN_AN_INTEGRAL = 2.5
_LEAST_SAMPLES = 12


@dataclass(frozen=True)
class BeamSky:
    """A `Sky`."""

    case: Case
    point: OperatingPoint
    radius_wl: float  # of the array
    per_lobe: float

    def _samples(self, length: float, per_lobe: float) -> int:
        """Along an arc of so many radians."""
        return _LEAST_SAMPLES + int(2 * (self.radius_wl + self.case.element.detail_wl) * per_lobe * length)

    def _circles(self, angles_deg: RealArray, per_lobe: float, space: Space) -> list[ComplexArray]:
        """About the axis. In a cut, each has only its two ends."""
        axis_deg = OperatingPoint(shift=self.case.mask.centre + self.point.shift).steering_deg
        counts = space.around_a_circle([self._samples(2 * np.pi * each, per_lobe) for each in sine(angles_deg)])
        return [cone(axis_deg, np.array([each]), count)[0] for each, count in zip(angles_deg, counts, strict=True)]

    def on_axis(self) -> Powers:
        """See `Sky`."""
        return Powers(np.array([[self.case.mask.centre + self.point.shift]]))

    def between(self, first_deg: float, last_deg: float) -> Powers:
        """See `Sky`."""
        count = self._samples(np.radians(last_deg - first_deg), self.per_lobe)
        angles_deg = np.unique(np.linspace(first_deg, last_deg, count))
        towards = np.concatenate(self._circles(angles_deg, self.per_lobe, self.case.space))
        return Powers(towards[np.abs(towards) <= HORIZON, None])

    def power_between(self, first_deg: float, last_deg: float) -> Powers:
        """See `Sky`. It is ∫ D dΩ / 4π, by Gauss's rule in the angle."""
        width = np.radians(last_deg - first_deg)
        nodes, spans = roots_legendre(self._samples(width, _PER_LOBE_IN_AN_INTEGRAL))
        angles_deg = first_deg + (nodes + 1) / 2 * (last_deg - first_deg)
        circles = self._circles(angles_deg, _PER_LOBE_IN_AN_INTEGRAL, DISC)
        counts = np.array([len(each) for each in circles])
        weight = np.repeat(sine(angles_deg) * spans * width / 4 / counts, counts)
        towards = np.concatenate(circles)
        is_seen = np.abs(towards) <= HORIZON
        return Powers(towards[None, is_seen], weight[None, is_seen])

    def coverage(self) -> Powers:
        """See `Sky`."""
        step = 1 / (2 * (self.radius_wl + self.case.element.detail_wl) * self.per_lobe)
        towards = self.case.towards(self.case.covered_offsets(step), self.point.shift)
        return Powers(towards[np.abs(towards) <= HORIZON, None])

    def sums_of(self, ratio: PowerRatio) -> list[Powers]:
        """Its numerator, and any denominator."""
        denominator = ratio.denominator(self)
        return [ratio.numerator(self), *([] if denominator is None else [denominator])]
