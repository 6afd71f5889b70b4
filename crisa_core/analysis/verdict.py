"""Judges any layout against a design. It shares no shortcut with the search."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..model import (
    BeamReport,
    Design,
    Imported,
    InputError,
    Layout,
    Mask,
    RealArray,
    Report,
    Result,
    Tabulated,
    arcsine_deg,
)
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.consistency import idle_fields
from ..requirements.placement import is_isophoric, least_spacing_wl
from . import metrics
from .builds import VERDICT_SEED, random_builds, verdict_builds
from .envelope import Envelope, Pattern
from .flight import Flight
from .planar import planar_room
from .profile import mask_angles, sampler
from .room import Room
from .worst_case import worst_case

_NEAR_WORST_DB = 1.0


def _dips(theta_deg: RealArray, room_db: RealArray) -> RealArray:
    """Where a parabola puts each sampled dip in the room that could turn out to be the worst."""
    index = np.flatnonzero(room_db < room_db.min() + _NEAR_WORST_DB)
    padded = np.pad(room_db, 1, constant_values=np.inf)
    index = index[(padded[index] >= room_db[index]) & (padded[index + 2] >= room_db[index])]
    sides = np.clip([index - 1, index + 1], 0, len(room_db) - 1)
    span = theta_deg[sides] - theta_deg[index]
    rise = np.minimum(room_db[sides] - room_db[index], 100)
    shift = (rise[0] * span[1] ** 2 - rise[1] * span[0] ** 2) / (2 * (rise[0] * span[1] - rise[1] * span[0]) + 1e-30)
    # Beside a step the parabola misleads, so the midpoints are tried too.
    return np.concatenate([theta_deg[index] + move for move in (np.clip(shift, *span), *span / 2)])


def resolve(sample: Callable[[RealArray], Envelope], mask: Mask, theta_deg: RealArray) -> Envelope:
    """Sample a pattern on a grid and at the mask's corners, then home in on the tightest places."""
    found = sample(np.unique(np.concatenate([theta_deg, mask.corners_deg(), np.linspace(*mask.coverage_deg(), 25)])))
    for _ in range(2):
        room = Room.of(found, mask)
        dips = [
            _dips(found.theta_deg, each)
            for each in (room.headroom_db(), room.footroom_db(), room.covered_db(), -room.high_db)
        ]
        found = found.merged(sample(np.unique(np.concatenate(dips))))
    return found


def judge_beam(found: Envelope, case: Case, dbi_offset_db: float, room: Room | None = None) -> BeamReport:
    """The verdict on a resolved envelope. A mask that is not round brings its own `room`."""
    beam = case.mask
    room = room or Room.of(found, beam)
    theta, headroom, footroom = room.angle_deg, room.headroom_db(), room.footroom_db()
    margin_db = _rounded(room.margin_db())
    directivity_dbi = _rounded(room.covered_db().min() + dbi_offset_db)
    sidelobe_db, beamwidth_deg = metrics.sidelobe_db(found, beam), metrics.beamwidth_deg(found, beam)
    return BeamReport(
        name=beam.name,
        meets=margin_db >= case.spare_margin_db and not case.lacks_directivity(directivity_dbi),
        margin_db=margin_db,
        tightest_upper_deg=_rounded(theta[headroom.argmin()]),
        tightest_lower_deg=_rounded(theta[footroom.argmin()]),
        min_directivity_dbi=directivity_dbi,
        peak_directivity_dbi=_rounded(room.high_db.max() + dbi_offset_db),
        ripple_db=_rounded(room.ripple_db()),
        sidelobe_db=None if sidelobe_db is None else _rounded(sidelobe_db),
        beamwidth_deg=None if beamwidth_deg is None else _rounded(beamwidth_deg),
        mask_offset_db=_rounded((headroom.min() - footroom.min()) / 2),
        dbi_offset_db=_rounded(dbi_offset_db),
    )


def _as_flown(nominal: BeamReport, flight: Flight) -> BeamReport:
    """With the worst figures over the band and the scan."""
    (tightest, weakest), case = worst_case(flight), flight.case
    margin_db = min(_rounded(tightest.margin_db), nominal.margin_db)
    directivity_dbi = min(_rounded(weakest.directivity_dbi), nominal.min_directivity_dbi)
    room, (ratio, shift) = tightest.room, tightest.point
    return replace(
        nominal,
        meets=margin_db >= case.spare_margin_db and not case.lacks_directivity(directivity_dbi),
        margin_db=margin_db,
        min_directivity_dbi=directivity_dbi,
        tightest_upper_deg=_rounded(room.angle_deg[room.headroom_db().argmin()]),
        tightest_lower_deg=_rounded(room.angle_deg[room.footroom_db().argmin()]),
        tightest_frequency_percent=_rounded(100 * (ratio - 1)),
        tightest_steering_deg=(_rounded(float(arcsine_deg(abs(shift)))), _rounded(np.angle(shift, deg=True) % 360)),
    )


def _with_yield(design: Design, layout: Layout, report: Report) -> Report:
    errors = design.conditions.errors
    builds = random_builds(design, layout, verdict_builds(errors), VERDICT_SEED)
    found, (low, high) = round(100 * float(builds.passes.mean()), 1), builds.interval_percent()
    report = replace(report, yield_percent=found, yield_interval_percent=(low, high))
    if low >= errors.yield_percent:
        return report
    short = f"The yield is {found:g} % of {len(builds.passes)} builds ({low:g} to {high:g} %), "
    short += f"{'under' if found < errors.yield_percent else 'not surely'} the {errors.yield_percent:g} % asked for."
    return replace(report, meets=False, shortfalls=(*report.shortfalls, short))


def _rounded(value: float) -> float:
    return round(float(value), 3) + 0.0  # adding zero turns -0.0 into 0.0


def _beam_shortfalls(case: Case, subject: str, report: BeamReport) -> Iterator[str]:
    where = (
        f"tightest at {report.tightest_upper_deg:.1f}° on the upper bound "
        f"and {report.tightest_lower_deg:.1f}° on the lower"
    )
    if case.conditions.band_percent:
        where += f", at {report.tightest_frequency_percent:+.2g} % in frequency"
    if case.conditions.scan_deg:
        where += ", steered to θ {:.1f}°, φ {:.0f}°".format(*report.tightest_steering_deg)
    if report.margin_db < 0:
        yield f"{subject} leaves its mask by {-report.margin_db:.3g} dB, {where}."
    elif report.margin_db < case.spare_margin_db:
        yield f"{subject} has {report.margin_db:g} dB of the {case.spare_margin_db:g} dB of spare margin, {where}."
    if case.lacks_directivity(report.min_directivity_dbi):
        yield f"{subject} has {report.min_directivity_dbi:g} dBi, under the floor of {case.floor_dbi:g} dBi."


def _notes(design: Design, layout: Layout) -> Iterator[str]:
    yield from (f"{name} applies only to {use}, so it had no effect." for name, use in idle_fields(design))
    if design.feeds:
        size = f", {design.element.width_wl:.4g} λ across" * bool(design.element.width_wl)
        unnamed = " The layout names no feed." * (layout.feed is None and len(design.feeds) > 1)
        yield f"The elements are feed {design.feed} of {len(design.feeds)}{size}.{unnamed}"
    if isinstance(design.element, Tabulated) and design.element.phi_spread_db > 0.05:
        yield f"The element pattern varies with φ by up to {design.element.phi_spread_db:g} dB, and is averaged over φ."
    if design.conditions.band_percent and isinstance(design.element, Imported):
        yield "The element's pattern is taken to hold across the band."
    if isinstance(design.element, Imported) and design.element.assumed:
        yield design.element.assumed
    if design.arrangement.in_rings and len(layout) > 1 and not layout.ring.all():
        yield "The layout names no rings, so its elements were free to lie anywhere."


def check(design: Design, layout: Layout) -> Report:
    """Judge a layout on its full pattern, element included, at every φ, under all the design's conditions.

    A line is judged in the plane that holds it.

    Parameters
    ----------
    design
        What the layout must satisfy.
    layout
        Any elements, with phases for each beam of the design.

    Returns
    -------
    Report

    Examples
    --------
    >>> pair = crisa.Layout([-0.25, 0.25], [0, 0], amplitude=[1, 1], phase_deg=[0, 0], ring=[0, 0])
    >>> crisa.check(crisa.preset("pencil"), pair).meets
    False
    """
    if layout.beams < len(design.beams):
        raise InputError(
            f"The design has {len(design.beams)} beams but the layout has phases for {layout.beams}; "
            f"add the column phase_deg_{layout.beams + 1}."
        )
    design = design.fed_by(layout.feed)
    needs = requirements_of(design)
    beams, shortfalls = [], needs.placement.shortfalls(layout)
    for index, case in enumerate(needs.cases):
        pattern, mask = Pattern(layout, case.element, index), case.mask
        found = resolve(sampler(design, index, layout, pattern), mask, mask_angles(design, index, pattern.radius_wl))
        room = None if mask.is_round else planar_room(mask, pattern)
        beams.append(judge_beam(found, case, pattern.dbi_offset_db(), room))
        if case.conditions.moves_pattern:
            beams[-1] = _as_flown(beams[-1], Flight(case, layout, index))
        shortfalls += _beam_shortfalls(case, f"Beam {index + 1}" if len(needs.cases) > 1 else "The pattern", beams[-1])
    spacing_wl = least_spacing_wl(layout)
    report = Report(
        meets=not shortfalls,
        elements=len(layout),
        rings=len(np.unique(layout.ring[layout.ring > 0])),
        radius_wl=round(layout.radius_wl, 5),
        min_spacing_wl=None if spacing_wl is None else round(spacing_wl, 5),
        isophoric=is_isophoric(layout),
        beams=tuple(beams),
        shortfalls=tuple(shortfalls),
        notes=tuple(_notes(design, layout)),
        conditions=tuple(design.conditions.in_words().values()),
    )
    return _with_yield(design, layout, report) if design.conditions.has_errors else report


def standing(design: Design, result: Result) -> tuple[bool, bool, float]:
    """Sorts results from worst to best: by whether they meet, whether they fit, then by the room in dB."""
    report = result.report
    if report.meets:
        return True, True, report.margin_db
    floors = [(beam.min_directivity_dbi, judged) for beam, judged in zip(design.beams, report.beams, strict=True)]
    spare_db = [judged.min_directivity_dbi - floor_dbi for floor_dbi, judged in floors if floor_dbi is not None]
    if report.yield_interval_percent:
        # A yield of none ranks like a miss by 0.1 dB, and so a real miss still counts for more.
        spare_db.append((report.yield_interval_percent[0] - design.conditions.errors.yield_percent) / 1000)
    return (
        False,
        not requirements_of(design.fed_by(result.layout.feed)).placement.shortfalls(result.layout),
        min([report.margin_db, *spare_db]),
    )


def verdict_work(design: Design, layout: Layout) -> float:
    """What `check` costs, in the search's units."""
    conditions, area = design.conditions, layout.radius_wl**2
    flown = (30 + area / 4) * (bool(conditions.band_percent) + 3 * bool(conditions.scan_deg))
    return len(design.beams) * (8 + area / 18 + flown + builds_work(layout) * 2 * conditions.has_errors)


def builds_work(layout: Layout) -> float:
    """Of half the verdict's usual builds."""
    return 30 + layout.radius_wl * len(layout) / 30
