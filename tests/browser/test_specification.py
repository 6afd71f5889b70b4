"""An engineer with a specification in hand: its units, its advice, and the alternatives that come of it."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

from tests import brute
from tests.browser.conftest import solved_design

pytestmark = pytest.mark.slow

TEMPLATE = {"Edge of coverage": 10, "Ripple, ±": 0.5, "Sidelobes from": 23, "Sidelobe level": -16}


def test_a_specification_in_millimetres_leads_by_the_advice_to_a_layout_that_meets(solved):
    solved.type("Frequency", 20)
    solved.press("Mask from numbers…")
    assert [solved.field(label).input_value() for label in TEMPLATE] == ["11", "1", "24", "-13"]
    for label, value in TEMPLATE.items():
        solved.type(label, value)
    solved.press("Apply")
    solved.type("Radius", "55 mm")
    solved.field("Element").select_option("circular")
    solved.type("Diameter", "1.1 cm")
    offer = solved.page.locator("#advice li").first
    expect(offer).to_be_visible()
    expect(solved.verdict).to_have_attribute("data-state", "misses")
    for name in "Ripple", "Sidelobe/peak", "Spacing":
        expect(solved.verdict.get_by_text(name, exact=True)).to_be_visible()
    promised = int(offer.locator("b").inner_text().split()[0])
    offer.locator("button").click()
    solved.settle()
    wanted, (name, content) = solved.design(), solved.download("#export-csv")
    brute.assert_meets(wanted, content.decode())
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    assert (len(rows), name) == (promised, f"test-{promised}-layout.csv")
    assert (
        max(np.hypot(float(row["x_mm"]), float(row["y_mm"])) for row in rows)
        <= wanted["aperture_radius_wl"] * 299.792458 / 20 + 1e-3
    )
    solved.notified(f"the designed layout of “Test”, {promised} elements")
    expect(solved.page.locator("#layout-plot")).to_contain_text("x (mm)")
    assert "Radius (mm)" in solved.export("report").decode()


def test_a_band_by_its_ends_and_a_size_across_reach_the_design_and_the_report(user):
    user.open(solved_design() | {"element": {"kind": "circular", "diameter_wl": 0.5}}, "/check")
    user.type("Size across", "130 mm")
    expect(user.page.locator("#size-note")).to_contain_text("fill in Frequency")
    user.type("Frequency", "17.7-20.2")
    expect(user.field("Diameter")).to_have_value("7.91")
    user.type("Diameter", 7)
    user.settle("misses")
    wanted, mm_per_wl = user.design(), 299.792458 / 18.95
    assert (wanted["frequency_ghz"], wanted["conditions"]["band_percent"]) == pytest.approx((18.95, 250 / 18.95))
    assert wanted["aperture_radius_wl"] * mm_per_wl == pytest.approx((130 - 7) / 2)
    expect(user.field("Band")).to_have_attribute("placeholder", "17.7–20.2")
    user.press("Report for a review…")
    user.type("Author", "<i>Payloads</i>")
    user.notified("report.html")
    report = user.export("report").decode()
    assert all(words in report for words in ("Author: &lt;i&gt;Payloads", "the 17.7–20.2 GHz band", "at 20.2 GHz"))
    assert "13.19" not in report + user.page.locator("main").inner_text()


def test_what_is_on_show_stays_when_the_frequency_changes(solved):
    solved.type("Frequency", 30)
    solved.type("Frequency", "7,5")
    expect(solved.field("Radius")).to_have_value("3.5")
    solved.press("mm")
    expect(solved.field("Radius")).to_have_value("139.9")
    expect(solved.page.locator("#layout-table")).to_contain_text("Radius (mm)")
    last = [float(cell) for cell in solved.csv().splitlines()[-1].split(",")]
    assert last[6] == pytest.approx(last[2] * 39.97233, abs=1e-4)
    solved.type("Frequency", 9)
    expect(solved.field("Radius")).to_have_value("139.9")
    solved.settle()
    assert solved.design()["aperture_radius_wl"] == pytest.approx(3.5 * 9 / 7.5)
    solved.type("Radius", "9 m")
    expect(solved.verdict).to_contain_text("Radius is 9000 mm, past the limit of 6662 mm")


def test_a_miss_out_of_view_is_a_click_away_and_the_uv_plot_has_its_own_range(user):
    data = solved_design()
    upper = [[0, 1], [24, 1], [24, -13], [80, -13], [80, -45], [90, -45]]
    user.open(data | {"beams": [data["beams"][0] | {"upper_db": upper}]}, "/check")
    user.settle("misses")
    user.press("Ripple")
    user.page.locator("#show-place").click()
    expect(user.page.locator("#show-place")).to_be_hidden()
    axis = user.page.locator("#pattern-plot .js-plotly-plot")
    user.eventually(lambda: axis.evaluate("plot => plot.layout.xaxis.range[1]") == 90)
    assert max(user.traces("pattern-plot")["Array misses"]["x"]) >= 80
    user.press("Ripple")
    user.eventually(lambda: max(user.plot_data("uv-plot", "data[0]", "x")[0]) < 0.5)
    user.field("To 90°").check()
    user.eventually(lambda: max(user.plot_data("uv-plot", "data[0]", "x")[0]) == 1)
    assert axis.evaluate("plot => plot.layout.xaxis.range[1]") < 30
