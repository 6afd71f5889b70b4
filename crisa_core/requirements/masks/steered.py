"""A mask that is round about any axis, and may have notches."""

import numpy as np

from ...model import ComplexArray, RealArray, sine
from ..directions import cone, cone_samples, half_side, off_axis_deg
from ..operating import shift_of
from .notches import closed_cones, notch_edges, notch_outlines, notched, notches_in_words
from .protocol import BOTH_SIDES_DEG, Axis, BeamMask, Bounds, Profile, Side, steps_and_ends_deg
from .segments import AngleSegments, NotchedSegments, Segments

_LEAST_AZIMUTHS = 64


class SteeredMask(BeamMask):
    @property
    def centre(self) -> complex:
        return shift_of(*self.beam.axis_deg)

    def at(self, offset: ComplexArray) -> Bounds:
        """Past 90° from its axis, the mask keeps its level at 90°."""
        angle_deg = np.minimum(off_axis_deg(self.beam.axis_deg, offset), 90)
        upper_db = notched(self.beam, offset, self.beam.upper(angle_deg))
        return Bounds(angle_deg, self.beam.lower(angle_deg), upper_db)

    def edges(self, radius_wl: float, per_lobe: float, sides_deg: RealArray = BOTH_SIDES_DEG) -> ComplexArray:
        steps = half_side(radius_wl, per_lobe)
        cones = [
            cone(self.beam.axis_deg, np.abs(corner_deg + sides_deg), 1 + cone_samples(corner_deg, steps))
            for corner_deg in self.beam.corners_deg()
        ]
        return np.concatenate([each.ravel() for each in [*cones, *notch_edges(self.beam, steps)]])

    def segments(self) -> Segments:
        return NotchedSegments(AngleSegments(self.beam), self.beam, self.beam.upper)

    def profile(self, axis: Axis = "x") -> Profile:
        is_at_boresight = self.beam.steer_deg is None

        def directions(angle_deg: RealArray, density: float) -> ComplexArray:
            widest = float(sine(angle_deg).max()) if is_at_boresight else 1.0
            return cone(self.beam.axis_deg, angle_deg, _LEAST_AZIMUTHS + int(2 * np.pi * density * widest))

        origin = "boresight" if is_at_boresight else "the steered axis"
        return Profile(self.beam, f"θ from {origin} (°)", 0, directions, has_phi_cuts=is_at_boresight)

    def outlines(self, side: Side) -> list[ComplexArray]:
        lines = closed_cones(self.beam.axis_deg, steps_and_ends_deg(getattr(self.beam, side)))
        return lines + notch_outlines(self.beam) if side == "upper_db" else lines

    def in_words(self) -> dict[str, str]:
        axis = "θ {:g}°, φ {:g}°".format(*self.beam.axis_deg) if any(self.beam.axis_deg) else ""
        return {"Steered to": axis, "Notches": notches_in_words(self.beam)}
