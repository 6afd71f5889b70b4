"""The mask, with patterns drawn over it."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import plotly.graph_objects as go

from ..services import (
    NULL_DB,
    BeamReport,
    Design,
    Envelope,
    Layout,
    Levels,
    Mask,
    Pattern,
    RealArray,
    Report,
    ScannedBeam,
    SourceFamily,
    mask_angles,
    phi_cut,
    sampler,
    sine,
)
from ..view import View
from .theme import ARRAY, CUTS, FAULT, LOWER, SCANNED, SOURCE, UPPER, compact, figure, line, tint

_FAR_DB = 400
_HOVER = "θ %{x:.2f}°, %{y:.2f}"
_MISS_MARKERS = {
    "Array": {"symbol": "x", "size": 9, "color": FAULT, "line": {"color": "white", "width": 0.8}},
    "Source": {"symbol": "circle-open", "size": 9, "color": SOURCE, "line": {"width": 1.5}},
}
# A coverage that rests on its bound is not marked as leaving it.
_ROUNDING_DB = 2e-3


@dataclass(frozen=True)
class Scale:
    """The level axis. `shift_db` takes a level in the mask to a level on the axis."""

    view: View
    shift_db: float = 0.0

    @classmethod
    def of(cls, view: View, report: BeamReport | None) -> "Scale":
        return cls(view, report.dbi_offset_db - report.drawn_offset_db if report and view.unit == "dbi" else 0.0)

    @property
    def title(self) -> str:
        return "Directivity (dBi, front half-space)" if self.view.unit == "dbi" else "Level (dB)"

    @property
    def floor(self) -> float:
        return self.view.top_db + self.view.floor_db + self.shift_db

    @property
    def top(self) -> float:
        return self.view.top_db + self.shift_db

    def place(self, level_db: RealArray, report: BeamReport) -> RealArray:
        """From 20 log10 |field| to the axis, with nulls held just under the floor."""
        offset_db = report.dbi_offset_db if self.view.unit == "dbi" else report.drawn_offset_db
        return np.maximum(level_db + offset_db, self.floor - 5)


def shown_mask(design: Design, beam: int, view: View) -> Mask:
    return (view.axis == "y" and design.beams[beam].mask_y) or design.beams[beam]


def plot_angles(design: Design, beam: int, mask: Mask, radius_wl: float, view: View) -> RealArray:
    """Fine over the range on show, and enough for every lobe elsewhere."""
    is_cut = design.is_two_sided(beam)
    shown = np.linspace(*view.theta_deg, 1201) if is_cut else np.linspace(*view.theta_deg, 300).clip(0)
    return np.unique(np.concatenate([mask_angles(design, beam, radius_wl, 6), shown, mask.corners_deg()]))


def mask_traces(mask: Mask, scale: Scale) -> list[go.Scatter]:
    """Each bound, with the side that is out of bounds shaded. The editor hides these by `uid`, and draws its own."""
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
                uid=f"mask{name}Side",
            ),
            line(
                theta,
                level,
                name,
                colour,
                2,
                hoverinfo="skip",
                uid=f"mask{name}",
                mode="lines" if len(theta) > 1 else "markers",
            ),
        ]
    return traces


def violations(
    mask: Mask, theta_deg: RealArray, low: RealArray, high: RealArray, scale: Scale, whose: str
) -> list[go.Scatter]:
    """A mark at the worst point of each stretch that leaves the mask. Levels are on the axis."""
    over = high - scale.shift_db - mask.upper(theta_deg)
    under = mask.lower(theta_deg) - low + scale.shift_db
    places: list[tuple[float, float, float]] = []
    for excess, level in (over, high), (under, low):
        padded = np.pad(excess, 1, constant_values=-np.inf)
        worst = np.flatnonzero((excess > _ROUNDING_DB) & (excess >= padded[:-2]) & (excess > padded[2:]))
        places += zip(theta_deg[worst], level[worst], excess[worst], strict=True)
    if not places:
        return []
    theta, level, excess = map(compact, zip(*places, strict=True))
    name = f"{whose} misses"
    marker = _MISS_MARKERS[whose]
    hover = "θ %{x:.2f}°: out by %{customdata:.2f} dB"
    return [
        go.Scatter(x=theta, y=level, customdata=excess, name=name, mode="markers", marker=marker, hovertemplate=hover)
    ]


def source_traces(
    design: Design, beam: int, family: SourceFamily, scale: Scale, *, is_limit: bool = False
) -> list[go.Scatter]:
    """The pattern that all a family's sources share. The limit is that of the whole aperture."""
    mask = design.beams[beam]
    theta_deg = plot_angles(design, beam, mask, family.radius_wl, scale.view)
    level = scale.place(family.source().envelope(design.element, theta_deg).mean_db, family.report)
    name, dash = ("Aperture's limit", "dot") if is_limit else ("Source", "solid")
    trace = line(theta_deg, level, name, SOURCE, 1.1, dash=dash, hovertemplate=_HOVER, legendrank=1100)
    # The source's own place in the mask decides where it misses, whatever the axis shows.
    own_scale = Scale.of(scale.view, family.report)
    return [trace] + ([] if family.feasible else violations(mask, theta_deg, level, level, own_scale, "Source"))


def _band(
    theta_deg: RealArray, low: RealArray, high: RealArray, name: str, colour: str, width: float
) -> list[go.Scatter]:
    return [
        line(theta_deg, low, f"Lowest, {name}", tint(colour, 0.3), 0.5, showlegend=False, hovertemplate=_HOVER),
        line(theta_deg, high, name, colour, width, fill="tonexty", fillcolor=tint(colour, 0.08), hovertemplate=_HOVER),
    ]


def _placed(
    found: Envelope, mask: Mask, report: BeamReport, scale: Scale, *, is_separable: bool, is_scanned: bool
) -> RealArray:
    """Rows of the lowest and the highest level, on the axis. Past the horizon of a scanned beam they are NaN."""
    if is_separable and scale.view.unit == "mask":
        # One axis of a separable pattern has a level of its own against its own bounds.
        levels = Levels.of(found, mask)
        centred_db = float(np.nanmin(levels.headroom_db()) - np.nanmin(levels.footroom_db())) / 2
        report = replace(report, mask_offset_db=centred_db, coverage_offset_db=centred_db)
    levels = scale.place(np.array([found.low_db, found.high_db]), report)
    return np.where(found.high_db > NULL_DB, levels, np.nan) if is_scanned else levels


def array_traces(design: Design, beam: int, layout: Layout, verdict: Report, scale: Scale) -> list[go.Scatter]:
    """The range over all φ and the chosen cuts at one operating point, over that of all; and where the mask is left."""
    report = verdict.beams[beam]
    missed = [row for row in verdict.compliance if row.beam == beam + 1 and row.span_deg and not row.meets]
    view = scale.view
    pattern = Pattern(layout, design.element, beam)
    own = design.beams[beam]
    mask = shown_mask(design, beam, view)
    is_cut = design.is_two_sided(beam)
    point = view.operating_point(design)
    tightest = [report.tightest_upper_deg, report.tightest_lower_deg, *(row.angle_deg or 0 for row in missed)]
    theta_deg = np.unique(np.append(plot_angles(design, beam, mask, pattern.radius_wl, view), tightest))
    place = partial(
        _placed, mask=mask, scale=scale, is_separable=own.mask_y is not None, is_scanned=design.conditions.moves_pattern
    )
    flown = (
        ScannedBeam(design, beam, layout, report, across=mask is not own) if design.conditions.moves_pattern else None
    )
    shown = flown.placed(report, point) if flown else report
    found = (
        flown.envelope(point, theta_deg)
        if flown
        else sampler(design, beam, layout, pattern, across=mask is not own)(theta_deg)
    )
    (least, most) = (low, high) = place(found, report=shown)
    traces = []
    if flown:
        others = np.array(
            [place(flown.envelope(each, theta_deg), report=flown.placed(report, each)) for each in flown.extremes]
        )
        least = np.fmin.reduce([low, *others[:, 0]])
        most = np.fmax.reduce([high, *others[:, 1]])
        traces += _band(theta_deg, least, most, "Band and scan", SCANNED, 1)
    for phi_deg, colour in zip(() if is_cut or own.steer_deg else view.cuts_deg, CUTS, strict=False):
        along = sine(theta_deg) * np.exp(1j * np.radians(phi_deg))
        level_db = (
            flown.level_db(point, along.real, along.imag)
            if flown
            else phi_cut(layout, design.element, theta_deg, phi_deg, beam=beam)
        )
        traces.append(line(theta_deg, scale.place(level_db, shown), f"φ {phi_deg:g}°", colour, 1, hovertemplate=_HOVER))
    # The array is the main curve: it is drawn last, and named first.
    if is_cut:
        traces.append(line(theta_deg, high, "Array", ARRAY, 2.2, hovertemplate=_HOVER, legendrank=1))
    elif view.envelope:
        traces += [each.update(legendrank=1) for each in _band(theta_deg, low, high, "Array, all φ", ARRAY, 2.2)]
    if report.margin_db >= 0:
        return traces
    # The curves are of a few operating points, and each row of the verdict knows the worst of all.
    worst = {"lower": least.copy(), "upper": most.copy()}
    for row in missed:
        worst[row.kind][np.searchsorted(theta_deg, row.angle_deg or 0)] = row.achieved + scale.shift_db
    return traces + violations(mask, theta_deg, worst["lower"], worst["upper"], scale, "Array")


def level_range(mask: Mask, scale: Scale) -> list[float]:
    if scale.view.zoom == "ripple":
        return [round(min(level for _, level in mask.lower_db)) + scale.shift_db - 2, scale.top + 2.5]
    return [scale.floor, scale.top - 0.1 * scale.view.floor_db]


def pattern_figure(design: Design, beam: int, traces: list[go.Scatter], scale: Scale) -> go.Figure:
    view = scale.view
    mask = shown_mask(design, beam, scale.view)
    origin = "the steered axis" if design.beams[beam].steer_deg else "boresight"
    plane = f", along {'x' if mask is design.beams[beam] else 'y'}" if design.is_two_sided(beam) else ""
    return figure(
        mask_traces(mask, scale) + traces,
        f"θ from {origin}{plane} (°)",
        scale.title,
        xaxis_range=list(view.theta_deg),
        yaxis_range=level_range(mask, scale),
        meta={"shift_db": scale.shift_db},  # the mask editor reads this
        uirevision=f"{view.framing} {view.unit} {view.floor_db}",
        legend_traceorder="normal",
    )
