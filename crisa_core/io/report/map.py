"""The report's map, as plain SVG: a beam's contours over its regions, as the satellite sees them with north up."""

from html import escape
from itertools import zip_longest

import numpy as np
import shapely

from ...model import ComplexArray, Compliance, Design, Layout, Region
from ...model.earth.countries import CREDIT, countries
from ...model.earth.outlines import Shape, as_directions, as_pairs, in_uv, polygons_of, region_in_uv
from ...model.earth.view import view_from_above
from ...requirements.earth.footprint import footprint_of
from ..earth.contours import GroundPattern

_WIDTH = 690
_HEIGHT = 380
# The map spans this multiple of the regions that have outlines, and at least this share of the Earth.
_ROOM = 1.5
_LEAST_SHARE = 0.22
_SERVED = "#0072B2"
_SPARED = "#D55E00"
# A contour that is shorter than this, in pixels, has no label. Labels stand this far apart.
_LEAST_LABELLED = 60
_LABEL_GAP = 20
# A contour this far under the peak is one of the sidelobes.
_SIDELOBE_DB = 7


class _Map:
    def __init__(self, design: Design, beam: int) -> None:
        assert design.orbit is not None
        self.view = view_from_above(design.orbit)
        self._labelled: list[complex] = []
        regions = design.beams[beam].regions
        self.regions = [(each, region_in_uv(self.view, each)) for each in regions]
        uv = np.concatenate([as_directions(shape) for _, shape in self.regions])
        uv = uv if len(uv) else self.view.limb()
        self._centre = complex(uv.real.max() + uv.real.min(), uv.imag.max() + uv.imag.min()) / 2
        least = _LEAST_SHARE * np.ptp(self.view.limb().imag)
        self._scale = min(_WIDTH / max(_ROOM * np.ptp(uv.real), least), _HEIGHT / max(_ROOM * np.ptp(uv.imag), least))

    def pixels(self, uv: ComplexArray) -> ComplexArray:
        return (uv - self._centre) * self._scale + complex(_WIDTH, _HEIGHT) / 2

    def line(self, uv: ComplexArray) -> str:
        """The data of a path, less what no pixel would show; empty if it is off the map."""
        line = shapely.LineString(as_pairs(self.pixels(uv))).simplify(0.3)
        if not line.envelope.intersects(shapely.box(0, 0, _WIDTH, _HEIGHT)):
            return ""
        return "M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in line.coords)

    def area(self, shape: Shape) -> str:
        rings = (ring for polygon in polygons_of(shape) for ring in shapely.get_rings(polygon))
        return "".join(self.line(as_directions(ring)) for ring in rings)

    def places(self, region: Region, colour: str) -> tuple[list[str], list[str]]:
        """(a dot at each that is in sight, the names of those that have room for one)."""
        dots, names = [], []
        for place, name in zip_longest(region.places, region.place_names or [region.name][: len(region.places) == 1]):
            if not self.view.is_above_horizon(place):
                continue
            at = complex(self.pixels(self.view.uv(place)))
            dots.append(f'<circle cx="{at.real:.1f}" cy="{at.imag:.1f}" r="2.5" fill="{colour}"/>')
            if name and all(abs(at - other) > _LABEL_GAP for other in self._labelled):
                self._labelled.append(at)
                names.append(f'<text x="{at.real:.0f}" y="{at.imag - 6:.0f}">{escape(name)}</text>')
        return dots, names

    def label(self, uv: ComplexArray, text: str, turn: int) -> str:
        """On a contour. Each `turn` takes another side, so that labels of close contours stand apart."""
        at = self.pixels(uv)
        at = at[(np.abs(at.real - _WIDTH / 2) < _WIDTH / 2 - 15) & (np.abs(at.imag - _HEIGHT / 2) < _HEIGHT / 2 - 15)]
        at = at[(np.abs(at[:, None] - self._labelled) > _LABEL_GAP).all(axis=1)]
        if len(at) < 2 or np.ptp(at.real) + np.ptp(at.imag) < _LEAST_LABELLED:
            return ""
        spot = at[(at * np.exp(0.9j * turn)).real.argmax()]
        self._labelled.append(spot)
        return f'<text x="{spot.real:.0f}" y="{spot.imag + 3:.0f}">{text}</text>'


def map_figure(design: Design, beam: int, layout: Layout, rows: tuple[Compliance, ...], ratio: float) -> str:
    """At `ratio` times the design's frequency, with a cross at the worst point of each of the beam's rows."""
    chart = _Map(design, beam)
    pattern = GroundPattern(design, layout, beam, ratio=ratio)
    land = "".join(chart.area(in_uv(chart.view, each.ground.simplify(0.02))) for each in countries())
    parts = [
        f'<path d="{chart.line(chart.view.limb())}Z" fill="#eaf2f8" stroke="#7b8794"/>',
        f'<path d="{land}" fill="#fbfaf6" fill-rule="evenodd" stroke="#aab4be" stroke-width=".5"/>',
    ]
    labels = []
    for region, shape in chart.regions:
        colour = _SERVED if region.is_served else _SPARED
        parts.append(f'<path d="{chart.area(shape)}" fill="{colour}" fill-opacity=".2" stroke="{colour}"/>')
        dots, names = chart.places(region, colour)
        parts += dots
        labels += names
    footprint = footprint_of(design, beam)
    borders = "".join(chart.line(chart.view.uv(line)) for line in footprint.gap_borders_deg()) if footprint else ""
    parts.append(f'<path d="{borders}" fill="none" stroke="{_SPARED}" stroke-dasharray="6 4"/>')
    for turn, (level, lines_deg) in enumerate(pattern.contours(pattern.usual_levels)):
        lines = [chart.view.uv(line) for line in lines_deg]
        colour = "#1f2933" if level > pattern.peak - _SIDELOBE_DB else "#9b7fb5"
        parts.append(f'<path d="{"".join(map(chart.line, lines))}" fill="none" stroke="{colour}" stroke-width=".8"/>')
        labels += [chart.label(line, f"{level:g}", turn) for line in lines]
    for row in rows:
        if row.beam == beam + 1 and row.place_deg:
            at = complex(chart.pixels(chart.view.uv(row.place_deg)))
            cross = f"M{at.real - 4:.1f} {at.imag - 4:.1f}l8 8m0 -8l-8 8"
            parts.append(f'<path d="{cross}" stroke="{"#00795a" if row.meets else "#b3123f"}" stroke-width="2.5"/>')
    halo = 'text-anchor="middle" font-size="10" stroke="white" stroke-width="3" paint-order="stroke"'
    frequency = design.ruler.reworded(f"at {100 * (ratio - 1):+.4g} % in frequency")
    if ratio == 1 and not design.frequency_ghz:
        frequency = "at the design's frequency"
    title = f"{pattern.quantity} in {pattern.unit} {frequency}, as the satellite sees it"
    legend = (
        "Served regions are blue, and spared ones orange, with a dashed line where a gap ends. "
        f"A cross marks each worst point over any band. {CREDIT}."
    )
    return (
        f'<figure><svg role="img" aria-label="{escape(title)}" width="{_WIDTH}" height="{_HEIGHT}" '
        f'viewBox="0 0 {_WIDTH} {_HEIGHT}" fill-rule="evenodd">{"".join(parts)}<g {halo}>{"".join(labels)}</g>'
        f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="#7b8794"/></svg>'
        f"<figcaption>{escape(title)}. {legend}</figcaption></figure>"
    )
