"""Sets of directions over which a level holds: a region as the array sees it, or the sky under an upper bound."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
import shapely

from ...model import BoolArray, ComplexArray, Mask, RealArray, arcsine_deg, power_db, sine
from ...model.earth.outlines import Shape, as_directions, grown
from ..directions import circle


def even_beam_dbi(shape: Shape, radius_wl: float, spread_lobes: float) -> float:
    """4π / Ω, for a beam that covers a shape in uv and so many lobes of this aperture around it."""
    return float(power_db(4 * np.pi / max(grown(shape, spread_lobes / (2 * radius_wl)).area, 1e-12)))


class Zone(ABC):
    @property
    @abstractmethod
    def box(self) -> tuple[complex, complex]:
        """The corners of a rectangle that holds it: (the least u and v, the greatest)."""

    @abstractmethod
    def contains(self, uv: ComplexArray) -> BoolArray:
        """Which of some directions, of any shape, lie in it."""

    @abstractmethod
    def edges(self, step: float) -> ComplexArray:
        """Directions in order along its edges, with every corner, and at most a step apart."""

    def rough_edges(self, step: float) -> ComplexArray:
        """The same, less corners that hardly stand out."""
        return self.edges(step)

    def grid(self, step: float) -> ComplexArray:
        """The directions of an even grid that lie in it."""
        low, high = self.box
        uv = (np.arange(low.real, high.real, step) + 1j * np.arange(low.imag, high.imag, step)[:, None]).ravel()
        return uv[self.contains(uv)]

    def relief_db(self, uv: ComplexArray) -> RealArray | float:
        """What is added to the zone's level in each direction."""
        return 0.0

    @property
    def reach(self) -> float:
        """No direction in it is farther from boresight than this, along u or along v."""
        return float(np.abs([[corner.real, corner.imag] for corner in self.box]).max())


class Patch(Zone):
    """A shape in the uv plane, which must not be empty. Places have no inside, and are all edge."""

    # Of a step: corners that stand out by less than this are left out of the rough edges.
    _SLIGHT = 0.01

    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        shapely.prepare(shape)

    @cached_property
    def box(self) -> tuple[complex, complex]:
        left, bottom, right, top = self.shape.bounds
        return complex(left, bottom), complex(right, top)

    def contains(self, uv: ComplexArray) -> BoolArray:
        return shapely.contains_xy(self.shape, uv.real, uv.imag)

    def edges(self, step: float) -> ComplexArray:
        return as_directions(self.shape.segmentize(step))

    def rough_edges(self, step: float) -> ComplexArray:
        return as_directions(self.shape.simplify(self._SLIGHT * step).segmentize(step))

    @property
    def solid_angle_sr(self) -> float:
        """At least so much: away from boresight, an area in uv stands for more."""
        return float(self.shape.area)


class Sky(Zone):
    """Every direction that has an upper bound. That bound is its relief."""

    _BESIDE_A_CORNER_DEG = np.array([-1e-6, 1e-6])

    def __init__(self, mask: Mask) -> None:
        self._mask = mask

    @property
    def box(self) -> tuple[complex, complex]:
        corner = float(sine(self._mask.corners_deg()[-1])) * (1 + 1j)
        return -corner, corner

    def contains(self, uv: ComplexArray) -> BoolArray:
        return (np.abs(uv) <= 1) & np.isfinite(self.relief_db(uv))

    def edges(self, step: float) -> ComplexArray:
        corners_deg = self._mask.corners_deg()
        sides_deg = (corners_deg[:, None] + self._BESIDE_A_CORNER_DEG).ravel()
        # The stricter side of each corner is enough.
        stricter = self._mask.upper(sides_deg).reshape(-1, 2).argmin(axis=1)
        radii = sine(np.abs(corners_deg + self._BESIDE_A_CORNER_DEG[stricter]))
        return np.concatenate([circle(radius, 1 + int(2 * np.pi * radius / step)) for radius in radii])

    def relief_db(self, uv: ComplexArray) -> RealArray:
        # The sine and its inverse must not carry a direction on the horizon past the bound's end.
        return self._mask.upper(np.minimum(arcsine_deg(np.abs(uv)), 90))
