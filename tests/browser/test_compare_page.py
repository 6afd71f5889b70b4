import pytest
from playwright.sync_api import expect

from tests import brute
from tests.designs import PENCIL, design_data

WIDE = design_data(
    {"upper_db": [[0, 1], [44, 1], [44, -12], [90, -12]], "lower_db": [[0, -1], [31, -1]]}, aperture_radius_wl=4.6
)


@pytest.fixture
def comparing(user):
    user.open(WIDE, "/compare")
    expect(user.page.locator(".pin p").first).to_contain_text("elements")
    user.drawn()
    return user


def column(user, number):
    return [float(text) for text in user.page.locator(f"#equivalents td:nth-child({number})").all_inner_texts()]


def panels(user, plot, name):
    script = "(plot, name) => plot._fullData.filter(trace => trace.name === name).map(trace => Array.from(trace.y))"
    return user.page.locator(f"#{plot} .js-plotly-plot").evaluate(script, name)


def test_the_sources_share_a_pattern_while_their_arrays_differ(comparing):
    first, second = panels(comparing, "compare-cuts-plot", "Source")
    assert first == pytest.approx(second, abs=1e-3)
    first, second = panels(comparing, "compare-cuts-plot", "All φ")
    assert first != second
    assert len(panels(comparing, "compare-cumulative-plot", "Array")) == 2
    comparing.field("3D").check()
    expect(comparing.page.locator("#compare-cumulative-plot canvas").first).to_be_attached()
    assert {trace["type"] for trace in comparing.traces("compare-cumulative-plot").values()} == {"scatter3d"}


def test_a_click_on_a_root_flips_it_and_another_flips_it_back(comparing):
    heading, before = comparing.page.locator(".pin input").first, comparing.traces("compare-amplitude-plot")
    text, roots = heading.input_value(), comparing.traces("roots-plot")["Roots of A"]
    comparing.click_plot("roots-plot", roots["x"][0], roots["y"][0])
    expect(heading).not_to_have_value(text)
    comparing.drawn()
    assert comparing.traces("roots-plot")["Roots of A"]["y"][0] == pytest.approx(-roots["y"][0])
    after = comparing.traces("compare-amplitude-plot")
    assert (after["A"] != before["A"], after["B"] == before["B"]) == (True, True)
    comparing.page.wait_for_timeout(400)
    comparing.click_plot("roots-plot", roots["x"][0], -roots["y"][0])
    expect(heading).to_have_value(text)
    heading.fill("3, 2, 99")
    heading.press("Enter")
    expect(heading).to_have_value("2 3")


def test_the_table_fills_sorts_and_pins_up_to_four(comparing):
    comparing.press("Complex")
    expect(comparing.page.locator("#equivalents")).to_contain_text("…")
    expect(comparing.page.locator("#equivalents")).not_to_contain_text("…")
    comparing.press("Sort by Margin (dB)")
    assert column(comparing, 7) == sorted(column(comparing, 7))
    comparing.press("Sort by Margin (dB)")
    assert column(comparing, 7) == sorted(column(comparing, 7), reverse=True)
    for _ in range(3):
        comparing.page.locator("#equivalents td button", has_text="Pin").first.click()
    expect(comparing.page.locator(".pin")).to_have_count(4)
    expect(comparing.page.locator("#notice")).to_contain_text("unpin one")
    comparing.press("Unpin B")
    expect(comparing.page.locator(".pin")).to_have_count(3)


def test_each_method_exports_its_own_layout_and_one_goes_back_to_the_design(comparing):
    comparing.type("Elements", 110)
    layouts = set()
    for method in "Amplitude only", "Complex", "Refined":
        comparing.press(method)
        expect(comparing.page.locator(".pin p").last).to_contain_text("elements")
        text = comparing.download(lambda: comparing.press("Export B as CSV"))[1].decode()
        shown_db = float(comparing.page.locator(".pin p").last.inner_text().split(", ")[1].split()[0])
        assert brute.judge(WIDE, text)[0] == pytest.approx(shown_db, abs=0.06)
        layouts.add(text)
    assert len(layouts) == 3
    comparing.press("Use B in the design")
    expect(comparing.page.locator("#mask-editor .mask-handle")).to_have_count(6)
    expect(comparing.verdict).not_to_have_attribute("data-state", "running")
    assert comparing.csv() == text


def test_a_pencil_beam_has_nothing_to_flip(user):
    user.open(design_data(PENCIL), "/compare")
    expect(user.page.locator("#roots-plot")).to_contain_text("nothing to flip")
    expect(user.page.locator(".pin")).to_have_count(1)


def test_work_survives_a_change_of_page(solved):
    solved.type("Name", "Mine")
    solved.settle()
    before = solved.design()
    solved.page.get_by_role("link", name="Compare").click()
    expect(solved.page.locator(".pin")).to_have_count(2)
    solved.page.get_by_role("link", name="Design").click()
    expect(solved.page.locator(".mask-handle")).to_have_count(6)
    solved.settle()
    assert solved.design() == before
