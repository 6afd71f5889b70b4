"""What must hold on every page."""

import re
from contextlib import suppress

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import solved_design
from tests.browser.driver import User

ROUTES = ["/", "/compare", "/check", "/alternatives", "/arrays", "/map"]

CONTROLS = """[...document.querySelectorAll("button, input, select, textarea, summary, a, [tabindex='0']")]
    .filter(control => control.checkVisibility({visibilityProperty: true}) && !control.disabled)
    .filter(control => !control.closest(".js-plotly-plot"))"""

UNNAMED = f"""{CONTROLS}.filter(control =>
    !(control.ariaLabel || control.labels?.[0]?.innerText
        || (control.tagName !== "SELECT" && control.innerText))?.trim()
).map(control => control.outerHTML)"""

CLIPPED = """[document.documentElement, ...document.querySelectorAll(
        ".top, .settings, .card, .card > header, .card > footer, .scroll, .pin, #verdict, #verdict p, #mask-readout")]
    .filter(box => box.scrollWidth > box.clientWidth + 1
        || (!box.matches(innerWidth > 1150 ? ".settings, .scroll" : ".settings, .scroll, html")
            && box.scrollHeight > box.clientHeight + 1))
    .map(box => box.cloneNode().outerHTML)"""


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_is_clipped_and_every_control_is_named_and_in_reach_of_the_keyboard(user, route):
    if route in ("/arrays", "/map"):
        user.page.goto(route)
    else:
        user.open(solved_design(), route.replace("alternatives", ""))
    user.settle()
    if route == "/alternatives":
        user.keep("First")
        user.page.get_by_role("link", name="Alternatives").click()
        user.page.wait_for_selector("#kept td")
    for width, height in (1920, 1080), (900, 768), (1366, 768):
        user.page.set_viewport_size({"width": width, "height": height})
        user.drawn()
        with suppress(AssertionError):  # plots take their new size some time after the window
            user.eventually(lambda: user.page.evaluate(CLIPPED) == [])
        assert user.page.evaluate(CLIPPED) == [], width
    assert user.page.evaluate(UNNAMED) == []
    count = user.page.evaluate(f"(window.unreached = new Set({CONTROLS})).size")
    user.page.evaluate("addEventListener('focusin', event => unreached.delete(event.target))")
    for _ in range(count + 12):
        user.page.keyboard.press("Tab")
    assert count > 15
    assert (
        user.page.evaluate("[...unreached].filter(control => control.isConnected).map(control => control.outerHTML)")
        == []
    )


def test_plots_have_room_before_the_apps_own_scripts_have_run(browser, server):
    """A hidden plot keeps the size that it was first drawn at, and one that is too low for its ticks breaks plotly."""
    user = User(browser, server.url)
    user.page.route(re.compile(r"\.mjs"), lambda request: request.abort())
    user.page.goto("/")
    drawn = user.page.locator(".js-plotly-plot:has(.main-svg)")
    expect(drawn).to_have_count(8)
    heights = drawn.evaluate_all("plots => plots.map(plot => plot._fullLayout.height)")
    user.close()
    assert min(heights) > 100
