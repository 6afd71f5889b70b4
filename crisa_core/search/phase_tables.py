"""A search for a layout whose phase code tables meet the design.

Tables are too dear to choose at every trial. So the search answers a stand-in, which steers exactly and has a random
error of phase in place of the rounding. Its layout is then judged on real tables, and if those miss, the search
goes on with more of that error.
"""

from dataclasses import replace

import numpy as np

from ..analysis.tables import has_missing_table
from ..analysis.verdict import judge
from ..model import NEPERS_PER_DB, Beam, Conditions, Design, Layout, Result
from .request import LONG_EFFORTS, Request, SearchEffort, Solve
from .stages import Stages

# Well-chosen codes cost about as much as a random error of this share of plain rounding's rms.
_FIRST_SHARE = 0.3
# The share grows by this factor after a miss, and shrinks by it if the tables had this much to spare.
_GROWTH = 1.5
_AMPLE_DB = 0.15
# A Monte Carlo trial must pass with every table, so real errors count for more, by this power of the share.
_FIRST_ERROR_SCALE = 1.08
_ERROR_SCALE_POWER = 0.4
# No code is chosen for the reflection, so that needs room for this multiple of the share.
_REFLECTION_PER_SHARE = 3.0
_MOST_ROUNDS = 5
# Each round takes this part of the time that is left.
_QUICK_PART = 0.25
_LONG_PART = 0.8


class _ExactlySteered(Conditions):
    """The layout's own phases are on the phase shifters' grid, but the steering is not rounded."""

    has_real_errors: bool  # the search leaves room for the others, and that is all

    @property
    def needs_monte_carlo(self) -> bool:
        return self.has_real_errors

    @property
    def rounds_steering(self) -> bool:
        return False


def _with_more_gain(beam: Beam, step_db: float) -> Beam:
    changes: dict[str, object] = {floor.field: floor.shifted(step_db) for floor in beam.floors}
    if beam.level_unit == "dbi":
        # Unsteered, nothing is lost, so the upper bound stays.
        step_db = min(step_db, beam.least_gap_db() / 2)
        changes["lower_db"] = tuple((angle_deg, level_db + step_db) for angle_deg, level_db in beam.lower_db)
    return beam.model_copy(update=changes)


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
    beams = tuple(_with_more_gain(beam, lost_db) for beam in design.beams)
    exact = _ExactlySteered.model_validate(
        dict(conditions) | {"errors": errors, "has_real_errors": conditions.has_errors}
    )
    most_db = design.max_active_reflection_db
    if most_db is not None:
        # Rounding turns the wave that each neighbour couples in, which adds about that share to their sum.
        most_db -= _REFLECTION_PER_SHARE * share * conditions.rounding_rms_rad / NEPERS_PER_DB
    return design.model_copy(update={"beams": beams, "conditions": exact, "max_active_reflection_db": most_db})


def _has_ample_room(design: Design, result: Result) -> bool:
    tables = result.report.tables
    if design.conditions.has_errors or not (tables and result.report.meets):
        return False
    return tables.margin_db > design.spare_margin_db + _AMPLE_DB


class _Rounds:
    """Searches of the stand-in, each with more error than the last, until the real tables meet."""

    def __init__(self, request: Request, solve: Solve) -> None:
        self._request = request
        self._solve = solve
        self.stages = Stages(request)
        self._share = _FIRST_SHARE

    def _search_stand_in(self, effort: SearchEffort, start: Layout | None) -> Result:
        geometry = self._request.geometry.with_design(_stand_in(self._request.design, self._share))
        part = _LONG_PART if effort in LONG_EFFORTS else _QUICK_PART
        listen = self.stages.next(part, "Searching, with room for the rounding", lambda _: None)
        return self._solve(replace(self._request, geometry=geometry, effort=effort, progress=listen, start=start))

    def _with_real_tables(self, found: Result) -> Result:
        result = replace(found, report=judge(self._request.design, found.layout), advice="", tradeoff=())
        self.stages.keep(result)
        self.stages.tell("Judged the phase code tables")
        return result

    def _until_met(self, effort: SearchEffort) -> Result:
        """Only the first round has this effort. The others go on from its layout."""
        start = self._request.start
        for _ in range(_MOST_ROUNDS - 1):
            found = self._search_stand_in(effort, start)
            self.stages.tell("Judging the phase code tables")
            if not found.report.meets:
                return self._with_real_tables(found)
            if has_missing_table(self._request.design.fed_by(found.layout.feed), found.layout):
                self._share *= _GROWTH
            elif (result := self._with_real_tables(found)).report.meets:
                return result
            else:
                # Every table that was glanced at meets, so the miss is a near one.
                self._share *= _GROWTH**0.5
            start = found.layout
            if effort in LONG_EFFORTS:
                effort = "quick"
        return self._with_real_tables(self._search_stand_in(effort, start))

    def run(self, effort: SearchEffort) -> None:
        if _has_ample_room(self._request.design, self._until_met(effort)):
            self._share /= _GROWTH


def search_with_tables(request: Request, solve: Solve) -> Result:
    """`solve` takes the stand-in. A long search follows a quick one, which shows how much error stands for rounding."""
    rounds = _Rounds(request, solve)
    start = request.start
    if start and len(start) <= (request.elements or len(start)):
        report = judge(request.design, start)
        if report.meets:
            rounds.stages.keep(Result(start, report, start.as_rings()))
    if request.effort in LONG_EFFORTS:
        rounds.run("quick")
    rounds.run(request.effort)
    return rounds.stages.archive.result()
