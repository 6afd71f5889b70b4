"""What the app feels like, in Chromium against gunicorn on loopback."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from crisa_core import parse_design, preset, synthesise
from tests import brute
from tests.browser.driver import User, chromium, profile
from tests.browser.team import health_watch, mask_of_user, site
from tests.programs import web_server

from .edits import DRAGGED_PRESETS, DRAGS_DB
from .measure import header, row, seconds

# Notes when the pointer is released, and how long after that each of some conditions first holds, in their order.
_STOPWATCH = """([plot, conditions]) => {
    const watch = window.watch = [], curves = () => document.querySelector(`#${plot} .js-plotly-plot`).data;
    const before = curves(), isRedrawn = () => curves() !== before;
    let start;
    addEventListener("pointerup", () => start = performance.now(), {once: true, capture: true});
    const look = () => {
        if (start && eval(conditions[watch.length])) watch.push((performance.now() - start) / 1000);
        if (watch.length < conditions.length) requestAnimationFrame(look);
    };
    look();
}"""
_IS_CHECKED = "!crisa.session.stale && crisa.session.shown.result.meets"
_REPHASED = "crisa.session.stale", "!crisa.session.stale", "document.querySelector('#map-contours:not(.behind) path')"
_IS_DRAWN = "isRedrawn() && !document.querySelector('.plot[data-dash-is-loading=true]')"


@contextmanager
def new_user() -> Iterator[Any]:
    with tempfile.TemporaryDirectory() as cache, web_server(cache, CRISA_WORK_SHARE=1) as server, chromium() as browser:
        yield User(browser, server.url)


def _timed(user: Any, act: Callable[[], None], plot: str, *conditions: str) -> list[float]:
    user.page.evaluate(_STOPWATCH, [plot, conditions])
    act()
    user.page.wait_for_function(f"watch.length === {len(conditions)}")
    user.rest()
    user.drawn()
    return list(user.page.evaluate("watch"))


def _drag_sidelobes(user: Any, change_db: float) -> None:
    """Moves the nearest segment of the sidelobe bound."""
    (from_deg, level), (to_deg, _) = [point for point in user.mask()["upper_db"] if point[1] < -3][:2]
    theta_deg = min((from_deg + to_deg) / 2, from_deg + 2)
    # It overshoots first, since a pixel or two count as a click.
    user.drag(user.pixel("pattern-plot", theta_deg, level), 0, 10, release=False)
    user.page.mouse.move(*user.pixel("pattern-plot", theta_deg, level + change_db))
    user.page.mouse.up()


def _drags(user: Any) -> None:
    header(
        "Preset", "Drag (dB)", "Checked layout (s)", "Plots drawn (s)", "Search ended (s)", "Quick, from nothing (s)"
    )
    for name, change_db in product(DRAGGED_PRESETS, DRAGS_DB):
        user.page.goto(f"/?preset={name}")
        user.settle()
        user.field("Snap to round numbers").uncheck()
        drag = partial(_drag_sidelobes, user, change_db)
        times = _timed(user, drag, "pattern-plot", _IS_CHECKED, _IS_DRAWN, "!crisa.session.jobs.array.busy")
        row(name, change_db, *times, seconds(partial(synthesise, parse_design(user.design()), effort="quick")))


def _flips(user: Any) -> None:
    user.page.goto("/?preset=earth")
    user.settle()
    user.page.get_by_role("link", name="Compare").click()
    user.page.wait_for_function("crisa.session.jobs.scores.status === 'done'")
    while (pins := user.page.locator(".pin").count()) > 1:  # a flip is tried in the first free column
        user.press(f"Unpin {'ABC'[pins - 1]}")
    user.press("Roots")
    user.rest()
    user.drawn()
    times = []
    for root in 0, 1, 0, 1, 0:  # the others are too near the axis to tell
        roots = next(trace for name, trace in user.traces("roots-plot").items() if name.startswith("Roots of"))
        click = partial(user.click_plot, "roots-plot", roots["x"][root], roots["y"][root])
        times += _timed(user, click, "compare-amplitude-plot", "isRedrawn()")
    header("On the earth preset", "Median of 5 (s)")
    row("Root flip redrawn", statistics.median(times))


def _map_drags(user: Any) -> None:
    """Each corner is dragged out to sea, from the preset's own layout."""
    earth_s = seconds(partial(synthesise, preset("earth")))
    header("Corner of conus", "New phases and verdict (s)", "Contours drawn (s)", "Over a default earth search")
    outline = preset("conus").beams[0].regions[0].polygons[0]
    for name, (east_deg, north_deg) in {"West": (-3, 0), "South": (1, -3), "East": (3, -1)}.items():
        user.page.goto("/map?preset=conus")
        user.settle()
        user.page.mouse.click(*user.on_map([-100, 42]))
        corner = max(outline, key=lambda place: east_deg * place[0] + north_deg * place[1])
        start, end = (user.on_map([corner[0] + share * east_deg, corner[1] + share * north_deg]) for share in (0, 1))
        drag = partial(user.drag, start, end[0] - start[0], end[1] - start[1])
        *_, phases_s, contours_s = _timed(user, drag, "layout-plot", *_REPHASED)
        row(name, phases_s, contours_s, contours_s / earth_s)


def map_latency() -> None:
    with new_user() as user:
        _map_drags(user)


def latency() -> None:
    with new_user() as user:
        _drags(user)
        _flips(user)
        _map_drags(user)


def _edit_together(browser: Any, url: str) -> float:
    """Each user drags a different mask, all while the others' work runs. Gives the seconds until the last is done."""
    shared = profile(browser, url)  # each tab keeps its own work, and the scripts are fetched once
    users = [User(browser, url, shared) for _ in range(8)]
    for number, user in enumerate(users):
        user.open(mask_of_user(number))
        user.page.wait_for_selector(".mask-handle")
    start = time.perf_counter()
    for user in users:
        user.drag(user.handle("lower", 1), -15, 0)
    for user in users:
        user.settle()
    taken = time.perf_counter() - start
    layouts = [user.csv() for user in users]
    for number, (user, layout) in enumerate(zip(users, layouts, strict=True)):
        wanted = user.design()
        own = mask_of_user(number)
        (beam,) = wanted["beams"]
        (own_beam,) = own["beams"]
        assert (wanted["name"], beam["upper_db"]) == (own["name"], own_beam["upper_db"])
        assert beam["lower_db"][1][0] < own_beam["lower_db"][1][0]
        brute.assert_meets(wanted, layout)
        user.leave()
    assert len(set(layouts)) == len(users)
    return taken


def team() -> None:
    header(
        "Eight users, each dragging a different mask",
        "Until the last layout (s)",
        "/healthz median (s)",
        "/healthz worst (s)",
    )
    for mode in "local", "celery":
        with tempfile.TemporaryDirectory() as folder, site(mode, Path(folder)) as parts, chromium() as browser:
            with health_watch(parts.web.url) as probes:
                taken = _edit_together(browser, parts.web.url)
            times = [seconds if answered else float("inf") for answered, seconds in probes]
            row(mode, round(taken), f"{statistics.median(times):.3f}", max(times))
