"""The search beside itself: without each heuristic, and at an earlier commit."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from crisa_core import Design, preset
from crisa_core.io.design_file import design_text
from crisa_core.model.tuning import TUNING
from crisa_core.numerics.workers import task_mapper
from crisa_core.pipeline import tuned_synthesis
from tests.programs import ROOT

from .generator import generate
from .measure import header, row
from .search import CASES
from .trees import tree_at

_RELEASE = os.environ.get("CRISA_BENCHMARK_COMMIT", "8a6dc71")
_ABLATION_WORK = 7000
_ABLATION_SEEDS = range(15)
_CHANGES: dict[str, dict[str, Any]] = {
    "One rounding": {"roundings": 1},
    "No symmetric counts": {"symmetric_share": (0, 0), "symmetric_retouches": 0},
    "One hop": {"hops": 1},
    "A fixed crest factor": {"crest_spread": 0, "crest_gain": 0},
    "No credit for size": {"credit_per_efold": 0},
    "Sources in any order": {"small_sources_first": 0},
    "No promise": {"promise": 1e-3},
}
_TIMED_SEARCH = """
import json, sys, time, crisa_core
design, start = crisa_core.parse_design(json.load(sys.stdin)), time.perf_counter()
report = crisa_core.synthesise(design, effort=sys.argv[1]).report
print(json.dumps([report.elements if report.meets else None, time.perf_counter() - start]))
"""


def _ratio(ours: list[Any], theirs: list[Any]) -> str:
    """The geometric mean of the ratios, with its standard error."""
    logs = np.log([a / b for a, b in zip(ours, theirs, strict=True) if a and b])
    return f"{np.exp(logs.mean()):.3f} ± {logs.std(ddof=1) / np.sqrt(len(logs)):.3f}"


def _count(changes: dict[str, Any], seed: int) -> int | None:
    tuning = replace(replace(TUNING, quick=_ABLATION_WORK), **changes)
    report = tuned_synthesis(generate(seed), tuning, effort="quick", workers=1).report
    return report.elements if report.meets else None


def ablation() -> None:
    header("Change", "Solved", "Count, against the search as it is")
    with task_mapper(None) as mapper:
        usual = list(mapper(partial(_count, {}), _ABLATION_SEEDS))
        row("None", np.count_nonzero(usual), 1)
        for name, changes in _CHANGES.items():
            counts = list(mapper(partial(_count, changes), _ABLATION_SEEDS))
            row(name, np.count_nonzero(counts), _ratio(counts, usual))


def _search(tree: Path, design: Design, effort: str) -> tuple[int | None, float]:
    """(the count if it meets, seconds) of `synthesise` in a new process of a tree."""
    words = [sys.executable, "-c", _TIMED_SEARCH, effort]
    printed = subprocess.run(words, cwd=tree, input=design_text(design), capture_output=True, text=True, check=True)
    count, seconds = json.loads(printed.stdout)
    return count, seconds


def _beside_release(designs: list[Design], effort: str, released: Path) -> None:
    header(f"At the {effort} effort", f"Elements at {_RELEASE}", "Now", f"Seconds at {_RELEASE}", "Now")
    found = []
    for design in designs:
        then = _search(released, design, effort)
        now = _search(ROOT, design, effort)
        found.append((then[0], now[0], then[1], now[1]))
        row(design.name, *found[-1])
    counts_then, counts_now, times_then, times_now = map(list, zip(*found, strict=True))
    print(f"\nNow over then: count {_ratio(counts_now, counts_then)}, time {_ratio(times_now, times_then)}.\n")


def release() -> None:
    """20 generated designs and the named cases, in turn in each tree."""
    generated = [generate(seed) for seed in range(100, 120)]
    with tree_at(_RELEASE) as released:
        _beside_release(generated, "quick", released)
        _beside_release(generated, "default", released)
        _beside_release([preset(name) for name in CASES], "default", released)
