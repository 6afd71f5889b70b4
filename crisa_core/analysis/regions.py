"""One beam's pattern over its regions on the Earth: where each level is tightest, across the band.

A zone is sampled on an even grid and along its edges. Inside, the tightest samples are then zoomed in on; along an
edge, all the far finer samples beside them are taken. Levels are directivities, in dBi.
"""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, Layout, Part, RealArray
from ..requirements.cases import Case
from ..requirements.earth.footprint import Footprint, Limit
from ..requirements.earth.zones import Zone
from ..requirements.operating import OperatingPoint, lobes_across_band, ratios
from .radiator import Factors, Radiator, Radiators
from .worst_case import Sweep, power_band

LEAST = 1
GREATEST = -1
PARTS: dict[int, Part] = {LEAST: "co", GREATEST: "total"}  # of the field, which floors and ceilings bound
# An edge has this many fine samples to each step of the grid, and every so many of them are taken first.
_EDGE_FINENESS = 12
_EDGE_STRIDE = 8
# A sample may be this far from the truth, so whatever is this near to the tightest is followed.
_DOUBT_DB = 0.8
_ZOOMS = 5
_NEIGHBOURS = (np.arange(-1, 2) + 1j * np.arange(-1, 2)[:, None]).ravel()
# So many frequencies are judged in full at first. So many of a zone's tightest lobes at each are followed.
_FIRST_FREQUENCIES = 5
_FOLLOWED_LOBES = 24


class Extreme(NamedTuple):
    level_dbi: float  # less the zone's relief
    towards: complex
    lobes: ComplexArray  # the tightest within the zone, as points of the array factor


class Clearance(NamedTuple):
    """How one limit stands at one frequency."""

    limit: Limit
    ratio: float
    towards: complex  # where it is tightest
    margin_db: float


class RegionReading(NamedTuple):
    """All of a beam's regions at one frequency."""

    ratio: float
    clearances: list[Clearance]  # one for each of the footprint's limits
    edge_dbi: float  # the least in the served regions; inf if there are none
    mismatch_db: float  # what the ports reflect

    @property
    def figures_db(self) -> RealArray:
        """As `RegionSweep` has them."""
        return np.array([*(each.margin_db for each in self.clearances), self.edge_dbi - self.mismatch_db])


@lru_cache(maxsize=1024)
def _fine_edges(zone: Zone, step: float) -> ComplexArray:
    return zone.edges(step)


class ZonePattern(ABC):
    """A level over directions at one frequency, and where in a zone it is tightest."""

    def __init__(self, ratio: float, step: float) -> None:
        """Its lobes are resolved by this step in uv."""
        self.ratio = ratio
        self.step = step
        # A power of two, so that layouts of about one size share their samples.
        self._edge_step = float(2 ** np.floor(np.log2(step / _EDGE_FINENESS) + 0.5))

    @abstractmethod
    def level_dbi(self, towards: ComplexArray, factors: Factors | None = None, part: Part = "co") -> RealArray:
        """In some directions. `factors` saves summing them there again."""

    @abstractmethod
    def grid_over(self, zone: Zone) -> tuple[ComplexArray, Factors]:
        """(the directions of a grid within the zone's box, the factors there), each (v, u)."""

    def _signed_db(self, zone: Zone, sign: int, towards: ComplexArray, factors: Factors | None = None) -> RealArray:
        """What is least where the zone is tightest."""
        return sign * (self.level_dbi(towards, factors, PARTS[sign]) - zone.relief_db(towards))

    def _inner_dips(self, zone: Zone, sign: int) -> ComplexArray:
        towards, factors = self.grid_over(zone)
        is_inside = zone.contains(towards)
        if not is_inside.any():
            return np.empty(0, complex)
        signed_db = np.full(towards.shape, np.inf)
        signed_db[is_inside] = self._signed_db(zone, sign, towards[is_inside], factors[is_inside])
        is_dip = signed_db == scipy.ndimage.minimum_filter(signed_db, 3)
        is_dip &= signed_db < signed_db.min() + _DOUBT_DB
        return towards[is_dip]

    def _zoomed(self, zone: Zone, sign: int, towards: ComplexArray) -> ComplexArray:
        """Each direction moves to the tightest of its neighbours in the zone, which come ever nearer."""
        for zoom in range(1, _ZOOMS + 1):
            around = towards[:, None] + self.step / 2**zoom * _NEIGHBOURS
            signed_db = np.where(zone.contains(around), self._signed_db(zone, sign, around), np.inf)
            towards = around[np.arange(len(towards)), signed_db.argmin(axis=1)]
        return towards

    def _tight_edges(self, zone: Zone, sign: int) -> ComplexArray:
        fine = _fine_edges(zone, self._edge_step)
        # Where one edge ends and the next begins, neighbours in the list are far apart, so both are taken.
        ends = np.flatnonzero(np.abs(np.diff(fine)) > 2 * self._edge_step)
        first = np.unique(np.concatenate([np.arange(0, len(fine), _EDGE_STRIDE), ends, ends + 1, [len(fine) - 1]]))
        signed_db = self._signed_db(zone, sign, fine[first])
        tight = first[signed_db < signed_db.min() + _DOUBT_DB]
        beside = tight[:, None] + np.arange(-_EDGE_STRIDE, _EDGE_STRIDE + 1)
        return fine[np.unique(beside.clip(0, len(fine) - 1))]

    def extreme(self, zone: Zone, sign: int, lobes: ComplexArray | None = None) -> Extreme:
        """The LEAST or the GREATEST level in a zone. Given `lobes`, it looks only at those and along the edges."""
        if lobes is None:
            inner = self._zoomed(zone, sign, self._inner_dips(zone, sign))
        else:
            inner = lobes[zone.contains(lobes / self.ratio)] / self.ratio
        towards = np.append(inner, self._tight_edges(zone, sign))
        signed_db = self._signed_db(zone, sign, towards)
        tightest = inner[np.argsort(signed_db[: len(inner)], kind="stable")[:_FOLLOWED_LOBES]]
        return Extreme(sign * float(signed_db.min()), complex(towards[signed_db.argmin()]), self.ratio * tightest)


class RegionPattern(ZonePattern):
    """One beam's directivity."""

    def __init__(self, radiator: Radiator, ratio: float, reach: float, dbi_offset_db: float | None = None) -> None:
        """No zone lies farther out in the array factor than `reach`. `dbi_offset_db` saves working out the power."""
        super().__init__(ratio, radiator.step)
        self.radiator = radiator
        if dbi_offset_db is None:
            dbi_offset_db = -radiator.exact_radiated_db(OperatingPoint(ratio))
        self.dbi_offset_db = dbi_offset_db
        self._reach = reach

    def level_dbi(self, towards: ComplexArray, factors: Factors | None = None, part: Part = "co") -> RealArray:
        return self.radiator.level_db(self.ratio * towards, self.ratio, 0j, factors, part) + self.dbi_offset_db

    def grid_over(self, zone: Zone) -> tuple[ComplexArray, Factors]:
        uv, factors = self.radiator.grid_out_to(self._reach)
        low, high = (self.ratio * corner for corner in zone.box)
        columns = slice(*np.searchsorted(uv[0].real, [low.real, high.real]))
        rows = slice(*np.searchsorted(uv[:, 0].imag, [low.imag, high.imag]))
        return uv[rows, columns] / self.ratio, factors[rows, columns]


class RegionPatterns:
    """One beam's `RegionPattern` at any frequency."""

    def __init__(self, case: Case, layout: Layout, beam: int) -> None:
        self.case = case
        self._layout = layout
        self._beam = beam
        self._radiators = Radiators(case, layout, beam)
        self._reach = (1 + case.conditions.half_band) * case.footprint.reach if case.footprint else 0.0
        self.elements = layout.full_power_elements(beam)

    def at(self, ratio: float, dbi_offset_db: float | None = None) -> RegionPattern:
        """At this multiple of the design's frequency."""
        return RegionPattern(self._radiators.at(OperatingPoint(ratio)), ratio, self._reach, dbi_offset_db)

    def mismatch_db(self, ratio: float, gains: ComplexArray | None = None) -> RealArray | float:
        """What the ports reflect; with the errors of some trials, (N, trials), for each of those."""
        drives = self._layout.weights(self._beam)
        return self.case.hardware.mismatch_db(self._layout, drives if gains is None else drives[:, None] * gains, ratio)


def limit_margin_db(
    limit: Limit, level_dbi: RealArray | float, edge_dbi: RealArray | float, offset_db: RealArray | float
) -> RealArray | float:
    """Of one limit, from its zone's tightest level, the least level in the served regions, and its `offset_db`."""
    if limit.bound == "isolation":
        return edge_dbi - level_dbi - limit.level
    over_db = level_dbi + offset_db - limit.level
    return over_db if limit.bound == "floor" else -over_db


def sign_of(limit: Limit) -> int:
    """Whether the LEAST or the GREATEST level in its zone decides."""
    return LEAST if limit.bound == "floor" else GREATEST


def wanted_extremes(footprint: Footprint) -> list[tuple[Zone, int]]:
    """Each (zone, LEAST or GREATEST) that decides a limit, once."""
    return list(dict.fromkeys((limit.zone, sign_of(limit)) for limit in footprint.limits))


class RegionSweep(Sweep):
    """Its figures are the margin of each limit, and then the least gain that is served."""

    def __init__(self, case: Case, footprint: Footprint, layout: Layout, beam: int) -> None:
        self.case = case
        self.radius_wl = layout.reach_wl
        self.slide_lobes = lobes_across_band(case.conditions, self.radius_wl, footprint.farthest)
        self.suspects = (1,) * (len(footprint.limits) + 1)
        self.patterns = RegionPatterns(case, layout, beam)
        self.readings: list[RegionReading] = []
        self._footprint = footprint
        self._lobes = {each: np.empty(0, complex) for each in wanted_extremes(footprint)}

    def first_points(self) -> list[OperatingPoint]:
        return [OperatingPoint(ratio) for ratio in ratios(self.case.conditions, _FIRST_FREQUENCIES)]

    def _reading(self, ratio: float, extremes: dict[tuple[Zone, int], Extreme]) -> RegionReading:
        footprint = self._footprint
        edge_dbi = min((each.level_dbi for (_, sign), each in extremes.items() if sign == LEAST), default=np.inf)
        mismatch_db = float(self.patterns.mismatch_db(ratio))
        clearances = []
        for limit in footprint.limits:
            tightest = extremes[limit.zone, sign_of(limit)]
            offset_db = limit.offset_db(footprint.amplifier, self.patterns.elements, mismatch_db)
            margin_db = float(limit_margin_db(limit, tightest.level_dbi, edge_dbi, offset_db))
            clearances.append(Clearance(limit, ratio, tightest.towards, margin_db))
        return RegionReading(ratio, clearances, edge_dbi, mismatch_db)

    def judge(self, point: OperatingPoint) -> RealArray:
        pattern = self.patterns.at(point.ratio)
        extremes = {each: pattern.extreme(*each) for each in self._lobes}
        self._lobes = {each: np.append(lobes, extremes[each].lobes) for each, lobes in self._lobes.items()}
        self.readings.append(self._reading(point.ratio, extremes))
        return self.readings[-1].figures_db

    @cached_property
    def _dbi_offset_db(self) -> "scipy.interpolate.CubicSpline":
        """Against the frequency. The power is dear, and an edge may need far more frequencies than it does."""
        band = power_band(self.case, self.radius_wl)
        return scipy.interpolate.CubicSpline(band, [self.patterns.at(ratio).dbi_offset_db for ratio in band])

    def estimates(self, ratio: float, shifts: ComplexArray) -> RealArray:
        """A lobe can enter a zone only over an edge, so every edge is followed."""
        pattern = self.patterns.at(ratio, float(self._dbi_offset_db(ratio)))
        extremes = {each: pattern.extreme(*each, lobes) for each, lobes in self._lobes.items()}
        return self._reading(ratio, extremes).figures_db[:, None]
