"""A beam's gain or EIRP over the Earth, and its contours."""

from typing import NamedTuple

import contourpy
import numpy as np
import shapely

from ...analysis.regions import RegionPatterns
from ...model import ComplexArray, Design, InputError, Layout, RealArray
from ...model.earth.outlines import Shape, as_directions, earth_in_uv, grown
from ...model.earth.view import view_from
from ...requirements.compiled import requirements_of
from ...requirements.earth.zones import Patch

# The grid over the Earth has so many samples to a lobe, and between so many along a side.
_SAMPLES_PER_LOBE = 10
_SIDE = 160, 480
# Contours are drawn this far under the whole dB below the peak.
_STEPS_DOWN_DB: tuple[int, ...] = 0, 1, 2, 3, 5, 10, 15, 20, 25, 30
# The main beam alone lies within so many lobes of what it serves.
_NEAR_LOBES = 1.5
_LEAST_NEAR_SIDE = 50
_NEAR_STEPS_DOWN_DB = 0, 1, 2, 3, 4, 5
_CLEAR_OF_THE_PEAK_DB = 0.1
# Near the limb a short step in uv is a long one on the ground, so lines are cut into this share of the grid's step.
_LINE_STEP = 0.5


class Contour(NamedTuple):
    level: float
    lines_deg: list[RealArray]  # each (points, 2), longitude and latitude; a closed one repeats its first point


class GroundLevel:
    def __init__(self, design: Design, layout: Layout, beam: int, *, as_eirp: bool = True, ratio: float = 1.0) -> None:
        """At `ratio` times the design's frequency. An EIRP needs the amplifiers' power. Raises InputError."""
        if design.orbit is None:
            raise InputError.of("orbit", "is missing, and contours on the Earth need it; use a design with regions.")
        design = design.fed_by(layout.feed)
        self.view = view_from(design.orbit)
        is_eirp = as_eirp and design.amplifier.power_w is not None
        self.quantity, self.unit = ("EIRP", "dBW") if is_eirp else ("Gain", "dBi")
        self.name = design.beams[beam].name or f"Beam {beam + 1}"
        self.colour = design.beams[beam].colour
        patterns = RegionPatterns(requirements_of(design).cases[beam], layout, beam)
        self._pattern = patterns.at(ratio)
        self._offset_db = -design.amplifier.loss_db - patterns.mismatch_db(ratio)
        if is_eirp:
            self._offset_db += design.amplifier_for(beam).total_dbw(patterns.elements)

    def _level_at(self, uv: ComplexArray) -> RealArray:
        return self._pattern.level_dbi(uv / np.maximum(np.abs(uv), 1)) + self._offset_db

    def at_places(self, place_deg: RealArray) -> RealArray:
        """Of longitudes and latitudes along a last axis. It is NaN wherever the array does not see."""
        is_seen = self.view.is_above_horizon(place_deg) & self.view.is_in_front(place_deg)
        return np.where(is_seen, self._level_at(np.atleast_1d(self.view.uv(place_deg))).reshape(is_seen.shape), np.nan)


class GroundPattern(GroundLevel):
    def __init__(
        self,
        design: Design,
        layout: Layout,
        beam: int,
        *,
        as_eirp: bool = True,
        ratio: float = 1.0,
        around: Shape | None = None,
    ) -> None:
        """On a grid over the Earth. Given a shape in uv to lie `around`, it has only the main beam."""
        super().__init__(design, layout, beam, as_eirp=as_eirp, ratio=ratio)
        self._earth = Patch(earth_in_uv(self.view))
        low, high = self._earth.box
        least_side, self._steps_down_db = _SIDE[0], _STEPS_DOWN_DB
        if around is not None:
            low, high = Patch(grown(around, _NEAR_LOBES / (2 * max(layout.reach_wl, 1)))).box
            least_side, self._steps_down_db = _LEAST_NEAR_SIDE, _NEAR_STEPS_DOWN_DB
        side = int(np.clip(2 * layout.radius_wl * _SAMPLES_PER_LOBE * (high - low).real, least_side, _SIDE[1]))
        self.u = np.linspace(low.real, high.real, side)
        self.v = np.linspace(low.imag, high.imag, side)
        uv = self.u + 1j * self.v[:, None]
        self.level = self._level_at(uv)  # (v, u)
        on_earth = np.where(self._earth.contains(uv), self.level, -np.inf)
        self.peak, self.peak_deg = self._peak_near(complex(uv.ravel()[on_earth.argmax()]))

    def _peak_near(self, uv: complex) -> tuple[float, RealArray]:
        steps = (self.u[1] - self.u[0]) * np.linspace(-1, 1, 21)
        around = (uv + steps + 1j * steps[:, None]).ravel()
        level = np.where(self._earth.contains(around), self._level_at(around), -np.inf)
        return float(level.max()), self.view.place_deg(around[level.argmax()])

    @property
    def usual_levels(self) -> list[float]:
        """Whole numbers, close together near the peak."""
        return [float(np.floor(self.peak - _CLEAR_OF_THE_PEAK_DB) - step_db) for step_db in self._steps_down_db]

    def contours(self, levels: list[float]) -> list[Contour]:
        """Of those levels that the pattern has on the Earth. A line that is not closed ends on the limb."""
        tracer = contourpy.contour_generator(self.u, self.v, self.level, line_type="Separate")
        found = []
        for level in levels:
            lines = shapely.MultiLineString([np.asarray(line) for line in tracer.lines(level) if len(line) > 1])
            on_earth = shapely.line_merge(lines.intersection(self._earth.shape))
            fine = shapely.get_parts(on_earth.segmentize(_LINE_STEP * (self.u[1] - self.u[0])))
            if len(fine):
                found.append(Contour(level, [self.view.place_deg(as_directions(line)) for line in fine]))
        return found


def cut_at_the_date_line(line_deg: RealArray) -> list[RealArray]:
    """Its pieces, each of which stays between -180° and 180°."""
    pieces = np.split(line_deg, 1 + np.flatnonzero(np.abs(np.diff(line_deg[:, 0])) > 180))
    for index in range(len(pieces) - 1):
        before, after = pieces[index][-1], pieces[index + 1][0]
        edge_deg = np.copysign(180, before[0])
        share = abs(edge_deg - before[0]) / max(360 - abs(after[0] - before[0]), 1e-12)
        latitude_deg = before[1] + share * (after[1] - before[1])
        pieces[index] = np.vstack([pieces[index], [edge_deg, latitude_deg]])
        pieces[index + 1] = np.vstack([[-edge_deg, latitude_deg], pieces[index + 1]])
    return pieces
