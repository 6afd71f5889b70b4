"""The search for a sparse line with the fewest elements, or with the best margin at a given count."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ..analysis.archive import Archive
from ..analysis.verdict import check
from ..model.design import Design
from ..model.errors import SolverError
from ..model.layout import Layout
from ..model.limits import MAX_FREE_ELEMENTS
from ..model.report import Report
from ..model.result import BUDGETS, Listener, Method, Progress, Result
from ..numerics.workers import Mapper
from ..sources.best import best_source
from ..sources.equivalents import smoothest
from ..sources.source import Source
from .refine import refine_line
from .taper import capacity, spaced, taper_line

_LENGTHS = 1.0, 0.85, 0.7, 0.55, 0.4
_FLIPS_PER_LENGTH = 4
_TRIALS_PER_ROUND = 8
# A line's search is smaller than a ring array's.
_BUDGET_SHARE = 0.5


@dataclass(frozen=True, eq=False)
class _Trial:
    design: Design
    parent: list[Source] | Layout
    count: int
    method: Method
    seed: int


def line_starts(design: Design) -> list[list[Source]]:
    """Sources for each beam, of several lengths and their smoothest flips. The first is the longest."""
    starts: list[list[Source]] = []
    for share in _LENGTHS:
        radius_wl = share * design.aperture_radius_wl
        try:
            families = [best_source(design, beam, radius_wl=radius_wl) for beam in range(len(design.beams))]
        except SolverError:
            if starts or share != _LENGTHS[-1]:
                continue  # other lengths can stand in
            raise
        if starts and min(family.report.margin_db for family in families) < -0.3:
            break
        flips = [smoothest(family, _FLIPS_PER_LENGTH) for family in families]
        starts += [[each[rank % len(each)] for each in flips] for rank in range(max(map(len, flips)))]
    return starts


def _varied(design: Design, layout: Layout, count: int, rng: Generator) -> Layout:
    """Stretched to another count or robbed of random elements, and shaken."""
    is_stretched = count > len(layout) or rng.random() < 0.5
    places = (
        np.linspace(0, len(layout) - 1, count)
        if is_stretched
        else np.sort(rng.choice(len(layout), count, replace=False))
    )
    phases = np.array(
        [np.interp(places, np.arange(len(layout)), each) for each in np.unwrap(np.radians(layout.phase_deg))]
    )
    shake = rng.uniform(0, 1)
    x_wl = np.interp(places, np.arange(len(layout)), layout.x_wl) + shake * rng.normal(0, 0.2, count)
    return Layout.of(
        spaced(design, np.sort(x_wl)), 0 * x_wl, np.exp(1j * (phases + shake * rng.normal(0, 0.5, phases.shape)))
    )


def _run(trial: _Trial) -> tuple[Layout, float, float, Report | None]:
    """(layout, slack, work, the verdict if it is worth having)."""
    design, rng = trial.design, np.random.default_rng(trial.seed)
    if isinstance(trial.parent, Layout):
        layout = _varied(design, trial.parent, trial.count, rng)
    else:
        amplitude_only = trial.method == "amplitude" or (trial.method == "refined" and rng.random() < 0.4)
        layout = taper_line(design, trial.parent, trial.count, amplitude_only=amplitude_only)
    if trial.method != "refined":
        return layout, 0.0, 20.0, check(design, layout)
    layout, slack, work = refine_line(design, layout)
    return layout, slack, work + 5 + trial.count / 5, check(design, layout) if slack > -0.002 else None


def search_line(
    design: Design,
    starts: list[list[Source]],
    elements: int | None,
    effort: str,
    method: Method,
    mapper: Mapper,
    progress: Listener,
) -> Result:
    rng, archive = np.random.default_rng(0), Archive(design, fewest=elements is None)
    budget, work = (
        _BUDGET_SHARE * min(BUDGETS[effort], np.inf if method == "refined" else BUDGETS["quick"]) * len(design.beams),
        0.0,
    )
    most = elements or min(capacity(design), MAX_FREE_ELEMENTS)
    leaders: list[tuple[float, Layout]] = []

    def plan() -> _Trial:
        best = archive.passing
        goal = max(len(best.layout) - 1, 1) if best and not elements else most
        if method == "refined" and leaders and rng.random() < 0.3 + 0.6 * work / budget:
            slack, layout = leaders[int(len(leaders) * rng.random() ** 2)]
            count = elements or int(np.clip(np.ceil(len(layout) * np.exp(-np.clip(2 * slack, -0.1, 0.2))), 1, goal))
            return _Trial(design, layout, count, method, int(rng.integers(2**62)))
        sources = starts[int(rng.integers(len(starts)))]
        guess = goal * rng.uniform(0.8, 1) if best else 2 * sources[0].radius_wl / rng.uniform(0.5, 1.0)
        return _Trial(
            design, sources, elements or int(np.clip(np.ceil(guess), 1, goal)), method, int(rng.integers(2**62))
        )

    while work < budget:
        for layout, slack, spent, report in mapper(_run, [plan() for _ in range(_TRIALS_PER_ROUND)]):
            work += spent
            leaders.append((slack, layout))
            if report:
                archive.offer(Result(layout, report))
        best = archive.passing
        size = len(best.layout) if best and not elements else np.inf
        # Larger layouts than the best are spent, and the best itself gives way to a smaller near miss.
        leaders = sorted(
            (each for each in leaders if len(each[1]) <= size), key=lambda each: 0.02 * (len(each[1]) == size) - each[0]
        )[:6]
        message = f"Best so far: {len(best.layout)} elements" if best else "Looking for a first layout"
        progress(Progress(min(work / budget, 0.99), message, best))
    for _, layout in leaders[:2]:
        archive.offer(Result(layout, check(design, layout)))
    return archive.result()
