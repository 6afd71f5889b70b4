"""Axes in plain SVG: the core has no plotting library, and the page needs no script."""

import base64
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...model import IntArray, RealArray

_LEFT = 52
_TOP = 28
_BOTTOM = 40
_RIGHT = 18
_BAR_RIGHT = 78
_GRID = "#dde2e7"


def shade(colours: IntArray, share: RealArray) -> IntArray:
    return np.stack(
        [np.interp(share, np.linspace(0, 1, len(colours)), channel) for channel in colours.T], axis=-1
    ).astype(np.uint8)


@dataclass(frozen=True)
class Frame:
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

    def image(self, pixels: IntArray) -> str:
        """It fills the plot."""
        return _image(pixels, _LEFT, self.width, self.height)

    def _grid(self) -> str:
        down = [f"M{x} {_TOP}v{self.height}" for x in self.x(_ticks(*self.x_range))]
        across = [f"M{_LEFT} {y}h{self.width}" for y in self.y(_ticks(*self.y_range))]
        return f'<path class="grid" d="{"".join(down + across)}" stroke="{_GRID}"/>'

    def colour_bar(self, colours: IntArray, title: str, ticks: Sequence[int]) -> str:
        """To the right of the plot, from the first tick to the last."""
        left = _LEFT + self.width + 10
        ramp = shade(colours, np.linspace(1, 0, 64)[:, None])
        heights = _TOP + self.height * (ticks[-1] - np.array(ticks)) / np.ptp(ticks)
        return (
            f'<g class="colour-bar">{_image(ramp, left, 12, self.height)}'
            + "".join(_text(left + 16, y + 4, "start", f"{tick:g}") for tick, y in zip(ticks, heights, strict=True))
            + f"{_upright(left + 60, _TOP + self.height / 2, title)}</g>"
        )

    def svg(self, body: str, title: str, x_title: str, y_title: str, *, bar: str = "") -> str:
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
            f'<rect {box} fill="none" stroke="#7b8794"/>{"".join(texts)}{bar}</svg>'
        )


def _text(x: object, y: object, anchor: str, text: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text.replace("-", "−") if text[0] == "-" else text}</text>'


def _upright(x: float, y: float, text: str) -> str:
    return f'<text transform="translate({x} {y}) rotate(-90)" text-anchor="middle">{text}</text>'


def _image(pixels: IntArray, left: float, width: int, height: int) -> str:
    box = f'x="{left}" y="{_TOP}" width="{width}" height="{height}" preserveAspectRatio="none"'
    return f'<image {box} href="data:image/png;base64,{_png(pixels)}"/>'


def _ticks(low: float, high: float) -> RealArray:
    power = 10 ** np.floor(np.log10((high - low) / 4))
    step = power * max(each for each in (1, 2, 5) if each * power <= (high - low) / 4 * 1.001)
    return np.arange(np.ceil(low / step), np.floor(high / step) + 1) * step + 0.0


def _png(pixels: IntArray) -> str:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    head = struct.pack(">IIBBBBB", pixels.shape[1], pixels.shape[0], 8, 2, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels))
    return base64.b64encode(
        b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", head) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")
    ).decode()
