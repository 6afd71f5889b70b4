"""One question for a search."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ..arrays.protocol import Geometry, Start
from ..model import Design, Effort, Layout, Listener, Method, Result, unheard
from ..numerics.workers import Mapper
from ..sources.parent import Kinship
from .trial import Outcome, Trial, attempt

# A faithful search is short, and keeps to the source that it is given.
SearchEffort = Effort | Literal["faithful"]
LONG_EFFORTS = "default", "thorough"


@dataclass(frozen=True, eq=False)
class Request:
    geometry: Geometry[Any]
    mapper: Mapper  # runs tasks on the cores that there are
    elements: int | None = None  # at most so many, for the best margin; None asks for the fewest
    effort: SearchEffort = "default"
    method: Method = "refined"
    progress: Listener = unheard
    start: Layout | None = None  # a warm start
    sources: Callable[[], Sequence[Start]] | None = None  # in place of the geometry's own
    to_beat: int | None = None  # in a search for the fewest, a count that another search has met the design with
    kinship: Kinship | None = None  # the source that its candidates must go on following
    further_starts: tuple[Layout, ...] = ()  # beside `start`

    @property
    def design(self) -> Design:
        """The geometry's."""
        return self.geometry.design

    def find_starts(self) -> Sequence[Start]:
        """The continuous sources that fresh trials follow. They are slow to solve, so ask late."""
        return (self.sources or self.geometry.starts)()

    def run(self, trials: list[Trial]) -> Iterable[Outcome]:
        """Starts trials, on other cores if there are any, and gives their outcomes in order as they are asked for."""
        return self.mapper(attempt, trials)


# A way to answer a request. Some kinds of search are made of others, and take one of these.
Solve = Callable[[Request], Result]
