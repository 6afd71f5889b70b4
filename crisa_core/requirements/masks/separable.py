"""A mask that is the sum, in dB, of bounds along x and bounds along y. It may have notches.

bound(u, v) = bound_x(arcsin u) + bound_y(arcsin v)
"""

from typing import cast

import numpy as np

from ...model import Bound, ComplexArray, IntArray, Mask, RealArray, arcsine_deg, sine
from ..directions import half_side, visible, within_horizon
from .notches import notch_edges, notch_outlines, notched, notches_in_words
from .protocol import BOTH_SIDES_DEG, Axis, BeamMask, Bounds, Profile, Side, chords, steps_and_ends_deg
from .segments import NotchedSegments, Segment, Segments


class _InsideAndOutside(Segments):
    """The bounds depend on two angles, so only the coverage is told from the rest."""

    def __init__(self, has_width: bool) -> None:
        self.upper = [Segment("upper", "Upper bounds outside the coverage", None, False)]
        if has_width:
            self.upper.append(Segment("upper", "Upper bounds in the coverage", None, True))
        self.lower = [Segment("lower", "Lower bounds", None, True)]

    def upper_index(self, angle_deg: RealArray, lower_db: RealArray, upper_db: RealArray) -> IntArray:
        return np.where(np.isfinite(lower_db), len(self.upper) - 1, 0)

    def lower_index(self, angle_deg: RealArray) -> IntArray:
        return np.zeros(angle_deg.shape, int)


def _corners(mask: Mask, sides_deg: RealArray) -> RealArray:
    return sine((mask.corners_deg()[:, None] + sides_deg).ravel())


def _mesh(u: RealArray, v: RealArray) -> ComplexArray:
    return u + 1j * v[:, None]


class SeparableMask(BeamMask):
    axes = "x", "y"

    @property
    def _along_y(self) -> Mask:
        return cast(Mask, self.beam.mask_y)

    @property
    def centre(self) -> complex:
        return complex(sine(self.beam.coverage_deg()).mean(), sine(self._along_y.coverage_deg()).mean())

    def angle_deg(self, offset: ComplexArray, axis: Axis = "x") -> RealArray:
        offset = within_horizon(offset)
        return arcsine_deg(offset.real if axis == "x" else offset.imag)

    def at(self, offset: ComplexArray) -> Bounds:
        x_deg = self.angle_deg(offset, "x")
        y_deg = self.angle_deg(offset, "y")
        lower_db = self.beam.lower(x_deg) + self._along_y.lower(y_deg)
        upper_x_db = self.beam.upper(x_deg)
        upper_y_db = self._along_y.upper(y_deg)
        is_unbounded = np.isinf(upper_x_db) & np.isinf(upper_y_db)
        # Where only one axis has an upper bound, the other counts at the level of its beam.
        upper_x_db = np.where(np.isinf(upper_x_db), self.beam.top_db(), upper_x_db)
        upper_y_db = np.where(np.isinf(upper_y_db), self._along_y.top_db(), upper_y_db)
        upper_db = np.where(is_unbounded, np.inf, upper_x_db + upper_y_db)
        return Bounds(x_deg, lower_db, notched(self.beam, offset, upper_db))

    def edges(self, radius_wl: float, per_lobe: float, sides_deg: RealArray = BOTH_SIDES_DEG) -> ComplexArray:
        steps = half_side(radius_wl, per_lobe)
        even = np.arange(-steps, steps + 1) / steps
        corners_u = _corners(self.beam, sides_deg)
        corners_v = _corners(self._along_y, sides_deg)
        return visible(
            *notch_edges(self.beam, steps), _mesh(corners_u, np.append(even, corners_v)), _mesh(even, corners_v)
        )

    def segments(self) -> Segments:
        return NotchedSegments(_InsideAndOutside(not self.beam.is_single_direction()), self.beam)

    def profile(self, axis: Axis = "x") -> Profile:
        """The cut along one axis, through the middle of the coverage on the other."""
        own, other = (self.beam, self._along_y) if axis == "x" else (self._along_y, self.beam)
        across = float(sine(other.coverage_deg()).mean())
        horizon = np.sqrt(1 - across**2)

        def directions(angle_deg: RealArray, _: float) -> ComplexArray:
            along = np.clip(sine(angle_deg), -horizon, horizon)[:, None]
            return along + 1j * across if axis == "x" else across + 1j * along

        title = f"θ from boresight, along {axis} (°)"
        return Profile(own, title, -90, directions, is_single_cut=True, has_own_level=True)

    def outlines(self, side: Side) -> list[ComplexArray]:
        lines = chords(steps_and_ends_deg(getattr(self.beam, side)))
        lines += chords(steps_and_ends_deg(getattr(self._along_y, side)), turn=1j)
        return lines + notch_outlines(self.beam) if side == "upper_db" else lines

    def has_sloping_upper(self) -> bool:
        return self.beam.has_sloping_upper() or self._along_y.has_sloping_upper()

    def named_bounds(self) -> dict[str, Bound]:
        along_y = {"Upper bound along y": self._along_y.upper_db, "Lower bound along y": self._along_y.lower_db}
        return super().named_bounds() | along_y

    def in_words(self) -> dict[str, str]:
        return {"Notches": notches_in_words(self.beam)}
