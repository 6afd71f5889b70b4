"""Positions as one sector that repeats around the centre, and the random moves of its elements.

Copy c of an element at z = x + jy lies at z · exp(j 2π c / fold). Lengths are in wavelengths. A move may leave elements
that do not fit yet.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from numpy.random import Generator

from ...model import Array, ComplexArray, IntArray, Layout, RealArray
from ...model.earth.outlines import as_pairs
from ...model.shapes import repeats

# A new element goes to the emptiest of so many spots beside its parent.
_SITES_TRIED = 12


def orbits_of(layout: Layout, fold: int, *, with_phases: bool) -> IntArray | None:
    """For each element, the first of those that turns by 1/fold take it to. None unless their feeds repeat too."""
    first = np.arange(len(layout))
    if fold == 1:
        return first
    if np.count_nonzero(np.abs(layout.position_wl) > 1e-9) % fold or (onto := repeats(layout, fold, 1e-5)) is None:
        return None
    phasors = np.exp(1j * np.radians(layout.phase_deg))
    if (layout.feeds[onto] != layout.feeds).any() or (with_phases and np.abs(phasors[:, onto] - phasors).max() > 1e-6):
        return None
    for _ in range(fold):
        first = np.minimum(first, first[onto])
    return first


def nearest_elements(layout: Layout, position_wl: ComplexArray) -> IntArray:
    """The index of the layout's element that is nearest to each position."""
    return scipy.spatial.cKDTree(as_pairs(layout.position_wl)).query(as_pairs(position_wl))[1]


@dataclass(frozen=True, eq=False)
class Sector:
    """With a fold of 1 it is the whole array. With more, its first element may be the one at the centre."""

    position_wl: ComplexArray  # (S,)
    feed: IntArray  # (S,)
    fold: int = 1

    @classmethod
    def of(cls, layout: Layout, fold: int) -> "Sector":
        """Of a layout that lacks this symmetry, the first part is taken."""
        is_centre = np.abs(layout.position_wl) < 1e-9
        if (orbit := orbits_of(layout, fold, with_phases=False)) is None:
            around = np.argsort(np.where(is_centre, np.inf, np.angle(layout.position_wl)), kind="stable")
            own = around[: max(len(layout) // fold, 1)]
        else:
            own = np.unique(orbit)
        own = own[np.argsort(~is_centre[own], kind="stable")]
        return cls(layout.position_wl[own], layout.feeds[own], fold)

    def __len__(self) -> int:
        return len(self.position_wl)

    @property
    def centres(self) -> int:
        """How many of its elements have no copies: 1 or 0."""
        return int(self.fold > 1 and abs(self.position_wl[0]) < 1e-9)

    def take(self, index: Array) -> "Sector":
        """With only the elements that an index selects."""
        return replace(self, position_wl=self.position_wl[index], feed=self.feed[index])

    def whole(self) -> "Sector":
        """With every copy, and so a fold of 1."""
        others = np.arange(self.centres, len(self))
        copies = self.take(np.concatenate([np.arange(len(self)), np.tile(others, self.fold - 1)]))
        turn = np.append(np.zeros(len(self)), np.repeat(np.arange(1, self.fold), len(others)))
        return Sector(copies.position_wl * np.exp(2j * np.pi * turn / self.fold), copies.feed)

    def layout(self, phase: RealArray) -> Layout:
        """Of equal amplitudes, with these phases for the elements of `whole`, (beams, N), in radians."""
        whole = self.whole()
        x_wl, y_wl = whole.position_wl.real, whole.position_wl.imag
        return Layout(x_wl, y_wl, np.ones(len(whole)), np.degrees(phase), np.zeros(len(whole), int), whole.feed)

    def _distances_wl(self, position_wl: ComplexArray, rank: int) -> RealArray:
        """From each position to the nearest element (1), or to the next (2)."""
        tree = scipy.spatial.cKDTree(as_pairs(self.whole().position_wl))
        return np.minimum(tree.query(as_pairs(position_wl), [rank])[0][..., 0], 1e3)

    def _evenly(self, count: int, rng: Generator) -> IntArray:
        """So many elements, spread over the radii as all are. The centre is never one."""
        order = np.argsort(np.abs(self.position_wl), kind="stable")[self.centres :]
        return order[((np.arange(count) + rng.random()) * len(order) / count).astype(int)]

    def _with_more(self, count: int, radius_wl: float, rng: Generator) -> "Sector":
        """Each lies in the emptiest spot beside a parent, whose feed it takes."""
        parents = self._evenly(count, rng) if len(self) > self.centres else np.zeros(count, int)
        reach_wl = np.minimum(self._distances_wl(self.position_wl[parents], 2), radius_wl)[:, None]
        shape = count, _SITES_TRIED
        offsets_wl = reach_wl * rng.uniform(0.5, 1.2, shape) * np.exp(2j * np.pi * rng.random(shape))
        sites = self.position_wl[parents, None] + offsets_wl
        sites /= np.maximum(np.abs(sites) / radius_wl, 1)
        added = sites[np.arange(count), self._distances_wl(sites, 1).argmax(axis=1)]
        return Sector(np.append(self.position_wl, added), np.append(self.feed, self.feed[parents]), self.fold)

    def with_count(self, elements: int, radius_wl: float, unwanted: RealArray | None, rng: Generator) -> "Sector":
        """With at most so many in all, within a radius. The most `unwanted` go first, or else an even choice."""
        drops_centre = self.centres and elements % self.fold == 0 and len(self) > 1
        centres = 0 if drops_centre else self.centres
        change = max((elements - centres) // self.fold, 1) - (len(self) - self.centres)
        dropped = np.arange(self.centres - centres)
        if change < 0 and unwanted is None:
            dropped = np.append(dropped, self._evenly(-change, rng))
        elif change < 0 and unwanted is not None:
            score = unwanted + 0.5 * unwanted.std() * rng.normal(size=len(self))
            dropped = np.append(dropped, self.centres + np.argsort(-score[self.centres :])[:-change])
        kept = self.take(np.delete(np.arange(len(self)), dropped))
        return kept._with_more(change, radius_wl, rng) if change > 0 else kept

    def shaken(self, share: float, rng: Generator) -> "Sector":
        """Each element moves by about this share of the way to its neighbour."""
        step_wl = share * np.minimum(self._distances_wl(self.position_wl, 2), 2 + np.abs(self.position_wl).max())
        step_wl[: self.centres] = 0
        return replace(self, position_wl=self.position_wl + step_wl * (rng.normal(size=(len(self), 2)) @ [1, 1j]))
