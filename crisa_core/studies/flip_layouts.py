"""The layouts that one source gives, for comparing the flips of a pattern.

A search's count scatters from seed to seed, often by more than two sources differ. So after a first glance, each source
gets several searches that share nothing, and then a longer one that goes on from the best of them.
"""

from dataclasses import dataclass, replace

from ..arrays import geometry_of
from ..arrays.protocol import Candidate
from ..model import Design, Layout, Method, Result
from ..model.tuning import Tuning
from ..numerics.workers import task_mapper
from ..pipeline import solve
from ..search.archive import ranking
from ..search.request import Request
from ..sources.flips import FlipSet
from ..sources.parent import Kinship
from ..sources.source import SourceFamily

GLANCE = 0
SEPARATE_ROUNDS = 1, 2, 3
LAST_ROUND = 4
# Of the glance's budget: for each separate search, and for the last one.
_SEPARATE_SHARE = 3
_LAST_SHARE = 9


def _share(round_number: int) -> float:
    if round_number == GLANCE:
        return 1
    return _LAST_SHARE if round_number == LAST_ROUND else _SEPARATE_SHARE


@dataclass(frozen=True, eq=False)
class FlipStudy:
    """Of a design with one beam."""

    design: Design
    family: SourceFamily
    method: Method
    elements: int | None
    tuning: Tuning

    def _kinship(self, flipped: list[int]) -> Kinship | None:
        return Kinship(self.family, flipped) if self.design.arrangement.is_circular else None

    def has_strayed(self, flipped: list[int], result: Result) -> bool:
        """Whether a layout has come to follow another flip, as it may if a search finds none that follows its own."""
        kinship = self._kinship(flipped)
        return kinship is not None and not kinship.holds(result.layout)

    def layout(self, flipped: list[int], round_number: int, workers: int, start: Layout | None = None) -> Result:
        """One round's layout for the source with these roots flipped. A refined one keeps to that source."""
        design = self.design
        source = self.family.source(flipped)
        tuning = replace(self.tuning.with_work(_share(round_number)), seed=round_number, warm_start_share=1)
        geometry = geometry_of(design, tuning)
        if layout := geometry.as_layout(source):
            return Candidate(layout).judged(design)
        alone = SourceFamily(source.basis, FlipSet.unique(source.coefficients), source.judge(design, design.beams[0]))
        kinship = self._kinship(flipped)
        with task_mapper(workers) as mapper:
            request = Request(geometry, mapper, self.elements, "faithful", self.method, start=start, kinship=kinship)
            return solve(replace(request, sources=lambda: [[alone]]))

    def rank(self, flipped: list[int], result: Result) -> list[float]:
        """Of two layouts, the one whose list sorts later is the better. One that has strayed counts for least."""
        is_true_to_its_source = not self.has_strayed(flipped, result)
        return [float(is_true_to_its_source), *ranking(self.design, result, fewest=self.elements is None)]
