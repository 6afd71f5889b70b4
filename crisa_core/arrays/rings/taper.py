"""The density taper: rings that follow a source's cumulative curve S(ρ), without refinement.

The curve is cut into chords in the complex plane, one for each ring. A ring's count is in proportion
to its chord, its phase is the chord's direction, and it sits where the curve passes the chord's
middle. For a real, positive source this is the classic taper by equal volumes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...model import ComplexArray, RealArray, Rings
from ...requirements.placement import Placement
from ...sources.source import Source
from .packing import make_fit


@dataclass(frozen=True, eq=False)
class Taper:
    rings: Rings
    edges_wl: RealArray  # where the curve was cut


def midway(cumulative: ComplexArray, position: RealArray) -> float:
    """Where a segment of a cumulative curve projects onto the middle of its chord."""
    chord = cumulative[-1] - cumulative[0]
    along = ((cumulative - cumulative[0]) * chord.conjugate()).real
    return float(np.interp(abs(chord) ** 2 / 2, np.maximum.accumulate(along), position))


def _march(rho_wl: RealArray, cumulative: ComplexArray, volume: float, spacing_wl: float, aspect: float) -> list[int]:
    """Sample indices of the ring edges, for cells of this volume and this radial over azimuthal size."""
    edges = [0]
    while edges[-1] < len(rho_wl) - 1:
        inner = edges[-1]
        outer = slice(edges[-1] + 1, None)
        width_wl = rho_wl[outer] - rho_wl[inner]
        square = aspect * np.pi * (rho_wl[outer] + rho_wl[inner]) / width_wl
        filled = np.abs(cumulative[outer] - cumulative[inner]) / (volume * square)
        ready = np.flatnonzero((filled >= 1) & (width_wl >= spacing_wl))
        if len(ready):
            edges.append(inner + 1 + int(ready[0]))
        elif inner and (filled[-1] < 0.2 or width_wl[-1] < spacing_wl / 2):
            edges[-1] = len(rho_wl) - 1
        else:
            edges.append(len(rho_wl) - 1)
    return edges


def follow_curve(
    rho_wl: RealArray, cumulative: ComplexArray, elements: float, spacing_wl: float, aspect: float
) -> Taper:
    """Rings with real counts that total `elements`, not yet held to the limits on placement."""
    volume = np.abs(np.diff(cumulative)).sum() / elements
    for _ in range(4):
        edges = _march(rho_wl, cumulative, volume, spacing_wl, aspect)
        chords = np.diff(cumulative[edges])
        volume = max(np.abs(chords).sum() / elements, 1e-3 * volume)
    spans = [slice(inner, outer + 1) for inner, outer in pairwise(edges)]
    radius_wl = np.array([midway(cumulative[span], rho_wl[span]) for span in spans])
    rings = Rings.of(radius_wl, np.abs(chords) / volume + 1e-9, np.angle(chords, deg=True))
    return Taper(rings, rho_wl[edges])


def amplitude_curve(cumulative: ComplexArray) -> ComplexArray:
    """The cumulative of |f|, from that of f."""
    return np.concatenate([[0], np.abs(np.diff(cumulative)).cumsum()]).astype(complex)


def with_local_phases(rings: Rings, sources: Sequence[Source]) -> Rings:
    """For each beam, the phase of its source where each ring lies."""
    profiles = [source.profile(np.minimum(rings.radius_wl, source.radius_wl)) for source in sources]
    return replace(rings, phase_deg=np.angle(profiles, deg=True))


def complex_taper(placement: Placement, source: Source, elements: int) -> Taper:
    """Rings from the source's amplitude and phase together."""
    rho_wl = source.samples_wl()
    taper = follow_curve(rho_wl, source.cumulative(rho_wl), elements, placement.spacing_wl, 1.0)
    return replace(taper, rings=make_fit(placement, taper.rings, elements))


def amplitude_taper(placement: Placement, source: Source, elements: int) -> Taper:
    """Rings from the source's amplitude alone; each then takes the source's phase where it lies."""
    rho_wl = source.samples_wl()
    taper = follow_curve(rho_wl, amplitude_curve(source.cumulative(rho_wl)), elements, placement.spacing_wl, 1.0)
    return replace(taper, rings=with_local_phases(make_fit(placement, taper.rings, elements), [source]))
