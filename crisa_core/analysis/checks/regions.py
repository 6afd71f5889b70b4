"""A beam against its regions on the Earth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...model import BeamReport, Compliance, Layout, Listener, Progress, RealArray, listed, power_db
from ...model.earth.outlines import crossings_of, goes_the_short_way
from ...requirements.cases import Case
from ...requirements.earth.footprint import Footprint
from ...requirements.operating import OperatingPoint, lobes_across_band
from ...requirements.placement import is_isophoric
from ..monte_carlo import (
    NO_BEAM_DB,
    TERMS_PER_BLOCK,
    BuiltFactors,
    Draws,
    MonteCarlo,
    Tight,
    built_radiated_db,
    refuse_too_many_terms,
    with_allowance_db,
)
from ..radiator import Radiator
from ..regions import LEAST, PARTS, RegionPatterns, limit_margin_db, sign_of, wanted_extremes
from ..tables import Table
from ..watch import AtRisk, built_band, watched_in, whole_band
from .protocol import Check
from .region_report import RegionReport

# A small site meets a lobe at only one frequency. With this many times a mask's frequencies, it needs no allowance.
_FINER_FOR_REGIONS = 2
_NOTABLE_SCAN_LOSS_DB = 0.3


def _built_extreme_db(radiator: Radiator, at_risk: AtRisk, sign: int, draws: Draws) -> RealArray:
    """The least or the greatest 20 log10 |field| of each trial in a zone, less the zone's relief."""
    uv = at_risk.uv
    refuse_too_many_terms(radiator, uv, draws)
    signed_db = np.full(draws.gains.shape[1], np.inf)
    for block in np.array_split(np.arange(len(uv)), 1 + len(uv) * max(draws.gains.shape) // TERMS_PER_BLOCK):
        own = at_risk.take(block)
        power = BuiltFactors(radiator, own.uv, draws).power(slice(None), own.tapers, PARTS[sign])
        power = power * 10 ** (own.scale_db[:, None] / 10)
        tightest = power.min(axis=0) if sign == LEAST else power.max(axis=0)
        signed_db = np.minimum(signed_db, sign * power_db(tightest))
    return sign * signed_db


def _region_trials(
    case: Case, footprint: Footprint, layout: Layout, beam: int, draws: Draws, tight: Tight
) -> MonteCarlo:
    """A trial's own gain errors and dead elements change the power that its amplifiers give, and so its EIRP."""
    conditions = case.conditions
    patterns = RegionPatterns(case, layout, beam)
    own_power = layout.amplitude[beam] ** 2
    power_change_db = power_db(own_power @ np.abs(draws.gains) ** 2 / own_power.sum())
    radius_wl = layout.reach_wl
    slide_lobes = lobes_across_band(conditions, radius_wl, footprint.farthest)
    band = built_band(conditions, radius_wl, _FINER_FOR_REGIONS * slide_lobes)
    whole_ratios = whole_band(conditions, tight)

    margins_db = np.full((len(footprint.limits), draws.gains.shape[1]), -NO_BEAM_DB)
    for ratio in sorted({*band, *whole_ratios}):
        pattern = patterns.at(ratio)
        currents = draws.of_currents(pattern.radiator)
        (radiated_db,) = built_radiated_db(pattern.radiator, [OperatingPoint(ratio)], currents.gains)
        levels_dbi = {}
        for zone, sign in wanted_extremes(footprint):
            at_risk = watched_in(pattern, zone, sign, is_whole=ratio in whole_ratios)
            levels_dbi[zone, sign] = _built_extreme_db(pattern.radiator, at_risk, sign, currents) - radiated_db
        served_dbi = [level_dbi for (_, sign), level_dbi in levels_dbi.items() if sign == LEAST]
        edge_dbi = np.min(served_dbi, axis=0, initial=np.inf)
        mismatch_db = patterns.mismatch_db(ratio, draws.gains)
        for limit, least_db in zip(footprint.limits, margins_db, strict=True):
            offset_db = limit.offset_db(footprint.amplifier, patterns.elements, mismatch_db)
            if limit.unit == "dBW":
                offset_db = offset_db + power_change_db
            own_db = limit_margin_db(limit, levels_dbi[limit.zone, sign_of(limit)], edge_dbi, offset_db)
            np.minimum(least_db, own_db, out=least_db)

    # The beam is smooth where it serves, so only lobes can hide between samples, in a zone that is wider than those.
    for limit, least_db in zip(footprint.limits, margins_db, strict=True):
        low, high = limit.zone.box
        if limit.bound != "floor" and abs(high - low) > pattern.radiator.step / _FINER_FOR_REGIONS:
            least_db[:] = with_allowance_db(least_db)
    margin_db = np.where(draws.gains.any(axis=0), margins_db.min(axis=0, initial=-NO_BEAM_DB), NO_BEAM_DB)
    return MonteCarlo(margin_db, margin_db >= case.spare_margin_db)


@dataclass(frozen=True)
class RegionCheck(Check):
    footprint: Footprint

    def judged(
        self, layout: Layout, so_far: BeamReport | None, progress: Listener
    ) -> tuple[BeamReport, list[Compliance]]:
        progress(Progress(0.0, "Judging the regions"))
        regions = RegionReport(self.case, self.footprint, layout, self.beam, self.prefix, progress)
        return regions.beam_report(so_far), regions.rows()

    def trials(
        self, layout: Layout, draws: Draws, tight: Tight, tables: Sequence[Table], progress: Listener
    ) -> MonteCarlo:
        return _region_trials(self.case, self.footprint, layout, self.beam, draws, tight)

    def standing_assumptions(self) -> Iterator[str]:
        yield "The Earth is the WGS 84 ellipsoid, with no atmosphere."
        yield "A region is only the outline on the map. A country's far territories count only if they are drawn."
        if not self.footprint.pointing_deg:
            yield "The antenna points exactly at its aim."

    def assumptions(self, layout: Layout) -> Iterator[str]:
        footprint = self.footprint
        beam = footprint.beam
        loss_db = footprint.amplifier.loss_db
        losses = [*([f"{loss_db:g} dB"] if loss_db else []), *self.case.hardware.losses]
        less = f"less {listed(losses)}" if losses else "with no loss"
        yield f"Gain is directivity over the {self.case.element.counted_space}, {less}."
        if self.design.orbit and not self.design.orbit.aim_deg and not beam.colour:
            for floor in footprint.limits_of("floor")[:1]:
                centre_db, served_db = self.case.element_gain_db(np.array([0, sum(floor.zone.box) / 2]), 1.0, 0j)
                if centre_db - served_db > _NOTABLE_SCAN_LOSS_DB:
                    yield (
                        f"The array is aimed at nadir, so its elements are {centre_db - served_db:.1f} dB down on "
                        f"{floor.title}. Aimed at the coverage, it may need fewer of them."
                    )
        if beam.colour and footprint.amplifier.power_w:
            yield f"The {len(self.design.shared_beams)} beams that have a colour share each amplifier's power equally."
        if footprint.ci_limits and not self.design.rivals_of(self.beam):
            yield f"No other beam has colour {beam.colour}, so nothing interferes there."
        if any(region.isolation_db is not None for region in beam.regions):
            yield "Isolation is from the least gain that is served."
        if footprint.amplifier.power_w and not is_isophoric(layout):
            yield "The most strongly driven element has its amplifier's full power, and the others less."
        for index, (region, shape) in enumerate(zip(beam.regions, footprint.shapes, strict=True)):
            if shape.is_empty:
                yield f"{region.title(index)}: none of it is in sight, so it had no effect."
            if region.assumed:
                yield f"{region.title(index)}: {region.assumed[0].lower()}{region.assumed[1:]}"
            if region.gap_deg and (share := footprint.share_in_the_gap(index)) > 1e-9:
                yield (
                    f"{region.title(index)}: {max(round(100 * share), 1)} % of it lies within its gap of "
                    f"{region.gap_deg:g}° from the served regions, and was not judged."
                )
            if crossings_of(region):
                yield f"{region.title(index)}: its outline crosses itself, and each of its loops counts."
            if any(map(goes_the_short_way, region.polygons + region.holes)):
                yield f"{region.title(index)}: a side of over 180° of longitude is taken across the date line."
        if beam.upper_db and not beam.has_mask and beam.level_unit == "db":
            yield "An upper bound with no lower one is measured from the least gain in the served regions."
