"""The verdict on regions, against plain sums."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.map_designs import map_design_data
from crisa_core import check, parse_design
from crisa_core.arrays import geometry_of
from crisa_core.arrays.protocol import Aim
from crisa_core.io.design_file import preset_file
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from tests import brute, brute_earth
from tests.designs import HOME, NEIGHBOUR, layout_of, map_data


def refined(design, elements=30):
    """One refined start, whose pattern is tight against its limits in many places."""
    geometry = geometry_of(design)
    aim = Aim(elements, for_margin=True)
    return geometry.refine(geometry.propose("fresh", geometry.starts()[0], aim, np.random.default_rng(0)), aim).layout()


def margins_db(report):
    """The least of each region's rows."""
    rows = [row for row in report.compliance if row.region]
    return [min(row.margin for row in rows if row.region == each) for each in sorted({row.region for row in rows})]


@pytest.mark.parametrize("seed", range(20))
def test_the_verdict_is_that_of_plain_sums_from_any_orbit(seed):
    data = map_design_data(seed)
    design = parse_design(data)
    layout = refined(design)
    report = check(design, layout)
    rooms_db, edge_dbi = brute_earth.rooms_db(data, layout_csv(layout))
    assert margins_db(report) == pytest.approx(rooms_db, abs=0.05)
    assert (report.margin_db, report.beams[0].min_gain_dbi) == pytest.approx((rooms_db.min(), edge_dbi), abs=0.05)
    # Samples can only flatter a pattern.
    assert report.margin_db < rooms_db.min() + 0.01


@pytest.mark.parametrize("name", ["conus", "italy", "three-markets"])
def test_a_preset_meets_and_its_mirror_images_miss(name):
    data = preset_file(name)
    design = parse_design(data)
    layout, _ = layout_from_dict(data["layout"])
    assert check(design, layout).meets
    for mirrored in replace(layout, x_wl=-layout.x_wl), replace(layout, y_wl=-layout.y_wl):
        assert check(design, mirrored).margin_db < -1


def test_one_horn_has_its_own_gain_and_the_row_names_the_worst_corner():
    """A horn of 3 λ has about (3π)² at boresight, and is weakest at the corner that is farthest from the aim."""
    served = {"name": "Home", "polygons": [HOME], "min_eirp_dbw": 30}
    data = map_data(served, amplifier={"power_w": 10, "loss_db": 2}, orbit={"longitude_deg": 10, "aim_deg": HOME[1]})
    report = check(parse_design(data), layout_of([0], [0], [1]))
    (row,) = [each for each in report.compliance if each.region]
    assert report.beams[0].peak_directivity_dbi == pytest.approx(20 * np.log10(3 * np.pi), abs=0.35)
    assert row.achieved == pytest.approx(report.beams[0].min_directivity_dbi - 2 + 10, abs=0.002)
    assert row.place_deg == pytest.approx(HOME[0], abs=0.01)
    assert (row.requirement, row.unit, row.meets) == ("Home: least EIRP", "dBW", False)
    assert "at 2.00° W, 43.00° N" in report.summary()


@pytest.mark.parametrize(
    "spared",
    [
        {"polygons": [[[20, 20], [20.01, 20], [20, 20.01]]]},
        {"polygons": [[[60, -10], [110, -10], [110, 10], [60, 10]]]},
        {
            "polygons": [[[-20, 25], [40, 25], [40, 70], [-20, 70]]],
            "holes": [[[-12, 33], [30, 33], [30, 66], [-12, 66]]],
        },
    ],
    ids=["an islet", "across the limb", "with a hole"],
)
def test_awkward_regions_are_judged_truly(spared):
    data = map_data({"polygons": [HOME], "min_gain_dbi": 30}, spared | {"isolation_db": 8})
    layout = refined(parse_design(map_data()))
    rooms_db, _ = brute_earth.rooms_db(data, layout_csv(layout))
    assert margins_db(check(parse_design(data), layout)) == pytest.approx(rooms_db, abs=0.05)


def test_a_region_out_of_sight_is_said_to_have_no_effect():
    hidden = {"name": "Fiji", "polygons": [[[177, -19], [-178, -19], [-178, -16]]], "isolation_db": 60}
    report = check(parse_design(map_data({"polygons": [HOME], "min_gain_dbi": 10}, hidden)), layout_of([0], [0], [1]))
    assert report.meets
    assert "Fiji: none of it is in sight, so it had no effect." in report.notes


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["db", "dbi"])
def test_an_upper_bound_alone_holds_over_the_sky(unit):
    data = map_data()
    layout = refined(parse_design(data))
    data["beams"][0] |= {"upper_db": [[10, -3], [30, -9], [30, -15], [90, -15]], "level_unit": unit}
    x, y, weights = brute.read(layout_csv(layout))
    theta_deg = np.append(np.linspace(10, 90, 500), 30)
    uv = np.outer(np.sin(np.radians(theta_deg)), np.exp(2j * np.pi * np.arange(900) / 900))
    highest_dbi = brute_earth.directivity_dbi(data["element"], x, y, weights, uv.ravel()).reshape(uv.shape).max(axis=1)
    reference_dbi = brute_earth.rooms_db(data, layout_csv(layout))[1] if unit == "db" else 0
    room_db = np.min(reference_dbi + brute.bound(data["beams"][0]["upper_db"], theta_deg, 1) - highest_dbi)
    (row,) = [each for each in check(parse_design(data), layout).compliance if each.kind == "upper"]
    assert row.margin == pytest.approx(room_db, abs=0.05)


def test_the_yield_is_that_of_plain_trials():
    regions = [{"polygons": [HOME], "min_eirp_dbw": 47}, {"polygons": [NEIGHBOUR], "isolation_db": 15}]
    data = map_data(*regions, amplifier={"power_w": 2})
    layout = refined(parse_design(data))
    rng = np.random.default_rng(5)
    shape = len(layout), 1500
    gains = 10 ** (rng.normal(0, 0.5, shape) / 20) * np.exp(1j * np.radians(rng.normal(0, 6, shape)))
    gains *= rng.random(shape) > 0.01
    built_db, _ = brute_earth.rooms_db(data, layout_csv(layout), gains=gains)
    # Each level is set where four trials in five keep it.
    for region, name, rooms_db in zip(regions, ("min_eirp_dbw", "isolation_db"), built_db, strict=True):
        region[name] += float(np.percentile(rooms_db, 20))
    expected_percent = 100 * np.mean((built_db > np.percentile(built_db, 20, axis=1, keepdims=True)).all(axis=0))
    errors = {"phase_deg": 6, "amplitude_db": 0.5, "failed_percent": 1, "yield_percent": 95}
    report = check(parse_design(map_data(*regions, amplifier={"power_w": 2}, conditions={"errors": errors})), layout)
    assert expected_percent - 8 < report.yield_percent < expected_percent + 3
    assert not report.meets
