"""Zero flips: the choices of roots that leave a power pattern unchanged, and a search over them.

A field with a zero at z has the same size at every real u if that zero moves to its mirror image. Only the field's
phase changes, so each flip adds a fixed turn, in radians, to every sample of the field.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model import BoolArray, ComplexArray, IntArray, RealArray

EXHAUSTIVE_BITS = 12
_LEAST_EFFECT = 2e-4
# A flip with less effect than this changes the count of a layout by far less than a search's own scatter.
_DISTINCT_EFFECT = 0.01
_RESTARTS = 12


@dataclass(frozen=True, eq=False)
class FlipSet:
    """Samples of a field, and how flipping each of K roots turns their phases.

    A choice is a boolean array whose last axis has one entry for each root.
    """

    samples: ComplexArray  # (n,), with no root flipped
    roots: ComplexArray  # (K,), complex, in the plane in which they are plotted
    mirrored: ComplexArray  # (K,), where each root goes when flipped
    turns_rad: RealArray  # (K, n)
    effect: RealArray  # (K,), from 0 for a flip that leaves the source as it is, up to 1
    reverses: bool = False  # flipping every root reverses a line, where it only conjugates a circular source

    @classmethod
    def of(
        cls,
        samples: ComplexArray,
        power: RealArray,
        roots: ComplexArray,
        mirrored: ComplexArray,
        turns_rad: RealArray,
        *,
        reverses: bool = False,
    ) -> "FlipSet":
        """`power` is each sample's share of the source's power."""
        effect = 1 - np.abs(np.exp(1j * turns_rad) @ power) / power.sum()
        return cls(samples, roots, mirrored, turns_rad, effect, reverses)

    @classmethod
    def unique(cls, samples: ComplexArray) -> "FlipSet":
        """A solution with nothing to flip."""
        none = np.empty(0)
        return cls(samples, none, none, np.empty((0, len(samples))), none)

    def __len__(self) -> int:
        return len(self.roots)

    def choice(self, flipped: ArrayLike) -> BoolArray:
        """The choice that flips the roots of these indices."""
        return np.isin(np.arange(len(self)), flipped)

    def coefficients(self, choices: BoolArray) -> ComplexArray:
        """The field's samples, (..., n), for choices of flips, (..., K)."""
        return self.samples * np.exp(1j * (choices @ self.turns_rad))

    def rebased(self, choice: BoolArray) -> "FlipSet":
        """The same sources, with this choice as the one that has no root flipped."""
        roots = np.where(choice, self.mirrored, self.roots)
        mirrored = np.where(choice, self.roots, self.mirrored)
        turns_rad = np.where(choice[:, None], -self.turns_rad, self.turns_rad)
        return FlipSet(self.coefficients(choice), roots, mirrored, turns_rad, self.effect, self.reverses)

    def telling(self) -> IntArray:
        """Indices of the roots whose flip visibly changes the source, strongest first."""
        order = np.argsort(-self.effect, kind="stable")
        return order[self.effect[order] > _LEAST_EFFECT]

    def distinct(self) -> IntArray:
        """Those of `telling` whose flip gives a plainly different source."""
        return self.telling()[: np.count_nonzero(self.effect > _DISTINCT_EFFECT)]

    def free(self) -> IntArray:
        """`telling` less its strongest root: flipping every root only mirrors the source, so one can stay."""
        return self.telling()[1:]


def all_choices(size: int, free: IntArray) -> BoolArray:
    """Every choice that flips only the `free` roots, (2^len(free), size)."""
    choices = np.zeros((2 ** len(free), size), bool)
    choices[:, free] = (np.arange(len(choices))[:, None] >> np.arange(len(free))) & 1
    return choices


def search_flips(
    cost: Callable[[BoolArray], RealArray],
    size: int,
    free: IntArray,
    *,
    keep: int = 1,
    exhaustive_bits: int = EXHAUSTIVE_BITS,
) -> BoolArray:
    """The `keep` choices of least cost, best first. `cost` takes a batch of choices.

    Small sets are enumerated. Large ones are searched by steepest descent over flips of one root
    or of two, from seeded starts.
    """
    if len(free) <= exhaustive_bits:
        choices = all_choices(size, free)
        costs = np.concatenate([cost(batch) for batch in np.array_split(choices, 1 + len(choices) // 512)])
    else:
        choices, costs = _descend(cost, size, free)
    return choices[np.argsort(costs, kind="stable")[:keep]]


def _descend(cost: Callable[[BoolArray], RealArray], size: int, free: IntArray) -> tuple[BoolArray, RealArray]:
    rng = np.random.default_rng(0)
    singles = np.eye(size, dtype=bool)[free]
    first, second = np.triu_indices(min(len(free), 20), 1)
    moves = np.vstack([np.zeros(size, bool), singles, singles[first] ^ singles[second]])
    seen = []
    costs = []
    for restart in range(_RESTARTS):
        choice = singles[rng.random(len(free)) < (0.5 if restart else 0)].any(axis=0)
        while True:
            seen.append(choice ^ moves)
            costs.append(cost(seen[-1]))
            if costs[-1].min() >= costs[-1][0] - 1e-9 * abs(costs[-1][0]):
                break
            choice = seen[-1][costs[-1].argmin()]
    choices = np.vstack(seen)
    index = np.unique(np.packbits(choices, axis=1), axis=0, return_index=True)[1]
    return choices[index], np.concatenate(costs)[index]
