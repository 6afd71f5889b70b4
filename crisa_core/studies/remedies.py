"""Changes that make a design meet. Each comes with a layout that was found for it and checked."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, islice

from ..analysis.verdict import check
from ..arrays import geometry_of
from ..model import Design, Layout, Result, counted
from ..model.tuning import Tuning
from ..numerics.workers import Mapper, task_mapper
from ..options import is_searched
from .feasibility import passing_layout
from .relaxations import Change, Dial, dials

MOST_REMEDIES = 3
# Of a quick search's budget: to tell whether a setting can be met, to try again from a layout or afresh, and to
# bring its count down.
_PROBE_SHARE = 0.4
_RETRY_SHARE = 0.8
_LAST_TRY_SHARE = 2.0
_COUNT_SHARE = 0.6
# In each group, so many of the dials that never met get that last try.
_LAST_TRIES = 2


@dataclass(frozen=True, eq=False)
class Remedy:
    change: str  # in words
    design: Design
    result: Result  # it meets that design
    elements: int | None  # the limit on the count that still holds

    def summary(self) -> str:
        """The change and its count, as one sentence."""
        return f"{self.change}: meets with {counted(len(self.result.layout))}."


@dataclass(frozen=True, eq=False)
class _Trier:
    """Tries changes to a design that `layout` misses."""

    layout: Layout
    tuning: Tuning
    elements: int | None

    def meets(self, change: Change) -> Result | None:
        design = change.design.fed_by(self.layout.feed)
        if (report := check(design, self.layout)).meets:
            return Result(self.layout, report, self.layout.as_rings())
        if geometry_of(design).is_quick_to_solve():
            return passing_layout(design, self.tuning.brief(_PROBE_SHARE), self.elements, first=True)
        return None

    def _longer(self, design: Design, start: Layout | None) -> Result | None:
        design = design.fed_by(self.layout.feed)
        if not is_searched(design, "refined"):
            return None
        return passing_layout(
            design, self.tuning.brief(_RETRY_SHARE if start else _LAST_TRY_SHARE), self.elements, start, first=True
        )

    def by_middle(self, dial: Dial) -> Remedy | None:
        """The mildest setting that meets, if the middle one does."""
        middle = len(dial) // 2
        result = self.meets(dial[middle])
        return self.mildest(dial[:middle], (dial[middle], result)) if result else None

    def past_middle(self, dial: Dial) -> Remedy | None:
        return self.mildest(dial[len(dial) // 2 + 1 :])

    def at_length(self, dial: Dial) -> Remedy | None:
        """The boldest setting again, with a longer search."""
        result = self._longer(dial[-1].design, None)
        return self._eased(dial[:-1], (dial[-1], result)) if result else None

    def mildest(self, dial: Dial, best: tuple[Change, Result] | None = None) -> Remedy | None:
        """Bisects a dial. `best` is a bolder setting that is known to meet."""
        failed = list[Change]()
        while dial:
            middle = len(dial) // 2
            if result := self.meets(dial[middle]):
                best = (dial[middle], result)
                dial = dial[:middle]
            else:
                failed = failed + dial[: middle + 1]
                dial = dial[middle + 1 :]
        return self._eased(failed, best) if best else None

    def _eased(self, failed: Dial, best: tuple[Change, Result]) -> Remedy:
        """`failed` are the settings that are milder than the best, and that a brief search did not meet."""
        # A brief search often fails where a layout is known to lie near, so the milder settings get a longer one.
        while failed and (result := self._longer(failed[-1].design, best[1].layout)):
            best = failed.pop(), result
        (words, design), result = best
        if is_searched(design, "refined") and not self.elements:
            fed = design.fed_by(self.layout.feed)
            result = passing_layout(fed, self.tuning.brief(_COUNT_SHARE), None, result.layout) or result
        return Remedy(words, design, result, self.elements)


def _each_tried(
    mapper: Mapper, attempt: Callable[[Dial], Remedy | None], batch: list[Dial]
) -> Generator[Remedy, None, list[Dial]]:
    """Yields the remedies as they are found, and returns the dials that gave none."""
    unmet = []
    for dial, remedy in zip(batch, mapper(attempt, batch), strict=True):
        if remedy:
            yield remedy
        else:
            unmet.append(dial)
    return unmet


def _all_remedies(
    design: Design, miss: Result, tuning: Tuning, elements: int | None, workers: int | None, is_final: bool
) -> Generator[Remedy, None, None]:
    trier = _Trier(miss.layout, tuning, elements)
    if is_searched(design, "refined") and (elements or not is_final):
        words = "Let the count be free" if elements else "Keep the design, and take another layout"
        if remedy := _Trier(miss.layout, tuning, None).mildest([Change(words, design)]):
            yield remedy
            if not elements:
                return
    hardware, specification, last_resorts = dials(design, miss.report)
    with task_mapper(workers) as mapper:
        # A dial that meets at its middle setting asks less than one that does not, and so comes first in its group.
        left = []
        for group in hardware, specification:
            unmet = yield from _each_tried(mapper, trier.by_middle, group)
            left.append((yield from _each_tried(mapper, trier.past_middle, unmet)))
        # Longer searches are dear, so they wait until the short ones have given too few.
        longer = [dial for group in left for dial in group[:_LAST_TRIES]]
        met_at_length = len(longer) - len((yield from _each_tried(mapper, trier.at_length, longer)))
        # These would only ask more than one that was found.
        if sum(map(len, left)) - met_at_length == len(hardware) + len(specification):
            tries = (mapper(attempt, last_resorts) for attempt in (trier.mildest, trier.at_length))
            yield from islice(filter(None, chain.from_iterable(tries)), 1)


def remedies(
    design: Design, miss: Result, tuning: Tuning, elements: int | None, workers: int | None, *, is_final: bool = True
) -> Iterator[Remedy]:
    """Up to three, as they are found. Each is the mildest setting of its kind that a short search met.

    Changes to the hardware are tried before those to the specification.
    Unless the miss `is_final`, the end of a refined search, the design is first tried as it stands.
    """
    design = design.fed_by(miss.layout.feed).without_choice()
    if not design.feeds:
        miss = replace(miss, layout=replace(miss.layout, feed=None))
    elements = elements if is_searched(design, "refined") else None
    with closing(_all_remedies(design, miss, tuning, elements, workers, is_final)) as found:
        yield from islice(found, MOST_REMEDIES)
