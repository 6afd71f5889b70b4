"""The harmonics in φ of all the rings of an array, in one list of H terms.

    AF(u, φ) = Σ_h strength_h · J_order_h(2π r_h u) · cos(order_h (φ - α_h))

A ring of n elements has the orders 0, n, 2n and so on, for as long as their Bessel functions wake within sight.
Its radius is r, in wavelengths, and its rotation α, in radians. The grid in u has U rows, and that in φ has A azimuths.
"""

from typing import NamedTuple

import numpy as np

from ...model import ComplexArray, RealArray, Rings
from .tables import BESSEL_STEP, bessel_table, highest_order

_AZIMUTHS_PER_CYCLE = 5
_LEAST_AZIMUTHS = 32
# The list still holds if a descent moves a ring out by this factor, and this many wavelengths more.
_GROWTH = 1.03
_GROWTH_WL = 0.1


class BesselTerms(NamedTuple):
    """Each is (U, H)."""

    value: RealArray
    step: RealArray  # from one column of the table to the next


class Harmonics:
    def __init__(self, rings: Rings, u: RealArray, reach: float, table_radius_wl: float) -> None:
        """`reach` is the farthest u that is ever seen. No ring may move past `table_radius_wl`."""
        count = rings.count
        is_centre = rings.radius_wl == 0
        self._table = bessel_table(table_radius_wl)
        self._columns_per_wl = 2 * np.pi * u[:, None] / BESSEL_STEP

        most_order = highest_order(2 * np.pi * reach * (rings.radius_wl * _GROWTH + _GROWTH_WL))
        most_order = np.minimum(most_order, len(self._table) - 1)
        terms = np.where(is_centre, 0, most_order // count).astype(int) + 1  # of each ring
        self._ring = np.repeat(np.arange(len(rings)), terms)
        number_in_ring = np.arange(terms.sum()) - np.repeat(terms.cumsum() - terms, terms)
        self.order = count[self._ring] * number_in_ring
        self._undriven = count[self._ring] * np.where(self.order, 2, 1) * 1j ** (self.order % 4)
        # (H, H): the mean over φ of the product of two terms' cosines, before any rotation.
        self.coherence = np.where(self.order[:, None] == self.order, np.where(self.order, 0.5, 1), 0)

        azimuths = _LEAST_AZIMUTHS + _AZIMUTHS_PER_CYCLE * int(self.order.max())
        angle = np.outer(self.order, np.arange(azimuths) * 2 * np.pi / azimuths)
        self._cos = np.cos(angle).astype(np.float32)
        self._sin = np.sin(angle).astype(np.float32)

        # Nearer boresight than this row, the pattern is the same at every φ.
        first_order = np.where(is_centre, np.inf, count)
        is_rippled = (highest_order(2 * np.pi * np.outer(u, rings.radius_wl)) - 1 > first_order).any(axis=1)
        self.first_rippled_row = int(np.append(is_rippled, True).argmax())

    def at(self, radius_wl: RealArray) -> BesselTerms:
        """J_order(2π r u) for these radii, (M,), by straight lines between the columns of a table."""
        width = self._table.shape[1]
        column = np.minimum(self._columns_per_wl * radius_wl, width - 1.001)
        left = column.astype(int)
        index = left.take(self._ring, axis=1) + self.order * width
        flat = self._table.ravel()
        at_left = flat.take(index)
        step = flat[1:].take(index) - at_left
        past_left = (column - left).astype(np.float32).take(self._ring, axis=1)
        return BesselTerms(at_left + step * past_left, step)

    def by_radius(self, bessel: BesselTerms) -> RealArray:
        """The derivative of each Bessel function by its ring's radius, (U, H)."""
        return bessel.step * self._columns_per_wl.astype(np.float32)

    def strength(self, drive: ComplexArray) -> ComplexArray:
        """(H,), from the complex excitation of each ring, (M,)."""
        return (self._undriven * drive[self._ring]).astype(np.complex64)

    def spin(self, rotation: RealArray) -> ComplexArray:
        """exp(j order α), (H,), from the rotation of each ring, (M,)."""
        return np.exp(1j * self.order * rotation[self._ring]).astype(np.complex64)

    def cosines(self, spin: ComplexArray) -> RealArray:
        """cos(order (φ - α)), (H, A)."""
        return self._cos * spin.real[:, None] + self._sin * spin.imag[:, None]
