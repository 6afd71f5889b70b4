"""Starts for regions: an aperture of about the right size, and a phase that spreads its beam over the coverage.

By geometrical optics, the element at r lights the direction u = -∇ψ / 2π. A quadratic phase ψ therefore maps the
aperture onto an ellipse, which is given the second moments of the coverage. Each of its two axes may be mirrored.
Positions are x + jy in wavelengths, and phases in radians, (beams, elements).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...model import ComplexArray, Design, Isotropic, RealArray
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.earth.gaps import transitions
from ...requirements.earth.zones import Patch
from ...requirements.placement import Placement
from ..free.constraints import fitted
from ..free.sector import Sector
from ..free.starts import GOLDEN_TURN

_SAMPLES_ACROSS = 48
# The ellipse is drawn at these shares of the coverage's size, since diffraction widens it again.
_SPREAD = 0.55, 1.0
# Of the starts, this share mirrors only one axis.
_SADDLE_SHARE = 0.15
_SCATTER_RAD = 0.05
# The radius that holds a share s of a start's elements is s to this power, of the whole: ½ spreads them evenly.
_CROWDING = 0.5, 0.62
_RADIUS_RATIO = 0.88
# A shaped beam needs an aperture with about this multiple of its directivity.
_OVERSIZE = 2.5


class Aperture(NamedTuple):
    """What a fresh trial starts from, in place of a continuous source."""

    radius_wl: float


class _Moments(NamedTuple):
    centre: complex
    sizes: RealArray  # the rms width along each axis, (2,)
    axes: RealArray  # unit vectors, as columns


def sunflower_wl(placement: Placement, radius_wl: float, elements: int, rng: Generator) -> ComplexArray:
    """Positions that fit, spread over about this radius."""
    index = np.arange(elements)
    innermost_wl = placement.free_bands_wl[0][0]
    shares = ((index + 0.5) / elements) ** (2 * rng.uniform(*_CROWDING))
    rho_wl = np.sqrt(innermost_wl**2 + shares * radius_wl**2).clip(max=placement.radius_wl)
    position_wl = rho_wl * np.exp(2j * np.pi * (GOLDEN_TURN * index + rng.random()))
    return fitted(placement, Sector(position_wl, np.zeros((1, elements)))).position_wl


def _coverage(case: Case) -> ComplexArray:
    """Directions spread evenly over all that has a floor or a lower bound, and along its edges."""
    parts = []
    if case.footprint and not case.footprint.served.is_empty:
        served = Patch(case.footprint.served)
        low, high = served.box
        shares = np.linspace(0, 1, _SAMPLES_ACROSS)
        grid = low + (high - low).real * shares + 1j * (high - low).imag * shares[:, None]
        parts += [grid[served.contains(grid)], served.rough_edges(abs(high - low) / _SAMPLES_ACROSS or 1)]
    if case.mask.is_present:
        grid = case.mask.grid(Isotropic(), radius_wl=8, per_lobe=4)
        parts.append(grid[np.isfinite(case.mask.at(grid).lower_db)])
    return np.concatenate(parts)


@lru_cache(maxsize=64)
def _moments(case: Case) -> _Moments:
    uv = _coverage(case)
    offsets = np.array([(uv - uv.mean()).real, (uv - uv.mean()).imag])
    variances, axes = np.linalg.eigh(offsets @ offsets.T / len(uv))
    return _Moments(complex(uv.mean()), np.sqrt(np.maximum(variances, 0)), axes)


def steering_phase(design: Design, position_wl: ComplexArray) -> RealArray:
    """For each beam, the phases that point it at the middle of its coverage."""
    centres = [_moments(case).centre for case in requirements_of(design).cases]
    return -2 * np.pi * np.outer(np.conj(centres), position_wl).real


def _spreading_phase(moments: _Moments, position_wl: ComplexArray, rng: Generator) -> RealArray:
    along_wl = moments.axes.T @ [position_wl.real, position_wl.imag]
    aperture_wl = np.maximum(np.sqrt(np.mean(along_wl**2, axis=1)), 1e-3)
    signs = rng.choice([-1, 1]) * np.array([-1 if rng.random() < _SADDLE_SHARE else 1, 1])
    curvatures = signs * rng.uniform(*_SPREAD) * moments.sizes / aperture_wl
    return -np.pi * curvatures @ along_wl**2


def fresh_phases(design: Design, position_wl: ComplexArray, rng: Generator) -> RealArray:
    """Random ones of the kind above, for every beam."""
    spreading = [_spreading_phase(_moments(case), position_wl, rng) for case in requirements_of(design).cases]
    phase = steering_phase(design, position_wl) + spreading
    return phase + rng.normal(0, _SCATTER_RAD, phase.shape)


def _needed_radius_wl(design: Design, case: Case) -> float:
    """A guess, from the beam's highest floor and its steepest transition."""
    if not case.footprint:
        return design.aperture_radius_wl / 2
    radii_wl = np.geomspace(design.spacing_in_force_wl / 2, design.aperture_radius_wl, 60)
    for radius_wl in radii_wl:
        elements = max(int(np.pi * (radius_wl / max(design.spacing_in_force_wl, 0.5)) ** 2), 1)
        needed = 10 ** (case.footprint.needed_directivity_dbi(elements).max(initial=0) / 10)
        if elements * 10 ** (design.element.directivity_dbi / 10) > _OVERSIZE * needed:
            break
    return max([float(radius_wl), *(each.needed_radius_wl for each in transitions(case.footprint))])


def apertures(design: Design, sizes: tuple[float, float]) -> list[Aperture]:
    """From the smallest up, between these multiples of the radius that seems to be needed."""
    needed_wl = max(_needed_radius_wl(design, case) for case in requirements_of(design).cases)
    largest_wl = min(sizes[1] * needed_wl, design.aperture_radius_wl)
    smallest_wl = min(sizes[0] * needed_wl, _RADIUS_RATIO * largest_wl)
    steps = round(np.log(smallest_wl / largest_wl) / np.log(_RADIUS_RATIO))
    return [Aperture(largest_wl * _RADIUS_RATIO**step) for step in range(steps, -1, -1)]
