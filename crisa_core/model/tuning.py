"""The numbers that steer the search. `python -m benchmarks ablation` measures what each heuristic is worth.

Slack is the clearance, in nepers, that a layout has in all its requirements at once. A unit of work takes
about a millisecond of one core. Boldness falls from 1 to 0 as the budget is spent.
"""

from dataclasses import dataclass, replace
from typing import get_args

from .limits import MAX_FEEDS
from .result import Effort


@dataclass(frozen=True)
class Tuning:
    seed: int = 0

    # The budgets of work. A faithful search keeps to the source that it is given.
    faithful: float = 450
    quick: float = 1_600
    default: float = 21_000
    thorough: float = 150_000
    quick_share: float = 1.0  # of a quick budget, for a geometry whose few first trials would use it up
    work_per_further_beam: float = 1.7  # as a share of the first one's: a trial costs more, and more are needed
    wait: float = 0.35  # after each gain, the search goes on for this share of its budget,
    overtime: float = 1.6  # but never past this multiple of it
    persistence: float = 6_000  # however small the budget, so much is spent before settling for a miss,
    near_miss_slack: float = 0.05  # a quick search becomes a default one if its best candidate lacks no more than this
    far_smaller_share: float = (
        0.6  # it also persists while a candidate with this share of the count is such a near miss
    )
    least_boldness: float = 0.75  # until something meets
    trials_under_way: tuple[int, int] = 4, 12  # at first, and at most

    # A layout to search on from.
    start_share: float = 0.3  # of the budget is its own, before a search from nothing; at 1 there is no such search
    least_repair: float = 0  # its first steps may take this much work, or else the whole budget

    # The second look, for a far smaller shape than the first search has settled on.
    second_look_share: float = 0.15  # of the first search's budget,
    least_second_look: float = 450  # but at least this much work
    second_look_goal: float = 0.93  # it seeks a layout with at most this share of the best count
    far_smaller_in_second_look: float = 0.8  # while a candidate with this share of it nearly meets,
    second_look_overtime: float = 3.0  # it goes on to this multiple of its budget,
    long_second_look_share: float = 0.16  # or after a long search, to this share of the work that that took
    yield_overtime_share: float = 0.5  # of the first search's budget is added if such a candidate lacks only the yield
    lower_look_goal: float = 0.75  # the look below it seeks at most this share of the count of its favourite shape
    follow_up_per_efold: float = 3.0  # what it finds is searched on with this share of the budget, by its gain

    # What a trial does: a fresh start, or else a new shape of a member, or else a retouch.
    first_trials: tuple[int, int] = 4, 12  # all are fresh starts, until there are so many members or trials
    fresh_share: tuple[float, float] = 0.015, 0.35  # always, and more at full boldness
    fresh_follows_best: bool = False  # it takes the count at which the best member would just pass, and not the goal
    reshape_share: tuple[float, float] = 0.35, 0.5
    small_sources_first: float = 3.0  # at full boldness, a source's odds fall with this power of its radius
    slack_per_efold: float = 0.4  # what e times the elements typically buys
    passing_slack: float = 0.012  # a penalty overrates slack by about this
    stride: float = 0.1  # at first, a retouch changes the log of a count by at most this
    leap: float = 0.0  # at full boldness, a layout is of use only with this share fewer elements than the best
    lavish_share: float = 0.35  # until something meets: fresh starts from large sources, with any count
    tradeoff_ratios: tuple[tuple[float, float], ...] = (0.95, 1.06), (0.88, 1.15), (0.8, 1.3), (0.7, 1.55)

    # The population.
    members: int = 24
    promise: float = 0.05  # the slack that retouching usually adds to a new shape,
    patience: float = 8  # most of it within this many trials
    fatigue: float = 0.04  # in promises: what e times the trials count against a member, so that others get a turn
    entry: float = 2.0  # a new shape is dropped once it trails the best by this many promises
    credit_per_efold: float = 0.25  # slack credited for being smaller than the goal
    most_credit: float = 0.05  # modest, since many shapes gain nothing from more elements
    margin_per_slack: float = 0.1  # once layouts compete on margin, differences are this much smaller

    # Conditions.
    work_for_builds: float = 1_600  # with errors, every budget gains this: a few verdicts would use up a quick one
    growth_for_yield: float = 1.3  # until something meets: at most this multiple of a count that lacks only the yield
    ample_slack: float = 0.025  # that a layout with more than this has its yield says nothing of the back-off
    back_off: float = 1.8  # at first, the pattern keeps this many rms of its errors clear of a sidelobe bound
    back_off_gain: float = 0.6  # the share of a measured correction that is applied
    back_off_samples: int = 2  # so many layouts are built at random before each correction
    back_off_step: float = 0.04  # a smaller correction waits, since each one means refining the members again

    most_feed_kinds: int = MAX_FEEDS  # a search may be held to fewer than its design allows

    # Rings.
    full_start_share: float = 0.0  # of fresh starts take all the elements that they may, and shed none
    signed_share: float = 0.0  # of fresh starts are signed rings, and not a taper of the most directive source
    fresh_tries: int = 1  # starts that a fresh trial settles on the cheap model, of which the best is polished
    hops: int = 4  # moves that a new shape tries on the cheap model, of which the best is polished
    hop_slack_per_efold: float = 0.2  # the price of elements in that choice
    roundings: int = 12  # ways to make its counts whole, of which the likeliest is polished
    symmetric_share: tuple[float, float] = 0.3, 0.75  # of new shapes get symmetric counts; of a symmetric parent's
    symmetric_crest: float = 0.8  # such counts lower the ripple's crest factor to this share,
    symmetric_doubt: float = 0.05  # and are tried unless they then cost more slack than this
    symmetric_retouches: float = 0.5  # this share of retouches leaves a symmetry whole
    crest_spread: float = 0.14  # of the log of the ripple's crest factor, from trial to trial
    crest_gain: float = 1.5  # how fast a lineage corrects that factor from its exact results

    def with_work(self, share: float) -> "Tuning":
        """With every budget scaled. Persistence scales less, or a small budget would miss what is easily met."""
        names = "faithful", *get_args(Effort), "least_second_look", "work_for_builds"
        budgets = {name: share * getattr(self, name) for name in names}
        return replace(self, **budgets | {"persistence": share**0.5 * self.persistence})

    def for_second_look(self) -> "Tuning":
        """More fresh starts, of every family, and more credit for being small."""
        return replace(
            self,
            seed=self.seed + 1,
            first_trials=(10, 16),
            fresh_share=(0.15, 0.35),
            small_sources_first=1.5,
            full_start_share=0.4,
            signed_share=0.5,
            most_credit=0.1,
        )

    def for_lower_look(self) -> "Tuning":
        """Beside those for the second look. Its candidates have had few trials, so a wider miss counts as near."""
        return replace(self, seed=self.seed + 1, near_miss_slack=2 * self.near_miss_slack)

    def for_regions(self, *, has_eirp: bool) -> "Tuning":
        """Trials are few and dear, and shapes differ little, so counts move boldly. An EIRP gains twice by them."""
        slack_per_efold = 0.55 if has_eirp else 0.25
        return replace(
            self,
            quick_share=3.0,
            work_per_further_beam=0.0,
            overtime=1.15,
            trials_under_way=(2, 4),
            first_trials=(2, 4),
            fresh_share=(0.25, 0.15),
            fresh_follows_best=True,
            reshape_share=(0.35, 0.0),
            lavish_share=0.5,
            slack_per_efold=slack_per_efold,
            credit_per_efold=slack_per_efold,
            most_credit=0.5,
            passing_slack=0.007,
            stride=0.3,
            promise=0.015,
            members=6,
        )

    def for_a_mix(self) -> "Tuning":
        """Beside those for regions. Fewer elements can be larger ones, so a count buys less."""
        slack_per_efold = min(self.slack_per_efold, 0.35)
        return replace(
            self,
            slack_per_efold=slack_per_efold,
            credit_per_efold=slack_per_efold,
            quick_share=5.0,
            leap=0.08,
            first_trials=(6, 12),
            fresh_share=(0.25, 0.5),
            lavish_share=0.2,
            small_sources_first=0,
        )

    def for_coupling(self) -> "Tuning":
        """Beside those for regions. Uncoupled rings are a good start, so most trials go on from them."""
        return replace(self, quick_share=2.0, first_trials=(1, 2), fresh_share=(0.1, 0.2), lavish_share=0.2, stride=0.1)

    def for_mixed_rings(self) -> "Tuning":
        """Exact trials are dear, so a new shape tries more moves on the cheap model first."""
        return replace(
            self,
            leap=0.15,
            fresh_tries=6,
            hops=8,
            hop_slack_per_efold=0.35,
            quick_share=3.0,
            trials_under_way=(2, 6),
            members=10,
            most_credit=0.15,
            reshape_share=(0.5, 0.4),
            small_sources_first=0,
        )

    def brief(self, share: float) -> "Tuning":
        """For one search among many: its budget is scaled, it does not persist after a miss, and it trusts a start."""
        return replace(self.with_work(share), persistence=0, near_miss_slack=-float("inf"), start_share=1)

    def for_a_start(self) -> "Tuning":
        """For the short search that a start has to itself. The search that follows it takes the second look."""
        return replace(self.brief(self.start_share), least_repair=self.quick, second_look_share=0)


TUNING = Tuning()
