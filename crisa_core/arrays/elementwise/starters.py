"""First arrays. Each is a sunflower: element k lies at k times the golden angle, and its density follows an amplitude.

Under masks that is the amplitude of a continuous source, whose phase the elements take too.

Regions have no source, and get a smooth taper. By geometrical optics, the element at r lights the direction
u = -∇ψ / 2π. A quadratic phase ψ therefore maps the aperture onto an ellipse, which is given the second moments of the
coverage. Each of its two axes may be mirrored.

Positions are x + jy in wavelengths, and phases in radians, (beams, elements).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, cast

import numpy as np
from numpy.random import Generator

from ...model import ComplexArray, Design, Isotropic, Layout, RealArray, sine
from ...model.limits import MAX_BEAMS
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.earth.gaps import transitions
from ...requirements.earth.zones import Patch
from ...requirements.placement import Placement
from ...sources.equivalents import random_source
from ...sources.source import Source
from ..protocol import Start
from ..rings.packing import has_centre
from ..rings.starts import source_ladder
from .sector import Sector
from .sizes import Sizes

_GOLDEN_TURN = (3 - np.sqrt(5)) / 2
_RADII = 400
# A source is raised by up to this share of its mean, since elements cannot follow it down to nothing.
_MOST_PEDESTAL = 0.3
# For regions, the rim of the aperture is lit at this share of its centre.
_RIM_SHARE = 0.2, 0.8
_SAMPLES_ACROSS = 48
# The ellipse is drawn at these shares of the coverage's size, since diffraction widens it again.
_SPREAD = 0.55, 1.0
# Of the starts, this share mirrors only one axis.
_SADDLE_SHARE = 0.15
_SCATTER_RAD = 0.05
_RADIUS_RATIO = 0.88
# A shaped beam needs an aperture with about this multiple of its directivity.
_OVERSIZE = 2.5


class Illumination(NamedTuple):
    """What a first array follows."""

    radius_wl: float
    amplitude: Callable[[RealArray], RealArray]  # at some radii
    phase: Callable[[ComplexArray], RealArray]  # at some positions, without the steering


class Aperture(NamedTuple):
    """What a fresh trial for regions starts from, in place of a continuous source."""

    radius_wl: float


class _Moments(NamedTuple):
    centre: complex
    sizes: RealArray  # the rms width along each axis, (2,)
    axes: RealArray  # unit vectors, as columns


def sunflower(
    placement: Placement, feeds: Sizes, lit: Illumination, elements: int, fold: int, packing: float, rng: Generator
) -> Layout:
    """At most so many elements, and at least one for each fold. None is packed closer than this share of hexagonal."""
    rho_wl = np.linspace(0, min(lit.radius_wl, placement.radius_wl + placement.spacing_wl / 2), _RADII)
    bands = [
        (rho_wl >= inner) & (rho_wl <= outer + placement.spacing_wl / 2) for inner, outer in placement.free_bands_wl
    ]
    amplitude = lit.amplitude(rho_wl) * np.where(np.any(bands, axis=0), 1, 1e-9) + 1e-12

    is_clear = has_centre(placement) and all(abs(each.offset_wl) >= each.width_wl / 2 for each in placement.strips)
    centres = int(is_clear and elements % fold > 0 and elements > fold)
    index = np.arange(max(elements // fold, 1))
    count = fold * len(index) + centres
    shares = np.append(np.zeros(centres), (fold * (index + 0.5) + centres) / count)
    taper = feeds.taper(rho_wl, amplitude, shares, count, packing, rng)
    turns = np.exp(2j * np.pi * (_GOLDEN_TURN * index + rng.random()) / fold)
    sector = Sector(taper.rho_wl * np.append(np.zeros(centres), turns), taper.feed, fold)
    sector = sector.shaken(rng.uniform(0.02, 0.15), rng)
    return sector.layout(lit.phase(sector.whole().position_wl))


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


@lru_cache(maxsize=2 * MAX_BEAMS)
def _moments(case: Case) -> _Moments:
    uv = _coverage(case)
    offsets = np.array([(uv - uv.mean()).real, (uv - uv.mean()).imag])
    variances, axes = np.linalg.eigh(offsets @ offsets.T / len(uv))
    return _Moments(complex(uv.mean()), np.sqrt(np.maximum(variances, 0)), axes)


def spreading_phases(design: Design, position_wl: ComplexArray, rng: Generator) -> RealArray:
    """Random quadratic ones that spread each beam over its coverage, without the steering."""
    phases = []
    for moments in map(_moments, requirements_of(design).cases):
        along_wl = moments.axes.T @ [position_wl.real, position_wl.imag]
        aperture_wl = np.maximum(np.sqrt(np.mean(along_wl**2, axis=1)), 1e-3)
        signs = rng.choice([-1, 1]) * np.array([-1 if rng.random() < _SADDLE_SHARE else 1, 1])
        sizes = moments.sizes
        if design.shared_beams:  # a spot is little wider than diffraction alone makes it
            sizes = np.sqrt(np.maximum(sizes**2 - (4 * np.pi * aperture_wl) ** -2.0, 0))
        curvatures = signs * rng.uniform(*_SPREAD) * sizes / aperture_wl
        phases.append(-np.pi * curvatures @ along_wl**2)
    return np.array(phases) + rng.normal(0, _SCATTER_RAD, np.shape(phases))


class Starter(ABC):
    # Whether an aperture may be resized to suit a count. A source holds only at its own radius.
    scales: bool

    def __init__(self, design: Design) -> None:
        self._design = design

    @abstractmethod
    def starts(self, sizes: tuple[float, float]) -> Sequence[Start]:
        """From the smallest up. `sizes` are as an arrangement has them."""

    @abstractmethod
    def illumination(self, start: Start, radius_wl: float, rng: Generator) -> Illumination:
        """A random one."""

    @abstractmethod
    def beam_centres(self) -> list[complex]:
        """The direction at which each beam is steered."""

    def steering_phase(self, position_wl: ComplexArray) -> RealArray:
        """For each beam, the phases that point it at the middle of its coverage."""
        return -2 * np.pi * np.outer(np.conj(self.beam_centres()), position_wl).real


class FromSources(Starter):
    scales = False

    def starts(self, sizes: tuple[float, float]) -> Sequence[Start]:
        return source_ladder(self._design.for_sources().for_rings())

    def following(self, sources: Sequence[Source], pedestal: float = 0.0) -> Illumination:
        """The first beam's amplitude, raised by a share of its mean, and each beam's own phase."""

        def amplitude(rho_wl: RealArray) -> RealArray:
            own = np.abs(sources[0].profile(np.minimum(rho_wl, sources[0].radius_wl)))
            return own + pedestal * own.mean()

        def phase(position_wl: ComplexArray) -> RealArray:
            own = np.angle([each.profile(np.minimum(np.abs(position_wl), each.radius_wl)) for each in sources])
            # A pencil is in phase.
            return np.where([[beam.is_single_direction()] for beam in self._design.beams], 0, own)

        return Illumination(sources[0].radius_wl, amplitude, phase)

    def illumination(self, start: Start, radius_wl: float, rng: Generator) -> Illumination:
        return self.following([random_source(each, rng) for each in start], rng.uniform(0, _MOST_PEDESTAL))

    def beam_centres(self) -> list[complex]:
        centres = []
        for beam in self._design.beams:
            theta_deg, phi_deg = beam.axis_deg
            middles = [sine(mask.coverage_deg()).mean() for mask in (beam, beam.mask_y)] if beam.mask_y else [0, 0]
            centres.append(complex(sine(theta_deg) * np.exp(1j * np.radians(phi_deg))) + complex(*middles))
        return centres


class FromOptics(Starter):
    scales = True

    def _needed_radius_wl(self, case: Case, design: Design) -> float:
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

    def starts(self, sizes: tuple[float, float]) -> Sequence[Start]:
        design = self._design
        if design.mix:  # the apertures are those that a middling feed needs
            design = design.fed_by(design.mix.numbers[np.argsort(design.mix.widths_wl)[len(design.mix.numbers) // 2]])
        needed_wl = max(self._needed_radius_wl(case, design) for case in requirements_of(design).cases)
        largest_wl = min(sizes[1] * needed_wl, design.aperture_radius_wl)
        smallest_wl = min(sizes[0] * needed_wl, _RADIUS_RATIO * largest_wl)
        steps = round(np.log(smallest_wl / largest_wl) / np.log(_RADIUS_RATIO))
        # The search asks a start only for its radius.
        return [cast(Start, [Aperture(largest_wl * _RADIUS_RATIO**step)]) for step in range(steps, -1, -1)]

    def illumination(self, start: Start, radius_wl: float, rng: Generator) -> Illumination:
        rim = rng.uniform(*_RIM_SHARE)
        return Illumination(
            radius_wl,
            lambda rho_wl: rim ** ((rho_wl / radius_wl) ** 2),
            lambda position_wl: spreading_phases(self._design, position_wl, rng),
        )

    def beam_centres(self) -> list[complex]:
        return [_moments(case).centre for case in requirements_of(self._design).cases]


def starter_for(design: Design) -> Starter:
    """A round source is no guide to an outline."""
    return FromOptics(design) if design.has_regions else FromSources(design)
