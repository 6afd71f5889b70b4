"""One seeded attempt at a better layout. It depends on nothing but these values, so any core can run it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.builds import VERDICT_SEED, random_builds, verdict_builds
from ..analysis.verdict import builds_work, verdict_work
from ..arrays.protocol import Aim, Draft, Geometry, Move, Start
from ..model import Result
from .guard import is_worth_a_verdict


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


def attempt(trial: Trial) -> Outcome:
    """One trial of the search: a start or a move, then refinement, then the verdict if that is worth having."""
    geometry, aim, draft, work = trial.geometry, trial.aim, trial.parent, 1.0
    if trial.move != "polish" or not isinstance(draft, Draft):
        draft = geometry.propose(trial.move, draft, aim, np.random.default_rng(trial.seed))
        work += draft.work
        if -np.inf < draft.slack < aim.least_slack or draft.elements > aim.elements:
            return Outcome(work)
    draft = geometry.refine(draft, aim)
    work, design, failed_share = work + draft.work, geometry.design, None
    if trial.check_above is not None and not (draft.passes and draft.slack > trial.check_above):
        return Outcome(work, draft)
    if trial.check_above is not None and design.conditions.needs_builds:
        errors = design.conditions.errors
        builds = random_builds(design, draft.layout(), verdict_builds(errors) // 2, VERDICT_SEED + 1 + trial.seed)
        work, failed_share = work + builds_work(design, draft.layout()), 1 - float(builds.passes.mean())
        if not is_worth_a_verdict(errors, failed_share):
            return Outcome(work, draft, None, failed_share)
    result = draft.judged(design)
    return Outcome(work + verdict_work(design, result.layout), draft, result, failed_share)
