"""The one diagnosis: why a finished result misses. What is not proved or checked is worded as a guess."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from ..arrays.protocol import Geometry
from ..model import BeamReport, Bound, Compliance, Conditions, Design, Result, SolverError, SourceLimits, listed
from ..model.limits import MAX_RADIUS_WL
from ..requirements.compiled import requirements_of
from ..requirements.hardware import hardware_of
from ..sources.source import FEASIBLE_WITHIN_DB, SourceFamily

_RELAXATION = 1.25
# Relaxing a requirement must win at least this much slack for it to count as binding.
_LEAST_GAIN = 0.01
_OF_LEVELS = "region", "ratio"  # rows that have no segment of a mask to name


def _segment(points: Bound, angle_deg: float) -> str:
    """The straight segment of a bound at an angle; at a step, the one that is lower."""
    pairs = [(a, b) for a, b in pairwise(points) if a[0] < b[0]]
    around = [(a, b) for a, b in pairs if a[0] - 1e-3 <= angle_deg <= b[0] + 1e-3]
    if not around:
        return f"at {angle_deg:g}°"
    start, end = min(around, key=lambda pair: float(np.interp(angle_deg, np.array(pair)[:, 0], np.array(pair)[:, 1])))
    return f"from {start[0]:g}° to {end[0]:g}°"


def _mask_binds(design: Design, beam: int, report: BeamReport) -> str:
    mask = design.beams[beam]
    whose = f" of beam {beam + 1}" if len(design.beams) > 1 else ""
    return (
        f"the upper bound{whose} {_segment(mask.upper_db, report.tightest_upper_deg)}, "
        f"against the lower bound {_segment(mask.lower_db, report.tightest_lower_deg)}"
    )


def source_miss(design: Design, beam: int, family: SourceFamily) -> str:
    """By how much and where a beam's source misses, as the end of a sentence."""
    where = _mask_binds(design, beam, family.report)
    return f"best continuous source misses by {-family.report.margin_db:.2f} dB, on {where}."


def _relaxations(design: Design, result: Result, elements: int | None, count: int) -> Iterator[tuple[str, Design, int]]:
    """(what is relaxed, the relaxed design, its count)."""
    if elements:
        yield "the element count binds: allow more, or search for the fewest.", design, int(_RELAXATION * count) + 1
    closer_wl = max(design.spacing_in_force_wl / _RELAXATION, 0.01)
    closer = design.replace(min_spacing_wl=closer_wl)
    if design.element.width_wl > closer_wl and not design.feeds:
        smaller = closer.replace(element=design.element.horn_of(closer_wl))
        yield "the spacing binds, and the elements' diameter holds it: try smaller ones.", smaller, count
    else:
        yield "the least spacing binds: the elements would need to be closer.", closer, count
    if result.report.radius_wl > 0.98 * design.aperture_radius_wl:
        wider = design.replace(aperture_radius_wl=min(design.aperture_radius_wl * _RELAXATION, MAX_RADIUS_WL))
        yield "the radius binds: the outermost elements are at the rim.", wider, count
    for name, words in design.conditions.without("phase_bits").in_words().items():
        yield f"the condition of {words} binds: ease it.", design.under(design.conditions.without(name)), count
    for words, relaxed in hardware_of(design).relaxations(design):
        yield words, relaxed, count
    if ratios := {each.words: None for beam in design.beams for each in beam.ratios}:
        plain = design.model_copy(update={"beams": tuple(beam.without_ratios() for beam in design.beams)})
        yield f"the limit on the {listed(list(ratios))} binds: ease it.", plain, count
    if design.keep_out_wl:
        yield "the keep-out bands bind: narrow or move them.", design.replace(keep_out_wl=[]), count
    if design.keep_out_strips:
        yield "the keep-out strips bind: narrow or move them.", design.replace(keep_out_strips=[]), count
    for field, quantity in {floor.field: floor.quantity for beam in design.beams for floor in beam.floors}.items():
        free = [beam | {field: None} for beam in design.to_dict()["beams"]]
        yield f"the {quantity} floor binds: lower it.", design.replace(beams=free), count


def _shortfall_db(row: Compliance) -> float:
    return row.margin if row.beam and not row.meets else np.inf


def _binding(geometry: Geometry[Any], result: Result, elements: int | None) -> str:
    """Relaxes each requirement in turn, and sees which gains most."""
    design = geometry.design
    candidate = geometry.adopt(result.layout)
    most = elements or geometry.capacity()
    worst = int(np.argmin([beam.margin_db for beam in result.report.beams]))
    slack, sentence = max(
        (geometry.with_design(relaxed.fed_by(result.layout.feed)).slack_near(candidate, count), text)
        for text, relaxed, count in _relaxations(design, result, elements, most)
    )
    is_the_pattern = slack < geometry.slack_near(candidate, most) + _LEAST_GAIN
    if not design.beams[worst].has_mask or min(result.report.compliance, key=_shortfall_db).kind in _OF_LEVELS:
        return f"Most likely {'the levels bind: ease the one that misses most.' if is_the_pattern else sentence}"
    mask = _mask_binds(design, worst, result.report.beams[worst])
    if is_the_pattern:
        return f"Most likely the mask binds: {mask}."
    return f"Most likely {sentence}" + (f" The tightest segment is {mask}." if result.report.margin_db < 0 else "")


def _is_too_directive(design: Design, result: Result, beam: int) -> bool:
    """Whether bounds in dBi would hold the pattern if only it stood lower."""
    if design.beams[beam].level_unit != "dbi":
        return False
    rows = [row for row in result.report.compliance if row.beam == beam + 1]
    headroom_db, footroom_db = (min(row.margin for row in rows if row.kind == kind) for kind in ("upper", "lower"))
    return headroom_db < 0 < headroom_db + footroom_db


def _guess(geometry: Geometry[Any], result: Result, elements: int | None, *, refined: bool) -> str:
    own_guess = geometry.own_guess(result)
    if own_guess is not None:
        return own_guess
    if not geometry.follows_sources:
        return _binding(geometry, result, elements)
    # A limit on the source says nothing of the array.
    design = geometry.design.model_copy(update={"source": SourceLimits()})
    for beam, case in enumerate(requirements_of(design).cases):
        family = geometry.with_design(design).source(beam, design.aperture_radius_wl)
        if not family.feasible:
            size = design.arrangement.radius_in_words
            for name, words in case.conditions.without("phase_bits", "errors").in_words().items():
                relaxed = geometry.with_design(design.under(case.conditions.without(name)))
                if relaxed.source(beam, design.aperture_radius_wl).feasible:
                    missed = source_miss(design, beam, family)
                    return f"Most likely the condition of {words} binds: a source would do without it, but the {missed}"
            return f"Most likely the {size} binds: the {source_miss(design, beam, family)}"
        best_dbi = family.report.min_directivity_dbi
        if (family.report.floor_room_db or 0) < 0:
            is_the_bound = case.beam.as_shape().min_directivity_dbi != case.beam.min_directivity_dbi
            what = "lower bound's level" if is_the_bound else "directivity floor"
            return (
                f"Most likely the {what} binds: "
                f"the best continuous source gives only {best_dbi:.2f} dBi ({design.element.counted_space})."
            )
    if any(_is_too_directive(design, result, beam) for beam in range(len(design.beams))):
        return "Most likely the upper bound's level binds: the pattern has the mask's shape, but more directivity."
    if not refined:
        return "An unrefined taper does not guarantee the mask; the refined method may meet it."
    return _binding(geometry, result, elements)


def infeasibility(geometry: Geometry[Any]) -> str:
    """A sentence if some beam's mask is proved out of reach, and else nothing. Conditions only make it harder."""
    geometry = geometry.with_design(design := geometry.design.under(Conditions()))
    for beam in range(len(design.beams)):
        bound_db = geometry.margin_bound_db(beam)
        if bound_db is not None and bound_db < design.spare_margin_db - FEASIBLE_WITHIN_DB:
            who = design.arrangement.all_of_its_kind
            what = f"beam {beam + 1}" if len(design.beams) > 1 else "the mask"
            spare = " with its spare margin" if design.spare_margin_db else ""
            return f"{who} miss {what}{spare} by at least {design.spare_margin_db - bound_db:.2f} dB."
    return ""


def advised(geometry: Geometry[Any], result: Result, elements: int | None, *, refined: bool) -> Result:
    """The result with its advice. The geometry has the layout's own feeds. No failure here costs the layout."""
    design = geometry.design
    if final_advice := geometry.final_advice(result):
        return replace(result, advice=final_advice)
    try:
        result = geometry.remark(result)
        if result.report.meets:
            return result
        proof = "" if result.report.margin_db >= design.spare_margin_db else infeasibility(geometry)
        guess = _guess(geometry, result, elements, refined=refined)
    except (SolverError, LinAlgError):
        return replace(result, advice="A solver failed while working out the advice; the layout and its verdict stand.")
    advice = f"{proof} {guess}".strip() or "These are the best excitations found; others may do better."
    return replace(result, infeasible=bool(proof), proof=proof, advice=advice)


def advised_when_held(geometry: Geometry[Any], result: Result) -> Result:
    """For a layout whose positions were held."""
    if result.report.meets:
        return replace(result, advice="The positions were held.")
    held = "These are the best phases found with the positions held; others may do better."
    return replace(result, advice=f"{held} {geometry.own_guess(result) or ''}".strip())
