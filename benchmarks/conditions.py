"""Designs under conditions, beside the same designs without them. Layouts go to out/benchmarks."""

import json
import time

import numpy as np

from crisa_core import Design, preset, save_layout, synthesise
from crisa_core.io.design_file import design_text
from crisa_core.model.conditions import Conditions

from .generator import generate, with_conditions
from .measure import header, row, run_python
from .search import OUT

_ERRORS = {"phase_deg": 2, "amplitude_db": 0.2}
_SCANNED_PENCIL = {
    "aperture_radius_wl": 6,
    "element": {"kind": "cosine", "exponent": 0.75},
    "beams": [{"upper_db": [[7, -22], [90, -22]], "lower_db": [[0, 0]]}],
}


def _case(name: str, floor_dbi: float | None = None, **conditions: object) -> Design:
    design = preset(name)
    beams = [beam | ({"min_directivity_dbi": floor_dbi} if floor_dbi else {}) for beam in design.to_dict()["beams"]]
    return design.replace(beams=beams, conditions=conditions)


def _designed(name: str, design: Design) -> tuple[str, int, int]:
    """(the count, seconds, MB) of a default `crisa design`."""
    (out := OUT / "conditions" / name).mkdir(parents=True, exist_ok=True)
    (out / "in.json").write_text(design_text(design), encoding="utf-8")
    taken, peak_mb, _ = run_python("-m", "crisa_core.cli", "design", str(out / "in.json"), "--out", str(out))
    report = json.loads((out / "report.json").read_text(encoding="utf-8"))
    return f"{report['elements']}{' (misses)' * (not report['meets'])}", round(taken), peak_mb


def cases() -> None:
    designs = {
        "earth-band": _case("earth", 19.3, band_percent=4),
        "flat-top-scan": _case("flat-top-3deg", 23, band_percent=2, scan_deg=5),
        "pencil-scan": _case("pencil", scan_deg=30).replace(**_SCANNED_PENCIL),
        "europe-built": _case("europe", 27.5, band_percent=3, scan_deg=7, errors=_ERRORS),
        "earth-bits": _case("earth", phase_bits=6),
        "flat-top-bits": _case("flat-top-3deg", phase_bits=6),
    }
    header("Case", "Conditions", "Elements", "Seconds", "MB", "Bare elements", "Seconds", "MB")
    for name, design in designs.items():
        words = "; ".join(design.conditions.in_words().values())
        row(name, words, *_designed(name, design), *_designed(f"{name}-bare", design.under(Conditions())))


def generated(seeds: range = range(100, 130)) -> None:
    header("Design", "Conditions", "Bare", "Elements", "Verdict", "Seconds")
    prices = []
    for seed in seeds:
        bare = synthesise(generate(seed), effort="quick")
        design = with_conditions(generate(seed), seed)
        start = time.perf_counter()
        result = synthesise(design, effort="quick")
        (out := OUT / "conditions" / str(seed)).mkdir(parents=True, exist_ok=True)
        (out / "design.json").write_text(design_text(design), encoding="utf-8")
        save_layout(out / "layout.csv", result.layout)
        counts = len(bare.layout) if bare.report.meets else "misses", len(result.layout)
        row(design.name, "; ".join(result.report.conditions), *counts, result.state, time.perf_counter() - start)
        prices += [len(result.layout) / len(bare.layout) if bare.report.meets else np.nan] * result.report.meets
    print(f"\nSolved {len(prices)} of {len(seeds)}, at a median price of {np.nanmedian(prices) - 1:.0%} more elements.")
