"""A mask as limits on the array factor AF at M points, with the element's pattern divided out.

    lower_db ≤ 20 log10 |AF(u, v)| - level ≤ upper_db

where `level` is one number for the whole beam. Every array is (M,), but for the element's gain.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model import BoolArray, RealArray

# Where the mask or the element leaves the field free, it still may not tower over the beam.
_CEILING_DB = 30
# Past this ratio of stored to useful power, excitations are superdirective, and no claim covers them.
MOST_POWER_RATIO = 10 ** (_CEILING_DB / 10)
# Stands for no bound where arithmetic needs a number.
FAR_DB = 1e4


@dataclass(frozen=True, eq=False)
class FieldBounds:
    """Over a band and under scan, these are the strictest bounds at each point, and u and v may pass 1."""

    u: RealArray
    v: RealArray
    lower_db: RealArray  # -inf where there is no bound
    upper_db: RealArray  # +inf where there is none
    element_gain_db: RealArray  # (power points, M): the element's gain, which directivity counts
    openness: RealArray  # 1 for a sidelobe, down to 0 where the two bounds touch
    noise: RealArray  # as `Errors.noise`

    @cached_property
    def covered(self) -> BoolArray:
        """Which points have a lower bound."""
        return np.isfinite(self.lower_db)

    @cached_property
    def top_db(self) -> float:
        """The highest level of the lower bound."""
        return float(self.lower_db.max())

    @cached_property
    def lower(self) -> RealArray:
        """As a field, with its top at 1."""
        return 10 ** ((self.lower_db - self.top_db) / 20)

    @cached_property
    def upper(self) -> RealArray:
        """As a field on the scale of `lower`, and finite."""
        upper_db = self.upper_db - self.top_db
        return 10 ** (np.minimum(upper_db, max(_CEILING_DB, upper_db.min())) / 20)

    def natural_level(self, u: RealArray) -> RealArray:
        """The field to expect at u, for scaling: the upper bound, but no more than the beam."""
        return np.minimum(np.interp(u, self.u, self.upper), max(1.0, self.upper.min()))
