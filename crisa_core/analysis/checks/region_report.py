"""What a report says of one beam's regions: a row of compliance for each level, and the beam's figures."""

from dataclasses import replace

import numpy as np

from ...model import BeamReport, Compliance, Layout, Listener, arcsine_deg, place_in_words, rounded
from ...requirements.cases import Case
from ...requirements.earth.footprint import Footprint
from ...requirements.operating import OperatingPoint, tightest_fields
from ..compliance import point_in_words
from ..regions import GREATEST, Clearance, RegionSweep
from ..worst_case import judge_worst_points


def _theta_deg(towards: complex) -> float:
    return rounded(arcsine_deg(abs(towards)))


def _figures(worst: Clearance) -> tuple[float, float]:
    """(required, achieved). An upper bound over the sky is given as the mask has it at that angle."""
    limit = worst.limit
    if limit.region is None:
        bound_db = float(np.asarray(limit.zone.relief_db(np.array(worst.towards))))
        return bound_db, bound_db - worst.margin_db
    return limit.level, limit.level + (-worst.margin_db if limit.bound == "ceiling" else worst.margin_db)


def region_row(case: Case, footprint: Footprint, beam: int, prefix: str, worst: Clearance) -> Compliance:
    """Of one limit of a beam, counted from 0. Its words begin with `prefix`."""
    limit = worst.limit
    required, achieved = map(rounded, _figures(worst))
    margin_db = rounded(worst.margin_db)
    spare_db = case.spare_margin_db
    row = Compliance(
        "upper" if limit.region is None else "region",
        f"{prefix}{limit.title}: {limit.words}",
        required,
        achieved,
        limit.unit,
        margin_db,
        margin_db >= spare_db,
        beam=beam + 1,
        angle_deg=_theta_deg(worst.towards),
    )
    place = f"at {row.angle_deg:.1f}°"
    if limit.region is not None:
        longitude_deg, latitude_deg = footprint.view.place_deg(worst.towards)
        row = replace(row, region=limit.region + 1, place_deg=(rounded(longitude_deg), rounded(latitude_deg)))
        place = f"at {place_in_words(longitude_deg, latitude_deg)}"
        if (region := footprint.beam.regions[limit.region]).place_names:
            nearest = np.abs(footprint.view.uv(region.places) - worst.towards).argmin()
            place += f" ({region.place_names[nearest]})" if region.place_names[nearest] else ""
        if footprint.pointing_deg:
            place += ", mispointed"
    where = ", ".join([place, *point_in_words(OperatingPoint(worst.ratio), case.conditions)])
    if row.meets:
        return replace(row, where=where)
    lack = f"misses by {-margin_db:.3g} dB"
    if margin_db >= 0:
        lack = f"has {margin_db:g} dB of the {spare_db:g} dB of spare margin"
    figures = f"{achieved:g} {limit.unit} against {required:g} {limit.unit}"
    miss = f"{prefix}{limit.title}: the {limit.words} {lack} {where}: {figures}."
    return replace(row, where=where, shortfall=miss)


class RegionReport:
    def __init__(
        self, case: Case, footprint: Footprint, layout: Layout, beam: int, prefix: str, progress: Listener
    ) -> None:
        """Judges a beam, counted from 0. Its rows and sentences begin with `prefix`."""
        self._case = case
        self._footprint = footprint
        self._beam = beam
        self._prefix = prefix
        sweep = RegionSweep(case, footprint, layout, beam)
        judge_worst_points(sweep, progress)
        self._patterns = sweep.patterns
        self._readings = sweep.readings
        over_the_band = zip(*(reading.clearances for reading in self._readings), strict=True)
        self._worst = [min(each, key=lambda clearance: clearance.margin_db) for each in over_the_band]

    def rows(self) -> list[Compliance]:
        """Each level at its worst frequency."""
        return [region_row(self._case, self._footprint, self._beam, self._prefix, worst) for worst in self._worst]

    def _tightest_deg(self, *bounds: str) -> float:
        own = [each for each in self._worst if each.limit.bound in bounds]
        return _theta_deg(min(own, key=lambda each: each.margin_db).towards) if own else 0.0

    def _without_a_mask(self, least_dbi: float) -> BeamReport:
        """The served regions stand for the coverage."""
        zones = dict.fromkeys(limit.zone for limit in self._footprint.limits_of("floor"))
        nominal = self._patterns.at(1.0)
        peak_dbi = max(nominal.extreme(zone, GREATEST).level_dbi for zone in zones)
        offset_db = rounded(nominal.dbi_offset_db)
        return BeamReport(
            name=self._case.beam.name,
            meets=True,
            margin_db=np.inf,
            tightest_upper_deg=self._tightest_deg("ceiling", "isolation"),
            tightest_lower_deg=self._tightest_deg("floor"),
            min_directivity_dbi=rounded(least_dbi),
            peak_directivity_dbi=rounded(peak_dbi),
            ripple_db=rounded(peak_dbi - least_dbi),
            sidelobe_db=None,
            beamwidth_deg=None,
            mask_offset_db=offset_db,
            dbi_offset_db=offset_db,
            coverage_offset_db=offset_db,
            level_unit="dbi",
        )

    def beam_report(self, of_mask: BeamReport | None) -> BeamReport:
        """The beam's figures, with those of its mask if it has one. The margin is the least of all."""
        edge_dbi = min(reading.edge_dbi for reading in self._readings)
        report = of_mask or self._without_a_mask(edge_dbi)
        tightest = min(self._worst, key=lambda each: each.margin_db, default=None)
        if tightest and tightest.margin_db < report.margin_db:
            where = tightest_fields(OperatingPoint(tightest.ratio))
            report = replace(report, margin_db=rounded(tightest.margin_db), **where)
        if np.isinf(edge_dbi):
            return report
        amplifier = self._footprint.amplifier
        gain_dbi = min(each.edge_dbi - each.mismatch_db for each in self._readings) - amplifier.loss_db
        eirp_dbw = rounded(gain_dbi + amplifier.total_dbw(self._patterns.elements)) if amplifier.power_w else None
        return replace(report, min_gain_dbi=rounded(gain_dbi), min_eirp_dbw=eirp_dbw)
