"""What is typed, what is shown and what is saved are one and the same."""

import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core import load_layout
from crisa_core.io.saved_layout import layout_to_dict
from tests import brute
from tests.browser.conftest import solved_design
from tests.browser.test_map_page import click, has_regions
from tests.designs import horns, map_data, mixed_data, mixed_rings

pytestmark = pytest.mark.slow


def test_only_the_name_field_names_the_design(solved):
    solved.keep("Kept")
    solved.type("Name", "Typed since")
    solved.press("Report for a review…")
    solved.field("Title").fill("Only a title")
    solved.press("Cancel")
    assert solved.design()["name"] == "Typed since"
    assert b"<h1>Only a title</h1>" in solved.export("report")


def test_a_size_across_stays_in_a_design_that_was_kept(user):
    user.open(solved_design() | {"element": horns(0.5)[0], "frequency_ghz": 20}, "/check")
    user.type("Size across", "400 mm")
    user.rest()
    user.keep("Kept")
    user.page.get_by_role("link", name="Alternatives").click()
    user.press("Open Kept")
    user.page.wait_for_selector("#design-page")
    user.type("Diameter", 12)
    expect(user.field("Size across")).to_have_value("400")


def test_on_check_a_layout_keeps_its_horns_and_a_refused_value_can_be_emptied(user):
    mix = mixed_rings()
    layout = layout_to_dict(mix, mix.as_rings()) | {"feed": [2, 3, 4]}
    user.open(mixed_data(feeds=horns(0.6, 0.7, 1, 1.4), geometry=None, layout=layout), "/check")
    user.rest()
    directivity_dbi = user.figure("Min. directivity")
    user.press("Remove feed 1")
    user.press("Remove feed 1")
    user.notified("is made of feed 1")
    user.rest()
    assert (user.figure("Min. directivity"), user.design()["layout"]["feed"]) == (directivity_dbi, [1, 2, 3])
    user.type("Phase error, rms", 999)
    user.press("Run")
    user.settle("error")
    user.type("Phase error, rms", "")
    expect(user.verdict).not_to_have_attribute("data-state", "error")


def test_exports_take_the_steering_as_it_is_typed_and_the_bits_in_use(user, tmp_path):
    user.open(solved_design() | {"frequency_ghz": 20}, "/check")
    user.settle()
    x, y, weights = brute.read(user.csv())
    user.press("Of the design")
    user.type("Steer the table to", "12°, 45°")
    (tmp_path / "cst.tsv").write_bytes(user.export("cst"))
    user.notified("It is steered to θ 12°, φ 45°")
    steering = np.exp(-2j * np.pi * np.sin(np.radians(12)) * (x + y) / np.sqrt(2))
    assert load_layout(tmp_path / "cst.tsv", frequency_ghz=20).weights() == pytest.approx(weights * steering, abs=1e-3)
    user.csv()
    user.notified("It holds the layout unsteered")
    user.export("sample")
    user.notified("test-sample.zip, with the sample array, 19 elements")

    user.press("For a trial")
    user.type("Phase shifters", 4)
    user.press("Run")
    user.press("Use quantised")
    user.rest()
    user.press("Of the design")
    rows = list(csv.DictReader(io.StringIO(user.export("phases").decode())))
    assert [float(row["phase_deg"]) for row in rows] == [22.5 * int(row["code"]) for row in rows]
    user.type("Steer the table to", "12, east")
    user.press("Export the phase table")
    user.notified("12, east")


def test_a_bound_is_drawn_from_right_to_left(solved):
    solved.press("Draw lower")
    for point in (9, -1.5), (5, -1.5), (0.1, -1.5):
        solved.page.mouse.click(*solved.pixel("pattern-plot", *point))
    solved.page.keyboard.press("Enter")
    assert np.array(solved.mask()["lower_db"]) == pytest.approx(np.array([[0, -1.5], [5, -1.5], [9, -1.5]]), abs=0.21)


def test_advice_that_was_stopped_goes_on(user):
    user.open(solved_design() | {"spare_margin_db": 0.9})
    user.until("crisa.session.jobs.remedies.busy && (document.getElementById('stop').click(), true)")
    user.press("Try more")
    expect(user.page.locator("#advice li").first).to_be_visible()


def test_on_the_map_the_view_stays_an_aim_ends_with_its_regions_and_a_move_is_told(user):
    page = user.page
    page.set_viewport_size({"width": 1280, "height": 720})
    user.open(map_data(amplifier={"power_w": 2}), "/map")
    user.settle()
    user.type("Power per element", "30 W")
    assert page.evaluate("crisa.workspace.document.design.amplifier.power_w") == 30
    page.mouse.move(*user.on_map([7, 47]))
    page.mouse.wheel(0, -300)
    user.drawn()
    zoomed = user.on_map([10, 50])
    page.evaluate("document.getElementById('map-readout').textContent = 'A very long readout. '.repeat(9)")
    user.drawn()
    assert user.on_map([10, 50]) == zoomed

    for name in "Region 2", "Home":
        user.press(f"Remove {name}")
    user.press("Earth")
    click(user, [-3.5, 40])
    has_regions(user, 1)
    assert page.evaluate("crisa.workspace.document.design.orbit.aim_deg") == pytest.approx([-2.5, 39.5], abs=1)

    user.choose_preset("new")
    expect(user.verdict).to_contain_text("serves nothing yet")
    click(user, [-3.5, 40])
    user.notified("The satellite moved")
