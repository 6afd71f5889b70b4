"""The price of each condition, for bargaining: the margin that it takes from a layout, and the elements that it costs.

Counts come from short searches onward from that layout, so each saving is one that was found and checked.
A longer search may find more.
"""

from dataclasses import dataclass

import numpy as np

from .analysis.builds import VERDICT_SEED, random_builds, verdict_builds
from .analysis.verdict import check
from .model import Conditions, Design, InputError, Layout, Listener, Progress, Result
from .model.limits import MAX_PHASE_BITS
from .model.tuning import Tuning
from .pipeline import tuned_synthesis


@dataclass(frozen=True)
class Price:
    condition: str  # in words
    margin_db: float | None  # what the layout would gain without it
    elements: int | None  # None where the count is not free, or no layout was found to compare
    is_offer: bool = False  # it is something more to buy, and the figures are what it would save

    def summary(self) -> str:
        parts = [f"{self.elements} element{'s' * (self.elements != 1)}"] * bool(self.elements)
        parts += [] if self.margin_db is None else [f"{self.margin_db:.2f} dB of margin"]
        verb, amount = "saves" if self.is_offer else "costs", " and ".join(parts) or "nothing that was found"
        # Finding no saving does not show that there is none.
        unfound = "; a short search saved no elements" * (self.elements == 0)
        return f"{self.condition[0].upper()}{self.condition[1:]}: {verb} {amount}{unfound}."


def _margin_db(design: Design, layout: Layout) -> float:
    return check(design.under(design.conditions.without("errors", "phase_bits")), layout).margin_db


def _taken_by_errors_db(design: Design, layout: Layout) -> float:
    """From the asked share of builds, unscanned."""
    errors, unscanned = design.conditions.errors, design.under(design.conditions.without("scan_deg"))
    builds = random_builds(design, layout, verdict_builds(errors), VERDICT_SEED)
    return _margin_db(unscanned, layout) - float(np.percentile(builds.margin_db, 100 - errors.yield_percent))


def price_conditions(
    design: Design, layout: Layout, tuning: Tuning, workers: int | None, progress: Listener
) -> list[Price]:
    """Raises InputError or SolverError."""
    design = design.fed_by(layout.feed).without_choice()
    conditions, is_fixed = design.conditions, design.arrangement.is_fixed
    if not (words := conditions.in_words()):
        raise InputError("The design has no conditions to price; add a band, a scan, phase bits or errors.")
    changes = {name: conditions.without(name) for name in words}
    if (bits := conditions.phase_bits) and bits < MAX_PHASE_BITS:
        words["bit"], changes["bit"] = "one more bit", conditions.model_copy(update={"phase_bits": bits + 1})
    check(design.under(Conditions()), layout)  # refuses a layout that lacks a beam

    def search(eased: Conditions, start: Layout, elements: int | None = None) -> Result:
        short = tuning.brief(0.2 if elements else 1)
        return tuned_synthesis(
            design.under(eased), short, elements, "quick", workers=workers, start=None if is_fixed else start
        )

    def count(result: Result) -> int | None:
        return result.fewest_elements if is_fixed else len(result.layout) if result.report.meets else None

    def margin_with(eased: Conditions) -> float:
        """Rounded phases cannot be unrounded, so they are chosen again."""
        return search(eased.without("errors"), base.layout, len(base.layout)).report.margin_db

    # What a further search saves by itself is no part of any price.
    progress(Progress(0.0, "Searching on under all the conditions"))
    base, prices = search(conditions, layout), []
    rounded_db = margin_with(conditions) if bits and not is_fixed else None
    for step, (name, eased) in enumerate(changes.items(), start=1):
        progress(Progress(step / (len(changes) + 1), f"Pricing {words[name]}"))
        if name in ("phase_bits", "bit"):
            taken_db = None if rounded_db is None else margin_with(eased) - rounded_db
        elif name == "errors":
            taken_db = _taken_by_errors_db(design, layout)
        else:
            taken_db = _margin_db(design.under(eased), layout) - _margin_db(design, layout)
        with_it, without = count(base), count(search(eased, base.layout))
        saved = max(with_it - without, 0) if with_it and without else None
        prices.append(
            Price(words[name], None if taken_db is None else round(max(taken_db, 0), 3), saved, name == "bit")
        )
    return prices
