"""What a synthesis returns, and what it says on the way."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from .layout import Layout, Rings
from .report import Report

Effort = Literal["quick", "default", "thorough"]
Method = Literal["refined", "complex", "amplitude"]
State = Literal["meets", "misses", "infeasible"]


class _OnFirstUse:
    """A field that holds results, or else a function that is called for them when the field is first read."""

    def __get__(self, result: "Result | None", _: type) -> tuple["Result", ...]:
        held = vars(result)["tradeoff"] if result else ()
        if callable(held):
            held = vars(result)["tradeoff"] = held()
        return held

    def __set__(self, result: "Result", held: tuple["Result", ...] | Callable[[], tuple["Result", ...]]) -> None:
        vars(result)["tradeoff"] = held


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A layout with its verdict."""

    layout: Layout
    report: Report
    rings: Rings | None = None
    infeasible: bool = False  # it misses, and no array of this size can meet the mask
    advice: str = ""  # after a miss: the requirement that binds, and what would do
    tradeoff: _OnFirstUse = _OnFirstUse()
    fewest_elements: int | None = None  # for an evenly spaced line: the fewest that can meet the mask
    proof: str = ""  # the sentence of the advice that proves it infeasible

    def __repr__(self) -> str:
        return f"<Result: {self.report.headline()}>"

    @property
    def state(self) -> State:
        """The verdict in a word."""
        if self.report.meets:
            return "meets"
        return "infeasible" if self.infeasible else "misses"

    def summary(self) -> str:
        """The verdict, the advice and the assumptions, in words."""
        return " ".join(filter(None, [self.report.summary(), self.advice, *self.report.notes]))

    def to_dict(self) -> dict[str, Any]:
        """The report, with the advice and the trade-off."""
        figures = "elements", "meets", "margin_db", "min_directivity_dbi"
        tradeoff = [{name: getattr(each.report, name) for name in figures} for each in self.tradeoff]
        words = {"state": self.state, "advice": self.advice, "proof": self.proof}
        return self.report.to_dict() | words | {"tradeoff": tradeoff, "fewest_elements": self.fewest_elements}


@dataclass(frozen=True, eq=False)
class Progress:
    fraction: float
    message: str
    best: Result | None = None  # the best checked layout so far


Listener = Callable[[Progress], None]


def unheard(_: Progress) -> None:
    """The listener of work that nobody follows."""


def part_of(progress: Listener, begin: float, end: float) -> Listener:
    """A listener for one step, which takes this part of the whole."""
    return lambda step: progress(replace(step, fraction=begin + (end - begin) * step.fraction))
