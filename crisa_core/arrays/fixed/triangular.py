"""A round triangular lattice in place of a design's own geometry."""

import numpy as np

from ...model import Design, InputError, sine
from ...model.limits import MAX_PANEL_ELEMENTS
from ...requirements.compiled import requirements_of
from ...requirements.placement import in_band

# From one row of the lattice to the next, in pitches.
_ROW_STEP = np.sqrt(3) / 2
# The elements' pattern or the mask may let a grating lobe come into view.
_WIDER = np.array([1, 1.03, 1.06, 1.1, 1.2, 1.4, 1.7])


def pitches_wl(design: Design) -> list[float]:
    """Those worth trying, rising. At the first no grating lobe ever shows, unless the elements need more room.

    Raises InputError if the design can have no lattice.
    """
    if design.is_line or design.embedded:
        why = "a line" if design.is_line else "embedded patterns, which are of one layout"
        raise InputError(f"No triangular lattice can be set beside {why}; leave it out.")
    conditions = design.conditions
    reaches = []
    for case in requirements_of(design).cases:
        # A grating lobe is as wide as the beam, whose bound ends where the sidelobes start.
        low_deg = [angle for angle, level in case.beam.upper_db if level < case.beam.top_db() - 10]
        beam_radius = sine(case.beam.axis_deg[0]) + sine(min(np.abs(low_deg), default=0))
        reaches.append((1 + conditions.half_band) * np.array([1, case.view_radius]) + conditions.scan + beam_radius)
    unseen_wl, out_of_view_wl = np.maximum(1 / (_ROW_STEP * np.max(reaches, axis=0)), design.spacing_in_force_wl)
    return np.unique([unseen_wl, (unseen_wl + out_of_view_wl) / 2, *out_of_view_wl * _WIDER]).tolist()


def lattice_design(design: Design, pitch_wl: float, most_elements: int) -> Design:
    """With the innermost whole circles of the lattice that have at most so many elements. Raises InputError."""
    most_elements = min(most_elements, MAX_PANEL_ELEMENTS)
    reach = int(design.aperture_radius_wl / (pitch_wl * _ROW_STEP)) + 1
    columns, rows = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1)
    position_wl = pitch_wl * (columns + rows / 2 + 1j * _ROW_STEP * rows)
    circle = columns**2 + columns * rows + rows**2  # the square of the radius, in pitches
    is_free = np.abs(position_wl) <= design.aperture_radius_wl
    for band in design.keep_out_wl:
        is_free &= ~in_band(np.abs(position_wl), *band)
    for strip in design.keep_out_strips:
        is_free &= np.abs(strip.across_wl(position_wl)) >= strip.width_wl / 2
    position_wl, circle = position_wl[is_free], circle[is_free]
    if len(circle) > most_elements:
        position_wl = position_wl[circle < np.sort(circle)[most_elements]]
    return design.replace(
        geometry={"kind": "positions", "x_wl": position_wl.real.tolist(), "y_wl": position_wl.imag.tolist()}
    )
