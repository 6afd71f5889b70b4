"""One beam's regions as zones in the uv plane, each with its levels.

    gain = directivity - loss - what the ports reflect,    EIRP = gain + 10 log10(the power of all the elements)

An isolation is measured down from the edge gain: the beam's least gain in its served regions, at the same frequency.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import shapely

from ...model import Amplifier, Beam, Design, Orbit, RealArray, Region, sine
from .outlines import Shape, as_directions, charted, earth_in_uv, in_uv, united
from .view import View, view_from
from .zones import Patch, Sky, Zone

# Sides in a quarter of a circle, where a shape is grown.
_ROUNDNESS = 32
_VISIBLE = shapely.Point(0, 0).buffer(1, quad_segs=512)
_OFF_THE_LIMB = 1e-4  # in uv

Bound = Literal["floor", "ceiling", "isolation"]


class _Kind(NamedTuple):
    bound: Bound
    words: str
    unit: str


KINDS = {
    "min_gain_dbi": _Kind("floor", "least gain", "dBi"),
    "min_eirp_dbw": _Kind("floor", "least EIRP", "dBW"),
    "max_gain_dbi": _Kind("ceiling", "greatest gain", "dBi"),
    "max_eirp_dbw": _Kind("ceiling", "greatest EIRP", "dBW"),
    "isolation_db": _Kind("isolation", "isolation", "dB"),
}


@dataclass(frozen=True, eq=False)
class Limit:
    """One level over one zone. Each gets a row of compliance."""

    zone: Zone
    bound: Bound
    level: float
    unit: str
    title: str  # of its region
    words: str  # what is limited
    region: int | None  # counted from 0; None for an upper bound over the sky

    def offset_db(
        self, amplifier: Amplifier, elements: float, mismatch_db: RealArray | float = 0.0
    ) -> RealArray | float:
        """What takes directivity to the figure that a floor or a ceiling limits, with so many at full power."""
        if self.region is None:
            return 0.0
        return (amplifier.total_dbw(elements) if self.unit == "dBW" else 0.0) - amplifier.loss_db - mismatch_db


@lru_cache(maxsize=256)
def drawn_shape(view: View, region: Region) -> Shape:
    """What the array sees of a region's own outlines."""
    return in_uv(view, charted(region.polygons, region.holes))


def _grown(shape: Shape, angle_deg: float) -> Shape:
    if not angle_deg:
        return shape
    grown = shape.buffer(float(sine(angle_deg)), quad_segs=_ROUNDNESS)
    return grown if _VISIBLE.contains(grown) else united([grown.intersection(_VISIBLE)])


@dataclass(frozen=True)
class Footprint:
    beam: Beam
    orbit: Orbit
    amplifier: Amplifier
    pointing_deg: float

    @property
    def view(self) -> View:
        """From the satellite."""
        return view_from(self.orbit)

    @cached_property
    def shapes(self) -> list[Shape]:
        """Of each region, grown by the pointing error. One that is out of sight is empty."""
        drawn = [drawn_shape(self.view, region) for region in self.beam.regions]
        served = united(shape for shape, region in zip(drawn, self.beam.regions, strict=True) if region.is_served)
        shapes = []
        for shape, region in zip(drawn, self.beam.regions, strict=True):
            if region.beyond_deg:
                shape = united([earth_in_uv(self.view).difference(_grown(served, region.beyond_deg))])
            shapes.append(_grown(shape, self.pointing_deg))
        return shapes

    @cached_property
    def limits(self) -> list[Limit]:
        """Those of every region that is in sight, and then that of an upper bound that has no lower one."""
        limits = []
        for index, (region, shape) in enumerate(zip(self.beam.regions, self.shapes, strict=True)):
            if shape.is_empty:
                continue
            zone = Patch(shape)
            for name, level in region.levels.items():
                bound, words, unit = KINDS[name]
                limits.append(Limit(zone, bound, level, unit, region.title(index), words, index))
        if self.beam.upper_db and not self.beam.has_mask:
            is_relative = self.beam.level_unit == "db"
            kind: tuple[Bound, float, str] = ("isolation", 0.0, "dB") if is_relative else ("ceiling", 0.0, "dBi")
            limits.append(Limit(Sky(self.beam), *kind, "The mask", "upper bound", None))
        return limits

    def limits_of(self, bound: Bound) -> list[Limit]:
        """Its floors, its ceilings or its isolations."""
        return [limit for limit in self.limits if limit.bound == bound]

    @cached_property
    def served(self) -> Shape:
        """All that has a floor, grown by the pointing error."""
        return united(shape for shape, region in zip(self.shapes, self.beam.regions, strict=True) if region.is_served)

    def far_borders_deg(self) -> list[RealArray]:
        """Lines on the ground at which each region that lies beyond the served ones begins, to draw."""
        well_inside = earth_in_uv(self.view).buffer(-_OFF_THE_LIMB)
        lines = []
        for shape, region in zip(self.shapes, self.beam.regions, strict=True):
            if region.beyond_deg and not shape.is_empty:
                border = shapely.line_merge(shape.boundary.intersection(well_inside))
                lines += [self.view.place_deg(as_directions(each)) for each in shapely.get_parts(border)]
        return lines

    @property
    def reach(self) -> float:
        """No zone lies farther from boresight than this, along u or along v."""
        return max((limit.zone.reach for limit in self.limits), default=0.0)

    @property
    def farthest(self) -> float:
        """The same, in any direction."""
        corners = np.array([[0j, 0j], *(limit.zone.box for limit in self.limits)])
        return min(float(np.hypot(np.abs(corners.real).max(axis=1), np.abs(corners.imag).max(axis=1)).max()), 1.0)

    def needed_directivity_dbi(self, elements: int) -> RealArray:
        """That of each floor, with so many elements."""
        return np.array([each.level - each.offset_db(self.amplifier, elements) for each in self.limits_of("floor")])


# Designs that differ in other ways share one, with the shapes that it has worked out.
_shared = lru_cache(maxsize=64)(Footprint)


def footprint_of(design: Design, beam: int) -> Footprint | None:
    """That of a beam, counted from 0; None if it has no regions."""
    if design.orbit is None or not design.beams[beam].regions:
        return None
    return _shared(design.beams[beam], design.orbit, design.amplifier, design.conditions.pointing_deg)
