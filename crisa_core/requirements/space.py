"""Where a pattern is judged: over the visible disc of the uv plane, or, for a line, along the one cut v = 0.

Each space samples itself, so that nothing else need know which it has. Directions are complex numbers, u + jv.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from ..model import ComplexArray, Design, Element, Mask, RealArray, sine
from .directions import circle, half_side

_GOLDEN_ANGLE_DEG = 137.508
# From one steering on the rim of a line's scan to the next, as a share of the scan.
_LINE_RIM_STEP = 0.01


@dataclass(frozen=True)
class Space(ABC):
    dimensions: ClassVar[int]
    first_angle_deg: ClassVar[float]  # θ runs from here to 90°

    @abstractmethod
    def coordinate(self, uv: ComplexArray) -> RealArray:
        """sin θ of each direction. Along a cut it has a sign."""

    @abstractmethod
    def both_sides(self, theta_deg: RealArray) -> RealArray:
        """Angles from boresight, and their negatives too where θ has a sign."""

    @abstractmethod
    def v_axis(self, half_u: RealArray) -> RealArray:
        """The values of v, rising from 0, for a grid with these values of u."""

    @abstractmethod
    def grid(self, axis: RealArray) -> ComplexArray:
        """Every direction whose coordinates are on this axis, as one row."""

    @abstractmethod
    def towards(self, phi_deg: float) -> complex:
        """The unit step in uv along an azimuth. A cut has only its own."""

    @abstractmethod
    def around_a_circle(self, counts: list[int]) -> list[int]:
        """How many directions it has on each circle about an axis, given how many a plane needs."""

    @abstractmethod
    def turns(self, count: int) -> ComplexArray:
        """Up to so many factors, which turn a steering to the azimuths at which a round pattern differs in one cut."""

    @abstractmethod
    def steerings(self, scan: float, *counts: int) -> ComplexArray:
        """Boresight, and evenly spaced circles of so many steerings, out to the rim at |uv| = `scan`."""

    @abstractmethod
    def with_rim(self, shares: RealArray, count: int) -> tuple[RealArray, RealArray]:
        """Spreads steerings at these shares of the scan over φ, and adds `count` on its rim: (shares, φ in degrees)."""

    @abstractmethod
    def random_steerings(self, count: int, rng: Generator) -> tuple[RealArray, RealArray]:
        """(shares of the scan, φ in degrees). They crowd towards its rim, where the exact steering has least margin."""

    @abstractmethod
    def element_range(self, element: Element, theta_deg: RealArray) -> tuple[RealArray, RealArray]:
        """The element's least and greatest field at each θ, over the azimuths that this space has."""

    @abstractmethod
    def element_edges(self, element: Element, radius_wl: float, per_lobe: float, *least_bend: float) -> ComplexArray:
        """Directions along the horizon and each corner of the element's pattern. These stay put under steering."""

    @abstractmethod
    def is_even(self, mask: Mask, element: Element) -> bool:
        """Whether the bounds on the array factor along a cut may be taken as the same on both sides of boresight."""


class Cut(Space):
    dimensions = 1
    first_angle_deg = -90.0

    def coordinate(self, uv: ComplexArray) -> RealArray:
        return uv.real

    def both_sides(self, theta_deg: RealArray) -> RealArray:
        return np.append(theta_deg, -theta_deg)

    def v_axis(self, half_u: RealArray) -> RealArray:
        return half_u[:1]

    def grid(self, axis: RealArray) -> ComplexArray:
        return axis + 0j

    def towards(self, phi_deg: float) -> complex:
        return 1

    def around_a_circle(self, counts: list[int]) -> list[int]:
        return [2] * len(counts)

    def turns(self, count: int) -> ComplexArray:
        return np.ones(1)

    def steerings(self, scan: float, *counts: int) -> ComplexArray:
        steps = max(counts[-1] // 2, 1)
        return np.unique(scan * np.linspace(-1, 1, 1 + 2 * steps)) + 0j

    def with_rim(self, shares: RealArray, count: int) -> tuple[RealArray, RealArray]:
        # Its rim is two points, so the steerings crowd towards them.
        shares = np.append(shares, 1 - _LINE_RIM_STEP * (np.arange(count) // 2))
        return shares, 180.0 * (np.arange(len(shares)) % 2)

    def random_steerings(self, count: int, rng: Generator) -> tuple[RealArray, RealArray]:
        return np.sqrt(rng.random(count)), 180.0 * (np.arange(count) % 2)

    def element_range(self, element: Element, theta_deg: RealArray) -> tuple[RealArray, RealArray]:
        return element.field_at(theta_deg, 0, "co"), element.field_at(theta_deg, 0)

    def element_edges(self, element: Element, radius_wl: float, per_lobe: float, *least_bend: float) -> ComplexArray:
        return sine(self.both_sides(np.append(element.corners_deg(), 90))) + 0j

    def is_even(self, mask: Mask, element: Element) -> bool:
        return mask.is_symmetric() and not element.azimuths_deg


class Disc(Space):
    dimensions = 2
    first_angle_deg = 0.0

    def coordinate(self, uv: ComplexArray) -> RealArray:
        return np.abs(uv)

    def both_sides(self, theta_deg: RealArray) -> RealArray:
        return theta_deg

    def v_axis(self, half_u: RealArray) -> RealArray:
        return half_u

    def grid(self, axis: RealArray) -> ComplexArray:
        return (axis + 1j * axis[:, None]).ravel()

    def towards(self, phi_deg: float) -> complex:
        return complex(np.exp(1j * np.radians(phi_deg)))

    def around_a_circle(self, counts: list[int]) -> list[int]:
        return counts

    def turns(self, count: int) -> ComplexArray:
        return np.exp(1j * np.linspace(0, np.pi, count))

    def steerings(self, scan: float, *counts: int) -> ComplexArray:
        if not scan:
            return np.zeros(1, complex)
        radii = scan * np.arange(1, len(counts) + 1) / len(counts)
        return np.concatenate([[0j], *map(circle, radii, counts)])

    def with_rim(self, shares: RealArray, count: int) -> tuple[RealArray, RealArray]:
        spiral_deg = _GOLDEN_ANGLE_DEG * np.arange(len(shares)) % 360
        rim_deg = 360 * np.arange(count) / count
        return np.append(shares, np.ones(count)), np.append(spiral_deg, rim_deg)

    def random_steerings(self, count: int, rng: Generator) -> tuple[RealArray, RealArray]:
        is_on_the_rim = np.arange(count) % 2 == 0
        return np.where(is_on_the_rim, 1, np.sqrt(rng.random(count))), 360 * rng.random(count)

    def element_range(self, element: Element, theta_deg: RealArray) -> tuple[RealArray, RealArray]:
        return element.field_range(theta_deg)

    def element_edges(self, element: Element, radius_wl: float, per_lobe: float, *least_bend: float) -> ComplexArray:
        radii = sine([*element.corners_deg(*least_bend), 90])
        steps = half_side(radius_wl + element.detail_wl, per_lobe)
        counts = np.maximum(7 * steps * radii, 8).astype(int)
        return np.concatenate(list(map(circle, radii, counts)))

    def is_even(self, mask: Mask, element: Element) -> bool:
        return True


CUT = Cut()
DISC = Disc()
_BY_DIMENSIONS = {space.dimensions: space for space in (CUT, DISC)}


def space_of(design: Design) -> Space:
    """The space in which a design is judged."""
    return _BY_DIMENSIONS[design.arrangement.dimensions]
