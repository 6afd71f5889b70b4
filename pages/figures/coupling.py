"""The model of coupling against its sample, and a solver's far field against CRISA's."""

import numpy as np
import plotly.graph_objects as go

from crisa_core.figures.pattern import Scale
from crisa_core.figures.theme import ARRAY, FAULT, MUTED, SERIES, figure, line, tint

from ..services import BeamReport, Coupling, Ruler, impedances_at, power_db
from ..stores import FarField

_MOST_PAIRS = 1500  # the nearest
_RANGE_DB = 50


def fit_figure(coupling: Coupling, ruler: Ruler) -> go.Figure:
    """Each pair's mutual impedance over one element's resistance, at the design's frequency."""
    impedances = impedances_at(coupling, 1.0)
    position_wl = coupling.position_wl
    first, second = np.triu_indices(len(position_wl), 1)
    distance_wl = np.abs(position_wl[first] - position_wl[second])
    drawn = np.argsort(distance_wl, kind="stable")[:_MOST_PAIRS]
    simulated, modelled = (matrix(position_wl)[first, second][drawn] for matrix in (impedances.of, impedances.modelled))
    series = [
        ("Simulated", simulated, ARRAY, "circle-open"),
        ("Model", modelled, SERIES[0], "circle"),
        ("Residual", simulated - modelled, FAULT, "x-thin-open"),
    ]
    traces = []
    for name, mutual, colour, symbol in series:
        level_db = np.maximum(power_db(np.abs(mutual / impedances.own.real) ** 2), -100)
        marker = {"symbol": symbol, "color": colour, "size": 7 if name == "Simulated" else 4}
        traces.append(line(ruler(distance_wl[drawn]), level_db, name, colour, mode="markers", marker=marker))
    return figure(traces, f"Distance ({ruler.unit})", "|z| (dB)")


def far_field_traces(compared: FarField, report: BeamReport, scale: Scale) -> list[go.Scatter]:
    """For the plot of the mask, at the directivity that the array's own curves are drawn at."""
    curves = [*compared.solver_dbi, compared.difference_dbi]
    low, high, difference = scale.place(np.array(curves) - report.dbi_offset_db, report)
    return [
        line(compared.theta_deg, low, "Lowest, solver", SERIES[0], 0.8, dash="dash", showlegend=False),
        line(compared.theta_deg, high, "Solver", SERIES[0], 1.5, dash="dash"),
        line(compared.theta_deg, difference, "Difference", MUTED, 1.2, dash="dot"),
    ]


def far_field_figure(compared: FarField) -> go.Figure:
    """Each pattern as the band that its azimuths fill."""
    traces = []
    for name, (low, high), colour in ("CRISA", compared.own_dbi, ARRAY), ("Solver", compared.solver_dbi, SERIES[0]):
        traces += [
            line(compared.theta_deg, low, f"Lowest, {name}", tint(colour, 0.4), 0.5, showlegend=False),
            line(compared.theta_deg, high, name, colour, 1.5, fill="tonexty", fillcolor=tint(colour, 0.08)),
        ]
    traces.append(line(compared.theta_deg, compared.difference_dbi, "Difference", MUTED, 1.2, dash="dot"))
    top_dbi = max(compared.solver_dbi[1], default=0) + 3
    return figure(traces, "θ (°)", "dBi", yaxis_range=[top_dbi - _RANGE_DB, top_dbi])
