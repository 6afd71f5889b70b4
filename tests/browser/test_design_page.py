import json

import pytest
from playwright.sync_api import expect

from crisa_core.io.design_file import preset_file
from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.driver import User
from tests.designs import design_data

pytestmark = pytest.mark.slow


def test_the_page_opens_on_a_solved_preset(user):
    user.page.goto("/")
    user.settle()
    assert user.figure("Elements") == sum(preset_file("earth")["layout"]["count"])
    assert user.page.evaluate("crisa.session.jobs.array.payload.effort") is None
    assert {"Upper", "Lower", "Source", "Array, all φ", "φ 0°"} <= set(user.traces("pattern-plot"))
    assert sum(map(int, user.page.locator("#layout-table td").nth(2).inner_text().split())) == user.figure("Elements")


def test_a_count_and_a_method_can_be_set_and_a_miss_is_marked(solved):
    solved.field("Method").select_option("amplitude")
    solved.type("Elements", 30)
    # The search for advice goes on for much longer, and is not waited for.
    solved.eventually(lambda: solved.figure("Elements") == 30)
    expect(solved.verdict).to_have_attribute("data-state", "misses")
    assert solved.figure("Margin") == pytest.approx(brute.judge(solved.design(), solved.csv())[0], abs=0.03)
    expect(solved.verdict).to_contain_text("of ripple where its mask allows 2 dB")
    solved.eventually(lambda: solved.traces("pattern-plot")["Array misses"]["x"])


def test_an_infeasible_mask_is_proved_so_and_still_has_a_way_forward(user):
    user.open(design_data({"upper_db": [[14, -20], [90, -20]], "lower_db": [[0, 0]]}, aperture_radius_wl=1.5))
    expect(user.verdict).to_have_attribute("data-state", "infeasible")
    expect(user.verdict).to_contain_text("by at least")
    user.page.locator("#advice button").first.click()
    user.settle()
    brute.assert_meets(user.design(), user.csv())


def test_bad_input_is_named_and_loses_nothing(solved):
    elements = solved.figure("Elements")
    solved.type("Radius", "500")
    solved.settle("error")
    expect(solved.verdict).to_contain_text("Radius is 500 λ, past the limit of 200 λ")
    expect(solved.field("Radius")).to_have_attribute("aria-invalid", "true")
    solved.upload("Open a design…", "broken.json", b"{")
    solved.notified("not valid JSON")
    solved.press("Undo")
    solved.settle()
    assert solved.figure("Elements") == elements


def test_stopping_a_search_keeps_its_best_layout(solved):
    solved.field("Effort").select_option("thorough")
    solved.press("Fewest elements")
    expect(solved.verdict).to_contain_text("Best so far")
    expect(solved.verdict).to_have_attribute("data-state", "running")
    solved.press("Stop")
    solved.settle()
    brute.assert_meets(solved.design(), solved.csv())


def test_a_click_on_the_tradeoff_loads_that_layout(solved):
    solved.field("Effort").select_option("quick")
    solved.press("Fewest elements")
    solved.settle()
    points = solved.traces("tradeoff-plot")["Margin"]
    solved.click_plot("tradeoff-plot", points["x"][-1], points["y"][-1])
    expect(solved.verdict.locator("dd").first).to_have_text(f"{points['x'][-1]:.0f}")
    solved.settle()
    assert brute.judge(solved.design(), solved.csv())[0] == pytest.approx(points["y"][-1], abs=0.02)


def test_a_radius_is_adopted_from_the_study(solved):
    solved.press("Radius")
    expect(solved.page.locator("#study-plot")).to_contain_text("smallest")
    solved.drawn()
    points = solved.traces("study-plot")["Elements"]
    solved.click_plot("study-plot", points["x"][-1], points["y"][-1])
    expect(solved.verdict).to_contain_text(f"{points['y'][-1]:g} elements")
    expect(solved.field("Radius")).to_have_value(f"{points['x'][-1]:.4g}")


def test_work_survives_a_reload_a_file_and_a_link_without_a_new_search(solved, browser, server):
    solved.type("Name", "Mine")
    solved.settle()
    saved, layout = solved.design(), solved.csv()
    assert saved["layout"] == solved_design()["layout"]
    solved.page.reload()
    solved.settle()
    assert solved.design() == saved
    solved.press("Copy link")
    link = solved.page.locator("#link-text").input_value()
    for by_link in True, False:
        other = User(browser, server.url)
        other.page.goto(link if by_link else "/?preset=pencil")
        if not by_link:
            expect(other.field("Radius")).to_have_value("5")
            other.upload("Open a design…", "mine.json", json.dumps(saved).encode())
        expect(other.field("Name")).to_have_value("Mine")
        other.settle()
        assert other.csv() == layout
        other.leave()


def test_the_pattern_views(solved):
    solved.type("φ cuts", "10, 77")
    solved.type("Floor", "-60")
    solved.field("All φ").uncheck()
    solved.field("Level").select_option("dbi")
    solved.field("3D").check()
    solved.press("Full")
    expect(solved.page.locator("#pattern-plot")).to_contain_text("dBi")
    solved.drawn()
    traces = solved.traces("pattern-plot")
    assert [name for name in traces if "φ" in name] == ["φ 10°", "φ 77°"]
    covered = [level for theta, level in zip(*map(traces["φ 10°"].get, "xy"), strict=True) if theta <= 11]
    assert min(covered) == pytest.approx(solved.figure("Min. directivity"), abs=0.3)
    axes = solved.page.locator("#pattern-plot .js-plotly-plot").evaluate(
        "plot => [plot.layout.xaxis.range, plot.layout.yaxis.range]"
    )
    assert axes[0] == [0, 90]
    assert axes[1][1] - axes[1][0] == pytest.approx(66)
    assert [trace["type"] for trace in solved.traces("uv-plot").values()] == ["surface"]
    # The handles follow the mask onto the dBi scale.
    corner = traces["Lower"]["x"][-1], traces["Lower"]["y"][-1]
    tip = solved.handle("lower", 1).evaluate("handle => [handle.getScreenCTM().e, handle.getScreenCTM().f]")
    assert tip == pytest.approx(solved.pixel("pattern-plot", *corner), abs=0.5)


def test_plots_are_saved_as_pictures(solved):
    solved.eventually(lambda: solved.traces("pattern-plot")["Array, all φ"])
    assert solved.download(lambda: solved.press("Save as SVG: the pattern plot"))[1].startswith(b"<svg")
    assert solved.download(lambda: solved.press("Save as PNG: the pattern plot"))[1].startswith(b"\x89PNG")
