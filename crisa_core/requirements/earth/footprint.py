"""One beam's regions as zones in the uv plane, each with its levels.

    gain = directivity - loss - what the ports reflect,    EIRP = gain + 10 log10(the power of all the elements)

An isolation is measured down from the edge gain: the beam's least gain in its served regions, at the same frequency.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
import shapely

from ...model import Amplifier, Beam, Design, Orbit, RealArray, sine
from ...model.earth.outlines import Shape, as_directions, earth_in_uv, grown, region_in_uv, united
from ...model.earth.view import View, view_from
from ...model.limits import MAX_BEAMS
from .zones import Patch, Sky, Zone

# Sides in a quarter of a circle, where a shape is grown.
_ROUNDNESS = 32
_VISIBLE = shapely.Point(0, 0).buffer(1, quad_segs=512)
_OFF_THE_LIMB = 1e-4  # in uv

Bound = Literal["floor", "ceiling", "isolation", "ci"]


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
    "min_ci_db": _Kind("ci", "least C/I", "dB"),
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


def _grown(shape: Shape, angle_deg: float) -> Shape:
    if not angle_deg:
        return shape
    wider = grown(shape, float(sine(angle_deg)), _ROUNDNESS)
    return wider if _VISIBLE.contains(wider) else united([wider.intersection(_VISIBLE)])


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
    def drawn(self) -> list[Shape]:
        """Each region as it is stated, before any gap or pointing error. One that is out of sight is empty."""
        view = self.view
        return [earth_in_uv(view) if each.beyond_deg else region_in_uv(view, each) for each in self.beam.regions]

    def near_service(self, angle_deg: float) -> Shape:
        """All that lies within an angle of the served regions, as they are stated."""
        served = [shape for shape, region in zip(self.drawn, self.beam.regions, strict=True) if region.is_served]
        return _grown(shapely.union_all(served), angle_deg)

    @cached_property
    def kept(self) -> list[Shape]:
        """Each region, less its gap."""
        return [
            shape.difference(self.near_service(region.clearance_deg)) if region.clearance_deg else shape
            for shape, region in zip(self.drawn, self.beam.regions, strict=True)
        ]

    @cached_property
    def shapes(self) -> list[Shape]:
        """Those, grown by the pointing error. The levels hold over these."""
        return [_grown(shape, self.pointing_deg) for shape in self.kept]

    def share_in_the_gap(self, region: int) -> float:
        """Of a region's places, or of its area in uv."""
        whole, kept = self.drawn[region], self.kept[region]
        size = shapely.get_num_coordinates if self.beam.regions[region].places else shapely.area
        return 0.0 if whole.is_empty else float(1 - size(kept) / size(whole))

    @cached_property
    def _every_limit(self) -> list[Limit]:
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

    @cached_property
    def limits(self) -> list[Limit]:
        """On its own pattern: those of each region in sight, and then that of an upper bound with no lower one."""
        return [limit for limit in self._every_limit if limit.bound != "ci"]

    @cached_property
    def ci_limits(self) -> list[Limit]:
        """On its pattern against those of the other beams of its colour."""
        return [limit for limit in self._every_limit if limit.bound == "ci"]

    def limits_of(self, bound: Bound) -> list[Limit]:
        """Its floors, its ceilings or its isolations."""
        return [limit for limit in self.limits if limit.bound == bound]

    @cached_property
    def served(self) -> Shape:
        """All that has a floor, grown by the pointing error."""
        regions = self.beam.regions
        return shapely.union_all([shape for shape, each in zip(self.shapes, regions, strict=True) if each.is_served])

    def gap_borders_deg(self) -> list[RealArray]:
        """Lines on the ground at which each gap ends and its region begins, to draw."""
        lines = []
        for shape, region in zip(self.drawn, self.beam.regions, strict=True):
            if region.clearance_deg:
                border = self.near_service(region.clearance_deg).boundary.intersection(shape.buffer(-_OFF_THE_LIMB))
                parts = shapely.get_parts(shapely.line_merge(border))
                lines += [self.view.place_deg(as_directions(each)) for each in parts]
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
_shared = lru_cache(maxsize=2 * MAX_BEAMS)(Footprint)


def footprint_of(design: Design, beam: int) -> Footprint | None:
    """That of a beam, counted from 0; None if it has no regions."""
    if design.orbit is None or not design.beams[beam].regions:
        return None
    return _shared(design.beams[beam], design.orbit, design.amplifier_for(beam), design.conditions.pointing_deg)
