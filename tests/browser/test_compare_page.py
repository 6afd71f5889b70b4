import re

import pytest
from playwright.sync_api import expect

from crisa_core.io.design_file import preset_file
from tests import brute
from tests.designs import PENCIL, design_data

pytestmark = pytest.mark.slow

WIDE = design_data(
    {"upper_db": [[0, 1], [44, 1], [44, -12], [90, -12]], "lower_db": [[0, -1], [31, -1]]}, aperture_radius_wl=4.6
)


@pytest.fixture
def comparing(user):
    user.open(WIDE, "/compare")
    user.type("Source radius", 4.6)
    user.eventually(lambda: user.page.evaluate("crisa.session.jobs.columns.payload.radius_wl") == 4.6)
    expect(user.page.locator(".pin p").first).to_contain_text("elements")
    user.drawn()
    return user


def column(user, number):
    return [float(text) for text in user.page.locator(f"#equivalents td:nth-child({number})").all_inner_texts()]


def panels(user, plot, name):
    script = "(plot, name) => plot._fullData.filter(trace => trace.name === name).map(trace => Array.from(trace.y))"
    return user.page.locator(f"#{plot} .js-plotly-plot").evaluate(script, name)


def test_the_sources_share_a_pattern_while_their_arrays_differ(comparing):
    first, second, *_ = panels(comparing, "compare-cuts-plot", "Source")
    assert first == pytest.approx(second, abs=1e-3)
    first, second, *_ = panels(comparing, "compare-cuts-plot", "Array, all φ")
    assert first != second
    assert len(panels(comparing, "compare-cumulative-plot", "Array")) == 3
    comparing.field("3D").check()
    expect(comparing.page.locator("#compare-cumulative-plot canvas").first).to_be_attached()
    assert {trace["type"] for trace in comparing.traces("compare-cumulative-plot").values()} == {"scatter3d"}


def pins(user):
    return [each.input_value() for each in user.page.locator(".pin input").all()]


def test_a_click_on_a_root_tries_its_flip_and_overwrites_no_pin(comparing):
    comparing.press("Unpin C")
    comparing.press("Unpin B")
    expect(comparing.page.locator(".pin")).to_have_count(1)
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
    heading.fill("3, 2, 99")
    heading.press("Enter")
    expect(heading).to_have_value("2 3")


def test_a_finished_column_stays_as_it_is_while_another_is_tried(comparing):
    comparing.press("Unpin C")
    comparing.press("Unpin B")
    comparing.until("crisa.session.jobs.improve.value?.[0].is_final")
    figures = comparing.page.locator(".pin p").first
    finished = figures.inner_text()
    figures.evaluate(
        """() => new MutationObserver(() => (window.seen ??= new Set()).add(document.querySelector(".pin p").innerText))
        .observe(document.getElementById("pins"), {subtree: true, childList: true, characterData: true})"""
    )
    comparing.page.locator("#equivalents td button[aria-pressed=false]").first.click()
    expect(comparing.page.locator(".pin p").nth(1)).to_contain_text("elements")
    assert comparing.page.evaluate("[...seen]") == [finished]


def test_it_starts_from_the_source_of_the_design_whose_column_is_never_worse(user):
    user.open(preset_file("earth"))
    user.settle()
    elements = user.figure("Elements")
    user.eventually(lambda: user.traces("source-plot")["Density"])
    radius_wl = user.traces("source-plot")["Amplitude"]["x"][-1]
    user.page.get_by_role("link", name="Compare").click()
    star, other = (user.page.locator(".pin").nth(index) for index in (0, 1))
    expect(star).to_contain_text("★")
    expect(user.verdict).to_contain_text(re.compile("wins at equal effort|No clear winner|None of these meets"))
    # Of this pattern's flips, only one gives a plainly different source.
    expect(user.verdict).to_contain_text("2 distinct sources")
    expect(user.page.locator(".pin")).to_have_count(2)
    expect(star).to_contain_text(f"Meets: {elements:.0f} elements")
    expect(star).to_contain_text("This is Design's layout. The searches here found")
    brute.assert_meets(preset_file("earth"), user.download(lambda: user.press("Export A as CSV"))[1].decode())
    verdict, count = re.match(r"(\w+): (\d+)", other.locator("p").inner_text()).groups()
    cost = f"costs {int(count) - elements:.0f} more element" if verdict == "Meets" else "would lose a layout that meets"
    expect(other.locator(".cost")).to_contain_text(cost)
    user.eventually(lambda: user.traces("compare-amplitude-plot")["A"]["x"][-1] == pytest.approx(radius_wl))
    for name in "amplitude", "layout", "cuts":
        box = user.page.locator(f"#compare-{name}-plot").bounding_box()
        assert box["y"] + box["height"] <= 768, name


def test_the_table_fills_sorts_and_pins_up_to_four(comparing):
    comparing.press("Complex")
    expect(comparing.page.locator("#equivalents")).to_contain_text("…")
    expect(comparing.page.locator("#equivalents")).not_to_contain_text("…")
    comparing.press("Sort by Margin (dB)")
    assert column(comparing, 7) == sorted(column(comparing, 7))
    comparing.press("Sort by Margin (dB)")
    assert column(comparing, 7) == sorted(column(comparing, 7), reverse=True)
    for _ in range(2):
        comparing.page.locator("#equivalents td button", has_text="Pin").first.click()
    expect(comparing.page.locator(".pin")).to_have_count(4)
    comparing.notified("unpin one")
    comparing.press("Unpin B")
    expect(comparing.page.locator(".pin")).to_have_count(3)


def test_each_method_exports_its_own_layout_and_one_goes_back_to_the_design(comparing):
    comparing.type("Elements", 110)
    layouts = set()
    for method in "Amplitude only", "Complex", "Refined":
        comparing.press(method)
        expect(comparing.page.locator(".pin p").nth(1)).to_contain_text("elements")
        text = comparing.download(lambda: comparing.press("Export B as CSV"))[1].decode()
        shown_db = float(comparing.page.locator(".pin p").nth(1).inner_text().split(", ")[1].split()[0])
        assert brute.judge(WIDE, text)[0] == pytest.approx(shown_db, abs=0.06)
        layouts.add(text)
    assert len(layouts) == 3
    comparing.press("Use in design: B")
    expect(comparing.page.locator("#mask-editor .mask-handle")).to_have_count(6)
    expect(comparing.verdict).not_to_have_attribute("data-state", "running")
    assert comparing.csv() == text


def test_a_pencil_beam_has_nothing_to_flip(user):
    user.open(design_data(PENCIL), "/compare")
    expect(user.page.locator("#roots-plot")).to_contain_text("nothing to flip")
    expect(user.page.locator(".pin")).to_have_count(1)
