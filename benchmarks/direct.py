"""A round mask judged by plain sums, which share no code with the verdict."""

from typing import NamedTuple

import numpy as np
from scipy.special import j0, j1

from crisa_core.model import Circular, ComplexArray, Cosine, Design, RealArray

_SAMPLES_PER_LOBE = 8


class Figures(NamedTuple):
    margin_db: float
    directivity_dbi: float

    def meets(self, design: Design, within_db: float) -> bool:
        floor_dbi = design.beams[0].min_directivity_dbi
        keeps_floor = floor_dbi is None or self.directivity_dbi >= floor_dbi - within_db
        return self.margin_db >= design.spare_margin_db - within_db and keeps_floor


def _element_power(design: Design, ratio: float, sin_theta: RealArray) -> RealArray:
    element = design.element
    if isinstance(element, Circular):
        x = np.pi * ratio * element.diameter_wl * (element.efficiency_percent / 100) ** 0.5 * sin_theta + 1e-12
        return (2 * j1(x) / x) ** 2
    return np.maximum(1 - sin_theta**2, 0) ** (element.exponent if isinstance(element, Cosine) else 0)


def _radiated(design: Design, ratio: float, position_wl: ComplexArray, weights: ComplexArray) -> float:
    """Over 4π, as a sum over pairs."""
    apart_wl = np.abs(position_wl[:, None] - position_wl)
    nodes, spans = np.polynomial.legendre.leggauss(40 + int(5 * apart_wl.max()))
    sin_theta = np.sin((nodes + 1) * np.pi / 4)
    distance_wl = np.arange(0, apart_wl.max() + 0.02, 0.02)
    areas = _element_power(design, ratio, sin_theta) * sin_theta * spans * np.pi / 8
    kernel = j0(2 * np.pi * np.outer(distance_wl, sin_theta)) @ areas
    return float((weights.conj() @ np.interp(apart_wl, distance_wl, kernel) @ weights).real)


def _waves(coordinate_wl: RealArray, u: RealArray) -> ComplexArray:
    return np.exp(2j * np.pi * np.outer(u, coordinate_wl)).astype(np.complex64)


def figures(design: Design, position_wl: ComplexArray, weights: ComplexArray, ratio: float, shift: complex) -> Figures:
    """Of the first beam at one frequency. `weights` hold the steering, and the mask moves to `shift`."""
    mask = design.beams[0]
    position_wl = ratio * position_wl
    across = int(4 * _SAMPLES_PER_LOBE * np.abs(position_wl).max()) + 21
    axis = np.linspace(-1, 1, across)
    grid = (_waves(position_wl.imag, axis) * weights.astype(np.complex64)) @ _waves(position_wl.real, axis).T
    edges = np.sin(np.radians(mask.corners_deg()))
    circles = [shift + edge * np.exp(2j * np.pi * np.linspace(0, 1, 2 + int(3 * across * edge))) for edge in edges[:-1]]
    curves = np.concatenate([*circles, np.exp(2j * np.pi * np.linspace(0, 1, 2 * across))])
    on_curves = (_waves(position_wl.real, curves.real) * _waves(position_wl.imag, curves.imag)) @ weights
    towards = np.append(axis + 1j * axis[:, None], curves)
    is_seen = np.abs(towards) <= 1 + 1e-12
    towards = towards[is_seen]
    power = np.abs(np.append(grid, on_curves)[is_seen]) ** 2 * _element_power(design, ratio, np.abs(towards))
    level_db = 10 * np.log10(power + 1e-30)
    angle_deg = np.degrees(np.arcsin(np.minimum(np.abs(towards - shift), 1)))
    lower_db = mask.lower(angle_deg)
    margin_db = ((mask.upper(angle_deg) - level_db).min() + (level_db - lower_db).min()) / 2
    least_db = level_db[np.isfinite(lower_db)].min()
    return Figures(float(margin_db), float(least_db - 10 * np.log10(_radiated(design, ratio, position_wl, weights))))
