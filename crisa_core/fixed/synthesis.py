"""From a design with fixed positions to a judged layout."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from ..analysis.archive import standing
from ..analysis.verdict import check
from ..model.design import Design
from ..model.geometry import Fixed, Linear
from ..model.layout import Layout
from ..model.limits import MAX_RADIUS_WL
from ..model.result import Listener, Progress, Result
from ..sources.line import line_source
from ..sources.source import FEASIBLE_WITHIN_DB
from .excitations import candidates
from .feasibility import best_possible_margin_db

# Counting further than this takes minutes.
_LONGEST_COUNTED = 200


def fewest_on_line(design: Design, line: Linear) -> int | None:
    """The fewest elements at this spacing with which each beam, on its own, can meet its mask."""

    def is_enough(count: int) -> bool:
        families = (line_source(design, beam, count, line.spacing_wl) for beam in design.beams)
        return all(family.report.margin_db >= design.spare_margin_db for family in families)

    # A longer line can always do what a shorter one does, by leaving its ends unfed.
    most, low, high = min(_LONGEST_COUNTED, int(2 * MAX_RADIUS_WL / line.spacing_wl)), 0, line.elements
    while high <= most and not is_enough(high):
        low, high = high, min(2 * high, most) if high < most else most + 1
    return None if high > most else low + 1 + bisect_left(range(low + 1, high), True, key=is_enough)


def _explained(design: Design, geometry: Fixed, result: Result) -> Result:
    is_single = len(design.beams) == 1
    if isinstance(geometry, Linear):
        fewest = fewest_on_line(design, geometry)
        if result.report.margin_db < -FEASIBLE_WITHIN_DB and (is_single or (fewest or 0) > geometry.elements):
            mend = (
                f"the fewest that would do is {fewest}"
                if fewest
                else "widen the mask's transitions or change the spacing"
            )
            advice = f"No excitations of {geometry.elements} elements meet the mask; {mend}."
            return replace(result, infeasible=True, advice=advice, fewest_elements=fewest)
        if is_single:
            return replace(
                result, advice=f"The fewest that meet the mask is {fewest}." if fewest else "", fewest_elements=fewest
            )
    if result.report.margin_db >= 0:
        return result
    if is_single and design.beams[0].is_single_direction() and not design.is_separable:
        # The program is convex, so its miss is final.
        is_final = result.report.margin_db < -FEASIBLE_WITHIN_DB
        return replace(result, infeasible=is_final, advice="No excitations of these elements do better." * is_final)
    return replace(result, advice="This is the best of a local fit; other excitations may do better.")


def synthesise_fixed(design: Design, geometry: Fixed, progress: Listener) -> Result:
    x_wl, y_wl = geometry.positions_wl()
    progress(Progress(0.05, "Testing feasibility"))
    shaped = [index for index, beam in enumerate(design.beams) if not beam.is_single_direction()]
    tested = [] if isinstance(geometry, Linear) or design.is_separable else shaped
    limits = [best_possible_margin_db(design, beam, x_wl, y_wl) for beam in tested]
    limit_db = min((each for each in limits if each is not None), default=0.0)
    is_hopeless, results = limit_db < -FEASIBLE_WITHIN_DB, []
    for weights in candidates(design, x_wl, y_wl):
        layout = Layout.of(x_wl, y_wl, weights)
        results.append(Result(layout, check(design, layout)))
        best = max(results, key=lambda each: standing(design, each))
        progress(Progress(float(np.interp(len(results), [0, 4], [0.3, 0.9])), "Fitting the excitations", best))
        if best.report.meets or is_hopeless:
            break
    if is_hopeless and not best.report.meets:
        return replace(
            best, infeasible=True, advice=f"Any excitations of these elements miss by at least {-limit_db:.2f} dB."
        )
    return _explained(design, geometry, best)
