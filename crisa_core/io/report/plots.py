"""The layout and the uv pattern."""

import numpy as np

from ...analysis.patterns import uv_pattern
from ...model import BeamReport, Design, Layout, widths_wl, wrap_deg
from ...requirements.placement import least_spacing_wl
from .frame import Frame, shade

_SQUARE = 215
_UV_RANGE_DB = 45
_UV_STEP_DB = 15
_LEVEL_COLOURS = np.array([[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]])
# From -180° to 180°. None is pale, so that no element vanishes on white.
PHASE_COLOURS = np.array([[214, 143, 0], [26, 158, 143], [39, 44, 130], [199, 56, 128], [214, 143, 0]])


def layout_svg(design: Design, beam: int, layout: Layout) -> str:
    """The elements, coloured by one beam's phases."""
    ruler = design.ruler
    own_wl = widths_wl(design.element, layout)
    size = ruler(np.where(own_wl > 0, own_wl, least_spacing_wl(layout) or 0.5))
    reach = float(ruler(layout.radius_wl) + size.max())
    frame = Frame(_SQUARE, _SQUARE, (-reach, reach), (-reach, reach))
    shares = layout.amplitude[beam]
    radii = np.maximum(_SQUARE / 4 * size / reach * np.sqrt(shares / shares.max()), 1)
    colours = shade(PHASE_COLOURS, wrap_deg(layout.phase_deg[beam]) / 360 + 0.5)
    discs = zip(frame.x(ruler(layout.x_wl)), frame.y(ruler(layout.y_wl)), radii, colours, strict=True)
    body = "".join(
        f'<circle cx="{x}" cy="{y}" r="{radius:.1f}" fill="#{colour.tobytes().hex()}"/>'
        for x, y, radius, colour in discs
    )
    bar = frame.colour_bar(PHASE_COLOURS, "Phase (°)", range(-180, 181, 90))
    for strip in design.keep_out_strips:
        corners = ruler(strip.corners_wl(2 * layout.radius_wl + 1))
        points = " ".join(f"{x},{y}" for x, y in zip(frame.x(corners.real), frame.y(corners.imag), strict=True))
        body = f'<polygon points="{points}" fill="#7b8794" fill-opacity=".25" stroke="none"/>{body}'
    body = f'<g stroke="#555" stroke-width=".3">{body}</g>'
    return frame.svg(body, "The layout", f"x ({ruler.unit})", f"y ({ruler.unit})", bar=bar)


def uv_svg(design: Design, beam: int, layout: Layout, report: BeamReport) -> str:
    """One beam's pattern over every visible direction."""
    level_db = uv_pattern(layout, design, beam=beam)[1][::-1]
    top_dbi = int(np.ceil(report.peak_directivity_dbi))
    pixels = shade(_LEVEL_COLOURS, 1 + np.nan_to_num(level_db + report.dbi_offset_db - top_dbi) / _UV_RANGE_DB)
    pixels[np.isnan(level_db)] = 255
    frame = Frame(_SQUARE, _SQUARE, (-1, 1), (-1, 1))
    bar = frame.colour_bar(_LEVEL_COLOURS, "Directivity (dBi)", range(top_dbi - _UV_RANGE_DB, top_dbi + 1, _UV_STEP_DB))
    return frame.svg(frame.image(pixels), "Every visible direction", "u = sin θ cos φ", "v = sin θ sin φ", bar=bar)
