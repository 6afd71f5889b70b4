import json

import numpy as np
import pytest

from crisa_core import check, synthesise
from crisa_core.analysis.monte_carlo import draw
from crisa_core.cli import main
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.study import Study
from crisa_core.model.templates import flat_top, pencil, two_sided
from crisa_core.studies.findings import findings
from crisa_core.studies.tolerances import at_frequency, study, under_scan
from tests import brute
from tests.arrays.test_lines_and_grids import even, fixed
from tests.designs import design, design_data, layout_of, random_layout
from tests.programs import ROOT

LINE = layout_of(np.arange(16) / 2, np.zeros(16), np.ones(16))
LINE_DESIGN = fixed(even(16), two_sided(pencil(0, 8, -12)).model_dump())


@pytest.mark.parametrize(("phase_deg", "failed"), [(10, 0), (30, 0), (10, 0.2)])
def test_the_mean_pattern_has_the_closed_form_floor(phase_deg, failed):
    asked = Study(phase_error_deg=phase_deg, failed_percent=100 * failed, trials=200)
    found = study(LINE_DESIGN, LINE, asked).sections["errors"]
    u = np.sin(np.radians(found["cut"]["theta_deg"]))
    ideal = np.abs(brute.field(LINE.x_wl, LINE.y_wl, np.ones(16), u, 0 * u)) ** 2
    coherent = (1 - failed) ** 2 * np.exp(-(np.radians(phase_deg) ** 2))
    floor = 16 * (1 - failed - coherent)
    mean = 10 ** ((np.array(found["cut"]["mean_db"][0]) - check(LINE_DESIGN, LINE).beams[0].mask_offset_db) / 10)
    nulls = ideal < floor
    assert (mean - coherent * ideal)[nulls].mean() == pytest.approx(floor, rel=0.08)
    assert mean.max() == pytest.approx(coherent * 256 + floor, rel=0.03)


@pytest.mark.parametrize("position_wl", [0.01, 0.3])
def test_each_build_of_a_study_has_the_margin_of_plain_sums_and_is_seeded(position_wl):
    asked = Study(phase_error_deg=6, amplitude_error_db=0.5, position_error_wl=position_wl, trials=31)
    studied = study(LINE_DESIGN, LINE, asked)
    gains, moved_wl = draw(LINE, studied.design.conditions.errors, 31, 0)
    margins_db = [
        brute.judge_at(LINE_DESIGN.to_dict(), layout_csv(LINE), spoil=gains[:, at], moved=moved_wl[:, at].real)[0]
        for at in range(31)
    ]
    found = studied.sections["errors"]
    assert 0 <= np.median(margins_db) - found["margin_db"]["p50"] <= 0.3 * np.std(margins_db)
    assert np.mean(np.array(margins_db) >= 0) - 0.15 <= found["yield"] <= np.mean(np.array(margins_db) >= 0)
    assert study(LINE_DESIGN, LINE, asked).sections == studied.sections
    assert study(LINE_DESIGN, LINE, asked.model_copy(update={"seed": 1})).sections != studied.sections


def test_a_study_is_the_verdict_under_its_conditions():
    asked = Study(phase_error_deg=4, band_percent=3, scan_deg=20, trials=800)
    wanted = LINE_DESIGN.replace(conditions={"band_percent": 3, "scan_deg": 20, "errors": {"phase_deg": 4}})
    assert study(LINE_DESIGN, LINE, asked).report == check(wanted, LINE)
    # What a flag leaves alone stays as the design has it.
    assert study(
        wanted.replace(conditions={"scan_deg": 20}), LINE, asked.model_copy(update={"scan_deg": 0})
    ).report == (check(wanted, LINE))


def test_a_study_that_scans_the_coverage_past_the_horizon_fails_and_says_so():
    wanted = fixed(even(16), {"upper_db": [[-90, 30], [90, 30]], "lower_db": [[40, 0]]})
    asked = Study(scan_deg=60, phase_error_deg=1, bits=4, trials=5)
    lines = findings(asked, studied := study(wanted, LINE, asked)).lines
    assert [point["meets"] for point in studied.sections["scan"]] == [True, True, False, False, False, False]
    assert any("past the horizon" in line.text and not line.passes for line in lines)


def test_re_optimised_phases_lie_on_the_grid_and_beat_rounding():
    wanted = fixed(even(40), two_sided(flat_top(15, 1, 22, -18)).model_dump(), spare_margin_db=0.5)
    studied = study(wanted, synthesise(wanted).layout, Study(bits=4))
    found = studied.sections["quantised"]
    assert not (studied.layout.phase_deg % 22.5).any()
    assert found["margin_db"] == pytest.approx(brute.judge_line(wanted.to_dict(), layout_csv(studied.layout)), abs=0.01)
    assert found["margin_db"] > found["rounded_margin_db"] + 0.3


def test_another_frequency_scales_the_positions_and_the_element():
    layout, data = random_layout(0, radius_wl=1.2), design_data(element={"kind": "circular", "diameter_wl": 1})
    scaled = layout_csv(layout_of(layout.x_wl * 1.1, layout.y_wl * 1.1, layout.weights()))
    expected = brute.judge(data | {"element": {"kind": "circular", "diameter_wl": 1.1}}, scaled)
    point = at_frequency(design(**data), layout, 10)
    assert (point.margin_db, point.min_directivity_dbi) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("is_line", [True, False])
def test_scan_keeps_the_margin_until_a_grating_lobe_comes_in(is_line):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(8) * 0.7, np.arange(1 if is_line else 8) * 0.7))
    layout, beam = layout_of(x, y, np.ones(len(x))), pencil(0, 12, -12)
    wanted = fixed(even(8), two_sided(beam).model_dump()) if is_line else design(beam.model_dump())
    data, text = wanted.to_dict(), layout_csv(layout)
    unscanned_db = brute.judge_line(data, text) if is_line else brute.judge(data, text)[0]
    assert under_scan(wanted, layout, 10).margin_db == pytest.approx(unscanned_db, abs=0.01)
    # The grating lobe is as high as the beam, and so 12 dB over its bound.
    assert under_scan(wanted, layout, 30).margin_db == pytest.approx(-6, abs=0.01)


def test_the_command_reports_each_study(tmp_path, capsys):
    (tmp_path / "rings.csv").write_text("radius_wl,count,phase_deg\n1,7,0\n2,13,20\n3,19,50\n")
    files = [str(ROOT / "crisa_core/presets/flat-top-3deg.json"), str(tmp_path / "rings.csv")]
    studies = ["--phase-error-deg", "2", "--trials", "4", "--band-percent", "2", "--bits", "6"]
    assert main(["check", *files, "--json", *studies]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["errors"]["yield"], len(report["band"]), report["quantised"]["bits"]) == (0, 9, 6)
    assert min(point["margin_db"] for point in report["band"]) == pytest.approx(
        report["quantised"]["margin_db"], abs=0.01
    )
