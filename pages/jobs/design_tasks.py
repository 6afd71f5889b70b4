"""The jobs of the design page."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np

from ..services import (
    Checked,
    Count,
    Design,
    Effort,
    Method,
    Progress,
    Result,
    SolverError,
    available_cores,
    check_options,
    geometry_of,
    infeasibility,
    layout_from_dict,
    layout_to_dict,
    parse_design,
    price_conditions,
    radius_study,
    source_miss,
    tuned_synthesis,
    validated,
)
from ..view import beam_of
from . import settings
from .messages import Fields
from .results import judged, physics, shared_sources, source_family
from .task import Publish, Task


class _Options(Checked):
    elements: Count | None
    effort: Effort
    method: Method


def source_task(payload: Fields) -> Task:
    """Finds each beam's source, which the figures then take from the cache, and says whether it is feasible."""
    design = parse_design(payload.get("design"))

    def run(publish: Publish) -> Fields:
        families = [source_family(design, beam) for beam in range(len(design.beams))]
        beam = int(np.argmin([family.report.margin_db for family in families]))
        worst = families[beam]
        if worst.feasible:
            least_dbi = min(family.report.min_directivity_dbi for family in families)
            return {"feasible": True, "text": f"A continuous source meets the mask, with {least_dbi:.2f} dBi."}
        text = f"The best continuous source misses by {-worst.report.margin_db:.2f} dB."
        publish(0.3, "Testing whether any array could do", {"feasible": False, "text": text})
        proof = ""
        with suppress(SolverError):  # the source stands without the advice
            proof = infeasibility(geometry_of(design))
            publish(0.5, "Finding a radius that would do", {"feasible": False, "proof": proof, "text": text})
            text = f"The {source_miss(design, beam, worst)}"
        return {"feasible": False, "proof": proof, "text": text}

    return Task(physics(design), "preview", run)


def common_task(payload: Fields) -> Task:
    """Finds the sources of common amplitude, which the figure then takes from the cache."""
    design = parse_design(payload.get("design"))
    return Task(physics(design), "preview", lambda _: [each.summary() for each in shared_sources(design)])


def result_value(result: Result) -> Fields:
    """A result as the browser holds it."""
    value: dict[str, Any] = result.to_dict() | {
        "summary": result.report.summary(),
        "layout": layout_to_dict(result.layout, result.rings),
    }
    for point, each in zip(value["tradeoff"], result.tradeoff, strict=True):
        point["layout"] = layout_to_dict(each.layout, each.rings)
    return value


def _check_task(design: Design, payload: Fields) -> Task:
    layout_from_dict(payload["layout"])

    def run(publish: Publish) -> Fields:
        shown = judged(payload)
        return {**result_value(Result(shown.layout, shown.report, shown.rings)), "layout": payload["layout"]}

    return Task([physics(design), payload["layout"]], "preview", run)


def array_task(payload: Fields) -> Task:
    """Searches for a layout or, given one, only judges it."""
    design = parse_design(payload.get("design"))
    if payload.get("layout"):
        return _check_task(design, payload)
    options = validated(_Options, {name: payload.get(name) for name in _Options.model_fields})
    check_options(design, options.elements, options.effort, options.method)

    def run(publish: Publish) -> Fields:
        published = None

        def listen(progress: Progress) -> None:
            nonlocal published
            best = progress.best
            is_new = best is not None and best.layout is not published
            publish(progress.fraction, progress.message, result_value(best) if best and is_new else None)
            published = best.layout if best else published

        return result_value(
            tuned_synthesis(design, settings.TUNING, **dict(options), workers=available_cores(), progress=listen)
        )

    return Task(
        [physics(design), options.model_dump(), settings.TUNING.quick],
        "quick" if options.effort == "quick" else "long",
        run,
    )


def study_task(payload: Fields) -> Task:
    design = parse_design(payload.get("design"))
    beam = beam_of(design, payload.get("beam"))

    def run(publish: Publish) -> Fields:
        return asdict(radius_study(design, beam, progress=lambda step: publish(step.fraction, step.message)))

    return Task([physics(design), beam], "quick", run)


def budget_task(payload: Fields) -> Task:
    design = parse_design(payload.get("design"))
    layout, _ = layout_from_dict(payload.get("layout"))

    def run(publish: Publish) -> Fields:
        prices = price_conditions(
            design, layout, settings.TUNING, available_cores(), lambda step: publish(step.fraction, step.message)
        )
        return {"prices": [each.summary() for each in prices]}

    return Task([physics(design), payload["layout"], settings.TUNING.quick], "long", run)
