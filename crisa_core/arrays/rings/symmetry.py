"""Counts that give the loud rings a common, odd symmetry.

If the rings whose ripple nears a bound all hold multiples of k elements, the far sidelobes repeat k times around the
circle. There are then k times fewer of them to keep down, and the harmonics of different rings can cancel. That can be
worth counts that are far from the fractional model's. An even k gains less, since its ripple is in phase with J0.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy.special import j0

from ...model import BoolArray, Design, RealArray, Rings
from ...requirements.placement import Placement
from .grid import grid_for
from .packing import ring_capacity
from .parity import ripple_of, straying

_LEAST_ORDER = 5
# Below this, the next odd order is too far away to be the same shape.
_LEAST_STEPPED_ORDER = 15
# A ring is loud if its ripple alone reaches some share of a bound, which is drawn from this range.
_LOUD_SHARE = 0.1, 0.25
# A ring with less than this share of the order is left as it is.
_LEAST_SHARE_OF_ORDER = 0.6
# A ring may be widened by this factor to hold its count.
_WIDENING = 1.04
# Of the order, a count may move by this share before it is rounded.
_JITTER = 0.1
# The other rings may have to give up this share of their elements.
_SPARE_SHARE = 0.1
# Against straying: what e times the order is worth, and how much chance counts.
_WORTH_PER_EFOLD = 0.1
_LUCK = 0.03


def order_of(rings: Rings) -> int:
    """The odd symmetry of the outermost two rings, which are nearly always the loudest; 0 if it is too low to count."""
    order = int(np.gcd.reduce(rings.count[-2:].astype(int)))
    order //= order & -order  # its odd part
    return order if order >= _LEAST_ORDER and len(rings) > 1 else 0


def sharing(rings: Rings, order: int) -> BoolArray:
    """Which rings have a symmetry. None has that of order 0."""
    return rings.count % order == 0 if order else np.zeros(len(rings), bool)


def parted(rings: Rings, order: int) -> tuple[Rings, Rings]:
    """(those that have a symmetry, the rest)."""
    is_tied = sharing(rings, order)
    tied = rings.take(is_tied)
    return replace(tied, count=tied.count.astype(int)), rings.take(~is_tied)


def joined(tied: Rings, rest: Rings) -> Rings:
    """The rings of both, from the centre outwards."""
    pairs = zip(tied.columns, rest.columns, strict=True)
    radius_wl, count, rotation_deg, phase_deg, used = (np.concatenate(pair, axis=-1) for pair in pairs)
    feed = None if tied.feed is None or rest.feed is None else np.append(tied.feed, rest.feed)
    return Rings(radius_wl, count, rotation_deg, phase_deg, used, feed).sorted()


def reorderings(rings: Rings, elements: int) -> Iterator[tuple[Rings, int]]:
    """(the rings with their symmetry at another order, that order), for the two highest that a count allows, downwards.

    There are none unless most elements share a symmetry, since that of a few is likely to be chance.
    """
    is_tied = sharing(rings, old := order_of(rings))
    tied = rings.count[is_tied].sum()
    if 2 * tied <= rings.elements:
        return
    most = int(old * (elements - (1 - _SPARE_SHARE) * (rings.elements - tied)) / tied)
    for order in range(_LEAST_STEPPED_ORDER, most + 1, 2)[:-3:-1]:
        # Each harmonic keeps its phase, so what cancelled still does.
        rotation_deg = np.where(is_tied, rings.rotation_deg * old / order, rings.rotation_deg)
        count = np.where(is_tied, rings.count // old * order, rings.count)
        yield replace(rings, count=count, rotation_deg=rotation_deg), order


def _loudness(design: Design, rings: Rings) -> RealArray:
    """The highest share of a sidelobe bound that each ring's ripple reaches."""
    grid = grid_for(design, rings.radius_wl.max())
    z = 2 * np.pi * grid.u[:, None] * rings.radius_wl
    ripple = ripple_of(design, z, np.rint(rings.count).astype(int)[None])[0]
    loudness = np.zeros(len(rings))
    for upper, lower, used, phase_deg in zip(grid.upper, grid.lower, rings.used, rings.phase_deg, strict=True):
        beam = np.abs(j0(z[lower.row]) @ (rings.count * used * np.exp(1j * np.radians(phase_deg)))) + 1e-9
        bound = np.exp(upper.level + np.median(np.log(beam) - lower.level))[upper.is_sidelobe, None]
        loudness = np.maximum(loudness, used * (ripple[upper.row[upper.is_sidelobe]] / bound).max(axis=0, initial=0))
    return loudness


def symmetrised(design: Design, placement: Placement, rings: Rings, elements: int, rng: Generator) -> tuple[Rings, int]:
    """From real counts: (the rings with multiples of an order on the loud ones, that order, or 0 if none will do)."""
    loudness = _loudness(design, rings)
    count = rings.count
    is_loud = (loudness > rng.uniform(*_LOUD_SHARE)) & (rings.radius_wl > 0)
    order = np.arange(_LEAST_ORDER, count[is_loud].max(initial=0) + 2, 2)[:, None]
    whole = order * np.maximum(np.rint(count / order + rng.uniform(-_JITTER, _JITTER, (len(order), len(count)))), 1)
    is_overfull = whole > ring_capacity(_WIDENING * rings.radius_wl, placement.pitch_wl(rings.feed))
    whole = np.where(is_overfull, whole - order, whole)
    is_tied = is_loud & (whole > 0) & (count > _LEAST_SHARE_OF_ORDER * order)
    counts = np.where(is_tied, whole, count)
    excess = counts.sum(axis=1) - elements
    is_possible = (is_tied.sum(axis=1) > 1) & (excess <= _SPARE_SHARE * np.where(is_tied, 0, count).sum(axis=1))
    if not is_possible.any():
        return rings, 0
    worth = _WORTH_PER_EFOLD * np.log(order[:, 0]) * (is_tied @ loudness**2 / (loudness**2).sum()) ** 2
    merit = worth - straying(rings, counts) + _LUCK * rng.gumbel(size=len(order))
    best = np.where(is_possible, merit, -np.inf).argmax()
    return replace(rings, count=counts[best], rotation_deg=rng.uniform(0, 360, len(rings))), int(order[best, 0])
