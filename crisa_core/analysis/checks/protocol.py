"""What the verdict asks of each kind of requirement on a beam's pattern."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...model import BeamReport, Compliance, Design, Layout, Listener
from ...requirements.cases import Case
from ..monte_carlo import Draws, MonteCarlo, Tight
from ..tables import Table


@dataclass(frozen=True)
class Check(ABC):
    design: Design
    case: Case
    beam: int  # counted from 0

    @property
    def prefix(self) -> str:
        """With which its rows and sentences begin."""
        beam = self.case.beam
        is_named_by_its_region = (
            beam.colour and len(beam.regions) == 1 and beam.regions[0].spot and beam.regions[0].name
        )
        return f"Beam {self.beam + 1}: " if len(self.design.beams) > 1 and not is_named_by_its_region else ""

    @abstractmethod
    def judged(
        self, layout: Layout, so_far: BeamReport | None, progress: Listener
    ) -> tuple[BeamReport, list[Compliance]]:
        """With exact steering and no errors: (the beam's figures so far, with its own added; its rows)."""

    @abstractmethod
    def trials(
        self, layout: Layout, draws: Draws, tight: Tight, tables: Sequence[Table], progress: Listener
    ) -> MonteCarlo:
        """With these errors. They use the `tables`, or without any are steered exactly."""

    def standing_assumptions(self) -> Iterator[str]:
        """What every verdict on such a requirement rests on."""
        yield from ()

    def assumptions(self, layout: Layout) -> Iterator[str]:
        """What the verdict on this layout takes for granted."""
        yield from ()
