"""The real source that gives the highest beam for a number of elements, as rings driven at 0° or 180°.

    AF(u) = Σ_k n_k J_0(2π r_k u),    |n_k| ≤ room_k,    Σ |n_k| ≤ N

The rings are evenly spaced, and a negative count n stands for a phase of 180°. A real pattern keeps one sign over its
coverage, so both bounds are linear in the counts, and one linear program finds the best of all such arrays.

A count follows ∫|f|, whereas the most directive source has the least ∫|f|². The program therefore finds shapes that no
flip of that source has: it leaves most rings empty, and often gives a full core with a few rings far outside it.
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import j0

from ...model import IntArray, RealArray, Rings, sine
from ...numerics.dense_lp import solve_lp
from ...requirements.cases import Case
from ...requirements.folding import bounds_along

_SAMPLES_PER_LOBE = 3
_LEAST_SAMPLES = 30
# The bounds may be broken, since phases and free radii can mend much later on. Breaking them by a neper costs this
# many times the beam's height.
_BREACH_PRICE = 2.0
# Where the bounds are close, they give way as if they were this open.
_LEAST_OPENNESS = 0.3
# A ring with a smaller count is left out.
_LEAST_COUNT = 0.8
_LEAST_ROUND_COUNT = 3
_BESIDE_PITCHES = 1.5


def _rows(
    rings: int,
    number: int,
    *,
    counts: ArrayLike = 0,
    sizes: ArrayLike = 0,
    height: ArrayLike = 0,
    breach: ArrayLike = 0,
) -> RealArray:
    """So many rows. The variables are the counts, their sizes, the beam's height, and the breach times that height."""
    block = np.zeros((number, 2 * rings + 2))
    block[:, :rings] = counts
    block[:, rings:-2] = sizes
    block[:, -2] = height
    block[:, -1] = breach
    return block


def _signed_counts(case: Case, radius_wl: RealArray, room: IntArray, elements: float, clearance: float) -> RealArray:
    """(rings,). The program's own counts are shares of `elements`."""
    steps = max(int(2 * _SAMPLES_PER_LOBE * radius_wl.max()), _LEAST_SAMPLES)
    bounds = bounds_along(case, steps)
    covered = bounds.covered
    bessel = j0(2 * np.pi * np.outer(bounds.u, radius_wl))
    give = np.maximum(bounds.openness, _LEAST_OPENNESS)
    upper = bounds.upper * np.exp(-clearance * bounds.openness)
    by_upper = bessel / upper[:, None]
    by_lower = bessel[covered] / bounds.lower[covered, None]
    rings = len(radius_wl)
    each = np.eye(rings)
    rows = partial(_rows, rings)

    never_negative = np.vstack(
        [
            rows(len(by_upper), counts=-by_upper, height=1, breach=give),
            rows(len(by_upper), counts=by_upper, height=1, breach=give),
            rows(len(by_lower), counts=by_lower, height=-1, breach=give[covered]),
            rows(rings, counts=each, sizes=each),
            rows(rings, counts=-each, sizes=each),
            rows(1, breach=1),
        ]
    )
    limited = np.vstack([rows(rings, sizes=each), rows(1, sizes=1)])
    limits = np.append(room / elements, 1)
    cost = rows(1, height=-1, breach=_BREACH_PRICE)[0]
    least = np.append(np.zeros(len(never_negative)), -limits)
    return elements * solve_lp(cost, np.vstack([never_negative, -limited]), least)[:rings]


def signed_rings(case: Case, radius_wl: RealArray, room: IntArray, elements: float, clearance: float) -> Rings | None:
    """Those of the rings at these radii that the program fills, with real counts; None if it fills none.

    `room` is the most elements for each, and `clearance` is kept under the sidelobe bounds, in nepers.
    """
    counts = _signed_counts(case, radius_wl, room, elements, clearance)
    is_filled = np.abs(counts) > _LEAST_COUNT
    if not is_filled.any():
        return None
    return Rings.of(radius_wl[is_filled], np.abs(counts[is_filled]), np.where(counts[is_filled] > 0, 0.0, 180.0))


def without_thin_rings(case: Case, rings: Rings, pitch_wl: float) -> Rings:
    """A ring with too few elements to be round within the coverage joins a neighbour of its sign, or is dropped."""
    edge_u = sine(case.beam.coverage_deg()[1])
    while len(rings) > 1:
        # A ring's first harmonic in φ is negligible while its count is above 2π r u.
        round_count = np.maximum(2 * np.pi * rings.radius_wl * edge_u + 1, _LEAST_ROUND_COUNT)
        fullness = np.where(rings.radius_wl > 0, rings.count / round_count, np.inf)
        thin = int(fullness.argmin())
        if fullness[thin] >= 1:
            break
        rest = rings.take(np.arange(len(rings)) != thin)
        is_beside = np.abs(rest.radius_wl - rings.radius_wl[thin]) < _BESIDE_PITCHES * pitch_wl
        is_alike = rest.phase_deg[0] == rings.phase_deg[0, thin]
        (hosts,) = np.nonzero(is_beside & is_alike & (rest.radius_wl > 0))
        if len(hosts):
            host = hosts[rest.count[hosts].argmin()]
            counts = [rest.count[host], rings.count[thin]]
            rest.radius_wl[host] = np.average([rest.radius_wl[host], rings.radius_wl[thin]], weights=counts)
            rest.count[host] = sum(counts)
        rings = rest
    return rings
