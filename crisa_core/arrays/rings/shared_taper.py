"""The density taper for several beams: rings that all share, and outside a common range rings of their own."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model import RealArray, Rings
from ...requirements.placement import Placement
from ...sources.source import Source
from .taper import amplitude_curve, follow_curve

Zone = tuple[RealArray, list[int]]  # (samples of radius, the beams that use its rings)


def _zones(radius_wl: float, common_wl: tuple[float, float] | None, beams: int, samples: int) -> Iterator[Zone]:
    inner_wl, outer_wl = np.minimum(common_wl or (0, radius_wl), radius_wl)
    everyone = [list(range(beams))]
    each = [[beam] for beam in range(beams)]
    for start, end, owners in (inner_wl, outer_wl, everyone), (0, inner_wl, each), (outer_wl, radius_wl, each):
        if end - start > 0.01 * radius_wl:
            yield from ((np.linspace(start, end, samples), group) for group in owners)


def shared_taper(
    placement: Placement,
    sources: Sequence[Source],
    elements: float,
    *,
    shares: RealArray,
    aspect: float = 1.0,
    split: bool = True,
) -> Rings:
    """Rings with real counts that follow the sources' amplitudes, blended by `shares`.

    Each beam takes the directions of its own chords as its phases. Without `split`, the design's
    common range is ignored and every ring is shared.
    """
    common_wl = placement.common_wl if split else None
    zones = list(_zones(sources[0].radius_wl, common_wl, len(sources), len(sources[0].samples_wl())))
    # At equal length over the first zone, which is the shared one, the curves have one scale.
    units = [amplitude_curve(source.cumulative(zones[0][0]))[-1].real + 1e-30 for source in sources]
    own = [[amplitude_curve(sources[at].cumulative(rho_wl)) / units[at] for at in owners] for rho_wl, owners in zones]
    curves = [np.average(each, 0, shares[owners]) for each, (_, owners) in zip(own, zones, strict=True)]
    volume = sum(curve[-1].real for curve in curves) / elements
    parts = []
    for (rho_wl, owners), curve in zip(zones, curves, strict=True):
        # Rings of different beams must find room between one another.
        pitch_wl = placement.spacing_wl * len(sources) / len(owners)
        taper = follow_curve(rho_wl, curve + 1e-9 * rho_wl, max(curve[-1].real / volume, 1), pitch_wl, aspect)
        phase_deg = np.array([np.angle(np.diff(source.cumulative(taper.edges_wl)), deg=True) for source in sources])
        used = np.broadcast_to(np.isin(np.arange(len(sources)), owners)[:, None], phase_deg.shape)
        parts.append((taper.rings.radius_wl, taper.rings.count, taper.rings.rotation_deg, phase_deg, used))
    return Rings(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))).sorted()
