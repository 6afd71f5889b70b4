"""Jobs that offer other designs, each with a layout that was checked to meet it."""

from collections.abc import Callable, Iterable

from ..services import (
    MOST_REMEDIES,
    NO_LATTICE,
    Checked,
    Count,
    Design,
    Result,
    available_cores,
    feed_study,
    layout_from_dict,
    layout_to_dict,
    radius_study,
    remedies,
    smallest_lattice,
    smallest_source_wl,
    validated,
    widths_wl,
)
from . import settings
from .designs import sent_design
from .messages import Fields
from .results import judged, keep_verdict
from .task import Publish, Task

_Step = tuple[float, Design, Result | None]


class _Miss(Checked):
    elements: Count | None
    is_final: bool | None


def _offer(design: Design, result: Result) -> dict[str, object]:
    layout = layout_to_dict(result.layout, result.rings)
    keep_verdict(design, layout, result.report)
    figures = {"elements": len(result.layout), "min_directivity_dbi": result.report.min_directivity_dbi}
    return {"design": design.to_dict(), "layout": layout, **figures}


def remedies_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))
    layout_from_dict(payload.get("layout"))
    asked = validated(_Miss, {name: payload.get(name) for name in _Miss.model_fields})

    def run(publish: Publish) -> Fields:
        shown = judged(payload)
        found = list[Fields]()
        miss = Result(shown.layout, shown.report)
        cores = available_cores()
        for each in remedies(design, miss, settings.TUNING, asked.elements, cores, is_final=bool(asked.is_final)):
            found.append(_offer(each.design, each.result) | {"change": each.change, "most_elements": each.elements})
            publish(len(found) / (MOST_REMEDIES + 1), "", {"changes": list(found)})
        return {"changes": found}

    return Task([dict(payload), settings.TUNING.work_share], "long", run)


def _size_points(publish: Publish, steps: Iterable[_Step], sizes: Callable[[_Step], Fields]) -> list[Fields]:
    """A later step for one design takes the place of an earlier one."""
    points: dict[Design, Fields] = {}
    for step in steps:
        done, design, result = step
        points[design] = {**sizes(step), **(_offer(design, result) if result else {})}
        publish(done, "", {"points": list(points.values())})
    return list(points.values())


def _horn_sizes(step: _Step) -> Fields:
    _, design, result = step
    if design.mix and result:
        mean_wl = float(widths_wl(design.mix, result.layout).mean())
        return {"size_wl": mean_wl, "mix_wl": sorted(design.mix.widths_wl.tolist())}
    return {"size_wl": design.element.width_wl}


def horns_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))

    def run(publish: Publish) -> Fields:
        steps = feed_study(design, settings.TUNING, available_cores(), keeps_size=bool(payload.get("keeps_size")))
        return {"points": _size_points(publish, steps, _horn_sizes)}

    return Task([dict(payload), settings.TUNING.work_share], "long", run)


def radii_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))

    def run(publish: Publish) -> Fields:
        steps = radius_study(design, settings.TUNING, available_cores())
        points = _size_points(publish, steps, lambda step: {"size_wl": step[1].aperture_radius_wl})
        return {"points": points, "smallest_wl": smallest_source_wl(design)}

    return Task([dict(payload), settings.TUNING.work_share], "long", run)


def lattice_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))
    layout, _ = layout_from_dict(payload.get("layout"))

    def run(publish: Publish) -> Fields:
        lattice = smallest_lattice(design, layout, lambda step: publish(step.fraction, step.message))
        if lattice is None:
            return {"text": NO_LATTICE}
        return _offer(lattice.design, lattice.result) | {
            "text": lattice.summary(Result(layout, judged(payload).report))
        }

    return Task(dict(payload), "long", run)
