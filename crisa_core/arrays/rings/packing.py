"""What fits: the least spacing, the aperture and the keep-out bands, as they bear on rings.

A ring of n elements at the radius r has neighbours 2 r sin(π / n) apart. Arrays are (rings,), and lengths are in
wavelengths.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...model import IntArray, RealArray, Rings
from ...requirements.placement import Placement


def ring_capacity(radius_wl: ArrayLike, spacing_wl: RealArray | float) -> IntArray:
    """The most elements that a ring of this radius holds."""
    half_angle_sine = spacing_wl / np.maximum(2 * np.asarray(radius_wl), 1e-12)
    around = np.floor(np.pi / np.arcsin(np.minimum(half_angle_sine, 1)) + 1e-9)
    return np.where(half_angle_sine > 1 + 1e-12, 1, around).astype(int)


def packed_radii_wl(placement: Placement) -> RealArray:
    """Rings one spacing apart, from the rim inwards."""
    radii: list[float] = []
    for inner, outer in reversed(placement.free_bands_wl):
        start = min(outer, radii[-1] - placement.spacing_wl) if radii else outer
        radii += list(np.arange(start, inner - 1e-9, -placement.spacing_wl))
    packed = np.array(radii[::-1])
    return np.where(packed < placement.spacing_wl / 2, 0, packed)[
        (packed >= placement.spacing_wl / 2) | has_centre(placement)
    ]


def capacity(placement: Placement) -> int:
    """How many elements fit on rings one spacing apart."""
    return int(ring_capacity(packed_radii_wl(placement), placement.spacing_wl).sum())


def has_centre(placement: Placement) -> bool:
    """Whether an element may lie at the centre."""
    return placement.free_bands_wl[0][0] == 0


def nearest_band_wl(placement: Placement, radius_wl: RealArray) -> tuple[RealArray, RealArray]:
    """(inner, outer) of the free band that is nearest to each radius."""
    inner, outer = np.array(placement.free_bands_wl).T
    band = np.maximum(inner - radius_wl[:, None], radius_wl[:, None] - outer).argmin(axis=1)
    return inner[band], outer[band]


def allowed_radii_wl(placement: Placement, rings: Rings) -> tuple[RealArray, RealArray]:
    """(least, most) for each ring: its free band, less the common range if some beam does not use it."""
    inner_wl, outer_wl = nearest_band_wl(placement, rings.radius_wl)
    if placement.common_wl is None:
        return inner_wl, outer_wl
    start_wl, end_wl = placement.common_wl
    is_own = ~rings.used.all(axis=0)
    is_inside = rings.radius_wl < ((start_wl + end_wl) / 2 if start_wl else 0)
    return (
        np.where(is_own & ~is_inside, np.maximum(inner_wl, end_wl), inner_wl),
        np.where(is_own & is_inside, np.minimum(outer_wl, start_wl), outer_wl),
    )


def shared_where_due(placement: Placement, rings: Rings) -> Rings:
    """Every beam uses the rings in the common range. No ring is unused, and no beam is without one."""
    inner_wl, outer_wl = placement.common_wl or (0, np.inf)
    used = rings.used | ((inner_wl <= rings.radius_wl) & (rings.radius_wl < outer_wl)) | ~rings.used.any(axis=0)
    return replace(rings, used=used | ~used.any(axis=1, keepdims=True))


def apportion(shares: RealArray, total: int, most: IntArray) -> IntArray:
    """Whole counts from 1 to `most`, in proportion to `shares`, that add up to `total` where they can."""
    total = min(total, int(most.sum()))
    ideal = shares * total / shares.sum()
    count = np.clip(np.floor(ideal), 1, most).astype(int)
    while lack := total - int(count.sum()):
        free = count < most if lack > 0 else count > 1
        if not free.any():
            break
        need = np.where(free, np.sign(lack) * (ideal - count), -np.inf)
        count[np.argsort(-need, kind="stable")[: min(abs(lack), free.sum())]] += np.sign(lack)
    return count


def make_fit(placement: Placement, rings: Rings, elements: int) -> Rings:
    """The nearest rings that honour every limit on placement, with whole counts that total at most `elements`."""
    spacing_wl = placement.spacing_wl
    rings = rings.take(np.argsort(-rings.count, kind="stable")[:elements]).sorted()
    radius_wl = rings.radius_wl.astype(float)
    for index in range(1, len(rings)):
        radius_wl[index] = max(radius_wl[index], radius_wl[index - 1] + spacing_wl)
    radius_wl = np.clip(radius_wl, *nearest_band_wl(placement, radius_wl))
    # Inwards, each ring makes way for the one outside it, and is dropped if it runs out of room.
    ceiling_wl = np.inf
    for index in reversed(range(len(rings))):
        wanted_wl = min(radius_wl[index], ceiling_wl)
        bands = [min(wanted_wl, outer) for inner, outer in placement.free_bands_wl if inner <= wanted_wl + 1e-9]
        radius_wl[index] = max(bands, default=-np.inf)
        ceiling_wl = radius_wl[index] - spacing_wl
    is_centre = radius_wl < spacing_wl / 2
    keep = np.isfinite(radius_wl) & (~is_centre | has_centre(placement))
    if not keep.any():
        keep[-1] = True
        is_centre[-1] = False
        radius_wl[-1] = placement.free_bands_wl[-1][1]
    rings = shared_where_due(placement, replace(rings, radius_wl=np.where(is_centre, 0, radius_wl)).take(keep))
    most = ring_capacity(rings.radius_wl, placement.pitch_wl(rings.feed))
    return replace(rings, count=apportion(rings.count, elements, most))
