"""A continuous source: its amplitude and phase, and the study of its radius."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..services import Layout, RealArray, Source
from ..stores import Study
from .theme import ARRAY, FAULT, MUTED, SERIES, SOURCE, as_text, compact, figure, line, right_axis


def profile_curves(source: Source) -> tuple[RealArray, RealArray, RealArray]:
    """(radius, amplitude against its peak, unwrapped phase in degrees)."""
    rho_wl = source.samples_wl()
    profile = source.profile(rho_wl)
    return rho_wl, np.abs(profile) / np.abs(profile).max(), np.degrees(np.unwrap(np.angle(profile)))


def source_figure(source: Source) -> go.Figure:
    rho_wl, amplitude, phase_deg = profile_curves(source)
    traces = [
        line(rho_wl, amplitude, "Amplitude", SOURCE, 2),
        line(rho_wl, phase_deg, "Phase", SERIES[0], dash="dash", yaxis="y2"),
    ]
    phase_range = [min(phase_deg.min(), -20) - 10, max(phase_deg.max(), 20) + 10]
    axes = {"yaxis_range": [0, 1.05], "yaxis2": right_axis("Phase (°)", SERIES[0], range=phase_range)}
    return figure(traces, "Radius (λ)", "Amplitude", **axes)


def excitations_figure(layout: Layout, beam: int) -> go.Figure:
    """Along x for a line, and in the order of the table for a plane."""
    is_line = not layout.y_wl.any()
    place, size = layout.x_wl if is_line else np.arange(1, len(layout) + 1), 6 if len(layout) < 80 else 3
    traces = [
        line(place, layout.amplitude[beam], "Amplitude", SOURCE, mode="markers", marker_size=size),
        line(
            place,
            layout.phase_deg[beam],
            "Phase",
            SERIES[0],
            mode="markers",
            yaxis="y2",
            marker={"symbol": "diamond-open", "size": size},
        ),
    ]
    phase_axis = right_axis("Phase (°)", SERIES[0], range=[-200, 200], tickmode="array", tickvals=[-180, 0, 180])
    return figure(traces, "x (λ)" if is_line else "Element", "Amplitude", yaxis_range=[0, 1.1], yaxis2=phase_axis)


def amplitudes_figure(own: Sequence[Source], shared: Sequence[Source], labels: Sequence[str]) -> go.Figure:
    """Each beam's own best amplitude, dotted, under the one that it has with the others. All carry equal power."""
    traces = []
    for best, common, label, colour in zip(own, shared, labels, SERIES, strict=False):
        for source, dash in (best, "dot"), (common, "solid"):
            rho_wl, amplitude, _ = profile_curves(source)
            power = np.trapezoid(amplitude**2 * rho_wl, rho_wl) * 2 / source.radius_wl**2
            traces.append(
                line(
                    rho_wl,
                    amplitude / np.sqrt(power),
                    as_text(label),
                    colour,
                    legendgroup=label,
                    dash=dash,
                    showlegend=source is common,
                )
            )
    legend = {"orientation": "v", "x": 1, "xanchor": "right", "yanchor": "top", "tracegroupgap": 0, "font_size": 10}
    return figure(traces, "Radius (λ); dotted: its own best", "Amplitude", yaxis_rangemode="tozero", legend=legend)


def study_figure(study: Study) -> go.Figure:
    smallest_wl, aperture_wl = study.smallest_radius_wl, study.aperture_radius_wl
    names = "radius_wl", "feasible", "min_directivity_dbi", "q", "margin_db"
    radius_wl, feasible, directivity, q, margin = ([getattr(point, name) for point in study.points] for name in names)
    symbols = {"symbol": ["circle" if each else "x" for each in feasible], "size": 8}
    shared = {"mode": "lines+markers", "customdata": np.column_stack([radius_wl, margin]).tolist()}
    hover = "%{x:.2f} λ: %{y:.4g}<br>margin %{customdata[1]:.2f} dB; click to adopt"
    colours = [SOURCE if each else FAULT for each in feasible]
    traces = [
        line(
            radius_wl,
            directivity,
            "Directivity",
            SOURCE,
            marker=symbols | {"color": colours},
            hovertemplate=hover,
            **shared,
        ),
        line(
            radius_wl,
            np.maximum(compact(q), 1e-8),
            "Q",
            SERIES[0],
            1,
            yaxis="y2",
            hovertemplate=hover,
            marker_size=5,
            **shared,
        ),
    ]
    marks = [(aperture_wl, "now", MUTED, 0.14)] + (
        [(smallest_wl, f"smallest {smallest_wl:g} λ", ARRAY, 0)] if smallest_wl else []
    )
    shapes = [
        {
            "type": "line",
            "x0": x,
            "x1": x,
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "line": {"color": colour, "width": 1, "dash": "dot"},
        }
        for x, _, colour, _ in marks
    ]
    notes = [
        {
            "x": x,
            "y": y,
            "yref": "paper",
            "text": text,
            "showarrow": False,
            "xanchor": "left",
            "font": {"color": colour},
        }
        for x, text, colour, y in marks
    ]
    second = right_axis("Q", SERIES[0], type="log", exponentformat="power", dtick=1, tickmode="linear")
    return figure(traces, "Source radius (λ)", "Directivity (dBi)", yaxis2=second, shapes=shapes, annotations=notes)
