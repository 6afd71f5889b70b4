"""Sweeps, by Python and by the command."""

import csv
import json
from itertools import pairwise

import numpy as np
import pytest

from crisa_core import InputError, load_design, sweep
from crisa_core.cli import main
from crisa_core.model.varied import with_values
from tests import brute
from tests.designs import FLAT_TOP, PENCIL, design, design_data, horns, map_design

SMALL = {"upper_db": [[24, -14], [90, -14]], "lower_db": [[0, 0]], "min_directivity_dbi": 16}


@pytest.mark.parametrize(
    ("name", "value", "read"),
    [
        ("aperture_radius_wl", 9, lambda it: it.aperture_radius_wl),
        ("band_percent", 3, lambda it: it.conditions.band_percent),
        ("errors.phase_deg", 2, lambda it: it.conditions.errors.phase_deg),
        ("conditions.errors.amplitude_db", 0.3, lambda it: it.conditions.errors.amplitude_db),
        ("power_w", 5, lambda it: it.amplifier.power_w),
        ("diameter_wl", 2, lambda it: it.element.diameter_wl),
        ("diameter_wl", 2, lambda it: it.spacing_in_force_wl),
        ("min_gain_dbi", 27, lambda it: it.beams[0].regions[0].min_gain_dbi),
        ("beams[0].regions[1].isolation_db", 22, lambda it: it.beams[0].regions[1].isolation_db),
        ("beams.0.regions.1.isolation_db", 22, lambda it: it.beams[0].regions[1].isolation_db),
        ("longitude_deg", 20, lambda it: it.orbit.longitude_deg),
    ],
)
def test_a_field_is_named_by_its_path_or_the_end_of_that(name, value, read):
    assert read(with_values(map_design(), {name: value})) == value


def test_the_sidelobes_move_together_and_leave_the_beam_alone():
    stepped = {"upper_db": [[11, -15], [40, -15], [40, -10], [90, -10]], "lower_db": [[0, 0]]}
    flat, pencil = with_values(design(FLAT_TOP, stepped), {"sidelobe_db": -20}).beams
    assert flat.upper_db == ((0, 1), (24, 1), (24, -20), (90, -20))
    assert pencil.upper_db == ((11, -20), (40, -20), (40, -15), (90, -15))


@pytest.mark.parametrize(
    ("vary", "words"),
    [
        ({"radius": [1, 2]}, "no field 'radius'"),
        ({"beams[3].min_directivity_dbi": [1]}, "no field"),
        ({"efficiency_percent": [50]}, "could be .* give its whole path"),
        ({"aperture_radius_wl": [3, -1]}, "With aperture_radius_wl = -1: aperture_radius_wl"),
        ({"aperture_radius_wl": 3}, "needs a list"),
        ({"aperture_radius_wl": [3, 3]}, "all differ"),
        ({"max_elements": [0.5]}, "whole number"),
        ({}, "one field or two"),
        ({"scan_deg": range(30), "band_percent": range(30)}, "limit of 400"),
    ],
)
def test_a_sweep_that_cannot_be_made_is_refused_at_once(vary, words):
    horn = horns(0.6)[0] | {"efficiency_percent": 80}
    with pytest.raises(InputError, match=words):
        sweep(design(PENCIL, element=horn, amplifier={"power_w": 1, "efficiency_percent": 30}), vary)


@pytest.mark.slow
@pytest.mark.any_layout
def test_a_looser_design_never_needs_more_along_either_field():
    floors_dbi, levels_db = np.arange(15, 19.1, 1), [-12, -16, -14]
    study = sweep(design(SMALL), {"min_directivity_dbi": floors_dbi, "sidelobe_db": levels_db}, effort="quick")
    counts = np.reshape([row["elements"] if row["meets"] else 999 for row in study.rows], (5, 3))
    assert (np.diff(counts, axis=0) >= 0).all()
    assert (np.diff(counts, axis=1) <= 0).all()
    assert counts[0, -1] < counts[-1, 0]
    assert [trace.name for trace in study.figure().data][:3] == [f"sidelobe_db = {each}" for each in (-16, -14, -12)]
    assert len(study.result(17, -14).layout) == counts[2, 1]


@pytest.mark.any_layout
def test_the_command_writes_a_table_whose_layouts_truly_meet(tmp_path, capsys):
    data = design_data(SMALL, amplifier={"power_w": 2, "efficiency_percent": 40})
    (tmp_path / "in.json").write_text(json.dumps(data))
    command = ["sweep", str(tmp_path / "in.json"), "--effort", "quick", "--workers", "1", "--out", str(tmp_path)]
    assert main([*command, "--vary", "min_directivity_dbi=17, 15.5"]) == 0
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert [(row["min_directivity_dbi"], row["meets"]) for row in rows] == [("15.5", "true"), ("17", "true")]
    for row in rows:
        brute.assert_meets(
            load_design(tmp_path / row["layout"].replace("csv", "json")).to_dict(),
            (tmp_path / row["layout"]).read_text(),
        )
        assert (float(row["dc_power_w"]), float(row["heat_w"])) == (5 * int(row["elements"]), 3 * int(row["elements"]))
    assert "Plotly.newPlot" in (tmp_path / "sweep.html").read_text(encoding="utf-8")
    assert main([*command, "--vary", "scan_deg"]) == 2
    assert "scan_deg=0,10,20" in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.any_layout
def test_a_point_that_cannot_be_searched_has_a_row_that_says_why():
    wide = SMALL | {"lower_db": [[0, 0], [12, 0]], "min_directivity_dbi": None}
    still, scanned = sweep(design(wide), {"scan_deg": [0, 80]}, effort="quick").rows
    assert (still["meets"], scanned["meets"], scanned["elements"], "horizon" in scanned["note"]) == (
        True,
        False,
        None,
        True,
    )


@pytest.mark.slow
def test_a_stopped_sweep_goes_on_to_the_same_table_on_any_number_of_cores(tmp_path):
    heard = []

    def stop_at_the_fourth(step):
        heard.append(step.fraction)
        if len(heard) == 4:
            raise KeyboardInterrupt

    asked = design(SMALL), {"min_directivity_dbi": [15, 17, 18, 19]}
    with pytest.raises(KeyboardInterrupt):
        sweep(*asked, out=tmp_path, progress=stop_at_the_fourth)
    resumed = sweep(*asked, out=tmp_path, progress=lambda step: heard.append(step.fraction))
    assert all(before <= after for before, after in pairwise(filter(None, heard)))
    assert resumed.rows == sweep(*asked, out=tmp_path / "whole", workers=2).rows
    other = sweep(design(SMALL, min_spacing_wl=0.6), asked[1], effort="quick", out=tmp_path)
    assert all(each.report.min_spacing_wl >= 0.5999 for each in other.results)
