"""Every figure of a pattern in its mask, as the least of some measure over the pattern's samples.

A metric is one such measure, in dB, and +inf where it does not apply. There is one for the headroom in each segment
of the upper bound, one for the footroom in each segment of the lower, and the four that are named below.
Arrays of them have a row for each metric. Since each is a least value, one search finds them all.
"""

from typing import Any, NamedTuple

import numpy as np

from ..model import BoolArray, ComplexArray, IntArray, RealArray, rounded
from ..requirements.cases import Case
from ..requirements.level import Decibels
from ..requirements.masks.protocol import BeamMask
from ..requirements.operating import OperatingPoint
from .levels import Levels

# The last rows: the level in the coverage; and the negatives of the level anywhere, of the level over the
# lower bound, and of the level outside the main lobe.
COVERED, PEAK, RIPPLE_TOP, SIDELOBE = range(-4, 0)
_OUT_OF_SIGHT_DB = -200.0


class Metrics:
    """The methods that take `least_db`, (metrics, ...), give a figure for each of its columns.

    `dbi_offset_db` takes the level of each column to dBi.
    """

    def __init__(self, mask: BeamMask) -> None:
        self.level = mask.level
        self.segments = mask.segments()
        uppers = len(self.segments.upper)
        lowers = len(self.segments.lower)
        self.upper = np.arange(uppers)
        self.lower = uppers + np.arange(lowers)
        self.count = uppers + lowers + 4
        self._upper_in_coverage = self.upper[[each.is_covered for each in self.segments.upper]]

    def values_db(self, levels: Levels, is_sidelobe: BoolArray | bool = False) -> RealArray:
        """(metrics, the shape of the samples)."""
        upper_index = self.segments.upper_index(levels.angle_deg, levels.lower_db, levels.upper_db)
        lower_index = self.segments.lower_index(levels.angle_deg)
        headroom_db = levels.headroom_db()
        footroom_db = levels.footroom_db()
        rows = [np.where(upper_index == index, headroom_db, np.inf) for index in range(len(self.upper))]
        rows += [np.where(lower_index == index, footroom_db, np.inf) for index in range(len(self.lower))]
        rows.append(levels.covered_db())
        rows.append(-levels.high_db)
        rows.append(np.where(np.isfinite(levels.lower_db), levels.lower_db - levels.high_db, np.inf))
        rows.append(np.where(is_sidelobe, -levels.high_db, np.inf))
        return np.array(rows)

    def least_db(self, values_db: RealArray) -> RealArray:
        """Over the samples, which run along the last axis. A coverage that is wholly out of sight has no level."""
        least_db = values_db.min(axis=-1)
        is_lost = np.isinf(least_db[COVERED])
        of_level = [*self.lower, COVERED]
        least_db[of_level] = np.where(is_lost, _OUT_OF_SIGHT_DB, least_db[of_level])
        least_db[RIPPLE_TOP] = np.where(is_lost, -_OUT_OF_SIGHT_DB, least_db[RIPPLE_TOP])
        return least_db

    def headroom_db(self, least_db: RealArray) -> RealArray:
        """The least under the upper bound."""
        return least_db[self.upper].min(axis=0)

    def footroom_db(self, least_db: RealArray) -> RealArray:
        """The least over the lower bound."""
        return least_db[self.lower].min(axis=0)

    def _covered_headroom_db(self, least_db: RealArray) -> RealArray:
        return least_db[self._upper_in_coverage].min(axis=0, initial=np.inf)

    def margin_db(self, least_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        """The least clearance from either bound."""
        return self.level.margin_db(self.headroom_db(least_db), self.footroom_db(least_db), dbi_offset_db)

    def ripple_db(self, least_db: RealArray) -> RealArray:
        """The peak-to-peak departure from the shape of the lower bound."""
        return -least_db[RIPPLE_TOP] - self.footroom_db(least_db)

    def ripple_clearance_db(self, least_db: RealArray) -> RealArray:
        """How much more ripple the bounds would allow; +inf if the coverage has no upper bound."""
        return self._covered_headroom_db(least_db) + self.footroom_db(least_db)

    def sidelobe_db(self, least_db: RealArray) -> RealArray:
        """Against the peak; -inf if there is none."""
        return least_db[PEAK] - least_db[SIDELOBE]

    def coverage_offset_db(self, least_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        """What the rows of compliance add to the pattern. See `Level.resting_offset_db`."""
        headroom_db = self._covered_headroom_db(least_db)
        return self.level.resting_offset_db(headroom_db, self.footroom_db(least_db), dbi_offset_db)

    def segment_clearance_db(self, least_db: RealArray, dbi_offset_db: Decibels) -> RealArray:
        """The clearance in each upper and then each lower segment, with that offset."""
        offset_db = self.coverage_offset_db(least_db, dbi_offset_db)
        return np.concatenate([least_db[self.upper] - offset_db, least_db[self.lower] + offset_db])


class Reading(NamedTuple):
    """A pattern's metrics at one operating point."""

    metrics: Metrics
    point: OperatingPoint
    least_db: RealArray  # (metrics,)
    tightest: Levels  # (metrics,): the sample at which each is least
    dbi_offset_db: float
    to_eirp_db: float = 0.0  # from directivity
    towards: ComplexArray | None = None  # (metrics,): the direction in which each is least, if that is known

    @classmethod
    def of(
        cls, metrics: Metrics, point: OperatingPoint, levels: Levels, values_db: RealArray, dbi_offset_db: float
    ) -> "Reading":
        """From samples, (M,), and every metric's value at them, (metrics, M)."""
        at = values_db.argmin(axis=1)
        return cls(metrics, point, metrics.least_db(values_db), Levels(*(each[at] for each in levels)), dbi_offset_db)

    @property
    def margin_db(self) -> float:
        """The least clearance from either bound."""
        return float(self.metrics.margin_db(self.least_db, self.dbi_offset_db))

    @property
    def directivity_dbi(self) -> float:
        """The least in the coverage."""
        return float(self.least_db[COVERED]) + self.dbi_offset_db

    def floor_room_db(self, case: Case) -> float:
        """How far that directivity is over all that the floors ask for here."""
        return rounded(self.directivity_dbi - float(case.floor_dbi(self.point.shift, self.to_eirp_db)))

    @property
    def peak_dbi(self) -> float:
        """The greatest directivity in any direction."""
        return self.dbi_offset_db - float(self.least_db[PEAK])

    def offsets_db(self) -> dict[str, Any]:
        """The fields of a `BeamReport` that set the pattern's level."""
        headroom_db = self.metrics.headroom_db(self.least_db)
        footroom_db = self.metrics.footroom_db(self.least_db)
        centred_db = self.metrics.level.centred_offset_db(headroom_db, footroom_db, self.dbi_offset_db)
        return {
            "mask_offset_db": rounded(centred_db),
            "coverage_offset_db": rounded(self.metrics.coverage_offset_db(self.least_db, self.dbi_offset_db)),
            "dbi_offset_db": rounded(self.dbi_offset_db),
        }

    def tightest_deg(self, rows: IntArray) -> float:
        """The mask's angle at which the least of some metrics is least."""
        return float(self.tightest.angle_deg[rows[self.least_db[rows].argmin()]])
