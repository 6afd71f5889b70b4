"""Each feature through Python, the command and the page, on a small and a large input that no search was tuned on."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from crisa_core import Design, Result, cover_with_spots, parse_design, sweep, synthesise, with_template
from crisa_core.io.design_file import design_text
from tests.designs import design_data, horns, map_data

from .browser import new_user
from .measure import header, row, run_python, seconds

_FREE = {"kind": "free"}


def _pencil(radius_wl: float, edge_deg: float, floor_dbi: float, **fields: object) -> Design:
    beam = {"upper_db": [[edge_deg, -23], [90, -23]], "lower_db": [[0, 0]], "min_directivity_dbi": floor_dbi}
    return parse_design(design_data(beam, aperture_radius_wl=radius_wl, frequency_ghz=20, **fields))


def _on_earth(country: str, gain_dbi: float, longitude_deg: float, aim_deg: list[float], radius_wl: float) -> Design:
    regions = {"country": country, "min_gain_dbi": gain_dbi}, {"beyond_deg": 2, "isolation_db": 17}
    orbit = {"longitude_deg": longitude_deg, "aim_deg": aim_deg}
    return parse_design(map_data(*regions, orbit=orbit, aperture_radius_wl=radius_wl, frequency_ghz=12))


def _designs() -> Iterator[tuple[str, Design]]:
    yield "Rings, small", _pencil(4, 13, 23)
    yield "Rings, large", _pencil(22, 2.2, 38.5)
    yield "Free positions, small", _pencil(4, 13, 23, geometry=_FREE)
    yield "Free positions, large", _pencil(22, 2.2, 38.5, geometry=_FREE)
    as_built = {"band_percent": 3, "scan_deg": 15, "errors": {"phase_deg": 2}}
    yield "Band, scan and errors", _pencil(6, 11, 23, conditions=as_built)
    terminal = _pencil(9, 9, 23, conditions={"scan_deg": 50}, element={"kind": "cosine", "exponent": 0.7})
    yield "A terminal under a rule", with_template(terminal, "fcc_25_218_ka", density_db=17)
    yield "A country, small", _on_earth("Poland", 36, 16, [19, 52], 25)
    yield "A country, large", _on_earth("Brazil", 28.5, -60, [-54, -12], 45)
    yield "Spots", cover_with_spots(_on_earth("Turkey", 36, 31, [35, 39], 25), fit_array=True)
    yield "A miss, with its advice", _pencil(5, 7, 28, element=horns(1.5)[0])


def _command_s(*arguments: object) -> float:
    return run_python("-m", "crisa_core.cli", *map(str, arguments))[0]


def _opened_s(user: Any, design: Design, text: str) -> float:
    """Until all the page's work has ended."""
    route = "/map" if design.orbit else "/"
    user.page.goto(f"{route}?preset={'conus' if design.orbit else 'pencil'}")
    user.rest()
    return seconds(lambda: (user.open(json.loads(text), route), user.page.wait_for_timeout(200), user.rest()))


def _times(user: Any, folder: Path, name: str, design: Design) -> None:
    (path := folder / "in.json").write_text(design_text(design), encoding="utf-8")
    found: list[Result] = []
    search_s = [
        seconds(lambda: found.append(synthesise(design, effort="quick"))),
        _command_s("design", path, "--effort", "quick", "--out", folder),
        _opened_s(user, design, design_text(design)),
    ]
    (result,) = found
    (layout_path,) = result.export("csv", folder)
    # The page has met this layout, and would take its verdict from the cache.
    other = design.replace(min_spacing_wl=0.99 * design.min_spacing_wl)
    check_s = [
        seconds(lambda: Result.of(other, result.layout)),
        _command_s("check", path, layout_path),
        _opened_s(user, other, design_text(other, result.layout)),
    ]
    report_s = [
        seconds(lambda: result.export("report", folder)),
        _command_s("export", path, layout_path, "--format", "report", "--out", folder),
        seconds(lambda: user.export_file("report")),
    ]
    cells = [" / ".join(f"{each:.1f}" for each in times_s) for times_s in (search_s, check_s, report_s)]
    row(name, f"{len(result.layout)}, {result.state}", *cells)


def times() -> None:
    """In seconds: Python / the command / the page."""
    header("Design", "Elements", "Quick search", "Check", "Report")
    with tempfile.TemporaryDirectory() as name, new_user() as user:
        folder = Path(name)
        for title, design in _designs():
            _times(user, folder, title, design)
        (path := folder / "in.json").write_text(design_text(small := _pencil(4, 13, 23)), encoding="utf-8")
        radii_wl = [2.2, 2.8, 3.4, 4, 4.8, 5.8, 7.2]
        vary = f"aperture_radius_wl={','.join(map(str, radii_wl))}"
        _opened_s(user, small, design_text(small))
        sweep_s = [
            seconds(lambda: sweep(small, {"aperture_radius_wl": radii_wl}, effort="quick")),
            _command_s("sweep", path, "--vary", vary, "--effort", "quick", "--out", folder),
            seconds(lambda: (user.press("Radius"), user.page.wait_for_timeout(200), user.rest())),
        ]
        row("A sweep of seven radii", "", " / ".join(f"{each:.1f}" for each in sweep_s), "", "")
