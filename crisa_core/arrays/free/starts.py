"""Sunflowers: spirals of elements that follow a source's density and phase.

Element k lies at the radius that holds the share (k + ½) / N of ∫ |f| ρ dρ, at k times the golden angle, and takes the
phase of the source f there. Lengths are in wavelengths, and phases in radians, (beams, elements).
"""

from collections.abc import Sequence

import numpy as np

from ...model import ComplexArray, Design, RealArray, sine
from ...model.limits import MAX_SYMMETRY
from ...requirements.compiled import requirements_of
from ...requirements.placement import Placement
from ...sources.source import Source
from ..rings.packing import has_centre
from .limits import has_round_limits
from .sector import Sector

GOLDEN_TURN = (3 - np.sqrt(5)) / 2
# The densest that a start is, against a hexagonal packing at the least spacing.
_MOST_FILL = 0.9
_LEAST_IN_SECTOR = 12  # elements


def hexagonal_density(placement: Placement) -> float:
    """Elements for each square wavelength."""
    return 2 / np.sqrt(3) / placement.spacing_wl**2


def free_amplitude(placement: Placement, rho_wl: RealArray, amplitude: RealArray, pedestal: float) -> RealArray:
    """An amplitude at these radii, raised by a share of its mean, and all but zero where no element may lie."""
    is_free = np.any(
        [(rho_wl >= inner) & (rho_wl <= outer + placement.spacing_wl / 2) for inner, outer in placement.free_bands_wl],
        axis=0,
    )
    return (amplitude + pedestal * amplitude.mean()) * np.where(is_free, 1 + 1e-9, 1e-9)


def _radii_wl(placement: Placement, source: Source, shares: RealArray, elements: int, pedestal: float) -> RealArray:
    """Within each lie these shares of the elements. What does not fit where the source is strong goes elsewhere."""
    rho_wl = np.linspace(0, min(source.radius_wl, placement.radius_wl + placement.spacing_wl / 2), 400)
    density = free_amplitude(placement, rho_wl, np.abs(source.profile(rho_wl)), pedestal)
    area = 2 * np.pi * (rho_wl + 1e-9) * rho_wl[1]
    for _ in range(8):
        density = np.minimum(density * elements / (density @ area), _MOST_FILL * hexagonal_density(placement))
    return np.interp(shares, np.cumsum(density * area) / (density @ area), rho_wl).clip(0, placement.radius_wl)


def steering_phase(design: Design, position_wl: ComplexArray) -> RealArray:
    """For each beam, the phases that point it along its own axis."""
    axes = []
    for beam in design.beams:
        theta_deg, phi_deg = beam.axis_deg
        middles = [sine(mask.coverage_deg()).mean() for mask in (beam, beam.mask_y)] if beam.mask_y else [0, 0]
        axes.append(sine(theta_deg) * np.exp(1j * np.radians(phi_deg)) + complex(*middles))
    return -2 * np.pi * np.outer(np.conj(axes), position_wl).real


def following(design: Design, sources: Sequence[Source], position_wl: ComplexArray) -> RealArray:
    """For each beam, the phases of its source at these positions, with its steering."""
    phase = np.array([np.angle(each.profile(np.minimum(np.abs(position_wl), each.radius_wl))) for each in sources])
    # A pencil is in phase.
    phase[[beam.is_single_direction() for beam in design.beams]] = 0
    return phase + steering_phase(design, position_wl)


def sunflower(
    design: Design,
    placement: Placement,
    sources: Sequence[Source],
    elements: int,
    fold: int = 1,
    *,
    pedestal: float = 0.0,
    turn: float = GOLDEN_TURN,
) -> Sector:
    """At most so many elements, and at least one for each fold. Their density follows the first source."""
    is_centred = fold > 1 and elements % fold > 0 and elements > fold and has_room_at_centre(placement)
    index = np.arange(max(elements // fold, 1))
    centres = 1 if is_centred else 0
    count = fold * len(index) + centres
    rho_wl = _radii_wl(placement, sources[0], (fold * (index + 0.5) + centres) / count, count, pedestal)
    position_wl = np.append(np.zeros(centres), rho_wl * np.exp(2j * np.pi * turn * index / fold))
    return Sector(position_wl, following(design, sources, position_wl), fold, is_centred)


def has_room_at_centre(placement: Placement) -> bool:
    """Whether no band or strip keeps an element from the centre."""
    return has_centre(placement) and all(abs(strip.offset_wl) >= strip.width_wl / 2 for strip in placement.strips)


def folds_for(design: Design, elements: int) -> list[int]:
    """The symmetries worth trying.

    A real pattern repeats twice as often as an odd layout, so odd ones do most with their variables.
    """
    least = design.arrangement.fold
    most = min(elements // _LEAST_IN_SECTOR, MAX_SYMMETRY) if may_fold(design) else least
    return list(range(least, max(most, least) + 1, 2 * least))


def may_fold(design: Design) -> bool:
    """Whether all that it requires is the same at every azimuth."""
    return (
        not design.keep_out_strips
        and not design.has_regions
        and not design.coupling
        and all(map(has_round_limits, requirements_of(design).cases))
    )


def most_in_a_disc(placement: Placement) -> int:
    """The elements of a hexagonal packing of the whole aperture."""
    return int(np.pi * (placement.radius_wl + placement.spacing_wl / 2) ** 2 * hexagonal_density(placement))
