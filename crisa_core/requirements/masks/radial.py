"""Masks that are a function of θ alone: round about boresight, or along the cut of a line."""

import numpy as np

from ...model import Beam, ComplexArray, Mask, RealArray, arcsine_deg, sine
from ..space import CUT, Space
from .protocol import BOTH_SIDES_DEG, Axis, BeamMask, Bounds, Profile, Side, chords, steps_and_ends_deg
from .segments import AngleSegments, Segments
from .steered import SteeredMask


class _Radial(BeamMask):
    @property
    def radial(self) -> Mask:
        return self.beam

    def angle_deg(self, offset: ComplexArray, axis: Axis = "x") -> RealArray:
        return arcsine_deg(self.space.coordinate(offset))

    def at(self, offset: ComplexArray) -> Bounds:
        theta_deg = self.angle_deg(offset)
        return Bounds(theta_deg, self.beam.lower(theta_deg), self.beam.upper(theta_deg))

    def segments(self) -> Segments:
        return AngleSegments(self.beam)

    def coverage_reach(self) -> float:
        return self.beam.coverage_reach()

    def least_gap_db(self) -> float:
        return self.beam.least_gap_db()


class RoundMask(_Radial, SteeredMask):
    """The same at every φ. Its edges are cones about boresight."""


class LineMask(_Radial):
    """From -90° to 90°, in the plane that holds a line."""

    space = CUT

    @property
    def centre(self) -> complex:
        return complex(sine(self.beam.coverage_deg()).mean())

    def edges(self, radius_wl: float, per_lobe: float, sides_deg: RealArray = BOTH_SIDES_DEG) -> ComplexArray:
        return sine(self.beam.corners_deg()[:, None] + sides_deg).ravel() + 0j

    def profile(self, axis: Axis = "x") -> Profile:
        def directions(theta_deg: RealArray, _: float) -> ComplexArray:
            return np.asarray(sine(theta_deg)[:, None], complex)

        return Profile(self.beam, "θ from boresight, along x (°)", -90, directions, is_single_cut=True)

    def outlines(self, side: Side) -> list[ComplexArray]:
        return chords(steps_and_ends_deg(getattr(self.beam, side)))


_BY_DIMENSIONS: dict[int, type[_Radial]] = {each.space.dimensions: each for each in (RoundMask, LineMask)}


def radial_mask(beam: Beam, space: Space) -> BeamMask:
    """A beam's `upper_db` and `lower_db` alone, with a free level. Continuous sources and proofs take this."""
    return _BY_DIMENSIONS[space.dimensions](beam.as_shape())
