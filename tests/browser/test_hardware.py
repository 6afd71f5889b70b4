"""Strips, free positions and the choice of a horn, in the page."""

import pytest
from playwright.sync_api import expect

from tests import brute
from tests.arrays.free.test_search import NARROW, horns
from tests.designs import design_data


def strips(user):
    return user.page.evaluate("crisa.workspace.document.design.keep_out_strips")


def drag_on_layout(user, start, end):
    (x0, y0), (x1, y1) = (user.pixel("layout-plot", *place) for place in (start, end))
    user.drag((x0, y0), x1 - x0, y1 - y0)


def test_a_strip_is_drawn_dragged_and_honoured_once_positions_are_free(solved):
    solved.eventually(lambda: solved.pixel("layout-plot", 0, 0) and solved.traces("layout-plot"))
    solved.press("Draw strip")
    drag_on_layout(solved, (-1.5, 1), (1.5, 1))
    expect(solved.verdict).to_contain_text("Keep-out strips need free positions")
    drag_on_layout(solved, (0, 1), (0.4, -0.8))
    assert strips(solved) == [{"angle_deg": 0, "offset_wl": pytest.approx(-0.8, abs=0.05), "width_wl": 0.75}]
    solved.press("Use free positions")
    solved.settle_early()
    wanted = solved.design()
    assert (wanted["geometry"], wanted["keep_out_strips"]) == ({"kind": "free"}, strips(solved))
    brute.assert_meets(wanted, solved.csv())
    solved.drag(solved.page.locator(".strip-end").last, 0, -60)
    assert 5 < strips(solved)[0]["angle_deg"] < 45
    solved.type("Keep-out strips", "90, 1.5, 0.6")
    solved.settle_early()
    solved.page.mouse.dblclick(*solved.pixel("layout-plot", -1.5, 0))
    expect(solved.field("Keep-out strips")).to_have_value("")
    expect(solved.verdict).to_contain_text("A search of rings found")


def test_a_better_horn_is_pointed_out_and_adopted_and_the_search_can_choose(user):
    user.open(design_data(NARROW, aperture_radius_wl=8, element=horns(0.8)[0], min_spacing_wl=0.8))
    expect(user.verdict).to_contain_text("elements: see Horns")
    before = user.figure("Elements")
    user.press("Horns")
    user.settle()
    points = user.traces("horns-plot")["Elements"]
    count, size = min(zip(points["y"], points["x"], strict=True))
    user.click_plot("horns-plot", size, count)
    expect(user.field("Diameter")).to_have_value(f"{size:.4g}")
    user.press("Table")
    user.settle()
    assert user.figure("Elements") == count < 0.8 * before
    brute.assert_meets(user.design(), user.csv())
    user.field("Element").select_option("feeds")
    user.page.get_by_label("Diameter of feed 1").fill("0.8")
    user.page.get_by_label("Diameter of feed 1").press("Enter")
    user.page.get_by_label("Diameter of feed 3").fill("1.6")
    user.page.get_by_label("Diameter of feed 3").press("Enter")
    user.settle()
    wanted = user.design()
    assert wanted["layout"]["feed"] > 1
    expect(user.page.locator(".feed .used")).to_contain_text(f"{wanted['layout']['feed']}. In use")
    brute.assert_meets(wanted, user.csv())
