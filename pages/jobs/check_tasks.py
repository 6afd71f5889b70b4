"""The job of the check page."""

from dataclasses import replace

from ..services import (
    Study,
    available_cores,
    findings,
    layout_from_dict,
    layout_to_dict,
    study,
    task_mapper,
    validated,
)
from .designs import sent_design
from .messages import Fields
from .results import judged, physics
from .task import Publish, Task

_FEW_TRIALS = 300


def assess_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))
    layout_from_dict(payload.get("layout"))
    asked = validated(Study, payload.get("tolerances"))
    identity = [physics(design), payload["layout"], asked.model_dump(exclude_unset=True)]

    def run(publish: Publish) -> Fields:
        shown = judged(payload)  # refuses a layout that lacks a beam
        with task_mapper(available_cores()) as mapper:
            studied = study(shown.design, shown.layout, asked, mapper, lambda it: publish(it.fraction, it.message))
        quantised = layout_to_dict(replace(studied.layout, feed=shown.layout.feed)) if asked.bits else None
        return {
            "findings": findings(asked, studied).model_dump(mode="json"),
            "found": studied.sections,
            "quantised": quantised,
        }

    return Task(identity, "quick" if asked.trials <= _FEW_TRIALS else "long", run)
