"""What one beam requires of its pattern, as the verdict, the searches and the plots ask for it.

A mask is read at offsets, u + jv, in arrays of any shape: directions as they are when the beam is unsteered. Its
bounds are in dB, or in dBi if its `level` says so. Where it has no bound, the lower one is -inf and the upper one +inf.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from ...model import Beam, Bound, ComplexArray, Element, Isotropic, Mask, RealArray
from ..directions import half_side, visible
from ..level import LEVELS, DensityLevel, Level
from ..space import DISC, Space
from .segments import Segments

Side = Literal["upper_db", "lower_db"]
Axis = Literal["x", "y"]

# An edge is sampled on its own line, and just to either side, since a bound may step there.
BOTH_SIDES_DEG = np.array([-1e-6, 0, 1e-6])
ON_THE_EDGE_DEG = np.zeros(1)
_MOST_OUTLINES = 6


class Bounds(NamedTuple):
    """A mask at some directions."""

    angle_deg: RealArray  # the one angle by which a report says where a direction is
    lower_db: RealArray
    upper_db: RealArray


@dataclass(frozen=True)
class Profile:
    """A mask drawn against one angle."""

    bounds: Mask
    title: str  # of the angle's axis
    first_deg: float  # the angle runs from here to 90°
    # From angles, and samples for each unit of length in uv, to directions: a row for each angle.
    directions: Callable[[RealArray, float], ComplexArray]
    is_single_cut: bool = False  # each row has one direction, and not a whole circle of them
    has_phi_cuts: bool = False  # its angle is θ at every φ, so any cut through boresight may be drawn against it
    has_own_level: bool = False  # its bounds are only a factor of the mask


@dataclass(frozen=True)
class BeamMask(ABC):
    beam: Beam  # as the design file states it

    space: ClassVar[Space] = DISC
    axes: ClassVar[tuple[Axis, ...]] = ("x",)  # it has a profile for each
    is_present: ClassVar[bool] = True  # one that is not has no segments and no profile

    @property
    def level(self) -> Level:
        """How the pattern's level is set against the bounds."""
        return DensityLevel(self.beam.density_unit) if self.beam.density_unit else LEVELS[self.beam.level_unit]

    @property
    def radial(self) -> Mask | None:
        """The bounds as a function of θ alone, if they are one. Sources and rings need that, and it is faster."""
        return None

    @property
    def centre(self) -> complex:
        """The direction in which the beam points. A steering moves this by its shift, and turns the mask with it."""
        return 0j

    @abstractmethod
    def at(self, offset: ComplexArray) -> Bounds:
        """The bounds at each offset. Past 90° they carry on as they are there."""

    def angle_deg(self, offset: ComplexArray, axis: Axis = "x") -> RealArray:
        """The angle of each offset along a profile. That along x is the angle of `at`."""
        return self.at(offset).angle_deg

    @abstractmethod
    def edges(self, radius_wl: float, per_lobe: float, sides_deg: RealArray = BOTH_SIDES_DEG) -> ComplexArray:
        """Offsets along every line on which a bound starts, steps or bends, close enough for this aperture.

        Those of a cone about a tilted axis may run on behind the array.
        """

    @abstractmethod
    def segments(self) -> Segments:
        """Its parts, each of which gets a row of compliance."""

    @abstractmethod
    def profile(self, axis: Axis = "x") -> Profile:
        """How to draw it against one angle."""

    @abstractmethod
    def outlines(self, side: Side) -> list[ComplexArray]:
        """Lines in the uv plane on which one bound steps or ends, to draw."""

    def named_bounds(self) -> dict[str, Bound]:
        """Its lists of points, by their names in a report."""
        return {"Upper bound": self.beam.upper_db, "Lower bound": self.beam.lower_db}

    def in_words(self) -> dict[str, str]:
        """Whatever else a report must say of it, by name. An empty text is left out."""
        return {}

    def coverage_reach(self) -> float:
        """No offset farther out than this has a lower bound."""
        return 1.0

    def has_sloping_upper(self) -> bool:
        """Whether the pattern could come nearest to the upper bound away from both its lobes and the edges."""
        return self.beam.has_sloping_upper()

    def grid(self, element: Element, radius_wl: float, per_lobe: float, *least_bend: float) -> ComplexArray:
        """Visible directions that resolve an aperture: an even grid, the element's edges and the mask's own."""
        steps = half_side(radius_wl + element.detail_wl, per_lobe)
        element_edges = self.space.element_edges(element, radius_wl, per_lobe, *least_bend)
        even = self.space.grid(np.arange(-steps, steps + 1) / steps)
        return visible(element_edges, even, self.edges(radius_wl + element.detail_wl, per_lobe))

    def least_gap_db(self) -> float:
        """The narrowest gap between the bounds: twice the most margin that any pattern can have."""
        bounds = self.at(self.grid(Isotropic(), radius_wl=4, per_lobe=8))
        return float(np.min(bounds.upper_db - bounds.lower_db))


def steps_and_ends_deg(points: Bound) -> RealArray:
    """The first few angles at which a bound steps or ends, but for boresight and the horizon."""
    angles = [angle for angle, _ in points]
    steps = {angle for angle in angles if angles.count(angle) > 1}
    inner = [angle for angle in sorted(steps | {angles[0], angles[-1]}) if 0 < abs(angle) < 90]
    return np.array(inner[:_MOST_OUTLINES])


def chords(angles_deg: RealArray, turn: complex = 1) -> list[ComplexArray]:
    """The ends of the lines across the visible disc on which u = sin(angle), turned about boresight."""
    return list(turn * np.exp(np.outer(np.radians(90 - angles_deg), [1j, -1j])))
