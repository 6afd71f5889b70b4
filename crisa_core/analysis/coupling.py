"""The radiated power of any array as a sum over pairs of elements."""

from functools import lru_cache

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short
from scipy.special import j0

from ..model import Element, sine
from .envelope import half_space_quadrature


@lru_cache(maxsize=4)
def pair_kernel(element: Element, reach_wl: int) -> "scipy.interpolate.CubicSpline":
    """K(d) out to a distance, such that Σ w_i conj(w_k) K(d_ik) is the radiated power over 4π.

    An element that varies with φ counts at its mean power, so then this serves only to guide a search.
    """
    theta_deg, weights = half_space_quadrature(reach_wl / 2, element)
    distance_wl = np.arange(0, reach_wl + 1, 0.05)
    return scipy.interpolate.CubicSpline(
        distance_wl, j0(2 * np.pi * np.outer(distance_wl, sine(theta_deg))) @ (weights * element.field(theta_deg) ** 2)
    )
