import pytest
from playwright.sync_api import expect

from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.driver import User
from tests.designs import FLAT_TOP

pytestmark = pytest.mark.slow

UPPER, LOWER = FLAT_TOP["upper_db"], FLAT_TOP["lower_db"]


def at(user, theta, level):
    return user.pixel("pattern-plot", theta, level)


def drag_by(user, start, theta, level, **options):
    (x0, y0), (x1, y1) = at(user, 0, 0), at(user, theta, level)
    user.drag(start, x1 - x0, y1 - y0, **options)


def test_a_drag_snaps_reads_out_and_sends_nothing_until_release(solved):
    sent = len(solved.requests)
    drag_by(solved, solved.handle("lower", 1), -2.96, -2.02, release=False)
    expect(solved.page.locator("#mask-readout")).to_have_text("Lower: θ 8°, -3 dB")
    solved.page.wait_for_timeout(400)
    assert (len(solved.requests), solved.mask()["lower_db"]) == (sent, LOWER)
    solved.page.mouse.up()
    assert solved.mask()["lower_db"] == [[0, -1], [8, -3]]
    expect(solved.page.locator("#shell")).to_have_class("stale")


def test_without_snapping_a_point_goes_where_it_is_put(solved):
    solved.field("Snap to round numbers").uncheck()
    drag_by(solved, solved.handle("lower", 1), -2.93, 0)
    assert solved.mask()["lower_db"][1][0] == pytest.approx(8.07, abs=0.02)


def test_whole_segments_move_and_a_bound_stops_at_the_other(solved):
    drag_by(solved, at(solved, 40, -13), 0, 2)
    drag_by(solved, at(solved, 24, -5), 4, 0)
    assert solved.mask()["upper_db"] == [[0, 1], [28, 1], [28, -11], [90, -11]]
    drag_by(solved, solved.handle("lower", 0), 0, 3.5)
    assert solved.mask()["lower_db"][0] == [0, 1]


def test_points_are_added_and_deleted(solved):
    solved.page.mouse.dblclick(*at(solved, 40, -13))
    assert solved.mask()["upper_db"] == [*UPPER[:3], [40, -13], UPPER[3]]
    solved.page.mouse.dblclick(*solved.centre(solved.handle("upper", 3)))
    assert solved.mask()["upper_db"] == UPPER
    solved.handle("lower", 0).click()
    solved.press("Add point")
    assert solved.mask()["lower_db"] == [[0, -1], [5.5, -1], [11, -1]]
    solved.page.keyboard.press("Delete")
    solved.press("Delete point")
    solved.press("Delete point")
    assert solved.mask()["lower_db"] == [[11, -1]]
    solved.notified("at least one point")


def test_arrow_keys_nudge_and_undo_and_redo_follow(solved):
    solved.handle("lower", 0).focus()
    for key in "Tab", "ArrowRight", "ArrowRight", "ArrowDown", "Control+z":
        solved.page.keyboard.press(key)
    assert solved.mask()["lower_db"] == LOWER
    solved.page.keyboard.press("Control+Shift+z")
    assert solved.mask()["lower_db"] == [[0, -1], [11.4, -1.1]]
    solved.press("Undo")
    solved.settle()
    assert solved.design()["layout"] == solved_design()["layout"]


def test_escape_abandons_a_drag(solved):
    drag_by(solved, solved.handle("lower", 1), -3, -2, release=False)
    solved.page.keyboard.press("Escape")
    solved.page.mouse.up()
    assert solved.mask()["lower_db"] == LOWER


def test_bounds_are_drawn_from_nothing(solved):
    solved.choose_preset("new")
    expect(solved.field("Name")).to_have_value("")
    solved.type("Radius", 3.5)
    expect(solved.page.locator("#pattern-plot .xtick").last).to_have_text("50")
    solved.press("Draw upper")
    for point in (0.1, 1.5), (30, 1.4), (30.2, -12), (45, -12.1):
        solved.page.mouse.click(*at(solved, *point))
    solved.page.keyboard.press("Enter")
    solved.press("Draw lower")
    solved.page.mouse.click(*at(solved, 0.1, -1.5))
    solved.page.mouse.dblclick(*at(solved, 14, -1.5))
    assert solved.mask()["upper_db"] == [[0, 1.5], [30, 1.5], [30, -12], [45, -12], [90, -12]]
    assert solved.mask()["lower_db"] == [[0, -1.5], [14, -1.5]]
    solved.settle()
    brute.assert_meets(solved.design(), solved.csv())


def test_a_finger_drags_a_point(browser, server):
    user = User(browser, server.url, has_touch=True)
    user.open(solved_design())
    user.settle()
    (x, y), touch = user.centre(user.handle("lower", 1)), user.context.new_cdp_session(user.page)
    across = at(user, 4, 0)[0] - at(user, 0, 0)[0]
    for kind, share in ("touchStart", 0), ("touchMove", 0.5), ("touchMove", 1), ("touchEnd", None):
        points = [] if share is None else [{"x": x + share * across, "y": y}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(user.handle("lower", 1)).to_have_attribute("aria-label", "Lower point 2: 15°, -1 dB")
    assert user.mask()["lower_db"] == [[0, -1], [15, -1]]
    user.leave()


def test_the_table_keeps_in_step_and_takes_pasted_rows(solved):
    solved.press("Mask points")
    angle = solved.page.get_by_label("Lower point 2 angle")
    drag_by(solved, solved.handle("lower", 1), -2, 0)
    expect(angle).to_have_value("9")
    angle.fill("7,5")
    angle.press("Enter")
    expect(solved.handle("lower", 1)).to_have_attribute("aria-label", "Lower point 2: 7.5°, -1 dB")
    angle.fill("120")
    angle.press("Enter")
    solved.notified("120°")
    solved.page.evaluate("navigator.clipboard.writeText('0\\t\u22122,5\\r\\n5\\t-1,5\\r\\n10\\t-1\\r\\n')")
    solved.page.get_by_label("Lower point 1 angle").focus()
    solved.page.keyboard.press("Control+v")
    expect(solved.handle("lower", 2)).to_be_visible()
    assert solved.mask()["lower_db"] == [[0, -2.5], [5, -1.5], [10, -1]]


def test_a_template_makes_a_mask_and_explains_bad_numbers(solved):
    solved.press("Mask from numbers…")
    solved.field("Shape or rule").select_option("isoflux")
    solved.field("Least elevation").fill("95")
    solved.press("Apply")
    expect(solved.page.locator("#template-dialog")).to_contain_text("and Least elevation from 0")
    solved.field("Least elevation").fill("0")
    solved.field("Orbit altitude").fill("35786")
    solved.press("Apply")
    expect(solved.page.locator("#template-dialog")).to_be_hidden()
    assert solved.mask()["lower_db"][-1] == [pytest.approx(8.69, abs=0.01), -1]  # the ripple is the old mask's


def test_ten_quick_drags_end_on_the_result_of_the_last(solved):
    for _ in range(10):
        drag_by(solved, solved.handle("upper", 1), -0.4, 0)
        solved.page.wait_for_timeout(120)
    solved.settle()
    wanted, layout = solved.design(), solved.csv()
    assert wanted["beams"][0]["upper_db"][1] == [20, 1]
    assert solved.traces("pattern-plot")["Upper"]["x"] == [0, 20, 20, 90]
    brute.assert_meets(wanted, layout)
    solved.page.wait_for_timeout(1500)
    assert solved.csv() == layout


def test_bounds_in_dbi_stay_where_they_were_drawn_and_are_then_held_as_levels(solved):
    directivity_dbi = solved.figure("Min. directivity")
    solved.field("Bounds in").select_option("dbi")
    solved.settle()
    beam = solved.design()["beams"][0]
    assert (beam["level_unit"], beam["lower_db"][0][1]) == ("dbi", pytest.approx(directivity_dbi, abs=0.3))
    expect(solved.page.locator("#pattern-plot .ytitle")).to_contain_text("dBi")
    brute.assert_meets(solved.design(), solved.csv())
    solved.field("Bounds in").select_option("db")
    assert ("level_unit" in solved.mask(), solved.mask()["lower_db"][0][1]) == (False, 0)
