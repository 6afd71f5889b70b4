"""All that beams which are on at once serve: the gain of the best beam at each place, and its C/I."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import contourpy
import numpy as np
import shapely

from ...analysis.payload import payload_of
from ...model import BoolArray, ComplexArray, Compliance, Design, Layout, RealArray, power_db
from ...model.earth.outlines import Shape, as_directions, earth_in_uv, grown, polygons_of
from ...model.earth.view import view_from
from ...model.regions import FLOORS
from ...requirements.compiled import requirements_of
from ...requirements.earth.footprint import KINDS
from ...requirements.operating import ratios

Quantity = Literal["gain", "ci"]

_SAMPLES_PER_LOBE = 14
_SIDE = 90, 320
_FREQUENCIES = 3
# From the lowest band to the highest, which takes all that is over it.
_FILLS = "#482878", "#3e4a89", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6dcd59", "#b4de2c", "#fde725"
_STEPS_DB = 0.25, 0.5, 1, 2, 3, 5, 10
# With no rival in sight, a C/I counts as this.
_MOST_CI_DB = 60.0
# The beams' own colours, which suit every kind of sight. Further ones repeat them.
BEAM_COLOURS = "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#7A6A00"


class Band(NamedTuple):
    level: float  # the least in it
    fill: str
    rings_deg: list[RealArray]  # each (points, 2), longitude and latitude, to be filled by the even-odd rule


class PayloadMap:
    """On a grid in uv, (v, u), and at the worst of the band's ends and middle.

    The best beam is the strongest of those that serve a place. Gain is an EIRP if that is asked for, and can be had.
    """

    def __init__(self, design: Design, layout: Layout, *, as_eirp: bool = True) -> None:
        assert design.orbit is not None
        design = design.fed_by(layout.feed)
        self.view = view_from(design.orbit)
        needs = requirements_of(design)
        beams = design.shared_beams
        footprints = [footprint for beam in beams if (footprint := needs.cases[beam].footprint)]
        lobe = 1 / (2 * max(layout.reach_wl, 1))
        # A single place is drawn as a small disc.
        served = [each.near_service(0) for each in footprints]
        served = [each if each.area else grown(each, lobe / 10) for each in served]
        self._area = shapely.union_all(served).intersection(earth_in_uv(self.view))
        west, north, east, south = self._area.bounds
        span = max(east - west, south - north)
        step = span / np.clip(span / lobe * _SAMPLES_PER_LOBE, *_SIDE)
        self.u = np.arange(west - step, east + 2 * step, step)
        self.v = np.arange(north - step, south + 2 * step, step)
        uv = self.u + 1j * self.v[:, None]
        serves = np.stack([self._holds(shape, uv) for shape in served], axis=-1)
        self.is_served: BoolArray = np.count_nonzero(serves, axis=-1) > 0

        payload = payload_of(needs, layout)
        colours = np.array([design.beams[beam].colour for beam in beams])
        is_eirp = as_eirp and design.amplifier.power_w is not None
        self.names: dict[Quantity, tuple[str, str]] = {
            "gain": ("EIRP", "dBW") if is_eirp else ("Gain", "dBi"),
            "ci": ("C/I", "dB"),
        }
        self.levels: dict[Quantity, RealArray] = {name: np.full(uv.shape, np.inf) for name in self.names}
        for row, towards in enumerate(uv / np.maximum(np.abs(uv), 1)):
            may_serve = serves[row] | ~self.is_served[row, :, None]
            for ratio in ratios(design.conditions, _FREQUENCIES):
                total = payload.gains(towards, ratio, beams, "total")
                co = total if design.element.is_scalar else payload.gains(towards, ratio, beams, "co")
                best = (co * may_serve).argmax(axis=1)
                is_rival = (colours == colours[best, None]) & (np.arange(len(beams)) != best[:, None])
                gain_db = power_db(co[np.arange(len(best)), best])
                ci_db = np.minimum(gain_db - power_db((total * is_rival).sum(axis=1)), _MOST_CI_DB)
                for levels, found in zip(self.levels.values(), (gain_db, ci_db), strict=True):
                    levels[row] = np.minimum(levels[row], found)
        self.levels["gain"] -= design.amplifier.loss_db
        if is_eirp:
            self.levels["gain"] += design.amplifier_for(beams[0]).total_dbw(layout.full_power_elements(beams[0]))

    @staticmethod
    def _holds(shape: Shape, uv: ComplexArray) -> BoolArray:
        west, north, east, south = shape.bounds
        holds = (uv.real >= west) & (uv.real <= east) & (uv.imag >= north) & (uv.imag <= south)
        holds[holds] = shapely.contains_xy(shape, uv.real[holds], uv.imag[holds])
        return holds

    def _served_levels(self, quantity: Quantity) -> RealArray:
        """A place whose beam has no rival has no C/I to count."""
        levels = self.levels[quantity][self.is_served if self.is_served.any() else ...]
        counts = (levels < _MOST_CI_DB) | (quantity != "ci")
        return levels[counts] if counts.any() else levels

    def percentiles(self, quantity: Quantity) -> list[float]:
        """The 5th, 50th and 95th, over the served area as the satellite sees it."""
        return list(np.percentile(self._served_levels(quantity), [5, 50, 95]).tolist())

    def bands(self, quantity: Quantity) -> list[Band]:
        """The served area, in round steps from its least level."""
        least, most = np.percentile(self._served_levels(quantity), [0, 95])
        step_db = next((each for each in _STEPS_DB if each * len(_FILLS) > most - least), _STEPS_DB[-1])
        lows = step_db * (np.floor(least / step_db) + np.arange(len(_FILLS)))
        tracer = contourpy.contour_generator(self.u, self.v, self.levels[quantity], fill_type="OuterOffset")
        found = []
        for low, fill, lower, upper in zip(lows, _FILLS, [-np.inf, *lows[1:]], [*lows[1:], np.inf], strict=True):
            outlines = [np.split(points, ends[1:-1]) for points, ends in zip(*tracer.filled(lower, upper), strict=True)]
            shapes = shapely.make_valid([shapely.Polygon(outer, holes) for outer, *holes in outlines])
            parts = polygons_of(shapely.GeometryCollection(list(shapely.intersection(shapes, self._area))))
            rings = shapely.segmentize(shapely.get_rings(parts), 2 * (self.u[1] - self.u[0])) if parts else []
            found.append(Band(float(low), fill, [self.view.place_deg(as_directions(ring)) for ring in rings]))
        return [band for band in found if band.rings_deg]


def worst_rows(design: Design, rows: Iterable[Compliance], quantity: Quantity) -> list[Compliance]:
    """The one with least margin of the floors on this quantity, or none."""
    words = tuple(KINDS[name].words for name in (["min_ci_db"] if quantity == "ci" else FLOORS))
    own = [row for row in rows if row.place_deg and row.beam and design.beams[row.beam - 1].colour]
    return sorted((row for row in own if row.requirement.endswith(words)), key=lambda row: row.margin)[:1]
