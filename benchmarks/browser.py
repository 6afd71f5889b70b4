"""What the app feels like, in Chromium against gunicorn on loopback."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

from tests import brute
from tests.browser.driver import User, chromium, profile
from tests.browser.team import health_watch, mask_of_user, site
from tests.programs import web_server

from .measure import header, row

# Notes when the pointer is released, and when each thing that a user waits for first happens after that.
_STOPWATCH = """([plot, trace]) => {
    const drawn = document.querySelector(`#${plot} .js-plotly-plot`);
    const curve = () => String(drawn._fullData.findLast(each => each.name === trace)?.y);
    const before = curve(), watch = window.watch = {};
    addEventListener("pointerup", () => watch.start = performance.now(), {once: true, capture: true});
    const look = () => {
        const now = (performance.now() - watch.start) / 1000, verdict = document.querySelector("#verdict");
        if (now && curve() !== before) watch.drawn ??= now;
        if (now && watch.drawn && !crisa.session.stale && crisa.session.shown.result.meets) watch.layout ??= now;
        if (now && watch.layout && verdict.dataset.state === "meets") watch.done ??= now;
        if (window.watch === watch) requestAnimationFrame(look);
    };
    look();
}"""


def _timed_drag(user: Any, across: float) -> dict[str, float]:
    user.page.evaluate(_STOPWATCH, ["pattern-plot", "Source"])
    user.drag(user.handle("upper", 2), across, 0)
    user.page.wait_for_function("watch.done")
    user.drawn()
    return dict(user.page.evaluate("watch"))


def _timed_flip(user: Any, root: int) -> float:
    roots = next(trace for name, trace in user.traces("roots-plot").items() if name.startswith("Roots of"))
    user.page.evaluate(_STOPWATCH, ["compare-amplitude-plot", "B"])
    user.click_plot("roots-plot", roots["x"][root], roots["y"][root])
    user.page.wait_for_function("watch.drawn")
    user.page.wait_for_function("!crisa.session.jobs.columns.busy")
    user.drawn()
    return float(user.page.evaluate("watch.drawn"))


def latency() -> None:
    with tempfile.TemporaryDirectory() as cache, web_server(cache) as server, chromium() as browser:
        user = User(browser, server.url)
        user.page.goto("/?preset=earth")
        user.settle()
        step = user.pixel("pattern-plot", 0.4, 0)[0] - user.pixel("pattern-plot", 0, 0)[0]
        new = [_timed_drag(user, step) for _ in range(5)]
        back = [_timed_drag(user, -step) for _ in range(5)]
        user.page.get_by_role("link", name="Compare").click()
        user.page.wait_for_function("crisa.session.jobs.scores.status === 'done'")
        while (pins := user.page.locator(".pin").count()) > 1:  # a flip is tried in the first free column
            user.press(f"Unpin {'ABC'[pins - 1]}")
        user.page.wait_for_function("!crisa.session.jobs.columns.busy")
        user.drawn()
        flips = [_timed_flip(user, root) for root in (0, 1, 0, 1, 0)]  # the others are too near the axis to tell
        header("From release, on the earth preset", "Median of 5 (s)")
        for name, times in {
            "New source pattern drawn": [each["drawn"] for each in new],
            "First checked layout, as the mask is loosened": [each["layout"] for each in new],
            "Quick search finished": [each["done"] for each in new],
            "First checked layout, as the mask is tightened again": [each["layout"] for each in back],
            "Root flip redrawn": flips,
        }.items():
            row(name, statistics.median(times))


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
        wanted, own = user.design(), mask_of_user(number)
        (beam,), (own_beam,) = wanted["beams"], own["beams"]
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
