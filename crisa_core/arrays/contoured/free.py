"""Free positions for regions."""

from dataclasses import replace
from typing import Any

from numpy.random import Generator

from ...model import Layout
from ..free import moves
from ..free.constraints import fitted
from ..free.starts import most_in_a_disc
from ..protocol import Candidate, Geometry
from .geometry import Contoured
from .models import ContouredModel, sector_of
from .rings import ContouredRings

_WORK_SHARE = 1.6  # of the usual budget
# Each element is shaken by about this share of the way to its neighbour: in a retouch, and for a new shape.
_SHAKE = 0.01, 0.1
_BOLD_SHAKE = 0.1, 0.35
# A new shape also takes up to this share of its elements out, and puts them back elsewhere.
_MOST_RELOCATED = 0.06


class ContouredFree(Contoured):
    holder = "a disc holds"
    moving_model = ContouredModel
    usual_fill = 0.3, 0.52
    sizes = 0.9, 1.6

    def work_share(self) -> float:
        return _WORK_SHARE

    def capacity(self) -> int:
        return min(max(most_in_a_disc(self.placement), 1), self._most_elements)

    def geometry_to_price(self) -> Geometry[Any] | None:
        if self.design.keep_out_strips or not all(beam.is_round for beam in self.design.beams):
            return None
        return ContouredRings(self.design.model_copy(update={"geometry": None}), self.tuning)

    def adopt(self, layout: Layout) -> Candidate[Layout]:
        layout = replace(layout, ring=0 * layout.ring)
        if not self.placement.shortfalls(layout):
            return Candidate(layout)
        return Candidate(fitted(self.placement, sector_of(layout)).layout())

    def _changed(self, layout: Layout, elements: int, *, is_bold: bool, rng: Generator) -> Layout:
        sector = sector_of(layout)
        relocated = int(rng.uniform(0, _MOST_RELOCATED) * len(sector)) if is_bold else 0
        if dropped := min(max(len(sector) - elements, 0) + relocated, len(sector) - 1):
            sector = moves.without(sector, dropped, None, rng)
        if added := elements - len(sector):
            sector = moves.with_more(self.placement, sector, added, rng)
        return moves.shaken(sector, rng.uniform(*(_BOLD_SHAKE if is_bold else _SHAKE)), rng).layout()
