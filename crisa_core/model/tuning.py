"""The numbers that steer the search. `python -m benchmarks ablation` measures what each heuristic is worth.

Slack is the room, in nepers, that a layout has in all its requirements at once. A unit of work takes
about a millisecond of one core. Boldness falls from 1 to 0 as the budget is spent.
"""

from dataclasses import dataclass, replace
from typing import get_args

from .result import Effort


@dataclass(frozen=True)
class Tuning:
    # The budgets of work. A faithful search keeps to the source that it is given.
    faithful: float = 450
    quick: float = 2_800
    default: float = 38_000
    thorough: float = 200_000
    overtime: float = 1.5  # the budget stretches so far while the count falls at every round
    persistence: float = 2_800  # however small the budget, so much is spent before settling for a miss
    most_trials_per_round: int = 24

    # What a trial does: a fresh start, or else a new shape of a member, or else a retouch.
    fresh_share: tuple[float, float] = 0.03, 0.5  # always, and more at full boldness
    reshape_share: tuple[float, float] = 0.15, 0.55
    small_sources_first: float = 3.0  # at full boldness, a source's odds fall with this power of its radius
    slack_per_efold: float = 0.4  # what e times the elements typically buys
    tradeoff_ratios: tuple[tuple[float, float], ...] = (0.95, 1.06), (0.88, 1.15), (0.8, 1.3), (0.7, 1.55)

    # The population.
    members: int = 24
    promise: float = 0.05  # the slack that retouching usually adds to a new shape,
    patience: float = 12  # most of it within this many trials
    credit_per_efold: float = 0.15  # slack credited for being smaller than the goal
    most_credit: float = 0.05  # modest, since many shapes gain nothing from more elements
    margin_per_slack: float = 0.1  # once layouts compete on margin, differences are this much smaller

    # Conditions.
    work_under_conditions: float = 1.8  # the budget grows by this, since each verdict costs far more
    guard: float = 1.8  # at first, the pattern keeps this many rms of its errors clear of a sidelobe bound
    guard_gain: float = 0.6  # the share of a measured correction that is applied
    guard_step: float = 0.04  # a smaller correction waits, since each one means refining the members again

    # Rings.
    hops: int = 3  # moves that a new shape tries on the cheap model, of which the best is polished
    hop_slack_per_efold: float = 0.12  # the price of elements in that choice
    crest_spread: float = 0.14  # of the log of the ripple's crest factor, from trial to trial
    crest_gain: float = 1.5  # how fast a lineage corrects that factor from its exact results

    def with_work(self, share: float) -> "Tuning":
        """With every budget scaled."""
        return replace(self, **{name: share * getattr(self, name) for name in ("faithful", *get_args(Effort))})


TUNING = Tuning()
