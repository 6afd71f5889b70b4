"""The report's plots, as plain SVG: the core has no plotting library, and the page needs no script."""

import base64
import struct
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.envelope import Pattern
from ..analysis.field import uv_pattern
from ..analysis.profile import mask_angles, sampler
from ..model import BeamReport, Design, IntArray, Layout, RealArray, wrap_deg
from ..requirements.placement import least_spacing_wl

_LEFT, _TOP, _BOTTOM = 52, 24, 40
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

    def svg(self, body: str, title: str, x_title: str, y_title: str) -> str:
        bottom, middle = _TOP + self.height, _LEFT + self.width / 2
        labels: list[tuple[object, object, str, str]] = [
            (self.x(tick), bottom + 15, "middle", f"{tick:g}") for tick in _ticks(*self.x_range)
        ]
        labels += [(_LEFT - 5, self.y(tick) + 4, "end", f"{tick:g}") for tick in _ticks(*self.y_range)]
        box = f'x="{_LEFT}" y="{_TOP}" width="{self.width}" height="{self.height}"'
        texts = [*labels, (middle, bottom + 33, "middle", x_title), (middle, 15, "middle", title)]
        return (
            f'<svg role="img" aria-label="{title}" width="{self.width + _LEFT + 18}" height="{bottom + _BOTTOM}" '
            f'viewBox="0 0 {self.width + _LEFT + 18} {bottom + _BOTTOM}">'
            f'<svg {box} viewBox="{_LEFT} {_TOP} {self.width} {self.height}">{body}</svg>'
            f'<rect {box} fill="none" stroke="#7b8794"/>'
            + "".join(f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>' for x, y, anchor, text in texts)
            + f'<text transform="translate(13 {_TOP + self.height / 2}) rotate(-90)" text-anchor="middle">'
            + f"{y_title}</text></svg>"
        )


def _ticks(low: float, high: float) -> RealArray:
    power = 10 ** np.floor(np.log10((high - low) / 4))
    step = power * max(each for each in (1, 2, 5) if each * power <= (high - low) / 4 * 1.001)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


def pattern_svg(design: Design, beam: int, layout: Layout, report: BeamReport) -> str:
    """The whole range, and then the beam alone."""
    mask, pattern = design.beams[beam], Pattern(layout, design.element, beam)
    start, end = mask.coverage_deg()
    reach = (end - start) / 2 + (report.beamwidth_deg or 30) / 2
    first = -90 if design.is_two_sided(beam) else 0
    near = np.linspace(max(start - reach, first), min(end + reach, 90), 300)
    found = sampler(design, beam, layout, pattern)(
        np.unique(np.append(mask_angles(design, beam, pattern.radius_wl, 8), near))
    )
    top, lowest = mask.top_db(), min(level for _, level in mask.upper_db + mask.lower_db)
    plots: list[str] = []
    for x_range, y_range in (
        ((first, 90), (lowest - 15, top + 4)),
        ((near[0], near[-1]), (min(level for _, level in mask.lower_db) - 4, top + 3)),
    ):
        frame = _Frame(800, 240, x_range, y_range)
        shown = (found.theta_deg >= x_range[0]) & (found.theta_deg <= x_range[1])
        curves = [(found.low_db, "#b8c0c8"), (found.high_db, "#1f2933")]
        body = [
            frame.line(found.theta_deg[shown], level[shown] + report.mask_offset_db, colour, 1.1)
            for level, colour in curves
        ]
        for points, colour in (mask.upper_db, "#D55E00"), (mask.lower_db, "#0072B2"):
            body.append(frame.line(np.array(points)[:, 0], np.array(points)[:, 1], colour, 2 if len(points) > 1 else 7))
        title = "The pattern (black; grey is its least over φ) with the upper (orange) and lower (blue) bound"
        plots.append(frame.svg("".join(body), "The beam" if plots else title, "θ (°)", "Level (dB)"))
    return "".join(plots)


def layout_svg(layout: Layout, beam: int) -> str:
    size_wl = least_spacing_wl(layout) or 0.5
    reach = layout.radius_wl + size_wl
    frame = _Frame(360, 360, (-reach, reach), (-reach, reach))
    radii = np.maximum(90 * size_wl / reach * np.sqrt(layout.amplitude[beam] / layout.amplitude[beam].max()), 1)
    colours = _shade(_PHASE_COLOURS, wrap_deg(layout.phase_deg[beam]) / 360 + 0.5)
    discs = zip(frame.x(layout.x_wl), frame.y(layout.y_wl), radii, colours, strict=True)
    body = "".join(
        f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="#{colour.tobytes().hex()}"/>'
        for x, y, radius, colour in discs
    )
    title = "Phase: 0° dark, 90° red, 180° light, −90° blue"
    return frame.svg(f'<g stroke="#555" stroke-width=".3">{body}</g>', title, "x (λ)", "y (λ)")


def _png(pixels: IntArray) -> str:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 2, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return base64.b64encode(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")
    ).decode()


def uv_svg(design: Design, beam: int, layout: Layout) -> str:
    level_db = uv_pattern(layout, design.element, beam=beam)[1][::-1]
    pixels = _shade(_LEVEL_COLOURS, 1 + np.nan_to_num(level_db - np.nanmax(level_db)) / _UV_RANGE_DB)
    pixels[np.isnan(level_db)] = 255
    image = f'<image x="{_LEFT}" y="{_TOP}" width="360" height="360" href="data:image/png;base64,{_png(pixels)}"/>'
    return _Frame(360, 360, (-1, 1), (-1, 1)).svg(image, f"Level: 0 dB yellow, −{_UV_RANGE_DB} dB violet", "u", "v")
