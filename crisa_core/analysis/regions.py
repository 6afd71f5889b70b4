"""One beam's pattern over its regions on the Earth: where each level is tightest, at each frequency of the band.

A zone is sampled on an even grid and along its edges. Inside, the tightest samples are then zoomed in on; along an
edge, all the far finer samples beside them are taken. Levels are directivities, in dBi.
"""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # its submodules load on first use, which keeps start-up short

from ..model import ComplexArray, Layout, RealArray
from ..requirements.cases import Case
from ..requirements.earth.footprint import Footprint, Limit
from ..requirements.earth.zones import Zone
from ..requirements.operating import OperatingPoint, ratios
from .radiator import Factors, Radiator, radiator_of

LEAST = 1
GREATEST = -1
# An edge has this many fine samples to each step of the grid, and every so many of them are taken first.
_EDGE_FINENESS = 12
_EDGE_STRIDE = 8
# A sample may be this far from the truth, so whatever is this near to the tightest is followed.
_DOUBT_DB = 0.8
_MOST_FOLLOWED = 300
_ZOOMS = 5
_NEIGHBOURS = (np.arange(-1, 2) + 1j * np.arange(-1, 2)[:, None]).ravel()
# Between the frequencies that are judged, an edge moves by less than a lobe over this.
_FREQUENCIES_PER_LOBE = 6
_LEAST_FREQUENCIES = 5


class Extreme(NamedTuple):
    level_dbi: float  # less the zone's relief
    towards: complex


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
    edge: Extreme | None  # the least in the served regions, if there are any
    dbi_offset_db: float


@lru_cache(maxsize=64)
def _fine_edges(zone: Zone, step: float) -> ComplexArray:
    return zone.edges(step)


def _edge_step(radiator: Radiator) -> float:
    """A power of two, so that layouts of about one size share their samples."""
    return float(2 ** np.floor(np.log2(radiator.step / _EDGE_FINENESS) + 0.5))


class RegionPattern:
    """At one frequency."""

    def __init__(self, radiator: Radiator, ratio: float, grid: tuple[ComplexArray, Factors]) -> None:
        """`grid` is the radiator's own, out to the farthest zone."""
        self.radiator = radiator
        self.ratio = ratio
        self.dbi_offset_db = -radiator.exact_radiated_db(OperatingPoint(ratio))
        self._grid = grid

    def level_dbi(self, towards: ComplexArray, factors: Factors | None = None) -> RealArray:
        """The directivity in some directions. `factors` saves summing them there again."""
        return self.radiator.level_db(self.ratio * towards, self.ratio, 0j, factors) + self.dbi_offset_db

    def grid_over(self, zone: Zone) -> tuple[ComplexArray, Factors]:
        """(the directions of the grid within the zone's box, the factors there), each (v, u)."""
        uv, factors = self._grid
        low, high = (self.ratio * corner for corner in zone.box)
        columns = slice(*np.searchsorted(uv[0].real, [low.real, high.real]))
        rows = slice(*np.searchsorted(uv[:, 0].imag, [low.imag, high.imag]))
        return uv[rows, columns] / self.ratio, factors[rows, columns]

    def _signed_db(self, zone: Zone, sign: int, towards: ComplexArray, factors: Factors | None = None) -> RealArray:
        """What is least where the zone is tightest."""
        return sign * (self.level_dbi(towards, factors) - zone.relief_db(towards))

    def _inner_dips(self, zone: Zone, sign: int) -> tuple[ComplexArray, RealArray]:
        towards, factors = self.grid_over(zone)
        is_inside = zone.contains(towards)
        if not is_inside.any():
            return np.empty(0, complex), np.empty(0)
        signed_db = np.full(towards.shape, np.inf)
        signed_db[is_inside] = self._signed_db(zone, sign, towards[is_inside], factors[is_inside])
        is_dip = signed_db == scipy.ndimage.minimum_filter(signed_db, 3)
        is_dip &= signed_db < signed_db.min() + _DOUBT_DB
        return towards[is_dip], signed_db[is_dip]

    def _zoomed(self, zone: Zone, sign: int, towards: ComplexArray) -> ComplexArray:
        """Each direction moves to the tightest of its neighbours in the zone, which come ever nearer."""
        for zoom in range(1, _ZOOMS + 1):
            around = towards[:, None] + self.radiator.step / 2**zoom * _NEIGHBOURS
            signed_db = np.where(zone.contains(around), self._signed_db(zone, sign, around), np.inf)
            towards = around[np.arange(len(towards)), signed_db.argmin(axis=1)]
        return towards

    def _tight_edges(self, zone: Zone, sign: int) -> ComplexArray:
        fine = _fine_edges(zone, _edge_step(self.radiator))
        # Where one edge ends and the next begins, neighbours in the list are far apart, so both are taken.
        ends = np.flatnonzero(np.abs(np.diff(fine)) > 2 * _edge_step(self.radiator))
        first = np.unique(np.concatenate([np.arange(0, len(fine), _EDGE_STRIDE), ends, ends + 1, [len(fine) - 1]]))
        signed_db = self._signed_db(zone, sign, fine[first])
        tight = first[signed_db < signed_db.min() + _DOUBT_DB]
        beside = tight[:, None] + np.arange(-_EDGE_STRIDE, _EDGE_STRIDE + 1)
        return fine[np.unique(beside.clip(0, len(fine) - 1))]

    def extreme(self, zone: Zone, sign: int) -> Extreme:
        """The LEAST or the GREATEST level in a zone."""
        towards = self._tight_edges(zone, sign)
        dips, dips_db = self._inner_dips(zone, sign)
        if len(dips):
            followed = dips[np.argsort(dips_db, kind="stable")[:_MOST_FOLLOWED]]
            towards = np.append(towards, self._zoomed(zone, sign, followed))
        signed_db = self._signed_db(zone, sign, towards)
        return Extreme(sign * float(signed_db.min()), complex(towards[signed_db.argmin()]))


def region_patterns(case: Case, layout: Layout, beam: int, band: list[float], reach: float) -> Iterator[RegionPattern]:
    """At each of these frequencies, out to this far from boresight. Unless the elements couple, they share a grid."""
    shared = None
    for ratio in band:
        if shared is None or case.field_model.couples:
            radiator = radiator_of(case, layout, beam, OperatingPoint(ratio))
            shared = radiator, radiator.grid_out_to(max(band) * reach)
        yield RegionPattern(shared[0], ratio, shared[1])


def limit_margin_db(
    limit: Limit, footprint: Footprint, elements: int, level_dbi: RealArray | float, edge_dbi: RealArray | float
) -> RealArray | float:
    """Of one limit, from its zone's tightest level and from the least level in the served regions."""
    if limit.bound == "isolation":
        return edge_dbi - level_dbi - limit.level
    over_db = level_dbi + limit.offset_db(footprint.amplifier, elements) - limit.level
    return over_db if limit.bound == "floor" else -over_db


def sign_of(limit: Limit) -> int:
    """Whether the LEAST or the GREATEST level in its zone decides."""
    return LEAST if limit.bound == "floor" else GREATEST


def wanted_extremes(footprint: Footprint) -> list[tuple[Zone, int]]:
    """Each (zone, LEAST or GREATEST) that decides a limit, once."""
    return list(dict.fromkeys((limit.zone, sign_of(limit)) for limit in footprint.limits))


def driven_elements(layout: Layout, beam: int) -> int:
    """How many amplifiers a beam uses."""
    return int(np.count_nonzero(layout.amplitude[beam]))


def _reading(pattern: RegionPattern, footprint: Footprint, elements: int) -> RegionReading:
    extremes = {each: pattern.extreme(*each) for each in wanted_extremes(footprint)}
    served = [extremes[limit.zone, LEAST] for limit in footprint.limits_of("floor")]
    edge = min(served, key=lambda each: each.level_dbi, default=None)
    clearances = []
    for limit in footprint.limits:
        level_dbi, towards = extremes[limit.zone, sign_of(limit)]
        found_db = limit_margin_db(limit, footprint, elements, level_dbi, edge.level_dbi if edge else np.nan)
        clearances.append(Clearance(limit, pattern.ratio, towards, float(found_db)))
    return RegionReading(pattern.ratio, clearances, edge, pattern.dbi_offset_db)


def judged_band(case: Case, footprint: Footprint, radius_wl: float) -> list[float]:
    """The frequencies that a verdict judges. The design's own is in their middle."""
    count = footprint.frequencies(case.conditions.half_band, radius_wl, _FREQUENCIES_PER_LOBE)
    return ratios(case.conditions, max(count | 1, _LEAST_FREQUENCIES))


def read_regions(
    case: Case, footprint: Footprint, layout: Layout, beam: int
) -> tuple[list[RegionReading], RegionPattern]:
    """(a reading at each frequency, the pattern at the design's own)."""
    band = judged_band(case, footprint, layout.radius_wl)
    patterns = list(region_patterns(case, layout, beam, band, footprint.reach))
    readings = [_reading(pattern, footprint, driven_elements(layout, beam)) for pattern in patterns]
    return readings, patterns[len(patterns) // 2]
