"""A beam against the others of its colour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model import BeamReport, Compliance, Layout, Listener, power_db, rounded
from ...requirements.compiled import Requirements
from ...requirements.earth.footprint import Footprint
from ...requirements.operating import OperatingPoint, tightest_fields
from ..monte_carlo import NO_BEAM_DB, Draws, MonteCarlo, Tight, with_allowance_db
from ..payload import InterferencePattern, InterferenceSweep, payload_of
from ..regions import LEAST, Clearance
from ..tables import Table
from ..watch import whole_band
from ..worst_case import judge_worst_points
from .protocol import Check
from .region_report import region_row


@dataclass(frozen=True)
class InterferenceCheck(Check):
    needs: Requirements
    footprint: Footprint
    rivals: tuple[int, ...]

    def judged(
        self, layout: Layout, so_far: BeamReport | None, progress: Listener
    ) -> tuple[BeamReport, list[Compliance]]:
        assert so_far is not None
        zones = list(dict.fromkeys(limit.zone for limit in self.footprint.limits_of("floor")))
        sweep = InterferenceSweep(payload_of(self.needs, layout), self.beam, list(self.rivals), zones)
        judge_worst_points(sweep, progress)
        worst = {zone: sweep.worst(index) for index, zone in enumerate(zones)}
        so_far = replace(so_far, min_ci_db=rounded(min(each.level_dbi for _, each in worst.values())))
        rows = []
        for limit in self.footprint.ci_limits:
            ratio, least = worst[limit.zone]
            clearance = Clearance(limit, ratio, least.towards, least.level_dbi - limit.level)
            rows.append(region_row(self.case, self.footprint, self.beam, self.prefix, clearance))
            if rows[-1].margin < so_far.margin_db:
                so_far = replace(so_far, margin_db=rows[-1].margin, **tightest_fields(OperatingPoint(ratio)))
        return so_far, rows

    def trials(
        self, layout: Layout, draws: Draws, tight: Tight, tables: Sequence[Table], progress: Listener
    ) -> MonteCarlo:
        """An element's errors are the same in every beam, so they fill the nulls of all the rivals at once."""
        payload = payload_of(self.needs, layout)
        margin_db = np.full(draws.gains.shape[1], -NO_BEAM_DB)
        for limit in self.footprint.ci_limits:
            zone = limit.zone
            for ratio in whole_band(self.case.conditions, tight):
                tightest = InterferencePattern(payload, self.beam, list(self.rivals), ratio).extreme(zone, LEAST)
                towards = np.concatenate([zone.rough_edges(payload.step), zone.grid(payload.step), [tightest.towards]])
                carrier = payload.built_gains(towards, ratio, self.beam, "co", draws)
                interference = sum(payload.built_gains(towards, ratio, each, "total", draws) for each in self.rivals)
                least_db = (power_db(carrier) - power_db(interference)).min(axis=0)
                margin_db = np.minimum(margin_db, with_allowance_db(least_db - limit.level))
        margin_db = np.where(draws.gains.any(axis=0), margin_db, NO_BEAM_DB)
        return MonteCarlo(margin_db, margin_db >= self.case.spare_margin_db)

    def standing_assumptions(self) -> Iterator[str]:
        yield "Only beams of one colour interfere, and all carry equal power. Intermodulation is not counted."
