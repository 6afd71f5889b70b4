"""The checked layouts of a search: the best at each count, and the best of all."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..analysis.verdict import Standing, standing
from ..model import Design, Result


class _Entry(NamedTuple):
    standing: Standing
    result: Result

    def outdoes(self, other: "_Entry") -> bool:
        is_as_directive = self.result.report.min_directivity_dbi >= other.result.report.min_directivity_dbi
        return self.standing >= other.standing and is_as_directive


def ranking(design: Design, result: Result, *, fewest: bool) -> tuple[float, ...]:
    """Of two results, the one that sorts later is the better. With `fewest`, count outranks margin if it meets."""
    meets, fits, margin_db = standing(design, result)
    smallness = -len(result.layout) if meets and fewest else 0
    return float(meets), float(fits), smallness, margin_db


class Archive:
    def __init__(self, design: Design, *, fewest: bool) -> None:
        self._design = design
        self._fewest = fewest
        self._by_count: dict[int, _Entry] = {}
        self._result: Result | None = None

    def offer(self, result: Result) -> None:
        """Keeps a judged layout if it is the best with its count."""
        entry = _Entry(standing(self._design, result), result)
        rival = self._by_count.get(len(result.layout))
        if rival is None or entry.standing > rival.standing:
            self._by_count[len(result.layout)] = entry
            self._result = None

    @property
    def passing(self) -> Result | None:
        """The best layout, if it meets the design."""
        return self.result() if self._by_count and self.result().report.meets else None

    @property
    def least_count(self) -> float:
        """Of the layouts that meet; inf if none does."""
        return min((count for count, entry in self._by_count.items() if entry.standing.meets), default=math.inf)

    def in_words(self) -> str:
        """For a listener; empty until a layout meets."""
        best = self.passing
        return f"Best so far: {best.report.elements} elements" if best else ""

    def _smallest_first(self) -> list[_Entry]:
        return [self._by_count[count] for count in sorted(self._by_count)]

    def result(self) -> Result:
        """The best layout, with the others as its trade-off. The same object is returned until there is a change."""
        if self._result is None:
            entries = self._smallest_first()
            passing = [entry for entry in entries if entry.standing.meets]
            best = passing[0] if passing and self._fewest else max(entries, key=lambda entry: entry.standing)
            self._result = replace(best.result, tradeoff=self.worth_showing(best.result))
        return self._result

    def worth_showing(self, best: Result) -> tuple[Result, ...]:
        """The best layout, and each that beats every smaller one on its standing or on directivity."""
        shown: list[_Entry] = []
        for entry in self._smallest_first():
            is_outdone = any(smaller.outdoes(entry) for smaller in shown)
            is_of_interest = entry.standing.meets or len(entry.result.layout) < len(best.layout)
            if entry.result is best or (entry.standing.fits and is_of_interest and not is_outdone):
                shown.append(entry)
        return tuple(entry.result for entry in shown)

    def nearest(self, elements: int) -> Result:
        """The layout whose count is nearest to this."""
        return self._by_count[min(self._by_count, key=lambda count: abs(count - elements))].result
