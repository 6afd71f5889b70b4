"""A continuous circular source, its verdict, and the family of sources that share its pattern.

    F(u) = ∫ f(ρ) J0(2π u ρ) ρ dρ

with ρ in wavelengths. A source is a vector of coefficients in a basis, and an evenly spaced line is one too.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.checks.mask import beam_report, read_envelope, resolve
from ..analysis.envelope import Envelope, half_space_quadrature
from ..analysis.levels import Levels
from ..model import (
    Beam,
    BeamReport,
    ComplexArray,
    Design,
    Element,
    Isotropic,
    Layout,
    RealArray,
    arcsine_deg,
    power_db,
    sine,
)
from ..requirements.cases import Case
from ..requirements.directions import theta_samples
from ..requirements.folding import bounds_along
from ..requirements.operating import OperatingPoint
from .basis import Basis
from .flips import FlipSet

# The programs see samples of the mask, so they aim this far inside it.
SAMPLING_PAD_DB = 0.02
# A shortfall smaller than this is the samples' doing, and does not make a mask infeasible.
FEASIBLE_WITHIN_DB = 0.02


@dataclass(frozen=True, eq=False)
class Source:
    basis: Basis
    coefficients: ComplexArray

    @property
    def radius_wl(self) -> float:
        """For a line, half its length."""
        return self.basis.radius_wl

    def samples_wl(self) -> RealArray:
        """Coordinates that resolve the profile."""
        return self.basis.samples_wl(len(self.coefficients))

    def profile(self, rho_wl: RealArray) -> ComplexArray:
        """The complex aperture field f(ρ)."""
        return self.basis.profile(rho_wl) @ self.coefficients

    def cumulative(self, rho_wl: RealArray) -> ComplexArray:
        """S(ρ), the integral of f(ξ) ξ from 0 to ρ."""
        return self.basis.cumulative(rho_wl) @ self.coefficients

    def field(self, theta_deg: ArrayLike) -> ComplexArray:
        """The far field without an element pattern."""
        return self.basis.field(np.atleast_1d(sine(theta_deg))) @ self.coefficients

    def envelope(self, element: Element, theta_deg: RealArray) -> Envelope:
        """The pattern, element included. It varies with φ only as the element does. A line has its one cut."""
        fields = self.field(theta_deg) * self.basis.element_fields(element, theta_deg)
        return Envelope(theta_deg, *power_db(np.abs(fields) ** 2))

    def q(self) -> float:
        """The power in invisible directions over the power in visible ones."""
        theta_deg, weights = visible_quadrature(self.radius_wl)
        total = self.basis.power_weights() @ np.abs(self.coefficients) ** 2
        return max(float(total / (weights @ np.abs(self.field(theta_deg)) ** 2)) - 1, 0.0)

    def line(self) -> Layout:
        """The source of a line as a layout."""
        return Layout.of(self.samples_wl(), 0 * self.samples_wl(), self.profile(self.samples_wl()))

    def judge(self, design: Design, beam: Beam) -> BeamReport:
        """Against the shape of a beam's bounds in θ, with no spare margin."""
        case = Case.for_source(design, beam, self.basis.space).without_spare_margin()
        angles_deg = case.space.both_sides(theta_samples(self.radius_wl, design.element))
        found = resolve(partial(self.envelope, case.element), case.mask, angles_deg)
        dbi_offset_db = -self.basis.radiated_db(self.coefficients, case, OperatingPoint())
        nominal = beam_report(case, found, [read_envelope(found, case.mask, dbi_offset_db)])
        return self._over_band_and_scan(nominal, case) if case.conditions.moves_pattern else nominal

    def _over_band_and_scan(self, nominal: BeamReport, case: Case) -> BeamReport:
        """Against the bounds of all the operating points, folded into one mask."""
        bounds = bounds_along(case, 400 + int(128 * self.radius_wl))
        level_db = power_db(np.abs(self.basis.field(bounds.u) @ self.coefficients) ** 2)
        levels = Levels(arcsine_deg(bounds.u), level_db, level_db, bounds.lower_db, bounds.upper_db)
        least_db = (levels.covered_db() + bounds.element_gain_db).min(axis=1)
        radiated_db = [self.basis.radiated_db(self.coefficients, case, point) for point in case.power_points]
        each_dbi = (least_db - radiated_db).round(3)
        floors_dbi = case.floor_dbi(np.array([point.shift for point in case.power_points]), 0.0)
        room_db = round(float((each_dbi - floors_dbi).min()), 3) if case.beam.floors else None
        margin_db = round(levels.margin_db(), 3)
        meets = min(margin_db, room_db or 0) >= 0
        return replace(
            nominal, meets=meets, margin_db=margin_db, min_directivity_dbi=float(each_dbi.min()), floor_room_db=room_db
        )


def visible_quadrature(radius_wl: float) -> tuple[RealArray, RealArray]:
    """(θ in degrees, weights) for the integral of a power pattern times u du, from 0 to 1."""
    theta_deg, weights = half_space_quadrature(radius_wl, Isotropic())
    return theta_deg, 2 * weights * np.cos(np.radians(theta_deg))


@dataclass(frozen=True, eq=False)
class SourceFamily:
    """The best source for one beam, with every zero-flipped source that radiates the same power pattern."""

    basis: Basis
    flips: FlipSet
    report: BeamReport

    @property
    def radius_wl(self) -> float:
        """For a line, half its length."""
        return self.basis.radius_wl

    @property
    def feasible(self) -> bool:
        """Whether the pattern lies in the mask. If not, it is the nearest, and `report` says by how much."""
        return self.report.margin_db >= -FEASIBLE_WITHIN_DB

    def source(self, flipped: ArrayLike = ()) -> Source:
        """The source with the roots of these indices flipped."""
        return Source(self.basis, self.flips.coefficients(self.flips.choice(flipped)))
