"""Places, and the gap of a neighbour, against plain sums."""

import numpy as np
import pytest

from crisa_core import InputError, check, parse_design, synthesise
from crisa_core.io.exports import export
from crisa_core.io.layout_csv import layout_csv
from tests import brute_earth
from tests.designs import HOME, layout_of, map_data

CITIES = {"places": [[2.35, 48.85], [13.4, 52.5], [9.2, 45.5]], "place_names": ["Paris", "Berlin", "<Milan>"]}
# It shares a side with HOME.
NEXT_DOOR = [[-2, 43], [14, 45], [20, 15], [-10, 15]]
SERVED = {"name": "Home", "polygons": [HOME], "min_gain_dbi": 29}


def horns_in_phase():
    position = np.concatenate([3.1 * ring * np.exp(2j * np.pi * np.arange(n) / n) for ring, n in enumerate([1, 6, 12])])
    return layout_of(position.real, position.imag, np.ones(19))


@pytest.mark.parametrize("conditions", [{}, {"pointing_deg": 0.2, "band_percent": 4}])
@pytest.mark.parametrize(
    "regions",
    [
        [CITIES | {"min_gain_dbi": 29}, {"places": [[31, 30], [3, 36], [170, 0]], "isolation_db": 3}],
        [SERVED, {"polygons": [NEXT_DOOR], "gap_deg": 1.5, "isolation_db": 5}],
        [CITIES | {"min_gain_dbi": 29}, {"polygons": [NEXT_DOOR], "gap_deg": 2, "max_gain_dbi": 20}],
    ],
)
def test_the_verdict_agrees_with_plain_sums(regions, conditions):
    data = map_data(*regions, conditions=conditions)
    report = check(parse_design(data), horns_in_phase())
    rooms_db, _ = brute_earth.rooms_db(data, layout_csv(horns_in_phase()))
    assert [row.margin for row in report.compliance if row.region] == pytest.approx(rooms_db, abs=0.03)
    assert any("lies within its gap" in note for note in report.notes) == ("gap_deg" in regions[1])


def test_a_miss_names_its_place_and_so_does_the_reports_map():
    design = parse_design(map_data(CITIES | {"min_gain_dbi": 40}, conditions={"errors": {"phase_deg": 2}}))
    gains_dbi = [
        brute_earth.rooms_db(map_data({"places": [each], "min_gain_dbi": 0}), layout_csv(horns_in_phase()))[1]
        for each in CITIES["places"]
    ]
    assert f"({CITIES['place_names'][np.argmin(gains_dbi)]})" in check(design, horns_in_phase()).shortfalls[0]
    page = export("report", design, horns_in_phase())[1].decode()
    assert (">Paris</text>" in page, "<Milan>" in page) == (True, False)


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [{"kind": "free"}, None])
@pytest.mark.parametrize(
    "regions",
    [
        [{"places": [[7, 47]], "min_gain_dbi": 28}],
        [CITIES | {"min_gain_dbi": 29}, {"places": [[31, 30]], "isolation_db": 25}],
        [SERVED, {"polygons": [NEXT_DOOR], "gap_deg": 2.5, "isolation_db": 12}],
    ],
)
def test_a_search_meets_them(regions, geometry):
    data = map_data(*regions, geometry=geometry, conditions={"errors": {"phase_deg": 1}})
    result = synthesise(parse_design(data), effort="quick")
    assert result.report.meets
    brute_earth.assert_meets(data, layout_csv(result.layout))


@pytest.mark.parametrize(
    ("region", "words"),
    [
        ({"polygons": [NEXT_DOOR]}, "touches it; leave room between them with gap_deg"),
        ({"polygons": [NEXT_DOOR], "gap_deg": 9}, "lies wholly within 9° of the served regions"),
        ({"places": [[5, 47]]}, "touches it"),
        ({"places": [[5, 7]], "polygons": [HOME]}, "has both polygons and places"),
        ({"places": [[5, 7]], "place_names": ["A", "B"]}, "name each or none"),
        ({"polygons": [np.random.default_rng(0).uniform(0, 1, (4000, 2)).tolist()]}, "crosses itself past the limit"),
        ({"polygons": [np.random.default_rng(0).uniform(0, 40, (4000, 2)).tolist()]}, "past the limit of 20000°"),
    ],
)
def test_what_cannot_be_judged_is_refused(region, words):
    with pytest.raises(InputError, match=words):
        check(parse_design(map_data(SERVED, region | {"isolation_db": 10})), horns_in_phase())
