"""Where elements may lie: how far each is from fitting, and a way to make them fit.

Each limit is a length that must not be positive, in wavelengths: the least spacing less a distance, a radius less the
aperture's, or the depth inside a keep-out band or strip. Positions are x + jy, as is the way that a length grows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import ComplexArray, IntArray, Layout, RealArray
from ...model.earth.outlines import as_pairs
from ...requirements.placement import Placement
from .parametrisation import Parametrisation

# Neighbours are listed out to this many spacings past the least, and again once they may have changed.
_SKIN = 0.6
_PUSHES = 300
_OVERSHOOT = 1e-4


class Overlap(NamedTuple):
    """Lengths that must not be positive. Each grows as one element moves along `way`, or any other against it."""

    length_wl: RealArray
    way: ComplexArray
    element: IntArray
    other: IntArray | None = None

    def add_adjoint(self, by_length: RealArray, by_position: ComplexArray) -> None:
        """Adds derivatives by x + j by y."""
        along = by_length * self.way / (np.abs(self.way) + 1e-300)
        np.add.at(by_position, self.element, along)
        if self.other is not None:
            np.subtract.at(by_position, self.other, along)


class Spacing:
    def __init__(self, placement: Placement, feed: IntArray, radius_wl: float = np.inf) -> None:
        """For elements of these feeds, which must keep within this radius too."""
        self._placement = placement
        self._radius_wl = min(radius_wl, placement.radius_wl)
        self._feed = feed
        self._widest_wl = float(np.max(placement.pitch_wl(feed)))
        self._apart_wl: RealArray | float = 0.0  # that each listed pair must be
        self._listed_at = np.full(len(feed), np.inf + 0j)
        self._pairs = np.empty((2, 0), int)

    def _neighbours(self, position_wl: ComplexArray) -> IntArray:
        if np.abs(position_wl - self._listed_at).max() > 0.45 * _SKIN * self._widest_wl:
            tree = scipy.spatial.cKDTree(as_pairs(position_wl))
            self._pairs = tree.query_pairs((1 + _SKIN) * self._widest_wl, output_type="ndarray").T
            self._listed_at = position_wl
            self._apart_wl = self._placement.apart_wl(*self._feed[self._pairs])
        return self._pairs

    def _all(self, position_wl: ComplexArray) -> Iterator[Overlap]:
        first, second = self._neighbours(position_wl)
        apart = position_wl[second] - position_wl[first] + 1e-12
        yield Overlap(self._apart_wl - np.abs(apart), apart, first, second)
        rho_wl = np.abs(position_wl)
        every = np.arange(len(position_wl))
        yield Overlap(rho_wl - self._radius_wl, position_wl, every)
        for inner_wl, outer_wl in self._placement.keep_out_wl:
            # An element leaves a band by its nearer side, unless that is no way out.
            inwards_wl = rho_wl - (inner_wl or -np.inf)
            outwards_wl = (outer_wl if outer_wl < self._radius_wl else np.inf) - rho_wl
            way = np.where(inwards_wl < outwards_wl, position_wl, -position_wl)
            yield Overlap(np.minimum(inwards_wl, outwards_wl), way, every)
        for strip in self._placement.strips:
            across_wl = strip.across_wl(position_wl)
            yield Overlap(strip.width_wl / 2 - np.abs(across_wl), -np.copysign(1, across_wl) * strip.normal, every)

    def overlaps(self, position_wl: ComplexArray, clear_wl: float) -> Iterator[Overlap]:
        """Those that come within `clear_wl` of a limit."""
        for length_wl, way, element, other in self._all(position_wl):
            if len(near := np.flatnonzero(length_wl > -clear_wl)):
                yield Overlap(length_wl[near], way[near], element[near], None if other is None else other[near])


def fitted(placement: Placement, parametrisation: Parametrisation, layout: Layout) -> Layout:
    """Pushed apart and within every limit, with its orbits kept. Too dense a crowd may be left overlapping."""
    spacing = Spacing(placement, layout.feeds)
    position_wl = layout.position_wl
    for _ in range(0 if parametrisation.is_held else _PUSHES):
        if not (overlaps := list(spacing.overlaps(position_wl, 0.0))):
            break
        push_wl = np.zeros(len(layout), complex)
        for each in overlaps:
            shared_by = 1 if each.other is None else 2
            each.add_adjoint((each.length_wl + _OVERSHOOT * placement.spacing_wl) / shared_by, push_wl)
        position_wl = position_wl - parametrisation.as_one(push_wl)
    return replace(layout, x_wl=position_wl.real, y_wl=position_wl.imag)
