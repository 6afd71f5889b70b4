"""What one beam must do at each of its operating points. See `operating.py` for the terms.

The verdict reads a case one operating point at a time. `folding.py` turns it into one pair of bounds, for the
sources and the penalty.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..model import (
    Amplifier,
    Beam,
    BoolArray,
    ComplexArray,
    Conditions,
    Design,
    Element,
    Isotropic,
    Mix,
    Part,
    RealArray,
    arcsine_deg,
    power_db,
    sine,
)
from .directions import HORIZON, circle, rotated, within_horizon
from .earth.footprint import Footprint, footprint_of
from .hardware import Hardware, hardware_of
from .level import Decibels, Level
from .masks import mask_of
from .masks.protocol import BeamMask, Bounds
from .masks.radial import radial_mask
from .operating import OperatingPoint, Shift, ratios
from .space import Space, space_of

_AZIMUTHS_IN_A_HALF_TURN = 48
_GOLDEN_RATIO = 0.618034
_LEAST_ELEMENT_FIELD = 1e-4
_NO_AMPLIFIER = Amplifier()
# A search holds a sloping floor at its corners, and at scan angles that are at most this far apart; up to so many.
_FLOOR_STEP_DEG = 21
_MOST_FLOOR_ANGLES = 6


def gain_db_of(field: ArrayLike) -> RealArray:
    """An element's field in dB, with its nulls filled so that it can be divided out of a bound."""
    return 20 * np.log10(np.maximum(np.abs(field), _LEAST_ELEMENT_FIELD))


@dataclass(frozen=True)
class Case:
    mask: BeamMask
    hardware: Hardware
    spare_margin_db: float
    conditions: Conditions
    footprint: Footprint | None = None  # its regions on the Earth, which hold beside any mask
    max_reflection_db: float | None = None  # active, at any port
    amplifier: Amplifier = _NO_AMPLIFIER

    @classmethod
    def of(cls, design: Design, beam: int) -> "Case":
        """Of one of a design's beams, counted from 0."""
        mask = mask_of(design, beam)
        limits = design.spare_margin_db, design.conditions, footprint_of(design, beam), design.max_active_reflection_db
        return cls(mask, hardware_of(design, beam), *limits, design.amplifier_for(beam))

    @classmethod
    def for_source(cls, design: Design, beam: Beam, space: Space | None = None) -> "Case":
        """What a continuous source is asked: the shape of a beam's bounds in θ, in the design's space or another."""
        mask = radial_mask(beam, space or space_of(design))
        return cls(
            mask, Hardware(design.element.polarised(beam.polarisation)), design.spare_margin_db, design.conditions
        )

    def without_spare_margin(self) -> "Case":
        """For judging the bounds alone."""
        return replace(self, spare_margin_db=0)

    def without_groups(self) -> "Case":
        """Elements that differ cannot be divided out of the bounds, so isotropic ones stand for them."""
        return replace(self, hardware=Hardware(Isotropic())) if self.hardware.has_groups else self

    @property
    def beam(self) -> Beam:
        """As the design file states it."""
        return self.mask.beam

    @property
    def space(self) -> Space:
        """Where its pattern is judged."""
        return self.mask.space

    @property
    def level(self) -> Level:
        """How its pattern's level is set against the bounds."""
        return self.mask.level

    @property
    def element(self) -> Element:
        """The pattern that is divided out of the mask."""
        return self.hardware.element

    @property
    def mix(self) -> Mix | None:
        """Its element, while several feeds are in use."""
        return self.element.as_mix

    @property
    def has_noise(self) -> bool:
        """Whether a search must keep clear of the bounds, for random errors or for those of the hardware's model."""
        return self.conditions.has_errors or self.hardware.model_error > 0

    def noise(self, u: RealArray) -> RealArray:
        """As `Errors.noise`, with the error of the hardware's model."""
        return np.hypot(self.conditions.errors.noise(u), self.hardware.model_error)

    @property
    def needs_power(self) -> bool:
        """Whether any of its requirements depends on the radiated power."""
        return bool(self.beam.floors) or not self.level.is_free

    def to_eirp_db(self, elements: float) -> float:
        """What takes directivity to EIRP, with so many at full power and with matched ports."""
        return self.amplifier.total_dbw(elements) - self.amplifier.loss_db

    def floors_dbi(self, shift: Shift, to_eirp_db: Decibels) -> list[RealArray]:
        """The least directivity that each floor allows in the coverage, at each steering. With none, it is one of 0."""
        scan_deg = arcsine_deg(np.abs(shift))
        return [floor.at(scan_deg) - floor.is_eirp * to_eirp_db for floor in self.beam.floors] or [0 * scan_deg]

    def floor_dbi(self, shift: Shift, to_eirp_db: Decibels) -> RealArray:
        """The highest of `floors_dbi`."""
        return np.max(np.broadcast_arrays(*self.floors_dbi(shift, to_eirp_db)), axis=0)

    def floor_scans_deg(self, step_deg: float) -> RealArray:
        """Inside the scan: the corners of any floor that slopes, and angles between them at most a step apart."""
        scan_deg = self.conditions.scan_deg
        corners_deg = [angle for floor in self.beam.floors if len(floor.points) > 1 for angle, _ in floor.points]
        ends_deg = np.unique(np.clip([0, *corners_deg, scan_deg] if corners_deg else [0], 0, scan_deg))
        spans = [
            np.linspace(low, high, 1 + int(np.ceil((high - low) / step_deg)))[1:] for low, high in pairwise(ends_deg)
        ]
        return np.concatenate([np.empty(0), *spans])[:-1]

    def standing_at(self, shift: complex) -> "Case":
        """With no band or scan, and with the floors of one steering."""
        floors = {floor.field: float(floor.at(arcsine_deg(abs(shift)))) for floor in self.beam.floors}
        mask = replace(self.mask, beam=self.beam.model_copy(update=floors))
        return replace(self, mask=mask, conditions=self.conditions.without("band_percent", "scan_deg"))

    @property
    def view_radius(self) -> float:
        """The upper bound holds only for directions that are this near to boresight in uv."""
        return float(sine(self.beam.field_of_view_deg or 90))

    def is_in_view(self, towards: ComplexArray | RealArray) -> BoolArray:
        """Whether the upper bound holds in each direction."""
        return np.abs(towards) <= HORIZON * self.view_radius

    def view_edge(self, radius_wl: float, per_lobe: float) -> ComplexArray:
        """Directions along the edge of any field of view, close enough for this aperture."""
        if self.view_radius == 1:
            return np.empty(0, complex)
        count = self.space.around_a_circle([8 + int(4 * np.pi * per_lobe * radius_wl * self.view_radius)])[0]
        return circle(self.view_radius, count)

    @cached_property
    def coverage_edges(self) -> ComplexArray:
        """A few points along them, as offsets."""
        edges = self.mask.edges(radius_wl=4, per_lobe=4)
        return edges[np.isfinite(self.mask.at(edges).lower_db)]

    @property
    def required_reach(self) -> float:
        """How far from boresight in uv its coverage and its regions lie, unsteered."""
        return max(
            self.mask.coverage_reach() if self.mask.is_present else 0, self.footprint.reach if self.footprint else 0
        )

    def covered_offsets(self, step: float) -> ComplexArray:
        """Those that have a lower bound or lie in a served region, on a grid of this step and along their edges."""
        zones = [limit.zone for limit in self.footprint.limits_of("floor")] if self.footprint else []
        parts = [np.append(zone.edges(step), zone.grid(step)) for zone in dict.fromkeys(zones)]
        if self.mask.is_present:
            steps = int(self.mask.coverage_reach() / step)
            offsets = np.append(self.mask.edges(0.5 / step, 1), self.space.grid(step * np.arange(-steps, steps + 1)))
            parts.append(offsets[np.isfinite(self.mask.at(offsets).lower_db)])
        return np.concatenate(parts)

    def offset_of(self, towards: ComplexArray, shift: Shift) -> ComplexArray:
        """Where the mask of a steered beam is read for each direction. `towards` and `shift` broadcast."""
        if self.conditions.scans_in_true_angle and np.any(shift):
            centre = self.mask.centre
            return rotated(within_horizon(towards), centre + shift, centre)
        return within_horizon(towards - shift)

    def towards(self, offset: ComplexArray, shift: Shift) -> ComplexArray:
        """The inverse: the direction to which a steering takes each offset. It may be past the horizon."""
        if self.conditions.scans_in_true_angle and np.any(shift):
            centre = self.mask.centre
            return rotated(offset, centre, centre + shift)
        return offset + shift

    def uv_of(self, offset: ComplexArray, ratio: float, shift: Shift) -> ComplexArray:
        """The point of the array factor that is seen at each offset."""
        return ratio * self.towards(offset, shift) - shift

    def kept_in_sight(self, uv: ComplexArray, ratio: RealArray | float, shift: Shift) -> ComplexArray:
        """Steerings that put a point of the array factor past the horizon back off until it is on it, if they may."""
        towards = (uv + shift) / ratio
        backed_off = shift - ratio * (towards - within_horizon(towards))
        return np.where(np.abs(backed_off) <= self.conditions.scan, backed_off, shift)

    def keeps_coverage(self, shift: Shift) -> bool:
        """Whether all of the coverage is above the horizon at a steering, or at one for each of its edges."""
        return bool(np.abs(self.towards(self.coverage_edges, shift)).max() <= HORIZON)

    def seen(self, uv: ComplexArray, ratio: float, shift: Shift) -> Bounds:
        """The mask at points of the array factor. Beyond the horizon it has no bounds. `uv` and `shift` broadcast."""
        towards = (uv + shift) / ratio
        is_visible = np.abs(towards) <= HORIZON
        bounds = self.mask.at(self.offset_of(towards, shift))
        lower_db = np.where(is_visible, bounds.lower_db, -np.inf)
        upper_db = np.where(self.is_in_view(towards), bounds.upper_db, np.inf)
        return Bounds(bounds.angle_deg, lower_db, upper_db)

    def element_gain_db(self, uv: ComplexArray, ratio: float, shift: Shift, part: Part = "total") -> RealArray:
        """20 log10 of a part of the element's field, in the directions in which points of the array factor are seen."""
        towards = (uv + shift) / ratio
        return power_db(self.element.at_frequency(ratio).field_uv(towards.real, towards.imag, part) ** 2)

    def gains_db(self, uv: ComplexArray, ratio: float, shift: Shift) -> RealArray:
        """The same as two rows, co-polar and total, with nulls filled so that they can be divided out of the bounds."""
        total_db = self.element_gain_db(uv, ratio, shift)
        co_db = total_db if self.element.is_scalar else self.element_gain_db(uv, ratio, shift, "co")
        return np.maximum([co_db, total_db], gain_db_of(0))

    @cached_property
    def power_points(self) -> tuple[OperatingPoint, ...]:
        """Where directivity is likely to be least or greatest: the ends of the band, at boresight and on the rim.

        A floor that slopes has some between those. On a plane, a point stands for every azimuth of its steering.
        """
        inner_deg = self.floor_scans_deg(_FLOOR_STEP_DEG)
        inner_deg = inner_deg[:: 1 + len(inner_deg) // (_MOST_FLOOR_ANGLES + 1)]
        rim = self.space.both_sides(np.append(sine(inner_deg), self.conditions.scan))
        shifts = sorted({0.0, *rim.tolist()})
        return tuple(OperatingPoint(ratio, complex(shift)) for ratio in ratios(self.conditions, 2) for shift in shifts)

    def element_range(self, ratio: float, towards: ComplexArray) -> tuple[RealArray, RealArray]:
        """The element's least co-polar and greatest total field over φ, at the θ of each direction."""
        theta_deg = arcsine_deg(self.space.coordinate(towards))
        return self.space.element_range(self.element.at_frequency(ratio), theta_deg)

    def scan_loss_db(self, ratio: float, shift: Shift) -> RealArray:
        """The element's gain at each steering. The folded bounds give each operating point its level by this."""
        return gain_db_of(np.mean(self.element_range(ratio, np.asarray(shift)), axis=0))

    @cached_property
    def scan_losses_db(self) -> RealArray:
        """At each power point. With no band or scan, nothing is folded and there is none."""
        if not self.conditions.moves_pattern:
            return np.zeros(1)
        return np.array([self.scan_loss_db(*point) for point in self.power_points])

    def radiation(self, point: OperatingPoint, samples: int) -> tuple[RealArray, RealArray]:
        """(rising |w|, weights) such that Σ weights · |AF|², as a mean around each circle, is the power over 4π."""
        return _radiation(self.element.at_frequency(point.ratio), point, samples)


@lru_cache(maxsize=64)
def _radiation(element: Element, point: OperatingPoint, samples: int) -> tuple[RealArray, RealArray]:
    theta_deg = (np.arange(samples) + 0.5) * 90 / samples
    weights = (element.field(theta_deg) ** 2 + element.behind(theta_deg)) * sine(theta_deg) * np.pi / (4 * samples)
    if not point.shift:
        return point.ratio * sine(theta_deg), weights
    # Under a steering, a circle of real directions crosses many circles of the array factor.
    azimuths = _AZIMUTHS_IN_A_HALF_TURN
    stagger = np.arange(samples)[:, None] * _GOLDEN_RATIO % 1
    half_turns = (np.arange(azimuths) + stagger) / azimuths
    radius = np.abs(point.ratio * sine(theta_deg)[:, None] * np.exp(1j * np.pi * half_turns) - point.shift)
    binned, edges = np.histogram(radius, samples, weights=np.broadcast_to(weights[:, None] / azimuths, radius.shape))
    return (edges[1:] + edges[:-1]) / 2, binned
