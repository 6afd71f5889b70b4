"""A search for a layout whose rounded steering tables meet the design.

Tables are too dear to choose at every trial. So the search answers a stand-in, which steers exactly and has a random
error of phase in place of the rounding. Its layout is then judged on real tables, and if those miss, the search
goes on with more of that error.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..analysis.tables import has_missing_table
from ..analysis.verdict import judge
from ..model import NEPERS_PER_DB, Conditions, Design, Layout, Listener, Progress, Result
from .stages import Stages

# Well-chosen codes cost about as much as a random error of this share of plain rounding's rms.
_FIRST_SHARE = 0.3
# The share grows by this factor after a miss, and shrinks by it if the tables had this much to spare.
_GROWTH = 1.5
_AMPLE_DB = 0.15
# A build must pass with every table, so real errors count for more too. That grows with this power of the share.
_FIRST_ERROR_SCALE = 1.08
_ERROR_SCALE_POWER = 0.4
_MOST_ROUNDS = 5
_LONG = "default", "thorough"
# Each round takes this part of the time that is left.
_QUICK_PART = 0.25
_LONG_PART = 0.8

# A search of a design with some effort, for a listener, and from a start.
Solve = Callable[[Design, str, Listener, Layout | None], Result]


class _ExactlySteered(Conditions):
    """The layout's own phases are on the shifters' grid, but the steering is not rounded."""

    has_real_errors: bool  # the search leaves room for the others, and that is all

    @property
    def needs_builds(self) -> bool:
        return self.has_real_errors

    @property
    def rounds_steering(self) -> bool:
        return False


def _stand_in(design: Design, share: float) -> Design:
    conditions = design.conditions
    real = conditions.errors
    scale = _FIRST_ERROR_SCALE * (share / _FIRST_SHARE) ** _ERROR_SCALE_POWER
    sizes = {
        "phase_deg": float(np.hypot(scale * real.phase_deg, share * np.degrees(conditions.rounding_rms_rad))),
        "amplitude_db": scale * real.amplitude_db,
        "position_wl": scale * real.position_wl,
        "failed_percent": min(scale**2 * real.failed_percent, (100 + real.failed_percent) / 2),
    }
    errors = real.model_copy(update=sizes)
    # No choice of codes wins back the power that rounding scatters out of the beam.
    lost_db = conditions.rounding_rms_rad**2 / 2 / NEPERS_PER_DB
    beams = tuple(
        beam
        if beam.min_directivity_dbi is None
        else beam.model_copy(update={"min_directivity_dbi": beam.min_directivity_dbi + lost_db})
        for beam in design.beams
    )
    exact = _ExactlySteered.model_validate(
        dict(conditions) | {"errors": errors, "has_real_errors": conditions.has_errors}
    )
    return design.model_copy(update={"beams": beams, "conditions": exact})


def _has_ample_room(design: Design, result: Result) -> bool:
    tables = result.report.tables
    if design.conditions.has_errors or not (tables and result.report.meets):
        return False
    return tables.margin_db > design.spare_margin_db + _AMPLE_DB


def search_with_tables(
    design: Design, solve: Solve, elements: int | None, effort: str, progress: Listener, start: Layout | None
) -> Result:
    """A long search follows a quick one, which shows how much error stands for this design's rounding."""
    stages = Stages(design, elements, progress)
    if start and len(start) <= (elements or len(start)) and (report := judge(design, start)).meets:
        stages.keep(Result(start, report, start.as_rings()))
    share = _FIRST_SHARE
    done = 0.0
    for whole_effort in ["quick", effort] if effort in _LONG else [effort]:
        step_effort = whole_effort
        warm_start = start
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            begin = done
            done += (0.98 - done) * (_LONG_PART if step_effort in _LONG else _QUICK_PART)
            listen = stages.stage(begin, done, "Searching, with room for the rounding")
            found = solve(_stand_in(design, share), step_effort, listen, warm_start)
            progress(Progress(done, "Judging the rounded tables", stages.archive.passing))
            is_last = not (rounds_left and found.report.meets)
            if is_last or not has_missing_table(design.fed_by(found.layout.feed), found.layout):
                flown = replace(found, report=judge(design, found.layout), advice="", tradeoff=())
                stages.keep(flown)
                progress(Progress(done, "Judged the rounded tables", stages.archive.passing))
                if is_last or flown.report.meets:
                    break
                # Every table that was glanced at meets, so the miss is a near one.
                share *= _GROWTH**0.5
            else:
                share *= _GROWTH
            step_effort = "faithful" if effort == "faithful" else "quick"
            warm_start = found.layout
        if _has_ample_room(design, flown):
            share /= _GROWTH
    return stages.archive.result()
