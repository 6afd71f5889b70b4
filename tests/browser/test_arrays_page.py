import re

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core import preset
from crisa_core.io.design_file import preset_names
from tests import brute


def test_edit_a_line_flip_a_root_and_export_it(user):
    user.page.goto("/arrays")
    user.settle()
    user.drag(user.handle("lower", 0), 12, 0)
    user.type("Elements", 14)
    user.settle()
    user.press("Fewest elements")
    user.settle()
    wanted, text = user.design(), user.csv()
    assert -18 < wanted["beams"][0]["lower_db"][0][0] < 0
    assert len(text.splitlines()) - 1 == wanted["geometry"]["elements"] <= 10
    assert brute.judge_line(wanted, text) >= 0
    user.press("Roots")
    user.drawn()
    roots = user.traces("line-roots-plot")["Roots: click to flip"]
    root = np.argmin(np.hypot(roots["x"], roots["y"]))
    user.click_plot("line-roots-plot", roots["x"][root], roots["y"][root])
    expect(user.page.locator("#undo")).to_be_enabled()
    user.page.wait_for_timeout(500)
    user.settle()
    assert not np.allclose(np.abs(brute.read(user.csv())[2]), np.abs(brute.read(text)[2]), atol=0.01)
    assert brute.judge_line(wanted, user.csv()) == pytest.approx(brute.judge_line(wanted, text), abs=1e-3)
    user.page.get_by_role("link", name="Compare").click()
    expect(user.page.locator(".pin .meets")).to_have_count(2)
    expect(user.page.locator("#roots-plot")).to_contain_text("Re z")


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
