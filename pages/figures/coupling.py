"""The model of coupling against its sample, and a solver's far field against CRISA's."""

import numpy as np
import plotly.graph_objects as go

from ..services import Coupling, Ruler, impedances_at, power_db
from ..stores import FarField
from .theme import ARRAY, FAULT, MUTED, SERIES, figure, line, tint

_MOST_PAIRS = 1500  # the nearest
_RANGE_DB = 50
_BESIDE = {"x": 1.02, "y": 1, "yanchor": "top", "orientation": "v"}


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
    return figure(traces, f"Distance ({ruler.unit})", "Mutual impedance (dB)", legend=_BESIDE)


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
    return figure(traces, "θ (°)", "dBi, front half-space", legend=_BESIDE, yaxis_range=[top_dbi - _RANGE_DB, top_dbi])
