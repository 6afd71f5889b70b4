"""The patterns of several designs, each with its own mask, on one pair of axes."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from ..jobs.results import Shown
from ..services import Case, Pattern, sampler
from ..view import View
from .columns import LETTERS
from .pattern import Scale, level_range, plot_angles
from .theme import SERIES, as_text, figure, line


def overlay_figure(alternatives: Sequence[Shown], view: View) -> go.Figure:
    """Each one's first beam, unscanned."""
    # They share one axis, and bounds in dBi can be drawn on no other.
    if any(shown.design.beams[0].level_unit == "dbi" for shown in alternatives):
        view = view.model_copy(update={"unit": "dbi"})
    traces = []
    ranges = []
    for shown, letter, colour in zip(alternatives, LETTERS, SERIES, strict=False):
        design = shown.design
        mask = shown.design.beams[0]
        report = shown.report.beams[0]
        scale = Scale.of(view.model_copy(update={"top_db": mask.top_db()}), report)
        pattern = Pattern(shown.layout, design.element)
        case = Case.of(design, 0)
        theta_deg = plot_angles(case.mask.profile(), design.element, pattern.radius_wl, view)
        level = scale.place(sampler(case, shown.layout, 0, pattern)(theta_deg).high_db, report)
        traces.append(line(theta_deg, level, f"{letter}: {as_text(design.name)}", colour, 1.8, legendgroup=letter))
        for angles, levels in (np.array(points).T for points in (mask.upper_db, mask.lower_db)):
            quiet = {"dash": "dot", "legendgroup": letter, "showlegend": False, "hoverinfo": "skip"}
            traces.append(line(angles, levels + scale.shift_db, f"Mask of {letter}", colour, 1.2, **quiet))
        ranges.append(level_range(mask, scale))
    axes = {"xaxis_range": list(view.theta_deg), "yaxis_range": [np.min(ranges), np.max(ranges)]}
    return figure(traces, "θ from boresight (°)", scale.title, **axes, showlegend=True, legend_traceorder="normal")
