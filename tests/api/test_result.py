"""What a result gives in Python, held to plain sums and to the files' own readers."""

import html
import io
import json

import ezdxf
import numpy as np
import plotly.graph_objects as go
import pytest

import crisa_core as crisa
from crisa_core.api import synthesis
from crisa_core.api.progress_bar import ProgressBar
from crisa_core.io.columns import Units
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.patterns.reader import read_element
from crisa_core.model import Progress
from crisa_core.requirements.operating import shift_of
from tests import brute, brute_earth, brute_mixed, fields, solver
from tests.designs import PENCIL, design, map_data, random_layout
from tests.programs import ROOT


def test_nothing_prints_at_length_or_starts_a_search(monkeypatch):
    result = crisa.synthesise(design(PENCIL, name="<b>Mine"), effort="quick")
    monkeypatch.delattr(synthesis, "tradeoff_of")
    for shown in result, result.design, result.layout, result.report:
        assert len(repr(shown)) < 100
        assert str(shown) == repr(shown)
        assert "<table" in shown._repr_html_()
    assert f"meets with {len(result.layout)} elements" in repr(result)
    assert html.escape("<b>Mine") in result.design._repr_html_()


def test_the_pattern_of_a_mix_needs_its_design_and_is_that_of_plain_sums():
    result = crisa.load_result("spots")
    layout, theta_deg = result.layout, np.array([0, 0.2, 1.1, 3.3, 7])
    with pytest.raises(crisa.InputError, match="give the design"):
        crisa.phi_cut(layout, result.design.element, theta_deg, 30)
    cut_db = crisa.phi_cut(layout, result.design, theta_deg, 30, frequency_percent=1, steer_deg=(0.4, 70))
    towards = np.sin(np.radians(theta_deg)) * np.exp(1j * np.radians(30))
    summed_db = brute_mixed.directivity(result.design.to_dict()["feeds"], layout, 1.01, shift_of(0.4, 70))(towards)
    assert cut_db - cut_db[0] == pytest.approx(summed_db - summed_db[0], abs=0.01)


def test_the_field_has_the_phase_of_plain_sums_and_the_size_of_the_directivity():
    wanted, layout = design(PENCIL, element={"kind": "cosine", "exponent": 1}), random_layout(3)
    theta, phi = np.radians([[-20], [0], [55]]), np.radians([10, 200])
    summed = brute.field(
        layout.x_wl, layout.y_wl, layout.weights(), np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi)
    )
    expected = summed * np.cos(theta) / np.sqrt(brute.radiated(wanted.to_dict(), layout_csv(layout)))
    assert crisa.Result.of(wanted, layout).field(np.degrees(theta), np.degrees(phi)) == pytest.approx(
        expected, rel=2e-3
    )


@pytest.mark.slow
def test_the_field_of_coupled_dipoles_is_that_of_nec(tmp_path):
    result = crisa.Result.of(solver.dipoles(PENCIL), solver.spiral(19))
    (deck,) = result.export("nec", tmp_path)
    theta_deg, phi_deg, gain_db = solver.far_field(solver.run_nec(deck.read_text()))
    is_high = gain_db > gain_db.max() - 12
    power = sum(np.abs(result.field(theta_deg[is_high], phi_deg[is_high], part=part)) ** 2 for part in ("co", "cross"))
    # NEC's gain also counts what the sources' own resistances take.
    assert np.ptp(10 * np.log10(power) - gain_db[is_high]) < 0.5


def test_the_cross_polar_field_is_that_of_the_closed_form():
    horn = fields.horn(1.0, cross=0.3)
    element = read_element(fields.grasp_file(horn).encode(), Units()).model_dump()
    result = crisa.Result.of(design(PENCIL, element=element), random_layout(1))
    co, total = fields.co_and_total(*horn(np.radians(35), np.pi / 4), np.pi / 4, "x")
    assert abs(result.field(35, 45, part="cross") / result.field(35, 45)) ** 2 == pytest.approx(
        total / co - 1, rel=0.03
    )


def test_gain_and_eirp_on_the_ground_are_those_of_plain_sums():
    places = [[3.0, 47.0], [12.5, 42.0]]
    data = map_data({"places": places, "min_gain_dbi": 0}, amplifier={"power_w": 3, "loss_db": 1.5})
    layout = solver.spiral(20, 3.3)
    result = crisa.Result.of(crisa.parse_design(data), layout)
    gain_dbi = result.gain_dbi(*np.transpose(places))
    assert gain_dbi.min() == pytest.approx(brute_earth.rooms_db(data, layout_csv(layout))[0][0], abs=0.02)
    assert result.eirp_dbw(12.5, 42) == pytest.approx(gain_dbi[1] + 10 * np.log10(60))
    assert np.isnan(result.gain_dbi(-170, 0))


@pytest.mark.parametrize(
    ("preset", "kinds"),
    [
        ("linear-flat-top", "pattern uv layout source"),
        ("italy", "map uv layout"),
        *(
            pytest.param(*each, marks=pytest.mark.slow)
            for each in [
                ("pencil", "pattern uv layout source"),
                ("spots", "pattern source"),
                ("planar-separable", "pattern uv source"),
                ("low-orbit-link", "pattern uv scan"),
                ("europe-spots", "map layout"),
            ]
        ),
    ],
)
def test_a_result_gives_figures(preset, kinds):
    result = crisa.load_result(preset)
    for kind in kinds.split():
        drawn = getattr(result, f"{kind}_figure")()
        assert isinstance(drawn, go.Figure)
        assert any(np.isfinite(np.asarray(trace.y, float)).any() for trace in drawn.data), kind


def test_the_map_has_the_levels_of_its_places_and_a_wrong_figure_names_the_right_one():
    result = crisa.load_result("italy")
    contours = result.map_figure(quantity="gain").data[0]
    assert contours.z[80, 70] == pytest.approx(result.gain_dbi(contours.x[70], contours.y[80]), abs=0.01)
    with pytest.raises(crisa.InputError, match="use map_figure"):
        result.pattern_figure()
    with pytest.raises(crisa.InputError, match="no option 'theta'"):
        crisa.load_result("pencil").pattern_figure(theta=3)


def test_exports_go_to_a_folder_or_a_file_and_the_drawing_numbers_its_elements(tmp_path):
    layout = crisa.Layout([0, 1, 0], [0, 0, 2], [1, 1, 1], [0, 0, 0], [0, 0, 0], number=[7, 12, 3])
    result = crisa.Result.of(design(PENCIL, frequency_ghz=29.9792458), layout)
    assert result.export("report", tmp_path / "a" / "mine.html", author="Payload team") == [tmp_path / "a/mine.html"]
    assert "Payload team" in (tmp_path / "a/mine.html").read_text(encoding="utf-8")
    (drawing,) = result.export("dxf", tmp_path)
    texts = ezdxf.read(io.StringIO(drawing.read_text())).modelspace().query("TEXT[layer=='NUMBERS']")
    found = {each.dxf.text: tuple(each.dxf.align_point.vec2) for each in texts}
    assert found == {"7": (0, 0), "12": pytest.approx((10, 0)), "3": pytest.approx((0, 20))}


def test_the_grid_of_a_narrow_beam_covers_the_beam_alone(tmp_path):
    narrow = design({"upper_db": [[1, -15], [90, -15]], "lower_db": [[0, 0]]}, aperture_radius_wl=70, frequency_ghz=20)
    layout = solver.spiral(100, 9)
    (path,) = crisa.Result.of(narrow, layout).export("grd", tmp_path, steer_deg=(3, 90))
    lines = path.read_text().splitlines()
    extent, side = float(lines[8].split()[-1]), int(lines[9].split()[0])
    power = (np.loadtxt(lines[10:]) ** 2).sum(axis=1).reshape(side, side)
    row, column = np.unravel_index(power.argmax(), power.shape)
    assert np.linspace(-extent, extent, side)[[column, row]] == pytest.approx([0, np.sin(np.radians(3))], abs=0.001)
    assert (extent < 0.2, path.stat().st_size < 2e6) == (True, True)


def test_the_dc_power_and_the_heat_follow_from_the_efficiency():
    amplifier = {"power_w": 2, "loss_db": 3.0103, "efficiency_percent": 25}
    layout = crisa.Layout([0, 1], [0, 0], [1, 0.5], [0, 0], [0, 0])
    report = crisa.check(design(PENCIL, amplifier=amplifier), layout)
    assert (report.rf_power_w, report.dc_power_w, report.heat_w) == pytest.approx((2.5, 10, 8.75))


def test_a_terminal_gets_a_bar_and_a_file_none(monkeypatch, capsys):
    monkeypatch.setattr("crisa_core.api.progress_bar._FIRST_PAUSE_S", 0)
    ProgressBar()(Progress(0.5, "Halfway"))
    assert capsys.readouterr() == ("", "")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    crisa.synthesise(design(PENCIL), effort="quick")
    shown = capsys.readouterr().err
    assert ("] Finding continuous sources" in shown, shown.endswith(" " * 79 + "\r")) == (True, True)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = json.loads((ROOT / "docs/example.ipynb").read_text(encoding="utf-8"))["cells"]
    names = {}
    for cell in cells:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["chosen"].state == "meets"
    assert "Meets with" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_an_array_that_points_away_from_its_coverage_says_so():
    notes = [
        " ".join(crisa.check(crisa.parse_design(map_data(orbit=orbit)), solver.spiral(9, 3.3)).notes)
        for orbit in ({"longitude_deg": 10}, {"longitude_deg": 10, "aim_deg": [7, 47]})
    ]
    assert ["aimed at nadir, so its elements are 1.5 dB down on Home" in each for each in notes] == [True, False]
