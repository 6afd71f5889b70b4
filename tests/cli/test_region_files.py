"""Coverages as people bring them, through the command. The right areas are GDAL's, or plain geometry."""

import json
from pathlib import Path

import pytest

from tests.outline_samples import AREAS, CITIES, NAMES, area_of
from tests.outlines import grounds_of


def changed(name, **fields):
    Path(name).write_text(json.dumps(json.loads(Path(name).read_text()) | fields))


@pytest.mark.parametrize(("name", "answers", "area"), AREAS, ids=[each[0] for each in AREAS])
def test_a_file_gives_its_area_once_its_questions_are_answered(crisa, name, answers, area):
    (served,) = json.loads(Path("map.json").read_text())["beams"][0]["regions"]
    changed("map.json", beams=[{"regions": [{"polygons": served["polygons"], "max_gain_dbi": 50}, served]}])
    command = f"export map.json grid.csv --format design --region-file {name}"
    for option, answer in answers.items():
        status, _, errors = crisa(command)
        assert (status, f"choose with --{option}" in errors) == (2, True)
        command += f" --{option} {answer}"
    assert crisa(command)[0] == 0
    (saved,) = Path("out").iterdir()
    region = json.loads(saved.read_text(encoding="utf-8"))["beams"][0]["regions"][0]
    assert area_of(region) == pytest.approx(area, rel=0.003)
    assert region.get("name") == NAMES.get(name, region.get("name"))


@pytest.mark.parametrize("name", ["dms-columns.csv", "hemisphere-column.csv", "dms.csv", "prefixletter.csv"])
def test_a_place_in_the_south_west_is_judged_there(crisa, name):
    status, output, _ = crisa(f"check limit.json grid.csv --region-file {name} --json")
    (row,) = [each for each in json.loads(output)["compliance"] if not each["meets"]]
    assert (status, row["margin"]) == (1, pytest.approx(-7.5, abs=0.05))
    assert row["place_deg"] == pytest.approx([-48, -12], abs=0.1)


def test_each_city_gets_its_own_floor(crisa):
    assert "amplifier.power_w is missing" in crisa("check map.json grid.csv --region-file cities.csv")[2]
    changed("map.json", amplifier={"power_w": 2})
    rows = json.loads(crisa("check map.json grid.csv --region-file cities.csv --json")[1])["compliance"]
    floors = {row["requirement"]: row["required"] for row in rows if row["kind"] == "region"}
    assert floors == {f"{name}: least EIRP": level for name, level in CITIES.items()}


def test_a_number_past_all_bounds_is_one_line(crisa):
    status, _, errors = crisa("check map.json grid.csv --region-file huge.geojson")
    assert (status, errors.count("\n"), "not on the Earth" in errors) == (2, 1, True)


def test_an_exported_contour_that_ends_on_the_limb_keeps_its_area(crisa):
    crisa("export limb.json grid.csv --format geojson")
    (saved,) = Path("out").iterdir()
    assert grounds_of(saved.read_bytes())["24 dBi"].area == pytest.approx(3904, rel=0.005)


def test_the_order_of_bare_columns_is_given_by_a_flag(crisa):
    Path("outline.txt").write_text("0 10\n0 20\n-5 15\n")
    command = "check map.json grid.csv --json --region-file outline.txt"
    assert "--column-order lon-lat|lat-lon" in crisa(command)[2]
    rows = json.loads(crisa(f"{command} --column-order lat-lon")[1])["compliance"]
    east, north = rows[0]["place_deg"]
    assert (10 <= east <= 20, -5 <= north <= 0) == (True, True)
