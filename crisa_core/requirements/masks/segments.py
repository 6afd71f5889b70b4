"""A mask cut into segments, each of which is one requirement: a sidelobe level, a skirt, the coverage, a notch."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from ...model import SAME_ANGLE_DEG, Beam, Bound, IntArray, RealArray

# A bound with more straight pieces than this is a curve, and is cut only at its steps.
_MOST_SEGMENTES = 8
# A sample on a cut goes to one side of it: the cut moves by this much to the other.
_NUDGE_DEG = 2 * SAME_ANGLE_DEG
_BESIDE_DEG = 1e-6


@dataclass(frozen=True)
class Segment:
    bound: Literal["upper", "lower"]
    words: str
    span_deg: tuple[float, float] | None  # None where it is no range of the mask's one angle
    is_covered: bool  # it has a lower bound


def _cuts_deg(points: Bound) -> RealArray:
    """The ends of a bound, and the corners between at which it is cut."""
    corners_deg, counts = np.unique([angle for angle, _ in points], return_counts=True)
    if len(corners_deg) <= _MOST_SEGMENTES + 1:
        return corners_deg
    steps_deg = corners_deg[counts > 1]
    every = 1 + len(steps_deg) // _MOST_SEGMENTES
    return np.union1d(corners_deg[[0, -1]], steps_deg[::every])


def _spans_deg(cuts_deg: RealArray) -> list[tuple[float, float]]:
    return list(pairwise(cuts_deg.tolist())) or [(float(cuts_deg[0]), float(cuts_deg[0]))]


def _named(bound: Literal["upper", "lower"], span_deg: tuple[float, float], is_covered: bool) -> Segment:
    start_deg, end_deg = span_deg
    place = f"at {start_deg:.4g}°" if start_deg == end_deg else f"from {start_deg:.4g}° to {end_deg:.4g}°"
    return Segment(bound, f"{bound.capitalize()} bound {place}", span_deg, is_covered)


class Segments(ABC):
    """The segments of one beam's mask, and which of them holds each sample of a pattern."""

    upper: list[Segment]
    lower: list[Segment]

    @abstractmethod
    def upper_index(self, angle_deg: RealArray, lower_db: RealArray, upper_db: RealArray) -> IntArray:
        """The index in `upper` of each sample, from its angle in the mask and the bounds that hold there."""

    @abstractmethod
    def lower_index(self, angle_deg: RealArray) -> IntArray:
        """The index in `lower` of each sample."""


class AngleSegments(Segments):
    """Ranges of the mask's one angle, cut at its corners and at the edges of its coverage."""

    def __init__(self, mask: Beam) -> None:
        self._mask = mask
        self.upper = self._cut_upper(has_width=not mask.is_single_direction())
        self.lower = self._cut_lower()

    def _cut_upper(self, has_width: bool) -> list[Segment]:
        mask = self._mask
        first_deg, last_deg = mask.coverage_deg()
        cuts_deg = _cuts_deg(mask.upper_db)
        if has_width:
            cuts_deg = np.union1d(cuts_deg, np.clip([first_deg, last_deg], cuts_deg[0], cuts_deg[-1]))
        inner_deg = cuts_deg[1:-1]
        # At a step the stricter level holds. Where there is none, the coverage keeps its own edge.
        step_db = mask.upper(inner_deg + _BESIDE_DEG) - mask.upper(inner_deg - _BESIDE_DEG)
        goes_left = np.where(np.abs(step_db) > 1e-3, step_db > 0, inner_deg >= last_deg)
        self._upper_cuts_deg = inner_deg + np.where(goes_left, _NUDGE_DEG, -_NUDGE_DEG)
        return [
            _named("upper", (start_deg, end_deg), has_width and first_deg <= start_deg and end_deg <= last_deg)
            for start_deg, end_deg in _spans_deg(cuts_deg)
        ]

    def _cut_lower(self) -> list[Segment]:
        mask = self._mask
        cuts_deg = _cuts_deg(mask.lower_db)
        inner_deg = cuts_deg[1:-1]
        goes_left = mask.lower(inner_deg - _BESIDE_DEG) >= mask.lower(inner_deg + _BESIDE_DEG)
        self._lower_cuts_deg = inner_deg + np.where(goes_left, _NUDGE_DEG, -_NUDGE_DEG)
        return [_named("lower", span_deg, True) for span_deg in _spans_deg(cuts_deg)]

    def upper_index(self, angle_deg: RealArray, lower_db: RealArray, upper_db: RealArray) -> IntArray:
        return np.searchsorted(self._upper_cuts_deg, angle_deg)

    def lower_index(self, angle_deg: RealArray) -> IntArray:
        return np.searchsorted(self._lower_cuts_deg, angle_deg)


class NotchedSegments(Segments):
    """Other segments, and one more for the notches of each level."""

    def __init__(
        self, plain: Segments, beam: Beam, unnotched_db: Callable[[RealArray], RealArray] | None = None
    ) -> None:
        """`unnotched_db` gives the upper bound at each angle, which tells a notch from a bound at the same level."""
        self._plain = plain
        self._unnotched_db = unnotched_db
        self._levels_db = sorted({level_db for *_, level_db in beam.notches})
        notches = [Segment("upper", f"Notches at {level_db:g} dB", None, False) for level_db in self._levels_db]
        self.upper = plain.upper + notches
        self.lower = plain.lower

    def upper_index(self, angle_deg: RealArray, lower_db: RealArray, upper_db: RealArray) -> IntArray:
        index = self._plain.upper_index(angle_deg, lower_db, upper_db)
        for number, level_db in enumerate(self._levels_db, start=len(self._plain.upper)):
            is_notched = upper_db == level_db
            if self._unnotched_db:
                is_notched &= self._unnotched_db(angle_deg) > level_db
            index = np.where(is_notched, number, index)
        return index

    def lower_index(self, angle_deg: RealArray) -> IntArray:
        return self._plain.lower_index(angle_deg)
