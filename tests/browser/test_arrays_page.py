import re

import pytest
from playwright.sync_api import expect

from crisa_core import preset
from crisa_core.io.design_file import preset_names
from tests import brute

pytestmark = pytest.mark.slow


def test_every_preset_meets_its_mask(user):
    user.page.goto("/?preset=linear-flat-top")
    expect(user.page).to_have_url(f"{user.url}/arrays")
    for name in preset_names("arrays"):
        user.choose_preset(name)
        expect(user.field("Name")).to_have_value(preset(name).name)
        user.settle()


def test_the_y_mask_of_a_separable_beam_is_edited_apart(user):
    user.page.goto("/arrays?preset=planar-separable")
    user.settle()
    before = user.mask()
    user.press("Mask along y")
    expect(user.page.locator("#pattern-plot")).to_contain_text("along y")
    user.drag(user.handle("lower", 0), 20, 0)
    user.settle()
    assert (user.mask()["lower_db"], user.mask()["mask_y"]["lower_db"][0][0] > -20) == (before["lower_db"], True)
    assert brute.judge_plane(user.design(), user.csv()) >= 0


def test_positions_come_from_a_file(user):
    user.page.goto("/arrays")
    user.settle()
    rows = "".join(f"{k + 1},0,{0.52 * k + 0.02 * (k % 3)},0,1,0\n" for k in range(15))
    with user.page.expect_file_chooser() as chooser:
        user.press("Load positions…")
    chooser.value.set_files(
        {
            "name": "a.csv",
            "mimeType": "text/csv",
            "buffer": f"element,ring,x_wl,y_wl,amplitude,phase_deg\n{rows}".encode(),
        }
    )
    expect(user.verdict.locator("dd").first).to_have_text("15")
    user.settle()
    assert brute.judge_line(user.design(), user.csv()) >= 0


def test_the_geometry_and_the_kind_of_mask_can_be_changed_in_any_order(user):
    user.page.goto("/arrays")
    user.settle()
    for label, value, axis in [
        ("Kind", "grid", "along x"),
        ("Mask", "round", "θ from boresight (°)"),
        ("Kind", "sparse-linear", "along x"),
    ]:
        user.field(label).select_option(value)
        expect(user.verdict).to_have_attribute("data-state", "running")
        expect(user.page.locator("#pattern-plot")).to_contain_text(axis)
        expect(user.verdict).to_have_attribute("data-state", re.compile("meets|misses|infeasible"))
