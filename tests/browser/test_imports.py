"""Solvers' files through the page."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.io import pattern_files
from tests.io.test_samples import ELEMENTS_DBI, SAMPLES
from tests.io.test_tables import PENCIL_MASKS, TABLES

pytestmark = pytest.mark.slow


def load(user, button, name):
    user.upload(button, name, (SAMPLES / name).read_bytes())


def open_check(user, design, layout):
    user.open(json.loads((SAMPLES / design).read_text()) | {"layout": ONE}, "/check")
    load(user, "Load layout…", layout)
    expect(user.page.locator("#layout-origin")).to_contain_text(layout)


def choose_element(user, name, content):
    with user.page.expect_file_chooser() as chooser:
        user.press("Load a pattern…")
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def shows(user, name, value):
    user.eventually(
        lambda: not user.page.evaluate("crisa.session.stale") and user.figure(name) == pytest.approx(value, abs=0.021)
    )


ONE = {"x_wl": [0], "y_wl": [0], "ring": [0], "amplitude": [[1]], "phase_deg": [[0]]}


def test_an_element_is_read_judged_and_shown(user):
    """The tests of the readers have every file. These two ask a question, and vary with φ."""
    open_check(user, "pencil.json", "one.csv")
    for name in "hfss-two-frequencies.csv", [*ELEMENTS_DBI][-1]:
        directivity_dbi = ELEMENTS_DBI[name]
        user.field("Element").select_option("isotropic")
        expect(user.page.locator("#element-words")).not_to_contain_text("GHz")
        choose_element(user, name, (SAMPLES / name).read_bytes())
        if name == "hfss-two-frequencies.csv":
            user.press("12 GHz")
        expect(user.page.locator("#element-words")).to_contain_text(f"{directivity_dbi:.2f} dBi at boresight")
        shows(user, "Min. directivity", directivity_dbi)
    user.drawn()
    cuts = user.traces("element-plot")
    for name, exponent in ("φ 0°", 3), ("φ 90°", 1):
        level_dbi = np.interp(-45, cuts[name]["x"], cuts[name]["y"])
        assert level_dbi == pytest.approx(9.24 - 3.01 * exponent, abs=0.03)
    assert "cuts at φ = 0°, 45°, 90°, 135°" in user.verdict.text_content()


def test_masks_and_layouts_ask_where_they_must(user):
    open_check(user, "pencil-20ghz.json", "rings-279.csv")
    user.press("Mask points")
    load(user, "Load a mask…", "mask-linear.csv")
    user.press("linear field")
    shows(user, "Margin", -4.31)
    load(user, "Load a mask…", "mask-dbi.csv")
    shows(user, "Margin", 0.36)
    user.press("Undo")
    user.press("Undo")
    for name in "hfss-exportelement.txt", "both-units.csv", "enu.csv":
        load(user, "Load layout…", name)
        shows(user, "Min. directivity", 29.36 if name == "both-units.csv" else 16.52)
    user.type("Frequency", 24)
    load(user, "Load layout…", "both-units.csv")
    user.notified("disagree at 24 GHz")
    user.press("its metric size")
    shows(user, "Min. directivity", 30.88)


def test_a_large_file_with_a_pattern_that_varies_with_phi_survives_a_reload_and_a_link(user):
    content = pattern_files.feko(np.arange(181.0), np.arange(361.0), True, [10]).encode()
    assert len(content) > 10e6
    open_check(user, "pencil.json", "one.csv")
    choose_element(user, "horn.ffe", content)
    expect(user.page.locator("#element-words")).to_contain_text("Its variation with φ is kept")
    element = user.design()["element"]
    user.page.reload()
    user.rest()
    assert user.design()["element"] == element
    user.press("Copy link")
    link = user.page.locator("#link-text").input_value()
    user.field("Element").select_option("isotropic")
    user.page.goto(link)
    expect(user.field("Element")).to_have_value("file")
    assert user.design()["element"] == element


def test_tables_as_people_write_them(user):
    def load_table(button, name):
        user.upload(button, name, (TABLES / name).read_bytes())

    open_check(user, "pencil.json", "rings-279.csv")
    user.press("Mask points")
    load_table("Load a mask…", PENCIL_MASKS[0])
    shows(user, "Margin", 0.2)
    load_table("Load a mask…", "mask-in-dbi.csv")
    user.notified("bounds the directivity")
    expect(user.verdict).to_contain_text("against a bound of 40 dBi")
    load_table("Load layout…", "xyz-no-header.txt")
    user.press("wavelengths")
    shows(user, "Elements", 16)
    shows(user, "Spacing", 0.6)
    load_table("Load layout…", "mics.xml")
    user.notified("XML")

    load(user, "Load layout…", "one.csv")
    shows(user, "Min. directivity", 3.01)
    choose_element(user, "faces-backwards.csv", (TABLES / "faces-backwards.csv").read_bytes())
    user.press("boresight at 180°")
    shows(user, "Min. directivity", 10)


def test_a_station_in_metres_and_horns_that_overlap(user):
    user.open(json.loads((SAMPLES / "pencil.json").read_text()) | {"layout": ONE, "frequency_ghz": 0.15}, "/check")
    user.upload("Load layout…", "station.txt", (TABLES / "station.txt").read_bytes())
    shows(user, "Elements", 4)
    assert user.design()["layout"]["x_wl"][1] - user.design()["layout"]["x_wl"][0] == pytest.approx(0.7505, abs=1e-4)

    user.open(json.loads((TABLES / "horns.json").read_text()) | {"layout": ONE}, "/check")
    user.upload("Load layout…", "grid-24.csv", (TABLES / "grid-24.csv").read_bytes())
    shows(user, "Elements", 24)
    choose_element(user, "cos2.csv", (TABLES / "cos2.csv").read_bytes())
    expect(user.page.locator("#element-words")).to_contain_text("10.00 dBi at boresight")
    user.settle("misses")
    expect(user.verdict).to_contain_text("so they overlap")


def test_an_upload_that_a_proxy_turns_away_says_so(user):
    open_check(user, "pencil.json", "one.csv")
    user.page.route("**/_crisa/read-layout", lambda route: route.fulfill(status=413, body="<h1>Too large</h1>"))
    load(user, "Load layout…", "one.csv")
    user.notified("takes no upload as large")
    user.page.unroute("**/_crisa/read-layout")
    user.faults.clear()  # the browser logs that status


def test_a_very_long_link_comes_with_a_warning(user):
    place = np.random.default_rng(0).uniform(-3, 3, (2, 700)).tolist()
    layout = {"x_wl": place[0], "y_wl": place[1], "ring": [0] * 700, "amplitude": [[1] * 700], "phase_deg": [[0] * 700]}
    user.open(json.loads((SAMPLES / "pencil.json").read_text()) | {"layout": layout}, "/check")
    user.settle("misses")
    user.press("Copy link")
    user.notified("may cut it short")
