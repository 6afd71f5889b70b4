"""The first screen, from a new server with an empty cache to a browser that has never been there."""

import os
import statistics
import tempfile
from pathlib import Path
from typing import Any

from tests.browser.driver import SHOWN_CONTROLS, chromium, profile
from tests.programs import ROOT, web_server

from .measure import header, row
from .trees import tree_at

_RELEASE = os.environ.get("CRISA_BENCHMARK_COMMIT", "a127440")
_VISITS = 5
# Notes the seconds from the start of the page's load to its verdict, and to the curves of the four plots on show.
_STOPWATCH = """{
    const hasCurves = (name) => document.querySelector(`#${name}-plot .js-plotly-plot`)?._fullData?.length > 0;
    const times = window.times = {};
    const look = () => {
        const now_s = performance.now() / 1000;
        if (document.querySelector("#verdict[data-state=meets]")) times.verdict ??= now_s;
        if (["pattern", "layout", "uv", "source"].every(hasCurves)) times.plots ??= now_s;
        if (!times.verdict || !times.plots) requestAnimationFrame(look);
    };
    look();
}"""


def _visit(browser: Any, tree: Path) -> tuple[float, float, int]:
    with (
        tempfile.TemporaryDirectory() as cache,
        web_server(cache, cwd=tree, CRISA_WORK_SHARE=1) as server,
        profile(browser, server.url) as context,
    ):
        context.add_init_script(_STOPWATCH)
        page = context.new_page()
        page.goto("/")
        page.wait_for_function("times.verdict && times.plots", polling=500, timeout=0)
        times = page.evaluate("times")
        return times["verdict"], times["plots"], page.evaluate(SHOWN_CONTROLS)


def visits() -> None:
    """The two trees take turns."""
    with tree_at(_RELEASE) as released, chromium() as browser:
        pairs = [(_visit(browser, released), _visit(browser, ROOT)) for _ in range(_VISITS)]
    header(f"Median of {_VISITS}", f"At {_RELEASE}", "Now", "Now over then")
    for index, name in enumerate(["Verdict (s)", "Plots (s)", "Controls"]):
        then = statistics.median(old[index] for old, _ in pairs)
        now = statistics.median(new[index] for _, new in pairs)
        row(name, then, now, now / then)
