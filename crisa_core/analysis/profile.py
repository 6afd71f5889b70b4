"""A beam's pattern against the one angle on which its mask is drawn, whatever the geometry."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from ..model import NULL_DB, BeamReport, ComplexArray, Element, Layout, Part, RealArray, power_db
from ..model.polarisation import array_size
from ..requirements.cases import Case
from ..requirements.directions import HORIZON, mirrored, theta_samples, within_horizon
from ..requirements.masks.protocol import Axis, Profile
from ..requirements.operating import OperatingPoint, lattice, tightest_point
from .envelope import Envelope, Pattern
from .field import cut_field
from .scanned import Patterns

Sampler = Callable[[RealArray], Envelope]  # from the profile's angles
_Level = Callable[[ComplexArray, Part], RealArray]  # from directions to dB, or to NaN where nothing is seen

_ANGLES_PER_BLOCK = 64
# Around each circle of directions: for the verdict's figures, and for a plot.
_PER_LOBE_JUDGED = 4
_PER_LOBE_DRAWN = 3
# Past the mask's end only the highest sample is drawn, so they lie this many times closer there.
_FINER_BEYOND = 2


def mask_angles(profile: Profile, element: Element, radius_wl: float, per_lobe: float = 6) -> RealArray:
    """Angles that resolve the pattern of an array of this radius, over the profile's whole range."""
    angles_deg = mirrored(theta_samples(radius_wl, element, per_lobe))
    return angles_deg[angles_deg >= profile.first_deg]


def _sampled(
    profile: Profile, level_db: _Level, parts: tuple[Part, Part], density: float, angle_deg: RealArray
) -> Envelope:
    """Its least levels are of the first part. `density` is the number of samples for each unit of length in uv."""
    rows = []
    for block_deg in np.array_split(angle_deg, 1 + len(angle_deg) // _ANGLES_PER_BLOCK):
        directions = profile.directions(block_deg, density)
        powers = {part: np.ma.masked_invalid(10 ** (level_db(directions, part) / 10)) for part in set(parts)}
        low, high = (powers[part] for part in parts)
        rows.append([statistic(axis=1).filled(0) for statistic in (low.min, high.mean, high.max)])
    return Envelope(angle_deg, *power_db(np.hstack(rows)))


def _parts(case: Case, highest: Part) -> tuple[Part, Part]:
    return "total" if case.element.is_scalar else "co", highest


def sampler(
    case: Case, layout: Layout, beam: int, pattern: Pattern, axis: Axis = "x", highest: Part = "total"
) -> Sampler:
    """The envelope of one beam along its mask's profile, at the design's frequency and unsteered.

    The layout is `as_radiated`, and the pattern is its own. Its greatest levels are of one part of the field.
    """
    profile = case.mask.profile(axis)
    density = 2 * pattern.radius_wl * _PER_LOBE_JUDGED

    def sizes(vectors: ComplexArray, factors: ComplexArray) -> RealArray:
        return np.array([array_size(part, vectors, factors) for part in ("co", highest, highest)])

    def summed_along_the_cut(theta_deg: RealArray) -> Envelope:
        return Envelope(theta_deg, *power_db(cut_field(layout, case.element, theta_deg, 0, beam, sizes) ** 2))

    def visible_level_db(towards: ComplexArray, part: Part) -> RealArray:
        return np.where(np.abs(towards) <= HORIZON, pattern.level_db(within_horizon(towards), part), np.nan)

    if case.mask.radial is None:
        return partial(_sampled, profile, visible_level_db, _parts(case, highest), density)
    # These two are exact, so that the verdict may rest on them.
    return summed_along_the_cut if profile.is_single_cut else partial(pattern.envelope, highest=highest)


class ScannedBeam:
    """A beam at operating points, against the angles of its mask, to draw."""

    def __init__(self, case: Case, layout: Layout, beam: int, report: BeamReport, axis: Axis) -> None:
        self._case = case
        self._patterns = Patterns(case, layout, beam)
        self._profile = case.mask.profile(axis)
        self._is_radial = case.mask.radial is not None
        self.extremes = [tightest_point(report), *lattice(case.conditions, case.space, 2, 3)]

    def level_db(self, point: OperatingPoint, offset: ComplexArray, part: Part = "total") -> RealArray:
        """20 log10 |field| at offsets in the mask; NaN past the horizon, or out of the field of view."""
        towards = self._case.towards(offset, point.shift)
        level_db = self._patterns.at(point).radiator.level_db(point.ratio * towards - point.shift, *point, part=part)
        return np.where(self._case.is_in_view(towards), level_db, np.nan)

    def placed(self, report: BeamReport, point: OperatingPoint) -> BeamReport:
        """The report, with the offsets that set the pattern's level at one operating point."""
        return replace(report, **self._patterns.reading(point).offsets_db())

    def envelope(self, point: OperatingPoint, angle_deg: RealArray, highest: Part = "total") -> Envelope:
        """Along the profile. An angle that is wholly past the horizon has NULL_DB."""
        density = 2 * self._patterns.at(point).radiator.radius_wl * _PER_LOBE_DRAWN
        found = _sampled(self._profile, partial(self.level_db, point), _parts(self._case, highest), density, angle_deg)
        if not (point.shift and self._is_radial and highest == "total"):
            return found
        high_db = found.high_db.copy()
        for end in np.flatnonzero(np.abs(angle_deg) == 90):
            high_db[end] = max(high_db[end], self._highest_beyond_db(point, angle_deg[end], density))
        return replace(found, high_db=high_db)

    def _highest_beyond_db(self, point: OperatingPoint, end_deg: float, density: float) -> float:
        """Steering brings into view directions that lie past the mask's end. The verdict counts them as that end."""
        reach = abs(point.shift)
        radii = np.linspace(1, 1 + reach, 2 + int(_FINER_BEYOND * density * reach))
        rim = self._profile.directions(np.array([end_deg]), _FINER_BEYOND * density)
        return max(float(np.nan_to_num(self.level_db(point, radius * rim), nan=NULL_DB).max()) for radius in radii)
