"""The element's own pattern."""

import numpy as np
import plotly.graph_objects as go

from crisa_core.figures.theme import ARRAY, CROSS_POLAR, MUTED, SERIES, figure, line, tint

from ..services import Element, cut_angles, dbi_offset_db, power_db

_RANGE_DB = 40


def element_figure(element: Element) -> go.Figure:
    """The two principal cuts in dBi, over the band that all cuts fill."""
    theta_deg = cut_angles(5, element, 6)
    offset_db = dbi_offset_db(element)
    low, high, along_x, along_y = (
        power_db(field**2) + offset_db
        for field in (*element.field_range(theta_deg), *(element.field_at(theta_deg, phi) for phi in (0, 90)))
    )
    traces = [line(theta_deg, along_x, "φ 0°", ARRAY)]
    if element.azimuths_deg:
        traces = [
            line(theta_deg, low, "Least", MUTED, 0, showlegend=False),
            line(theta_deg, high, "Every φ", MUTED, 0, fill="tonexty", fillcolor=tint(MUTED, 0.25)),
            *traces,
            line(theta_deg, along_y, "φ 90°", SERIES[0], dash="dash"),
        ]
    if element.polarisation_in_use:
        cross = element.field_at(theta_deg[:, None], np.arange(0, 180, 5), "cross").max(axis=1)
        traces.append(line(theta_deg, power_db(cross**2) + offset_db, "Cross-polar", CROSS_POLAR, dash="dot"))
    top_dbi = float(high.max()) + 2
    limits = {"xaxis_range": [-90, 90], "xaxis_dtick": 30, "yaxis_range": [top_dbi - _RANGE_DB, top_dbi]}
    return figure(
        traces,
        "θ (°)",
        f"dBi, {element.counted_space}",
        legend={"x": 1.02, "y": 1, "yanchor": "top", "orientation": "v"},
        **limits,
    )
