"""The most directive real source of a pencil beam: a quadratic program.

    minimise Σ y_n²    subject to    |F(u_i)| ≤ upper_i,    F(u_j) ≥ reach · lower_j

The field F is linear in y, the basis's coefficients scaled so that Σ y² is the aperture power. The bounds are fields.
`reach` is a variable with a large reward, so there is always a solution, and its size gives the margin.
"""

import numpy as np

from ..model import Beam, BoolArray, Design, RealArray
from ..numerics.convex import solve_convex
from ..requirements.bounds import FieldBounds
from ..requirements.cases import Case
from ..requirements.folding import bounds_along
from .basis import AnnulusBasis, Basis, DiniBasis
from .flips import FlipSet
from .source import SAMPLING_PAD_DB, Source, SourceFamily

_SAMPLES_PER_LOBE = 32
# Reaching the lower bound outranks saving power by this factor, so the program always has a solution.
_REACH_REWARD = 300.0
_MAX_ROUNDS = 25
_ALLOWANCE = 1e-3


def _basis(design: Design, radius_wl: float) -> Basis:
    hole_wl = design.source.hole_radius_wl
    if not hole_wl:
        return DiniBasis(radius_wl, max(2, int(np.ceil(2 * radius_wl))))
    hole_wl = min(hole_wl, 0.95 * radius_wl)
    return AnnulusBasis.spanning(hole_wl, radius_wl, width_wl=min(0.4, (radius_wl - hole_wl) / 8))


def _peaks(excess: RealArray) -> BoolArray:
    padded = np.pad(excess, 1, constant_values=-np.inf)
    return (excess > _ALLOWANCE) & (excess >= padded[:-2]) & (excess >= padded[2:])


def _solve(basis: Basis, bounds: FieldBounds, margin_db: float, dynamic_range_db: float | None) -> RealArray:
    import cvxpy as cp  # slow to import, so only pencil beams pay

    # Scaled so that a uniform source with a field of 1 has a sum of squares of 1.
    scale = 1 / (np.pi * basis.radius_wl * np.sqrt(2 * basis.power_weights()))
    field = basis.field(bounds.u) * scale
    y = cp.Variable(len(scale))
    reach = cp.Variable()
    limits = [reach <= 10 ** (margin_db / 10)]
    if dynamic_range_db is not None:
        rho_wl = basis.centres_wl if isinstance(basis, AnnulusBasis) else np.linspace(0, basis.radius_wl, 8 * y.size)
        profile = (basis.profile(rho_wl) * scale * basis.radius_wl**2 / 2) @ y
        least = cp.Variable()
        limits += [profile >= least, profile <= least * 10 ** (dynamic_range_db / 20)]
    # At first only the edge of coverage is held up. The after-check adds any direction that falls short.
    capped = bounds.upper == bounds.upper.min()
    held = bounds.u == bounds.u[bounds.covered].max()
    capped &= np.arange(len(capped)) == capped.argmax()
    for _ in range(_MAX_ROUNDS):
        share = (field[capped] / bounds.upper[capped, None]) @ y
        rows = [share <= 1, share >= -1, (field[held] / bounds.lower[held, None]) @ y >= reach]
        solve_convex(cp.Problem(cp.Minimize(cp.sum_squares(y) - _REACH_REWARD * reach), rows + limits))
        values = field @ np.asarray(y.value)
        over = _peaks(np.abs(values) / bounds.upper - 1) & ~capped
        under = _peaks(np.where(bounds.covered, reach.value - values / np.maximum(bounds.lower, 1e-30), -1)) & ~held
        if not (over.any() or under.any()):
            break
        capped = capped | over
        held = held | under
    return np.asarray(y.value) * scale


def pencil_source(design: Design, beam: Beam, radius_wl: float) -> SourceFamily:
    """The real source of least aperture power in the mask, or the nearest to it."""
    bounds = bounds_along(Case.for_source(design, beam), 199 + int(2 * _SAMPLES_PER_LOBE * radius_wl))
    basis = _basis(design, radius_wl)
    wanted_db = min(design.spare_margin_db + SAMPLING_PAD_DB, beam.least_gap_db() / 2)
    coefficients = _solve(basis, bounds, wanted_db, design.source.dynamic_range_db).astype(complex)
    return SourceFamily(basis, FlipSet.unique(coefficients), Source(basis, coefficients).judge(design, beam))
