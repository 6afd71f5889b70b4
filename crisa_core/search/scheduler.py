"""Shares the budget among a portfolio of entries, and gives the best layout of them all.

An entry is a geometry with one set of feeds, searched within a band of counts. The steps are:

1. A warm start is mended or slimmed, which gives a layout long before any source is solved.
2. Where there is a choice of feeds, each entry is scouted briefly, and only the best go on.
3. A finalist may have a simpler problem, such as rings for free positions. That is searched first, unless its
   scouting trails a warm start, and its layout becomes a start.
4. The finalist is searched in full.
5. A search soon gives its budget to the first shape that meets. Where a far smaller one can be lost in that way,
   restarts seek only such shapes, and what they find is followed up.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays.protocol import Geometry
from ..model import Layout, Progress, Result, SolverError
from .archive import Archive, ranking
from .budget import usual_work
from .entry import ALL_BUT_DONE, Entry
from .request import LONG_EFFORTS, Request
from .stages import Stages

_SCOUTING_SHARE = 0.7  # of a quick search
# So many entries go on from the scouting, if their counts are within this multiple of the best.
_MOST_FINALISTS = 2
_PROMISING = 1.15
_FAR_BEHIND = 1.3
_SIMPLER_SHARE = 0.6  # of its usual budget
# Each restart seeks at most this share of the count of the shape that the search before it favoured.
_RESTART_CEILINGS = 0.93, 0.75
# It takes on so many of that search's candidates with at most this share of the best count. While one of those nearly
# meets, it may go on to this multiple of its budget.
_LEFT_BEHIND = 3
_FAR_SMALLER = 0.8
_RESTART_OVERTIME = 6
# What it finds is searched on with this share of the budget for each e-fold that it gained, up to this share.
_FOLLOW_UP_PER_EFOLD = 3.0
_MOST_FOLLOW_UP = 0.7


class _Scheduler:
    def __init__(self, request: Request, portfolio: Sequence[Geometry[Any]]) -> None:
        self._request = request
        self._is_long = request.effort in LONG_EFFORTS
        self._stages = Stages(request)
        self._entries = [Entry(replace(request, geometry=geometry)) for geometry in portfolio]
        self._simpler = {entry: simpler for entry in self._entries if (simpler := self._simpler_of(entry))}
        self._scouted: set[Entry] = set()

    def _simpler_of(self, entry: Entry) -> Entry | None:
        geometry = entry.geometry.simpler(is_long=self._is_long)
        if geometry is None or self._request.effort == "faithful":
            return None
        elements = self._request.elements and min(self._request.elements, geometry.capacity())
        return Entry(replace(self._request, geometry=geometry, elements=elements, sources=None))

    def _follow(self, entry: Entry, part: float, message: str = "") -> Entry:
        """The listener hears of this entry's next step, which takes about this part of the time that is left."""
        design = entry.geometry.design
        heir = next((own for own, simpler in self._simpler.items() if simpler.geometry.design is design), None)
        if heir:
            entry.progress = self._stages.next(
                part, message or "Trying a simpler array first", lambda it: self._inherited(heir, it)
            )
        else:
            entry.progress = self._stages.next(part, message)
        return entry

    def _inherited(self, heir: Entry, result: Result) -> Result | None:
        """A simpler problem's layout as it stands, judged by the design itself."""
        layout = heir.geometry.inherit(result)
        if layout is None or len(layout) > (self._request.elements or len(layout)):
            return None
        return heir.geometry.adopt(layout).judged(heir.geometry.design)

    def _warm_start(self, start: Layout) -> None:
        """A poor start that meets would draw all the trials of rings to its shape, so there it is searched apart."""
        fitting = [each for each in self._entries if each.geometry.design.takes_feeds(start.feeds_used)]
        entry = (fitting or self._entries)[0]
        if not entry.geometry.can_adopt(start) and len(self._entries) > 1:
            return
        share = entry.geometry.tuning.warm_start_share
        work = usual_work(entry.geometry, self._request.effort)
        if not entry.geometry.loses_shapes or share >= 1:
            self._follow(entry, 0).warm_up(start, work)
            self._scouted |= {entry} if entry.archive.passing else set()
            return
        apart = self._follow(Entry(entry.request), 0)
        apart.warm_up(start, max(share * work, usual_work(entry.geometry, "quick")))
        apart.starts = entry.starts
        self._follow(apart, 0.2).run(share * entry.usual_work(self._request.effort), persists=False)
        self._finish(apart)

    def _scout(self, entry: Entry, part: float, message: str = "") -> None:
        if entry not in self._scouted:
            self._follow(entry, part, message).run(_SCOUTING_SHARE * entry.usual_work("quick"), persists=False)
            self._scouted.add(entry)

    def _promising(self, entries: Sequence[Entry]) -> list[Entry]:
        """The best first. Those that meet nothing compete on their slack, and only if none does."""
        fewest = self._request.elements is None

        def rank(entry: Entry) -> tuple[float, ...]:
            best = entry.archive.passing
            return (
                (1, *ranking(entry.geometry.design, best, fewest=fewest))
                if best
                else (0, entry.population.best_score())
            )

        best, *others = sorted(entries, key=rank, reverse=True)
        most = _PROMISING * best.archive.least_count if fewest or not best.archive.passing else self._request.elements
        return [best, *(each for each in others if each.archive.least_count <= (most or 0))]

    def _finalists(self) -> list[Entry]:
        """Each feed is scouted on its simplest problem. A mix gains too slowly to be judged so, and always goes on."""
        scouts = {}
        may_stop = not self._request.elements and self._request.start is None
        singles = [each for each in self._entries if each.geometry.design.feed]
        singles.sort(key=lambda each: (each not in self._scouted, -each.geometry.design.element.directivity_dbi))
        for number, entry in enumerate(singles):
            scout = entry if entry in self._scouted else self._simpler.get(entry, entry)
            with suppress(SolverError):  # other feeds can stand in
                self._scout(scout, 0.3 / (len(singles) - 0.3 * number), f"Trying feed {entry.geometry.design.feed}")
                scouts[scout] = entry
            # The strongest feeds come first. Once a weaker one needs far more elements, so would all the rest.
            fewest = min(each.archive.least_count for each in [*scouts, scout])
            if may_stop and _FAR_BEHIND * fewest < scout.archive.least_count < np.inf:
                break
        if not scouts:
            raise SolverError("The solver found no source with any feed; try a slightly different mask.")
        mixes = [each for each in self._entries if each not in singles]
        for mix in mixes:
            mix.must_beat(min(each.archive.least_count for each in scouts))
        return mixes + [scouts[each] for each in self._promising(list(scouts))[: _MOST_FINALISTS - len(mixes)]]

    def _start_from_simpler(self, entry: Entry, simpler: Entry, share: float) -> None:
        if not self._is_long and simpler not in self._scouted:
            # These are the very trials of the simpler problem's own quick search, so that this one does no worse.
            self._follow(simpler, 0.2).run(simpler.usual_work("quick"), persists_unmet=False)
            self._scouted.add(simpler)
        self._scout(simpler, 0.1)
        if simpler in self._promising([entry, simpler]):
            if self._is_long:
                work = _SIMPLER_SHARE * share * simpler.usual_work(self._request.effort)
                self._follow(simpler, 0.3).run(work, persists=False)
            simpler = self._after_restarts(simpler, 0.1)
        if not simpler.archive.passing:
            simpler.finish()
        found = simpler.archive.result()
        start = entry.geometry.inherit(found)
        if start and not self._is_long and found.report.meets and entry.geometry.has_quicker_starts(start):
            entry.must_beat(len(start))
        elif start and len(start) < entry.archive.least_count:
            self._follow(entry, 0).warm_up(start, usual_work(entry.geometry, "quick"))

    def _search(self, entry: Entry, share: float, part: float) -> None:
        """With this share of a whole budget, in about this part of the time that is left."""
        effort = self._request.effort
        if simpler := self._simpler.get(entry):
            self._start_from_simpler(entry, simpler, share)
        self._follow(entry, 0.8 * part if entry.geometry.loses_shapes else part)
        entry.run(share * entry.usual_work(effort), persists=effort != "faithful")
        if effort == "quick" and entry.nearly_meets and not self._stages.archive.passing:
            # It makes the very trials of a default search, until one meets.
            longer = Entry(replace(entry.request, effort="default"))
            longer.starts = entry.starts
            self._follow(longer, part).run(longer.usual_work("default"), ends_once_met=True)
            entry = max(entry, longer, key=lambda each: (bool(each.archive.passing), each.population.best_score()))
        self._finish(entry)
        if (restarted := self._after_restarts(entry, part)) is not entry:
            self._finish(restarted)

    def _after_restarts(self, first: Entry, part: float) -> Entry:
        """The entry that has the fewest elements by then."""
        tuning = first.geometry.tuning
        is_open = self._request.elements is None and self._request.effort != "faithful"
        if not (is_open and first.geometry.loses_shapes and first.archive.passing and tuning.restart_share):
            return first
        ceilings = _RESTART_CEILINGS if self._is_long else _RESTART_CEILINGS[:1]
        work = max(tuning.restart_share * first.budget.total / len(ceilings), usual_work(first.geometry, "faithful"))
        best = earlier = first
        for number, ceiling in enumerate(ceilings, start=1):
            favourite = min([best.archive.least_count, *(each.elements for each in earlier.population.ranked()[:1])])
            far_smaller = _FAR_SMALLER * best.archive.least_count
            geometry = first.geometry.with_tuning(replace(tuning.for_a_restart(), seed=tuning.seed + 10 * number))
            restart = Entry(replace(first.request, geometry=geometry, to_beat=int(ceiling * favourite) + 1))
            restart.starts = first.starts
            left_behind = [
                each for each in earlier.population.ranked() if each.elements <= min(far_smaller, ceiling * favourite)
            ]
            self._follow(restart, 0).take_members(left_behind[:_LEFT_BEHIND])
            for _ in range(_RESTART_OVERTIME):
                self._follow(restart, 0.1 * part).run(work, persists=False, ends_once_met=True)
                if restart.archive.passing or restart.population.best_slack(far_smaller) < -tuning.near_miss_slack:
                    break
            earlier = restart
            best = restart if restart.archive.passing else best
        if best is first:
            return first
        gain_efolds = np.log(first.archive.least_count / best.archive.least_count)
        follow_up = Entry(first.request)
        follow_up.starts, follow_up.archive, follow_up.back_off = first.starts, best.archive, best.back_off
        follow_up.population.members = best.population.members
        share = min(_FOLLOW_UP_PER_EFOLD * gain_efolds, _MOST_FOLLOW_UP)
        self._follow(follow_up, part).run(share * first.budget.total)
        return follow_up

    def _finish(self, entry: Entry) -> None:
        entry.finish()
        self._stages.keep(entry.archive.result())

    def run(self) -> Result:
        for start in filter(None, (self._request.start, *self._request.further_starts)):
            self._warm_start(start)
        finalists = self._finalists() if len(self._entries) > 1 else self._entries
        for number, entry in enumerate(finalists):
            # A runner-up has what its scouting left it worth, and none if the winner is out of its reach by now.
            scout = self._simpler.get(entry, entry)
            count = min(scout.archive.least_count, entry.archive.least_count)
            if number == 0 or self._request.elements or count <= _FAR_BEHIND * self._stages.archive.least_count:
                self._search(entry, 0.5 if number else 1, ALL_BUT_DONE / (len(finalists) - number) ** 0.5)
        # A feed that only met its simpler problem may yet do what the finalists could not.
        for entry, simpler in self._simpler.items():
            if entry not in finalists and simpler.archive.passing and not self._stages.archive.passing:
                self._search(entry, 0.5, 0.5)
        return self._stages.archive.result()


def _best_unrefined(request: Request, portfolio: Sequence[Geometry[Any]]) -> Result:
    """For the unrefined tapers, and for fixed positions."""
    archive = Archive(request.design, fewest=request.elements is None)
    for number, geometry in enumerate(portfolio):
        starts = replace(request, geometry=geometry).find_starts()
        for step, start in enumerate(starts, start=1):
            for result in geometry.unrefined_results(start, request.elements, request.method, request.mapper):
                archive.offer(result)
                fraction = (number + step / (len(starts) + 1)) / len(portfolio)
                request.progress(Progress(fraction, "Following the sources", archive.result()))
    best = archive.result()
    return best if len(best.tradeoff) > 1 else replace(best, tradeoff=())


def search(request: Request, portfolio: Sequence[Geometry[Any]]) -> Result:
    """The best layout of any of these geometries, which are the request's with each set of feeds that may be used."""
    if request.method != "refined" or not request.geometry.is_searched:
        return _best_unrefined(request, [each for each in portfolio if len(portfolio) == 1 or each.design.feed])
    return _Scheduler(request, portfolio).run()
