"""Figures of the comparison: the roots, and rows of panels on shared axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from crisa_core.figures.source import profile_curves
from crisa_core.figures.theme import ARRAY, MUTED, SERIES, compact, equal_axes, figure, line, themed

from ..services import BoolArray, ComplexArray, Layout, RealArray, Rings, Ruler, Source

LETTERS = "ABCD"
_UNLABELLED = {"showticklabels": False, "title": None}
_GUTTER = 0.006
_SIDES = {"middle right": 1, "middle left": -1, "top center": 1j, "bottom center": -1j}
_LEAST_ROOM = 0.85  # in the sizes of a label


def _label_sides(now: ComplexArray, other: ComplexArray, telling: BoolArray, unit: complex) -> list[str]:
    """For each root the side on which its label is clearest, or "" if none is clear. `unit` is a label's size."""
    spots = [each.real / unit.real + 1j * each.imag / unit.imag for each in (now, other)]
    taken = list(np.concatenate([each[telling] for each in spots]))
    sides = [""] * len(now)
    for index in np.flatnonzero(telling):
        room = {side: np.abs(np.array(taken) - spots[0][index] - step).min() for side, step in _SIDES.items()}
        if room[side := max(room, key=lambda each: round(min(room[each], 1), 2))] > _LEAST_ROOM:
            sides[index] = side
            taken.append(spots[0][index] + _SIDES[side])
    return sides


def roots_figure(
    now: ComplexArray, other: ComplexArray, telling: BoolArray, name: str, *, column: int = 0, on_circle: bool = False
) -> go.Figure:
    """Each root where it is now, and hollow where a flip would take it. A line's roots lie about the unit circle."""
    shared = {
        "mode": "markers",
        "customdata": list(range(len(now))),
        "text": [str(index + 1) for index in range(len(now))],
        "hovertemplate": "Root %{text}: click to flip<extra></extra>",
    }
    size = np.where(telling, 12, 6)
    hollow = {"color": MUTED, "symbol": "circle-open"}
    filled = {"color": SERIES[column], "opacity": 1}
    traces = [
        go.Scatter(x=compact(roots.real), y=compact(roots.imag), name=label, marker=marker | {"size": size}, **shared)
        for roots, label, marker in ((other, "If flipped", hollow), (now, name, filled))
    ]
    reach = 1.12 * min(np.abs([*now, *other, 1]).max(), 2.2)
    # The roots that matter lie in the beam, so the plot opens on that.
    main = now[telling] if telling.any() else now
    width, height = (1.35 * np.abs(part).max(initial=1e-3) for part in (main.real, main.imag))
    sides = _label_sides(now, other, telling, (1 + 1j) * reach / 5 if on_circle else width / 22 + 1j * height / 5)
    labels = [str(index + 1) if side else " " for index, side in enumerate(sides)]
    places = [side or "middle right" for side in sides]
    traces[1].update(mode="markers+text", texttemplate=labels, textposition=places, textfont_size=10)
    if not on_circle:
        y_axis = {"zeroline": True, "zerolinecolor": MUTED, "range": [-height, height]}
        x_range = [min(main.real.min(), 0) - width / 12, width]
        return figure(traces, "Re u", "Im u", xaxis_range=x_range, yaxis=y_axis, uirevision=len(now))
    circle = {
        "type": "circle",
        "x0": -1,
        "y0": -1,
        "x1": 1,
        "y1": 1,
        "layer": "below",
        "line": {"color": MUTED, "width": 1},
    }
    legend = {"orientation": "v", "x": 1, "yanchor": "top"}
    return figure(traces, "Re z", "Im z", **equal_axes(reach), shapes=[circle], legend=legend)


def _range(panels: Sequence[dict[str, Any]], axis: str) -> list[float]:
    ranges = [panel["layout"][f"{axis}axis"]["range"] for panel in panels]
    return [min(low for low, _ in ranges), max(high for _, high in ranges)]


def side_by_side(figures: Sequence[go.Figure | None], columns: int, *, has_x_scale: bool = True) -> dict[str, Any]:
    """One row of panels from single figures with set ranges. None leaves a column empty.

    All panels get the same ranges and one colour bar. The result is a plain figure, since validating
    it a second time would double the cost.
    """
    panels = {index: each.to_dict() for index, each in enumerate(figures) if each is not None}
    first = next(iter(panels.values()))["layout"]
    ranges = {axis: _range(list(panels.values()), axis) for axis in "xy"}
    layout = first | {
        "shapes": [],
        "margin": {"l": 48, "r": 62, "t": 26 if first.get("showlegend", True) else 8, "b": 36 if has_x_scale else 8},
    }
    layout |= {"xaxis": {"visible": False}, "yaxis": {"visible": False}, "uirevision": str(ranges)}
    traces = []
    for place, (index, panel) in enumerate(panels.items()):
        x, y = (f"{axis}{index + 1 if index else ''}" for axis in "xy")
        old_x = panel["layout"]["xaxis"] | ({} if has_x_scale else _UNLABELLED)
        old_y = panel["layout"]["yaxis"]
        domain = [index / columns + _GUTTER, (index + 1) / columns - _GUTTER]
        tied = {"scaleanchor": x} if "scaleanchor" in old_y else {"matches": "y" if index and 0 in panels else None}
        layout[f"xaxis{x[1:]}"] = old_x | {"domain": domain, "anchor": y, "range": ranges["x"]}
        if index and 0 in panels:
            layout[f"xaxis{x[1:]}"]["matches"] = "x"
        labels = _UNLABELLED if place else {}
        layout[f"yaxis{y[1:]}"] = old_y | {"anchor": x, "range": ranges["y"]} | tied | labels
        layout["shapes"] += [shape | {"xref": x, "yref": y} for shape in panel["layout"].get("shapes", [])]
        for trace in panel["data"]:
            trace |= {"xaxis": x, "yaxis": y} | ({"showlegend": False} if place else {})
            if place and (scaled := trace if trace["type"] == "heatmap" else trace.get("marker")):
                scaled["showscale"] = False
            traces.append(trace)
    return {"data": traces, "layout": layout}


def _coordinate(source: Source, ruler: Ruler) -> str:
    return source.basis.coordinate.replace("λ", ruler.unit)


def profile_panels(sources: Sequence[Source], ruler: Ruler, *, phase: bool) -> list[go.Figure]:
    """Each source's amplitude or phase, over faint copies of the others'."""
    curves = [profile_curves(source) for source in sources]
    position = ruler(curves[0][0])
    values = [curve[2 if phase else 1] for curve in curves]
    span = [np.min(values) - 15, np.max(values) + 15] if phase else [0, 1.05]
    axes = {"xaxis_range": [position[0], position[-1]], "yaxis_range": span, "showlegend": False}
    ghosts = [line(position, each, LETTERS[index], "#d5dbe1", 1, hoverinfo="skip") for index, each in enumerate(values)]
    titles: tuple[str, str] = _coordinate(sources[0], ruler), "Phase (°)" if phase else "Field"
    return [
        figure([*ghosts, line(position, each, LETTERS[index], SERIES[index], 2)], *titles, **axes)
        for index, each in enumerate(values)
    ]


def _curves(source: Source, steps: tuple[RealArray, ComplexArray] | None) -> list[tuple[RealArray, RealArray]]:
    """(position, value) of the cumulative curve and, given an array's steps, of the polygon that they make."""
    position = source.samples_wl()
    curve = source.cumulative(position)
    unit = np.abs(curve).max()
    if steps is None:
        return [(position, curve / unit)]
    places, weights = steps
    corners_at = np.clip(
        np.concatenate([position[:1], (places[1:] + places[:-1]) / 2, position[-1:]]), *position[[0, -1]]
    )
    corners = np.append(0, weights.cumsum())
    # An array's level and overall phase are free, so the polygon is turned and scaled onto the curve.
    fit = np.vdot(corners, source.cumulative(corners_at)) / np.vdot(corners, corners)
    return [(position, curve / unit), (corners_at, corners * fit / unit)]


def array_steps(layout: Layout, rings: Rings | None) -> tuple[RealArray, ComplexArray]:
    """(place, complex weight) of each ring, or of each element of a line."""
    if rings is None:
        return layout.x_wl, layout.weights()
    return rings.radius_wl, rings.count * np.exp(1j * np.radians(rings.phase_deg[0]))


def cumulative_panel(source: Source, steps: tuple[RealArray, ComplexArray] | None, column: int) -> go.Figure:
    (_, curve), *polygon = _curves(source, steps)
    traces = [line(curve.real, curve.imag, "Source", SERIES[column], 2)]
    traces += [
        line(each.real, each.imag, "Array", ARRAY, 1, mode="lines+markers", marker_size=4) for _, each in polygon
    ]
    points = np.concatenate([curve, *(each for _, each in polygon)])
    x_range, y_range = ([part.min() - 0.1, part.max() + 0.1] for part in (points.real, points.imag))
    return figure(traces, "Re S", "Im S", xaxis_range=x_range, yaxis={"range": y_range, "scaleanchor": "x"})


def cumulative_scenes(
    sources: Sequence[Source], steps: Sequence[tuple[RealArray, ComplexArray] | None], columns: int, ruler: Ruler
) -> go.Figure:
    traces = []
    scenes = {}
    for index, (source, step) in enumerate(zip(sources, steps, strict=True)):
        scene = f"scene{index + 1 if index else ''}"
        styles = ("Source", SERIES[index], "lines"), ("Array", ARRAY, "lines+markers")
        for (position, curve), (name, colour, mode) in zip(_curves(source, step), styles, strict=False):
            points = {"x": compact(curve.real), "y": compact(curve.imag), "z": compact(ruler(position))}
            look = {"line": {"color": colour, "width": 4}, "marker_size": 2.5, "showlegend": not index}
            traces.append(go.Scatter3d(**points, name=name, mode=mode, scene=scene, **look))
        scenes[scene] = {
            "domain_x": [index / columns, (index + 1) / columns],
            "xaxis": {"title": "Re S", "range": [-1.1, 1.1], "nticks": 3},
            "yaxis": {"title": "Im S", "range": [-1.1, 1.1], "nticks": 3},
            "zaxis": {"title": _coordinate(source, ruler), "nticks": 4},
            "aspectmode": "cube",
            "camera_eye": {"x": 1.6, "y": 1.6, "z": 0.9},
        }
    return themed(traces, **scenes, margin={"l": 48, "r": 62, "t": 0, "b": 0}, uirevision="scenes")
