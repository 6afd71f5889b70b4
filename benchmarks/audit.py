"""How far the search's counts are from the best known, on designs that it was not tuned on.

The best known count of a design is the least of many searches: at every effort, from several seeds, and of tighter
neighbours, whose layouts meet the design too. That takes hours, so each count is kept in `audit-counts`, and an
audit that was stopped goes on where it was. No search reads those.
The counts that are judged are always those of the present code.
"""

import hashlib
import json
import math
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import count, islice
from pathlib import Path

import numpy as np

import crisa_core
from crisa_core import Design, Layout, check
from crisa_core.arrays.rings.packing import capacity, make_fit
from crisa_core.model import Effort, Rings
from crisa_core.model.tuning import TUNING
from crisa_core.numerics.workers import available_cores, task_mapper
from crisa_core.pipeline import tuned_synthesis
from crisa_core.requirements.compiled import requirements_of

from .audit_designs import audit_design
from .measure import header, row

_KEPT = Path(__file__).with_name("audit-counts")
_OTHER_CODE = "other code"
# The search was tuned on seeds below 100.
_FIRST_SEED = int(os.environ.get("CRISA_AUDIT_FIRST_SEED", 1000))
_DESIGNS = int(os.environ.get("CRISA_AUDIT_DESIGNS", 40))
# A bound that is this far under the beam is one on sidelobes.
_SIDELOBE_DB = 7


def _searched(design: Design, effort: Effort, seed: int = 0, start: Layout | None = None) -> Layout:
    return tuned_synthesis(design, replace(TUNING, seed=seed), effort=effort, workers=1, start=start).layout


def _of_a_tighter_neighbour(design: Design, effort: Effort, step_db: float) -> Layout:
    (beam,) = design.to_dict()["beams"]
    upper_db = [[angle, level - step_db if level < -_SIDELOBE_DB else level] for angle, level in beam["upper_db"]]
    return _searched(design.replace(beams=[beam | {"upper_db": upper_db}]), effort)


def random_start(design: Design) -> Layout:
    """Rings that fit the design, and have nothing to do with its mask."""
    placement = requirements_of(design).placement
    rng = np.random.default_rng(capacity(placement))
    rings = int(rng.integers(3, 10))
    radius_wl = np.sort(rng.uniform(0, placement.radius_wl, rings))
    drawn = Rings.of(radius_wl, 1 + radius_wl * rng.uniform(2, 10, rings), rng.uniform(-180, 180, rings))
    return make_fit(placement, drawn, drawn.elements).layout()


_Run = Callable[[Design], Layout]
_JUDGED: dict[str, _Run] = {
    "default": partial(_searched, effort="default"),
    "quick": partial(_searched, effort="quick"),
    "random start": lambda design: _searched(design, "quick", start=random_start(design)),
}
_OTHERS: dict[str, _Run] = {
    **{f"quick, seed {seed}": partial(_searched, effort="quick", seed=seed) for seed in (10, 20, 30)},
    "default, seed 10": partial(_searched, effort="default", seed=10),
    "thorough": partial(_searched, effort="thorough", seed=40),
    "0.3 dB tighter": partial(_of_a_tighter_neighbour, effort="default", step_db=0.3),
    "1 dB tighter": partial(_of_a_tighter_neighbour, effort="quick", step_db=1),
}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@cache
def _present_code() -> str:
    paths = sorted(Path(crisa_core.__file__).parent.rglob("*.py"))
    return _digest("".join(path.read_text(encoding="utf-8") for path in paths))


def _read(path: Path) -> dict[str, float]:
    """A file has null for a miss. Of the judged runs of other code, only the least count still matters."""
    kept: dict[str, float] = {}
    for name, found in (json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}).items():
        is_of_other_code = " at " in name and not name.endswith(_present_code())
        name = _OTHER_CODE if is_of_other_code else name
        kept[name] = min(kept.get(name, math.inf), found or math.inf)
    return kept


def _counts(seed: int) -> dict[str, float]:
    """By the name of each run that was ever made; inf for a miss. Those of the present code have plain names."""
    design = audit_design(seed)
    path = _KEPT / f"{seed}-{_digest(json.dumps(design.to_dict()))}.json"
    kept = _read(path)

    def count_of(name: str, run: _Run) -> float:
        if name not in kept:
            layout = run(design)
            kept[name] = len(layout) if check(design, layout).meets else math.inf
            path.write_text(
                json.dumps({key: None if each == math.inf else each for key, each in kept.items()}) + "\n",
                encoding="utf-8",
            )
        return kept[name]

    judged = {name: count_of(f"{name} at {_present_code()}", run) for name, run in _JUDGED.items()}
    # Every search of a design that cannot be met takes its longest, so one that these all miss is set aside.
    if min(kept.values()) < math.inf:
        for name, run in _OTHERS.items():
            count_of(name, run)
    return kept | judged


def _audited() -> Iterator[tuple[int, dict[str, float]]]:
    seeds = count(_FIRST_SEED)
    with task_mapper(None) as mapper:
        while True:
            batch = list(islice(seeds, 2 * available_cores()))
            yield from zip(batch, mapper(_counts, batch), strict=True)


def audit() -> None:
    _KEPT.mkdir(parents=True, exist_ok=True)
    header("Design", "Best known", *_JUDGED)
    ratios: dict[str, list[float]] = {"Default": [], "Quick": [], "Quick from a random start, over quick": []}
    set_aside = 0
    for seed, counts in _audited():
        best = min(counts.values())
        if best == math.inf:
            set_aside += 1
            continue
        row(audit_design(seed).name, best, *(counts[name] for name in _JUDGED))
        start_ratio = 1 if counts["random start"] == counts["quick"] else counts["random start"] / counts["quick"]
        for each, ratio in zip(
            ratios.values(), (counts["default"] / best, counts["quick"] / best, start_ratio), strict=True
        ):
            each.append(ratio)
        if len(ratios["Default"]) == _DESIGNS:
            break
    print(f"\nNo search met {set_aside} further designs.\n")
    header("Count over the best known", "Median", "90th percentile", "Worst")
    for name, each in ratios.items():
        row(name, *(float(np.quantile(each, share, method="higher")) for share in (0.5, 0.9, 1)))
