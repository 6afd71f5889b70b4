"""The source that a layout descends from: of the best sources of about its size, the one that it follows most closely.

It is found from the layout alone, so it is known for a loaded or an edited layout too.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import j0

from ..model import BoolArray, ComplexArray, Layout, RealArray, SolverError
from ..model.limits import MAX_RADIUS_WL
from .flips import search_flips
from .source import Source, SourceFamily

# The radii that are tried, against the outer edge of the layout's outermost cells.
_RADIUS_SHARES = 0.94, 1.0, 1.06, 1.13
# A source that misses its mask by 1 dB counts as this much less alike.
_LIKENESS_PER_DB = 0.03
_LEAST_RADIUS_WL = 0.5


@dataclass(frozen=True, eq=False)
class Annuli:
    """A layout as concentric cells: its rings, or else even bands of radius."""

    radius_wl: RealArray
    edges_wl: RealArray
    weight: ComplexArray  # the sum of the excitations in each
    count: RealArray

    @classmethod
    def of(cls, layout: Layout, beam: int) -> "Annuli":
        """One beam of a layout, gathered by radius."""
        rho_wl = np.hypot(layout.x_wl, layout.y_wl)
        weights = layout.weights(beam)
        bands = np.floor(rho_wl / (rho_wl.max() + 1e-9) * np.ceil(np.sqrt(len(layout)) / 1.5))
        member = np.unique(rho_wl.round(3) if layout.as_rings() else bands, return_inverse=True)[1]
        radius_wl = np.bincount(member, rho_wl) / np.bincount(member)
        last_gap_wl = radius_wl[-1] - radius_wl[-2] if len(radius_wl) > 1 else max(radius_wl[-1], _LEAST_RADIUS_WL)
        edges_wl = np.array([0, *(radius_wl[1:] + radius_wl[:-1]) / 2, radius_wl[-1] + last_gap_wl / 2])
        weight = np.bincount(member, weights.real) + 1j * np.bincount(member, weights.imag)
        return cls(radius_wl, edges_wl, weight, np.bincount(member, np.abs(weights)).astype(float))

    def density(self) -> RealArray:
        """Elements for each square wavelength."""
        return self.count / (np.pi * np.diff(self.edges_wl**2))


def _likeness(family: SourceFamily, annuli: Annuli) -> Callable[[ComplexArray], ComplexArray]:
    """From rows of coefficients to the overlap of their fields with the array's, and with its conjugate.

    It is taken over the directions that the rings resolve, and its size is at most 1.
    """
    reach = min(1.0, len(annuli.count) / (2 * annuli.edges_wl[-1]))
    u = reach * np.linspace(0, 1, 16 + 8 * len(annuli.count))
    array = np.sqrt(u) * (j0(2 * np.pi * np.outer(u, annuli.radius_wl)) @ annuli.weight)
    array = array / (np.linalg.norm(array) + 1e-30)
    basis = family.basis.field(u).T * np.sqrt(u)

    def overlap(coefficients: ComplexArray) -> ComplexArray:
        fields = coefficients @ basis
        return fields @ np.column_stack([array.conj(), array]) / np.linalg.norm(fields, axis=-1, keepdims=True)

    return overlap


def _closest_flip(family: SourceFamily, annuli: Annuli) -> tuple[float, list[int]]:
    flips = family.flips
    overlap = _likeness(family, annuli)

    def unlikeness(choices: BoolArray) -> RealArray:
        return -np.abs(overlap(flips.coefficients(choices))).max(axis=-1)

    best = search_flips(unlikeness, len(flips), flips.free(), exhaustive_bits=8)
    likeness = -float(unlikeness(best)[0]) + _LIKENESS_PER_DB * min(family.report.margin_db, 0)
    return likeness, np.flatnonzero(best[0]).tolist()


@dataclass(frozen=True, eq=False)
class Kinship:
    """A source among its flips."""

    family: SourceFamily
    flipped: list[int]

    def holds(self, layout: Layout) -> bool:
        """Whether a layout follows this source more closely than any distinct one that is one flip away."""
        flips = self.family.flips
        distinct = flips.distinct()
        if len(distinct) < 2:
            return True
        own = flips.choice(self.flipped)
        choices = np.vstack([own, own ^ np.eye(len(flips), dtype=bool)[distinct]])
        overlaps = _likeness(self.family, Annuli.of(layout, 0))(flips.coefficients(choices))
        return bool(np.abs(overlaps).max(axis=-1).argmax() == 0)


def parent_source(
    layout: Layout, beam: int, most_wl: float, family_of: Callable[[float], SourceFamily]
) -> tuple[float, list[int]]:
    """(radius, flipped roots). `family_of` gives the best source of a radius. Raises SolverError."""
    annuli = Annuli.of(layout, beam)
    found = []
    radii_wl = np.minimum(annuli.edges_wl[-1] * np.array(_RADIUS_SHARES), most_wl).clip(_LEAST_RADIUS_WL, MAX_RADIUS_WL)
    for radius_wl in sorted({float(f"{each:.3g}") for each in radii_wl}):
        with suppress(SolverError):  # other radii can stand in
            found.append((*_closest_flip(family_of(radius_wl), annuli), radius_wl))
    if not found:
        raise SolverError("The solver found no source of this layout's size.")
    _, flipped, radius_wl = max(found)
    return radius_wl, flipped


def aligned(family: SourceFamily, flipped: list[int], annuli: Annuli) -> Source:
    """That source, or its mirror image if the layout follows that, turned to the layout's own reference of phase."""
    coefficients = family.source(flipped).coefficients
    straight, mirrored = _likeness(family, annuli)(coefficients)
    if abs(mirrored) > abs(straight):
        coefficients = coefficients.conj()
        straight = mirrored.conjugate()
    return Source(family.basis, coefficients * np.exp(-1j * np.angle(straight)))
