"""A beam against its mask.

It finds `Reading`s: the least headroom and footroom in every segment of the mask, at the nominal operating point and at
the worst ones of the band and the scan. The margin, the ripple, the directivity and the rows all come from those.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model import BeamReport, Compliance, Layout, Listener, Progress, RealArray, part_of, rounded
from ...requirements.cases import Case
from ...requirements.masks.protocol import BeamMask
from ...requirements.operating import OperatingPoint, tightest_fields
from .. import beam_figures
from ..compliance import BeamCompliance
from ..envelope import Envelope, Pattern
from ..levels import Levels
from ..mask_sweep import readings_over_band_and_scan
from ..metrics import Metrics, Reading
from ..monte_carlo import Draws, MonteCarlo, Tight, worst_trials
from ..profile import Sampler, mask_angles, sampler
from ..radiator import to_eirp_db
from ..scanned import MainLobe, Patterns
from ..tables import Table
from .mask_trials import mask_trials
from .protocol import Check

# A sampled dip this near to the worst could turn out to be the worst.
_NEAR_WORST_DB = 1.0
_COVERAGE_SAMPLES = 25


def _dips(theta_deg: RealArray, clearance_db: RealArray) -> RealArray:
    """Where a parabola puts each sampled dip in the clearance that could turn out to be the worst."""
    index = np.flatnonzero(clearance_db < clearance_db.min() + _NEAR_WORST_DB)
    padded = np.pad(clearance_db, 1, constant_values=np.inf)
    index = index[(padded[index] >= clearance_db[index]) & (padded[index + 2] >= clearance_db[index])]
    sides = np.clip([index - 1, index + 1], 0, len(clearance_db) - 1)
    span = theta_deg[sides] - theta_deg[index]
    rise = np.minimum(clearance_db[sides] - clearance_db[index], 100)
    shift = (rise[0] * span[1] ** 2 - rise[1] * span[0] ** 2) / (2 * (rise[0] * span[1] - rise[1] * span[0]) + 1e-30)
    # Beside a step the parabola misleads, so the midpoints are tried too.
    return np.concatenate([theta_deg[index] + move for move in (np.clip(shift, *span), *span / 2)])


def resolve(sample: Sampler, mask: BeamMask, theta_deg: RealArray) -> Envelope:
    """Sample a pattern at these angles and at the mask's corners, then home in on the tightest places."""
    metrics = Metrics(mask)
    covered_deg = np.linspace(*mask.beam.coverage_deg(), _COVERAGE_SAMPLES)
    view_deg = mask.space.both_sides(np.array([mask.beam.field_of_view_deg] if mask.beam.field_of_view_deg else []))
    found = sample(np.unique(np.concatenate([theta_deg, mask.beam.corners_deg(), covered_deg, view_deg])))
    for _ in range(2):
        rows_db = metrics.values_db(Levels.of(found, mask.beam))
        dips = [_dips(found.theta_deg, each) for each in rows_db if np.isfinite(each.min())]
        found = found.merged(sample(np.unique(np.concatenate(dips))))
    return found


def read_envelope(found: Envelope, mask: BeamMask, dbi_offset_db: float) -> Reading:
    """The metrics of a resolved envelope in a radial mask."""
    metrics = Metrics(mask)
    levels = Levels.of(found, mask.beam)
    return Reading.of(metrics, OperatingPoint(), levels, metrics.values_db(levels), dbi_offset_db)


def beam_report(case: Case, found: Envelope, readings: list[Reading]) -> BeamReport:
    """The envelope and the first reading are at the design's frequency, unscanned."""
    nominal = readings[0]
    metrics = nominal.metrics
    least_db = np.column_stack([each.least_db for each in readings])
    tightest = min(readings, key=lambda each: each.margin_db)
    margin_db = rounded(tightest.margin_db)
    directivity_dbi = rounded(min(each.directivity_dbi for each in readings))
    sidelobe_db = float(metrics.sidelobe_db(least_db).max())
    if not case.beam.field_of_view_deg:
        sidelobe_db = max(sidelobe_db, beam_figures.sidelobe_db(found, case.beam))
    floor_room_db = min(each.floor_room_db(case) for each in readings) if case.beam.floors else None
    eirp_dbw = rounded(min(each.directivity_dbi + each.to_eirp_db for each in readings))
    beamwidth_deg = beam_figures.beamwidth_deg(found, case.beam)
    return BeamReport(
        name=case.beam.name,
        meets=margin_db >= case.spare_margin_db and (floor_room_db or 0) >= 0,
        margin_db=margin_db,
        tightest_upper_deg=rounded(tightest.tightest_deg(metrics.upper)),
        tightest_lower_deg=rounded(tightest.tightest_deg(metrics.lower)),
        min_directivity_dbi=directivity_dbi,
        peak_directivity_dbi=rounded(nominal.peak_dbi),
        ripple_db=rounded(metrics.ripple_db(least_db).max()),
        sidelobe_db=rounded(sidelobe_db) if np.isfinite(sidelobe_db) else None,
        beamwidth_deg=None if beamwidth_deg is None else rounded(beamwidth_deg),
        level_unit=case.beam.level_unit,
        min_eirp_dbw=eirp_dbw if case.amplifier.power_w else None,
        floor_room_db=floor_room_db,
        max_density_db=rounded(case.beam.top_db() + 2 * tightest.margin_db) if case.beam.density_unit else None,
        density_unit=case.beam.density_unit,
        **tightest_fields(tightest.point),
        **nominal.offsets_db(),
    )


def _main_lobe_deg(case: Case, radiating: Layout, beam: int, pattern: Pattern, along_x: Envelope) -> MainLobe:
    """Along each axis of the mask."""
    main_lobe_deg: MainLobe = {"x": beam_figures.main_lobe_deg(along_x, case.beam)}
    for axis in case.mask.axes[1:]:
        profile = case.mask.profile(axis)
        angles_deg = np.union1d(mask_angles(profile, case.element, pattern.radius_wl), profile.bounds.corners_deg())
        found = sampler(case, radiating, beam, pattern, axis)(angles_deg)
        main_lobe_deg[axis] = beam_figures.main_lobe_deg(found, profile.bounds)
    return main_lobe_deg


def _read_beam(case: Case, layout: Layout, beam: int, progress: Listener) -> tuple[Envelope, list[Reading]]:
    """As `beam_report` takes them."""
    progress(Progress(0.0, "Judging the pattern"))
    radiating = case.hardware.as_radiated(layout)
    pattern = Pattern(radiating, case.element, beam)
    angles_deg = mask_angles(case.mask.profile(), case.element, pattern.radius_wl)
    found = resolve(sampler(case, radiating, beam, pattern), case.mask, angles_deg)

    readings = []
    if case.mask.radial and not case.beam.field_of_view_deg:
        nominal = read_envelope(found, case.mask, pattern.dbi_offset_db())
        readings.append(nominal._replace(to_eirp_db=to_eirp_db(case, layout, beam, nominal.point)))
        if not case.conditions.moves_pattern:
            return found, readings
    patterns = Patterns(case, layout, beam, main_lobe_deg=_main_lobe_deg(case, radiating, beam, pattern, found))
    if not readings:
        readings.append(patterns.reading(OperatingPoint()))
    if case.conditions.moves_pattern:
        readings += readings_over_band_and_scan(patterns, progress)
    return found, readings


class MaskCheck(Check):
    def judged(
        self, layout: Layout, so_far: BeamReport | None, progress: Listener
    ) -> tuple[BeamReport, list[Compliance]]:
        found, readings = _read_beam(self.case, layout, self.beam, progress)
        rows = BeamCompliance(self.case, readings, self.beam + 1, len(self.design.beams)).rows()
        return beam_report(self.case, found, readings), rows

    def trials(
        self, layout: Layout, draws: Draws, tight: Tight, tables: Sequence[Table], progress: Listener
    ) -> MonteCarlo:
        by_table = []
        for done, table in enumerate(tables or [None]):
            own_part = part_of(progress, *(done + np.arange(2)) / max(len(tables), 1))
            patterns = table.patterns(layout, self.beam) if table else Patterns(self.case, layout, self.beam)
            by_table.append(mask_trials(patterns, draws, tight, own_part))
        return worst_trials(by_table)

    def standing_assumptions(self) -> Iterator[str]:
        beam = self.case.beam
        if beam.field_of_view_deg:
            yield f"Nothing is asked of the pattern beyond {beam.field_of_view_deg:g}° from boresight."
        if beam.density_unit:
            yield "The power is set afresh at each frequency and steering, so that the on-axis density stays the same."
            yield "The mask is held at every φ, which is stricter than a rule for the geostationary arc."
        elif self.case.level.is_free:
            yield "A mask in dB may stand at any level, at each frequency and steering."
