"""One seeded attempt at a better layout. It depends on nothing but these values, so any core can run it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.monte_carlo import VERDICT_SEED, random_builds, verdict_builds
from ..analysis.verdict import builds_work, verdict_work
from ..arrays.protocol import Aim, Candidate, Geometry, Move, Start
from ..model import Result
from .back_off import is_worth_a_verdict


@dataclass(frozen=True, eq=False)
class Trial:
    geometry: Geometry[Any]
    move: Move
    parent: Start | Candidate[Any]
    aim: Aim
    seed: int
    check_above: float | None = None  # check in full only what seems to pass with more slack; None checks anything


@dataclass(frozen=True, eq=False)
class Outcome:
    work: float
    candidate: Candidate[Any] | None = None  # None when the trial was given up early
    result: Result | None = None
    failed_share: float | None = None  # of the trial's own random builds, if it made any


# Starts trials, on other cores if there are any, and gives their outcomes in order as they are asked for.
Run = Callable[[list[Trial]], Iterable[Outcome]]


def attempt(trial: Trial) -> Outcome:
    """One trial of the search: a start or a move, then refinement, then the verdict if that is worth having."""
    geometry = trial.geometry
    aim = trial.aim
    candidate = trial.parent
    work = 1.0
    if trial.move != "polish" or not isinstance(candidate, Candidate):
        candidate = geometry.propose(trial.move, candidate, aim, np.random.default_rng(trial.seed))
        work += candidate.work
        if -np.inf < candidate.slack < aim.least_slack or candidate.elements > aim.elements:
            return Outcome(work)
    candidate = geometry.refine(candidate, aim)
    work = work + candidate.work
    design = geometry.design
    failed_share = None
    if trial.check_above is not None and not (candidate.passes and candidate.slack > trial.check_above):
        return Outcome(work, candidate)
    if trial.check_above is not None and design.conditions.needs_builds:
        errors = design.conditions.errors
        builds = random_builds(design, candidate.layout(), verdict_builds(errors) // 2, VERDICT_SEED + 1 + trial.seed)
        work = work + builds_work(design, candidate.layout())
        failed_share = 1 - float(builds.passes.mean())
        if not is_worth_a_verdict(errors, failed_share):
            return Outcome(work, candidate, None, failed_share)
    result = candidate.judged(design)
    return Outcome(work + verdict_work(design, result.layout), candidate, result, failed_share)
