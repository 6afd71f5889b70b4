"""A layout as one sector of elements that repeats around the centre.

Copy c of an element at z = x + jy lies at z · exp(j 2π c / fold), with the same phases.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Array, ComplexArray, IntArray, Layout, RealArray
from ...model.limits import MAX_SYMMETRY
from ...model.shapes import repeats


@dataclass(frozen=True, eq=False)
class Sector:
    """With a fold of 1 it is the whole layout. With more, the first element may be the one at the centre."""

    position_wl: ComplexArray  # (M,), x + jy
    phase: RealArray  # (B, M), in radians
    fold: int = 1
    has_centre: bool = False
    feed: IntArray | None = None  # (M,), if the layout names its feeds

    @classmethod
    def of(cls, layout: Layout) -> "Sector":
        """With the most symmetry that the positions, the phases and the feeds have."""
        position_wl = layout.position_wl
        phase = np.radians(layout.phase_deg)
        feed = None if layout.feed is None else layout.feeds
        is_centre = np.abs(position_wl) < 1e-9
        for fold in range(min(MAX_SYMMETRY, len(layout)), 1, -1):
            if (len(layout) - is_centre.sum()) % fold or (onto := repeats(layout, fold, 1e-5)) is None:
                continue
            phases_repeat = np.abs(np.exp(1j * phase[:, onto]) - np.exp(1j * phase)).max() < 1e-6
            if phases_repeat and (layout.feeds[onto] == layout.feeds).all():
                lowest = np.arange(len(layout))
                for _ in range(fold):
                    lowest = np.minimum(lowest, lowest[onto])
                first = np.unique(lowest)
                return cls(position_wl, phase, fold, bool(is_centre.any()), feed).take(
                    first[np.argsort(~is_centre[first], kind="stable")]
                )
        return cls(position_wl, phase, feed=feed)

    def __len__(self) -> int:
        return len(self.position_wl)

    @property
    def elements(self) -> int:
        """Of the whole layout."""
        return self.centres + self.fold * (len(self) - self.centres)

    @property
    def centres(self) -> int:
        """How many of its elements have no copies: 1 or 0."""
        return 1 if self.has_centre else 0

    @property
    def is_real(self) -> bool:
        """Then the pattern is the same in opposite directions, and the phases stay as they are."""
        return not self.phase.any()

    def take(self, index: Array) -> "Sector":
        """With only the elements that an index selects."""
        feed = None if self.feed is None else self.feed[index]
        return replace(self, position_wl=self.position_wl[index], phase=self.phase[:, index], feed=feed)

    def copies(self) -> tuple[Array, ComplexArray]:
        """For every element: (which of the sector's it copies, turned by what). The sector's own come first."""
        others = np.arange(self.centres, len(self))
        turns = np.exp(2j * np.pi * np.arange(1, self.fold) / self.fold)
        member = np.concatenate([np.arange(len(self)), np.tile(others, self.fold - 1)])
        return member, np.concatenate([np.ones(len(self)), np.repeat(turns, len(others))])

    def unfolded(self, fold: int) -> "Sector":
        """The same layout, held only to a symmetry that divides its own."""
        member, turn = self.copies()
        count = self.centres + (len(self) - self.centres) * self.fold // fold
        copies = self.take(member[:count])
        position_wl = copies.position_wl * turn[:count]
        return replace(copies, position_wl=position_wl, fold=fold, has_centre=self.has_centre and fold > 1)

    def layout(self) -> Layout:
        """The innermost element is the reference of phase."""
        whole = self.unfolded(1)
        phase = whole.phase - whole.phase[:, [np.abs(whole.position_wl).argmin()]]
        return replace(Layout.of(whole.position_wl.real, whole.position_wl.imag, np.exp(1j * phase)), feed=whole.feed)
