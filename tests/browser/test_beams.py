import pytest
from playwright.sync_api import expect

from tests import brute
from tests.programs import wait_until

pytestmark = pytest.mark.slow


def test_build_a_two_beam_design_and_export_it(solved):
    solved.press("Add beam")
    expect(solved.page.locator("#beams button > :first-child")).to_have_text(["Beam 1", "Beam 2"])
    solved.type("Beam name", "<b>Spot</b>")
    solved.press("Duplicate beam")
    beams = solved.page.locator("#beams button")
    expect(beams).to_have_count(3)
    solved.press("Remove beam")
    solved.drag(solved.handle("upper", 0), 25, 0)
    solved.settle()
    expect(beams).to_contain_text(["Beam 1meets", "<b>Spot</b>meets"])
    expect(solved.page.locator("#source-plot")).to_contain_text("<b>Spot</b> loses")
    wanted, text = solved.design(), solved.csv()
    assert [beam.get("name") for beam in wanted["beams"]] == [None, "<b>Spot</b>"]
    brute.assert_meets(wanted, text)

    def views():
        uv = solved.page.locator("#uv-plot .js-plotly-plot").evaluate("plot => plot._fullData[0].z[80][100]")
        return (
            solved.traces("pattern-plot")["Array, all φ"],
            solved.page.locator("#layout-table td").last.inner_text(),
            uv,
        )

    second = views()
    beams.first.click()
    expect(solved.page.locator(".mask-handle")).to_have_count(6)
    wait_until(lambda: all(before != after for before, after in zip(second, views(), strict=True)))
