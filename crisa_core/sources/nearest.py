"""For several beams, the zero flips whose amplitudes lie closest together.

Each beam's amplitude, at unit power, is a point in a space with one axis for each sample of the aperture. The best
choice is the one whose points fit in the smallest sphere.
"""

from collections.abc import Sequence

import numpy as np

from ..model import BoolArray, ComplexArray, RealArray
from .flips import EXHAUSTIVE_BITS, FlipSet, search_flips

_STEPS = 200


def enclosing_radius(points: RealArray) -> RealArray:
    """The radius of the smallest sphere around each set of points, (sets, B, dimensions).

    The centre is a weighted mean of the points. Each step moves weight from the nearest point that has
    any to the farthest, by as much as makes their distances equal.
    """
    points = points - points.mean(axis=1, keepdims=True)
    gram = points @ points.transpose(0, 2, 1)
    each = np.arange(len(points))
    weights = np.full(gram.shape[:2], 1 / gram.shape[1])
    lengths = np.einsum("sii->si", gram)
    for _ in range(_STEPS):
        along_centre = np.einsum("sij,sj->si", gram, weights)
        squares = np.maximum(lengths - 2 * along_centre + (weights * along_centre).sum(axis=1, keepdims=True), 0)
        far = squares.argmax(axis=1)
        near = np.where(weights > 0, squares, np.inf).argmin(axis=1)
        gap = squares[each, far] - squares[each, near]
        if (gap <= 1e-5 * squares[each, far]).all():
            break
        apart = lengths[each, far] + lengths[each, near] - 2 * gram[each, far, near]
        moved = np.minimum(gap / (2 * apart + 1e-30), weights[each, near])
        weights[each, far] += moved
        weights[each, near] -= moved
    return np.sqrt(squares.max(axis=1))


def nearest_flips(
    sets: Sequence[FlipSet], profiles: Sequence[ComplexArray], *, keep: int = 1, exhaustive_bits: int = EXHAUSTIVE_BITS
) -> list[list[BoolArray]]:
    """The `keep` best picks, each a choice for every beam, by the smallest sphere around their amplitudes.

    Each of `profiles` takes a beam's coefficients to samples of its source, weighted so that their
    squares add up to its power. Amplitudes are compared at equal power.
    """
    starts = np.cumsum([0, *map(len, sets)])
    # One line may keep its direction, but the others must be tried both ways round.
    free = np.concatenate(
        [starts[at] + (each.telling() if at and each.reverses else each.free()) for at, each in enumerate(sets)]
    )

    def radius(choices: BoolArray) -> RealArray:
        parts = zip(sets, profiles, np.split(choices, starts[1:-1], axis=1), strict=True)
        amplitudes = np.stack([np.abs(flips.coefficients(part) @ profile.T) for flips, profile, part in parts], axis=1)
        return enclosing_radius(amplitudes / np.linalg.norm(amplitudes, axis=2, keepdims=True))

    best = search_flips(radius, int(starts[-1]), free, keep=keep, exhaustive_bits=exhaustive_bits)
    return [np.split(choice, starts[1:-1]) for choice in best]
