"""The report's map, as plain SVG: a beam's contours over its regions, as the satellite sees them with north up."""

from collections.abc import Iterable
from functools import cached_property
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
from ..earth.payload_map import BEAM_COLOURS, PayloadMap, worst_rows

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
    def __init__(self, design: Design, beams: Iterable[int]) -> None:
        assert design.orbit is not None
        self.view = view_from_above(design.orbit)
        self._labelled: list[complex] = []
        regions = dict.fromkeys(region for beam in beams for region in design.beams[beam].regions)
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

    @cached_property
    def land(self) -> str:
        return "".join(self.area(in_uv(self.view, each.ground.simplify(0.02))) for each in countries())

    def cross(self, row: Compliance) -> str:
        """At its worst point."""
        at = complex(self.pixels(self.view.uv(row.place_deg or ())))
        path = f"M{at.real - 4:.1f} {at.imag - 4:.1f}l8 8m0 -8l-8 8"
        return f'<path d="{path}" stroke="{"#00795a" if row.meets else "#b3123f"}" stroke-width="2.5"/>'

    def figure(self, title: str, legend: str, parts: list[str], labels: list[str]) -> str:
        """The parts lie over the Earth, and the labels over those."""
        earth = (
            f'<path d="{self.line(self.view.limb())}Z" fill="#eaf2f8" stroke="#7b8794"/>'
            f'<path d="{self.land}" fill="#fbfaf6" stroke="#aab4be" stroke-width=".5"/>'
        )
        halo = 'text-anchor="middle" font-size="10" stroke="white" stroke-width="3" paint-order="stroke"'
        return (
            f'<figure><svg role="img" aria-label="{escape(title)}" width="{_WIDTH}" height="{_HEIGHT}" '
            f'viewBox="0 0 {_WIDTH} {_HEIGHT}" fill-rule="evenodd">{earth}{"".join(parts)}'
            f"<g {halo}>{''.join(labels)}</g>"
            f'<rect width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="#7b8794"/></svg>'
            f"<figcaption>{escape(title)}. {legend} {CREDIT}.</figcaption></figure>"
        )


def map_figure(design: Design, beam: int, layout: Layout, rows: tuple[Compliance, ...], ratio: float) -> str:
    """At `ratio` times the design's frequency, with a cross at the worst point of each of the beam's rows."""
    chart = _Map(design, [beam])
    pattern = GroundPattern(design, layout, beam, ratio=ratio)
    parts = []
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
    parts += [chart.cross(row) for row in rows if row.beam == beam + 1 and row.place_deg]
    frequency = design.ruler.reworded(f"at {100 * (ratio - 1):+.4g} % in frequency")
    if ratio == 1 and not design.frequency_ghz:
        frequency = "at the design's frequency"
    title = f"{pattern.quantity} in {pattern.unit} {frequency}, as the satellite sees it"
    legend = (
        "Served regions are blue, and spared ones orange, with a dashed line where a gap ends. "
        "A cross marks each worst point over any band."
    )
    return chart.figure(title, legend, parts, labels)


def payload_figures(design: Design, overview: PayloadMap, rows: tuple[Compliance, ...]) -> str:
    """The gain of the best beam, and its C/I, with each served region in the colour of its beam."""
    chart = _Map(design, design.shared_beams)
    shapes = dict(chart.regions)
    outlines = [f'<path d="{chart.land}" fill="none" stroke="white" stroke-opacity=".6" stroke-width=".6"/>']
    numbers = []
    for beam in design.shared_beams:
        stroke = BEAM_COLOURS[((design.beams[beam].colour or 1) - 1) % len(BEAM_COLOURS)]
        for shape in (shapes[region] for region in design.beams[beam].regions if region.is_served):
            outlines.append(f'<path d="{chart.area(shape)}" fill="none" stroke="{stroke}" stroke-width="1.2"/>')
            at = complex(chart.pixels(as_directions(shape.centroid)[0]))
            numbers.append(f'<text x="{at.real:.0f}" y="{at.imag + 3:.0f}">{beam + 1}</text>')
    figures = []
    for quantity, (name, unit) in overview.names.items():
        fills, key = [], []
        for number, (level, fill, rings_deg) in enumerate(overview.bands(quantity)):
            rings = "".join(chart.line(chart.view.uv(ring)) for ring in rings_deg)
            fills.append(f'<path d="{rings}" fill="{fill}" fill-opacity=".85"/>')
            top = _HEIGHT - 24 - 14 * number
            key.append(f'<rect x="8" y="{top}" width="16" height="14" fill="{fill}" stroke="none"/>')
            key.append(f'<text x="42" y="{top + 17}">{level:g}</text>')
        worst = map(chart.cross, worst_rows(design, rows, quantity))
        title = f"{name} of the best beam in {unit}, at the worst of any band's ends and middle"
        legend = "Each served region is outlined in its beam's colour. The cross marks the least margin."
        figures.append(chart.figure(title, legend, [*fills, *outlines, *worst], [*numbers, *key]))
    return "".join(figures)
