import re

import pytest
from playwright.sync_api import expect

from crisa_core.io.link import from_link
from tests import brute
from tests.designs import PENCIL, design_data

pytestmark = pytest.mark.slow

WIDE = design_data(
    {"upper_db": [[0, 1], [44, 1], [44, -12], [90, -12]], "lower_db": [[0, -1], [31, -1]]}, aperture_radius_wl=4.6
)


@pytest.fixture
def comparing(user):
    user.open(WIDE, "/compare")
    user.settle()
    return user


def counts(user):
    """Of each source in the list; a miss counts as endless."""
    texts = user.page.locator(".tile > span > :nth-child(2)").all_inner_texts()
    return [float("inf") if not text[0].isdigit() else int(text.split()[0]) for text in texts]


def panels(user, plot, name):
    script = "(plot, name) => plot._fullData.filter(trace => trace.name === name).map(trace => Array.from(trace.y))"
    return user.page.locator(f"#{plot} .js-plotly-plot").evaluate(script, name)


def test_with_no_click_the_sources_are_ranked_and_the_best_are_pinned_with_one_count_each(comparing):
    listed = counts(comparing)
    assert (len(listed), listed) == (8, sorted(listed))
    pinned = [int(re.search(r"\d+", text)[0]) for text in comparing.page.locator(".pin p").all_inner_texts()]
    assert [min(pinned), comparing.figure("Elements")] == [listed[0]] * 2
    letter = "ABC"[pinned.index(listed[0])]
    expect(comparing.verdict).to_contain_text(re.compile(rf"{letter} is the best.*the fewest elements, {listed[0]}\b"))
    expect(comparing.page.locator(".tile polyline")).to_have_count(16)
    comparing.eventually(lambda: len(panels(comparing, "compare-cumulative-plot", "Array")) == len(pinned))
    patterns = comparing.traces("compare-cuts-plot")
    assert ({"Source", "A", "B"} <= set(patterns), patterns["A"] != patterns["B"]) == (True, True)
    comparing.field("3D").check()
    expect(comparing.page.locator("#compare-cumulative-plot canvas").first).to_be_attached()
    assert {trace["type"] for trace in comparing.traces("compare-cumulative-plot").values()} == {"scatter3d"}


def pins(user):
    return [each.input_value() for each in user.page.locator(".pin input").all()]


def leave_one_pin(user):
    while (count := user.page.locator(".pin").count()) > 1:
        user.press(f"Unpin {'ABCD'[count - 1]}")


def test_a_click_on_a_root_tries_its_flip_and_neither_overwrites_a_pin_nor_sets_it_back(comparing):
    leave_one_pin(comparing)
    figures = comparing.page.locator(".pin p").first
    finished = figures.inner_text()
    figures.evaluate(
        """() => new MutationObserver(() => (window.seen ??= new Set()).add(document.querySelector(".pin p").innerText))
        .observe(document.getElementById("pins"), {subtree: true, childList: true, characterData: true})"""
    )
    comparing.press("Roots")
    comparing.eventually(lambda: comparing.traces("roots-plot")["Roots of A"])
    (pinned,), roots = pins(comparing), comparing.traces("roots-plot")["Roots of A"]
    comparing.click_plot("roots-plot", roots["x"][0], roots["y"][0])
    expect(comparing.page.locator(".pin.trial")).to_have_count(1)
    assert pins(comparing)[0] == pinned != pins(comparing)[1]
    comparing.eventually(lambda: comparing.traces("roots-plot")["Roots of B"]["y"][0] == pytest.approx(-roots["y"][0]))
    comparing.eventually(lambda: (curves := comparing.traces("compare-amplitude-plot"))["A"] != curves["B"])
    comparing.page.wait_for_timeout(400)
    comparing.click_plot("roots-plot", roots["x"][0], -roots["y"][0])
    expect(comparing.page.locator(".pin")).to_have_count(1)
    heading = comparing.page.locator(".pin input").first
    expect(heading).to_have_value(pinned)
    assert comparing.page.evaluate("[...seen]") == [finished]
    heading.fill("3, 2, 99")
    heading.press("Enter")
    expect(heading).to_have_value("2 3")


def test_four_columns_have_room_and_no_source_is_larger_than_the_aperture(comparing):
    for tile in comparing.page.locator(".tile").all()[:4]:
        tile.click()
    expect(comparing.page.locator(".pin")).to_have_count(4)
    script = "plot => [plot._fullLayout.xaxis4._length, plot._fullLayout.yaxis4._length]"
    layouts = comparing.page.locator("#compare-layout-plot .js-plotly-plot")
    comparing.eventually(lambda: min(layouts.evaluate(script)) >= 200)
    for name in "amplitude", "phase", "layout", "cuts":
        box = comparing.page.locator(f"#compare-{name}-plot").bounding_box()
        assert box["y"] + box["height"] <= 768, name
    comparing.type("Source radius", 6)
    expect(comparing.verdict).to_contain_text("Source radius is 6 λ, past the aperture's 4.6 λ")


def test_the_selected_column_is_what_is_saved_and_its_count_goes_with_it_into_the_design(user):
    user.open(WIDE | {"settings": {"elements": 20, "method": "complex"}}, "/compare")
    user.settle()
    user.press("Select B")
    text, saved = user.csv(), user.design()
    user.notified("design.json, with column B")
    assert sum(saved["layout"]["count"]) == len(text.splitlines()) - 1 > 20
    user.press("Copy link")
    assert from_link(user.page.locator("#link-text").input_value().split("=", 1)[1])["layout"] == saved["layout"]
    user.press("Use in design: B")
    user.notified("limit of 20 elements is now lifted")
    user.page.wait_for_selector("#design-page")
    user.rest()
    assert (user.csv(), "settings" in user.design()) == (text, False)


def test_each_method_exports_its_own_layout_and_one_goes_back_to_the_design(comparing):
    comparing.type("Elements", 110)
    layouts = set()
    for method in "amplitude", "complex", "refined":
        comparing.field("Method").select_option(method)
        comparing.press("Select B")
        comparing.rest()
        text = comparing.download(lambda: comparing.press("Export B as CSV"))[1].decode()
        shown_db = comparing.figure("Margin")
        assert brute.judge(WIDE, text)[0] == pytest.approx(shown_db, abs=0.06)
        layouts.add(text)
    assert len(layouts) == 3
    comparing.press("Use in design: B")
    expect(comparing.page.locator("#mask-editor .mask-handle")).to_have_count(6)
    expect(comparing.verdict).not_to_have_attribute("data-state", "running")
    assert comparing.csv() == text


def test_a_beam_with_one_source_is_told_why_and_offered_a_preset_with_many(user):
    user.open(design_data(PENCIL), "/compare")
    expect(user.verdict).to_contain_text("one best source: its pattern has no complex roots")
    expect(user.page.locator(".pin")).to_have_count(1)
    user.press("Roots")
    expect(user.page.locator("#roots-plot")).to_contain_text("nothing to flip")
    user.press("Open a preset with eight sources")
    expect(user.page.locator(".tile")).to_have_count(8)
    user.eventually(lambda: sum(count < float("inf") for count in counts(user)) >= 3)
    assert counts(user)[2] > 1.1 * counts(user)[0]
