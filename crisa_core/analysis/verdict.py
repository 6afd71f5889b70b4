"""Judges any layout against a design. It shares no shortcut with the search.

Each of a beam's `checks` gives its rows of compliance, and the placement adds its own. Rounded phase code tables and
Monte Carlo trials are judged after that, and add a row each.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from ..model import (
    BeamReport,
    Compliance,
    Design,
    InputError,
    Layout,
    Listener,
    Report,
    Result,
    part_of,
    unheard,
    widths_wl,
)
from ..requirements.compiled import requirements_of
from ..requirements.consistency import refuse_contradictory_requirements
from ..requirements.hardware import hardware_of
from ..requirements.operating import tightest_point
from ..requirements.placement import is_isophoric, least_spacing_wl
from .assumptions import assumptions
from .checks import checks_of
from .compliance import reflection_rows, table_report, tables_row, yield_row
from .monte_carlo import VERDICT_SEED, MonteCarlo, draw, verdict_trials, worst_trials
from .reflection import Reflection, worst_reflection
from .size import refuse_oversize
from .tables import Table, cone_tables, tables_for_trials

# With coupling each operating point is judged in full. By (band, scan), that costs as much as so many sweeps.
_COUPLED_SWEEPS = {(False, False): 0, (True, False): 4, (False, True): 25, (True, True): 50}


def _with_row(report: Report, row: Compliance) -> Report:
    shortfalls = (*report.shortfalls, row.shortfall) if row.shortfall else report.shortfalls
    return replace(
        report, meets=report.meets and row.meets, shortfalls=shortfalls, compliance=(*report.compliance, row)
    )


def _worst_of(reflections: Iterable[Reflection | None]) -> Reflection | None:
    return max(filter(None, reflections), key=lambda each: each.level_db, default=None)


def _with_tables(design: Design, drawn: Report, tables: list[Table]) -> Report:
    """With a row for the phase code tables, and for any of them that reflects more than every exact steering."""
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
    checks = checks_of(design)
    figures: dict[int, BeamReport] = {}
    rows = []
    for done, each in enumerate(checks):
        own_part = part_of(progress, done / len(checks), (done + 1) / len(checks))
        found, own_rows = each.judged(layout, figures.get(each.beam), own_part)
        figures[each.beam] = replace(found, meets=found.meets and all(row.meets for row in own_rows))
        rows += own_rows
    beams = tuple(
        replace(found, directivity_over=case.element.counted_space, polarisation=case.element.polarisation_in_use)
        for found, case in zip(figures.values(), needs.cases, strict=True)
    )
    reflection = _worst_of(worst_reflection(case, layout, beam) for beam, case in enumerate(needs.cases))
    placed = [*reflection_rows(design, reflection), *needs.placement.compliance(layout)]
    worst_first = sorted(
        rows, key=lambda row: (beams[(row.beam or 1) - 1].margin_db, row.kind == "directivity", row.margin)
    )
    spacing_wl = least_spacing_wl(layout)
    powers_w: dict[str, Any] = design.amplifier.powers_w(max(map(layout.full_power_elements, range(len(beams)))))
    return Report(
        meets=all(row.meets for row in placed) and all(beam.meets for beam in beams),
        elements=len(layout),
        rings=len(np.unique(layout.ring[layout.ring > 0])),
        radius_wl=round(layout.radius_wl, 5),
        min_spacing_wl=None if spacing_wl is None else round(spacing_wl, 5),
        isophoric=is_isophoric(layout),
        beams=beams,
        shortfalls=tuple(row.shortfall for row in placed + worst_first if row.shortfall),
        notes=tuple(assumptions(design, layout)),
        conditions=tuple(design.conditions.in_words().values()),
        element_diameter_wl=float(widths_wl(design.element, layout).max()) or None,
        compliance=tuple(rows + placed),
        active_reflection_db=reflection.level_db if reflection else None,
        **powers_w,
    )


def monte_carlo(
    design: Design,
    layout: Layout,
    count: int,
    seed: int,
    tables: Sequence[Table] = (),
    drawn: Report | None = None,
    progress: Listener = unheard,
) -> MonteCarlo:
    """An element's errors are the same for every beam. Trials use the `tables`, or without any are steered exactly.

    With the report on the layout as `drawn`, they are also judged at the very point where each beam is tightest.
    """
    draws = draw(layout, design.conditions.errors, count, seed)
    checks = checks_of(design.fed_by(layout.feed))
    found = []
    for done, each in enumerate(checks):
        tight = [tightest_point(drawn.beams[each.beam])] if drawn else []
        own_part = part_of(progress, done / len(checks), (done + 1) / len(checks))
        found.append(each.trials(layout, draws, tight, tables, own_part))
    return worst_trials(found)


def judge_with_trials(
    design: Design, layout: Layout, count: int, seed: int, progress: Listener = unheard
) -> tuple[Report, MonteCarlo | None]:
    """The verdict under all the conditions; and with errors, the `count` trials that it rests on."""
    design = design.fed_by(layout.feed)
    conditions = design.conditions
    # Each takes about as long: the layout as drawn, its tables, its trials, and the trials' own tables.
    steps = 2 ** (conditions.rounds_steering + conditions.needs_monte_carlo)
    parts = (part_of(progress, step / steps, (step + 1) / steps) for step in range(steps))
    drawn = judge_as_drawn(design, layout, next(parts))
    tables = []
    if conditions.rounds_steering and all(beam.meets for beam in drawn.beams):
        tables = cone_tables(design, layout, next(parts))
    elif conditions.rounds_steering:
        note = "The phase code tables were not judged, since the exact steering already misses."
        drawn = replace(drawn, notes=(*drawn.notes, note))
    if not conditions.needs_monte_carlo:
        return _with_tables(design, drawn, tables) if tables else drawn, None

    trials = monte_carlo(design, layout, count, seed, tables, drawn, next(parts))
    # Further tables could only lower a yield that already falls short.
    if tables and trials.yield_percent >= conditions.errors.yield_percent:
        last_part = next(parts)
        further = tables_for_trials(design, layout, seed, part_of(last_part, 0, 0.5))
        further_trials = monte_carlo(design, layout, count, seed, further, drawn, part_of(last_part, 0.5, 1))
        trials = worst_trials([trials, further_trials])
        tables += further
    report = _with_tables(design, drawn, tables) if tables else drawn
    report = _with_row(report, yield_row(trials, conditions, len(tables)))
    return replace(report, yield_percent=trials.yield_percent, yield_interval_percent=trials.interval_percent()), trials


def judge(design: Design, layout: Layout) -> Report:
    """`check`, for a design that is known to be sound."""
    return judge_with_trials(design, layout, verdict_trials(design.conditions.errors), VERDICT_SEED)[0]


def refuse_unjudgeable(design: Design, layout: Layout) -> None:
    """Raises InputError if the layout lacks a beam or is too large, or if the design contradicts itself."""
    if layout.beams < len(design.beams):
        raise InputError(
            f"The design has {len(design.beams)} beams but the layout has phases for {layout.beams}; "
            f"add the column phase_deg_{layout.beams + 1}."
        )
    refuse_contradictory_requirements(design.fed_by(layout.feed))
    refuse_oversize(design, layout, verdict_trials(design.conditions.errors))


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
    trials = verdict_trials(design.conditions.errors)
    return judge_with_trials(design, layout, trials, VERDICT_SEED, progress or unheard)[0]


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
    margins_db += [beam.floor_room_db for beam in report.beams if beam.floor_room_db is not None]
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
    if hardware_of(design).has_own_currents:
        sweeps = _COUPLED_SWEEPS[bool(conditions.band_percent), bool(conditions.scan_deg)]
    built = 2 * monte_carlo_work(design, layout) if conditions.needs_monte_carlo else 0
    if design.shared_beams:  # they are small, and only their own part of the sky is summed
        return len(design.beams) * (20 + 40 * sweeps + built / 2)
    return len(design.beams) * (8 + area / 18 + (30 + area / 4) * sweeps + built)


def monte_carlo_work(design: Design, layout: Layout) -> float:
    """What half the verdict's usual trials cost, in the search's units."""
    scanning = 0
    if design.conditions.scan_deg:
        scanning = 150 if design.conditions.band_percent else 50
    return 30 + scanning + layout.radius_wl * len(layout) / 30
