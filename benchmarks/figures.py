"""Draws the three figures of docs/method.md, from the preset flat-top-wide."""

from typing import Any, cast

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from crisa_core import Design, Layout, best_source, check, preset
from crisa_core.analysis.envelope import Pattern
from crisa_core.arrays.rings.taper import complex_taper
from crisa_core.figures.theme import ARRAY, LOWER, MUTED, PHASE_SCALE, SERIES, SOURCE, UPPER
from crisa_core.io.design_file import preset_file
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.requirements.compiled import requirements_of
from crisa_core.sources.equivalents import smoothest
from crisa_core.sources.source import Source, SourceFamily
from tests.browser.driver import chromium
from tests.programs import ROOT

_PRESET = "flat-top-wide"
_SIZE = {"width": 1000, "height": 330}
_THETA_DEG = np.linspace(0, 90, 901)
_LEVEL_AXIS = {"title": "Level (dB)", "range": [-40, 4]}


def _curve(x: np.ndarray, y: np.ndarray, name: str, colour: str, *, in_legend: bool = True) -> go.Scatter:
    return go.Scatter(x=x, y=y, name=name, mode="lines", line={"color": colour, "width": 2}, showlegend=in_legend)


def _add_mask(figure: go.Figure, design: Design) -> None:
    beam = design.beams[0]
    for name, points, colour in ("Upper bound", beam.upper_db, UPPER), ("Lower bound", beam.lower_db, LOWER):
        angles_deg, levels_db = np.array(points).T
        figure.add_trace(_curve(angles_deg, levels_db, name, colour), row=1, col=1)
    figure.update_xaxes(title="θ (°)", row=1, col=1).update_yaxes(**_LEVEL_AXIS, row=1, col=1)


def _flips(design: Design, family: SourceFamily, chosen: Source) -> go.Figure:
    figure = make_subplots(
        1, 3, subplot_titles=["One pattern", "Two amplitudes", "Two phases"], horizontal_spacing=0.08
    )
    _add_mask(figure, design)
    level_db = chosen.envelope(design.element, _THETA_DEG).mean_db + family.report.mask_offset_db
    figure.add_trace(_curve(_THETA_DEG, level_db, "Pattern", SOURCE), row=1, col=1)
    rho_wl = chosen.samples_wl()
    flipped = [family.source([root]) for root in range(len(family.flips))]
    other = max(flipped, key=lambda source: np.ptp(np.abs(source.profile(rho_wl)) - np.abs(chosen.profile(rho_wl))))
    for source, name, colour in (chosen, "One source", ARRAY), (other, "With a zero flipped", SERIES[0]):
        profile = source.profile(rho_wl)
        phase_deg = np.degrees(np.unwrap(np.angle(profile / profile[0])))
        figure.add_trace(_curve(rho_wl, np.abs(profile), name, colour), row=1, col=2)
        figure.add_trace(_curve(rho_wl, phase_deg, name, colour, in_legend=False), row=1, col=3)
    for column, title in (2, "|f|"), (3, "Phase (°)"):
        figure.update_xaxes(title="ρ (λ)", row=1, col=column).update_yaxes(title=title, row=1, col=column)
    return figure


def _taper(source: Source, edges_wl: np.ndarray, layout: Layout) -> go.Figure:
    figure = make_subplots(1, 2, subplot_titles=["The cumulative curve S(ρ)", "A ring for each chord"])
    curve = source.cumulative(source.samples_wl())
    corners = source.cumulative(edges_wl)
    figure.add_trace(_curve(curve.real, curve.imag, "S(ρ)", SOURCE), row=1, col=1)
    figure.add_trace(_curve(corners.real, corners.imag, "Chords", ARRAY).update(mode="lines+markers"), row=1, col=1)
    marker = {"color": layout.phase_deg[0], "colorscale": PHASE_SCALE, "cmin": -180, "cmax": 180, "size": 7}
    marker |= {"line": {"color": MUTED, "width": 0.5}, "colorbar": {"title": "Phase (°)", "thickness": 12}}
    dots = go.Scatter(x=layout.x_wl, y=layout.y_wl, mode="markers", marker=marker, showlegend=False)
    figure.add_trace(dots, row=1, col=2)
    figure.update_xaxes(title="Re", row=1, col=1).update_yaxes(title="Im", scaleanchor="x", row=1, col=1)
    return figure.update_xaxes(title="x (λ)", row=1, col=2).update_yaxes(title="y (λ)", scaleanchor="x2", row=1, col=2)


def _refinement(design: Design, tapered: Layout, searched: Layout) -> go.Figure:
    figure = make_subplots(1, 1, subplot_titles=["The highest level over φ"])
    _add_mask(figure, design)
    for name, layout, colour in ("Taper", tapered, MUTED), ("Refined and searched", searched, ARRAY):
        report = check(design, layout).beams[0]
        level_db = Pattern(layout, design.element).envelope(_THETA_DEG).high_db + report.drawn_offset_db
        label = f"{name}: {len(layout)} elements, margin {report.margin_db:.2f} dB"
        figure.add_trace(_curve(_THETA_DEG, level_db, label, colour))
    return figure


def draw() -> None:
    design = preset(_PRESET)
    searched, _ = layout_from_dict(cast(Any, preset_file(_PRESET))["layout"])
    source = smoothest(best_source(design, radius_wl=searched.radius_wl), 1)[0]
    # A larger source has more zeros in its beam, and so its flips differ more.
    larger = best_source(design, radius_wl=2 * searched.radius_wl)
    taper = complex_taper(requirements_of(design).placement, source, len(searched))
    figures = {
        "flips": _flips(design, larger, smoothest(larger, 1)[0]),
        "taper": _taper(source, taper.edges_wl, taper.rings.layout()),
        "refinement": _refinement(design, taper.rings.layout(), searched),
    }
    with chromium() as browser:
        page = browser.new_page()
        for name, figure in figures.items():
            legend = {"orientation": "h", "y": -0.25}
            figure.update_layout(template="simple_white", margin={"t": 30, "r": 20}, legend=legend, **_SIZE)
            page.set_content(figure.to_html(config={"staticPlot": True}))
            page.locator(".main-svg").first.screenshot(path=ROOT / "docs" / f"method-{name}.png")
