"""The mask, with patterns drawn over it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from crisa_core import Design, Layout, phi_cut
from crisa_core.analysis.envelope import envelope, theta_samples
from crisa_core.model.mask import Mask
from crisa_core.model.report import BeamReport
from crisa_core.model.values import Array
from crisa_core.sources.source import SourceFamily

from ..view import View
from .theme import ARRAY, FAULT, LOWER, SERIES, SOURCE, UPPER, compact, figure, line, tint

_FAR_DB = 400
_HOVER = "θ %{x:.2f}°, %{y:.2f}"


@dataclass(frozen=True)
class Scale:
    """The level axis. `shift_db` takes a level in the mask to a level on the axis."""

    view: View
    shift_db: float = 0.0

    @classmethod
    def of(cls, view: View, report: BeamReport | None) -> "Scale":
        return cls(view, report.dbi_offset_db - report.mask_offset_db if report and view.unit == "dbi" else 0.0)

    @property
    def title(self) -> str:
        return "Directivity (dBi)" if self.view.unit == "dbi" else "Level (dB)"

    @property
    def floor(self) -> float:
        return self.view.top_db + self.view.floor_db + self.shift_db

    @property
    def top(self) -> float:
        return self.view.top_db + self.shift_db

    def place(self, level_db: Array, report: BeamReport) -> Array:
        """From 20 log10 |field| to the axis, with nulls held just under the floor."""
        offset_db = report.dbi_offset_db if self.view.unit == "dbi" else report.mask_offset_db
        return np.maximum(level_db + offset_db, self.floor - 5)


def plot_angles(mask: Mask, radius_wl: float) -> Array:
    """Fine over the beam, and enough for every lobe elsewhere."""
    near = np.linspace(0, min(3 * max(map(abs, mask.coverage_deg())) + 60 / max(radius_wl, 1), 90), 240)
    angles = np.concatenate([theta_samples(radius_wl, 5), near])
    two_sided = mask.corners_deg()[0] < 0
    return np.unique(np.concatenate([angles, -angles if two_sided else [], mask.corners_deg()]))


def mask_traces(mask: Mask, scale: Scale) -> list[go.Scatter]:
    """Each bound, with the side that is out of bounds shaded."""
    traces = []
    for name, points, colour, far_db in (
        ("Upper", mask.upper_db, UPPER, _FAR_DB),
        ("Lower", mask.lower_db, LOWER, -_FAR_DB),
    ):
        theta, level = np.array(points).T
        level = level + scale.shift_db
        outline = np.append(theta, theta[[-1, 0]]), np.append(level, [far_db, far_db])
        traces += [
            line(
                *outline,
                name,
                colour,
                0,
                fill="toself",
                fillcolor=tint(colour, 0.07),
                showlegend=False,
                hoverinfo="skip",
            ),
            line(theta, level, name, colour, 1.2, hoverinfo="skip", mode="lines" if len(theta) > 1 else "markers"),
        ]
    return traces


def violations(mask: Mask, theta_deg: Array, low: Array, high: Array, scale: Scale, name: str) -> list[go.Scatter]:
    """A cross at the worst point of each stretch that leaves the mask. Levels are on the axis."""
    over, under = high - scale.shift_db - mask.upper(theta_deg), mask.lower(theta_deg) - low + scale.shift_db
    places: list[tuple[float, float, float]] = []
    for excess, level in (over, high), (under, low):
        padded = np.pad(excess, 1, constant_values=-np.inf)
        worst = np.flatnonzero((excess > 0) & (excess >= padded[:-2]) & (excess > padded[2:]))
        places += zip(theta_deg[worst], level[worst], excess[worst], strict=True)
    if not places:
        return []
    theta, level, excess = map(compact, zip(*places, strict=True))
    marker = {"symbol": "x", "size": 9, "color": FAULT, "line": {"color": "white", "width": 0.8}}
    hover = "θ %{x:.2f}°: out by %{customdata:.2f} dB"
    return [
        go.Scatter(x=theta, y=level, customdata=excess, name=name, mode="markers", marker=marker, hovertemplate=hover)
    ]


def source_traces(
    design: Design, beam: int, family: SourceFamily, scale: Scale, *, flipped: Sequence[int] = ()
) -> list[go.Scatter]:
    mask = design.beams[beam]
    theta_deg = plot_angles(mask, family.radius_wl)
    level = scale.place(family.source(flipped).level_db(design.element, theta_deg), family.report)
    trace = line(theta_deg, level, "Source", SOURCE, 2, hovertemplate=_HOVER)
    # The source's own place in the mask decides where it misses, whatever the axis shows.
    own_scale = Scale.of(scale.view, family.report)
    return [trace] + ([] if family.feasible else violations(mask, theta_deg, level, level, own_scale, "Source misses"))


def array_traces(design: Design, beam: int, layout: Layout, report: BeamReport, scale: Scale) -> list[go.Scatter]:
    """The range over all φ, the chosen cuts, and where the mask is left."""
    mask, view = design.beams[beam], scale.view
    tightest = [report.tightest_upper_deg, report.tightest_lower_deg]
    theta_deg = np.unique(np.append(plot_angles(mask, layout.radius_wl), tightest))
    found = envelope(layout, design.element, theta_deg, beam=beam)
    low, high = scale.place(found.low_db, report), scale.place(found.high_db, report)
    traces = []
    if view.envelope:
        traces += [
            line(theta_deg, low, "Lowest over φ", tint(ARRAY, 0.3), 0.5, showlegend=False, hovertemplate=_HOVER),
            line(
                theta_deg, high, "All φ", ARRAY, 1.2, fill="tonexty", fillcolor=tint(ARRAY, 0.08), hovertemplate=_HOVER
            ),
        ]
    for phi_deg, colour in zip(view.cuts_deg, SERIES, strict=False):
        level = scale.place(phi_cut(layout, design.element, theta_deg, phi_deg, beam=beam), report)
        traces.append(line(theta_deg, level, f"φ {phi_deg:g}°", colour, 1, hovertemplate=_HOVER))
    return traces + (violations(mask, theta_deg, low, high, scale, "Array misses") if report.margin_db < 0 else [])


def pattern_figure(mask: Mask, traces: list[go.Scatter], scale: Scale, **layout: Any) -> go.Figure:
    view = scale.view
    level_range = [scale.floor, scale.top - 0.1 * view.floor_db]
    if view.zoom == "ripple":
        lowest = min(level for _, level in mask.lower_db)
        level_range = [round(lowest) + scale.shift_db - 2, scale.top + 2.5]
    return figure(
        mask_traces(mask, scale) + traces,
        "θ from boresight (°)",
        scale.title,
        xaxis_range=list(view.theta_deg),
        yaxis_range=level_range,
        meta={"shift_db": scale.shift_db},  # the mask editor reads this
        uirevision=f"{view.framing} {view.unit} {view.floor_db}",
        legend_traceorder="normal",
        **layout,
    )
