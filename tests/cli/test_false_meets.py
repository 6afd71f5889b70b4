"""Layouts that seem to meet if an angle, a sample or the power is taken carelessly. The right values are from
independent sums, or from NEC-2."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from crisa_core import load_design, load_layout
from crisa_core.io.design_file import design_text
from tests import brute, brute_earth, solver


def checked(crisa, files):
    status, output, _ = crisa(f"check {files} --json")
    report = json.loads(output)
    assert (status, report["meets"]) == (1, False)
    return report


def changed(name, **fields):
    Path(name).write_text(design_text(load_design(name).replace(**fields)))


def test_a_scanned_mask_is_read_in_true_angle_just_as_a_steered_one_is(crisa):
    assert checked(crisa, "scan-60.json scan-60.csv")["beams"][0]["margin_db"] == pytest.approx(-8.2, abs=0.05)
    _, output, _ = crisa("export scan-60.json scan-60.csv --format phases --steer-deg 60 0")
    (beam,) = load_design("scan-60.json").to_dict()["beams"]
    changed("scan-60.json", geometry={"kind": "free"}, beams=[beam | {"steer_deg": [60, 0]}], conditions={})
    steered_db = checked(crisa, "scan-60.json out/phases.csv")["beams"][0]["margin_db"]
    assert f"θ 60°, φ 0° has a margin of {steered_db:.3g} dB" in output
    assert "These phases hold a steering to θ 60°, φ 0°" in crisa("check scan-60.json out/phases.csv")[2]


def test_in_uv_the_same_mask_broadens_with_the_beam(crisa):
    changed("scan-60.json", conditions={"scan_deg": 60, "scan_angles": "uv"})
    status, output, _ = crisa("check scan-60.json scan-60.csv")
    assert (status, "scan to 60° with the mask in uv" in output) == (0, True)


@pytest.mark.slow
def test_builds_are_judged_at_the_frequency_at_which_a_site_is_tight(crisa):
    assert checked(crisa, "site-yield.json italy-preset.csv")["yield_percent"] == pytest.approx(48, abs=4)


@pytest.mark.slow
def test_a_sidelobe_that_crosses_a_site_is_found_at_any_frequency(crisa):
    (row,) = (each for each in checked(crisa, "between-60.json between-60.csv")["compliance"] if not each["meets"])
    assert row["achieved"] == pytest.approx(20.14, abs=0.02)
    assert "at +4.39" in row["where"]


@pytest.mark.slow
@pytest.mark.full_effort
def test_builds_meet_tables_of_their_own(crisa):
    """Over 400 tables the yield is about 84 %, and it varies by some points with the steerings that are drawn."""
    conditions = load_design("table-yield.json").to_dict()["conditions"]
    changed("table-yield.json", conditions=conditions | {"scan_angles": "uv"})
    report = checked(crisa, "table-yield.json table-yield.csv")
    assert report["tables"]["steerings"] > 400
    assert 70 < report["yield_percent"] < 87


def test_what_the_ports_reflect_is_not_radiated(crisa):
    coupled = {name: solver.dipole_data()[name] for name in ("element", "coupling", "frequency_ghz")}
    changed("eirp.json", **coupled)
    assert checked(crisa, "eirp.json eirp.csv")["beams"][0]["min_eirp_dbw"] == pytest.approx(36.13, abs=0.05)


def test_no_element_gets_more_than_its_amplifier_has(crisa):
    report = checked(crisa, "two-classes.json two-classes.csv")
    assert report["beams"][0]["min_eirp_dbw"] == pytest.approx(56.54, abs=0.01)


@pytest.mark.slow
def test_failed_elements_stay_so_and_every_row_keeps_its_number(crisa):
    header, *rows = Path("four-dead.csv").read_text().splitlines()
    assert header.startswith("element,")
    numbered = [f"{500 - 2 * index},{row.partition(',')[2]}" for index, row in enumerate(rows)]
    Path("built.csv").write_text("\n".join([header, *numbered]))
    _, output, _ = crisa("design italy-cities.json --start built.csv --hold-positions --effort quick")
    built, held = load_layout("built.csv"), load_layout("out/layout.csv")
    assert np.count_nonzero(held.amplitude == 0) == 4
    assert (held.amplitude.tolist(), held.numbers.tolist()) == (built.amplitude.tolist(), built.numbers.tolist())
    assert held.position_wl == pytest.approx(built.position_wl, abs=1e-8)
    assert "are taken to have failed" in output
    assert json.loads(Path("out/design.json").read_text())["settings"] == {"hold_positions": True}

    data = load_design("italy-cities.json").to_dict()
    summed_db = brute_earth.rooms_db(data, Path("out/layout.csv").read_text())[0].min()
    report = json.loads(Path("out/report.json").read_text())
    assert report["beams"][0]["margin_db"] == pytest.approx(summed_db, abs=0.03)
    # Phases that were found for the whole array miss by 1.15 dB once those four are dead.
    assert summed_db > -0.8


@pytest.mark.slow
@pytest.mark.full_effort
def test_a_search_sheds_its_spare_margin_and_returns_the_fewest_that_met(crisa):
    status, _, errors = crisa("design italy-cities.json --effort quick")
    report = json.loads(Path("out/report.json").read_text())
    assert (status, errors) == (0, "")
    assert report["elements"] == min(each["elements"] for each in report["tradeoff"] if each["meets"]) <= 115


def test_a_study_blames_the_condition_that_costs_the_margin(crisa):
    _, output, _ = crisa("check wrong-cause.json wrong-cause.csv --scan-deg 15 --bits 4 --phase-error-deg 0.1")
    assert "What costs most margin is scan to 15°." in output
    assert "4-bit phases: 0.00 dB of margin lost. The margin is" in output
    assert output.count("That alone makes it miss") <= 1

    changed("wrong-cause.json", conditions={"scan_angles": "uv"})
    _, output, _ = crisa("check wrong-cause.json wrong-cause.csv --scan-deg 15 --bits 4 --phase-error-deg 0.1")
    assert "Scan to 15° with the mask in uv: 4.66 dB of margin lost. That alone makes it miss." in output


def test_a_phase_table_reads_back_as_the_same_antenna(crisa):
    crisa("export europe-feeds.json europe-feeds.csv --frequency-ghz 20 --format phases")
    with open("out/phases.csv") as table:
        first = next(csv.DictReader(table))
    assert float(first["x_mm"]) == pytest.approx(float(first["x_wl"]) * 14.9896229)
    assert (first["feed"], first["steer_theta_deg"], first["steer_phi_deg"]) == ("3", "0", "0")
    drawn, read_back = (
        crisa(f"check europe-feeds.json {each} --json")[1] for each in ("europe-feeds.csv", "out/phases.csv")
    )
    assert json.loads(read_back) == json.loads(drawn)


def test_the_commands_print_what_misses_or_is_tight_and_an_export_repeats_no_passing_verdict(crisa):
    _, output, _ = crisa("check europe-feeds.json europe-feeds.csv")
    assert ("meets   Upper bound" in output, "Spread of the amplitudes" in output) == (True, False)
    assert crisa("export europe-feeds.json europe-feeds.csv --format csv")[1] == "Written to out: layout.csv\n"
    assert "MISSES" in crisa("export two-classes.json two-classes.csv --format csv")[1]


def _horn_rows(diameter_wl, step_deg):
    theta_deg = np.arange(0, 90 + step_deg / 2, step_deg)
    field = brute.element({"kind": "circular", "diameter_wl": diameter_wl}, theta_deg)
    return np.column_stack([theta_deg, np.maximum(20 * np.log10(np.abs(field)), -100)]).round(4)


def test_a_horn_from_a_file_is_smaller_at_the_low_end_of_the_band(crisa):
    np.savetxt("horn3.csv", _horn_rows(3, 0.1), delimiter=",", header="theta_deg,gain_db", comments="")
    (beam,) = checked(crisa, "band-horn.json band-horn.csv --element-file horn3.csv")["beams"]
    assert beam["min_gain_dbi"] == pytest.approx(34.59, abs=0.02)


def test_feeds_with_no_phase_add_no_better_than_the_horns_that_they_stand_for(crisa):
    def highest_db(report):
        return max(row["achieved"] for row in report["compliance"] if row["span_deg"] == [16, 25])

    of_horns = checked(crisa, "mix-horns.json spots-preset.csv")
    sizes_wl = [each.diameter_wl for each in load_design("mix-horns.json").feeds]
    tables = [{"kind": "table", "points_db": _horn_rows(each, 0.1).tolist(), "diameter_wl": each} for each in sizes_wl]
    changed("mix-horns.json", feeds=tables)
    of_tables = checked(crisa, "mix-horns.json spots-preset.csv")
    assert highest_db(of_horns) == pytest.approx(-34.66, abs=0.02)
    assert highest_db(of_horns) <= highest_db(of_tables) < -33
    assert of_tables["beams"][0]["min_directivity_dbi"] == pytest.approx(
        of_horns["beams"][0]["min_directivity_dbi"], abs=0.05
    )
