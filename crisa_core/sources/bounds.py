"""A mask as limits on the source's own field: sampled, and with the element pattern divided out."""

from dataclasses import dataclass

import numpy as np

from ..model.element import SHARP_BEND_DB_PER_DEG, Element
from ..model.mask import Mask
from ..model.values import Array, sine

# Where the mask or the element leaves the field free, it still may not tower over the beam.
_CEILING_DB = 30
# Past this ratio of stored to useful power, excitations are superdirective, and no claim covers them.
MOST_POWER_RATIO = 10 ** (_CEILING_DB / 10)
_LEAST_ELEMENT_FIELD = 1e-4


@dataclass(frozen=True, eq=False)
class FieldBounds:
    """lower <= |array factor| <= upper at each u, with the top of the lower bound at 1."""

    u: Array
    lower: Array  # 0 where there is no bound
    upper: Array

    @classmethod
    def sample(cls, mask: Mask, element: Element, theta_deg: Array, *, lenient: bool = False) -> "FieldBounds":
        """Angles on both sides of boresight lie along x. Others stand for every φ, or if `lenient` for the kindest."""
        is_cut = theta_deg.min() < 0
        corners_deg = np.concatenate([mask.corners_deg(), np.linspace(*mask.coverage_deg(), 17)])
        bends_deg = np.outer([1, -1] if is_cut else [1], element.corners_deg(SHARP_BEND_DB_PER_DEG))
        theta_deg = np.unique(np.concatenate([theta_deg, corners_deg, bends_deg.ravel()]))
        fields = [element.field_at(theta_deg, 0)] * 2 if is_cut else element.field_range(theta_deg)
        low_db, high_db = 20 * np.log10(np.maximum(np.abs(fields), _LEAST_ELEMENT_FIELD))[:: -1 if lenient else 1]
        return cls.of(sine(theta_deg), mask.lower(theta_deg) - low_db, mask.upper(theta_deg) - high_db)

    @classmethod
    def of(cls, u: Array, lower_db: Array, upper_db: Array) -> "FieldBounds":
        lower, upper = 10 ** (lower_db / 20), 10 ** (upper_db / 20)
        top = lower.max()
        ceiling = max(10 ** (_CEILING_DB / 20), upper.min() / top)
        return cls(u, lower / top, np.minimum(upper / top, ceiling))

    @property
    def covered(self) -> Array:
        return self.lower > 0

    def natural_level(self, u: Array) -> Array:
        """The field to expect at u, for scaling: the upper bound, but no more than the beam."""
        return np.minimum(np.interp(u, self.u, self.upper), max(1.0, self.upper.min()))
