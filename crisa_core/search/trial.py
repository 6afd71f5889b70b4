"""One seeded attempt at a better layout. It depends on nothing but these values, so any core can run it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.monte_carlo import VERDICT_SEED, verdict_trials
from ..analysis.verdict import monte_carlo, monte_carlo_work, verdict_work
from ..arrays.protocol import Aim, Candidate, Geometry, Move, Start
from ..model import Design, Layout, Result
from ..sources.parent import Kinship
from .back_off import is_worth_a_verdict

# That a layout with more slack than this has its yield says nothing of the back-off.
_AMPLE_SLACK = 0.025


@dataclass(frozen=True, eq=False)
class Trial:
    geometry: Geometry[Any]
    move: Move
    parent: Start | Candidate[Any]
    aim: Aim
    seed: int
    check_above: float | None = None  # check in full only what seems to pass with more slack; None checks anything
    kinship: Kinship | None = None  # a result that no longer follows this source is dropped


@dataclass(frozen=True, eq=False)
class Outcome:
    work: float
    candidate: Candidate[Any] | None = None  # None when the trial was given up early
    result: Result | None = None
    failed_share: float | None = None  # of the trial's own Monte Carlo trials, if they say anything of the back-off


# Starts trials, on other cores if there are any, and gives their outcomes in order as they are asked for.
Run = Callable[[list[Trial]], Iterable[Outcome]]


def _failed_share(design: Design, layout: Layout, seed: int) -> float:
    """Of half the verdict's Monte Carlo trials, drawn from a seed that the verdict does not use."""
    count = verdict_trials(design.conditions.errors) // 2
    return 1 - float(monte_carlo(design, layout, count, VERDICT_SEED + 1 + seed).passes.mean())


def attempt(trial: Trial) -> Outcome:
    """One trial of the search: a start or a move, then refinement, then the verdict if that is worth having."""
    geometry = trial.geometry
    design = geometry.design
    work = 1.0
    candidate = trial.parent
    if trial.move != "polish" or not isinstance(candidate, Candidate):
        candidate = geometry.propose(trial.move, candidate, trial.aim, np.random.default_rng(trial.seed))
        work += candidate.work
        is_hopeless = -np.inf < candidate.slack < trial.aim.least_slack
        if is_hopeless or candidate.elements > trial.aim.elements:
            return Outcome(work)

    candidate = geometry.refine(candidate, trial.aim)
    work += candidate.work
    if trial.kinship and not trial.kinship.holds(candidate.layout()):
        return Outcome(work)

    failed_share = None
    if trial.check_above is not None:
        if not (candidate.passes and candidate.slack > trial.check_above):
            return Outcome(work, candidate)
        if design.conditions.needs_monte_carlo:
            failed_share = _failed_share(design, candidate.layout(), trial.seed)
            work += monte_carlo_work(design, candidate.layout())
            if not is_worth_a_verdict(design.conditions.errors, failed_share):
                return Outcome(work, candidate, None, failed_share)
            if candidate.slack > _AMPLE_SLACK:
                failed_share = None
    result = candidate.judged(design)
    return Outcome(work + verdict_work(design, result.layout), candidate, result, failed_share)
