"""The first trials from a layout that an edit has left with elements to spare, or short of its design.

Each step is planned only when it is asked for, from what the steps before it have found.
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from ..arrays.protocol import Aim, Candidate, Geometry, Move
from .archive import Archive
from .population import Population

Step = tuple[Move, Candidate[Any], Aim]

# A start that misses is tried with these multiples of its elements: first hastily, then reshaped and retouched too.
_GROWTHS = (1.07, 1.13, 1.19, 1.26)
_RETOUCH_GROWTHS = (1.016, 1.04)
# One that meets is pruned, and then cut to this share of the best count so far by each of these moves.
_SLIMMED_SHARE = 0.983
_SLIMMING_MOVES: tuple[Move, ...] = "resize", "retouch", "resize", "retouch"
# A hasty trial is given up when this is out of its reach.
_HOPELESS_SLACK = -0.005


def slimming(start: Candidate[Any], archive: Archive, geometry: Geometry[Any]) -> Iterator[Step]:
    """From a start that meets, towards fewer elements."""
    yield "prune", start, Aim(max(start.elements - 1, 1), least_slack=_HOPELESS_SLACK)
    for move in _SLIMMING_MOVES:
        best = geometry.adopt(archive.result().layout)
        yield move, best, Aim(max(int(_SLIMMED_SHARE * best.elements), 1), least_slack=_HOPELESS_SLACK)
    yield "polish", start, Aim(start.elements)


def filling(start: Candidate[Any], elements: int) -> Iterator[Step]:
    """From a start that meets, towards a given count."""
    yield "polish", start, Aim(start.elements)
    yield "resize", start, Aim(elements)


def repairing(
    start: Candidate[Any], most: int, archive: Archive, population: Population, *, fewest: bool
) -> Iterator[Step]:
    """With more and more elements, until one meets. A layout is wanted sooner than a small one."""

    def grown(elements: int, growth: float) -> int:
        return min(int(np.ceil(elements * growth)), most)

    if start.elements <= most:
        yield "polish", start, Aim(start.elements)
    for is_hasty, growth in product((True, False), _GROWTHS):
        if archive.passing:
            return
        # Even a start that is too large is a parent, since its children are cut to size.
        parent = next(iter(population.ranked()), start)
        elements = grown(start.elements, growth) if fewest else most
        if is_hasty:
            yield "resize", parent, Aim(elements, least_slack=_HOPELESS_SLACK)
            continue
        for each in _RETOUCH_GROWTHS:
            yield "retouch", parent, Aim(grown(parent.elements, each))
        yield "resize", parent, Aim(elements)
        yield "reshape", parent, Aim(elements)
