"""The fewest elements with which an evenly spaced line meets its design."""

from bisect import bisect_left
from collections.abc import Callable

from ...model import Conditions, Design, Layout
from ...sources.line import line_source
from ...sources.proof import even_line_bound_db
from ...sources.source import FEASIBLE_WITHIN_DB
from ..protocol import Candidate
from .excitations import excitations_to_try

_MOST_FITTED = 64


def _first(holds: Callable[[int], bool], least: int, most: int) -> int | None:
    """The first count from `least` to `most` that holds. Small counts are cheap to try, so the steps start small."""
    low = least
    step = 1
    while not holds(high := min(low + step - 1, most)):
        if high == most:
            return None
        low = high + 1
        step = 2 * step
    return low + bisect_left(range(low, high), True, key=holds)


def fewest_on_line(design: Design, spacing_wl: float, most: int) -> int | None:
    """The fewest at this spacing with which each beam, on its own, meets its mask and its floor on directivity.

    A longer line can always do what a shorter one does, by leaving its ends unfed.
    """

    bare = design.under(Conditions())
    conditions = design.conditions

    def is_not_ruled_out(count: int) -> bool:
        bounds_db = (even_line_bound_db(bare, beam, count, spacing_wl) for beam in range(len(design.beams)))
        return all(each >= design.spare_margin_db - FEASIBLE_WITHIN_DB for each in bounds_db)

    def is_enough(count: int) -> bool:
        reports = (line_source(design, beam, count, spacing_wl).report for beam in design.beams)
        return all(report.meets and report.margin_db >= design.spare_margin_db for report in reports)

    def is_enough_as_built(count: int) -> bool:
        line = design.replace(geometry={"kind": "linear", "elements": count, "spacing_wl": spacing_wl})
        x_wl, y_wl = line.arrangement.positions_wl()
        return any(
            Candidate(Layout.of(x_wl, y_wl, each)).judged(line).report.meets
            for each in excitations_to_try(line, x_wl, y_wl)
        )

    least = _first(is_not_ruled_out, 1, most)
    least = least and _first(is_enough, least, most)
    if least and (conditions.has_errors or conditions.phase_bits):
        # Each of these is a fit and a verdict, so they stop short of the longest lines.
        return _first(is_enough_as_built, least, min(max(_MOST_FITTED, least), most))
    return least
