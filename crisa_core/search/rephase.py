"""New phases for a layout whose positions are held: a built array is given a new coverage.

Every element keeps its row and its amplitude, so one that has failed stays so. With the positions held, only beams
that are on at once depend on one another, and any other is searched on its own. The request's geometry is one that
holds positions.
"""

from dataclasses import replace
from functools import partial

from ..analysis.verdict import standing
from ..arrays.protocol import Aim, Candidate, Move
from ..model import Layout, Progress, Result
from ..refine.penalty import BACK_OFF
from .back_off import BACK_OFFS_TO_TRY
from .request import Request, SearchEffort
from .trial import Trial, attempt

# Beside the trial from the layout's own phases, so many start afresh.
_FRESH_TRIALS: dict[SearchEffort, int] = {"faithful": 0, "quick": 3, "default": 15, "thorough": 63}


def _trials(request: Request, layout: Layout, beams: list[int], fresh_trials: int) -> list[Trial]:
    design = request.design.model_copy(update={"beams": tuple(request.design.beams[each] for each in beams)})
    geometry = request.geometry.with_design(design)
    own = Candidate(replace(layout, amplitude=layout.amplitude[beams], phase_deg=layout.phase_deg[beams]))
    moves = list[Move](["polish"]) + list[Move](["reshape"]) * fresh_trials
    trials = []
    for index, move in enumerate(moves):
        back_off = BACK_OFF * BACK_OFFS_TO_TRY[index % len(BACK_OFFS_TO_TRY)]
        aim = Aim(len(layout), for_margin=True, back_off=back_off)
        trials.append(Trial(geometry, move, own, aim, geometry.tuning.seed + index))
    return trials


def _rephased(request: Request, layout: Layout, fresh_trials: int) -> Result:
    shared = request.design.shared_beams
    groups = [[beam] for beam in range(len(request.design.beams)) if beam not in shared] + [shared] * bool(shared)
    phase_deg = layout.phase_deg.copy()
    for done, beams in enumerate(groups):
        # A trial of many beams is dear, and a bold one changes only one of them.
        trials = _trials(request, layout, beams, fresh_trials if len(beams) == 1 else fresh_trials // 4)
        results = []
        # A lone trial is done here, sooner than a worker would be ready for it.
        for outcome in request.run(trials) if len(trials) > 1 else map(attempt, trials):
            results += [outcome.result] if outcome.result else []
            best = max(results, key=partial(standing, trials[0].geometry.design))
            fraction = (done + len(results) / len(trials)) / len(groups)
            request.progress(Progress(fraction, "Finding phases", best if len(groups) == 1 else None))
        if len(groups) == 1:
            return best
        phase_deg[beams] = best.layout.phase_deg
    together = replace(layout, phase_deg=phase_deg)
    return Candidate(together).judged(request.design)


def rephased(request: Request, layout: Layout) -> Result:
    """The best phases that the request's effort finds. If the layout's own are better, they stay."""
    found = _rephased(request, layout, _FRESH_TRIALS[request.effort])
    as_built = Candidate(layout).judged(request.design)
    return max(found, as_built, key=partial(standing, request.design))


def quickly_rephased(request: Request, layout: Layout) -> Result:
    """After an edit, new phases come far sooner than a new layout. The listener hears of them, even if they miss."""
    result = Candidate(layout).judged(request.design)
    if not result.report.meets:
        quiet = replace(request, progress=lambda _: request.progress(Progress(0, "Finding phases")))
        result = max(result, _rephased(quiet, layout, 0), key=partial(standing, request.design))
    request.progress(Progress(0.0, "Found new phases for the same positions", result))
    return result
