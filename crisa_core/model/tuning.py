"""The numbers that steer the search. `python -m benchmarks ablation` measures what each is worth.

Slack is the clearance, in nepers, that a layout has in all its requirements at once. A unit of work takes about a
millisecond of one core. The temperature falls from 1 to 0 as a budget is spent.
"""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Tuning:
    seed: int = 0

    # The budget.
    work_share: float = 1.0  # of every effort's usual work
    wait: float = 0.35  # after each gain, a search goes on for this share of its budget,
    overtime: float = 1.6  # but never past this multiple of it
    persistence: float = 6_000  # however small the budget, so much work is done before settling for a miss
    near_miss_slack: float = 0.05  # a candidate that lacks no more than this is worth further work
    warm_start_share: float = 0.3  # for a given layout alone; at 1 no search from nothing follows
    restart_share: float = 0.15  # for the restarts, which seek a far smaller shape

    # What a trial does: a fresh start, or else a new shape of a member, or else a retouch.
    trials_under_way: tuple[int, int] = 4, 12  # at first, and at most
    first_trials: tuple[int, int] = 4, 12  # all are fresh starts, until there are so many members or trials
    fresh_share: tuple[float, float] = 0.015, 0.35  # always, and more at full temperature
    reshape_share: tuple[float, float] = 0.35, 0.5
    oversized_share: float = 0.35  # until something meets: fresh starts from large sources, with any count
    small_sources_first: float = 3.0  # at full temperature, a source's odds fall with this power of its radius
    slack_per_efold: float = 0.4  # what e times the elements typically buys
    passing_slack: float = 0.012  # a penalty overrates slack by about this
    step: float = 0.1  # at first, a retouch changes the log of a count by at most this

    # The population.
    members: int = 24
    expected_gain: float = 0.05  # the slack that retouching usually adds to a new shape
    credit_per_efold: float = 0.25  # slack credited for being smaller than the goal
    most_credit: float = 0.05  # modest, since many shapes gain nothing from more elements

    # Bessel rings.
    signed_share: float = 0.0  # of fresh starts are signed rings, and not a taper of the most directive source
    hops: int = 4  # moves that a new shape tries on the cheap model, of which the best is polished
    roundings: int = 12  # ways to make its counts whole, of which the likeliest is polished
    symmetric_share: tuple[float, float] = 0.3, 0.75  # of new shapes get symmetric counts; of a symmetric parent's

    def with_work(self, share: float) -> "Tuning":
        """With every budget scaled. Persistence scales less, or a small budget would miss what is easily met."""
        return replace(self, work_share=share * self.work_share, persistence=share**0.5 * self.persistence)

    def brief(self, share: float) -> "Tuning":
        """For one search among many: its budget is scaled, it does not persist after a miss, and it trusts a start."""
        return replace(self.with_work(share), persistence=0, near_miss_slack=-float("inf"), warm_start_share=1)

    def for_a_restart(self) -> "Tuning":
        """More fresh starts, of every family, and more credit for being small."""
        return replace(
            self,
            first_trials=(10, 16),
            fresh_share=(0.15, 0.35),
            small_sources_first=1.5,
            signed_share=0.5,
            most_credit=0.1,
        )

    def for_elements(self, slack_per_efold: float) -> "Tuning":
        """Element by element, trials are few and dear, and shapes differ little, so counts take long steps."""
        return replace(
            self,
            overtime=1.15,
            trials_under_way=(2, 4),
            first_trials=(2, 4),
            fresh_share=(0.1, 0.3),
            reshape_share=(0.25, 0.0),
            oversized_share=0.15,
            slack_per_efold=slack_per_efold,
            passing_slack=0.007,
            step=0.3,
            members=6,
            expected_gain=0.015,
            credit_per_efold=slack_per_efold / 2,
            most_credit=0.5,
        )


TUNING = Tuning()
