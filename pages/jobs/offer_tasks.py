"""Jobs that offer other designs, each with a layout that was checked to meet it."""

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
    remedies,
    smallest_lattice,
    validated,
    widths_wl,
)
from . import settings
from .designs import sent_design
from .messages import Fields
from .results import judged, keep_verdict
from .task import Publish, Task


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


def horns_task(payload: Fields) -> Task:
    design = sent_design(payload.get("design"))

    def run(publish: Publish) -> Fields:
        points = list[Fields]()
        keeps_size = bool(payload.get("keeps_size"))
        for done, each, result in feed_study(design, settings.TUNING, available_cores(), keeps_size=keeps_size):
            sizes: dict[str, object] = {"diameter_wl": each.element.width_wl}
            if each.mix and result:
                mean_wl = float(widths_wl(each.mix, result.layout).mean())
                sizes = {"diameter_wl": mean_wl, "mix_wl": sorted(each.mix.widths_wl.tolist())}
            points.append(sizes | (_offer(each, result) if result else {}))
            publish(done, "", {"points": list(points)})
        return {"points": points}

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
