"""A round mask judged by plain sums, which share no code with the verdict."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from crisa_core.model import Circular, ComplexArray, Cosine, Design, Element, IntArray, RealArray

_SAMPLES_PER_LOBE = 8


class Figures(NamedTuple):
    margin_db: float
    directivity_dbi: float

    def meets(self, design: Design, within_db: float) -> bool:
        floor_dbi = design.beams[0].min_directivity_dbi
        keeps_floor = floor_dbi is None or self.directivity_dbi >= floor_dbi - within_db
        return self.margin_db >= design.spare_margin_db - within_db and keeps_floor


def _element_field(element: Element, ratio: float, sin_theta: RealArray) -> RealArray:
    if isinstance(element, Circular):
        x = np.pi * ratio * element.diameter_wl * (element.efficiency_percent / 100) ** 0.5 * sin_theta + 1e-12
        return 2 * j1(x) / x
    return np.maximum(1 - sin_theta**2, 0) ** (element.exponent / 2 if isinstance(element, Cosine) else 0)


def _kernel(first: Element, second: Element, ratio: float, apart_wl: RealArray) -> RealArray:
    """The power that pairs of elements share, over 4π."""
    nodes, spans = np.polynomial.legendre.leggauss(120 + int(5 * apart_wl.max()))
    sin_theta = np.sin((nodes + 1) * np.pi / 4)
    distance_wl = np.arange(0, apart_wl.max() + 0.02, 0.02)
    fields = _element_field(first, ratio, sin_theta) * _element_field(second, ratio, sin_theta)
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
        kernel = _kernel(first.element, second.element, ratio, np.abs(first.position_wl[:, None] - second.position_wl))
        total += float((first.weights.conj() @ kernel @ second.weights).real)
    return total


def _waves(coordinate_wl: RealArray, u: RealArray) -> ComplexArray:
    return np.exp(2j * np.pi * np.outer(u, coordinate_wl)).astype(np.complex64)


def figures(
    design: Design,
    position_wl: ComplexArray,
    weights: ComplexArray,
    ratio: float,
    shift: complex,
    feed: IntArray | None = None,
    per_lobe: int = _SAMPLES_PER_LOBE,
) -> Figures:
    """Of the first beam at one frequency. `weights` hold the steering, and the mask moves to `shift`."""
    mask = design.beams[0]
    position_wl = ratio * position_wl
    groups = []
    for number in [0] if feed is None else np.unique(feed):
        element = design.feeds[number - 1] if number else design.element
        own = slice(None) if feed is None else feed == number
        own_power = _kernel(element, element, ratio, np.zeros(1))
        groups.append(_Group(element, position_wl[own], weights[own] / np.sqrt(own_power)))
    across = int(4 * per_lobe * np.abs(position_wl).max()) + 21
    axis = np.linspace(-1, 1, across)
    edges = np.sin(np.radians(mask.corners_deg()))
    circles = [shift + edge * np.exp(2j * np.pi * np.linspace(0, 1, 2 + int(3 * across * edge))) for edge in edges[:-1]]
    curves = np.concatenate([*circles, np.exp(2j * np.pi * np.linspace(0, 1, 2 * across))])
    towards = np.append(axis + 1j * axis[:, None], curves)
    is_seen = np.abs(towards) <= 1 + 1e-12
    towards = towards[is_seen]
    field = np.zeros(len(towards), complex)
    for element, own_wl, own_weights in groups:
        grid = (_waves(own_wl.imag, axis) * own_weights.astype(np.complex64)) @ _waves(own_wl.real, axis).T
        on_curves = (_waves(own_wl.real, curves.real) * _waves(own_wl.imag, curves.imag)) @ own_weights
        field += np.append(grid, on_curves)[is_seen] * _element_field(element, ratio, np.abs(towards))
    level_db = 20 * np.log10(np.abs(field) + 1e-15)
    angle_deg = np.degrees(np.arcsin(np.minimum(np.abs(towards - shift), 1)))
    lower_db = mask.lower(angle_deg)
    margin_db = ((mask.upper(angle_deg) - level_db).min() + (level_db - lower_db).min()) / 2
    least_db = level_db[np.isfinite(lower_db)].min()
    return Figures(float(margin_db), float(least_db - 10 * np.log10(_radiated(groups, ratio))))
