"""The mask, with patterns drawn over it."""

from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go

from ..analysis.envelope import Envelope, Pattern
from ..analysis.levels import Levels
from ..analysis.patterns import phi_cut
from ..analysis.profile import ScannedBeam, mask_angles, sampler
from ..model import NULL_DB, BeamReport, Design, Element, Layout, Mask, Part, RealArray, Report, sine
from ..requirements.cases import Case
from ..requirements.masks import mask_of
from ..requirements.masks.protocol import Profile
from ..requirements.operating import OperatingPoint
from ..sources.source import SourceFamily
from .theme import (
    ARRAY,
    CROSS_POLAR,
    CUTS,
    FAULT,
    LEGEND_MARGIN_PX,
    LOWER,
    SCANNED,
    SOURCE,
    UPPER,
    compact,
    figure,
    line,
    tint,
)
from .view import View

_FAR_DB = 400
# Angles across the plot. Each of the second kind costs a whole circle of directions.
_SHOWN_ON_A_CUT = 1201
_SHOWN_AROUND_AN_AXIS = 300
_STEPS_IN_A_BEND = 12
_MOST_ROOM_OVER_DB = 20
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
    is_in_dbi: bool = False
    directivity_over: str = ""  # once a report says
    density_unit: str | None = None

    @classmethod
    def of(cls, view: View, report: BeamReport | None) -> "Scale":
        """In dBi if the user asks for that or the mask is, once there is a report to set the level."""
        if report and "dbi" in (view.unit, report.level_unit):
            return cls(view, report.dbi_offset_db - report.drawn_offset_db, True, report.directivity_over)
        return cls(view, is_in_dbi=view.unit == "dbi", density_unit=report.density_unit if report else None)

    @property
    def title(self) -> str:
        unit = ", ".join(filter(None, ["dBi", self.directivity_over]))
        relative = f"EIRP density ({self.density_unit})" if self.density_unit else "Level (dB)"
        return f"Directivity ({unit})" if self.is_in_dbi else relative

    @property
    def floor(self) -> float:
        return self.view.top_db + self.view.floor_db + self.shift_db

    @property
    def top(self) -> float:
        return self.view.top_db + self.shift_db

    def place(self, level_db: RealArray, report: BeamReport) -> RealArray:
        """From 20 log10 |field| to the axis, with nulls held just under the floor."""
        offset_db = report.dbi_offset_db if self.is_in_dbi else report.drawn_offset_db
        return np.maximum(level_db + offset_db, self.floor - 5)


def plot_angles(profile: Profile, element: Element, radius_wl: float, view: View) -> RealArray:
    """Fine over the range on show, and enough for every lobe elsewhere."""
    points = _SHOWN_ON_A_CUT if profile.is_single_cut else _SHOWN_AROUND_AN_AXIS
    shown_deg = np.linspace(*view.theta_deg, points).clip(profile.first_deg)
    if log_range_deg := view.log_range_deg(profile.bounds):
        shown_deg = np.geomspace(*log_range_deg, points)
    return np.unique(
        np.concatenate([mask_angles(profile, element, radius_wl), shown_deg, profile.bounds.corners_deg()])
    )


def mask_traces(mask: Mask, scale: Scale) -> list[go.Scatter]:
    """Each bound, with the side that is out of bounds shaded. The editor hides these by `uid`, and draws its own."""
    traces = []
    for name, points, colour, far_db in (
        ("Upper", mask.upper_db, UPPER, _FAR_DB),
        ("Lower", mask.lower_db, LOWER, -_FAR_DB),
    ):
        theta, level = np.array(points).T
        if log_range_deg := scale.view.log_range_deg(mask):
            # Lines that are straight in θ bend on this axis.
            along = np.linspace(0, len(theta) - 1, 1 + _STEPS_IN_A_BEND * (len(theta) - 1))
            theta, level = (np.interp(along, np.arange(len(points)), each) for each in (theta, level))
            theta = theta.clip(log_range_deg[0])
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
    """A mark at the worst point of each segment that leaves the mask. Levels are on the axis."""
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
    theta_deg = plot_angles(mask_of(design, beam).profile(), design.element, family.radius_wl, scale.view)
    level = scale.place(family.source().envelope(design.for_sources().element, theta_deg).mean_db, family.report)
    name, dash = ("Aperture's limit", "dot") if is_limit else ("Source", "solid")
    trace = line(theta_deg, level, name, SOURCE, 1.1, dash=dash, hovertemplate=_HOVER, legendrank=1100)
    # The source's own place in the mask decides where it misses, whatever the axis shows.
    own_shift_db = family.report.dbi_offset_db - family.report.drawn_offset_db if scale.is_in_dbi else 0.0
    own_scale = replace(scale, shift_db=own_shift_db)
    return [trace] + ([] if family.feasible else violations(mask, theta_deg, level, level, own_scale, "Source"))


def _band(
    theta_deg: RealArray, low: RealArray, high: RealArray, name: str, colour: str, width: float
) -> list[go.Scatter]:
    return [
        line(theta_deg, low, f"Lowest, {name}", tint(colour, 0.3), 0.5, showlegend=False, hovertemplate=_HOVER),
        line(theta_deg, high, name, colour, width, fill="tonexty", fillcolor=tint(colour, 0.08), hovertemplate=_HOVER),
    ]


class _ArrayCurves:
    """One beam of a layout along its mask's profile, with levels on the plot's axis."""

    def __init__(
        self, case: Case, layout: Layout, beam: int, report: BeamReport, scale: Scale, marked_deg: list[float]
    ) -> None:
        """`marked_deg` are angles that must be among those drawn."""
        self._case = case
        self._layout = case.hardware.as_radiated(layout)
        self._beam = beam
        self._report = report
        self._scale = scale
        self._pattern = Pattern(self._layout, case.element, beam)
        self.profile = case.mask.profile(scale.view.axis)
        angles_deg = plot_angles(self.profile, case.element, self._pattern.radius_wl, scale.view)
        self.theta_deg = np.unique(np.append(angles_deg, marked_deg))
        self.scanned = None
        if case.conditions.moves_pattern:
            self.scanned = ScannedBeam(case, layout, beam, report, scale.view.axis)

    def report_at(self, point: OperatingPoint) -> BeamReport:
        """With the level that the pattern has against its mask at an operating point."""
        return self.scanned.placed(self._report, point) if self.scanned else self._report

    def _envelope(self, point: OperatingPoint, highest: Part = "total") -> Envelope:
        if self.scanned:
            return self.scanned.envelope(point, self.theta_deg, highest)
        axis = self._scale.view.axis
        return sampler(self._case, self._layout, self._beam, self._pattern, axis, highest)(self.theta_deg)

    def cross_polar(self, point: OperatingPoint, report: BeamReport) -> RealArray:
        """Its highest level over φ."""
        return self._scale.place(self._envelope(point, "cross").high_db, report)

    def extremes(self, point: OperatingPoint, report: BeamReport) -> RealArray:
        """Rows of the lowest co-polar and the highest total level. Past the horizon of a scanned beam they are NaN."""
        found = self._envelope(point)
        scale = self._scale
        if self.profile.has_own_level and scale.view.unit == "mask":
            levels = Levels.of(found, self.profile.bounds)
            centred_db = float(np.nanmin(levels.headroom_db()) - np.nanmin(levels.footroom_db())) / 2
            report = replace(report, mask_offset_db=centred_db, coverage_offset_db=centred_db)
            scale = replace(scale, is_in_dbi=False)
        rows = scale.place(np.array([found.low_db, found.high_db]), report)
        return np.where(found.high_db > NULL_DB, rows, np.nan) if self.scanned else rows

    def cut(self, point: OperatingPoint, report: BeamReport, phi_deg: float) -> RealArray:
        """The level along one azimuth."""
        if self.scanned:
            level_db = self.scanned.level_db(point, sine(self.theta_deg) * np.exp(1j * np.radians(phi_deg)))
        else:
            level_db = phi_cut(self._layout, self._case.element, self.theta_deg, phi_deg, beam=self._beam)
        return self._scale.place(level_db, report)


def array_traces(design: Design, beam: int, layout: Layout, verdict: Report, scale: Scale) -> list[go.Scatter]:
    """The range over all φ and the chosen cuts at one operating point, over that of all; and where the mask is left."""
    report = verdict.beams[beam]
    missed = [row for row in verdict.compliance if row.beam == beam + 1 and row.span_deg and not row.meets]
    tightest_deg = [report.tightest_upper_deg, report.tightest_lower_deg, *(row.angle_deg or 0 for row in missed)]
    curves = _ArrayCurves(Case.of(design, beam), layout, beam, report, scale, tightest_deg)
    theta_deg = curves.theta_deg
    point = scale.view.operating_point(design)
    shown = curves.report_at(point)
    low, high = curves.extremes(point, shown)

    traces = []
    worst = {"lower": low.copy(), "upper": high.copy()}
    if curves.scanned:
        for other in curves.scanned.extremes:
            other_low, other_high = curves.extremes(other, curves.report_at(other))
            worst = {"lower": np.fmin(worst["lower"], other_low), "upper": np.fmax(worst["upper"], other_high)}
        over = {"band": design.conditions.band_percent, "scan": design.conditions.scan_deg}
        name = " and ".join(each for each, size in over.items() if size).capitalize()
        traces += _band(theta_deg, worst["lower"], worst["upper"], name, SCANNED, 1)
    if curves.profile.has_phi_cuts:
        for phi_deg, colour in zip(scale.view.cuts_deg, CUTS, strict=False):
            level = curves.cut(point, shown, phi_deg)
            traces.append(line(theta_deg, level, f"φ {phi_deg:g}°", colour, 1, hovertemplate=_HOVER))
    if report.polarisation:
        level = curves.cross_polar(point, shown)
        traces.append(line(theta_deg, level, "Cross-polar", CROSS_POLAR, 1.4, dash="dot", hovertemplate=_HOVER))
    # The array is the main curve: it is drawn last, and named first.
    if curves.profile.is_single_cut:
        if report.polarisation:
            traces.append(line(theta_deg, low, "Co-polar", tint(ARRAY, 0.5), 1, hovertemplate=_HOVER))
        traces.append(line(theta_deg, high, "Array", ARRAY, 2.2, hovertemplate=_HOVER, legendrank=1))
    elif scale.view.envelope:
        traces += [each.update(legendrank=1) for each in _band(theta_deg, low, high, "Array, all φ", ARRAY, 2.2)]
    if report.margin_db >= 0:
        return traces

    # The curves are of a few operating points, and each row of the verdict knows the worst of all.
    for row in missed:
        worst[row.kind][np.searchsorted(theta_deg, row.angle_deg or 0)] = row.achieved + scale.shift_db
    return traces + violations(curves.profile.bounds, theta_deg, worst["lower"], worst["upper"], scale, "Array")


def highest_trace(
    design: Design, layout: Layout, report: BeamReport, scale: Scale, name: str, colour: str
) -> go.Scatter:
    """The highest level over φ of a layout's only beam, to draw beside those of other layouts."""
    curves = _ArrayCurves(Case.of(design, 0), layout, 0, report, scale, [])
    point = OperatingPoint()
    _, high = curves.extremes(point, curves.report_at(point))
    return line(curves.theta_deg, high, name, colour, 1.3, hovertemplate=_HOVER)


def level_range(mask: Mask, scale: Scale) -> list[float]:
    if scale.view.zoom == "ripple":
        return [round(min(level for _, level in mask.lower_db)) + scale.shift_db - 2, scale.top + 2.5]
    # An envelope may start well above the beam.
    bound_top = min(max(level for _, level in mask.upper_db) + scale.shift_db + 1, scale.top + _MOST_ROOM_OVER_DB)
    return [scale.floor, max(scale.top - 0.1 * scale.view.floor_db, bound_top)]


def pattern_figure(design: Design, beam: int, traces: list[go.Scatter], scale: Scale) -> go.Figure:
    view = scale.view
    mask = mask_of(design, beam)
    profile = mask.profile(view.axis)
    if not mask.level.is_free:
        scale = replace(scale, is_in_dbi=view.unit == "dbi" or not profile.has_own_level)
    theta_axis: dict[str, object] = {"range": list(view.theta_deg)}
    if log_range_deg := view.log_range_deg(profile.bounds):
        theta_axis = {
            "type": "log",
            "range": np.log10(log_range_deg).tolist(),
            "minorloglabels": "complete",
            "dtick": "D2",
        }
    return figure(
        mask_traces(profile.bounds, scale) + traces,
        "Angle from the steered axis (°)" if view.operating_point(design).shift else profile.title,
        scale.title,
        xaxis=theta_axis,
        yaxis_range=level_range(profile.bounds, scale),
        meta={"shift_db": scale.shift_db},  # the mask editor reads this
        uirevision=f"{view.framing} {view.unit} {view.floor_db} {view.log_theta}",
        legend_traceorder="normal",
        margin_t=LEGEND_MARGIN_PX,
        xaxis_automargin=False,
        yaxis_automargin=False,
    )
