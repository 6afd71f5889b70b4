"""Bases for a circular source f(ρ), whose field is ∫ f(ρ) J0(2π u ρ) ρ dρ, and for a line.

Each gives matrices that take coefficients to the profile f, its cumulative S(ρ) = ∫ f ξ dξ and its
field, all in closed form. `power_weights` takes squared coefficients to ∫ |field|² u du over all u.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import ClassVar

import numpy as np
from scipy.special import j0, j1, jn_zeros

from ..analysis.envelope import Pattern, half_space_quadrature
from ..analysis.radiator import operated
from ..model import ComplexArray, Element, Layout, RealArray, jinc, power_db, sine
from ..model.geometry import centred
from ..requirements.cases import Case
from ..requirements.operating import OperatingPoint
from ..requirements.space import CUT, DISC, Space


@lru_cache(maxsize=64)
def _dini_nodes(order: int) -> RealArray:
    return np.concatenate([[0], jn_zeros(1, order)])


class _Circular:
    """What the bases of a circular source share."""

    coordinate = "Radius (λ)"
    space: ClassVar[Space] = DISC

    radius_wl: float

    def field(self, u: RealArray) -> RealArray:
        """(points, coefficients)."""
        raise NotImplementedError

    def samples_wl(self, coefficients: int) -> RealArray:
        """Radii that resolve the profile of so many coefficients."""
        return np.linspace(0, self.radius_wl, 201 + 4 * coefficients)

    def element_fields(self, element: Element, theta_deg: RealArray) -> list[RealArray]:
        """The element's least, rms and greatest field over φ, at each θ."""
        least, greatest = element.field_range(theta_deg)
        return [least, element.field(theta_deg), greatest]

    def radiated_db(self, coefficients: ComplexArray, case: Case, point: OperatingPoint) -> float:
        """The power over 4π at an operating point."""
        if case.conditions.moves_pattern:
            u, weights = case.radiation(point, 2000 + int(40 * self.radius_wl))
        else:
            theta_deg, weights = half_space_quadrature(self.radius_wl, case.element)
            u = sine(theta_deg)
            weights = weights * case.element.field(theta_deg) ** 2
        return float(power_db(weights @ np.abs(self.field(u) @ coefficients) ** 2))


@dataclass(frozen=True)
class DiniBasis(_Circular):
    """J0(γ_n ρ/a), with γ_n the zeros of J1. Coefficient n is the field at 2π a u = γ_n."""

    radius_wl: float
    order: int

    @cached_property
    def nodes(self) -> RealArray:
        """γ_n, (order + 1,)."""
        return _dini_nodes(self.order)

    @cached_property
    def node_values(self) -> RealArray:
        """J0(γ_n)."""
        return j0(self.nodes)

    def field(self, u: RealArray) -> RealArray:
        x = 2 * np.pi * self.radius_wl * np.abs(u)[:, None]
        on_node = np.abs(x - self.nodes) < 1e-7
        return np.where(on_node, 1, 2 * x * j1(x) / np.where(on_node, 1, self.node_values * (x**2 - self.nodes**2)))

    def profile(self, rho_wl: RealArray) -> RealArray:
        return j0(np.outer(rho_wl / self.radius_wl, self.nodes)) * 2 / (self.radius_wl * self.node_values) ** 2

    def cumulative(self, rho_wl: RealArray) -> RealArray:
        fraction = rho_wl[:, None] / self.radius_wl
        return jinc(fraction * self.nodes) * (fraction / self.node_values) ** 2

    def power_weights(self) -> RealArray:
        return 1 / (2 * (np.pi * self.radius_wl * self.node_values) ** 2)


@dataclass(frozen=True, eq=False)
class AnnulusBasis(_Circular):
    """Constant between consecutive edges, for sources with a hole or a part that is prescribed."""

    edges_wl: RealArray

    @classmethod
    def spanning(cls, *breaks_wl: float, width_wl: float) -> "AnnulusBasis":
        """Annuli no wider than `width_wl`, with an edge at every break."""
        breaks = np.unique(breaks_wl)
        parts = [
            np.linspace(inner, outer, int(np.ceil((outer - inner) / width_wl)) + 1) for inner, outer in pairwise(breaks)
        ]
        return cls(np.unique(np.concatenate(parts)))

    def __post_init__(self) -> None:
        object.__setattr__(self, "radius_wl", float(self.edges_wl[-1]))

    @property
    def centres_wl(self) -> RealArray:
        """The middle radius of each annulus."""
        return (self.edges_wl[:-1] + self.edges_wl[1:]) / 2

    def field(self, u: RealArray) -> RealArray:
        return np.diff(jinc(2 * np.pi * np.outer(u, self.edges_wl)) * self.edges_wl**2 / 2)

    def profile(self, rho_wl: RealArray) -> RealArray:
        annulus = np.searchsorted(self.edges_wl[:-1], rho_wl, side="right") - 1
        return (annulus[:, None] == np.arange(len(self.edges_wl) - 1)).astype(float)

    def cumulative(self, rho_wl: RealArray) -> RealArray:
        return np.diff(np.minimum(rho_wl[:, None], self.edges_wl) ** 2) / 2

    def power_weights(self) -> RealArray:
        return np.diff(self.edges_wl**2) / (8 * np.pi**2)


@dataclass(frozen=True)
class LineBasis:
    """An evenly spaced line. Its coefficients are its array polynomial at the roots of unity.

    The profile joins the excitations by straight lines, and the cumulative is their running sum.
    """

    coordinate = "x (λ)"
    space: ClassVar[Space] = CUT

    count: int
    spacing_wl: float

    @cached_property
    def x_wl(self) -> RealArray:
        """Of the elements, (count,)."""
        return centred(self.count, self.spacing_wl)

    @property
    def radius_wl(self) -> float:
        """Half its length."""
        return max(self.count - 1, 0.01) * self.spacing_wl / 2

    @cached_property
    def nodes(self) -> ComplexArray:
        """The roots of unity, (count,)."""
        return np.exp(2j * np.pi * np.arange(self.count) / self.count)

    @cached_property
    def weights(self) -> ComplexArray:
        """Takes coefficients to excitations."""
        return np.fft.fft(np.eye(self.count), norm="forward")

    def coefficients(self, weights: ComplexArray) -> ComplexArray:
        """From excitations, (count,)."""
        return np.fft.ifft(weights, norm="forward")

    def field(self, u: RealArray) -> ComplexArray:
        return np.exp(2j * np.pi * np.outer(u, self.x_wl)) @ self.weights

    def profile(self, x_wl: RealArray) -> ComplexArray:
        return np.maximum(1 - np.abs(x_wl[:, None] - self.x_wl) / self.spacing_wl, 0) @ self.weights

    def cumulative(self, x_wl: RealArray) -> ComplexArray:
        return np.clip((x_wl[:, None] - self.x_wl) / self.spacing_wl + 0.5, 0, 1) @ self.weights

    def power_weights(self) -> RealArray:
        return np.full(self.count, 1 / self.count)

    def samples_wl(self, coefficients: int) -> RealArray:
        return self.x_wl

    def element_fields(self, element: Element, theta_deg: RealArray) -> list[RealArray]:
        """A line has its one cut."""
        return [element.field_at(theta_deg, 0, "co"), *[element.field_at(theta_deg, 0)] * 2]

    def radiated_db(self, coefficients: ComplexArray, case: Case, point: OperatingPoint) -> float:
        weights = self.weights @ coefficients
        line = operated(Layout.of(self.x_wl, np.zeros(self.count), weights), point)
        unit_db = -Pattern(line, case.element.at_frequency(point.ratio)).dbi_offset_db()
        # The layout's largest amplitude is 1.
        return unit_db + float(power_db(np.abs(weights).max() ** 2))


Basis = DiniBasis | AnnulusBasis | LineBasis
