"""The pattern of a layout as its design makes it radiate, at any frequency and steering."""

import numpy as np
from numpy.typing import ArrayLike

from ..model import Design, Element, InputError, Layout, RealArray, power_db
from ..requirements.hardware import hardware_of
from ..requirements.operating import OperatingPoint, shift_of
from .field import cut_field, grid_field
from .radiator import operated


def operating_point(frequency_percent: float, steer_deg: tuple[float, float]) -> OperatingPoint:
    """From an offset in frequency, and from θ and φ. Raises InputError."""
    if not -100 < frequency_percent <= 100:
        raise InputError.of("frequency_percent", f"is {frequency_percent:g}; give the offset from the design's, in %.")
    if np.shape(steer_deg) != (2,) or not abs(steer_deg[0]) < 90:
        raise InputError.of("steer_deg", f"is {steer_deg!r:.40}; give θ, under 90°, and φ.")
    return OperatingPoint(1 + frequency_percent / 100, shift_of(*steer_deg))


def as_operated(layout: Layout, element: Design | Element, beam: int, point: OperatingPoint) -> tuple[Layout, Element]:
    """The currents and the element whose plain sum is a beam's pattern at an operating point. Raises InputError."""
    if isinstance(element, Design):
        element.refuse_other_beam(beam)
        hardware = hardware_of(element.fed_by(layout.feed), beam)
        hardware.refuse_layout(element, layout)
        layout, element = hardware.as_radiated(layout, point), hardware.element
    elif len(element.members(layout)) < len(layout.feeds_used):
        raise InputError("The layout mixes feeds, which one element cannot stand for; give the design in its place.")
    return operated(layout, point), element.at_frequency(point.ratio)


def uv_pattern(
    layout: Layout,
    element: Design | Element,
    *,
    beam: int = 0,
    points: int = 401,
    extent: float = 1.0,
    frequency_percent: float = 0.0,
    steer_deg: tuple[float, float] = (0.0, 0.0),
) -> tuple[RealArray, RealArray]:
    """Give the pattern on a square grid in u and v. Raises InputError.

    Parameters
    ----------
    layout, element
        The array, and its design, which brings its feeds, coupling or embedded patterns.
        The pattern of a lone element may stand in place of the design.
    beam
        Counted from 0.
    points
        Along each axis; made odd, so that boresight is on the grid.
    extent
        The axis spans ±extent.
    frequency_percent, steer_deg
        The offset from the design's frequency, and the θ and φ to which the beam is steered.

    Returns
    -------
    axis, level_db
        level_db[i, j] is 20 log10 |field| at v = axis[i] and u = axis[j], and NaN outside the visible disc.

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> axis, level_db = crisa.uv_pattern(pair, crisa.preset("earth"), points=5)
    >>> print(axis[2], f"{level_db[2, 2]:.2f}")
    0.0 6.02
    """
    operating = as_operated(layout, element, beam, operating_point(frequency_percent, steer_deg))
    half = np.linspace(0, extent, points // 2 + 1)
    axis = np.concatenate([-half[:0:-1], half])
    level_db = power_db(grid_field(*operating, beam, half) ** 2)
    level_db[np.hypot(axis, axis[:, None]) > 1] = np.nan
    return axis, level_db


def phi_cut(
    layout: Layout,
    element: Design | Element,
    theta_deg: ArrayLike,
    phi_deg: float,
    *,
    beam: int = 0,
    frequency_percent: float = 0.0,
    steer_deg: tuple[float, float] = (0.0, 0.0),
) -> RealArray:
    """Give the pattern along one cut. Raises InputError.

    Parameters
    ----------
    layout, element, beam, frequency_percent, steer_deg
        As for `uv_pattern`.
    theta_deg, phi_deg
        Angles along the cut, and its azimuth. A negative θ lies at φ + 180°.

    Returns
    -------
    array
        20 log10 |field| at each θ.

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> design = crisa.preset("earth").replace(element={"kind": "isotropic"})
    >>> crisa.phi_cut(pair, design, [0, 30], 0).round(2).tolist()
    [6.02, 3.01]
    """
    operating = as_operated(layout, element, beam, operating_point(frequency_percent, steer_deg))
    return power_db(cut_field(*operating, theta_deg, phi_deg, beam) ** 2)
