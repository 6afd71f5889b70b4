import json

import pytest
from playwright.sync_api import expect

from crisa_core import preset
from crisa_core.io.exports import EXPORTS
from tests import brute
from tests.browser.conftest import solved_design
from tests.designs import DATA, MASK_EXPORTS

pytestmark = pytest.mark.slow


@pytest.fixture
def checking(user):
    user.open(solved_design() | {"frequency_ghz": 20}, "/check")
    user.settle()
    return user


def test_a_published_ring_table_is_judged_and_a_bad_upload_changes_nothing(user):
    user.open(preset("flat-top-3deg").to_dict(), "/check")
    user.upload("Load layout…", "rings.csv", (DATA / "published-578-rings.csv").read_text().encode("utf-16"))
    expect(user.verdict).to_contain_text("Misses")
    user.upload("Load layout…", "bad.csv", b"x_wl,y_wl\n1,oops")
    user.notified("Line 2 has 'oops'")
    user.page.reload()
    user.settle("misses")
    assert (user.figure("Elements"), user.figure("Margin")) == pytest.approx((578, -0.86), abs=0.02)


def test_an_ambiguous_unit_is_asked_and_metric_lengths_follow_the_frequency(checking):
    checking.upload("Load layout…", "pair.csv", b"x;y;phase_deg\n-7,4948;0;0\n7,4948;0;0")
    checking.notified("has no unit of length")
    checking.page.locator("#notice").get_by_role("button", name="mm", exact=True).click()
    expect(checking.page.locator("#layout-origin")).to_contain_text("pair.csv")
    checking.settle("misses")
    assert brute.read(checking.csv())[0] == pytest.approx([-0.5, 0.5], abs=1e-5)
    checking.type("Frequency", 40)
    checking.settle("misses")
    assert brute.read(checking.csv())[0] == pytest.approx([-1, 1], abs=1e-5)
    checking.press("Use the designed one")
    checking.settle()


def test_the_studies_run_and_the_quantised_phases_are_exported(checking):
    checking.press("Run")
    checking.notified("There is nothing to try")
    trial = {"Phase shifters": 4, "Phase error, rms": 3, "Monte Carlo trials": 20, "Band": "4 %", "Scan cone": 5}
    for label, text in trial.items():
        checking.type(label, text)
    expect(checking.page.locator("#verdict.untried")).to_contain_text("Meets as drawn")
    expect(checking.verdict).to_contain_text("not applied until you Run")
    checking.press("Run")
    for words in "all at once", "4-bit phases: ", "of 20 trials", "band: ", "Scan to 5°: ":
        expect(checking.page.locator("#findings")).to_contain_text(words)
    expect(checking.page.locator("#errors-plot")).to_contain_text("5 to 95")
    checking.press("Scan")
    expect(checking.page.locator("#scan-plot")).to_contain_text("Scan angle")
    checking.press("Use quantised")
    expect(checking.page.locator("#layout-origin")).to_contain_text("4-bit")
    expect(checking.verdict).not_to_have_attribute("data-state", "running")
    assert all(float(line.split(",")[5]) % 22.5 == 0 for line in checking.csv().splitlines()[1:])


def test_the_compliance_table_puts_a_missed_sidelobe_first_and_only_that_is_marked(user):
    data = solved_design()
    data["beams"] = [data["beams"][0] | {"upper_db": [[0, 1], [24, 1], [24, -17], [90, -17]]}]
    user.open(data, "/check")
    user.settle("misses")
    user.press("Compliance")
    expect(user.page.locator("#compliance .fails")).to_contain_text(["Upper bound from 24° to 90°"])
    expect(user.page.locator("#compliance tbody tr").first).to_contain_text("−17.00 dB")
    user.eventually(lambda: min(user.traces("pattern-plot")["Array misses"]["x"]) >= 24)


def test_an_element_from_a_file_is_designed_for(solved):
    with solved.page.expect_file_chooser() as chooser:
        solved.press("Load a pattern…")
    content = b"theta (deg);E-plane (dB);H-plane (dB)\n0;0;0\n45;-3;-4,5\n90;-15;-20"
    chooser.value.set_files({"name": "horn.csv", "mimeType": "text/csv", "buffer": content})
    expect(solved.verdict).to_contain_text("E plane is taken to lie at φ = 0°")
    solved.settle()
    brute.assert_meets(solved.design(), solved.csv())


def test_a_name_stays_text_in_every_page_and_download(user):
    name, stem = "=1+1<b>x</b>", "1-1-b-x-b"
    data = solved_design() | {"name": name, "frequency_ghz": 20}
    user.open(data | {"beams": [data["beams"][0] | {"name": name}]})
    user.settle()
    for page in "Compare", "Check", "Design":
        user.page.get_by_role("link", name=page).click()
        user.page.wait_for_selector(f"#{page.lower()}-page")
        user.settle()
        expect(user.page.locator("main b")).to_have_count(0)
    expect(user.field("Name")).to_have_value(name)
    for kind in MASK_EXPORTS - {"csv", "design", "beams"}:
        file_name, content = user.export_file(kind)
        count = "" if kind == "sample" else f"-{sum(data['layout']['count'])}"
        assert file_name == f"{stem}{count}-{EXPORTS[kind].file_name.format('')}"
        assert len(content) > 50
        assert kind == "report" or not (b"=1+1" in content or b"<b>" in content)
    assert json.loads(user.download("#export-design")[1])["name"] == name
    user.page.set_content(user.export_file("report")[1].decode())
    expect(user.page.locator("h1")).to_have_text(name)
