"""The jobs of the design page."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..services import (
    Checked,
    Count,
    Design,
    Effort,
    Layout,
    Method,
    Origin,
    Progress,
    Result,
    SolverError,
    available_cores,
    check_options,
    checked_to_hold,
    geometry_of,
    infeasibility,
    is_searched,
    layout_from_dict,
    layout_to_dict,
    origin_of,
    parent_source,
    price_conditions,
    source_miss,
    tradeoff_of,
    tuned_synthesis,
    validated,
)
from ..view import beam_of
from . import settings
from .cache import key_of
from .designs import sent_design
from .messages import Fields
from .results import judged, keep_verdict, physics, shared_sources, source_family
from .task import Publish, Queue, Task


class _Options(Checked):
    elements: Count | None
    effort: Effort
    method: Method
    hold_positions: bool | None


def source_task(payload: Fields) -> Task:
    """Finds each beam's source, which the figures then take from the cache, and says whether it is feasible."""
    design = sent_design(payload.get("design"))

    def run(publish: Publish) -> Fields:
        families = [source_family(design, beam) for beam in range(len(design.beams))]
        beam = int(np.argmin([family.report.margin_db for family in families]))
        worst = families[beam]
        if worst.feasible:
            least_dbi = min(family.report.min_directivity_dbi for family in families)
            space = design.element.counted_space
            return {
                "feasible": True,
                "text": f"A continuous source meets the mask, with {least_dbi:.2f} dBi ({space}).",
            }
        text = f"The {source_miss(design, beam, worst)}"
        publish(0.3, "Testing whether any array could do", {"feasible": False, "text": text})
        proof = ""
        with suppress(SolverError):  # the source stands without the proof
            proof = "" if design.feeds or design.embedded else infeasibility(geometry_of(design))
        return {"feasible": False, "proof": proof, "text": text}

    return Task(physics(design), "preview", run)


def parent_task(payload: Fields) -> Task:
    """Finds the source that a layout descends from. The figures then take its family from the cache."""
    design = sent_design(payload.get("design"))
    (layout, _) = layout_from_dict(payload.get("layout"))
    design = design.fed_by(layout.feed)
    beam = beam_of(design, payload.get("beam"))
    named = origin_of(payload["layout"])

    def run(publish: Publish) -> Fields:
        if named and len(design.beams) == 1:
            source_family(design, 0, named.radius_wl)
            return named.model_dump()
        most_wl = design.aperture_radius_wl + design.spacing_in_force_wl / 2  # to the far side of an element at the rim
        radius_wl, flipped = parent_source(layout, beam, most_wl, partial(source_family, design, beam))
        return {"radius_wl": radius_wl, "flipped": flipped}

    return Task([physics(design), payload["layout"], beam], "preview", run)


def common_task(payload: Fields) -> Task:
    """Finds the sources of common amplitude, which the figure then takes from the cache."""
    design = sent_design(payload.get("design"))
    return Task(physics(design), "preview", lambda _: [each.summary() for each in shared_sources(design)])


def solve_task(payload: Fields) -> Task:
    """Puts back a source that a plot found missing from the cache. No two payloads are the same, so it always runs."""
    design = sent_design(payload.get("design"))
    radius_wl = validated(Origin, {"radius_wl": payload.get("radius_wl")}).radius_wl

    def run(publish: Publish) -> bool:
        for beam in range(len(design.beams)):
            source_family(design, beam, radius_wl)
        if payload.get("shared"):
            shared_sources(design)
        return True

    return Task(dict(payload), "preview", run)


def _point(result: Result) -> Fields:
    figures = {name: getattr(result.report, name) for name in ("elements", "meets", "margin_db", "min_directivity_dbi")}
    return figures | {"layout": layout_to_dict(result.layout, result.rings)}


def result_value(result: Result) -> Fields:
    """A result as the browser holds it."""
    return result.to_dict() | {
        "summary": result.report.summary(),
        "layout": layout_to_dict(result.layout, result.rings),
        "tradeoff": [_point(each) for each in result.tradeoff],
    }


def _check_task(design: Design, payload: Fields) -> Task:
    layout_from_dict(payload["layout"])

    def run(publish: Publish) -> Fields:
        shown = judged(payload, lambda step: publish(step.fraction, step.message))
        return {**result_value(Result(shown.layout, shown.report, shown.rings)), "layout": payload["layout"]}

    return Task([physics(design), payload["layout"]], "preview", run)


def _start(design: Design, method: Method, saved: object) -> Layout | None:
    """The last layout is only a hint, and is passed over where no search can go on from it."""
    if not saved or not is_searched(design, method):
        return None
    layout, _ = layout_from_dict(saved)
    return layout if geometry_of(design).can_adopt(layout) else None


def array_task(payload: Fields) -> Task:
    """Searches for a layout or, given one, only judges it. A page can `resume` the `run` that a value names."""
    design = sent_design(payload.get("design"))
    if payload.get("layout"):
        return _check_task(design, payload)
    options = validated(_Options, {name: payload.get(name) for name in _Options.model_fields})
    check_options(design, options.elements, options.effort, options.method, is_held=bool(options.hold_positions))
    start = _start(design, options.method, payload.get("start"))
    if options.hold_positions:
        start = checked_to_hold(design, options.elements, layout_from_dict(payload.get("start"))[0])
    question = [physics(design), options.model_dump(), settings.TUNING.work_share]
    run_name = key_of(start and layout_to_dict(start))

    def value_of(result: Result) -> Fields:
        value = result_value(result)
        keep_verdict(design, value["layout"], result.report)
        return {**value, "run": run_name}

    def run(publish: Publish) -> Fields:
        published = None

        def listen(progress: Progress) -> None:
            nonlocal published
            best = progress.best
            is_new = best is not None and best.layout is not published
            publish(
                progress.fraction, progress.message, value_of(replace(best, tradeoff=())) if best and is_new else None
            )
            published = best.layout if best else published

        cores = available_cores()
        return value_of(
            tuned_synthesis(design, settings.TUNING, **dict(options), workers=cores, progress=listen, start=start)
        )

    queue: Queue = "quick" if options.effort == "quick" else "long"
    resumes = [question, payload["resume"]] if payload.get("resume") else None
    return Task([question, run_name], queue, run, is_search=True, resumes=resumes)


def tradeoff_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))
    can_go_on = _start(design, "refined", payload.get("layout")) is not None

    def run(publish: Publish) -> list[Fields]:
        def listen(progress: Progress) -> None:
            publish(progress.fraction, progress.message)

        shown = judged(payload)
        best = Result(shown.layout, shown.report, shown.rings or shown.layout.as_rings())
        points = tradeoff_of(design, best, settings.TUNING, available_cores(), listen) if can_go_on else [best]
        return [_point(each) for each in points]

    return Task([physics(design), payload.get("layout")], "quick", run)


def budget_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))
    layout, _ = layout_from_dict(payload.get("layout"))

    def run(publish: Publish) -> Fields:
        budget = price_conditions(
            design, layout, settings.TUNING, available_cores(), lambda step: publish(step.fraction, step.message)
        )
        return {"prices": budget.lines()}

    return Task([physics(design), payload["layout"], settings.TUNING.work_share], "long", run)
