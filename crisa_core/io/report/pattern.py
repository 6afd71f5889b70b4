"""A beam in its mask, in dBi: as designed, at the band's ends and at the rim of the scan."""

from dataclasses import replace
from html import escape

import numpy as np

from ...analysis.compliance import point_in_words
from ...analysis.envelope import Envelope, Pattern
from ...analysis.levels import Levels
from ...analysis.profile import ScannedBeam, mask_angles, sampler
from ...model import NULL_DB, BeamReport, Conditions, Design, Layout, Part, RealArray
from ...requirements.cases import Case
from ...requirements.masks.protocol import Profile
from ...requirements.operating import OperatingPoint, ratios, shift_of
from .frame import Frame

_WHOLE_WIDTH = 360
_BEAM_WIDTH = 190
_HEIGHT = 150
_BEAM_SAMPLES = 120
_SAMPLES_PER_LOBE = 6
_UPPER = "#D55E00"
_LOWER = "#0072B2"
_HIGHEST = "#1f2933"
_LOWEST = "#9aa5b1"
_CROSS = "#009E73"


def _extremes(conditions: Conditions, report: BeamReport) -> list[OperatingPoint]:
    """Each end of the band, unsteered and at the rim of the scan, on the side where the margin is least."""
    shifts = [0j]
    if conditions.scan_deg:
        shifts.append(shift_of(conditions.scan_deg, report.tightest_steering_deg[1]))
    points = [OperatingPoint(ratio, shift) for shift in shifts for ratio in ratios(conditions, 2)]
    return [each for each in points if each != OperatingPoint()]


def _mask_to_dbi(profile: Profile, found: Envelope, report: BeamReport) -> float:
    """What takes a level of the bounds to dBi."""
    if not profile.has_own_level:
        return report.dbi_offset_db - report.drawn_offset_db
    levels = Levels.of(found, profile.bounds)
    return report.dbi_offset_db - float(np.nanmin(levels.headroom_db()) - np.nanmin(levels.footroom_db())) / 2


def _plot(
    frame: Frame, title: str, profile: Profile, curves: list[Envelope], report: BeamReport, mask_to_dbi: float
) -> str:
    found, *cross = curves
    to_dbi = report.dbi_offset_db
    body = ""
    for bound, colour in (profile.bounds.upper_db, _UPPER), (profile.bounds.lower_db, _LOWER):
        angle_deg, level_db = np.array(bound).T
        body += frame.line(angle_deg, level_db + mask_to_dbi, colour, 2 if len(bound) > 1 else 7)
    first_deg, last_deg = frame.x_range
    is_shown = (found.theta_deg >= first_deg) & (found.theta_deg <= last_deg) & (found.high_db > NULL_DB)
    if is_shown.any():
        for level_db, colour in (
            *((each.high_db, _CROSS) for each in cross),
            (found.low_db, _LOWEST),
            (found.high_db, _HIGHEST),
        ):
            body += frame.line(found.theta_deg[is_shown], level_db[is_shown] + to_dbi, colour, 1.1)
    return frame.svg(body, title, profile.title, report.density_unit or "Directivity (dBi)")


def _figure(profile: Profile, curves: list[Envelope], report: BeamReport, near_deg: RealArray, caption: str) -> str:
    """The whole range beside the beam alone. The report has the offsets of this operating point.

    The first curve is of the total, and any second of the cross-polar part.
    """
    found = curves[0]
    if report.density_unit:  # it is drawn in its own unit, in place of dBi
        report = replace(report, dbi_offset_db=report.drawn_offset_db)
    mask_to_dbi = _mask_to_dbi(profile, found, report)
    upper_dbi = np.array(profile.bounds.upper_db)[:, 1] + mask_to_dbi
    lower_dbi = np.array(profile.bounds.lower_db)[:, 1] + mask_to_dbi
    top_dbi = max(lower_dbi.max(), found.high_db.max() + report.dbi_offset_db)
    bottom_dbi = min(upper_dbi.min(), lower_dbi.min()) - 15
    whole = Frame(_WHOLE_WIDTH, _HEIGHT, (profile.first_deg, 90), (bottom_dbi, top_dbi + 4))
    near = Frame(_BEAM_WIDTH, _HEIGHT, (near_deg[0], near_deg[-1]), (lower_dbi.min() - 4, top_dbi + 2))
    frames = {"The whole pattern": whole, "The beam": near}
    plots = [_plot(frame, title, profile, curves, report, mask_to_dbi) for title, frame in frames.items()]
    return f"<figure><figcaption><b>{escape(caption)}</b></figcaption><div>{''.join(plots)}</div></figure>"


def _key(case: Case) -> str:
    words = "The upper bound is orange, and the lower bound blue."
    if not case.mask.profile().is_single_cut:
        words += " The black curve is the highest over φ, and the grey one the lowest."
    if case.element.polarisation_in_use:
        words += " The black curve is of the total, the grey one co-polar, and the green one the highest cross-polar."
    if case.beam.density_unit:
        words += " Each plot has the EIRP density, with the axis at the density that the link needs."
    elif case.level.is_free:
        words += " The mask has no level of its own, so each plot sets it against its pattern."
    if view_deg := case.beam.field_of_view_deg:
        words += f" The upper bound holds only within {view_deg:g}° of boresight, however far it is drawn."
    if case.conditions.scan_deg:
        how = "in true angle" if case.conditions.scans_in_true_angle else "in uv"
        words += f" A steered beam is measured from its axis {how}; 90° stands for all beyond it too."
    return f"<p class=key>{words}</p>"


def pattern_figures(design: Design, beam: int, layout: Layout, report: BeamReport) -> str:
    """A figure for each operating point that a review asks to see."""
    case = Case.of(design, beam)
    profile = case.mask.profile()
    radiating = case.hardware.as_radiated(layout)
    pattern = Pattern(radiating, case.element, beam)
    start_deg, end_deg = profile.bounds.coverage_deg()
    reach_deg = (end_deg - start_deg) / 2 + (report.beamwidth_deg or 30) / 2
    near_deg = np.linspace(max(start_deg - reach_deg, profile.first_deg), min(end_deg + reach_deg, 90), _BEAM_SAMPLES)
    angles_deg = np.union1d(mask_angles(profile, case.element, pattern.radius_wl, _SAMPLES_PER_LOBE), near_deg)

    parts: list[Part] = ["total", "cross"] if case.element.polarisation_in_use else ["total"]
    nominal = [sampler(case, radiating, beam, pattern, highest=part)(angles_deg) for part in parts]
    frequency = f"{design.frequency_ghz:g} GHz" if design.frequency_ghz else "the design's frequency"
    caption = f"At {frequency}" + ", unsteered" * bool(design.conditions.scan_deg)
    figures = [_figure(profile, nominal, report, near_deg, caption)]
    if design.conditions.moves_pattern:
        scanned = ScannedBeam(case, layout, beam, report, "x")
        for point in _extremes(design.conditions, report):
            place = "The rim of the scan" if point.shift else "An end of the band"
            caption = design.ruler.reworded(f"{place}: {', '.join(point_in_words(point, design.conditions))}")
            found = [scanned.envelope(point, angles_deg, part) for part in parts]
            labelled = replace(profile, title="Angle from the steered axis (°)") if point.shift else profile
            figures.append(_figure(labelled, found, scanned.placed(report, point), near_deg, caption))
    return _key(case) + "".join(figures)
