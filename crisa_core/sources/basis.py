"""Bases for a circular source f(ρ), whose field is ∫ f(ρ) J0(2π u ρ) ρ dρ.

Each gives matrices that take coefficients to the profile f, its cumulative S(ρ) = ∫ f ξ dξ and its
field, all in closed form. `power_weights` takes squared coefficients to ∫ |field|² u du over all u.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy.special import j0, j1, jn_zeros

from ..model.element import jinc
from ..model.values import Array


@lru_cache(maxsize=64)
def _dini_nodes(order: int) -> Array:
    return np.concatenate([[0], jn_zeros(1, order)])


@dataclass(frozen=True)
class DiniBasis:
    """J0(γ_n ρ/a), with γ_n the zeros of J1. Coefficient n is the field at 2π a u = γ_n."""

    coordinate = "Radius (λ)"

    radius_wl: float
    order: int

    @cached_property
    def nodes(self) -> Array:
        return _dini_nodes(self.order)

    @cached_property
    def node_values(self) -> Array:
        return j0(self.nodes)

    def field(self, u: Array) -> Array:
        x = 2 * np.pi * self.radius_wl * np.abs(u)[:, None]
        on_node = np.abs(x - self.nodes) < 1e-7
        return np.where(on_node, 1, 2 * x * j1(x) / np.where(on_node, 1, self.node_values * (x**2 - self.nodes**2)))

    def profile(self, rho_wl: Array) -> Array:
        return j0(np.outer(rho_wl / self.radius_wl, self.nodes)) * 2 / (self.radius_wl * self.node_values) ** 2

    def cumulative(self, rho_wl: Array) -> Array:
        fraction = rho_wl[:, None] / self.radius_wl
        return jinc(fraction * self.nodes) * (fraction / self.node_values) ** 2

    def power_weights(self) -> Array:
        return 1 / (2 * (np.pi * self.radius_wl * self.node_values) ** 2)


@dataclass(frozen=True, eq=False)
class AnnulusBasis:
    """Constant between consecutive edges, for sources with a hole or a part that is prescribed."""

    coordinate = DiniBasis.coordinate

    edges_wl: Array

    @classmethod
    def spanning(cls, *breaks_wl: float, width_wl: float) -> "AnnulusBasis":
        """Annuli no wider than `width_wl`, with an edge at every break."""
        breaks = np.unique(breaks_wl)
        parts = [
            np.linspace(inner, outer, int(np.ceil((outer - inner) / width_wl)) + 1) for inner, outer in pairwise(breaks)
        ]
        return cls(np.unique(np.concatenate(parts)))

    @property
    def radius_wl(self) -> float:
        return float(self.edges_wl[-1])

    @property
    def centres_wl(self) -> Array:
        return (self.edges_wl[:-1] + self.edges_wl[1:]) / 2

    def field(self, u: Array) -> Array:
        return np.diff(jinc(2 * np.pi * np.outer(u, self.edges_wl)) * self.edges_wl**2 / 2)

    def profile(self, rho_wl: Array) -> Array:
        annulus = np.searchsorted(self.edges_wl[:-1], rho_wl, side="right") - 1
        return (annulus[:, None] == np.arange(len(self.edges_wl) - 1)).astype(float)

    def cumulative(self, rho_wl: Array) -> Array:
        return np.diff(np.minimum(rho_wl[:, None], self.edges_wl) ** 2) / 2

    def power_weights(self) -> Array:
        return np.diff(self.edges_wl**2) / (8 * np.pi**2)


Basis = DiniBasis | AnnulusBasis
