"""The checked layouts of a search: the best at each count, and the best of all."""

from dataclasses import replace

from ..analysis.verdict import standing
from ..model import Design, Result


class Archive:
    def __init__(self, design: Design, *, fewest: bool) -> None:
        self._design = design
        self._fewest = fewest
        self._by_count: dict[int, tuple[tuple[bool, bool, float], Result]] = {}
        self._result: Result | None = None

    def offer(self, result: Result) -> None:
        rank = standing(self._design, result)
        rival = self._by_count.get(len(result.layout))
        if rival is None or rank > rival[0]:
            self._by_count[len(result.layout)] = rank, result
            self._result = None

    @property
    def passing(self) -> Result | None:
        """The best layout, if it meets the design."""
        return self.result() if self._by_count and self.result().report.meets else None

    def result(self) -> Result:
        """The best layout, with the others as its trade-off. The same object is returned until there is a change."""
        if self._result is None:
            entries = [self._by_count[count] for count in sorted(self._by_count)]
            passing = [result for rank, result in entries if rank[0]]
            best = passing[0] if passing and self._fewest else max(entries, key=lambda entry: entry[0])[1]
            self._result = replace(best, tradeoff=self.worth_showing(best))
        return self._result

    def worth_showing(self, best: Result) -> tuple[Result, ...]:
        """The best layout, and each that beats every smaller one on its standing or on directivity."""
        shown: list[tuple[tuple[bool, bool, float], Result]] = []
        for count, (rank, result) in sorted(self._by_count.items()):
            gain_dbi = result.report.min_directivity_dbi
            outdone = any(other >= rank and each.report.min_directivity_dbi >= gain_dbi for other, each in shown)
            if result is best or (rank[1] and not outdone and (rank[0] or count < len(best.layout))):
                shown.append((rank, result))
        return tuple(result for _, result in shown)

    def nearest(self, elements: int) -> Result:
        return self._by_count[min(self._by_count, key=lambda count: abs(count - elements))][1]
