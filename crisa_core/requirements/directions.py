"""Directions that resolve a pattern, and the bounds there of a mask that is steered, separable or notched."""

import numpy as np

from ..model import Beam, ComplexArray, Element, Isotropic, RealArray, arcsine_deg, sine

# Either side of a step in a bound.
_SIDES_DEG = np.array([-1e-6, 0, 1e-6])


def theta_samples(radius_wl: float, element: Element, per_lobe: float = 6) -> RealArray:
    """Angles from 0 to 90° that resolve every lobe of an aperture and of its element, and the element's corners."""
    radius_wl += element.detail_wl
    even_in_u = arcsine_deg(np.linspace(0, 1, 40 + int(2 * per_lobe * radius_wl)))
    near_horizon = np.linspace(70, 90, 12 + int(per_lobe * radius_wl / 4))
    return np.unique(np.concatenate([even_in_u[even_in_u < 70], near_horizon, element.corners_deg()]))


def cut_angles(radius_wl: float, element: Element, per_lobe: float) -> RealArray:
    """The same, from -90° to 90°."""
    half_deg = theta_samples(radius_wl, element, per_lobe)
    return np.concatenate([-half_deg[:0:-1], half_deg])


def _frame(theta_deg: float, phi_deg: float) -> RealArray:
    """Rows: two directions across an axis, and the axis."""
    theta, phi = np.radians([theta_deg, phi_deg])
    outward = np.array([np.cos(phi), np.sin(phi), 0])
    up = np.array([0, 0, 1])
    axis = np.sin(theta) * outward + np.cos(theta) * up
    return np.array([np.cos(theta) * outward - np.sin(theta) * up, np.cross(up, outward), axis])


def cone(axis_deg: tuple[float, float], angle_deg: RealArray, count: int) -> tuple[RealArray, RealArray]:
    """(u, v) around an axis, a row for each angle from it; NaN below the horizon."""
    around = 2 * np.pi * np.arange(count) / count
    angle = np.radians(angle_deg)[:, None]
    parts = np.broadcast_arrays(np.sin(angle) * np.cos(around), np.sin(angle) * np.sin(around), np.cos(angle))
    u, v, height = np.einsum("aij,ab->bij", parts, _frame(*axis_deg))
    return np.where(height > -1e-12, u, np.nan), np.where(height > -1e-12, v, np.nan)


def off_axis_deg(axis_deg: tuple[float, float], u: RealArray, v: RealArray) -> RealArray:
    across, along, axial = _frame(*axis_deg) @ [u, v, np.sqrt(np.maximum(1 - u**2 - v**2, 0))]
    return np.degrees(np.arctan2(np.hypot(across, along), axial))


def mask_angle_deg(beam: Beam, u: RealArray, v: RealArray) -> RealArray:
    """The angle at which `upper_db` and `lower_db` are read. Past 90° from a steered axis it stays at 90°."""
    return arcsine_deg(u) if beam.mask_y else np.minimum(off_axis_deg(beam.axis_deg, u, v), 90)


def bounds_db(beam: Beam, u: RealArray, v: RealArray) -> tuple[RealArray, RealArray]:
    """(lower, upper) at visible directions."""
    angle_deg = mask_angle_deg(beam, u, v)
    lower = beam.lower(angle_deg)
    upper = beam.upper(angle_deg)
    if across := beam.mask_y:
        lower = lower + across.lower(arcsine_deg(v))
        other = across.upper(arcsine_deg(v))
        # Where only one axis has an upper bound, the other counts at the level of its beam.
        both = np.where(np.isinf(upper), beam.top_db(), upper) + np.where(np.isinf(other), across.top_db(), other)
        upper = np.where(np.isinf(upper) & np.isinf(other), np.inf, both)
    for theta_deg, phi_deg, radius_deg, level_db in beam.notches:
        upper = np.where(
            off_axis_deg((theta_deg, phi_deg), u, v) <= radius_deg + 1e-9, np.minimum(upper, level_db), upper
        )
    return lower, upper


def _with_sides(angles_deg: RealArray, sides_deg: RealArray = _SIDES_DEG) -> RealArray:
    return (angles_deg[:, None] + sides_deg).ravel()


def _half_side(element: Element, radius_wl: float, per_lobe: float) -> int:
    return int(2 * per_lobe * max(radius_wl + element.detail_wl, 1.0)) + 2


def element_circles(element: Element, radius_wl: float, per_lobe: float, *least_bend: float) -> ComplexArray:
    """u + jv along the horizon and each corner of the element's pattern. These stay put when a beam is steered."""
    reaches = sine([*element.corners_deg(*least_bend), 90])
    counts = np.maximum(7 * _half_side(element, radius_wl, per_lobe) * reaches, 8).astype(int)
    return np.concatenate(
        [reach * np.exp(2j * np.pi * np.arange(count) / count) for reach, count in zip(reaches, counts, strict=True)]
    )


def _visible(parts: list[tuple[RealArray, ...]]) -> tuple[RealArray, RealArray]:
    u, v = (np.concatenate([part[index].ravel() for part in parts]) for index in (0, 1))
    visible = np.hypot(u, v) <= 1 + 1e-12
    return u[visible], v[visible]


def _cones(beam: Beam, half: int, sides_deg: RealArray = _SIDES_DEG) -> list[tuple[RealArray, ...]]:
    """The edges of a mask that is drawn around an axis, and of its notches."""
    corners_deg = np.empty(0) if beam.mask_y else beam.corners_deg()
    parts: list[tuple[RealArray, ...]] = [
        cone(beam.axis_deg, np.abs(each + sides_deg), 1 + int(9 * half * sine(abs(each)))) for each in corners_deg
    ]
    for theta_deg, phi_deg, radius_deg, _ in beam.notches:
        parts.append(cone((theta_deg, phi_deg), np.array([0, radius_deg]), 8 + int(9 * half * sine(radius_deg))))
    return parts


def mask_edges(beam: Beam, radius_wl: float, per_lobe: float, *, both_sides: bool = True) -> ComplexArray:
    """u + jv along every edge of a mask, and just to either side of it."""
    half = _half_side(Isotropic(), radius_wl, per_lobe)
    sides_deg = _SIDES_DEG if both_sides else np.zeros(1)
    parts = _cones(beam, half, sides_deg)
    if beam.mask_y:
        axis = np.arange(-half, half + 1) / half
        along, across = (sine(_with_sides(mask.corners_deg(), sides_deg)) for mask in (beam, beam.mask_y))
        parts += [tuple(np.meshgrid(along, np.append(axis, across))), tuple(np.meshgrid(axis, across))]
    u, v = _visible(parts)
    return u + 1j * v


def directions(
    beam: Beam, element: Element, radius_wl: float, per_lobe: float, *least_bend: float
) -> tuple[RealArray, RealArray]:
    """(u, v): a square grid over the visible disc, with `element_circles` and every edge of the mask."""
    half = _half_side(element, radius_wl, per_lobe)
    circles = element_circles(element, radius_wl, per_lobe, *least_bend)
    axes = [np.arange(-half, half + 1) / half] * 2
    if beam.mask_y:
        axes = [np.append(axes[0], sine(_with_sides(mask.corners_deg()))) for mask in (beam, beam.mask_y)]
    return _visible([(circles.real, circles.imag), tuple(np.meshgrid(*axes)), *_cones(beam, half)])
