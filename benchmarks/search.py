"""The search on the presets and on generated designs. Layouts go to out/benchmarks, for anyone to check."""

import json
import time
from pathlib import Path

import numpy as np

import crisa_core
from crisa_core import preset, save_layout, synthesise
from crisa_core.io.design_file import design_text

from .generator import generate
from .measure import header, row, run_python

OUT = Path("out/benchmarks")
# The published count, or None where the case is not from the literature.
CASES = {
    "flat-top-3deg": 578,
    "flat-top-wide": 163,
    "earth": 460,
    "europe": 289,
    "pencil": None,
    "large": None,
    "europe-and-earth": 567,
}
_UNPUBLISHED_COUNTS = {"pencil": 160, "large": 420}

_FIRST_LAYOUT = """
import sys, crisa_core
crisa_core.synthesise(crisa_core.preset(sys.argv[1]), progress=lambda step: step.best and sys.exit())
"""


def _search(effort: str) -> None:
    header("Case", "Published", "Elements", "Meets", "Margin (dB)", "Directivity (dBi)", "First (s)", "All (s)", "MB")
    for name, published in CASES.items():
        path = Path(crisa_core.__file__).parent / "presets" / f"{name}.json"
        out = OUT / effort / name
        taken, peak_mb, _ = run_python(
            "-m", "crisa_core.cli", "design", str(path), "--out", str(out), "--effort", effort
        )
        report = json.loads((out / "report.json").read_text(encoding="utf-8"))
        figures = (min(beam[figure] for beam in report["beams"]) for figure in ("margin_db", "min_directivity_dbi"))
        first = run_python("-c", _FIRST_LAYOUT, name)[0]
        row(
            name,
            published or "none",
            report["elements"],
            report["meets"],
            *figures,
            f"{first:.1f}",
            round(taken),
            peak_mb,
        )


def cases() -> None:
    _search("default")


def thorough() -> None:
    _search("thorough")


def tapers() -> None:
    """The margin of each method at one count."""
    header("Case", "Elements", "Amplitude taper (dB)", "Complex taper (dB)", "Refined, quick (dB)")
    for name, published in CASES.items():
        count = published or _UNPUBLISHED_COUNTS[name]
        results = [
            synthesise(preset(name), elements=count, method=method, effort="quick")
            for method in ("amplitude", "complex", "refined")
        ]
        row(name, count, *(result.report.margin_db for result in results))


def generated(seeds: range = range(100, 140)) -> None:
    """Quick searches. The search's constants were tuned on seeds below 50, and seeds 100 to 119 chose among sets."""
    header("Design", "Radius (λ)", "Element", "Elements", "Verdict", "Margin (dB)", "Seconds")
    solved = []
    for seed in seeds:
        design = generate(seed)
        start = time.perf_counter()
        out = OUT / "generated" / str(seed)
        result = synthesise(design, effort="quick")
        taken = time.perf_counter() - start
        out.mkdir(parents=True, exist_ok=True)
        (out / "design.json").write_text(design_text(design), encoding="utf-8")
        save_layout(out / "layout.csv", result.layout)
        row(
            design.name,
            design.aperture_radius_wl,
            design.element.kind,
            len(result.layout),
            result.state,
            result.report.margin_db,
            taken,
        )
        solved.append(result.report.meets)
    print(f"\nSolved {np.sum(solved)} of {len(solved)}.")
