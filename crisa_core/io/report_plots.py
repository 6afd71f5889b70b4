"""The report's plots, as plain SVG: the core has no plotting library, and the page needs no script."""

import base64
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.envelope import Pattern
from ..analysis.field import uv_pattern
from ..analysis.profile import mask_angles, sampler
from ..model import BeamReport, Design, IntArray, Layout, RealArray, widths_wl, wrap_deg
from ..requirements.cases import Case
from ..requirements.field_model import as_radiated
from ..requirements.placement import least_spacing_wl

_LEFT = 52
_TOP = 28
_BOTTOM = 40
_RIGHT = 18
_BAR_RIGHT = 78
_SQUARE = 310
_LEGEND_PITCH = 135
_GRID = "#dde2e7"
_UV_RANGE_DB = 45
_LEVEL_COLOURS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
_PHASE_COLOURS = np.array([[226, 217, 226], [98, 118, 186], [47, 20, 54], [178, 86, 82], [226, 217, 226]])


def _shade(colours: IntArray, share: RealArray) -> IntArray:
    return np.stack(
        [np.interp(share, np.linspace(0, 1, len(colours)), channel) for channel in colours.T], axis=-1
    ).astype(np.uint8)


@dataclass(frozen=True)
class _Frame:
    width: int
    height: int
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    def x(self, value: ArrayLike) -> RealArray:
        return (_LEFT + self.width * (np.asarray(value) - self.x_range[0]) / np.ptp(self.x_range)).round(1)

    def y(self, value: ArrayLike) -> RealArray:
        return (_TOP + self.height * (self.y_range[1] - np.asarray(value)) / np.ptp(self.y_range)).round(1)

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, width: float) -> str:
        points = " ".join(f"{across},{down}" for across, down in zip(self.x(x), self.y(y), strict=True))
        return (
            f'<polyline points="{points} {points.split()[-1]}" fill="none" stroke="{colour}" '
            f'stroke-width="{width}" stroke-linecap="round"/>'
        )

    def _grid(self) -> str:
        down = [f"M{x} {_TOP}v{self.height}" for x in self.x(_ticks(*self.x_range))]
        across = [f"M{_LEFT} {y}h{self.width}" for y in self.y(_ticks(*self.y_range))]
        return f'<path class="grid" d="{"".join(down + across)}" stroke="{_GRID}"/>'

    def colour_bar(self, colours: IntArray, title: str, ticks: Sequence[int]) -> str:
        """To the right of the plot, from the first tick to the last."""
        left = _LEFT + self.width + 10
        ramp = _shade(colours, np.linspace(1, 0, 64)[:, None])
        heights = _TOP + self.height * (ticks[-1] - np.array(ticks)) / np.ptp(ticks)
        return (
            f'<g class="colour-bar">{_image(ramp, left, 12, self.height)}'
            + "".join(_text(left + 16, y + 4, "start", f"{tick:g}") for tick, y in zip(ticks, heights, strict=True))
            + f"{_upright(left + 60, _TOP + self.height / 2, title)}</g>"
        )

    def svg(self, body: str, title: str, x_title: str, y_title: str, *, legend: str = "", bar: str = "") -> str:
        bottom = _TOP + self.height
        width = _LEFT + self.width + (_BAR_RIGHT if bar else _RIGHT)
        texts = [
            *(_text(self.x(tick), bottom + 15, "middle", f"{tick:g}") for tick in _ticks(*self.x_range)),
            *(_text(_LEFT - 5, self.y(tick) + 4, "end", f"{tick:g}") for tick in _ticks(*self.y_range)),
            _text(_LEFT + self.width / 2, bottom + 33, "middle", x_title),
            _upright(13, _TOP + self.height / 2, y_title),
            f'<g font-weight="600">{_text(_LEFT, 18, "start", title)}</g>',
        ]
        box = f'x="{_LEFT}" y="{_TOP}" width="{self.width}" height="{self.height}"'
        return (
            f'<svg role="img" aria-label="{title}" width="{width}" height="{bottom + _BOTTOM}" '
            f'viewBox="0 0 {width} {bottom + _BOTTOM}">{self._grid()}'
            f'<svg {box} viewBox="{_LEFT} {_TOP} {self.width} {self.height}">{body}</svg>'
            f'<rect {box} fill="none" stroke="#7b8794"/>{"".join(texts)}{legend}{bar}</svg>'
        )


def _text(x: object, y: object, anchor: str, text: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text.replace("-", "−") if text[0] == "-" else text}</text>'


def _upright(x: float, y: float, text: str) -> str:
    return f'<text transform="translate({x} {y}) rotate(-90)" text-anchor="middle">{text}</text>'


def _legend(colours: dict[str, str], right: int) -> str:
    places = range(right - _LEGEND_PITCH * len(colours), right, _LEGEND_PITCH)
    return "".join(
        f'<path d="M{x} 14h20" stroke="{colour}" stroke-width="2.5"/>{_text(x + 25, 18, "start", name)}'
        for x, (name, colour) in zip(places, colours.items(), strict=True)
    )


def _image(pixels: IntArray, left: float, width: int, height: int) -> str:
    box = f'x="{left}" y="{_TOP}" width="{width}" height="{height}" preserveAspectRatio="none"'
    return f'<image {box} href="data:image/png;base64,{_png(pixels)}"/>'


def _ticks(low: float, high: float) -> RealArray:
    power = 10 ** np.floor(np.log10((high - low) / 4))
    step = power * max(each for each in (1, 2, 5) if each * power <= (high - low) / 4 * 1.001)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


def pattern_svg(design: Design, beam: int, layout: Layout, report: BeamReport) -> str:
    """The whole range, and then the beam alone."""
    mask = design.beams[beam]
    layout = as_radiated(design, layout)
    pattern = Pattern(layout, design.element, beam)
    start, end = mask.coverage_deg()
    reach = (end - start) / 2 + (report.beamwidth_deg or 30) / 2
    case = Case.of(design, beam)
    profile = case.mask.profile()
    first = profile.first_deg
    near = np.linspace(max(start - reach, first), min(end + reach, 90), 300)
    found = sampler(case, layout, beam, pattern)(
        np.unique(np.append(mask_angles(profile, design.element, pattern.radius_wl, 8), near))
    )
    top = mask.top_db()
    lowest = min(level for _, level in mask.upper_db + mask.lower_db)
    plots: list[str] = []
    for x_range, y_range in (
        ((first, 90), (lowest - 15, top + 4)),
        ((near[0], near[-1]), (min(level for _, level in mask.lower_db) - 4, top + 3)),
    ):
        frame = _Frame(800, 240, x_range, y_range)
        shown = (found.theta_deg >= x_range[0]) & (found.theta_deg <= x_range[1])
        curves = {"Lowest over φ": (found.low_db, "#9aa5b1"), "Highest over φ": (found.high_db, "#1f2933")}
        if profile.is_single_cut:
            curves = {"Array": curves["Highest over φ"]}
        bounds = {
            "Upper bound": (np.array(mask.upper_db), "#D55E00"),
            "Lower bound": (np.array(mask.lower_db), "#0072B2"),
        }
        body = [
            frame.line(points[:, 0], points[:, 1], colour, 2 if len(points) > 1 else 7)
            for points, colour in bounds.values()
        ]
        body += [
            frame.line(found.theta_deg[shown], level[shown] + report.drawn_offset_db, colour, 1.2)
            for level, colour in curves.values()
        ]
        legend = _legend({name: colour for name, (_, colour) in (curves | bounds).items()}, _LEFT + frame.width)
        title = "The beam in its mask" if plots else "The whole pattern"
        plots.append(frame.svg("".join(body), title, profile.title, f"Level ({case.level.unit})", legend=legend))
    return "".join(plots)


def layout_svg(design: Design, beam: int, layout: Layout) -> str:
    """The elements, coloured by one beam's phases."""
    ruler = design.ruler
    own_wl = widths_wl(design.element, layout)
    size = ruler(np.where(own_wl > 0, own_wl, least_spacing_wl(layout) or 0.5))
    reach = float(ruler(layout.radius_wl) + size.max())
    frame = _Frame(_SQUARE, _SQUARE, (-reach, reach), (-reach, reach))
    shares = layout.amplitude[beam]
    radii = np.maximum(_SQUARE / 4 * size / reach * np.sqrt(shares / shares.max()), 1)
    colours = _shade(_PHASE_COLOURS, wrap_deg(layout.phase_deg[beam]) / 360 + 0.5)
    discs = zip(frame.x(ruler(layout.x_wl)), frame.y(ruler(layout.y_wl)), radii, colours, strict=True)
    body = "".join(
        f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="#{colour.tobytes().hex()}"/>'
        for x, y, radius, colour in discs
    )
    bar = frame.colour_bar(_PHASE_COLOURS, "Phase (°)", range(-180, 181, 90))
    for strip in design.keep_out_strips:
        corners = ruler(strip.corners_wl(2 * layout.radius_wl + 1))
        points = " ".join(f"{x},{y}" for x, y in zip(frame.x(corners.real), frame.y(corners.imag), strict=True))
        body = f'<polygon points="{points}" fill="#7b8794" fill-opacity=".25" stroke="none"/>{body}'
    body = f'<g stroke="#555" stroke-width=".3">{body}</g>'
    return frame.svg(body, "The layout", f"x ({ruler.unit})", f"y ({ruler.unit})", bar=bar)


def _png(pixels: IntArray) -> str:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 2, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return base64.b64encode(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")
    ).decode()


def uv_svg(design: Design, beam: int, layout: Layout) -> str:
    """One beam's pattern over every visible direction."""
    level_db = uv_pattern(as_radiated(design, layout), design.element, beam=beam)[1][::-1]
    pixels = _shade(_LEVEL_COLOURS, 1 + np.nan_to_num(level_db - np.nanmax(level_db)) / _UV_RANGE_DB)
    pixels[np.isnan(level_db)] = 255
    frame = _Frame(_SQUARE, _SQUARE, (-1, 1), (-1, 1))
    bar = frame.colour_bar(_LEVEL_COLOURS, "Level from the peak (dB)", range(-_UV_RANGE_DB, 1, 15))
    image = _image(pixels, _LEFT, _SQUARE, _SQUARE)
    return frame.svg(image, "Every visible direction", "u = sin θ cos φ", "v = sin θ sin φ", bar=bar)
