"""A straight strip across the aperture that holds no element centre, as for a heat pipe."""

from typing import Annotated

import numpy as np
from pydantic import Field

from .limits import MAX_RADIUS_WL
from .values import Checked, ComplexArray, Number, RealArray


class Strip(Checked):
    angle_deg: Annotated[Number, Field(ge=-360, le=360)]  # of its length, from the x axis
    offset_wl: Annotated[Number, Field(ge=-MAX_RADIUS_WL, le=MAX_RADIUS_WL)]  # of its middle, to its left
    width_wl: Annotated[Number, Field(gt=0, le=2 * MAX_RADIUS_WL)]

    @property
    def normal(self) -> complex:
        """Places in the aperture are x + jy."""
        return complex(1j * np.exp(1j * np.radians(self.angle_deg)))

    def across_wl(self, position_wl: ComplexArray) -> RealArray:
        """The signed distance from its middle."""
        return (position_wl * self.normal.conjugate()).real - self.offset_wl

    def corners_wl(self, radius_wl: float) -> ComplexArray:
        """Of a rectangle that covers it within a radius."""
        across = self.offset_wl + self.width_wl / 2 * np.array([-1, -1, 1, 1])
        return self.normal * (across + 1j * radius_wl * np.array([-1, 1, 1, -1]))

    def in_words(self) -> str:
        """For a report."""
        side = f"{abs(self.offset_wl):.4g} λ to the {'left' if self.offset_wl > 0 else 'right'} of"
        return f"{self.width_wl:.4g} λ wide at {self.angle_deg:g}°, {side if self.offset_wl else 'through'} the centre"
