"""The search beside itself: without each heuristic, and at an earlier commit."""

import json
import os
import subprocess
import sys
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from crisa_core import Design, parse_design
from crisa_core.io.design_file import design_text
from crisa_core.model.tuning import TUNING
from crisa_core.numerics.workers import task_mapper
from crisa_core.pipeline import tuned_synthesis
from tests.programs import ROOT

from .audit import random_start
from .audit_designs import audit_design
from .map_designs import map_design_data
from .measure import header, row
from .mixed import mixed_design
from .trees import tree_at

_RELEASE = os.environ.get("CRISA_BENCHMARK_COMMIT", "a127440")
_ABLATION_SHARE = 0.12  # of a default search
_NEVER = float("inf")
# For each field of `Tuning`, a value that switches its heuristic off, or else a plainer one.
_CHANGES: dict[str, Any] = {
    "seed": 1,
    "work_share": _ABLATION_SHARE / 3,
    "wait": 0.0,
    "overtime": 1.0,
    "persistence": 0.0,
    "near_miss_slack": -_NEVER,
    "restart_share": 0.0,
    "trials_under_way": (24, 24),
    "first_trials": (1, 1),
    "fresh_share": (0.0, 0.0),
    "reshape_share": (0.0, 0.0),
    "oversized_share": 0.0,
    "small_sources_first": 0.0,
    "slack_per_efold": 4.0,
    "passing_slack": 0.0,
    "step": 0.01,
    "members": 1,
    "expected_gain": 1e-3,
    "credit_per_efold": 0.0,
    "most_credit": _NEVER,
    "signed_share": 1.0,
    "hops": 1,
    "roundings": 1,
    "symmetric_share": (0.0, 0.0),
    "warm_start_share": 1.0,
}
_TIMED_SEARCH = """
import json, sys, time, crisa_core
design, start = crisa_core.parse_design(json.load(sys.stdin)), time.process_time()
report = crisa_core.synthesise(design, workers=1).report
print(json.dumps([report.elements if report.meets else None, time.process_time() - start]))
"""


def _ratio(ours: list[Any], theirs: list[Any]) -> str:
    """The geometric mean of the ratios, with its standard error."""
    logs = np.log([a / b for a, b in zip(ours, theirs, strict=True) if a and b])
    return f"{np.exp(logs.mean()):.3f} ± {logs.std(ddof=1) / np.sqrt(len(logs)):.3f}"


def _searched(name: str | None, design: Design) -> tuple[int | None, float]:
    """(the count if it meets, processor seconds), with one field changed."""
    tuning = replace(TUNING.with_work(_ABLATION_SHARE), **{name: _CHANGES[name]} if name else {})
    start = random_start(design) if name == "warm_start_share" else None
    began = time.process_time()
    report = tuned_synthesis(design, tuning, workers=1, start=start).report
    return report.elements if report.meets else None, time.process_time() - began


def ablation() -> None:
    """Short searches of rings. A warm start needs a layout, so for that field they begin from a random one."""
    designs = [audit_design(seed) for seed in range(1, 17) if seed % 3]  # the others have errors, and take far longer
    header("Field", "Changed to", "Met", "Count", "Worst count", "Time")
    with task_mapper(None) as mapper:
        for name in None, *_CHANGES:
            counts, seconds = map(list, zip(*mapper(partial(_searched, name), designs), strict=True))
            if name is None:
                usual, usual_s = counts, sum(seconds)
            worst = max(ours / theirs for ours, theirs in zip(counts, usual, strict=True) if ours and theirs)
            found = np.count_nonzero(counts), _ratio(counts, usual), worst, sum(seconds) / usual_s
            row(f"`{name}`", _CHANGES.get(name or ""), *found)


def _search(tree: Path, design: Design) -> tuple[int | None, float]:
    """(the count if it meets, processor seconds) of a default `synthesise` in a new process of a tree."""
    words = [sys.executable, "-c", _TIMED_SEARCH]
    printed = subprocess.run(words, cwd=tree, input=design_text(design), capture_output=True, text=True, check=True)
    count, seconds = json.loads(printed.stdout)
    return count, seconds


def _kinds_of_design() -> dict[str, list[Design]]:
    """The search was tuned on none of them."""
    plain = [design for design in map(audit_design, range(1001, 1030)) if not design.conditions.has_errors]
    small = [design for design in plain if design.aperture_radius_wl < 9 and not design.keep_out_wl]
    # A release may read a scanned mask in another way.
    unscanned = [design for design in map(mixed_design, range(200, 220)) if not design.conditions.scan_deg]
    return {
        "maps": [parse_design(map_design_data(seed)) for seed in range(200, 204)],
        "free positions": [design.replace(geometry={"kind": "free"}) for design in small[:4]],
        "mixes": unscanned[:4],
        "rings": plain[-4:],
    }


def release() -> None:
    """Default searches of each kind of design, in turn in each tree."""
    with tree_at(_RELEASE) as released:
        for kind, designs in _kinds_of_design().items():
            header(kind.capitalize(), f"Elements at {_RELEASE}", "Now", f"Seconds at {_RELEASE}", "Now")
            found = []
            for design in designs:
                then, now = _search(released, design), _search(ROOT, design)
                found.append((then[0], now[0], then[1], now[1]))
                row(design.name, *found[-1])
            counts_then, counts_now, times_then, times_now = map(list, zip(*found, strict=True))
            print(f"\nNow over then: count {_ratio(counts_now, counts_then)}, time {_ratio(times_now, times_then)}.\n")
