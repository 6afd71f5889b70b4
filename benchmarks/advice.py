"""The changes that are offered for generated designs that miss. Each goes to out/benchmarks with its layout."""

import time
from itertools import count

import numpy as np

from crisa_core import Design, save_layout, synthesise
from crisa_core.io.design_file import design_text
from crisa_core.model.tuning import TUNING
from crisa_core.studies.remedies import remedies

from .generator import generate
from .measure import header, row
from .search import OUT

_LARGEST_WL = 16


def _hardened(design: Design, seed: int) -> tuple[str, Design]:
    (beam,) = design.to_dict()["beams"]
    rng = np.random.default_rng([seed, 2])
    deeper_db = float(rng.integers(7, 14))
    deeper = [[angle, level - deeper_db * (level < -5)] for angle, level in beam["upper_db"]]
    ways: dict[str, dict[str, object]] = {
        "lower sidelobes": {"beams": [beam | {"upper_db": deeper}]},
        "a smaller radius": {"aperture_radius_wl": round(design.aperture_radius_wl * rng.uniform(0.4, 0.6), 1)},
        "a wider spacing": {"min_spacing_wl": round(design.spacing_in_force_wl * rng.uniform(2, 3), 2)},
        "a wide scan": {"conditions": {"scan_deg": 25}, "min_spacing_wl": round(1.5 * design.spacing_in_force_wl, 2)},
    }
    name = list(ways)[seed % len(ways)]
    return name, design.replace(**ways[name])


def offers(wanted: int = 15) -> None:
    header("Design", "Made hard by", "Margin (dB)", "First (s)", "All (s)", "Changes")
    for seed in count(200):
        if (easy := generate(seed)).aperture_radius_wl > _LARGEST_WL:
            continue
        way, design = _hardened(easy, seed)
        if (miss := synthesise(design, effort="quick")).report.meets:
            continue
        start = time.perf_counter()
        times = []
        found = []
        for number, each in enumerate(remedies(design, miss, TUNING, None, None), start=1):
            (out := OUT / "advice" / f"{seed}-{number}").mkdir(parents=True, exist_ok=True)
            (out / "design.json").write_text(design_text(each.design), encoding="utf-8")
            save_layout(out / "layout.csv", each.result.layout)
            times.append(time.perf_counter() - start)
            found.append(each.summary())
        first_s = times[0] if times else "none"
        row(design.name, way, miss.report.margin_db, first_s, time.perf_counter() - start, " ".join(found))
        if not (wanted := wanted - 1):
            return
