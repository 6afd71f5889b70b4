"""Strips, free positions and the choice of a horn, in the page."""

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core.io.saved_layout import layout_to_dict
from tests import brute
from tests.designs import design_data, horns, mixed_data, mixed_rings

pytestmark = pytest.mark.slow

LOOSE = {"upper_db": [[20, -5], [90, -5]], "lower_db": [[0, 0], [2, 0]]}


def strips(user):
    return user.page.evaluate("crisa.workspace.document.design.keep_out_strips")


def drag_on_layout(user, start, end):
    (x0, y0), (x1, y1) = (user.pixel("layout-plot", *place) for place in (start, end))
    user.drag((x0, y0), x1 - x0, y1 - y0)


def test_a_strip_is_drawn_dragged_and_honoured_once_positions_are_free(solved):
    solved.eventually(lambda: solved.pixel("layout-plot", 0, 0) and solved.traces("layout-plot"))
    solved.press("Draw a keep-out strip")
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
    solved.settle()
    assert not strips(solved)


def test_a_better_horn_is_pointed_out_and_adopted_and_the_search_can_choose(user):
    beam = {"upper_db": [[9, -12], [90, -12]], "lower_db": [[0, 0]], "min_directivity_dbi": 22}
    user.open(design_data(beam, aperture_radius_wl=4, element=horns(0.8)[0], min_spacing_wl=0.8))
    expect(user.verdict).to_contain_text("elements will do: see Horns")
    before = user.figure("Elements")
    user.press("Horns")
    user.settle()
    points = user.traces("horns-plot")["Elements"]
    (now_wl,), (now_count,) = user.plot_data("horns-plot", "data.find(trace => trace.name === 'Now')", "x", "y")
    assert (now_wl, now_count) == (pytest.approx(0.8), before)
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


def test_a_mix_is_drawn_at_its_sizes_judged_on_its_kinds_and_exported_by_size(user):
    mix = mixed_rings()
    saved = layout_to_dict(mix, mix.as_rings())
    user.open(mixed_data(LOOSE, geometry=None, frequency_ghz=20, layout=saved))
    user.settle()
    expect(user.verdict).to_contain_text("1 of feed 1 (0.7 λ across), 6 of feed 2 (1 λ across) and 11 of feed 3")
    expect(user.page.locator(".feed .used")).to_have_count(3)
    expect(user.field("Sizes in one array")).to_have_value("3")
    reach = user.page.evaluate(
        "Math.max(...document.querySelector('#layout-plot .js-plotly-plot')._fullData"
        ".flatMap((trace) => [...trace.x].filter(Number.isFinite)))"
    )
    assert reach == pytest.approx(2.5 + 1.4 / 2, abs=1e-3)
    assert [line.split(",")[-1] for line in user.csv().splitlines()] == ["feed", *map(str, mix.feed)]
    user.export("cst")
    user.notified("feeds 1, 2 and 3 have a file each")
    user.type("Sizes in one array", "2")
    user.settle_early()
    assert len(set(np.ravel(user.design()["layout"]["feed"]))) <= 2


def test_the_horns_tab_offers_a_mix_that_saves_over_a_tenth(solved):
    """The study's answer is given here. `tests/pages/test_jobs.py` has it find one."""
    mix = mixed_rings()
    offered = mixed_data(LOOSE, geometry=None)
    point = {"design": offered, "layout": layout_to_dict(mix, mix.as_rings()), "elements": len(mix)}
    point |= {"size_wl": 1.2, "mix_wl": [0.7, 1, 1.4], "min_directivity_dbi": 22}
    solved.page.evaluate("crisa.session.jobs.horns.post = () => 1; null")
    solved.press("Horns")
    solved.page.evaluate(
        "point => crisa.receive('horns', {ticket: 1, status: 'done', value: {points: [point]}})", point
    )
    expect(solved.verdict).to_contain_text("of 0.7 λ, 1 λ, 1.4 λ, 18 elements will do: see Horns")
    solved.eventually(lambda: solved.plot_data("horns-plot", "data.find(it => it.name === 'Mixed')", "y") == [[18]])
    solved.click_plot("horns-plot", 1.2, 18)
    expect(solved.field("Sizes in one array")).to_have_value("3")
    solved.press("Table")
    solved.settle()
    assert (solved.figure("Elements"), solved.design()["layout"]["feed"]) == (18, [1, 2, 3])
