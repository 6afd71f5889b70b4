"""A beam's pattern along the axis on which its mask is drawn, whatever the geometry."""

from collections.abc import Callable

import numpy as np

from ..model import Design, Layout, Mask, RealArray, power_db, sine
from ..requirements.directions import cone, cut_angles, theta_samples
from .envelope import Envelope, Pattern
from .field import phi_cut


def mask_angles(design: Design, beam: int, radius_wl: float, per_lobe: float = 6) -> RealArray:
    """Angles that resolve the pattern: from 0, or from -90° where the mask has two sides."""
    return (cut_angles if design.is_two_sided(beam) else theta_samples)(radius_wl, design.element, per_lobe)


def _middle(mask: Mask) -> float:
    return float(sine(mask.coverage_deg()).mean())


def sampler(
    design: Design, beam: int, layout: Layout, pattern: Pattern, *, across: bool = False
) -> Callable[[RealArray], Envelope]:
    """A function from the mask's angles to the envelope there.

    For a line that is the cut at φ = 0. For a separable mask it is the cut through the middle of the
    beam, along x or `across` it. Otherwise it spans every azimuth around the beam's axis.
    """
    mask = design.beams[beam]

    def cut(angle_deg: RealArray) -> Envelope:
        if mask.mask_y:
            fixed = _middle(mask if across else mask.mask_y)
            moving = np.clip(sine(angle_deg), *np.sqrt(1 - fixed**2) * np.array([-1, 1]))
            pair = moving, np.full(len(moving), fixed)
            level_db = pattern.level_db(*(pair[::-1] if across else pair))
        else:
            level_db = phi_cut(layout, design.element, angle_deg, 0, beam=beam)
        return Envelope(angle_deg, level_db, level_db, level_db)

    def around_axis(angle_deg: RealArray) -> Envelope:
        u, v = cone(mask.axis_deg, angle_deg, 64 + int(50 * pattern.radius_wl))
        power = np.ma.array(10 ** (pattern.level_db(np.nan_to_num(u), np.nan_to_num(v)) / 10), mask=np.isnan(u))
        return Envelope(angle_deg, *(power_db(each(axis=1).filled(0)) for each in (power.min, power.mean, power.max)))

    return cut if design.is_two_sided(beam) else around_axis if mask.steer_deg else pattern.envelope
