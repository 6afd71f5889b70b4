"""What must hold on every page."""

import sys
from contextlib import suppress
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.conftest import solved_design
from tests.browser.driver import SHOWN_CONTROLS, User
from tests.programs import require_file, web_server

pytestmark = pytest.mark.slow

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


AXE = Path(sys.prefix) / "axe/node_modules/axe-core/axe.min.js"
VIOLATIONS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
    .flatMap(({id, nodes}) => nodes.map(node => `${id}: ${node.html.slice(0, 150)}`))"""


def faults_of_access(page):
    """What axe-core finds, with every fold open."""
    page.evaluate(require_file(AXE).read_text(encoding="utf-8"))
    page.add_style_tag(content=".fold::details-content { content-visibility: visible }")
    return page.evaluate(VIOLATIONS)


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
    assert faults_of_access(user.page) == []


def test_the_first_screen_is_calm_and_the_keyboard_changes_nothing_unasked(user):
    page = user.page
    page.goto("/")
    user.settle()
    assert page.evaluate(SHOWN_CONTROLS) <= 48
    assert page.locator(".settings").evaluate("box => box.scrollHeight <= box.clientHeight")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(user.handle("upper", 0)).to_be_focused()
    before, downloads = page.evaluate("crisa.workspace.document.design"), []
    page.on("download", lambda each: downloads.append(each))
    for menu in ".presets", ".exports":
        page.locator(f"{menu} summary").focus()
        for _ in range(3):
            page.keyboard.press("ArrowDown")
        expect(page.locator(f"{menu} button").nth(2)).to_be_focused()
        page.keyboard.press("Escape")
        expect(page.locator(f"{menu} summary")).to_be_focused()
    assert (page.evaluate("crisa.workspace.document.design"), downloads) == (before, [])
    user.csv()
    user.notified("Saved earth-cover")
    lowest = max(box["y"] + box["height"] for box in (card.bounding_box() for card in page.locator(".card").all()))
    assert page.locator("#notice").bounding_box()["y"] >= lowest
    with user.context.expect_page() as opened:
        page.locator(".card.uv .guide").click()
    expect(opened.value.locator(":target")).to_have_text("Panels")
    assert faults_of_access(opened.value) == []
    opened.value.set_content(user.export("report").decode())
    assert faults_of_access(opened.value) == []
    opened.value.close()


def test_a_long_verdict_opens_on_request(user):
    hard = {"band_percent": 10, "scan_deg": 20}
    data = solved_design() | {"conditions": hard, "min_spacing_wl": 2, "aperture_radius_wl": 1}
    user.open(data, "/check")
    user.settle("misses")
    is_cut = "words => words.scrollHeight > words.clientHeight + 1"
    assert user.verdict.locator("p").evaluate(is_cut)
    user.press("More")
    assert not user.verdict.locator("p").evaluate(is_cut)
    user.press("Less")
    assert user.verdict.locator("p").evaluate(is_cut)


def test_a_first_visit_starts_no_job_and_draws_only_what_is_on_show(browser, tmp_path):
    with web_server(tmp_path) as server:
        user = User(browser, server.url)
        user.page.goto("/")
        user.settle()
        drawn = user.page.locator(".js-plotly-plot")
        expect(drawn).to_have_count(4)
        assert [url for url in user.requests if "cacheKey" in url] == []
        user.press("Element")
        expect(drawn).to_have_count(5)
        user.page.set_viewport_size({"width": 1920, "height": 1080})
        user.press("Source")
        box = user.page.locator("#source-plot")
        user.eventually(lambda: box.evaluate("box => box.firstChild._fullLayout.width === box.clientWidth"))
        user.leave()


def test_a_legend_stays_just_above_its_plot_when_it_gains_or_loses_a_row(solved):
    def gap_and_height():
        plot = solved.page.locator("#mask-editor .js-plotly-plot")
        legend, area = (plot.locator(each).bounding_box() for each in (".legend .bg", ".nsewdrag"))
        return area["y"] - legend["y"] - legend["height"], legend["height"]

    one_row = gap_and_height()[1]
    solved.page.set_viewport_size({"width": 500, "height": 768})
    solved.eventually(lambda: gap_and_height()[1] > one_row and abs(gap_and_height()[0]) < 2)
    solved.page.set_viewport_size({"width": 1920, "height": 1080})
    solved.eventually(lambda: gap_and_height() == pytest.approx((0, one_row), abs=2))
