"""Nothing that the user does loses a layout, or pairs it with another design."""

import csv
import io
import json
import os
import random

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core import best_source, parse_design
from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.driver import User
from tests.browser.test_compare_page import WIDE
from tests.designs import PENCIL, design_data, map_data

pytestmark = pytest.mark.slow


def searches(user):
    """How many requests the array job has had."""
    return user.page.evaluate("crisa.session.jobs.array.ticket")


def test_a_frequency_a_name_or_a_default_keeps_the_layout_and_a_running_search(solved):
    before = brute.read(solved.csv())
    for label, text in ("Frequency", 20), ("Spare margin", 0), ("Name", "Other"):
        ticket = searches(solved)
        solved.type(label, text)
        assert searches(solved) == ticket
    solved.settle()
    np.testing.assert_array_equal(brute.read(solved.csv()), before)
    solved.field("Effort").select_option("thorough")
    solved.press("Fewest elements")
    expect(solved.verdict).to_contain_text("Best so far")
    ticket = searches(solved)
    solved.type("Frequency", "")
    solved.type("Frequency", 30)
    assert searches(solved) == ticket
    solved.press("Stop")
    solved.settle()
    stopped = brute.read(solved.csv())
    solved.press("Undo")
    assert searches(solved) == ticket + 1  # the stop
    np.testing.assert_array_equal(brute.read(solved.csv()), stopped)
    solved.type("Frequency", "high")
    expect(solved.verdict).to_contain_text("Frequency is 'high'")


def test_a_template_keeps_the_directivity_floor_and_horns_show_their_spacing(solved):
    solved.type("Directivity floor", 12)
    solved.press("Mask from numbers…")
    solved.type("Edge of coverage", 9)
    solved.press("Apply")
    expect(solved.page.locator("#template-dialog")).to_be_hidden()
    assert (solved.mask()["lower_db"][1][0], solved.mask()["min_directivity_dbi"]) == (9, 12)
    solved.field("Element").select_option("circular")
    solved.type("Diameter", 0.8)
    expect(solved.page.locator("#spacing-in-force")).to_contain_text("0.8 λ is in force")


def test_a_column_exports_and_hands_on_its_own_source(user):
    user.open(WIDE, "/compare")
    user.settle()
    user.press("Select B")
    flipped = [
        int(number) - 1 for number in user.page.locator(".pin input").nth(1).input_value().split() if number != "none"
    ]
    rows = list(csv.DictReader(io.StringIO(user.export("source").decode())))
    radius, amplitude = (np.array([float(row[name]) for row in rows]) for name in ("radius_wl", "amplitude"))
    expected = np.abs(best_source(parse_design(WIDE), radius_wl=radius[-1]).source(flipped).profile(radius))
    np.testing.assert_allclose(amplitude, expected / expected.max(), atol=1e-4)
    user.press("Use in design: B")
    expect(user.page.locator("#source-plot")).to_contain_text("Amplitude")
    user.eventually(lambda: np.allclose(user.traces("source-plot")["Amplitude"]["y"], amplitude, atol=1e-4))
    user.open(user.design())
    expect(user.verdict).not_to_have_attribute("data-state", "running")
    assert list(csv.DictReader(io.StringIO(user.export("source").decode()))) == rows


def study(user, **fields):
    for label, text in ({"Phase error, rms": "", "Gain error, rms": "", "Band": "", "Scan cone": ""} | fields).items():
        user.type(label, text)
    user.press("Run")
    expect(user.page.locator("#findings")).to_contain_text("margin")


def test_a_failed_study_is_in_the_verdict_the_report_and_the_export(user):
    user.open(solved_design() | {"frequency_ghz": 20}, "/check")
    user.settle()
    study(user, **{"Phase shifters": "", "Phase error, rms": 30, "Monte Carlo trials": 5})
    for _ in range(2):
        user.settle("misses")
        expect(user.verdict).to_contain_text("Fails as built")
        expect(user.page.locator("#errors-plot")).to_contain_text("5 to 95")
        assert b"Yield 0 % of 5 trials" in user.export("report")
        user.export("hfss")
        user.notified("only as drawn")
        user.page.reload()


def test_quantised_phases_end_with_their_design(user):
    user.open(solved_design(), "/check")
    user.settle()
    study(user, **{"Phase shifters": 3})
    user.press("Use quantised")
    expect(user.page.locator("#layout-origin")).to_contain_text("3-bit")
    user.upload("Open a design…", "pencil.json", json.dumps(design_data(PENCIL, name="Next")).encode())
    expect(user.field("Name")).to_have_value("Next")
    user.settle()
    expect(user.page.locator("#layout-origin")).to_contain_text("the designed layout")
    brute.assert_meets(design_data(PENCIL), user.csv())


def test_a_failure_beside_the_search_leaves_the_verdict(solved):
    solved.page.evaluate("""() => { const job = crisa.session.jobs.source; job.status = "running";
        crisa.receive("source", {ticket: job.ticket, status: "failed", text: "The solver gave up."}); }""")
    solved.settle()
    expect(solved.verdict).to_contain_text("The solver gave up.")


_HAS_MET = "document.getElementById('verdict').dataset.state === 'meets'"


class Walk:
    """Each step is something that a user does. After it, all that is on show must be of one layout and one design."""

    def __init__(self, user, colleague, seed):
        self.user, self.colleague, self.rng = user, colleague, random.Random(seed)

    def go(self, name):
        self.user.page.get_by_role("link", name=name, exact=True).click()
        page = "arrays" if name == "Lines and grids" else name.split()[0].lower()
        self.user.page.wait_for_selector(f"#{page}-page")
        self.user.rest()

    def edit(self):
        self.user.drag(self.user.handle("upper", 0), 0, -self.rng.randint(8, 20))

    def frequency(self):
        self.user.type("Frequency", self.rng.randint(10, 40))

    def limit(self):
        self.go("Design")
        self.user.type("Elements", int(self.user.figure("Elements")) + self.rng.randint(1, 5))

    def alternatives(self):
        self.user.keep("Kept")
        before = self.user.design()
        self.user.page.get_by_role("link", name="Alternatives").click()
        self.user.page.wait_for_selector("#kept td")
        assert self.user.design() == before  # this page has no verdict of its own
        self.user.press("Open Kept")
        self.user.page.wait_for_selector("#design-page")

    def hold(self):
        self.user.open(map_data(), "/map")
        self.user.settle()
        self.user.field("Hold the positions").check()
        self.assert_saved_as_shown()
        self.go("Design")

    def line(self):
        self.go("Lines and grids")
        self.user.type("Elements", self.rng.randint(12, 15))
        self.assert_saved_as_shown()
        self.go("Design")

    def flip(self):
        self.go("Compare flips")
        self.user.page.locator(".pin .letter").last.click()
        self.assert_saved_as_shown()
        self.user.page.get_by_role("button", name="Use in design").last.click()
        self.user.page.wait_for_selector("#design-page")

    def quantise(self):
        self.go("Check")
        study(self.user, **{"Phase shifters": self.rng.randint(3, 6)})
        self.user.press("Use quantised")

    def preset(self):
        name = self.rng.choice(["pencil", "flat-top-wide"])
        with self.user.page.expect_response("**/_crisa/preset") as answer:
            self.user.choose_preset(name)
        expect(self.user.field("Name")).to_have_value(answer.value.json()["design"]["name"])

    def undo(self):
        if self.user.page.locator("#undo").is_enabled():
            self.user.press("Undo")

    def change_page(self):
        self.go("Design" if self.user.page.url.endswith("/check") else "Check")

    def reload(self):
        self.user.page.reload()

    def assert_saved_as_shown(self):
        """The saved design, opened in a profile that has nothing stored, is just what this page shows."""
        self.user.rest()
        saved = self.user.design()
        self.colleague.page.goto("/healthz")
        self.colleague.page.evaluate("localStorage.clear(); sessionStorage.clear()")
        self.colleague.open(saved)
        self.colleague.rest()
        mine, theirs = (
            (each.verdict.locator(".figures").inner_text(), each.page.evaluate(_HAS_MET), each.csv(), each.design())
            for each in (self.user, self.colleague)
        )
        assert mine == theirs

    def assert_all_agree(self):
        user = self.user
        self.assert_saved_as_shown()
        wanted, text, report = user.design(), user.csv(), user.export("report").decode()
        (x, y, weights), (margin_db, directivity_dbi) = brute.read(text), brute.judge(wanted, text)
        assert wanted["beams"] == [user.mask()]
        assert wanted.get("name", "") == user.field("Name").input_value()
        assert sum(wanted["layout"].get("count", [])) + len(wanted["layout"].get("x_wl", [])) == len(x)
        shown = [user.figure(name) for name in ("Elements", "Margin", "Min. directivity")]
        assert shown == pytest.approx([len(x), margin_db, directivity_dbi], abs=0.03)
        assert f"<h1>{wanted.get('name', 'Antenna array')}</h1>" in report
        assert f" with {len(x)} elements" in report
        assert float(report.split("Margin</th><td>")[1].split()[0].replace("−", "-")) == pytest.approx(
            margin_db, abs=0.03
        )
        assert ("x_mm" in text) == ("frequency_ghz" in wanted)

        def level_db(u, v):
            theta_deg = np.degrees(np.arcsin(np.hypot(u, v)))
            return 20 * np.log10(np.abs(brute.field(x, y, weights, u, v) * brute.element(wanted["element"], theta_deg)))

        def plots_agree():
            cut, placed = (
                user.traces("pattern-plot").get("φ 0°"),
                user.plot_data("layout-plot", "data.at(-1)", "x", "y"),
            )
            if not cut or len(placed[0]) != len(x):
                return False
            u, drawn = np.sin(np.radians(cut["x"])), np.array(cut["y"])
            axis, row = user.plot_data("uv-plot", "data[0]", "x", "z[(trace.z.length - 1) / 2]")
            on_map = (np.array(row, float) > -20) & (np.abs(axis) < 1)
            gaps = (
                (drawn - level_db(u, 0 * u))[drawn > -20],
                np.array(row, float)[on_map] - level_db(np.array(axis)[on_map], 0.0 * on_map[on_map]),
            )
            bound = user.traces("pattern-plot")["Upper"]
            return (
                np.allclose(placed, [x, y], atol=1e-4)
                and np.ptp(np.concatenate(gaps)) < 0.02
                and np.allclose(np.transpose([bound["x"], bound["y"]]), wanted["beams"][0]["upper_db"], atol=1e-4)
            )

        user.eventually(plots_agree)


@pytest.mark.parametrize("seed", range(1, 1 + int(os.environ.get("CRISA_TEST_WALKS", 1))))
def test_a_walk_of_actions_keeps_the_verdict_the_plots_and_the_exports_together(solved, browser, server, seed):
    walk = Walk(solved, colleague := User(browser, server.url), seed)
    steps = [walk.edit, walk.frequency, walk.flip, walk.quantise, walk.preset, walk.undo, walk.change_page, walk.reload]
    steps += [walk.limit, walk.alternatives, walk.hold, walk.line]
    for step in walk.rng.sample(steps, len(steps)):
        print(step.__name__)
        step()
        walk.assert_all_agree()
    colleague.leave()
