"""What a design asks of the array factor. A constraint is one pair of bounds, with one level.

A mask is one constraint, folded over band and scan. Regions are up to two at each of a few frequencies: their floors
and ceilings, whose level the radiated power sets; and their isolations, under a free level that served regions keep.
Coupled elements have other currents at each operating point, so their mask is a constraint at each of a few.
So it is with embedded patterns, where each is held to the bounds of that point alone.

Like elements are divided out of the bounds. A mix of feeds cannot be, so its bounds are on the whole field, in each of
a few views: operating points that differ for each point of the array factor, such as the steering that faces it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model import NEPERS_PER_DB, ComplexArray, Design, RealArray, sine
from ...refine.beam_rows import BeamRows
from ...refine.penalty import Penalty
from ...refine.samples import ExcitationNorm, Radiated
from ...requirements.cases import Case
from ...requirements.compiled import requirements_of
from ...requirements.directions import HORIZON, circle, visible
from ...requirements.earth.footprint import Footprint, Limit
from ...requirements.folding import bounds_at_one_point, folded_corners_deg, folded_edges
from ...requirements.operating import OperatingPoint, lattice, lobes_across_band, ratios
from .limits import FAR, Limits, has_round_limits, limits_at

# A mask's own edges come with both their sides, so they take fewer.
_OWN_EDGE_COARSENESS = 1.5
# Between the frequencies at which regions are held, an edge moves by less than a lobe over this.
_FREQUENCIES_PER_LOBE = 1.5
_MOST_FREQUENCIES = 7
# A region's edge takes this share of the samples that a mask's does. Its corners are sampled besides.
_REGION_EDGE_SHARE = 0.5
# From one view to the next, the feeds' patterns slide by this much in u, over their radius and the samples to a lobe.
_SLIDE_PER_VIEW = 0.25
_MOST_VIEWS = 12
_COUPLED_LATTICE = 2, 6  # frequencies, and steerings on the rim
_EMBEDDED_LATTICE = 2, 6, 16  # and on a circle halfway to it
_NO_COLUMNS = np.empty(0, int)

# The power at an operating point: that which is radiated, or if asked, that which the amplifiers must send for it.
Power = Callable[[OperatingPoint, bool], Radiated]


def _as_views(vectors: list[ComplexArray]) -> ComplexArray:
    """From (M, components, groups) for each view."""
    kind = np.complex64 if np.iscomplexobj(vectors[0]) else np.float32
    return np.array(np.moveaxis(np.array(vectors), 1, -1), kind, order="C")


@dataclass(frozen=True)
class Constraint(ABC):
    beam: int
    case: Case
    point: OperatingPoint  # at which the currents of coupled elements are found

    @property
    def excitation(self) -> tuple[int, OperatingPoint]:
        """Constraints with the same one share their currents."""
        return self.beam, self.point

    @property
    def box(self) -> tuple[complex, complex] | None:
        """The corners of a rectangle outside which it bounds nothing; None if it may bound anything."""
        return None

    @property
    @abstractmethod
    def power_points(self) -> tuple[OperatingPoint, ...]:
        """Those at which it needs the radiated power."""

    @abstractmethod
    def rows(self, penalty: Penalty, index: int, norm: ExcitationNorm, power: Power) -> BeamRows:
        """Takes its samples into the penalty. `index` is its own among the design's constraints."""

    def views(self, uv: ComplexArray, per_lobe: float) -> ComplexArray:
        """What the array factor of each group is multiplied by, (views, components, groups, M).

        Unless it folds a band or a scan, it has one view, in which its points are directions times the frequency.
        """
        return _as_views([self._vectors(self.frequency_ratio, uv / self.frequency_ratio)])

    @property
    def frequency_ratio(self) -> float:
        """That of its one view."""
        return self.point.ratio

    def _vectors(self, ratio: float, towards: ComplexArray) -> ComplexArray:
        return self.case.element.at_frequency(ratio).vectors_uv(towards.real, towards.imag)

    @abstractmethod
    def limits_at(self, uv: ComplexArray, radius_wl: float) -> Limits:
        """At points of the array factor, (M,), for an array of this radius."""

    @abstractmethod
    def edges(self, radius_wl: float, per_lobe: float) -> tuple[ComplexArray, Limits]:
        """(points along every line on which a bound steps, the limits there)."""


class MaskConstraint(Constraint):
    @property
    def power_points(self) -> tuple[OperatingPoint, ...]:
        return self.case.power_points if self.case.needs_power else ()

    def rows(self, penalty: Penalty, index: int, norm: ExcitationNorm, power: Power) -> BeamRows:
        def radiated(number: int) -> Radiated:
            return power(self.power_points[number], self.case.beam.min_eirp_dbw is not None)

        return BeamRows(penalty, index, _NO_COLUMNS, norm, self.case, radiated, self.case.beam.top_db())

    def limits_at(self, uv: ComplexArray, radius_wl: float) -> Limits:
        case = self.case
        if not case.mix:
            return limits_at(case, uv, radius_wl)
        bare = limits_at(case.without_groups(), uv, radius_wl)
        # Each view has had its scan loss taken out, and directivity needs it back.
        scan_losses = (case.scan_losses_db * NEPERS_PER_DB).astype(np.float32)
        return bare._replace(element_gain=bare.element_gain + scan_losses[:, None])

    def views(self, uv: ComplexArray, per_lobe: float) -> ComplexArray:
        """The views run round the rim of the scan and up the band, from turning away from each point to facing it."""
        conditions = self.case.conditions
        slide = 2 * (conditions.scan + conditions.half_band)
        steps = min(int(np.ceil(slide * max(self.case.element.detail_wl, 1) * per_lobe / _SLIDE_PER_VIEW)), _MOST_VIEWS)
        outwards = conditions.scan * np.exp(1j * np.angle(uv))
        views = []
        for share in np.linspace(-1, 1, steps + 1):
            ratio = 1 + share * conditions.half_band
            towards = (uv + outwards * np.exp(1j * np.arccos(-share))) / ratio
            loss_db = self.case.scan_loss_db(ratio, conditions.scan) if steps else 0
            views.append(self._vectors(ratio, towards) / 10 ** (loss_db / 20))
        return _as_views(views)

    def _edge_points(self, radius_wl: float, per_lobe: float) -> ComplexArray:
        """The folded mask's edges, and the farthest circle that is ever seen."""
        case = self.case
        reach = case.conditions.reach

        def sampled_circle(radius: float) -> ComplexArray:
            return circle(radius, 1 + int(4 * np.pi * per_lobe * (radius_wl + case.element.detail_wl) * radius))

        if has_round_limits(case):
            radii = np.append(reach * sine(folded_corners_deg(case)), reach)
            return np.concatenate([sampled_circle(radius) for radius in radii])
        own = folded_edges(case, radius_wl, per_lobe / _OWN_EDGE_COARSENESS)
        rim = sampled_circle(reach) if case.space.dimensions == 2 else reach * np.array([-1, 1])
        return np.unique(np.append(rim, own).round(12)) + 0j

    def edges(self, radius_wl: float, per_lobe: float) -> tuple[ComplexArray, Limits]:
        uv = self._edge_points(radius_wl, per_lobe)
        return uv, self.limits_at(uv, radius_wl)


@dataclass(frozen=True)
class SteeredMaskConstraint(Constraint):
    """At one operating point. The steering is in the drives, so its points are directions times the frequency."""

    own_point: OperatingPoint

    @cached_property
    def _still(self) -> Case:
        return self.case.standing_at(self.own_point.shift)

    @property
    def power_points(self) -> tuple[OperatingPoint, ...]:
        return (self.own_point,) if self.case.needs_power else ()

    def rows(self, penalty: Penalty, index: int, norm: ExcitationNorm, power: Power) -> BeamRows:
        def radiated(_: int) -> Radiated:
            return power(self.own_point, self.case.beam.min_eirp_dbw is not None)

        return BeamRows(penalty, index, _NO_COLUMNS, norm, self._still, radiated, self.case.beam.top_db())

    def limits_at(self, uv: ComplexArray, radius_wl: float) -> Limits:
        return Limits.of(self._still, bounds_at_one_point(self.case, uv - self.own_point.shift, self.own_point))

    def edges(self, radius_wl: float, per_lobe: float) -> tuple[ComplexArray, Limits]:
        ratio, shift = self.own_point
        own = self.case.towards(self.case.mask.edges(radius_wl, per_lobe / _OWN_EDGE_COARSENESS), shift)
        horizon = self.case.space.element_edges(self.case.element, radius_wl, per_lobe / _OWN_EDGE_COARSENESS**2)
        uv = ratio * visible(own, horizon, self.case.view_edge(radius_wl, per_lobe / _OWN_EDGE_COARSENESS))
        return uv, self.limits_at(uv, radius_wl)


@dataclass(frozen=True)
class RegionConstraint(Constraint):
    footprint: Footprint
    ratio: float  # of the frequency
    is_isolation: bool
    elements: float  # at full power, which an EIRP depends on

    @property
    def power_points(self) -> tuple[OperatingPoint, ...]:
        return () if self.is_isolation else (OperatingPoint(self.ratio),)

    def rows(self, penalty: Penalty, index: int, norm: ExcitationNorm, power: Power) -> BeamRows:
        rows = BeamRows(penalty, index, _NO_COLUMNS, norm)
        for point in self.power_points:
            rows.tie_to(power(point, True), self.top_db)
        return rows

    def _bounds_db(self) -> Iterator[tuple[Limit, float]]:
        """Each limit that takes part, with the bound that it sets on the pattern."""
        spare_db = self.case.spare_margin_db
        for limit in self.footprint.limits:
            directivity_dbi = limit.level - float(limit.offset_db(self.footprint.amplifier, self.elements))
            if limit.bound == "floor":
                yield limit, 0.0 if self.is_isolation else directivity_dbi + spare_db
            elif limit.bound == "isolation" and self.is_isolation:
                yield limit, -limit.level - spare_db
            elif limit.bound == "ceiling" and not self.is_isolation:
                yield limit, directivity_dbi - spare_db

    @cached_property
    def top_db(self) -> float:
        """The highest floor, which is taken off all its bounds."""
        return max((bound_db for limit, bound_db in self._bounds_db() if limit.bound == "floor"), default=0.0)

    @property
    def box(self) -> tuple[complex, complex]:
        corners = self.ratio * np.array([limit.zone.box for limit, _ in self._bounds_db()])
        return complex(corners.real.min(), corners.imag.min()), complex(corners.real.max(), corners.imag.max())

    def _limits(self, towards: ComplexArray, lower_db: RealArray, upper_db: RealArray) -> Limits:
        gains_db = self.case.without_groups().gains_db(self.ratio * towards, self.ratio, 0j)
        lower, upper = ((np.array([lower_db, upper_db]) - self.top_db - gains_db) * NEPERS_PER_DB).clip(-FAR, FAR)
        # An isolation's slack is all demanded where it is isolated, and none where it is served.
        openness = np.where(self.is_isolation & np.isfinite(lower_db), 0, 1)
        noise = self.case.noise(self.ratio * np.abs(towards))
        parts = lower, upper, openness, noise, NEPERS_PER_DB * gains_db[:1]
        return Limits(*(np.asarray(part, np.float32) for part in parts))

    def _strictest_db(self, towards: ComplexArray, edge_of: Limit | None = None) -> tuple[RealArray, RealArray]:
        """(lower, upper) in some directions. Those on an edge are held only to the limit whose edge it is."""
        lower_db = np.full(len(towards), -np.inf)
        upper_db = np.full(len(towards), np.inf)
        for limit, bound_db in self._bounds_db():
            if edge_of not in (None, limit):
                continue
            holds = np.abs(towards) <= HORIZON if edge_of else limit.zone.contains(towards)
            own_db = bound_db + limit.zone.relief_db(towards[holds])
            if limit.bound == "floor":
                lower_db[holds] = np.maximum(lower_db[holds], own_db)
            else:
                upper_db[holds] = np.minimum(upper_db[holds], own_db)
        return lower_db, upper_db

    @property
    def frequency_ratio(self) -> float:
        return self.ratio

    def limits_at(self, uv: ComplexArray, radius_wl: float) -> Limits:
        towards = uv / self.ratio
        return self._limits(towards, *self._strictest_db(towards))

    def edges(self, radius_wl: float, per_lobe: float) -> tuple[ComplexArray, Limits]:
        step = 1 / (2 * radius_wl * per_lobe * _REGION_EDGE_SHARE)
        by_limit = [(limit.zone.rough_edges(step), limit) for limit, _ in self._bounds_db()]
        towards = np.concatenate([edge for edge, _ in by_limit])
        lower_db, upper_db = np.hstack([self._strictest_db(edge, limit) for edge, limit in by_limit])
        return self.ratio * towards, self._limits(towards, lower_db, upper_db)


def held_frequencies(case: Case, radius_wl: float, reach: float) -> list[float]:
    """Those at which a search holds regions that lie this far out in uv."""
    count = 2 + int(_FREQUENCIES_PER_LOBE * lobes_across_band(case.conditions, radius_wl, reach))
    return ratios(case.conditions, min(count, _MOST_FREQUENCIES))


def _of_regions(beam: int, case: Case, footprint: Footprint, radius_wl: float, elements: float) -> Iterator[Constraint]:
    for ratio in held_frequencies(case, radius_wl, footprint.reach):
        point = OperatingPoint(ratio if case.hardware.is_simulated else 1.0)
        if footprint.limits_of("floor") or footprint.limits_of("ceiling"):
            yield RegionConstraint(beam, case, point, footprint, ratio, False, elements)
        if footprint.limits_of("isolation"):
            yield RegionConstraint(beam, case, point, footprint, ratio, True, elements)


def _of_mask(beam: int, case: Case) -> list[Constraint]:
    if not case.hardware.is_simulated:
        return [MaskConstraint(beam, case, OperatingPoint())]
    if case.hardware.has_own_currents:
        # The currents of each must keep the whole of the folded mask, which leaves room for those between.
        return [MaskConstraint(beam, case, point) for point in lattice(case.conditions, case.space, *_COUPLED_LATTICE)]
    points = lattice(case.conditions, case.space, *_EMBEDDED_LATTICE)
    return [SteeredMaskConstraint(beam, case, point, point) for point in points]


def constraints_of(design: Design, radius_wl: float, elements: float) -> list[Constraint]:
    """Of every beam, for an array of this radius and count. `shared_rows.py` has the regions of a payload."""
    constraints: list[Constraint] = []
    for beam, case in enumerate(requirements_of(design).cases):
        if case.mask.is_present:
            constraints += _of_mask(beam, case)
        if case.footprint and not design.shared_beams:
            constraints += _of_regions(beam, case, case.footprint, radius_wl, elements)
    return constraints
