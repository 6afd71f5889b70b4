"""Where free elements may lie: how far each is from fitting, and a way to make them fit.

Each limit is a length that must not be positive, in wavelengths: the least spacing less a distance, a radius less the
aperture's, or the depth inside a keep-out band or strip. Positions are x + jy, and so is the unit vector along which a
length grows.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ...model import ComplexArray, IntArray, RealArray
from ...requirements.placement import Placement
from .sector import Sector

# Neighbours are listed out to this many spacings past the least, and again once they may have changed.
_SKIN = 0.6
_PUSHES = 300
_OVERSHOOT = 1e-4


class Lack(NamedTuple):
    """Lengths that must not be positive. Each term is (an element for each, the way that makes it grow)."""

    length_wl: RealArray
    terms: list[tuple[IntArray, ComplexArray]]


class Constraints:
    """For the elements of one sector, all of whose copies must fit."""

    def __init__(self, placement: Placement, sector: Sector, radius_wl: float) -> None:
        self._placement = placement
        self._radius_wl = min(radius_wl, placement.radius_wl)
        self._size = len(sector)
        self.member, self.turn = sector.copies()
        self._feed = np.ones(len(self.member), int) if sector.feed is None else sector.feed[self.member]
        self._widest_wl = float(np.max(placement.apart_wl(self._feed, self._feed)))
        self._apart_wl: RealArray | float = 0.0  # that each listed pair must be
        self._listed_at = np.full(len(sector), np.inf + 0j)
        self._pairs = np.empty((2, 0), int)

    def _neighbours(self, own_wl: ComplexArray, position_wl: ComplexArray) -> IntArray:
        spacing_wl = self._widest_wl
        if np.abs(own_wl - self._listed_at).max() > 0.45 * _SKIN * spacing_wl:
            tree = scipy.spatial.cKDTree(np.column_stack([position_wl.real, position_wl.imag]))
            pairs = tree.query_pairs((1 + _SKIN) * spacing_wl, output_type="ndarray")
            self._listed_at = own_wl
            self._pairs = pairs[pairs[:, 0] < self._size].T
            self._apart_wl = self._placement.apart_wl(*self._feed[self._pairs])
        return self._pairs

    def _lacks(self, own_wl: ComplexArray) -> Iterator[tuple[RealArray, IntArray, ComplexArray, IntArray | None]]:
        placement = self._placement
        position_wl = own_wl[self.member] * self.turn
        first, second = self._neighbours(own_wl, position_wl)
        apart = position_wl[second] - position_wl[first] + 1e-12
        yield self._apart_wl - np.abs(apart), first, apart, second
        rho_wl = np.abs(own_wl)
        own = np.arange(self._size)
        yield rho_wl - self._radius_wl, own, own_wl, None
        for inner, outer in placement.keep_out_wl:
            # An element leaves a band by its nearer side, unless that is no way out.
            depth_wl = np.array(
                [
                    rho_wl - inner if inner else rho_wl + np.inf,
                    outer - rho_wl + np.where(outer < self._radius_wl, 0, np.inf),
                ]
            )
            yield depth_wl.min(axis=0), own, own_wl * (1 - 2 * depth_wl.argmin(axis=0)), None
        for strip in placement.strips:
            across_wl = strip.across_wl(position_wl)
            yield (
                strip.width_wl / 2 - np.abs(across_wl),
                np.arange(len(position_wl)),
                -np.copysign(1, across_wl) * strip.normal,
                None,
            )

    def lacks(self, own_wl: ComplexArray, clear_wl: float) -> Iterator[Lack]:
        """Those that come within `clear_wl` of a limit, with that added."""
        for length_wl, first, towards, second in self._lacks(own_wl):
            if len(near := np.flatnonzero(length_wl > -clear_wl)):
                unit = towards[near] / (np.abs(towards[near]) + 1e-300)
                ends = [(first[near], unit)] + ([] if second is None else [(second[near], -unit)])
                yield Lack(
                    length_wl[near] + clear_wl, [(self.member[at], way * self.turn[at].conj()) for at, way in ends]
                )


def fitted(placement: Placement, sector: Sector) -> Sector:
    """Pushed apart and within every limit. Too dense a crowd may be left overlapping."""
    constraints = Constraints(placement, sector, np.inf)
    position_wl = sector.position_wl
    for _ in range(_PUSHES):
        if not (lacks := list(constraints.lacks(position_wl, 0.0))):
            break
        push = np.zeros(len(sector), complex)
        for length_wl, terms in lacks:
            for member, way in terms:
                np.add.at(push, member, way * (length_wl + _OVERSHOOT * placement.spacing_wl) / len(terms))
        push[: sector.centres] = 0
        position_wl = position_wl - push
    return replace(sector, position_wl=position_wl)
