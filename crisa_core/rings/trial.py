"""One seeded attempt at a better layout. It depends on nothing but its arguments, so any core can run it."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.random import Generator

from ..analysis.verdict import check
from ..model.design import Design
from ..model.layout import Rings
from ..model.report import Report
from . import moves
from .exact import Polished, polish
from .model import Aim
from .packing import apportion, make_fit, ring_capacity
from .relaxed import Relaxed, relax
from .starts import Families, fresh_rings

Kind = Literal["fresh", "reshape", "resize", "retouch", "polish"]

# A reshaping trial tries this many moves on the cheap relaxed model, and polishes the best.
_HOPS = 3
_PRICE = 0.12
_BOLD_SHARE = 0.5
_CREST_SPREAD = 0.14
_CREST_GAIN = 1.5


@dataclass(frozen=True, eq=False)
class Trial:
    design: Design
    kind: Kind
    parent: Rings | Families  # sources for a fresh trial
    aim: Aim
    seed: int
    crest: float = 1.0  # for the relaxed model
    check_above: float | None = None  # check in full only what seems to pass with more slack; None checks anything


@dataclass(frozen=True, eq=False)
class Outcome:
    work: float
    polished: Polished | None = None  # None when the trial was given up early
    crest: float = 1.0  # corrected by how far the relaxed model was out
    report: Report | None = None


def _rounded(design: Design, rings: Rings, aim: Aim, rng: Generator) -> Rings:
    total = min(aim.elements, int(np.ceil(rings.count.sum() - 0.2)))
    rings = rings.take(np.sort(np.argsort(-rings.count)[: max(total // 2, 1)]))
    # A ring may take an element too many, since polishing can still widen it a little.
    widened_wl = rings.radius_wl * 1.01 + 0.03 * design.spacing_in_force_wl * (rings.radius_wl > 0)
    shares = rings.count + rng.uniform(-0.3, 0.3, len(rings))
    count = apportion(shares, total, ring_capacity(widened_wl, design.spacing_in_force_wl))
    rounded = replace(rings, count=count, rotation_deg=rng.uniform(0, 360, len(rings)))
    return rounded if ((count > 1) | (rings.radius_wl == 0)).all() else make_fit(design, rounded, total)


def _relaxed(trial: Trial, crest: float, rng: Generator) -> Relaxed:
    design, parent, aim = trial.design, trial.parent, trial.aim

    def settle(rings: Rings, bold: bool) -> Relaxed:
        # The relaxed model grows the count if that pays, so the start need only be near.
        elements = min(aim.elements, rings.elements + 3 if aim.shrink else int(1.6 * rings.elements) + 3)
        return relax(design, make_fit(design, rings, elements), aim, crest=crest, bold=bold)

    def hop(rings: Rings) -> Relaxed:
        return settle(moves.pick(moves.RESHAPING, rng)(design, rings, rng), rng.random() < _BOLD_SHARE)

    if not isinstance(parent, Rings):
        return settle(fresh_rings(design, parent, aim, rng), True)
    if trial.kind == "resize":
        return settle(parent, False)
    best = hop(parent)
    work = best.work
    for _ in range(_HOPS - 1):
        other = hop(best.rings if best.slack > aim.least_slack else parent)
        work += other.work
        best = max(best, other, key=lambda each: each.slack - _PRICE * np.log(each.rings.count.sum()))
    return replace(best, work=work)


def _retouched(design: Design, rings: Rings, elements: int, rng: Generator) -> Rings:
    if rings.elements == elements or rng.random() < 0.3:
        rings = moves.pick(moves.RETOUCHING, rng)(design, rings, rng)
    return moves.resize(design, rings, elements, rng)


def run_trial(trial: Trial) -> Outcome:
    rng = np.random.default_rng(trial.seed)
    design, aim, crest, work, relaxed = trial.design, trial.aim, trial.crest, 1.0, None
    if isinstance(trial.parent, Rings) and trial.kind in ("polish", "retouch"):
        rings = trial.parent if trial.kind == "polish" else _retouched(design, trial.parent, aim.elements, rng)
    else:
        crest *= float(np.exp(rng.normal(0, _CREST_SPREAD)))
        relaxed = _relaxed(trial, crest, rng)
        work += relaxed.work
        if relaxed.slack < aim.least_slack:
            return Outcome(work)
        rings = _rounded(design, relaxed.rings, aim, rng)
    if rings.elements > aim.elements:
        return Outcome(work)
    polished = polish(design, rings, aim)
    work += polished.work
    if relaxed:
        correction = np.clip(_CREST_GAIN * (relaxed.slack - polished.slack - 0.01), -0.2, 0.2)
        crest = float(np.clip(crest * np.exp(correction), 0.6, 1.8))
    if trial.check_above is not None and not (polished.passes and polished.slack > trial.check_above):
        return Outcome(work, polished, crest)
    work += len(design.beams) * (8 + polished.rings.radius_wl.max() ** 2 / 18)
    return Outcome(work, polished, crest, check(design, polished.rings.layout()))
