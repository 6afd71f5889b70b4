"""The price of each condition, for bargaining: the margin that it takes from a layout, and the elements that it costs.

Counts come from short searches, so each saving is one that was found and checked, and a longer search may find more.
All are measured from one baseline: the fewest elements that those searches found under every condition.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..analysis.monte_carlo import VERDICT_SEED, MonteCarlo, verdict_trials
from ..analysis.verdict import judge_as_drawn, judge_with_trials, refuse_unjudgeable
from ..arrays import geometry_of
from ..model import Conditions, Design, InputError, Layout, Listener, Progress, Report, Result, counted, rounded
from ..model.limits import MAX_PHASE_BITS
from ..model.tuning import Tuning
from ..pipeline import tuned_synthesis

# Of a quick search: the share for choosing phases again at a given count.
_REPHASING_SHARE = 0.2
_ONE_MORE_BIT = "bit"


@dataclass(frozen=True)
class Price:
    condition: str  # in words
    margin_db: float | None  # what the layout would gain without it; None where that was not worked out
    elements: int | None  # None where the count is not free, or no layout was found to compare
    is_offer: bool = False  # it is something more to buy, and the figures are what it would save
    elements_then: int | None = None  # without the condition, or with the offer

    def summary(self) -> str:
        """The price as one sentence."""
        amounts = []
        if self.elements:
            amounts.append(counted(self.elements))
        if self.margin_db is not None:
            amounts.append(f"{self.margin_db:.2f} dB of margin")
        parts = [f"{'saves' if self.is_offer else 'costs'} {' and '.join(amounts)}"] if amounts else []
        if self.elements == 0:
            # Finding no saving does not show that there is none.
            parts.append("a short search saved no elements")
        elif self.elements_then:
            parts.append(f"{self.elements_then} meet {'with' if self.is_offer else 'without'} it")
        if self.margin_db is None:
            parts.append("its price in margin was not worked out")
        return f"{self.condition[0].upper()}{self.condition[1:]}: {'; '.join(parts)}."


@dataclass(frozen=True)
class Prices:
    baseline: str  # in words
    baseline_elements: int | None
    prices: list[Price]

    def lines(self) -> list[str]:
        """The baseline and each price, in words."""
        return [self.baseline, *(each.summary() for each in self.prices)]


class MarginPrice(NamedTuple):
    margin_db: float  # that the layout would gain without one condition
    is_cause: bool  # it misses, and without that condition alone it would not


def margin_prices(design: Design, layout: Layout, report: Report, trials: MonteCarlo | None) -> dict[str, MarginPrice]:
    """Of each condition but the bits, by its field, from the verdict under them all and its Monte Carlo trials."""
    conditions = design.conditions
    meets_as_drawn = all(beam.meets for beam in report.beams)
    prices = {}
    for name in conditions.without("phase_bits", "errors").in_words():
        without = judge_as_drawn(design.under(conditions.without(name)), layout)
        is_cause = not meets_as_drawn and all(beam.meets for beam in without.beams)
        prices[name] = MarginPrice(without.margin_db - report.margin_db, is_cause)
    if trials:
        unbuilt_db = min(report.margin_db, report.tables.margin_db) if report.tables else report.margin_db
        built_db = float(np.percentile(trials.margin_db, 100 - conditions.errors.yield_percent))
        meets_unbuilt = meets_as_drawn and not (report.tables and report.tables.misses)
        is_cause = meets_unbuilt and trials.yield_percent < conditions.errors.yield_percent
        prices["errors"] = MarginPrice(unbuilt_db - built_db, is_cause)
    return prices


class _Pricer:
    def __init__(self, design: Design, layout: Layout, tuning: Tuning, workers: int | None) -> None:
        self._design = design
        self._layout = layout
        self._tuning = tuning
        self._workers = workers
        self._geometry = geometry_of(design)
        self.is_searched = self._geometry.is_searched

    def search(self, conditions: Conditions, start: Layout, elements: int | None = None) -> Result:
        short = self._tuning.brief(_REPHASING_SHARE if elements else 1)
        warm_start = start if self.is_searched else None
        design = self._design.under(conditions)
        return tuned_synthesis(
            design, short, elements=elements, effort="quick", workers=self._workers, start=warm_start
        )

    def count(self, result: Result) -> int | None:
        if not self.is_searched:
            return result.fewest_elements
        return len(result.layout) if result.report.meets else None

    def taken_db(self) -> dict[str, float]:
        """By each condition but the phase shifters."""
        design, layout = self._design, self._layout
        if design.conditions.has_errors:
            report, trials = judge_with_trials(design, layout, verdict_trials(design.conditions.errors), VERDICT_SEED)
        else:
            report, trials = judge_as_drawn(design, layout), None
        return {name: each.margin_db for name, each in margin_prices(design, layout, report, trials).items()}

    def taken_by_bits_db(self, relaxed: dict[str, Conditions]) -> dict[str, float]:
        """Rounded phases cannot be unrounded, so they are chosen again at this count, each time from the last.

        What the rounding of steered tables takes is not worked out.
        """
        conditions = self._design.conditions
        if conditions.rounds_steering or not conditions.phase_bits:
            return {}
        layout = self._layout
        margins_db = {}
        best_db = judge_as_drawn(self._design, layout).margin_db
        for name in "all", _ONE_MORE_BIT, "phase_bits":
            if name == "all" or name in relaxed:
                count = len(layout) if self.is_searched else None
                result = self.search(relaxed.get(name, conditions).without("errors"), layout, count)
                if result.report.margin_db > best_db:
                    best_db = result.report.margin_db
                    layout = result.layout
                margins_db[name] = best_db
        return {name: margin_db - margins_db["all"] for name, margin_db in margins_db.items()}

    def baseline(self, elements: int | None) -> str:
        given = counted(len(self._layout))
        if elements:
            found = f"{counted(elements)} under all the conditions, from short searches"
            advice = ", so a longer search is worth running" if elements < len(self._layout) else ""
            return f"Baseline: {found}. This layout has {given}{advice}."
        if not self._geometry.capacity():
            return f"The positions are fixed, so no count was tried. Margins are those of these {given}."
        return f"A short search found no layout under all the conditions, so no saving is counted from these {given}."


def _relaxed(conditions: Conditions) -> tuple[dict[str, Conditions], dict[str, str]]:
    """(the conditions after each change, that change in words), by name."""
    words = conditions.in_words()
    relaxed = {name: conditions.without(name) for name in words}
    if (bits := conditions.phase_bits) and bits < MAX_PHASE_BITS:
        words[_ONE_MORE_BIT] = "one more bit"
        relaxed[_ONE_MORE_BIT] = conditions.model_copy(update={"phase_bits": bits + 1})
    return relaxed, words


def price_conditions(design: Design, layout: Layout, tuning: Tuning, workers: int | None, progress: Listener) -> Prices:
    """Raises InputError or SolverError."""
    refuse_unjudgeable(design, layout)
    if design.embedded:
        raise InputError.of("embedded", "patterns are of one layout, so no other count can be priced; remove them.")
    design = design.fed_by(layout.feed).without_choice()
    conditions = design.conditions
    relaxed, words = _relaxed(conditions)
    if not relaxed:
        raise InputError("The design has no conditions to price; add a band, a scan, phase bits or errors.")
    pricer = _Pricer(design, layout, tuning, workers)

    progress(Progress(0.0, "Searching on under all the conditions"))
    base = pricer.search(conditions, layout)
    found: dict[str, Result] = {}
    # Exact phases can do whatever one more bit does, so they go on from its layout.
    for step, name in enumerate(sorted(relaxed, key=lambda name: name == "phase_bits"), start=1):
        progress(Progress(step / (len(relaxed) + 2), f"Pricing {words[name]}"))
        start = found.get(_ONE_MORE_BIT, base) if name == "phase_bits" else base
        found[name] = pricer.search(relaxed[name], start.layout)
    counts = {name: pricer.count(result) for name, result in found.items()}

    # A search may only have come upon a better shape, which is no part of any price. So the baseline gets it too.
    progress(Progress((len(relaxed) + 1) / (len(relaxed) + 2), "Trying the best shapes under all the conditions"))
    with_all = pricer.count(base)
    smallest = min(counts, key=lambda name: counts[name] or np.inf)
    for name in dict.fromkeys([smallest, _ONE_MORE_BIT]) if pricer.is_searched else ():
        if (count := counts.get(name)) and count < (with_all or np.inf):
            again = pricer.count(pricer.search(conditions, found[name].layout))
            with_all = min(filter(None, [with_all, again]), default=None)

    taken_db = pricer.taken_db() | pricer.taken_by_bits_db(relaxed)
    prices = []
    for name in relaxed:
        # Whatever meets a stricter design meets this one.
        stricter = [with_all, counts.get(_ONE_MORE_BIT) if name == "phase_bits" else None]
        then = min(filter(None, [counts[name], *stricter]), default=None)
        saved = with_all - then if with_all and then else None
        margin_db = rounded(max(taken_db[name], 0)) if name in taken_db else None
        prices.append(Price(words[name], margin_db, saved, name == _ONE_MORE_BIT, then))
    return Prices(pricer.baseline(with_all), with_all, prices)
