"""Conditions in the pages."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

from tests import brute
from tests.browser.conftest import solved_design
from tests.designs import design_data
from tests.search.test_conditions import SPOT

pytestmark = pytest.mark.slow


def test_one_button_leads_from_a_failing_study_to_a_layout_that_passes_it(user):
    user.open(solved_design(), "/check")
    user.settle()
    trial = {"Phase error, rms": 1, "Gain error, rms": 0.1, "Monte Carlo trials": 30, "Band": 4, "Scan cone": 3}
    for label, text in trial.items():
        user.type(label, text)
    user.press("Run")
    expect(user.verdict).to_contain_text("Fails as built")
    expect(user.page.locator("#findings")).to_contain_text("What costs most margin is ")
    user.press("Design for these")
    user.page.wait_for_selector("#design-page")
    user.settle()
    expect(user.verdict).to_contain_text("for a 4 % band; scan to 3°; at least 90 % yield")
    expect(user.verdict.locator("dt")).to_contain_text(["Ripple", "Sidelobe/peak"])
    expect(user.field("Scan cone")).to_have_value("3")
    assert brute.judge_at(user.design(), user.csv(), 1.02, np.sin(np.radians(3)) * np.exp(1j))[0] >= -0.003
    user.page.get_by_role("link", name="Check").click()
    user.press("Run")
    expect(user.page.locator("#findings p")).to_have_count(4)
    expect(user.page.locator("#findings .fails")).to_have_count(0)
    user.settle()


def test_the_band_in_ghz_the_sliders_the_price_and_the_phase_table(user):
    user.open(design_data(SPOT, aperture_radius_wl=2.5, frequency_ghz=20, conditions={"scan_deg": 30}))
    user.type("Band", 2)
    expect(user.field("Band")).to_have_value("19–21")
    user.settle()
    wanted, text = user.design(), user.csv()
    for label in "At frequency", "Steered by":
        user.drag(user.field(label), 80, 0)
    expect(user.page.locator(".sliders output")).to_have_text(["21 GHz", "30°", "0°"])

    def shows_that_point():
        traces, (x, y, weights) = user.traces("pattern-plot"), brute.read(text)
        cut, off_axis_deg = np.array(traces["φ 0°"]["y"], float), np.array(traces["φ 0°"]["x"])
        u = np.sin(np.radians(off_axis_deg + 30))
        true_db = 20 * np.log10(np.abs(brute.field(x, y, weights, 1.05 * u - 0.5, 0 * u)))
        is_under_all = np.all(cut[cut > -25] <= np.array(traces["Band and scan"]["y"], float)[cut > -25] + 0.2)
        return np.ptp((cut - true_db)[cut > -25]) < 0.02 and np.isnan(cut[off_axis_deg > 60.1]).all() and is_under_all

    user.eventually(shows_that_point)
    user.press("Costs")
    expect(user.page.locator("#prices p")).to_contain_text(
        ["Baseline: ", "The 19–21 GHz band: costs", "Scan to 30°: costs"]
    )
    user.type("Steer the table to", "30, 0")
    rows = list(csv.DictReader(io.StringIO(user.download(lambda: user.press("Export the phase table"))[1].decode())))
    x, _, weights = brute.read(text)
    steered = np.exp(1j * np.radians([float(row["phase_deg"]) for row in rows]))
    assert np.abs(steered - weights * np.exp(-1j * np.pi * x)).max() < 1e-5
    assert user.design() == wanted
    user.field("Mask read in").select_option("uv")
    expect(user.verdict).to_contain_text("scan to 30° with the mask in uv")
    assert user.design()["conditions"]["scan_angles"] == "uv"
