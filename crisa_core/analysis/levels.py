"""Samples of a pattern, with the bounds of its mask there. All are in dB, and have any one shape."""

from typing import NamedTuple

import numpy as np

from ..model import Mask, RealArray
from .envelope import Envelope


class Levels(NamedTuple):
    """Samples of a pattern's least and greatest level, with the bounds there."""

    angle_deg: RealArray
    low_db: RealArray
    high_db: RealArray
    lower_db: RealArray
    upper_db: RealArray

    @classmethod
    def of(cls, found: Envelope, mask: Mask) -> "Levels":
        """Of an envelope over φ, in bounds that depend on its angle alone."""
        return cls(
            found.theta_deg,
            found.low_db,
            found.high_db,
            mask.lower(found.theta_deg),
            mask.upper_in_view(found.theta_deg),
        )

    def headroom_db(self) -> RealArray:
        """How far each sample is under the upper bound."""
        return self.upper_db - self.high_db

    def footroom_db(self) -> RealArray:
        """How far each sample is over the lower bound."""
        return self.low_db - self.lower_db

    def margin_db(self) -> float:
        """With the pattern's level free."""
        return float(self.headroom_db().min() + self.footroom_db().min()) / 2

    def covered_db(self) -> RealArray:
        """The least level where there is a lower bound, and +inf elsewhere."""
        return np.where(np.isfinite(self.lower_db), self.low_db, np.inf)
