"""One journey through each page, with a real drag and a real download. All the other tests of pages are slow ones."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests import brute, brute_earth
from tests.browser.conftest import solved_design
from tests.browser.test_map_page import click, drag, footprint_is_drawn, regions
from tests.designs import HOME, map_data


def test_design_drag_a_bound_and_download_a_layout_that_meets_it(user):
    user.page.goto("/?preset=flat-top-wide")
    user.settle()
    expect(user.page.locator("#mask-editor .mask-handle")).to_have_count(6)
    user.eventually(lambda: user.traces("pattern-plot")["Source"])
    before, source = user.csv(), user.traces("pattern-plot")["Source"]
    user.drag(user.handle("upper", 2), 40, 0)
    expect(user.verdict).to_have_attribute("data-state", "running")
    user.settle()
    wanted, after = user.design(), user.csv()
    assert wanted["beams"][0]["upper_db"][1][0] == wanted["beams"][0]["upper_db"][2][0] > 21
    user.eventually(lambda: user.traces("pattern-plot")["Source"] != source)
    assert len(after.splitlines()) <= len(before.splitlines())  # the mask is looser
    expect(user.verdict).to_contain_text("A quick count")
    assert len(after.splitlines()) - 1 == user.figure("Elements")
    brute.assert_meets(wanted, after)


def test_map_corners_regions_the_aim_and_the_slot_are_dragged_and_undone(user):
    user.open(map_data(), "/")
    user.page.wait_for_url("**/map")
    user.settle()
    click(user, [6, 49])
    drag(user, HOME[0], [-6, 39])
    assert regions(user)[0]["polygons"][0][0] == pytest.approx([-6, 39], abs=0.3)
    user.settle()
    brute_earth.assert_meets(user.design(), user.csv())
    footprint_is_drawn(user)

    user.page.mouse.dblclick(*np.mean([user.on_map(HOME[1]), user.on_map(HOME[2])], axis=0))
    assert len(regions(user)[0]["polygons"][0]) == 5
    user.press("Lon, lat")
    drag(user, [3, 49], [1, 48])
    assert regions(user)[0]["polygons"][0][1] == pytest.approx([12, 44], abs=0.3)
    drag(user, [7, 47], [5, 45])
    user.press("Earth")
    drag(user, [10, 0], [20, 3])
    orbit = user.design()["orbit"]
    assert [orbit["longitude_deg"], *orbit["aim_deg"]] == pytest.approx([20, 5, 45], abs=0.5)
    assert "latitude_deg" not in orbit

    for _ in range(5):
        user.press("Undo")
    assert user.design()["beams"] == map_data()["beams"]


def test_compare_follows_a_dragged_mask_exports_a_column_and_leaves_the_design_alone(solved):
    solved.drag(solved.handle("upper", 2), 20, 0)
    solved.settle()
    before = solved.design()
    solved.page.get_by_role("link", name="Compare").click()
    solved.page.wait_for_selector("#compare-page")
    solved.settle()
    brute.assert_meets(before, solved.download(lambda: solved.press("Export A as CSV"))[1].decode())
    solved.page.get_by_role("link", name="Design").click()
    expect(solved.page.locator(".mask-handle")).to_have_count(6)
    solved.settle()
    assert solved.design() == before


def test_check_only_judges_and_a_miss_is_not_exported_in_silence(user):
    user.open(solved_design() | {"frequency_ghz": 20}, "/check")
    user.settle()
    before = user.csv()
    user.drag(user.handle("upper", 3), 0, 40)
    user.settle("misses")
    assert user.csv() == before
    user.press("Dismiss")
    user.export("hfss")
    user.notified("The exported layout misses its design")


def test_alternatives_survive_a_reload_are_overlaid_and_open_again(solved):
    solved.keep("<b>First</b>")
    first = solved.csv()
    solved.drag(solved.handle("upper", 3), 0, -15)
    solved.type("Spare margin", 0.3)
    solved.settle()
    solved.keep("Second")
    second = solved.csv()
    solved.page.get_by_role("link", name="Alternatives").click()
    solved.page.wait_for_selector("#kept td")
    solved.page.reload()
    counts = solved.page.locator("#kept td:nth-child(4)")
    expect(counts).to_have_text([str(len(each.splitlines()) - 1) for each in (first, second)])
    expect(solved.page.locator("#overlay-plot .legendtext")).to_have_text(["A: <b>First</b>", "B: Second"])
    solved.page.get_by_label("Overlay Second").uncheck()
    expect(solved.page.locator("#overlay-plot .legendtext")).to_have_count(1)
    solved.press("Remove Second")
    solved.press("Put it back")
    expect(counts).to_have_count(2)
    solved.press("Open <b>First</b>")
    expect(solved.field("Spare margin")).to_have_value("")
    solved.settle()
    assert solved.csv() == first
    solved.page.get_by_role("link", name="Check").click()
    expect(solved.page.locator("#layout-origin")).to_have_text(re.compile("Checking the kept layout “<b>First</b>”, "))


def test_arrays_edit_a_line_flip_a_root_and_export_it(user):
    user.page.goto("/arrays")
    user.settle()
    user.drag(user.handle("lower", 0), 12, 0)
    user.type("Elements", 14)
    user.settle()
    user.press("Fewest elements")
    user.settle()
    wanted, text = user.design(), user.csv()
    assert -18 < wanted["beams"][0]["lower_db"][0][0] < 0
    assert len(text.splitlines()) - 1 == wanted["geometry"]["elements"] <= 10
    assert brute.judge_line(wanted, text) >= 0
    user.press("Roots")
    user.drawn()
    roots = user.traces("line-roots-plot")["Roots: click to flip"]
    root = np.argmin(np.hypot(roots["x"], roots["y"]))
    user.click_plot("line-roots-plot", roots["x"][root], roots["y"][root])
    expect(user.page.locator("#undo")).to_be_enabled()
    user.page.wait_for_timeout(500)
    user.settle()
    assert not np.allclose(np.abs(brute.read(user.csv())[2]), np.abs(brute.read(text)[2]), atol=0.01)
    assert brute.judge_line(wanted, user.csv()) == pytest.approx(brute.judge_line(wanted, text), abs=1e-3)
    user.page.get_by_role("link", name="Compare").click()
    expect(user.page.locator(".pin .meets").nth(1)).to_be_visible()
    user.press("Roots")
    expect(user.page.locator("#roots-plot")).to_contain_text("Re z")
