"""Random changes to a ring table.

A reshaping move changes the rings themselves, and the fractional model then finds their counts. A
retouching move changes a few counts or rotations, and goes straight to the exact model.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import IntArray, RealArray, Rings
from ...requirements.placement import Placement
from .packing import apportion, make_fit, ring_capacity

RingMove = Callable[[Placement, Rings, Generator], Rings]

# Before it is rounded, a count moves by up to so many elements in the first few tries, and then by this times its root.
_CLOSE_ROUNDING = 0.3
_CLOSE_ROUNDINGS = 2
_WIDE_ROUNDING = 0.2
# The odds that a ring is split go with this power of how full it is.
_FULLNESS_POWER = 8
# Trying to do without every ring of a large array would take longer than a search.
_MOST_LEFT_OUT = 16
_SEGMENT_SPREAD = 0.08  # of the log of the radii
# When a ring gets a twin, these shares of its count go to itself and to the twin.
_KEPT_SHARE = 0.75
_TWIN_SHARE = 0.55


def _pitch_wl(placement: Placement, rings: Rings) -> float:
    return max(float(rings.radius_wl.max()) / len(rings), placement.spacing_wl)


def _shake(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    size = rng.uniform(0.1, 1)
    radius_wl = rings.radius_wl + size * 0.35 * _pitch_wl(placement, rings) * rng.normal(size=len(rings))
    phase_deg = rings.phase_deg + size * 35 * rng.normal(size=rings.phase_deg.shape)
    return replace(rings, radius_wl=np.where(rings.radius_wl > 0, np.abs(radius_wl), 0), phase_deg=phase_deg)


def _drop(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    if len(rings) == 1:
        return rings
    odds = (rings.radius_wl + _pitch_wl(placement, rings)) / rings.count
    return rings.take(np.arange(len(rings)) != rng.choice(len(rings), p=odds / odds.sum()))


def _add(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """A new ring, like its nearest neighbour. Wide gaps are the likeliest places."""
    pitch_wl = _pitch_wl(placement, rings)
    edges = np.concatenate([[-rings.radius_wl[0]], rings.radius_wl, [rings.radius_wl[-1] + 3 * pitch_wl]])
    gap = rng.choice(len(rings) + 1, p=(odds := np.abs(np.diff(edges)) + 1e-9) / odds.sum())
    radius_wl = abs(edges[gap] + rng.uniform(0.25, 0.75) * (edges[gap + 1] - edges[gap]))
    twin = int(np.abs(rings.radius_wl - radius_wl).argmin())
    grown = rings.take(np.append(np.arange(len(rings)), twin))
    grown = replace(grown, count=grown.count.astype(float))
    grown.radius_wl[-1] = radius_wl
    grown.count[[twin, -1]] *= [_KEPT_SHARE, _TWIN_SHARE]
    grown.phase_deg[:, -1] += rng.normal(0, rng.choice([10, 90]), len(grown.phase_deg))
    return grown.sorted()


def split(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """A ring becomes two, of which the new one lies inside it. Full ones are by far the likeliest."""
    fullness = rings.count / ring_capacity(rings.radius_wl, placement.pitch_wl(rings.feed))
    fullness[rings.radius_wl == 0] = 0
    odds = fullness**_FULLNESS_POWER + 1e-30
    ring = rng.choice(len(rings), p=odds / odds.sum())
    grown = rings.take(np.insert(np.arange(len(rings)), ring, ring))
    grown = replace(grown, count=grown.count.astype(float))
    grown.radius_wl[ring] = (rings.radius_wl[ring] + (rings.radius_wl[ring - 1] if ring else 0)) / 2
    grown.count[[ring, ring + 1]] *= [_TWIN_SHARE, _KEPT_SHARE]
    return grown


def less_one_ring(rings: Rings) -> list[Rings]:
    """With each of the sparsest rings left out in turn, unless it is the only one."""
    if len(rings) == 1:
        return [rings]
    sparsest = np.argsort(-rings.radius_wl / rings.count, kind="stable")[:_MOST_LEFT_OUT]
    return [rings.take(np.arange(len(rings)) != ring) for ring in sorted(sparsest)]


def _relocate(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    return _add(placement, _drop(placement, rings, rng), rng)


def _merge(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """Two neighbours become one ring between them. Close ones are the likeliest."""
    if len(rings) == 1:
        return rings
    odds = 1 / (np.diff(rings.radius_wl) + 0.1 * placement.spacing_wl) ** 2
    inner = rng.choice(len(odds), p=odds / odds.sum())
    pair = slice(inner, inner + 2)
    merged = rings.take(np.arange(len(rings)) != inner)
    count = rings.count[pair]
    merged.radius_wl[inner] = np.average(rings.radius_wl[pair], weights=count)
    merged.count[inner] = count.sum()
    merged.phase_deg[:, inner] = np.angle(np.exp(1j * np.radians(rings.phase_deg[:, pair])) @ count, deg=True)
    return merged


def _slide(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """All rings from one outwards move in or out together, by up to a pitch."""
    is_moved = (np.arange(len(rings)) >= rng.integers(len(rings))) & (rings.radius_wl > 0)
    shift_wl = rng.choice([-1, 1]) * rng.uniform(0.3, 1) * _pitch_wl(placement, rings)
    return replace(rings, radius_wl=np.abs(rings.radius_wl + np.where(is_moved, shift_wl, 0))).sorted()


def _segment(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    return replace(rings, radius_wl=rings.radius_wl * np.exp(rng.normal(0, _SEGMENT_SPREAD)))


def _toggle_centre(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """Swap a centre element for a small ring, or the other way, or add one."""
    has_centre = rings.radius_wl[0] == 0
    add = not has_centre and rng.random() < 0.5
    changed = rings.take(np.arange(-add, len(rings)).clip(0))
    changed.radius_wl[0], changed.count[0] = (0.62 * placement.spacing_wl, 3) if has_centre else (0, 1)
    return changed


def _rephase(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """Scatter one beam's phases and leave the rest, or switch one of its rings on or off where that is allowed."""
    beam = rng.integers(len(rings.phase_deg))
    phase_deg = rings.phase_deg.copy()
    used = rings.used.copy()
    if placement.common_wl and rng.random() < 0.6:
        used[beam, rng.integers(len(rings))] ^= True
    else:
        phase_deg[beam] += rng.normal(0, rng.uniform(15, 70), len(rings))
    return replace(rings, phase_deg=phase_deg, used=used)


def _unchanged(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    return rings


def _with_count(placement: Placement, rings: Rings, count: IntArray, rng: Generator) -> Rings:
    """New counts, and a new rotation for each ring that they change."""
    count = np.where(rings.radius_wl > 0, np.maximum(count, 2), 1)
    rotation_deg = np.where(count == rings.count, rings.rotation_deg, rng.uniform(0, 360, len(rings)))
    return replace(rings, count=count, rotation_deg=rotation_deg)


def _room(placement: Placement, rings: Rings) -> IntArray:
    """How many more elements each ring could take if it grew a little."""
    pitch_wl = placement.pitch_wl(rings.feed)
    return ring_capacity(rings.radius_wl * 1.02 + 0.04 * pitch_wl, pitch_wl) - rings.count


def resize(
    placement: Placement, rings: Rings, elements: int, rng: Generator, *, spare: IntArray | None = None
) -> Rings:
    """Add or remove elements on random rings, other than those in `spare`, to reach a total."""
    count = rings.count.copy()
    lack = elements - rings.elements
    most = count + np.maximum(_room(placement, rings), 0)
    if abs(lack) > len(rings):
        return _with_count(
            placement, rings, apportion(count * rng.uniform(0.98, 1.02, len(count)), elements, most), rng
        )
    for _ in range(abs(lack)):
        odds = np.sqrt(count) * (count < most if lack > 0 else count > 2)
        if spare is not None:
            odds[spare] *= 1e-6
        if odds.any():
            count[rng.choice(len(count), p=odds / odds.sum())] += np.sign(lack)
    return _with_count(placement, rings, count, rng)


def _shift(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """Change one ring's count; the others make up the total."""
    ring = rng.integers(len(rings), size=1)
    count = rings.count.copy()
    change = rng.choice([1, 1, 1, 2, 2, 3]) * rng.choice([-1, 1])
    count[ring] += np.where(change <= _room(placement, rings)[ring], change, -abs(change))
    return resize(placement, _with_count(placement, rings, count, rng), rings.elements, rng, spare=ring)


def _match(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    """Give two rings of like count the same count: their harmonics can then cancel, and they can interleave."""
    ring = rng.integers(len(rings))
    count = rings.count.copy()
    distance = np.abs(count - count[ring]) + rng.uniform(0, 3, len(count))
    distance[ring] = np.inf
    pair = np.array([ring, distance.argmin()])
    count[pair] = (count[pair].sum() + rng.integers(2)) // 2
    matched = _with_count(placement, rings, count, rng)
    matched.rotation_deg[pair[1]] = matched.rotation_deg[ring] + rng.choice([0, 180, 180]) / count[ring]
    return resize(placement, matched, rings.elements, rng, spare=pair)


def _spin(placement: Placement, rings: Rings, rng: Generator) -> Rings:
    spun = rng.random(len(rings)) < rng.uniform(1, 4) / len(rings)
    return replace(rings, rotation_deg=rings.rotation_deg + spun * rng.uniform(0, 360, len(rings)))


RESHAPING: dict[RingMove, float] = {
    _unchanged: 1, _shake: 2, _drop: 1.5, _add: 2, _relocate: 2, _toggle_centre: 1, _rephase: 1.5,
    _merge: 1.5, _slide: 1.5, _segment: 1,
}  # fmt: skip
RETOUCHING: dict[RingMove, float] = {_shift: 5, _match: 2, _spin: 1.5}


def pick(moves: dict[RingMove, float], rng: Generator) -> RingMove:
    """One of these moves, by its odds."""
    odds = np.array(list(moves.values()))
    return list(moves)[rng.choice(len(odds), p=odds / odds.sum())]


def retouched(placement: Placement, rings: Rings, elements: int, rng: Generator) -> Rings:
    """The same shape with a small change, at this count."""
    if rings.elements == elements or rng.random() < 0.3:
        rings = pick(RETOUCHING, rng)(placement, rings, rng)
    return resize(placement, rings, elements, rng)


def roundings(placement: Placement, rings: Rings, elements: int, rng: Generator, options: int) -> list[Rings]:
    """Whole counts for real ones, in several ways, with random rotations. The first keep closest to the real ones."""
    total = min(elements, int(np.ceil(rings.count.sum() - 0.2)))
    rings = rings.take(np.sort(np.argsort(-rings.count)[: max(total // 2, 1)]))
    rings = replace(rings, rotation_deg=rng.uniform(0, 360, len(rings)))
    # A ring may take an element too many, since polishing can still widen it a little.
    pitch_wl = placement.pitch_wl(rings.feed)
    widened_wl = np.where(rings.radius_wl > 0, rings.radius_wl * 1.01 + 0.03 * pitch_wl, 0)
    most = ring_capacity(widened_wl, pitch_wl)
    wide = _WIDE_ROUNDING * np.sqrt(rings.count)

    def rounded(spread: RealArray | float) -> Rings:
        count = apportion(rings.count + spread * rng.uniform(-1, 1, len(rings)), total, most)
        whole = replace(rings, count=count)
        return whole if ((count > 1) | (rings.radius_wl == 0)).all() else make_fit(placement, whole, total)

    return [rounded(_CLOSE_ROUNDING if index < _CLOSE_ROUNDINGS else wide) for index in range(options)]
