"""Adds to a finished result why it misses. What is not proved or checked is worded as a guess."""

from dataclasses import replace

import numpy as np
from numpy.linalg import LinAlgError

from ..analysis.placement import placement_shortfalls
from ..model.design import Design, SourceLimits
from ..model.errors import SolverError
from ..model.geometry import Fixed, Linear
from ..model.result import Result
from ..model.values import power_db
from ..sources.best import best_source
from .line_count import fewest_on_line, longest_line
from .proof import infeasibility
from .rings import binding, source_miss

_UNKNOWN = "A solver failed while working out the advice; the layout and its verdict stand."


def _line_advice(design: Design, line: Linear, fewest: int | None) -> str:
    if fewest is None:
        return f"No line of up to {longest_line(design, line)} elements at this spacing was found to meet the design."
    if len(design.beams) > 1:
        return f"Each beam on its own can be met with {fewest} elements; together they may need more."
    return f"The fewest found to meet the design is {fewest}."


def _fixed(design: Design, result: Result) -> Result:
    if placement_shortfalls(design, result.layout):
        return replace(
            result, advice="No excitations can mend where the elements lie; change the geometry or the limit."
        )
    proof = "" if result.report.margin_db >= design.spare_margin_db else infeasibility(design)
    result = replace(result, infeasible=bool(proof), advice=proof)
    if isinstance(design.geometry, Linear) and (len(design.beams) == 1 or not result.report.meets):
        fewest = fewest_on_line(design, design.geometry)
        advice = f"{proof} {_line_advice(design, design.geometry, fewest)}".strip()
        return replace(result, advice=advice, fewest_elements=fewest)
    if proof or result.report.meets:
        return result
    return replace(result, advice="These are the best excitations found; others may do better.")


def _uneven_element(design: Design) -> str:
    """A sentence if the element's variation with φ alone fills some beam's ripple band."""
    for mask in design.beams:
        theta_deg = np.linspace(*mask.coverage_deg(), 50)
        low, high = design.element.field_range(theta_deg)
        spread_db = power_db(high**2) - power_db(low**2)
        over_db = spread_db - (mask.upper(theta_deg) - mask.lower(theta_deg) - 2 * design.spare_margin_db)
        if over_db[worst := over_db.argmax()] > 0:
            return (
                f"Most likely the element binds: at {theta_deg[worst]:.3g}° it varies with φ by "
                f"{spread_db[worst]:.2f} dB, more than the ripple band allows, and rings are designed as round."
            )
    return ""


def _guess(design: Design, result: Result, elements: int | None, *, refined: bool) -> str:
    if not design.geometry and (sentence := _uneven_element(design)):
        return sentence
    # A limit on the source says nothing of the array.
    unlimited = design.model_copy(update={"source": SourceLimits()})
    families = [best_source(unlimited, beam) for beam in range(len(design.beams))]
    for beam, family in enumerate(families):
        if not family.feasible and design.geometry:
            return f"Most likely the length binds: free amplitudes miss by {-family.report.margin_db:.2f} dB too."
        if not family.feasible:
            return f"Most likely the radius binds: {source_miss(unlimited, beam, family)}"
    for mask, family in zip(design.beams, families, strict=True):
        if mask.min_directivity_dbi is not None and mask.min_directivity_dbi > family.report.min_directivity_dbi:
            return (
                "Most likely the directivity floor binds: the best continuous source gives only "
                f"{family.report.min_directivity_dbi:.2f} dBi."
            )
    if not refined:
        return "An unrefined taper does not guarantee the mask; the refined method may meet it."
    if design.geometry:
        return "Free amplitudes meet the mask; more elements, a closer spacing or more effort may help."
    return binding(design, result, elements)


def advised(design: Design, result: Result, elements: int | None, *, refined: bool) -> Result:
    """The result with its advice. No failure here costs the layout."""
    try:
        if isinstance(design.geometry, Fixed):
            return _fixed(design, result)
        if result.report.meets:
            return result
        proof = "" if result.report.margin_db >= design.spare_margin_db else infeasibility(design)
        advice = f"{proof} {_guess(design, result, elements, refined=refined)}".strip()
        return replace(result, infeasible=bool(proof), advice=advice)
    except (SolverError, LinAlgError):
        return replace(result, advice=_UNKNOWN)
