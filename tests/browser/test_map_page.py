"""The map page, with real clicks and drags."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect

from crisa_core.io.columns import Units
from crisa_core.io.design_file import preset_file
from crisa_core.io.layout_reader import read_layout
from tests import brute, brute_earth
from tests.designs import DATA, HOME, map_data
from tests.outline_samples import AREAS, CITIES, NAMES, area_of

pytestmark = pytest.mark.slow


def click(user, place):
    user.page.mouse.click(*user.on_map(place))


def drag(user, place, to):
    start, end = np.array([user.on_map(place), user.on_map(to)])
    user.drag(start.tolist(), *(end - start))


def regions(user):
    return user.page.evaluate("crisa.workspace.beam.regions")


def has_regions(user, count):
    user.until("count => crisa.workspace.beam.regions.length === count", count)


def set_level(user, name, role, level):
    user.page.get_by_label(f"Role of {name}").select_option(role)
    user.page.get_by_label(f"Level of {name}").fill(str(level))
    user.page.get_by_label(f"Level of {name}").press("Enter")


def footprint_is_drawn(user):
    expect(user.page.locator("#map-contours:not(.behind) .map-contour").first).to_be_attached()


def test_from_an_empty_page_to_a_csv_by_picking_a_country_and_typing_an_eirp(user):
    page = user.page
    page.goto("/map")
    user.settle()
    assert user.figure("Elements") == len(preset_file("conus")["layout"]["x_wl"])
    user.choose_preset("new")
    expect(user.verdict).to_contain_text("serves nothing yet")
    expect(page.locator("#country-names option").first).to_be_attached()

    click(user, [-3.5, 40])
    has_regions(user, 1)
    set_level(user, "Spain", "min_eirp_dbw", 48)
    user.press("to isolate")
    page.get_by_label("Add a country").fill("egypt")
    page.get_by_label("Add a country").press("Enter")
    has_regions(user, 2)
    user.settle()
    data, text = user.design(), user.csv()
    spain, egypt = data["beams"][0]["regions"]
    assert (spain["min_eirp_dbw"], egypt["name"], egypt["isolation_db"]) == (48, "Egypt", 20)
    assert data["orbit"]["longitude_deg"] == -4
    assert data["orbit"]["aim_deg"] == pytest.approx([-2.5, 39.5], abs=1)
    brute_earth.assert_meets(data, text)

    footprint_is_drawn(user)
    page.mouse.move(*user.on_map([-3.7, 40.4]))
    uv = brute_earth.directions(data["orbit"], [[-3.7, 40.4]])
    x, y, weights = brute.read(text)
    eirp_dbw = brute_earth.directivity_dbi(data["element"], x, y, weights, uv)[0] + 10 * np.log10(2 * len(x))
    _, country, level = page.locator("#map-readout").inner_text().split("  ·  ")
    assert (country, level.split()[0]) == ("Spain", "EIRP")
    assert float(level.split()[1]) == pytest.approx(eirp_dbw, abs=0.15)
    expect(page.locator(".map-worst")).to_have_count(2)
    assert json.loads(user.export("geojson"))["features"][0]["properties"]["unit"] == "dBW"

    assert data["element"]["efficiency_percent"] == 83

    page.reload()
    user.settle()
    assert user.csv() == text

    # A built array stays aimed as it is, whatever it is then asked to cover.
    user.field("Hold the positions").check()
    user.press("to serve")
    click(user, [2, 47])
    has_regions(user, 3)
    assert user.design()["orbit"] == data["orbit"]


def test_regions_are_drawn_spotted_and_read_from_files_and_a_refusal_names_its_region(user):
    user.open(map_data(), "/map")
    user.settle()
    user.press("Earth")
    user.press("to isolate")
    user.press("Draw")
    corners = [[-30, 0], [-20, 0], [-25, 10]]
    for corner in [*corners, corners[0]]:
        click(user, corner)
    has_regions(user, 3)
    assert np.array(sorted(regions(user)[2]["polygons"][0])) == pytest.approx(np.array(sorted(corners)), abs=0.4)
    user.press("Spot")
    click(user, [25, -20])
    has_regions(user, 4)
    user.upload("From a file…", "<b>site.txt", b"-20 -10\n-20 0\n-28 -5\n")
    user.press("latitude, then longitude")
    has_regions(user, 5)
    assert [region["name"] for region in regions(user)[3:]] == ["Spot of 1°", "<b>site"]
    assert sorted(regions(user)[4]["polygons"][0]) == [[-10, -20], [-5, -28], [0, -20]]

    user.type("Longitude", 100)
    user.settle("error")
    expect(user.verdict).to_contain_text("is 7.00° E, 47.00° N, which the satellite cannot see")
    user.type("Aim", "90, 10")
    expect(user.verdict).to_contain_text("Region 1 (Home) reaches 2.00° W, 43.00° N")


def test_a_loaded_layout_is_rephased_with_its_positions_held_and_kept(user):
    page = user.page
    user.open(map_data({"name": "Home", "polygons": [HOME], "min_gain_dbi": 28}), "/map")
    user.settle()
    x, y = (axis.ravel() for axis in np.meshgrid(3.1 * np.arange(-2, 3), 3.1 * np.arange(-2, 3)))
    rows = "".join(f"{across},{up},{90 * number}\n" for number, (across, up) in enumerate(zip(x, y, strict=True)))
    user.upload("Re-phase a layout…", "built.csv", f"x_wl,y_wl,phase_deg\n{rows}".encode())
    expect(user.verdict).to_contain_text("The positions were held")
    brute_earth.assert_meets(user.design(), user.csv())
    user.keep("Built")

    user.settle()
    user.click_plot("layout-plot", x[6], y[6])
    expect(user.field("Failed elements")).to_have_value("7")
    user.type("Failed elements", "7, 20")
    expect(user.verdict).to_contain_text("(7 and 20) are taken to have failed")
    assert np.flatnonzero(brute.read(user.csv())[2] == 0).tolist() == [6, 19]
    user.eventually(lambda: len(user.traces("layout-plot")["Failed"]["x"]) == 2)

    set_level(user, "Home", "min_gain_dbi", 36)
    expect(user.verdict).to_contain_text("best phases found with the positions held")
    user.settle("misses")
    assert np.array(brute.read(user.csv())[:2]) == pytest.approx(np.array([x, y]), abs=1e-6)

    page.get_by_role("link", name="Alternatives").click()
    expect(page.locator("#kept")).to_contain_text("Home: gain ≥ 28 dBi")
    user.eventually(lambda: "Regions of A" in user.traces("overlay-plot"))
    page.get_by_role("link", name="Check").click()
    user.settle()
    assert "upper_db" in user.mask()


def test_every_sample_of_a_coverage_is_read_through_the_page(user):
    user.open(map_data({"name": "Home", "polygons": [HOME], "min_gain_dbi": 10}, amplifier={"power_w": 2}), "/map")
    user.settle()
    user.press("to isolate")
    for name, answers, area in AREAS:
        user.upload("From a file…", name, (DATA / "outlines" / name).read_bytes())
        for answer in answers.values():
            expect(user.page.locator("#notice")).to_contain_text(f"{name}: ")  # the last notice has a button too
            choices = user.page.locator("#notice button")
            (choices.nth(int(answer) - 1) if answer.isdigit() else choices.get_by_text("around all")).click()
        has_regions(user, 2)
        region = regions(user)[1]
        assert (area_of(region), region["name"]) == (pytest.approx(area, rel=0.003), NAMES.get(name, region["name"]))
        user.page.locator(".region.spared").get_by_title("Remove").click()
        has_regions(user, 1)
    user.upload("From a file…", "huge.geojson", (DATA / "outlines/huge.geojson").read_bytes())
    user.notified("not on the Earth")

    user.press("Remove Home")
    user.upload("From a file…", "cities.csv", (DATA / "outlines/cities.csv").read_bytes())
    has_regions(user, 5)
    assert {each["name"]: each["min_eirp_dbw"] for each in regions(user)} == CITIES
    expect(user.page.locator(".map-place-name")).to_have_text(list(CITIES))


def test_the_country_next_door_is_isolated_past_a_gap(user):
    page = user.page
    page.goto("/map?preset=new")
    expect(page.locator("#country-names option").first).to_be_attached()
    for count, name in enumerate(["Spain", "Algeria"], start=1):
        page.get_by_label("Add a country").fill(name)
        page.get_by_label("Add a country").press("Enter")
        has_regions(user, count)
    page.get_by_label("Role of Algeria").select_option("isolation_db")
    user.until("() => crisa.workspace.beam.regions[1].gap_deg > 0")
    user.settle()
    brute_earth.assert_meets(user.design(), user.csv())
    expect(page.get_by_label("Gap to Algeria")).to_have_value(str(regions(user)[1]["gap_deg"]))
    footprint_is_drawn(user)
    assert page.locator(".map-border").get_attribute("d")


def test_from_an_empty_map_to_a_csv_for_four_colour_spots(user):
    page = user.page
    page.goto("/map?preset=new")
    user.press("Cover with spots…")
    user.notified("Pick a country")
    page.get_by_label("Add a country").fill("Algeria")
    page.get_by_label("Add a country").press("Enter")
    has_regions(user, 1)
    user.press("Cover with spots…")
    user.type("Spot width", 0.02)
    user.press("Cover")
    expect(page.locator("[data-fault=cover]")).to_contain_text("more than 256")
    user.type("Spot width", 1.3)
    user.press("Cover")
    user.notified("spots cover it")
    user.settle()
    wanted = user.design()
    assert {beam["colour"] for beam in wanted["beams"]} == {1, 2, 3, 4}
    ci_db = brute_earth.payload_db(wanted, read_layout(user.csv().encode(), Units()).layout)[:, 1].min()
    assert 15 <= user.figure("Least C/I") == pytest.approx(ci_db, abs=0.05)
    expect(page.locator("#map-contours:not(.behind) .map-key")).to_contain_text("C/I, dB")

    count = len(wanted["beams"])
    centre = wanted["beams"][2]["regions"][0]["spot"]["centre_deg"]
    click(user, [centre[0] + 1, centre[1]])
    footprint_is_drawn(user)
    same_colour = [beam for beam in wanted["beams"] if beam["colour"] == wanted["beams"][2]["colour"]]
    expect(page.locator(".map-beam.rival")).to_have_count(len(same_colour))
    drag(user, [centre[0] + 1, centre[1]], [centre[0] + 2, centre[1]])
    assert regions(user)[0]["spot"]["centre_deg"] == pytest.approx([centre[0] + 1, centre[1]], abs=0.3)
    page.get_by_label("C/I of Spot 3").fill("13")
    page.get_by_label("C/I of Spot 3").press("Enter")
    user.type("Colour", 5)
    user.press("Spot")
    click(user, [14, 22])
    beams = user.design()["beams"]
    assert ([beam["regions"][0]["min_ci_db"] for beam in beams], beams[2]["colour"]) == ([13] * (count + 1), 5)
    user.press(f"Remove Spot {count + 1}")
    user.settle()
    assert len(user.design()["beams"]) == count
