"""How much room a pattern has in its mask."""

from typing import NamedTuple

import numpy as np

from ..model.mask import Mask
from ..model.values import Array
from .envelope import Envelope


class Room(NamedTuple):
    """Samples of a pattern's least and greatest level, with the bounds there."""

    angle_deg: Array
    low_db: Array
    high_db: Array
    lower_db: Array
    upper_db: Array

    @classmethod
    def of(cls, found: Envelope, mask: Mask) -> "Room":
        return cls(
            found.theta_deg, found.low_db, found.high_db, mask.lower(found.theta_deg), mask.upper(found.theta_deg)
        )

    def headroom_db(self) -> Array:
        return self.upper_db - self.high_db

    def footroom_db(self) -> Array:
        return self.low_db - self.lower_db

    def covered_db(self) -> Array:
        """The least level where there is a lower bound, and +inf elsewhere."""
        return np.where(np.isfinite(self.lower_db), self.low_db, np.inf)

    def ripple_db(self) -> float:
        """The peak-to-peak departure from the shape of the lower bound."""
        covered = np.isfinite(self.lower_db)
        return float((self.high_db - self.lower_db)[covered].max() - self.footroom_db().min())
