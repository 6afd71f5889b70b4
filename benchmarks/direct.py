"""Patterns and round masks by plain sums, which share no code with the verdict."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from crisa_core.model import Circular, ComplexArray, Cosine, Design, Element, IntArray, RealArray

_SAMPLES_PER_LOBE = 8


class Figures(NamedTuple):
    margin_db: float
    directivity_dbi: float


def element_field(element: Element, ratio: float, sin_theta: RealArray) -> RealArray:
    if isinstance(element, Circular):
        x = np.pi * ratio * element.diameter_wl * (element.efficiency_percent / 100) ** 0.5 * sin_theta + 1e-12
        return 2 * j1(x) / x
    return np.maximum(1 - sin_theta**2, 0) ** (element.exponent / 2 if isinstance(element, Cosine) else 0)


def pair_kernel(first: Element, second: Element, ratio: float, apart_wl: RealArray) -> RealArray:
    """The power that pairs of elements share, over 4π."""
    nodes, spans = np.polynomial.legendre.leggauss(120 + int(5 * apart_wl.max()))
    sin_theta = np.sin((nodes + 1) * np.pi / 4)
    distance_wl = np.arange(0, apart_wl.max() + 0.02, 0.02)
    fields = element_field(first, ratio, sin_theta) * element_field(second, ratio, sin_theta)
    kernel = j0(2 * np.pi * np.outer(distance_wl, sin_theta)) @ (fields * sin_theta * spans * np.pi / 8)
    return np.interp(apart_wl, distance_wl, kernel)


class _Group(NamedTuple):
    element: Element
    position_wl: ComplexArray
    weights: ComplexArray  # for elements that each radiate unit power


def _radiated(groups: list[_Group], ratio: float) -> float:
    """Over 4π, as a sum over pairs."""
    total = 0.0
    for first, second in product(groups, repeat=2):
        kernel = pair_kernel(
            first.element, second.element, ratio, np.abs(first.position_wl[:, None] - second.position_wl)
        )
        total += float((first.weights.conj() @ kernel @ second.weights).real)
    return total


def _waves(coordinate_wl: RealArray, u: RealArray) -> ComplexArray:
    return np.exp(2j * np.pi * np.outer(u, coordinate_wl)).astype(np.complex64)


def _cone(design: Design, shift: complex, angle_deg: float, count: int) -> ComplexArray:
    """The directions in sight at one angle of a mask that is steered to `shift`."""
    around = np.exp(2j * np.pi * np.arange(count) / count)
    sine, cosine = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    if design.conditions.scan_angles == "uv":
        return shift + sine * around
    upright = np.sqrt(1 - abs(shift) ** 2)
    towards = (cosine * abs(shift) + sine * (upright * around.real + 1j * around.imag)) * np.exp(1j * np.angle(shift))
    return towards[cosine * upright >= sine * abs(shift) * around.real]


def _off_axis_deg(design: Design, towards: ComplexArray, shift: complex) -> RealArray:
    if design.conditions.scan_angles == "uv":
        return np.degrees(np.arcsin(np.minimum(np.abs(towards - shift), 1)))
    rise = np.sqrt(np.maximum(1 - np.abs(towards) ** 2, 0)) - np.sqrt(1 - abs(shift) ** 2)
    chord = np.hypot(np.abs(towards - shift), rise)
    return np.minimum(2 * np.degrees(np.arcsin(np.minimum(chord / 2, 1))), 90)


class Sky(NamedTuple):
    """Directions in sight, with the pattern and the first beam's bounds there."""

    towards: ComplexArray
    field: ComplexArray  # of elements that each radiate unit power
    lower_db: RealArray
    upper_db: RealArray
    radiated: float


def sky(
    design: Design,
    position_wl: ComplexArray,
    weights: ComplexArray,
    ratio: float,
    shift: complex,
    feed: IntArray | None = None,
    per_lobe: int = _SAMPLES_PER_LOBE,
) -> Sky:
    """At one frequency, on a grid and along every edge. `weights` hold the steering, and the mask moves to `shift`."""
    mask = design.beams[0]
    position_wl = ratio * position_wl
    groups = []
    for number in [0] if feed is None else np.unique(feed):
        element = design.feeds[number - 1] if number else design.element
        own = slice(None) if feed is None else feed == number
        own_power = pair_kernel(element, element, ratio, np.zeros(1))
        groups.append(_Group(element, position_wl[own], weights[own] / np.sqrt(own_power)))
    across = int(4 * per_lobe * np.abs(position_wl).max()) + 21
    axis = np.linspace(-1, 1, across)
    circles = [
        _cone(design, shift, corner_deg, 1 + int(3 * across * np.sin(np.radians(corner_deg))))
        for corner_deg in mask.corners_deg()[:-1]
    ]
    curves = np.concatenate([*circles, np.exp(2j * np.pi * np.linspace(0, 1, 2 * across))])
    towards = np.append(axis + 1j * axis[:, None], curves)
    is_seen = np.abs(towards) <= 1 + 1e-12
    towards = towards[is_seen]
    field = np.zeros(len(towards), complex)
    for element, own_wl, own_weights in groups:
        grid = (_waves(own_wl.imag, axis) * own_weights.astype(np.complex64)) @ _waves(own_wl.real, axis).T
        on_curves = (_waves(own_wl.real, curves.real) * _waves(own_wl.imag, curves.imag)) @ own_weights
        field += np.append(grid, on_curves)[is_seen] * element_field(element, ratio, np.abs(towards))
    angle_deg = _off_axis_deg(design, towards, shift)
    return Sky(towards, field, mask.lower(angle_deg), mask.upper(angle_deg), _radiated(groups, ratio))


def figures(seen: Sky) -> Figures:
    """Against a mask whose level is free."""
    level_db = 20 * np.log10(np.abs(seen.field) + 1e-15)
    margin_db = ((seen.upper_db - level_db).min() + (level_db - seen.lower_db).min()) / 2
    least_db = level_db[np.isfinite(seen.lower_db)].min()
    return Figures(float(margin_db), float(least_db - 10 * np.log10(seen.radiated)))
