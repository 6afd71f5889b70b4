"""One beam's folded bounds at M points of the array factor, as the optimiser reads them. Levels are in nepers."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...model import NEPERS_PER_DB, ComplexArray, IntArray, RealArray, arcsine_deg, sine
from ...requirements.bounds import FieldBounds
from ...requirements.cases import Case
from ...requirements.folding import bounds_at, bounds_at_angles, folded_corners_deg

# Stands for no bound.
FAR = 30.0
_TABLE_ROWS_PER_LOBE = 64
_LEAST_TABLE_RADIUS_WL = 4
_BESIDE_A_CORNER = 1e-7


class Limits(NamedTuple):
    """In single precision. The bounds have the spare margin taken off, and the top of the lower one is at 0."""

    lower: RealArray  # (M,)
    upper: RealArray  # (M,)
    openness: RealArray  # (M,), as in FieldBounds
    noise: RealArray  # (M,), as in FieldBounds
    element_gain: RealArray  # (power points, M)

    @classmethod
    def of(cls, case: Case, bounds: FieldBounds) -> "Limits":
        """From the same bounds in dB."""
        top_db = case.beam.top_db()
        lower = (bounds.lower_db + case.spare_margin_db - top_db) * NEPERS_PER_DB
        upper = (bounds.upper_db - case.spare_margin_db - top_db) * NEPERS_PER_DB
        element_gain = np.broadcast_to(bounds.element_gain_db, (len(case.power_points), len(bounds.u))) * NEPERS_PER_DB
        parts = lower.clip(-FAR, FAR), upper.clip(-FAR, FAR), bounds.openness, bounds.noise, element_gain
        return cls(*(part.astype(np.float32) for part in parts))

    def take(self, index: IntArray) -> "Limits":
        """At some of the points."""
        return Limits(*(part[..., index] for part in self))

    def joined(self, other: "Limits") -> "Limits":
        """At these points, and then the other's."""
        return Limits(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))


def has_round_limits(case: Case) -> bool:
    """Whether neither the mask nor the element varies with φ."""
    return case.mask.radial is not None and case.space.dimensions == 2 and not case.element.azimuths_deg


@lru_cache(maxsize=16)
def _radial_table(case: Case, rows: int) -> tuple[RealArray, Limits]:
    """(rising |w|, the limits there). A corner has a row of its own, and one close to either side."""
    corners = sine(folded_corners_deg(case))
    shares = np.concatenate([np.linspace(0, 1, rows), corners - _BESIDE_A_CORNER, corners, corners + _BESIDE_A_CORNER])
    shares = np.unique(shares.clip(0, 1))
    return shares * case.conditions.reach, Limits.of(case, bounds_at_angles(case, arcsine_deg(shares)))


def limits_at(case: Case, uv: ComplexArray, radius_wl: float) -> Limits:
    """At points u + jv, (M,), for an array of this radius."""
    if has_round_limits(case):
        # A power of two, so that tables are reused.
        rows = 2 ** int(np.log2(4 * _TABLE_ROWS_PER_LOBE * max(radius_wl, _LEAST_TABLE_RADIUS_WL)))
        radii, table = _radial_table(case, rows)
        nearest = np.searchsorted((radii[1:] + radii[:-1]) / 2, np.abs(uv))
        return table.take(nearest)
    limits = Limits.of(case, bounds_at(case, uv))
    if case.conditions.moves_pattern:
        # The fold has taken the element out, and directivity needs it back.
        limits.element_gain[:] = [case.element_gain_db(uv, *at, "co") * NEPERS_PER_DB for at in case.power_points]
    return limits
