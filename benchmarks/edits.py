"""How soon an edit is answered from the layout on show, and the layouts that the presets ship with."""

import math
import time
from pathlib import Path

import crisa_core
from crisa_core import Design, Layout, check, preset, synthesise
from crisa_core.io.design_file import design_text, preset_file
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model import Progress

from .measure import header, row

DRAGGED_PRESETS = ("earth", "europe", "flat-top-3deg")
DRAGS_DB = (1.0, -0.3, -1.0)


def _dragged(design: Design, change_db: float) -> Design:
    """With the nearest segment of the sidelobe bound moved."""
    (beam,) = design.to_dict()["beams"]
    near_db = next(level for _, level in beam["upper_db"] if level < -3)
    upper_db = [[angle, level + change_db * (level == near_db)] for angle, level in beam["upper_db"]]
    return design.replace(beams=[beam | {"upper_db": upper_db}])


def _onward(design: Design, start: Layout) -> list[tuple[float, int]]:
    """(seconds, count) of each layout that meets."""
    heard = []
    began = time.perf_counter()

    def listen(step: Progress) -> None:
        if step.best and step.best.report.meets:
            heard.append((time.perf_counter() - began, len(step.best.layout)))

    synthesise(design, effort="quick", start=start, progress=listen)
    return heard


def edits() -> None:
    header(
        "Preset", "Drag (dB)", "Default count", "Quick count", "After (s)",
        "First count", "After (s)", "First within 10 %", "After (s)", "Share of quick", "Last count",
    )  # fmt: skip
    for name in DRAGGED_PRESETS:
        saved = preset_file(name)
        start, _ = layout_from_dict(saved["layout"] if isinstance(saved, dict) else None)
        check(preset(name), start)  # as on opening; it loads parts of scipy, which neither search should be charged for
        for change_db in DRAGS_DB:
            design = _dragged(preset(name), change_db)
            began = time.perf_counter()
            cold = len(synthesise(design, effort="quick").layout)
            cold_s = time.perf_counter() - began
            heard = _onward(_dragged(preset(name), change_db + 1e-6), start)  # a design that no table was made for
            usual = len(synthesise(design).layout)
            near_s, near = next((each for each in heard if each[1] <= 1.1 * usual), (math.inf, None))
            row(name, change_db, usual, cold, cold_s, *heard[0][::-1], near, near_s, near_s / cold_s, heard[-1][1])


def presets() -> None:
    """Rewrites each preset's file with the layout of a default search."""
    header("Preset", "Elements", "Verdict")
    for path in sorted((Path(crisa_core.__file__).parent / "presets").rglob("*.json")):
        result = synthesise(design := preset(path.stem))
        path.write_text(design_text(design, result.layout, result.rings), encoding="utf-8")
        row(path.stem, len(result.layout), result.state)
