"""Which feed goes where.

Every feed gets the same power, so its field on boresight grows with its diameter, and the room that it takes with the
square of that. A patch of large horns is therefore dimly lit, and size can do the tapering that spacing does for like
elements. Feeds are named by their numbers, and lengths are in wavelengths.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...model import Design, IntArray, RealArray, Rings
from ...requirements.compiled import requirements_of

_BISECTIONS = 30
# Of the elements of one size, a shift of its boundary moves up to this share to the next size.
_MOST_SHIFTED = 0.3
_MOST_SHIFTED_IN_A_RETOUCH = 0.12
# Of the changes for a new shape, these shares replace a size, enlarge all past a radius, and give one element another.
_REPLACING_SHARE = 0.3
_GROWING_SHARE = 0.2
_STRAY_SHARE = 0.15
_REGROWN_SHARE = 0.0, 1.1


class Taper(NamedTuple):
    """Elements from the centre outwards."""

    rho_wl: RealArray
    feed: IntArray


class Sizes:
    """The feeds in use, from the smallest to the largest. Like elements have one."""

    def __init__(self, design: Design) -> None:
        mix = design.mix
        self._most_kinds = design.max_feed_kinds
        self._placement = requirements_of(design).placement
        numbers = np.array(mix.numbers if mix else [design.feed or 1])
        fields = mix.scales * [each.field(0.0) for each in mix.feeds] if mix else np.ones(1)
        pitches_wl = np.maximum(self._placement.pitch_wl(numbers), np.full(len(numbers), 0.5))
        order = np.lexsort([fields, pitches_wl])
        self.numbers = numbers[order]
        self.pitches_wl = pitches_wl[order]
        self._fields = fields[order]
        self._most_density = 2 / np.sqrt(3) / self.pitches_wl**2

    def _followed(self, amplitude: RealArray, kinds: IntArray, fill: float) -> tuple[IntArray, RealArray]:
        """(the largest of these kinds that can light each radius so brightly, its elements to a square wavelength)."""
        most_density = fill * self._most_density[kinds]
        can_supply = amplitude[:, None] <= most_density * self._fields[kinds]
        own = np.where(can_supply, np.arange(len(kinds)), 0).max(axis=1)
        return kinds[own], np.minimum(amplitude / self._fields[kinds][own], most_density[own])

    def _tapered(
        self, rho_wl: RealArray, amplitude: RealArray, kinds: IntArray, fill: float, shares: RealArray, elements: int
    ) -> Taper:
        area = 2 * np.pi * (rho_wl + 1e-9) * rho_wl[1]
        dim, bright = np.log([1e-4, 30]) + np.log((self._most_density * self._fields).max() / amplitude.max())
        for _ in range(_BISECTIONS):
            middle = (dim + bright) / 2
            kind, density = self._followed(np.exp(middle) * amplitude, kinds, fill)
            dim, bright = (middle, bright) if density @ area < elements else (dim, middle)
        within = np.cumsum(density * area) / (density @ area)
        at = np.searchsorted(within, shares).clip(max=len(within) - 1)
        return Taper(np.interp(shares, within, rho_wl).clip(0, self._placement.radius_wl), self.numbers[kind[at]])

    def taper(
        self, rho_wl: RealArray, amplitude: RealArray, shares: RealArray, elements: int, fill: float, rng: Generator
    ) -> Taper:
        """The elements within which these shares of all lie, when they follow an amplitude at even radii.

        No feed is packed closer than `fill` of a hexagonal lattice. Which feeds take part is left to chance.
        """
        kinds = np.arange(len(self.numbers))
        unlimited = self._tapered(rho_wl, amplitude, kinds, fill, shares, elements)
        # The largest feeds may be too narrow for the coverage or the scan, which only a trial shows.
        least_top = int(self.rank(unlimited.feed).min()) + 1
        kinds = kinds[: 1 + rng.integers(min(least_top, kinds[-1]), len(kinds))] if rng.random() < 0.4 else kinds
        taper = self._tapered(rho_wl, amplitude, kinds, fill, shares, elements)
        used, counts = np.unique(self.rank(taper.feed), return_counts=True)
        if len(used) <= self._most_kinds:
            return taper
        odds = counts.astype(float) ** 2
        kinds = np.sort(rng.choice(used, self._most_kinds, replace=False, p=odds / odds.sum()))
        return self._tapered(rho_wl, amplitude, kinds, fill, shares, elements)

    def rank(self, feed: IntArray) -> IntArray:
        """The place of each feed among the sizes. One that is not among them counts as the smallest."""
        return (feed[:, None] == self.numbers).argmax(axis=1)

    def allowed(self, feed: IntArray) -> IntArray:
        """With no more kinds than the design allows: the rarest give way to the nearest size that stays."""
        rank = self.rank(feed)
        used, counts = np.unique(rank, return_counts=True)
        kept = used[np.argsort(-counts, kind="stable")[: self._most_kinds]]
        return self.numbers[kept[np.abs(rank[:, None] - kept).argmin(axis=1)]]

    def _regrown(self, feed: IntArray, rho_wl: RealArray, like: IntArray, rng: Generator) -> IntArray:
        """Fewer feeds than `like`, of which outer ones grow until they make up some of the gain that was lost."""
        rank = self.rank(feed)
        used = np.unique(rank)
        gains = self._fields**2
        lost = rng.uniform(*_REGROWN_SHARE) * (gains[self.rank(like)].sum() - gains[rank].sum())
        while lost > 0 and len(may_grow := np.flatnonzero(rank < used[-1])):
            own = rank[rng.choice(may_grow)]
            outermost = np.where(rank == own, rho_wl, -np.inf).argmax()
            rank[outermost] = used[np.searchsorted(used, own) + 1]
            lost -= gains[rank[outermost]] - gains[own]
        return self.numbers[rank]

    def neighbour(
        self, feed: IntArray, rho_wl: RealArray, like: IntArray, *, is_bold: bool, rng: Generator
    ) -> IntArray:
        """Random feeds for the elements at these radii, in an array that had `like` before its count changed."""
        feed = self._regrown(feed, rho_wl, like, rng)
        changes = is_bold or (len(feed) == len(like) and rng.random() < 0.5)
        return self._changed(feed, rho_wl, is_bold=is_bold, rng=rng) if changes else feed

    def with_other_feeds(self, rings: Rings, rng: Generator) -> Rings:
        """A new choice for rings. Each keeps about its share of the field, so the counts are no longer whole."""
        assert rings.feed is not None
        feed = self._changed(rings.feed, rings.radius_wl, is_bold=True, rng=rng)
        count = rings.count * self._fields[self.rank(rings.feed)] / self._fields[self.rank(feed)]
        return replace(rings, feed=feed, count=count)

    def _shifted(self, rank: IntArray, rho_wl: RealArray, most_share: float, rng: Generator) -> IntArray:
        """The outermost of one size become the next larger, or the innermost the next smaller."""
        used = np.unique(rank)
        own = rank[rng.integers(len(rank))]
        way = rng.choice([-1, 1])
        ladder = np.arange(len(self.numbers)) if len(used) < self._most_kinds else used
        at = int(np.searchsorted(ladder, own)) + way
        if not 0 <= at < len(ladder):
            way = -way
            at = int(np.clip(at + 2 * way, 0, len(ladder) - 1))
        members = np.flatnonzero(rank == own)
        members = members[np.argsort(-way * rho_wl[members], kind="stable")]
        shifted = rank.copy()
        shifted[members[: 1 + int(rng.uniform(0, most_share) * len(members))]] = ladder[at]
        return shifted

    def _changed(self, feed: IntArray, rho_wl: RealArray, *, is_bold: bool, rng: Generator) -> IntArray:
        """A random neighbour of the feeds at these radii."""
        rank = self.rank(feed)
        chance = rng.random() if is_bold else 1.0
        if chance < _REPLACING_SHARE:
            own = rng.choice(np.unique(rank))
            rank = np.where(rank == own, np.clip(own + rng.choice([-1, 1]), 0, len(self.numbers) - 1), rank)
        elif chance < _REPLACING_SHARE + _GROWING_SHARE:
            grown = np.minimum(rank + (rho_wl >= rng.choice(rho_wl)), len(self.numbers) - 1)
            return self.allowed(self.numbers[grown])
        elif chance < _REPLACING_SHARE + _GROWING_SHARE + _STRAY_SHARE:
            rank[rng.integers(len(rank))] = rng.choice(np.unique(rank))
        else:
            rank = self._shifted(rank, rho_wl, _MOST_SHIFTED if is_bold else _MOST_SHIFTED_IN_A_RETOUCH, rng)
        return self.numbers[rank]
