"""What a synthesis returns, and what it says on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from .layout import Layout, Rings
from .report import Report

Effort = Literal["quick", "default", "thorough"]
Method = Literal["refined", "complex", "amplitude"]
State = Literal["meets", "misses", "infeasible"]

# The work that a search may do. A unit takes about a millisecond of one core. A faithful search keeps
# to the source that it is given.
BUDGETS = {"faithful": 450, "quick": 2_800, "default": 38_000, "thorough": 200_000}


@dataclass(frozen=True, eq=False)
class Result:
    """A layout with its verdict."""

    layout: Layout
    report: Report
    rings: Rings | None = None
    infeasible: bool = False  # it misses, and so does the best continuous source of this size
    advice: str = ""  # after a miss: the requirement that binds, and what would do
    tradeoff: tuple["Result", ...] = ()  # the best layouts found at other counts, this one included
    fewest_elements: int | None = None  # for an evenly spaced line: the fewest that can meet the mask

    @property
    def state(self) -> State:
        return "meets" if self.report.meets else "infeasible" if self.infeasible else "misses"

    def summary(self) -> str:
        return " ".join(filter(None, [self.report.summary(), self.advice, *self.report.notes]))

    def to_dict(self) -> dict[str, Any]:
        """The report, with the advice and the trade-off."""
        figures = "elements", "meets", "margin_db", "min_directivity_dbi"
        tradeoff = [{name: getattr(each.report, name) for name in figures} for each in self.tradeoff]
        return self.report.to_dict() | {
            "state": self.state,
            "advice": self.advice,
            "tradeoff": tradeoff,
            "fewest_elements": self.fewest_elements,
        }


@dataclass(frozen=True, eq=False)
class Progress:
    fraction: float
    message: str
    best: Result | None = None  # the best checked layout so far


Listener = Callable[[Progress], None]
