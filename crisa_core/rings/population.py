"""The layouts that the search is working on, and which of them deserves the next trial."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..model.layout import Rings
from .exact import Polished

_SIZE = 24
# Retouching usually adds about this much slack to a new shape, most of it within this many trials.
_PROMISE = 0.05
_PATIENCE = 12
_CREDIT = 0.15
_MOST_CREDIT = 0.05


@dataclass(eq=False)
class Member:
    polished: Polished
    crest: float
    trials: int = 0


def _same_shape(first: Rings, second: Rings) -> bool:
    if len(first) != len(second):
        return False
    return bool(np.abs(first.radius_wl - second.radius_wl).max() < 0.3 * first.radius_wl.max() / len(first) + 1e-9)


class Population:
    """Members differ in shape. `unit` scales every difference of slack that counts."""

    def __init__(self, unit: float = 1.0) -> None:
        self.unit = unit
        self.goal: int | None = None  # the count to reach, once a larger one has passed
        self.members: list[Member] = []

    def _credit(self, elements: int) -> float:
        """For being smaller than the goal. It is modest, since many shapes gain nothing from more elements."""
        return min(_CREDIT * float(np.log(self.goal / elements)), _MOST_CREDIT) if self.goal else 0.0

    def score(self, polished: Polished) -> float:
        return polished.slack + self._credit(polished.rings.elements)

    def slack_for(self, score: float, elements: int) -> float:
        return score - self._credit(elements)

    def ranked(self) -> list[Member]:
        return sorted(self.members, key=lambda member: -self.score(member.polished))

    def best_score(self) -> float:
        return max((self.score(member.polished) for member in self.members), default=-np.inf)

    def entry_score(self) -> float:
        """Below this a new shape has no prospect."""
        best = self.best_score()
        return best - 2 * _PROMISE * self.unit if len(self.members) >= 6 else -np.inf

    def offer(self, polished: Polished, crest: float, parent: Member | None = None) -> None:
        """Keep a layout if it is a new shape, improves on a member of its shape, or is its parent at a new count."""
        rival = parent or next(
            (each for each in self.members if _same_shape(each.polished.rings, polished.rings)), None
        )
        if rival is None:
            self.members.append(Member(polished, crest))
        elif self.score(polished) > self.score(rival.polished) or (
            parent and parent.polished.rings.elements != polished.rings.elements
        ):
            rival.polished, rival.crest = polished, crest

    def choose(self, rng: Generator, boldness: float) -> Member:
        """The most promising member, give or take chance. `boldness` falls from 1 to 0 as the budget runs out."""
        promise = _PROMISE * self.unit * boldness
        hopes = np.array([self.score(each.polished) + promise / (1 + each.trials / _PATIENCE) for each in self.members])
        order = np.argsort(-hopes, kind="stable")[:_SIZE]
        self.members = [self.members[index] for index in order]
        member = self.members[int((hopes[order] + (0.15 * promise + 1e-4) * rng.gumbel(size=len(order))).argmax())]
        member.trials += 1
        return member
