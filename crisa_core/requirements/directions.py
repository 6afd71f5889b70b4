"""Directions: angles that resolve a pattern, and cones about any axis.

A direction is (u, v) = sin θ (cos φ, sin φ), or the complex number u + jv. An aperture of radius a has a lobe for
each 1 / (2a) in u, and `per_lobe` is the number of samples in that distance.

A direction behind the array lies outside the unit circle, at θ / 90° in place of sin θ. A mask needs those, since a
steering tilts a part of what was behind it into view.
"""

import numpy as np

from ..model import ComplexArray, Element, RealArray, arcsine_deg, sine

# Past this angle, even steps in u are too far apart in θ.
_NEAR_HORIZON_DEG = 70
# A direction this close to the horizon is still in sight.
HORIZON = 1 + 1e-9


def theta_samples(radius_wl: float, element: Element, per_lobe: float = 6) -> RealArray:
    """Angles from 0 to 90° that resolve every lobe of an aperture and of its element, and the element's corners."""
    radius_wl += element.detail_wl
    even_in_u = arcsine_deg(np.linspace(0, 1, 40 + int(2 * per_lobe * radius_wl)))
    near_horizon = np.linspace(_NEAR_HORIZON_DEG, 90, 12 + int(per_lobe * radius_wl / 4))
    return np.unique(np.concatenate([even_in_u[even_in_u < _NEAR_HORIZON_DEG], near_horizon, element.corners_deg()]))


def cut_angles(radius_wl: float, element: Element, per_lobe: float) -> RealArray:
    """As `theta_samples`, from -90° to 90°."""
    half_deg = theta_samples(radius_wl, element, per_lobe)
    return mirrored(half_deg)


def mirrored(half: RealArray) -> RealArray:
    """Values that rise from 0, with their negatives before them. 0 appears once."""
    return np.concatenate([-half[:0:-1], half])


def half_side(radius_wl: float, per_lobe: float) -> int:
    """How many even steps from u = 0 to 1 resolve an aperture."""
    return int(2 * per_lobe * max(radius_wl, 1.0)) + 2


def circle(radius: float, count: int) -> ComplexArray:
    """So many directions, evenly around boresight at this distance in uv."""
    return radius * np.exp(2j * np.pi * np.arange(count) / count)


def visible(*parts: ComplexArray) -> ComplexArray:
    """The directions that are above the horizon, from arrays of any shape, as one row."""
    uv = np.concatenate([part.ravel() for part in parts])
    return uv[np.abs(uv) <= 1 + 1e-12]


def _frame(theta_deg: float, phi_deg: float) -> RealArray:
    """Rows: two unit vectors across an axis, and the axis."""
    theta, phi = np.radians([theta_deg, phi_deg])
    outward = np.array([np.cos(phi), np.sin(phi), 0])
    up = np.array([0, 0, 1])
    axis = np.sin(theta) * outward + np.cos(theta) * up
    return np.array([np.cos(theta) * outward - np.sin(theta) * up, np.cross(up, outward), axis])


def _as_vector(uv: ComplexArray | complex) -> tuple[ComplexArray, RealArray]:
    """The unit vector of each direction, as (x + jy, z)."""
    radius = np.abs(uv)
    xy = np.array(uv, complex)
    z = np.array(np.sqrt(np.maximum(1 - radius**2, 0)))
    if (is_behind := radius > 1).any():
        theta = np.pi / 2 * radius[is_behind]
        xy[is_behind] *= np.sin(theta) / radius[is_behind]
        z[is_behind] = np.cos(theta)
    return xy, z


def _as_direction(xy: ComplexArray, z: RealArray) -> ComplexArray:
    """The inverse of `_as_vector`."""
    uv = np.array(xy)
    if (is_behind := z <= -1e-12).any():
        across = uv[is_behind]
        uv[is_behind] = np.arctan2(np.abs(across), z[is_behind]) / (np.pi / 2) * np.exp(1j * np.angle(across))
    return uv


def within_horizon(uv: ComplexArray) -> ComplexArray:
    """Directions past the unit circle are drawn in to it."""
    return uv / np.maximum(np.abs(uv), 1)


def rotated(uv: ComplexArray, start: ComplexArray | complex, end: ComplexArray | complex) -> ComplexArray:
    """Directions d after the least rotation that takes the direction a, `start`, to b, `end`. All three broadcast.

    R d = d - (a + b) (a + b)·d / (1 + a·b) + 2 b (a·d)
    """
    (d_xy, d_z), (a_xy, a_z), (b_xy, b_z) = map(_as_vector, (uv, start, end))
    a_dot_d = (np.conj(a_xy) * d_xy).real + a_z * d_z
    b_dot_d = (np.conj(b_xy) * d_xy).real + b_z * d_z
    a_dot_b = (np.conj(a_xy) * b_xy).real + a_z * b_z
    along_sum = (a_dot_d + b_dot_d) / (1 + a_dot_b)
    xy = d_xy - along_sum * (a_xy + b_xy) + 2 * a_dot_d * b_xy
    z = d_z - along_sum * (a_z + b_z) + 2 * a_dot_d * b_z
    return _as_direction(xy, z)


def cone(axis_deg: tuple[float, float], angle_deg: RealArray, count: int) -> ComplexArray:
    """`count` directions around the axis (θ, φ) at each angle from it, (angles, count)."""
    around = 2 * np.pi * np.arange(count) / count
    angle = np.radians(angle_deg)[:, None]
    parts = np.broadcast_arrays(np.sin(angle) * np.cos(around), np.sin(angle) * np.sin(around), np.cos(angle))
    x, y, z = np.einsum("aij,ab->bij", parts, _frame(*axis_deg))
    return _as_direction(x + 1j * y, z)


def off_axis_deg(axis_deg: tuple[float, float], uv: ComplexArray) -> RealArray:
    """The angle from the axis (θ, φ) to each direction, in the shape of `uv`."""
    xy, z = _as_vector(uv.ravel())
    across, along, axial = _frame(*axis_deg) @ [xy.real, xy.imag, z]
    return np.degrees(np.arctan2(np.hypot(across, along), axial)).reshape(uv.shape)


def cone_samples(angle_deg: float, steps: int) -> int:
    """How many directions around a cone are a little closer than those of a grid with `steps` from u = 0 to 1."""
    return int(9 * steps * sine(abs(angle_deg)))
