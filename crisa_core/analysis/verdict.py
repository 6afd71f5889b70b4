"""Judges any layout against a design. It shares no shortcut with the search.

For each beam it finds `Reading`s: the least headroom and footroom in every stretch of the mask, at the nominal
operating point and at the worst ones of the band and the scan. The margin, the ripple, the directivity and the rows of
compliance all come from those. Regions on the Earth add rows of their own. Rounded steering tables and random builds
are judged after that, and add a row each.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..model import (
    BeamReport,
    Compliance,
    Design,
    InputError,
    Layout,
    Listener,
    Progress,
    RealArray,
    Report,
    Result,
    part_of,
    rounded,
    unheard,
    widths_wl,
)
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.consistency import refuse_contradictory_requirements
from ..requirements.masks.protocol import BeamMask
from ..requirements.operating import OperatingPoint
from ..requirements.placement import is_isophoric, least_spacing_wl
from . import metrics
from .assumptions import assumptions
from .compliance import BeamCompliance, reflection_rows, table_report, tables_row, yield_row
from .envelope import Envelope, Pattern
from .gauges import Gauges, Reading
from .levels import Levels
from .mask_sweep import coupled_readings, worst_readings
from .monte_carlo import VERDICT_SEED, Builds, random_builds, verdict_builds, worst_builds
from .profile import Sampler, mask_angles, sampler
from .reflection import Reflection, worst_reflection
from .region_report import RegionReport
from .scanned import MainLobe, Patterns
from .size import refuse_oversize, refuse_too_many_coupled
from .tables import Table, cone_tables, tables_for_builds

# A sampled dip this near to the worst could turn out to be the worst.
_NEAR_WORST_DB = 1.0
_COVERAGE_SAMPLES = 25
# With coupling each operating point is judged in full. By (band, scan), that costs as much as so many sweeps.
_COUPLED_SWEEPS = {(False, False): 0, (True, False): 4, (False, True): 25, (True, True): 50}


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
    gauges = Gauges(mask)
    covered_deg = np.linspace(*mask.beam.coverage_deg(), _COVERAGE_SAMPLES)
    found = sample(np.unique(np.concatenate([theta_deg, mask.beam.corners_deg(), covered_deg])))
    for _ in range(2):
        rows_db = gauges.values_db(Levels.of(found, mask.beam))
        dips = [_dips(found.theta_deg, each) for each in rows_db if np.isfinite(each.min())]
        found = found.merged(sample(np.unique(np.concatenate(dips))))
    return found


def read_envelope(found: Envelope, mask: BeamMask, dbi_offset_db: float) -> Reading:
    """The gauges of a resolved envelope in a radial mask."""
    gauges = Gauges(mask)
    levels = Levels.of(found, mask.beam)
    return Reading.of(gauges, OperatingPoint(), levels, gauges.values_db(levels), dbi_offset_db)


def beam_report(case: Case, found: Envelope, readings: list[Reading]) -> BeamReport:
    """The envelope and the first reading are at the design's frequency, unscanned."""
    nominal = readings[0]
    gauges = nominal.gauges
    least_db = np.column_stack([each.least_db for each in readings])
    tightest = min(readings, key=lambda each: each.margin_db)
    margin_db = rounded(tightest.margin_db)
    directivity_dbi = rounded(min(each.directivity_dbi for each in readings))
    sidelobe_db = max(metrics.sidelobe_db(found, case.beam), float(gauges.sidelobe_db(least_db).max()))
    beamwidth_deg = metrics.beamwidth_deg(found, case.beam)
    theta_deg, phi_deg = tightest.point.steering_deg
    return BeamReport(
        name=case.beam.name,
        meets=margin_db >= case.spare_margin_db and not case.lacks_directivity(directivity_dbi),
        margin_db=margin_db,
        tightest_upper_deg=rounded(tightest.tightest_deg(gauges.upper)),
        tightest_lower_deg=rounded(tightest.tightest_deg(gauges.lower)),
        min_directivity_dbi=directivity_dbi,
        peak_directivity_dbi=rounded(nominal.peak_dbi),
        ripple_db=rounded(gauges.ripple_db(least_db).max()),
        sidelobe_db=rounded(sidelobe_db) if np.isfinite(sidelobe_db) else None,
        beamwidth_deg=None if beamwidth_deg is None else rounded(beamwidth_deg),
        tightest_frequency_percent=rounded(tightest.point.frequency_percent),
        tightest_steering_deg=(rounded(theta_deg), rounded(phi_deg)),
        level_unit=case.beam.level_unit,
        **nominal.offsets_db(),
    )


def _main_lobe_deg(case: Case, radiating: Layout, beam: int, pattern: Pattern, along_x: Envelope) -> MainLobe:
    """Along each axis of the mask."""
    main_lobe_deg: MainLobe = {"x": metrics.main_lobe_deg(along_x, case.beam)}
    for axis in case.mask.axes[1:]:
        profile = case.mask.profile(axis)
        angles_deg = np.union1d(mask_angles(profile, case.element, pattern.radius_wl), profile.bounds.corners_deg())
        found = sampler(case, radiating, beam, pattern, axis)(angles_deg)
        main_lobe_deg[axis] = metrics.main_lobe_deg(found, profile.bounds)
    return main_lobe_deg


def _read_beam(case: Case, layout: Layout, beam: int, progress: Listener) -> tuple[Envelope, list[Reading]]:
    """As `beam_report` takes them."""
    progress(Progress(0.0, "Judging the pattern"))
    radiating = case.field_model.as_radiated(layout)
    pattern = Pattern(radiating, case.element, beam)
    angles_deg = mask_angles(case.mask.profile(), case.element, pattern.radius_wl)
    found = resolve(sampler(case, radiating, beam, pattern), case.mask, angles_deg)

    readings = []
    if case.mask.radial:
        readings.append(read_envelope(found, case.mask, pattern.dbi_offset_db()))
        if not case.conditions.moves_pattern:
            return found, readings
    patterns = Patterns(case, layout, beam, main_lobe_deg=_main_lobe_deg(case, radiating, beam, pattern, found))
    if not readings:
        readings.append(patterns.reading(OperatingPoint()))
    if case.conditions.moves_pattern and case.field_model.couples:
        readings += coupled_readings(patterns, progress)
    elif case.conditions.moves_pattern:
        readings += worst_readings(patterns.at(OperatingPoint()), progress)
    return found, readings


def _judge_beam(design: Design, layout: Layout, beam: int, progress: Listener) -> tuple[BeamReport, list[Compliance]]:
    """Against its mask and its regions. It has at least one of the two."""
    case = requirements_of(design).cases[beam]
    report = None
    rows = []
    if case.mask.is_present:
        found, readings = _read_beam(case, layout, beam, progress)
        report = beam_report(case, found, readings)
        rows += BeamCompliance(case, readings, beam + 1, len(design.beams)).rows()
    if case.footprint:
        progress(Progress(0.0, "Judging the regions"))
        regions = RegionReport(case, case.footprint, layout, beam, len(design.beams), progress)
        report = regions.beam_report(report)
        rows += regions.rows()
    assert report is not None
    return replace(report, meets=report.meets and all(row.meets for row in rows)), rows


def _with_row(report: Report, row: Compliance) -> Report:
    shortfalls = (*report.shortfalls, row.shortfall) if row.shortfall else report.shortfalls
    return replace(
        report, meets=report.meets and row.meets, shortfalls=shortfalls, compliance=(*report.compliance, row)
    )


def _worst_of(reflections: Iterable[Reflection | None]) -> Reflection | None:
    return max(filter(None, reflections), key=lambda each: each.level_db, default=None)


def _with_tables(design: Design, drawn: Report, tables: list[Table]) -> Report:
    """With a row for the rounded tables. If one of them reflects more than any exact steering, that row is its too."""
    report = replace(_with_row(drawn, tables_row(tables, design)), tables=table_report(tables))
    reflection = _worst_of(beam.reflection for table in tables for beam in table.beams)
    if reflection is None or reflection.level_db <= (drawn.active_reflection_db or 0):
        return report
    exact = [row for row in report.compliance if row.kind == "reflection"]
    report = replace(
        report,
        compliance=tuple(row for row in report.compliance if row not in exact),
        shortfalls=tuple(each for each in report.shortfalls if each not in [row.shortfall for row in exact]),
        active_reflection_db=reflection.level_db,
    )
    return reduce(_with_row, reflection_rows(design, reflection), report)


def judge_as_drawn(design: Design, layout: Layout, progress: Listener = unheard) -> Report:
    """Over the band and the cone, with exact steering and no errors. `design` has the layout's feed in use."""
    needs = requirements_of(design)
    beams = []
    rows = []
    for index in range(len(needs.cases)):
        own_part = part_of(progress, index / len(needs.cases), (index + 1) / len(needs.cases))
        beam, own_rows = _judge_beam(design, layout, index, own_part)
        beams.append(beam)
        rows += own_rows
    reflection = _worst_of(worst_reflection(case, layout, beam) for beam, case in enumerate(needs.cases))
    placed = [*reflection_rows(design, reflection), *needs.placement.compliance(layout)]
    worst_first = sorted(rows, key=lambda row: (row.beam, row.kind == "directivity", row.margin))
    spacing_wl = least_spacing_wl(layout)
    return Report(
        meets=all(row.meets for row in placed) and all(beam.meets for beam in beams),
        elements=len(layout),
        rings=len(np.unique(layout.ring[layout.ring > 0])),
        radius_wl=round(layout.radius_wl, 5),
        min_spacing_wl=None if spacing_wl is None else round(spacing_wl, 5),
        isophoric=is_isophoric(layout),
        beams=tuple(beams),
        shortfalls=tuple(row.shortfall for row in placed + worst_first if row.shortfall),
        notes=tuple(assumptions(design, layout)),
        conditions=tuple(design.conditions.in_words().values()),
        element_diameter_wl=float(widths_wl(design.element, layout).max()) or None,
        compliance=tuple(rows + placed),
        active_reflection_db=reflection.level_db if reflection else None,
    )


def judge_with_builds(
    design: Design, layout: Layout, count: int, seed: int, progress: Listener = unheard
) -> tuple[Report, Builds | None]:
    """The verdict under all the conditions; and with errors, the `count` builds that it rests on."""
    design = design.fed_by(layout.feed)
    conditions = design.conditions
    # Each takes about as long: the layout as drawn, its tables, its builds, and the builds' own tables.
    steps = 2 ** (conditions.rounds_steering + conditions.needs_builds)
    parts = (part_of(progress, step / steps, (step + 1) / steps) for step in range(steps))
    drawn = judge_as_drawn(design, layout, next(parts))
    tables = []
    if conditions.rounds_steering and all(beam.meets for beam in drawn.beams):
        tables = cone_tables(design, layout, next(parts))
    elif conditions.rounds_steering:
        note = "The rounded tables were not judged, since the exact steering already misses."
        drawn = replace(drawn, notes=(*drawn.notes, note))
    if not conditions.needs_builds:
        return _with_tables(design, drawn, tables) if tables else drawn, None

    builds = random_builds(design, layout, count, seed, tables, drawn, next(parts))
    # Further tables could only lower a yield that already falls short.
    if tables and builds.yield_percent >= conditions.errors.yield_percent:
        last_part = next(parts)
        further = tables_for_builds(design, layout, seed, part_of(last_part, 0, 0.5))
        further_builds = random_builds(design, layout, count, seed, further, drawn, part_of(last_part, 0.5, 1))
        builds = worst_builds([builds, further_builds])
        tables += further
    report = _with_tables(design, drawn, tables) if tables else drawn
    report = _with_row(report, yield_row(builds, conditions, len(tables)))
    return replace(report, yield_percent=builds.yield_percent, yield_interval_percent=builds.interval_percent()), builds


def judge(design: Design, layout: Layout) -> Report:
    """`check`, for a design that is known to be sound."""
    return judge_with_builds(design, layout, verdict_builds(design.conditions.errors), VERDICT_SEED)[0]


def refuse_unjudgeable(design: Design, layout: Layout) -> None:
    """Raises InputError if the layout lacks a beam or is too large, or if the design contradicts itself."""
    if layout.beams < len(design.beams):
        raise InputError(
            f"The design has {len(design.beams)} beams but the layout has phases for {layout.beams}; "
            f"add the column phase_deg_{layout.beams + 1}."
        )
    refuse_contradictory_requirements(design.fed_by(layout.feed))
    refuse_too_many_coupled(design, layout)
    refuse_oversize(design.conditions, layout, verdict_builds(design.conditions.errors))


def check(design: Design, layout: Layout, *, progress: Listener | None = None) -> Report:
    """Judge a layout on its full pattern, element included, at every φ, under all the design's conditions.

    A line is judged in the plane that holds it. Raises InputError if the design contradicts itself.

    Parameters
    ----------
    design
        What the layout must satisfy.
    layout
        Any elements, with phases for each beam of the design.
    progress
        Hears how far a long check has come.

    Returns
    -------
    Report

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> crisa.check(crisa.preset("pencil"), pair).meets
    False
    """
    refuse_unjudgeable(design, layout)
    builds = verdict_builds(design.conditions.errors)
    return judge_with_builds(design, layout, builds, VERDICT_SEED, progress or unheard)[0]


class Standing(NamedTuple):
    """Sorts results from worst to best."""

    meets: bool
    fits: bool  # it keeps the limits on positions and excitations
    margin_db: float  # the least of any requirement


def standing(design: Design, result: Result) -> Standing:
    """How a judged layout compares with others for the same design."""
    report = result.report
    if report.meets:
        return Standing(True, True, report.margin_db)
    margins_db = [report.margin_db]
    for beam, judged in zip(design.beams, report.beams, strict=True):
        if beam.min_directivity_dbi is not None:
            margins_db.append(judged.min_directivity_dbi - beam.min_directivity_dbi)
    margins_db += [row.margin for row in report.compliance if row.kind == "reflection"]
    if report.tables:
        margins_db.append(report.tables.margin_db)
    if report.yield_interval_percent:
        # A yield of none ranks like a miss by 0.1 dB, and so a real miss still counts for more.
        margins_db.append((report.yield_interval_percent[0] - design.conditions.errors.yield_percent) / 1000)
    placement = requirements_of(design.fed_by(result.layout.feed)).placement
    return Standing(False, not placement.shortfalls(result.layout), min(margins_db))


def verdict_work(design: Design, layout: Layout) -> float:
    """What `check` costs, in the search's units."""
    conditions = design.conditions
    area = layout.radius_wl**2
    sweeps = 0
    if conditions.band_percent:
        sweeps += 1
    if conditions.scan_deg:
        sweeps += 3
    if design.coupling:
        sweeps = _COUPLED_SWEEPS[bool(conditions.band_percent), bool(conditions.scan_deg)]
    built = 2 * builds_work(design, layout) if conditions.needs_builds else 0
    return len(design.beams) * (8 + area / 18 + (30 + area / 4) * sweeps + built)


def builds_work(design: Design, layout: Layout) -> float:
    """What half the verdict's usual builds cost, in the search's units."""
    scanning = 0
    if design.conditions.scan_deg:
        scanning = 150 if design.conditions.band_percent else 50
    return 30 + scanning + layout.radius_wl * len(layout) / 30
