"""The elements at true size, coloured by phase."""

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from ..model import Design, Layout, RealArray, Ruler, widths_wl, wrap_deg
from ..requirements.placement import least_spacing_wl
from .theme import ARRAY, BAR_MARGIN_PX, FAULT, MUTED, PHASE_SCALE, colour_bar, compact, equal_axes, figure, line, tint

_SHADES = 48
_COLOURS = sample_colorscale(PHASE_SCALE, np.arange(_SHADES) / _SHADES)


def _diameters_wl(design: Design, layout: Layout) -> RealArray:
    """An element with no size of its own is drawn as large as the spacing allows."""
    own_wl = widths_wl(design.element, layout)
    if own_wl.all():
        return own_wl
    is_limited = "min_spacing_wl" in design.arrangement.limited_by
    return np.where(own_wl > 0, own_wl, design.min_spacing_wl if is_limited else least_spacing_wl(layout) or 0.5)


def _discs(centres: RealArray, diameters: RealArray, corners: int) -> tuple[RealArray, RealArray]:
    rim = np.append(np.exp(2j * np.pi * np.arange(corners + 1) / corners), np.nan) / 2
    points = (centres[:, None] + diameters[:, None] * rim).ravel()
    return points.real, points.imag


def _limits(design: Design, rim_wl: float, ruler: Ruler) -> list[dict[str, object]]:
    def circle(radius_wl: float, **style: object) -> dict[str, object]:
        radius = float(ruler(radius_wl))
        corners = {"x0": -radius, "y0": -radius, "x1": radius, "y1": radius}
        return {"type": "circle", "layer": "below", **corners, **style}

    shapes = [circle(rim_wl, line={"color": MUTED, "width": 1, "dash": "dash"})]
    for inner, outer in sorted(design.keep_out_wl, reverse=True):
        shapes += [
            circle(outer, fillcolor=tint(MUTED, 0.25), line_width=0),
            circle(inner, fillcolor="white", line_width=0),
        ]
    return shapes


def layout_figure(design: Design, beam: int, layout: Layout, ruler: Ruler) -> go.Figure:
    centres = layout.x_wl + 1j * layout.y_wl
    phase_deg = wrap_deg(layout.phase_deg[beam])
    diameters_wl = _diameters_wl(design, layout)
    corners = 14 if len(layout) < 1500 else 6
    # Where amplitudes differ, the area of a disc shows its own.
    share = layout.amplitude[beam] / layout.amplitude[beam].max()
    sizes_wl = diameters_wl * np.sqrt(np.where(share > 0, share, 1))
    # Markers keep their size in pixels, so the discs are polygons: one trace for each shade.
    shade = np.where(layout.amplitude[beam] > 0, np.rint((phase_deg + 180) / 360 * _SHADES) % _SHADES, -1).astype(int)
    traces = [
        line(
            *_discs(ruler(centres[shade == each]), ruler(sizes_wl[shade == each]), corners),
            "",
            tint(ARRAY, 0.55),
            0.5,
            fill="toself",
            fillcolor=_COLOURS[each] if each >= 0 else "rgba(0,0,0,0)",
            hoverinfo="skip",
        )
        for each in np.unique(shade)
    ]
    if layout.has_failed.any():
        x, y = (compact(ruler(each[layout.has_failed])) for each in (layout.x_wl, layout.y_wl))
        cross = {"symbol": "x-thin", "size": 8, "line": {"color": FAULT, "width": 2}}
        traces.append(go.Scatter(x=x, y=y, name="Failed", mode="markers", marker=cross, hoverinfo="skip"))
    bar = colour_bar("Phase (°)", tickvals=[-180, -90, 0, 90, 180])
    marker = {"color": compact(phase_deg), "colorscale": PHASE_SCALE, "cmin": -181, "cmax": 181, "colorbar": bar}
    traces.append(
        go.Scatter(
            x=compact(ruler(layout.x_wl)),
            y=compact(ruler(layout.y_wl)),
            mode="markers",
            marker=marker | {"size": 0.1, "maxdisplayed": 1},  # only for the bar and for hovering
            customdata=compact(layout.amplitude[beam]),
            text=layout.numbers.astype(str).tolist(),
            hovertemplate="Element %{text} at (%{x:.3f}, %{y:.3f}) "
            + ruler.unit
            + "<br>%{customdata:.3g} at %{marker.color:.1f}°<extra></extra>",
        )
    )
    # An aperture far larger than the layout is left out of the picture.
    rim_wl = (
        design.aperture_radius_wl
        if design.aperture_radius_wl < 1.5 * layout.radius_wl and design.arrangement.is_circular
        else 0
    )
    reach_wl = 1.03 * max(rim_wl, layout.radius_wl + diameters_wl.max() / 2)
    for number, strip in enumerate(design.keep_out_strips):
        # The editor hides these by `uid`, and draws its own.
        outline = ruler(strip.corners_wl(2 * reach_wl))
        look = {"fill": "toself", "fillcolor": tint(MUTED, 0.25)}
        traces.insert(
            0, line(outline.real, outline.imag, "Strip", MUTED, 0, uid=f"strip{number}", hoverinfo="skip", **look)
        )
    frame = equal_axes(float(ruler(reach_wl))) | {
        "shapes": _limits(design, rim_wl, ruler),
        "showlegend": False,
        "margin": {"r": BAR_MARGIN_PX},
        "meta": {"per_wl": float(ruler(1))},
    }
    return figure(traces, f"x ({ruler.unit})", f"y ({ruler.unit})", **frame)
