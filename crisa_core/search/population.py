"""The candidates that the search is working on, and which of them deserves the next trial."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from ..arrays.protocol import Candidate
from ..model.tuning import Tuning

# With fewer members than this, any new shape is welcome.
_CROWD = 6
# These are in units of the expected gain: how far a new shape may trail the best, what chance counts for, and what
# e times the trials count against a member, so that others get a turn.
_ENTRY = 2.0
_LUCK = 0.15
_AGEING = 0.04
# Retouching brings most of its gain within this many trials.
_PATIENCE = 8


@dataclass(eq=False)
class Member:
    candidate: Candidate[Any]
    step: float  # the most by which a retouch changes the log of its count
    trials: int = 0


class Population:
    """Members differ in shape. `unit` scales every difference of slack that counts."""

    def __init__(self, tuning: Tuning, unit: float = 1.0) -> None:
        self._tuning = tuning
        self._expected_gain = tuning.expected_gain * unit
        self.goal: int | None = None  # the count to reach, once a larger one has passed
        self.members: list[Member] = []

    def credit(self, elements: int) -> float:
        """A candidate that is too large pays the full price, or its ample slack would win it every trial."""
        tuning = self._tuning
        efolds = float(np.log(self.goal / elements)) if self.goal else 0.0
        return min((tuning.credit_per_efold if efolds > 0 else tuning.slack_per_efold) * efolds, tuning.most_credit)

    def score(self, candidate: Candidate[Any]) -> float:
        """Its slack, with credit for being small."""
        return candidate.slack + self.credit(candidate.elements)

    def ranked(self) -> list[Candidate[Any]]:
        """The members' candidates, best first."""
        return sorted((member.candidate for member in self.members), key=lambda candidate: -self.score(candidate))

    def best_score(self) -> float:
        """-inf with no members."""
        return max((self.score(member.candidate) for member in self.members), default=-np.inf)

    def best_slack(self, most_elements: float) -> float:
        """Of the members with at most so many elements; -inf if there is none."""
        return max(
            (each.candidate.slack for each in self.members if each.candidate.elements <= most_elements), default=-np.inf
        )

    def entry_score(self) -> float:
        """Below this a new shape has no prospect."""
        return self.best_score() - _ENTRY * self._expected_gain if len(self.members) >= _CROWD else -np.inf

    def offer(self, candidate: Candidate[Any], parent: Member | None = None) -> None:
        """Keep a candidate if it is a new shape, improves on a member of its shape, or is its parent at a new count."""
        rival = parent or next((each for each in self.members if each.candidate.resembles(candidate)), None)
        if rival is None:
            self.members.append(Member(candidate, self._tuning.step))
        elif self.score(candidate) > self.score(rival.candidate):
            rival.candidate = candidate
        elif parent and parent.candidate.elements != candidate.elements:
            # A parent that is too large must give way, but not to a child that went too far.
            is_due = self.goal is not None and parent.candidate.elements > self.goal == candidate.elements
            if candidate.elements < parent.candidate.elements and (is_due or candidate.slack > -self._expected_gain):
                parent.candidate = candidate
            else:
                parent.step = abs(np.log(candidate.elements / parent.candidate.elements)) / 2

    def _prospect(self, member: Member, expected_gain: float) -> float:
        """What a member has not made good in many trials, it most likely never will."""
        credit = self.credit(member.candidate.elements)
        fading = 1 / (1 + member.trials / _PATIENCE)
        ageing = -_AGEING * self._expected_gain * float(np.log(fading))
        return member.candidate.slack + min(credit, credit * fading) + expected_gain * fading - ageing

    def choose(self, rng: Generator, temperature: float) -> Member:
        """The most promising member, give or take chance."""
        expected_gain = self._expected_gain * temperature
        prospects = np.array([self._prospect(each, expected_gain) for each in self.members])
        order = np.argsort(-prospects, kind="stable")[: self._tuning.members]
        self.members = [self.members[index] for index in order]
        member = self.members[
            int((prospects[order] + (_LUCK * expected_gain + 1e-4) * rng.gumbel(size=len(order))).argmax())
        ]
        member.trials += 1
        return member
