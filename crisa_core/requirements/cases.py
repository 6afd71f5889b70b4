"""What one beam must do at each of its operating points. This is the one sampler of masks.

The verdict reads `seen`, one operating point at a time. The penalty and the sources read `FieldBounds`,
into which all the points are folded, each with its level set by the element's loss at its steering.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import product, starmap
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model import (
    SHARP_BEND_DB_PER_DEG,
    Beam,
    ComplexArray,
    Conditions,
    Design,
    Element,
    RealArray,
    arcsine_deg,
    power_db,
    sine,
)
from .bounds import FAR_DB, FieldBounds
from .directions import bounds_db, directions, mask_angle_deg, mask_edges
from .operating import OperatingPoint, lattice, ratios

_LEAST_ELEMENT_FIELD = 1e-4
# Bounds closer than this have less than full room.
_NARROW_GAP_DB = 6.0
_COVERAGE_SAMPLES = 17
_HORIZON = 1 + 1e-9


def _level_db(field: ArrayLike) -> RealArray:
    return 20 * np.log10(np.maximum(np.abs(field), _LEAST_ELEMENT_FIELD))


class _Fold(NamedTuple):
    """The strictest of the mask, and the extremes of the element, over some operating points."""

    lower_db: RealArray
    upper_db: RealArray
    low_db: RealArray
    high_db: RealArray

    def on_factor_db(self) -> RealArray:
        return np.array([self.lower_db - self.low_db, self.upper_db - self.high_db])


@dataclass(frozen=True)
class Case:
    mask: Beam
    element: Element
    spare_margin_db: float
    is_line: bool  # judged only in the plane that holds it
    conditions: Conditions

    @classmethod
    def of(cls, design: Design, mask: Beam) -> "Case":
        return cls(mask, design.element, design.spare_margin_db, design.is_line, design.conditions)

    @property
    def floor_dbi(self) -> float | None:
        return self.mask.min_directivity_dbi

    def lacks_directivity(self, directivity_dbi: float) -> bool:
        return self.floor_dbi is not None and directivity_dbi < self.floor_dbi

    @cached_property
    def coverage_edges(self) -> ComplexArray:
        """A few points along them, as offsets from the steering."""
        edges = sine(self.mask.corners_deg()) + 0j if self.is_line else mask_edges(self.mask, 4, 4)
        return edges[np.isfinite(self.mask_db(edges)[1])]

    def keeps_coverage(self, shift: complex) -> bool:
        """Whether all of the coverage is above the horizon at a steering."""
        return bool(np.abs(self.coverage_edges + shift).max() <= _HORIZON)

    def angle_deg(self, offset: ComplexArray) -> RealArray:
        """The angle at which the mask is read, at offsets from the steering. Past 90° it stays there."""
        if self.mask.is_round:
            return arcsine_deg(offset.real if self.is_line else np.abs(offset))
        own = offset.ravel() / np.maximum(np.abs(offset.ravel()), 1)
        return mask_angle_deg(self.mask, own.real, own.imag).reshape(offset.shape)

    def mask_db(self, offset: ComplexArray) -> tuple[RealArray, RealArray, RealArray]:
        """(the mask's angle, lower bound, upper bound) at offsets from the steering. Past 90° they carry on."""
        angle_deg = self.angle_deg(offset)
        if self.mask.is_round:
            return angle_deg, self.mask.lower(angle_deg), self.mask.upper(angle_deg)
        own = offset.ravel() / np.maximum(np.abs(offset.ravel()), 1)
        lower_db, upper_db = bounds_db(self.mask, own.real, own.imag)
        return angle_deg, lower_db.reshape(offset.shape), upper_db.reshape(offset.shape)

    def seen(self, uv: ComplexArray, ratio: float, shift: ComplexArray | complex) -> tuple[RealArray, ...]:
        """(the mask's angle, lower bound, upper bound, element's level) at points in the array factor.

        A point that is beyond the horizon has no bounds. `uv` and `shift` broadcast.
        """
        towards = (uv + shift) / ratio
        (angle_deg, lower_db, upper_db) = self.mask_db(towards - shift)
        visible = np.abs(towards) <= _HORIZON
        element_db = power_db(self.element.at_frequency(ratio).field_uv(towards.real, towards.imag) ** 2)
        return angle_deg, np.where(visible, lower_db, -np.inf), np.where(visible, upper_db, np.inf), element_db

    @cached_property
    def floor_points(self) -> tuple[OperatingPoint, ...]:
        """Where directivity is likely to be least. Off a line, each stands for every azimuth of its steering."""
        scan = self.conditions.scan
        steerings = {0.0, scan, -scan if self.is_line else scan}
        return tuple(starmap(OperatingPoint, product(ratios(self.conditions, 2), map(complex, sorted(steerings)))))

    def corners_deg(self) -> RealArray:
        """Where the bounds on the array factor step or bend, in the angles of `at_angles`."""
        bends_deg = self.element.corners_deg(SHARP_BEND_DB_PER_DEG)
        bends_deg = np.append(bends_deg, -bends_deg) if self.is_line else bends_deg
        if not self.conditions.moves_pattern:
            return np.union1d(self.mask.corners_deg(), bends_deg)
        points = lattice(self.conditions, True, 2, 2)
        corners = sine(self.mask.corners_deg())
        uv = [point.uv_of(corners[np.abs(corners) < 1]).real for point in points]
        uv += [point.ratio * sine([*bends_deg, 90, -90]) - point.shift.real for point in points]
        everywhere = np.concatenate(uv) if self.is_line else np.abs(np.concatenate(uv))
        return np.unique(arcsine_deg(everywhere / self.conditions.reach))

    def _fields(self, ratio: float, towards: ComplexArray) -> Sequence[RealArray]:
        element = self.element.at_frequency(ratio)
        if self.is_line:
            return [element.field_at(arcsine_deg(towards.real), 0)] * 2
        return element.field_range(arcsine_deg(np.abs(towards)))

    def _loss_db(self, point: OperatingPoint) -> float:
        """Of the element at the steering, which sets the level of that operating point."""
        return float(_level_db(np.mean(self._fields(point.ratio, np.array(point.shift)))))

    def _radial_fold(self, uv: RealArray, points: Sequence[OperatingPoint]) -> _Fold:
        offsets = [point.towards(uv).real - point.shift.real for point in points]
        first_deg, last_deg = arcsine_deg([np.min(offsets, axis=0), np.max(offsets, axis=0)])
        first_deg = first_deg if self.is_line else np.maximum(first_deg, 0)
        # A bound is strictest at an end of the range, or at a corner within it.
        angles_deg = np.clip(np.append(self.mask.corners_deg(), [-90, 90]), first_deg[..., None], last_deg[..., None])
        low_db = np.full(uv.shape, FAR_DB)
        high_db = np.full(uv.shape, -FAR_DB)
        for point in points:
            towards = point.towards(uv)
            least_db, most_db = _level_db(self._fields(point.ratio, towards)) - self._loss_db(point)
            low_db = np.where(np.abs(towards) <= _HORIZON, np.minimum(low_db, least_db), low_db)
            high_db = np.where(np.abs(towards) <= _HORIZON, np.maximum(high_db, most_db), high_db)
        upper_db = np.where(high_db > -FAR_DB, self.mask.upper(angles_deg).min(axis=-1), np.inf)
        return _Fold(self.mask.lower(angles_deg).max(axis=-1), upper_db, low_db, high_db)

    def _planar_fold(self, uv: ComplexArray, points: Sequence[OperatingPoint]) -> _Fold:
        lower_db = np.full(uv.shape, -np.inf)
        upper_db = np.full(uv.shape, np.inf)
        for point in points:
            _, least_db, most_db, element_db = self.seen(uv, *point)
            element_gain_db = np.maximum(element_db, _level_db(0)) - self._loss_db(point)
            lower_db = np.maximum(lower_db, least_db - element_gain_db)
            upper_db = np.minimum(upper_db, most_db - element_gain_db)
        return _Fold(lower_db, upper_db, 0 * uv.real, 0 * uv.real)

    def _bounds(self, uv: ComplexArray, flown: _Fold, element_gain_db: list[RealArray]) -> FieldBounds:
        (lower_db, upper_db) = flown[:2]
        top_db = self.mask.top_db()
        # Just outside the coverage the pattern is still as high as the beam.
        under_db = np.where(np.isinf(lower_db) & (upper_db >= top_db), top_db, lower_db)
        room = np.clip((upper_db - under_db - 2 * self.spare_margin_db) / _NARROW_GAP_DB, 0, 1)
        least_db, most_db = flown.on_factor_db()
        noise = self.conditions.errors.noise(np.abs(uv))
        return FieldBounds(uv.real, uv.imag, least_db, most_db, np.array(element_gain_db), room, noise)

    def _floor_element_gain_db(self, uv: RealArray, point: OperatingPoint) -> RealArray:
        turns = [1] if self.is_line or not point.shift else np.exp(1j * np.linspace(0, np.pi, 5))
        fold = self._radial_fold(uv, [point._replace(shift=point.shift * turn) for turn in turns])
        return np.where(np.isfinite(fold.lower_db), fold.low_db + self._loss_db(point), FAR_DB)

    def at_angles(self, theta_deg: RealArray, *, lenient: bool = False) -> FieldBounds:
        """Along a line's cut; or else for every φ at once, or if `lenient` for the kindest.

        With a band or scan, 90° stands for the farthest point in the array factor that is ever seen.
        """
        conditions = self.conditions
        uv = self.conditions.reach * sine(theta_deg)
        if conditions.moves_pattern:
            flown = self._radial_fold(uv, lattice(conditions, self.is_line, 3, 8, 8, 12, 16))
            return self._bounds(uv, flown, [self._floor_element_gain_db(uv, each) for each in self.floor_points])
        fields = [self.element.field_at(theta_deg, 0)] * 2 if self.is_line else self.element.field_range(theta_deg)
        fold = _Fold(
            self.mask.lower(theta_deg), self.mask.upper(theta_deg), *_level_db(fields)[:: -1 if lenient else 1]
        )
        return self._bounds(uv, fold, [fold.low_db])

    def along(self, steps: int, *, lenient: bool = False) -> FieldBounds:
        """At so many even steps in u from boresight to each horizon, with the corners and the coverage."""
        reach = self.conditions.reach
        steps = int(steps * self.conditions.reach)
        even_deg = arcsine_deg(np.arange(-steps if self.is_line else 0, steps + 1) / steps)
        covered_deg: RealArray = np.linspace(*self.mask.coverage_deg(), _COVERAGE_SAMPLES)
        covered_deg = covered_deg if reach == 1 else arcsine_deg(sine(covered_deg) / reach)
        return self.at_angles(np.unique(np.concatenate([even_deg, self.corners_deg(), covered_deg])), lenient=lenient)

    def everywhere(self, radius_wl: float, per_lobe: float) -> FieldBounds:
        """At directions that resolve an array of this radius. A line has so few that it takes them more finely."""
        conditions = self.conditions
        reach = self.conditions.reach
        if self.is_line:
            return self.along(40 + int(10 * per_lobe * (radius_wl + self.element.detail_wl)))
        u, v = directions(self.mask, self.element, radius_wl * reach, per_lobe, SHARP_BEND_DB_PER_DEG)
        if not conditions.moves_pattern:
            return self.at_uv(u + 1j * v)
        return self.at_uv(np.unique(np.append(reach * (u + 1j * v), self.edges(radius_wl, per_lobe)).round(14)))

    def edges(self, radius_wl: float, per_lobe: float) -> ComplexArray:
        """The points in the array factor at which the mask's edges are seen, at the extremes of band and scan."""
        edges = mask_edges(self.mask, radius_wl, per_lobe)
        return np.concatenate(
            [point.uv_of(edges[np.abs(edges) < 0.999]) for point in lattice(self.conditions, False, 2, 4)]
        )

    def at_uv(self, uv: ComplexArray) -> FieldBounds:
        """At points u + jv in the array factor of a plane, none of them beyond its reach."""
        conditions = self.conditions
        u = uv.real
        v = uv.imag
        if not conditions.moves_pattern:
            fold = _Fold(*bounds_db(self.mask, u, v), *[_level_db(self.element.field_uv(u, v))] * 2)
            return self._bounds(uv, fold, [fold.low_db])
        flown = self._planar_fold(uv, lattice(conditions, False, 3, 8, 24))
        return self._bounds(uv, flown, [flown.low_db])

    def radiation(self, point: OperatingPoint, samples: int) -> tuple[RealArray, RealArray]:
        """(rising |w|, weights) such that Σ weights · |AF|², as a mean around each circle, is the power over 4π."""
        return _radiation(self.element.at_frequency(point.ratio), point, samples)


@lru_cache(maxsize=64)
def _radiation(element: Element, point: OperatingPoint, samples: int) -> tuple[RealArray, RealArray]:
    theta_deg = (np.arange(samples) + 0.5) * 90 / samples
    weights = element.field(theta_deg) ** 2 * sine(theta_deg) * np.pi / (4 * samples)
    if not point.shift:
        return point.ratio * sine(theta_deg), weights
    # The golden ratio staggers the azimuths from one θ to the next.
    turns = (np.arange(48) + np.arange(samples)[:, None] * 0.618034 % 1) / 48
    uv = np.abs(point.ratio * sine(theta_deg)[:, None] * np.exp(1j * np.pi * turns) - point.shift)
    binned, edges = np.histogram(uv, samples, weights=np.broadcast_to(weights[:, None] / 48, uv.shape))
    return (edges[1:] + edges[:-1]) / 2, binned
