"""A beam against one `PowerRatio`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...model import BeamReport, Compliance, Layout, Listener, Progress, RealArray, arcsine_deg, rounded
from ...model.ratios import PowerRatio, Powers
from ...requirements.operating import OperatingPoint, lattice, ratios, tightest_fields
from ...requirements.sky import BeamSky
from ..compliance import point_in_words
from ..monte_carlo import (
    NO_BEAM_DB,
    TERMS_PER_BLOCK,
    Draws,
    MonteCarlo,
    Tight,
    built_powers,
    built_radiated_db,
    refuse_too_many_terms,
    with_allowance_db,
)
from ..radiator import Radiator
from ..ratio_sweep import margins_db, worst_ratio
from ..scanned import Patterns
from ..tables import Table
from .protocol import Check

# Monte Carlo trials are judged at so many frequencies and steerings on the rim, with so many samples for each lobe.
_FREQUENCIES = 3
_STEERINGS = 8
_PER_LOBE = 6


@dataclass(frozen=True)
class RatioCheck(Check):
    ratio: PowerRatio

    def judged(
        self, layout: Layout, so_far: BeamReport | None, progress: Listener
    ) -> tuple[BeamReport, list[Compliance]]:
        assert so_far is not None
        ratio = self.ratio
        progress(Progress(0.0, f"Judging the {ratio.words}"))
        worst = worst_ratio(ratio, self.case, layout, self.beam, progress=progress)
        if np.isinf(worst.margin_db):
            return so_far, []  # all of it is past the horizon
        margin_db = rounded(worst.margin_db)
        sign = 1 if ratio.is_floor else -1
        achieved = rounded(ratio.in_unit(ratio.limit_db + sign * margin_db))
        angle_deg = None if worst.towards is None else rounded(arcsine_deg(abs(worst.towards)))
        place = [] if angle_deg is None else [f"at {angle_deg:.1f}°"]
        where = ", ".join([*place, *point_in_words(worst.point, self.case.conditions)])
        spare_db = self.case.spare_margin_db
        title = f"{self.prefix}{ratio.words[0].upper()}{ratio.words[1:]}"
        room = rounded(sign * (achieved - ratio.value))
        row = Compliance("ratio", title, ratio.value, achieved, ratio.unit, room, margin_db >= spare_db, where)
        row = replace(row, beam=self.beam + 1, angle_deg=angle_deg)
        if not row.meets:
            lack = f"misses by {-margin_db:.3g} dB" if margin_db < 0 else f"lacks the {spare_db:g} dB of spare margin"
            figures = f"{achieved:g} {ratio.unit} against {ratio.value:g} {ratio.unit}"
            row = replace(row, shortfall=f"{' '.join(filter(None, [title, lack, where]))}: {figures}.")
        if margin_db < so_far.margin_db:
            so_far = replace(so_far, margin_db=margin_db, **tightest_fields(worst.point))
        return so_far, [row]

    def _built_margin_db(self, radiator: Radiator, point: OperatingPoint, draws: Draws) -> RealArray:
        """The least of any row, for each trial."""
        sums = BeamSky(self.case, point, radiator.radius_wl, _PER_LOBE).sums_of(self.ratio)
        directions = np.concatenate([each.towards.ravel() for each in sums])
        if not all(each.towards.size for each in sums):
            return np.full(draws.gains.shape[1], -NO_BEAM_DB)
        refuse_too_many_terms(radiator, directions, draws)
        found = []
        for block in np.array_split(
            np.arange(draws.gains.shape[1]), 1 + len(directions) * draws.gains.shape[1] // (8 * TERMS_PER_BLOCK)
        ):
            own = Draws(draws.gains[:, block], draws.moved_wl[:, block])

            def directivity(powers: Powers, own: Draws = own) -> RealArray:
                uv = point.ratio * powers.towards.ravel() - point.shift
                power = built_powers(radiator, uv, own, point, powers.part)
                if len(sums) == 1:
                    power /= 10 ** (built_radiated_db(radiator, [point], own.of_currents(radiator).gains) / 10)
                return power.T.reshape(-1, *powers.towards.shape)

            found.append(margins_db(self.ratio, sums, directivity).min(axis=-1))
        return np.concatenate(found)

    def trials(
        self, layout: Layout, draws: Draws, tight: Tight, tables: Sequence[Table], progress: Listener
    ) -> MonteCarlo:
        case = self.case
        by_point = []
        for patterns in [table.patterns(layout, self.beam) for table in tables] or [Patterns(case, layout, self.beam)]:
            if patterns.shift is None:
                worst = worst_ratio(self.ratio, case, layout, self.beam)
                points = [*lattice(case.conditions, case.space, _FREQUENCIES, _STEERINGS), worst.point]
            else:
                points = [OperatingPoint(ratio, patterns.shift) for ratio in ratios(case.conditions, _FREQUENCIES)]
            by_point += [
                self._built_margin_db(patterns.at(each).radiator, each, draws) for each in dict.fromkeys(points)
            ]
        margin_db = with_allowance_db(np.where(draws.gains.any(axis=0), np.min(by_point, axis=0), NO_BEAM_DB))
        return MonteCarlo(margin_db, margin_db >= case.spare_margin_db)
