"""A figure of merit against the field that a sweep varies."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import plotly.graph_objects as go

from .theme import ARRAY, FAULT, SERIES, as_text, figure


def sweep_figure(rows: Sequence[Mapping[str, Any]], varied: Sequence[str], column: str) -> go.Figure:
    """Against the first field, with a curve for each value of any second. A miss is a cross, and breaks its curve."""
    across, *others = varied
    curves: dict[str, list[Mapping[str, Any]]] = {}
    for row in rows:
        curves.setdefault(", ".join(f"{name} = {row[name]}" for name in others), []).append(row)
    traces = []
    for (name, own), colour in zip(curves.items(), cycle(SERIES if others else [ARRAY]), strict=False):
        levels = [row[column] if row["meets"] else None for row in own]
        style = {"mode": "lines+markers", "line_color": colour, "showlegend": bool(others)}
        traces.append(go.Scatter(x=[row[across] for row in own], y=levels, name=as_text(name), **style))
    if missed := [row for row in rows if not row["meets"] and row[column] is not None]:
        x, y = ([row[name] for row in missed] for name in (across, column))
        traces.append(go.Scatter(x=x, y=y, name="Misses", mode="markers", marker={"symbol": "x", "color": FAULT}))
    return figure(traces, as_text(across), column)
