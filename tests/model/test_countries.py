"""The atlas, and the outlines that are made from it."""

import json
import re

import numpy as np
import pytest
import shapely

from crisa_core import InputError, check
from crisa_core.io.design_file import design_text
from crisa_core.io.earth.picking import spot
from crisa_core.model import Orbit
from crisa_core.model.earth.areas import region_fields, simplified_outwards
from crisa_core.model.earth.countries import countries, country_named, homeland, left_out_in_words
from crisa_core.model.earth.outlines import charted
from tests import brute_earth
from tests.designs import HOME, layout_of, map_design


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Italy", "Norway", "Indonesia", "Fiji", "South Africa", "Antarctica", "Malta"])
def test_a_coastline_is_simplified_outwards_and_never_inwards(name):
    area, _ = homeland(country_named(name))
    fields, _ = region_fields(area, 160)
    outlined = charted(fields["polygons"], fields.get("holes", []))
    assert sum(map(len, fields["polygons"])) <= 170
    assert outlined.buffer(1e-5).covers(area.ground)
    reach_deg = simplified_outwards(area, 160).reach_deg
    assert area.ground.buffer(1.02 * reach_deg + 1e-4).covers(outlined)


def test_the_atlas_knows_its_countries():
    by_name = {each.name: each.ground for each in countries()}
    assert len(by_name) > 230
    assert all(ground.is_valid for ground in by_name.values())
    assert by_name["Italy"].contains(shapely.Point(12.5, 41.95))
    assert not by_name["South Africa"].contains(shapely.Point(28.2, -29.6))  # Lesotho
    assert by_name["Antarctica"].contains(shapely.Point(0, -89.5))
    # The land is some 29 % of the Earth, and more of a flat chart. Fiji lies on both sides of the date line.
    assert sum(ground.area for ground in by_name.values()) / (360 * 180) == pytest.approx(0.33, abs=0.01)
    assert by_name["Fiji"].area < 2
    assert by_name["Russia"].contains(shapely.Point(-175, 67))
    mainland, far_parts = homeland(country_named("usa"))
    assert mainland.ground.bounds == pytest.approx((-124.7, 24.5, -67, 49.4), abs=0.2)
    assert far_parts[0].contains(shapely.Point(-147.7, 64.8))  # Fairbanks
    assert re.search(r"left out, the largest at 1[45]\d\.\d+° W, 6\d\.\d+° N", left_out_in_words(far_parts))
    assert homeland(country_named("Italy"))[1] == []
    for typed, meant in ("Itali", "Italy"), ("Lybia", "Libya"):
        with pytest.raises(InputError, match=f"try {meant}"):
            country_named(typed)


def test_a_picked_country_is_cut_to_what_the_satellite_sees_and_a_spot_has_its_width():
    orbit = {"longitude_deg": 60}
    fields, remarks = region_fields(homeland(country_named("Russia"))[0], 160, Orbit(**orbit))
    points = np.vstack(fields["polygons"])
    assert len(brute_earth.directions(orbit, points)) == len(points)
    assert remarks[0].startswith("The part that the satellite cannot see was cut off")
    rim = shapely.get_coordinates(spot(Orbit(**orbit), (30, 45), 1.2).ground)
    off_axis_deg = np.degrees(np.arcsin(np.abs(brute_earth.directions(orbit | {"aim_deg": [30, 45]}, rim))))
    assert off_axis_deg == pytest.approx(0.6, rel=0.01)


def test_a_design_names_a_country_and_saves_its_outline():
    design = map_design({"country": "france", "min_gain_dbi": 5})
    (saved,) = json.loads(design_text(design))["beams"][0]["regions"]
    assert (saved["name"], "country" in saved) == ("France", False)
    paris_and_guiana = [2.35, -53], [48.85, 4]
    assert shapely.contains_xy(charted(saved["polygons"]), *paris_and_guiana).tolist() == [True, False]
    assert any(
        "France: its far territories were left out" in note for note in check(design, layout_of([0], [0], [1])).notes
    )
    changed = design.replace(beams=[{"regions": [{"country": "Malta", "name": "Isle", "min_gain_dbi": 5}]}])
    assert changed.beams[0].regions[0].name == "Isle"


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({"country": "Itali"}, "try Italy"),
        ({"country": ["Italy"]}, "give one name"),
        ({"country": "Italy", "polygons": [HOME]}, "remove one of them"),
        ({"country": "New Zealand"}, "cannot see New Zealand"),
    ],
)
def test_a_country_that_cannot_be_taken_is_refused(region, words):
    with pytest.raises(InputError, match=words):
        map_design(region | {"min_gain_dbi": 5})
