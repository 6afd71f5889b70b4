"""One seeded attempt at a better layout. It depends on nothing but these values, so any core can run it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ..arrays.protocol import Aim, Draft, Geometry, Move, Start
from ..model import Result


@dataclass(frozen=True, eq=False)
class Trial:
    geometry: Geometry[Any]
    move: Move
    parent: Start | Draft[Any]
    aim: Aim
    seed: int
    check_above: float | None = None  # check in full only what seems to pass with more slack; None checks anything


@dataclass(frozen=True, eq=False)
class Outcome:
    work: float
    draft: Draft[Any] | None = None  # None when the trial was given up early
    result: Result | None = None
    failed_share: float | None = None  # of the trial's own random builds, if it made any


# Starts trials, on other cores if there are any, and gives their outcomes in order as they are asked for.
Run = Callable[[list[Trial]], Iterable[Outcome]]
