"""Notches: cones, anywhere in sight, inside which the upper bound is no higher than a level."""

import numpy as np

from ...model import SAME_ANGLE_DEG, Beam, ComplexArray, RealArray
from ..directions import HORIZON, cone, cone_samples, off_axis_deg

_LEAST_SAMPLES = 8
_OUTLINE_POINTS = 90


def notched(beam: Beam, offset: ComplexArray, upper_db: RealArray) -> RealArray:
    """The upper bound at some offsets, with the beam's notches cut into it."""
    for theta_deg, phi_deg, radius_deg, level_db in beam.notches:
        is_inside = off_axis_deg((theta_deg, phi_deg), offset) <= radius_deg + SAME_ANGLE_DEG
        upper_db = np.where(is_inside, np.minimum(upper_db, level_db), upper_db)
    return upper_db


def notch_edges(beam: Beam, steps: int) -> list[ComplexArray]:
    """The middle and the rim of each notch, as fine as a grid with `steps` from u = 0 to 1."""
    return [
        cone((theta_deg, phi_deg), np.array([0, radius_deg]), _LEAST_SAMPLES + cone_samples(radius_deg, steps))
        for theta_deg, phi_deg, radius_deg, _ in beam.notches
    ]


def notches_in_words(beam: Beam) -> str:
    """For a report; empty if there are none."""
    return "; ".join(
        f"{level_db:g} dB within {radius_deg:g}° of θ {theta_deg:g}°, φ {phi_deg:g}°"
        for theta_deg, phi_deg, radius_deg, level_db in beam.notches
    )


def closed_cones(axis_deg: tuple[float, float], angles_deg: RealArray) -> list[ComplexArray]:
    """A closed line to draw for each cone about an axis; NaN below the horizon."""
    lines = cone(axis_deg, angles_deg, _OUTLINE_POINTS)
    return [np.append(line, line[0]) for line in np.where(np.abs(lines) <= HORIZON, lines, np.nan)]


def notch_outlines(beam: Beam) -> list[ComplexArray]:
    """The rim of each notch, to draw."""
    return [
        line
        for theta_deg, phi_deg, radius_deg, _ in beam.notches
        for line in closed_cones((theta_deg, phi_deg), np.array([radius_deg]))
    ]
