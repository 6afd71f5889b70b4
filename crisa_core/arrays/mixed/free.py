"""Free positions, each with a feed of its own."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from ...model import IntArray, Layout
from ..free import moves
from ..free.constraints import fitted
from ..free.sector import Sector
from ..free.starts import folds_for
from ..protocol import Candidate, Start
from .geometry import Mixed
from .models import SymmetricModel
from .starts import sized_sunflower

# Each element is shaken by about this share of the way to its neighbour: in a retouch, and for a new shape.
_SHAKE = 0.01, 0.1
_BOLD_SHAKE = 0.05, 0.25
_RESIZED_SHARE = 0.5  # of the retouches that keep the count change some feeds too
_UNFOLDED_SHARE = 0.2  # of the changes give up a symmetry, which allows finer steps in the count


def _feeds_of(sector: Sector) -> IntArray:
    assert sector.feed is not None
    return sector.feed


class MixedFree(Mixed):
    holder = "a disc holds"
    moving_model = SymmetricModel

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        layout = self._with_allowed_feeds(replace(layout, ring=0 * layout.ring))
        if not self.placement.shortfalls(layout):
            return Candidate(layout)
        return Candidate(fitted(self.placement, moves.refolded(Sector.of(layout), self.placement.symmetry)).layout())

    def _fresh_layout(self, start: Start, elements: int, rng: Generator) -> Layout:
        folds = folds_for(self.design, elements)
        # Symmetric starts are several times quicker and nearly as good, and a later change may unfold them.
        fold = int(rng.choice(folds[len(folds) // 3 :]))
        sector = sized_sunflower(self.design, self._sizes, start, elements, fold, rng)
        return moves.shaken(sector, rng.uniform(*_SHAKE), rng).layout()

    def _changed(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        sector = moves.refolded(Sector.of(layout), self.placement.symmetry)
        if self.design.has_regions or rng.random() < _UNFOLDED_SHARE:
            sector = sector.unfolded(self.placement.symmetry)
        feed_before = _feeds_of(sector)
        sector, change = moves.towards_count(sector, elements)
        if change > 0:
            sector = moves.with_more(self.placement, sector, change, rng)
        elif change < 0:
            sector = moves.without(sector, -change, None, rng)
        rho_wl = np.abs(sector.position_wl)
        feed = self._sizes.regrown(_feeds_of(sector), rho_wl, feed_before, rng)
        if is_bold or (not change and rng.random() < _RESIZED_SHARE):
            feed = self._sizes.changed(feed, rho_wl, is_bold=is_bold, rng=rng)
        sector = replace(sector, feed=feed)
        return moves.shaken(sector, rng.uniform(*(_BOLD_SHAKE if is_bold else _SHAKE)), rng).layout()
