"""Layouts and designs on which a verdict could mislead, each through the command line."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from crisa_core import load_design, load_layout
from crisa_core.io.design_file import design_text
from tests import brute


def table_margin_db(design_file, layout_file, theta_deg, phi_deg, ratio=1.0):
    """Of the exported table, by plain sums."""
    with open(layout_file) as layout, open("out/phases.csv") as table:
        text = layout.read()
        phase_deg = np.array([float(row["phase_deg"]) for row in csv.DictReader(table)])
    x, y, weights = brute.read(text)
    shift = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(phi_deg))
    exact = weights * np.exp(-2j * np.pi * (x * shift.real + y * shift.imag))
    rounding = np.exp(1j * np.radians(phase_deg)) / exact
    return brute.judge_at(load_design(design_file).to_dict(), text, ratio, shift, spoil=rounding)[0]


def test_builds_are_judged_over_the_whole_cone(crisa):
    status, output, _ = crisa("check europe-built.json europe-built-221.csv --json")
    report = json.loads(output)
    assert (status, report["yield_percent"]) == (1, 0)
    assert [row["kind"] for row in report["compliance"] if not row["meets"]] == ["yield"]


@pytest.mark.slow
def test_the_verdict_and_the_export_judge_the_rounded_tables(crisa):
    status, output, errors = crisa("export scan-bits.json scan-bits.csv --format phases --steer-deg 30 0")
    assert (status, "misses" in errors) == (1, True)
    assert "of 48 steerings miss" in output
    # Plainly rounded, this table misses by 0.69 dB.
    margin_db = table_margin_db("scan-bits.json", "scan-bits.csv", 30, 0)
    assert margin_db > -0.15
    assert float(output.split("θ 30°, φ 0° has a margin of ")[-1].split()[0]) == pytest.approx(margin_db, abs=0.02)


@pytest.mark.slow
def test_a_table_meets_at_both_ends_of_the_band(crisa):
    status, output, _ = crisa("export table-band.json table-band.csv --format phases --steer-deg 30 315")
    assert (status, "so it meets the design" in output) == (0, True)
    for ratio in 0.994, 1.006:
        assert table_margin_db("table-band.json", "table-band.csv", 30, 315, ratio) >= 0


def test_a_table_that_misses_outside_the_cone_ends_with_one(crisa):
    status, _, errors = crisa("export pencil-scan.json scan-errors.csv --format phases --steer-deg 45 146")
    assert (status, "so it misses the design" in errors) == (1, True)


@pytest.mark.slow
def test_trial_bits_round_the_table(crisa):
    status, *_ = crisa("export pencil-scan.json scan-errors.csv --bits 3 --format phases --steer-deg 20 0")
    with open("out/phases.csv") as table:
        rows = list(csv.DictReader(table))
    assert [float(row["phase_deg"]) for row in rows] == [45 * int(row["code"]) for row in rows]
    assert (status == 0) <= (table_margin_db("pencil-scan.json", "scan-errors.csv", 20, 0) >= -0.005)


def test_a_solvers_file_is_steered(crisa):
    crisa("export pencil-scan.json scan-bits.csv --frequency-ghz 20 --format cst --steer-deg 20 0")
    steered = load_layout("out/cst.tsv", frequency_ghz=20)
    drawn = load_layout("scan-bits.csv")
    turned = steered.weights() / drawn.weights() * np.exp(2j * np.pi * drawn.x_wl * np.sin(np.radians(20)))
    assert np.angle(turned) == pytest.approx(0, abs=1e-3)


def test_check_refuses_a_scan_that_takes_the_coverage_past_the_horizon(crisa):
    refusals = [crisa(command) for command in ("check horizon-80.json horizon.csv", "design horizon-80.json")]
    assert refusals[0] == refusals[1]
    assert (refusals[0][0], "less than 41.1" in refusals[0][2]) == (2, True)


@pytest.mark.slow
@pytest.mark.any_layout
def test_an_imported_pattern_keeps_the_horns_size(crisa):
    easy = [{"upper_db": [[12, -10], [90, -10]], "lower_db": [[0, 0]]}]
    Path("easy.json").write_text(design_text(load_design("horn.json").replace(beams=easy)))
    crisa("design easy.json --element-file horn2wl.csv --effort quick")
    with open("out/report.json") as report:
        assert json.load(report)["min_spacing_wl"] >= 2 - 1e-4
    assert load_design("out/design.json").element.diameter_wl == 2


@pytest.mark.slow
@pytest.mark.parametrize("layout", ["nofeed.csv", "europe-feeds.csv"])
def test_a_horn_among_feeds_scales_with_frequency(crisa, layout):
    _, output, _ = crisa(f"check europe-feeds.json {layout} --band-percent 10 --json")
    low_end = json.loads(output)["band"][0]
    diameter_wl = 2 if layout == "europe-feeds.csv" else 1
    data = load_design("europe-feeds.json").replace(element={"kind": "circular", "diameter_wl": diameter_wl}).to_dict()
    with open(layout) as text:
        expected_dbi = brute.judge_at(data, text.read(), 0.95)[1]
    assert (low_end["at"], low_end["min_directivity_dbi"]) == pytest.approx((-5, expected_dbi), abs=0.01)


@pytest.mark.slow
def test_the_bits_of_a_fixed_grid_are_priced_in_margin(crisa):
    _, output, _ = crisa("budget grid-2bit.json grid-2bit.csv --json")
    report = json.loads(output)
    bits, offer = report["prices"]
    assert report["beams"][0]["margin_db"] == pytest.approx(-0.574, abs=0.005)
    assert bits["margin_db"] >= 0.574
    assert bits["margin_db"] >= offer["margin_db"]
    assert "no count was tried" in report["baseline"]


@pytest.mark.slow
def test_a_line_that_meets_is_not_said_to_have_no_line_that_meets(crisa):
    status, output, _ = crisa("design linear-steered.json")
    assert (status, "No line" in output) == (0, False)


def test_sidelobes_are_the_worst_under_scan(crisa):
    _, output, _ = crisa("check scan45.json scan-errors.csv --json")
    report = json.loads(output)
    (beam,) = report["beams"]
    row = report["compliance"][0]
    assert (beam["margin_db"], beam["sidelobe_db"]) == pytest.approx((-3.22, -15.6), abs=0.05)
    assert (row["required"], row["achieved"], row["meets"]) == pytest.approx((-22, -22 + 2 * 3.22, False), abs=0.02)
