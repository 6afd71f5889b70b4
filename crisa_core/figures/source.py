"""A continuous source: its amplitude and phase."""

import textwrap
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..model import Layout, RealArray, Ruler, wrap_deg
from ..sources.parent import Annuli
from ..sources.source import Source
from .theme import ARRAY, SERIES, SOURCE, as_text, figure, line, two_panels

_LEGEND_WIDTH = 48


def profile_curves(source: Source) -> tuple[RealArray, RealArray, RealArray]:
    """(radius, amplitude against its peak, unwrapped phase in degrees)."""
    rho_wl = source.samples_wl()
    profile = source.profile(rho_wl)
    return rho_wl, np.abs(profile) / np.abs(profile).max(), np.degrees(np.unwrap(np.angle(profile)))


def source_figure(source: Source, ruler: Ruler, array: Annuli | None = None, *, in_rings: bool = True) -> go.Figure:
    """With an array, its density of elements over the amplitude, and its phases over the source's."""
    rho_wl, amplitude, phase_deg = profile_curves(source)
    left = [line(ruler(rho_wl), amplitude, "Amplitude", SOURCE, 2)]
    right = [line(ruler(rho_wl), phase_deg, "Phase", SOURCE, 2)]
    if array:
        # The density has no scale of its own, so it is given the source's volume.
        volume = np.trapezoid(amplitude * rho_wl, rho_wl) * 2 * np.pi
        density = array.density() * volume / array.count.sum()
        near_deg = np.interp(array.radius_wl, rho_wl, phase_deg)
        turned_deg = near_deg + wrap_deg(np.angle(array.weight, deg=True) - near_deg)
        dots = {"mode": "markers", "marker_size": 5}
        left.append(line(ruler(array.radius_wl), density, "Density", ARRAY, **dots))
        right.append(line(ruler(array.radius_wl), turned_deg, "Array's phase", ARRAY, **dots))
    drawn = two_panels(left, right, f"Radius ({ruler.unit})", ("Amplitude", "Phase (°)"), yaxis_rangemode="tozero")
    size = f"Source of {ruler.text(source.radius_wl)}" + ("" if array else ", the whole aperture")
    dots_are = f"  ● {'Rings' if in_rings else 'Elements'}: density, phase" if array else ""
    key = f'<span style="color:{SOURCE}">━ {size}</span>{dots_are}'
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom", "xshift": -36}
    return drawn.update_layout(
        annotations=[{"text": key, "showarrow": False, **place}], margin={"t": 20, "b": 46, "r": 64}
    )


def excitations_figure(layout: Layout, beam: int, ruler: Ruler) -> go.Figure:
    """Along x for a line, and in the order of the table for a plane."""
    is_line = not layout.y_wl.any()
    place = ruler(layout.x_wl) if is_line else np.arange(1, len(layout) + 1)
    dots = {"mode": "markers", "marker_size": 6 if len(layout) < 80 else 3}
    return two_panels(
        [line(place, layout.amplitude[beam], "Amplitude", ARRAY, **dots)],
        [line(place, layout.phase_deg[beam], "Phase", ARRAY, **dots)],
        f"x ({ruler.unit})" if is_line else "Element",
        ("Amplitude", "Phase (°)"),
        yaxis_range=[0, 1.1],
        yaxis2={"range": [-200, 200], "tickvals": [-180, 0, 180]},
    )


def amplitudes_figure(
    own: Sequence[Source], shared: Sequence[Source], labels: Sequence[str], ruler: Ruler
) -> go.Figure:
    """Each beam's own best amplitude, dotted, under the one that it has with the others. All carry equal power."""
    traces = []
    for best, common, label, colour in zip(own, shared, labels, SERIES, strict=False):
        for source, dash in (best, "dot"), (common, "solid"):
            rho_wl, amplitude, _ = profile_curves(source)
            power = np.trapezoid(amplitude**2 * rho_wl, rho_wl) * 2 / source.radius_wl**2
            traces.append(
                line(
                    ruler(rho_wl),
                    amplitude / np.sqrt(power),
                    "<br>".join(map(as_text, textwrap.wrap(label, _LEGEND_WIDTH))),
                    colour,
                    legendgroup=label,
                    dash=dash,
                    showlegend=source is common,
                )
            )
    legend = {"orientation": "v", "x": 1, "xanchor": "right", "yanchor": "top", "tracegroupgap": 0, "font_size": 10}
    return figure(
        traces, f"Radius ({ruler.unit}); dotted: its own best", "Amplitude", yaxis_rangemode="tozero", legend=legend
    )
