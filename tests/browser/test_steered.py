"""A terminal under a rule and a link from orbit, each from its template."""

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core import parse_design, with_template
from crisa_core.io.saved_layout import layout_to_dict
from tests import solver
from tests.designs import design_data

pytestmark = pytest.mark.slow

SPOT = {"upper_db": [[26, -11], [90, -11]], "lower_db": [[0, 0]]}
SMALL = design_data(SPOT, aperture_radius_wl=3, element={"kind": "cosine", "exponent": 0.7})


def apply_template(user, title, numbers):
    user.press("Mask from numbers…")
    dialog = user.page.locator("#template-dialog")
    dialog.get_by_label("Shape or rule").select_option(label=title)
    for label, value in numbers.items():
        dialog.get_by_label(label).locator("visible=true").fill(str(value))
    user.press("Apply")
    expect(dialog).to_be_hidden()


def test_a_rule_is_drawn_in_its_own_unit_on_a_logarithmic_axis_and_can_be_edited(user):
    user.open(SMALL)
    user.settle()
    apply_template(user, "FCC 25.218, Ku band", {"On-axis density": "-4 dBW/4 kHz"})
    user.settle()
    wanted = with_template(parse_design(SMALL), "fcc_25_218_ku", density_db=-4)
    assert parse_design(user.design()).beams == wanted.beams
    expect(user.verdict).to_contain_text("Allowed on axis")
    expect(user.page.locator("#pattern-plot")).to_contain_text("EIRP density (dBW/4 kHz)")
    theta_deg = [angle for angle, _ in wanted.beams[0].upper_db]
    first, middle, last = (user.centre(user.handle("upper", at))[0] for at in (0, 12, len(theta_deg) - 1))
    assert (middle - first) / (last - first) == pytest.approx(np.log(theta_deg[12] / 1.5) / np.log(60), abs=0.01)
    user.drag(user.pixel("pattern-plot", 50, -13.7), 0, -20)
    assert user.mask()["upper_db"][-1][1] > -14


def test_an_opened_design_shows_the_rule_that_it_was_made_from(user):
    user.open(with_template(parse_design(SMALL), "fcc_25_218_ku", density_db=-4).to_dict())
    user.settle()
    user.press("Mask from numbers…")
    expect(user.field("Shape or rule")).to_have_value("fcc_25_218_ku")
    expect(user.page.get_by_label("On-axis density").locator("visible=true")).to_have_value("-4")


def test_a_link_from_orbit_goes_from_its_template_to_a_lattice_and_a_report(user):
    user.open(SMALL)
    user.settle()
    numbers = {"Orbit altitude": 1200, "Least elevation": 55, "EIRP at nadir": 22, "Sidelobes from": 26}
    apply_template(user, "Link from low orbit", numbers | {"Sidelobe level": -11})
    user.settle()
    expect(user.verdict).to_contain_text("scan to 28.9°")
    expect(user.field("Field of view")).to_have_value("57.3")
    user.eventually(lambda: "Field of view" in user.traces("uv-plot"))
    user.press("Scan")
    user.eventually(lambda: user.traces("over-scan-plot")["Required"]["y"][0] == pytest.approx(22, abs=0.05))
    assert b"Over the scan" in user.export_file("report")[1]
    user.press("Lattice")
    expect(user.page.locator("#lattice")).to_contain_text("with free amplitudes")
    user.press("Open the lattice")
    user.page.wait_for_selector("#arrays-page")
    user.settle()


def test_floors_and_a_view_are_typed_and_a_click_finds_the_lobe(user):
    user.open(SMALL | {"conditions": {"scan_deg": 30}, "layout": layout_to_dict(solver.spiral(12, 1.3))}, "/check")
    user.rest()
    user.type("Directivity floor", "0°, 18 dBi; 30°, 16 dBi")
    user.type("Field of view", "550 km")
    user.rest()
    assert (user.mask()["min_directivity_dbi"], user.mask()["field_of_view_deg"]) == ([[0, 18], [30, 16]], 67.1)
    user.press("Compliance")
    user.press("Show the lobe")
    row = user.page.evaluate("crisa.session.shown.result.compliance.find(row => row.towards_deg)")
    theta, phi = np.radians(row["towards_deg"])
    user.eventually(
        lambda: user.traces("uv-plot")["Worst lobe"]["x"] == pytest.approx([np.sin(theta) * np.cos(phi)], abs=1e-3)
    )
