"""A beam's pattern along the axis on which its mask is drawn, whatever the geometry."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..model import BeamReport, Design, Layout, Mask, RealArray, power_db, sine
from ..requirements.cases import Case
from ..requirements.compiled import requirements_of
from ..requirements.directions import cone, cut_angles, theta_samples
from ..requirements.operating import OperatingPoint, lattice, shift_of
from .envelope import Envelope, Pattern
from .field import phi_cut
from .scanned import ScannedPattern


def mask_angles(design: Design, beam: int, radius_wl: float, per_lobe: float = 6) -> RealArray:
    """Angles that resolve the pattern: from 0, or from -90° where the mask has two sides."""
    return (cut_angles if design.is_two_sided(beam) else theta_samples)(radius_wl, design.element, per_lobe)


def _middle(mask: Mask) -> float:
    return float(sine(mask.coverage_deg()).mean())


Sampler = Callable[[RealArray], Envelope]  # from the mask's angles
_Level = Callable[[RealArray, RealArray], RealArray]  # from u and v to dB, or to NaN where nothing is seen


def _sampler(case: Case, level_db: _Level, radius_wl: float, across: bool, per_lobe: float) -> Sampler:
    mask = case.mask

    def cut(angle_deg: RealArray) -> Envelope:
        fixed = _middle(mask if across else mask.mask_y) if mask.mask_y else 0.0
        pair = np.clip(sine(angle_deg), *np.sqrt(1 - fixed**2) * np.array([-1, 1])), np.full(len(angle_deg), fixed)
        found_db = level_db(*(pair[::-1] if across else pair))
        return Envelope(angle_deg, found_db, found_db, found_db)

    def around_axis(angle_deg: RealArray) -> Envelope:
        rows = []
        for block in np.array_split(angle_deg, 1 + len(angle_deg) // 64):
            widest = 1.0 if mask.steer_deg else float(sine(block).max())
            u, v = cone(mask.axis_deg, block, 64 + int(4 * np.pi * per_lobe * radius_wl * widest))
            power = np.ma.masked_invalid(10 ** (level_db(np.nan_to_num(u), np.nan_to_num(v)) / 10) + 0 * u)
            rows.append([each(axis=1).filled(0) for each in (power.min, power.mean, power.max)])
        return Envelope(angle_deg, *power_db(np.hstack(rows)))

    return cut if case.is_line or mask.mask_y else around_axis


def sampler(design: Design, beam: int, layout: Layout, pattern: Pattern, *, across: bool = False) -> Sampler:
    """The envelope at the design's frequency, unscanned.

    For a line that is the cut at φ = 0. For a separable mask it is the cut through the middle of the
    beam, along x or `across` it. Otherwise it spans every azimuth around the beam's axis.
    """
    case = requirements_of(design).cases[beam]

    def along_line(angle_deg: RealArray) -> Envelope:
        return Envelope(angle_deg, *[phi_cut(layout, design.element, angle_deg, 0, beam=beam)] * 3)

    if case.is_line:
        return along_line
    is_plain = not (case.mask.steer_deg or case.mask.mask_y)
    return pattern.envelope if is_plain else _sampler(case, pattern.level_db, pattern.radius_wl, across, 4)


class ScannedBeam:
    """A beam at operating points, against the angles of its mask. Each point has its own level in that mask."""

    def __init__(self, design: Design, beam: int, layout: Layout, report: BeamReport, *, across: bool) -> None:
        self._scanned = ScannedPattern(requirements_of(design).cases[beam], layout, beam)
        self._across = across
        worst = OperatingPoint(1 + report.tightest_frequency_percent / 100, shift_of(*report.tightest_steering_deg))
        self.extremes = [worst, *lattice(design.conditions, design.is_line, 2, 3)]

    def level_db(self, point: OperatingPoint, u: RealArray, v: RealArray) -> RealArray:
        """20 log10 |field| at offsets from the steering."""
        level_db = self._scanned.levels(point.uv_of(u + 1j * v), *point).high_db
        return np.where(np.abs(u + 1j * v + point.shift) <= 1 + 1e-9, level_db, np.nan)

    def placed(self, report: BeamReport, point: OperatingPoint) -> BeamReport:
        """The report, with the offsets of one operating point."""
        return replace(report, **self._scanned.judged(point).reading.offsets_db())

    def envelope(self, point: OperatingPoint, angle_deg: RealArray) -> Envelope:
        scanned = self._scanned
        return _sampler(scanned.case, partial(self.level_db, point), scanned.radius_wl, self._across, 3)(angle_deg)
