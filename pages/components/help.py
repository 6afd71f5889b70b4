"""The line of help under each panel, and where in the guide it leads."""

import dash
from dash import html
from dash.development.base_component import Component

# By topic: the words, and the heading of docs/pages.md that says more.
HELP = {
    "element": ("What each element is, and where none may stand.", "elements"),
    "beams": ("What a beam must do besides its mask.", "beams"),
    "conditions": ("The layout must meet all of these at once.", "conditions"),
    "trial": ("Try the layout under other conditions; the design stays as it is.", "check"),
    "coupling": ("Load a Touchstone file of the sample array, or a pattern for each port of this layout.", "coupling"),
    "search": ("How the layout is sought.", "searching"),
    "coverage": ("The regions to serve, and those to keep low.", "map"),
    "satellite": ("Where the array is, and what drives it.", "map"),
    "geometry": ("Where the elements stand.", "lines-and-grids"),
    "check": ("Any list of elements or table of rings can be judged.", "check"),
    "mask": ("", "the-mask"),
    "map": ("", "map"),
    "layout": ("Elements at true size, if fully driven.", "panels"),
    "uv": ("The pattern as seen from boresight.", "panels"),
    "source": ("The continuous field that the elements imitate.", "panels"),
    "excitations": ("The amplitude and phase of each element.", "lines-and-grids"),
    "findings": ("What each trial condition does to the layout.", "check"),
    "points": ("Type the bounds, or paste them from a spreadsheet.", "the-mask"),
    "element-pattern": ("The pattern of one element.", "elements"),
    "compliance": ("Each requirement, at its worst.", "the-verdict"),
    "table": ("The layout in numbers. Export CSV has every element.", "panels"),
    "tradeoff": ("What other counts would buy. Click one to take it.", "panels"),
    "study": ("What each radius needs, by a brief search. Click one to take it.", "panels"),
    "horns": ("What each horn needs, by a brief search. Click one to take it.", "elements"),
    "price": ("The margin and the elements that each condition costs.", "conditions"),
    "over-scan": ("The least over the coverage, the band and every azimuth.", "steered-beams"),
    "lattice": ("What a regular array with free amplitudes would need.", "steered-beams"),
    "advice": ("Changes with which the design would be met.", "the-verdict"),
    "fit": ("The simulated coupling, and the model fitted to it.", "coupling"),
    "far-field": ("The solver's pattern beside CRISA's.", "coupling"),
    "errors": ("How the pattern scatters over Monte Carlo trials.", "check"),
    "band": ("Margin and directivity across the band.", "check"),
    "scan": ("Margin and directivity as the beam is steered.", "check"),
    "line-roots": ("A flip keeps the pattern, and changes the excitations.", "lines-and-grids"),
    "roots": (
        "Click a root to try its flip: the source changes, and not its pattern.",
        "compare-flips",
    ),
    "equivalents": ("Click one to pin it, and search it longer.", "compare-flips"),
    "patterns": ("Each array's highest level over φ.", "compare-flips"),
    "kept": ("Tick up to four to see them together.", "alternatives"),
}


def guide_link(topic: str) -> Component:
    address = dash.get_relative_path(f"/_docs/pages.md#{HELP[topic][1]}")
    return html.A("Guide", href=address, target="crisa-guide", className="guide")


def help_line(topic: str) -> Component:
    return html.P([f"{HELP[topic][0]} ", guide_link(topic)], className="help")
