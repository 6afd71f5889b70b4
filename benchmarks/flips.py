"""What the Compare page's searches find for each distinct flip, beside a default search."""

import time

from crisa_core import best_source, preset, synthesise
from crisa_core.model.tuning import TUNING
from crisa_core.numerics.workers import available_cores
from crisa_core.sources.equivalents import shortlist
from crisa_core.studies.flip_layouts import GLANCE, LAST_ROUND, SEPARATE_ROUNDS, FlipStudy

from .measure import header, row


def _column(study: FlipStudy, flipped: list[int]) -> list[object]:
    """The count of each round, in order."""
    found = [study.layout(flipped, number, available_cores()) for number in (GLANCE, *SEPARATE_ROUNDS)]
    best = max(found, key=lambda result: study.rank(flipped, result))
    found.append(study.layout(flipped, LAST_ROUND, available_cores(), best.layout if best.report.meets else None))
    return [len(each.layout) if each.report.meets else "miss" for each in found]


def _compare(name: str) -> None:
    design = preset(name)
    began = time.perf_counter()
    layout = synthesise(design).layout
    default_s = time.perf_counter() - began
    began = time.perf_counter()
    study = FlipStudy(design, best_source(design), "refined", None, TUNING)
    for source in shortlist(study.family)[0]:
        counts = _column(study, source["flipped"])
        row(name, len(layout), source["flipped"], *counts, (time.perf_counter() - began) / default_s)


def columns() -> None:
    separate = [f"Search {number}" for number in SEPARATE_ROUNDS]
    header("Preset", "Default", "Flipped", "Glance", *separate, "Last", "Time so far, over the default's")
    for name in "earth", "eight-flips":
        _compare(name)
