"""Lines and planar arrays."""

import json

import numpy as np
import pytest
from scipy.signal.windows import chebwin

from crisa_core import InputError, best_source, check, parse_design, preset, synthesise
from crisa_core.arrays.line.taper import barycentre, polygon, taper_line
from crisa_core.arrays.rings.taper import midway
from crisa_core.cli import main
from crisa_core.io.layout_csv import layout_csv
from crisa_core.model.templates import cosecant, flat_top, one_sided, pencil, two_sided
from crisa_core.numerics import dense_lp
from crisa_core.sources import line
from crisa_core.sources.flips import all_choices
from tests import brute
from tests.designs import layout_of
from tests.programs import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:This window is not suitable")


def fixed(geometry, *beams, **fields):
    return parse_design({"format": "crisa-design", "version": 1, "geometry": geometry, "beams": list(beams)} | fields)


def even(count):
    return {"kind": "linear", "elements": count, "spacing_wl": 0.5}


def grid(columns, rows):
    return {"kind": "grid", "columns": columns, "rows": rows, "spacing_wl": 0.5}


def solved(design, **options):
    result = synthesise(design, effort="quick", **options)
    return result, layout_csv(result.layout)


@pytest.mark.parametrize("objective", ["peak", "directivity"])
def test_the_pencil_under_a_flat_bound_is_chebyshevs(objective):
    beam = {
        "upper_db": [[-90, -35], [-8.566, -35], [-8.566, 9], [8.566, 9], [8.566, -35], [90, -35]],
        "lower_db": [[0, 0]],
    }
    weights = synthesise(fixed(even(21), beam, objective=objective)).layout.weights()
    np.testing.assert_allclose(weights, chebwin(21, 35), rtol=0.01)


def test_the_objectives_trade_sidelobes_for_directivity():
    directive, peaked = (
        synthesise(preset("linear-steered").replace(objective=each)).report for each in ("directivity", "peak")
    )
    assert directive.min_directivity_dbi > peaked.min_directivity_dbi + 0.1
    assert peaked.margin_db > directive.margin_db + 1


@pytest.mark.parametrize(("count", "state"), [(11, "meets"), (10, "meets"), (9, "infeasible")])
def test_the_linear_flat_top_needs_ten_elements(count, state):
    result, text = solved(preset("linear-flat-top"), elements=count)
    assert (result.state, len(result.layout), result.fewest_elements) == (state, count, 10)
    assert brute.judge_line(preset("linear-flat-top").to_dict(), text) == pytest.approx(
        result.report.margin_db, abs=0.003
    )


def test_every_flip_of_a_line_gives_one_power_pattern():
    family, u = best_source(preset("linear-flat-top")), np.linspace(-1, 1, 301)
    weights = family.flips.coefficients(all_choices(10, np.arange(10))) @ family.basis.weights.T
    waves = np.exp(2j * np.pi * np.outer(u, family.basis.x_wl))
    levels = np.abs(waves @ weights.T)
    assert np.ptp(levels, axis=1).max() < 1e-9
    assert len(np.unique(np.abs(weights).round(2), axis=0)) >= 8
    flipped = line.with_root_flipped(weights[0], 4)
    np.testing.assert_allclose(np.abs(waves @ flipped), levels[:, 0], atol=1e-9)
    assert not np.allclose(np.abs(flipped), np.abs(weights[0]), atol=0.01)


@pytest.mark.slow
def test_factorisation_holds_on_a_long_line_with_deep_sidelobes(monkeypatch):
    powers, factorise = [], line._factorise
    monkeypatch.setattr(line, "_factorise", lambda basis, y: powers.append(y) or factorise(basis, y))
    monkeypatch.setattr(dense_lp, "_with_cvxpy", None)
    beam = two_sided(flat_top(20, 0.5, 23, -40)).model_dump()
    family, theta = best_source(fixed(even(128), beam)), brute.angles(beam, -90, 9001)
    angles, y = np.outer(np.pi * np.sin(np.radians(theta)), np.arange(1, 128)), powers[0]
    wanted_db = 10 * np.log10(y[0] + 2 * np.cos(angles) @ y[1:128] - 2 * np.sin(angles) @ y[128:])
    for flipped in [], range(0, 127, 3):
        weights = family.source(flipped).profile(family.basis.x_wl)
        level_db = 20 * np.log10(
            np.abs(brute.field(family.basis.x_wl, np.zeros(128), weights, np.sin(np.radians(theta)), 0 * theta))
        )
        assert np.abs(level_db - wanted_db).max() < 0.01
        assert brute.margin_db(beam, theta, level_db, level_db) >= 0


@pytest.mark.least_work_share(0.25)
@pytest.mark.parametrize("name", ["linear-asymmetric", "linear-steered", "cosecant-and-pencil", "sparse-flat-top"])
def test_a_line_preset_passes_brute_force(name):
    wanted = preset(name)
    result, text = solved(wanted)
    assert result.report.meets
    assert min(brute.judge_line(wanted.to_dict(), text, beam) for beam in range(len(wanted.beams))) >= 0
    assert "amplitude_2" not in text
    if name == "sparse-flat-top":
        x, y, weights = brute.read(text)
        assert np.abs(weights) == pytest.approx(1)
        assert (brute.least_spacing(x, y) >= 0.4 - 1e-6, np.abs(x).max() <= 8, len(x) < 20) == (True, True, True)


def test_a_steered_line_peaks_on_the_side_that_was_asked():
    (x, y, weights), theta = brute.read(solved(preset("linear-steered"))[1]), np.linspace(-90, 90, 1801)
    assert theta[np.abs(brute.field(x, y, weights, np.sin(np.radians(theta)), 0 * theta)).argmax()] == pytest.approx(
        25, abs=0.3
    )


@pytest.mark.parametrize("name", ["planar-separable", "planar-round", "planar-steered"])
def test_a_planar_preset_passes_brute_force(name):
    result, text = solved(preset(name))
    margin_db = brute.judge_plane(preset(name).to_dict(), text)
    assert result.report.meets
    # The plain grid misses the very edges of the mask, so it can only be kinder.
    assert result.report.margin_db - 0.002 <= margin_db < result.report.margin_db + 0.25


def test_a_separable_pair_shares_its_amplitudes():
    flat, spot = two_sided(flat_top(15, 0.6, 32, -18)).model_dump(), two_sided(pencil(0, 16, -17)).model_dump()
    wanted = fixed(grid(12, 12), flat | {"mask_y": flat}, spot | {"mask_y": spot})
    result, text = solved(wanted)
    assert result.report.meets
    assert "amplitude_2" not in text
    assert min(brute.judge_plane(wanted.to_dict(), text, beam) for beam in (0, 1)) >= 0


@pytest.mark.parametrize("beam", [pencil(0, 25, -14), flat_top(10, 1, 35, -12)], ids=["pencil", "flat top"])
@pytest.mark.parametrize("is_line", [True, False], ids=["line", "plane"])
def test_irregular_positions_meet_a_mask(beam, is_line):
    rng = np.random.default_rng(3)
    x, y = np.meshgrid(np.arange(12 if is_line else 6) * 0.55, np.arange(1 if is_line else 6) * 0.55)
    geometry = {
        "kind": "positions",
        "x_wl": (x + rng.normal(0, 0.06, x.shape)).ravel().tolist(),
        "y_wl": (y * rng.normal(1, 0.03, x.shape)).ravel().tolist(),
    }
    wanted = fixed(geometry, (two_sided(beam) if is_line else beam).model_dump())
    result, text = solved(wanted)
    assert result.report.meets
    assert (brute.judge_line if is_line else brute.judge_plane)(wanted.to_dict(), text) >= 0


def test_a_plane_that_is_too_small_is_proved_infeasible():
    result = synthesise(fixed(grid(4, 4), flat_top(14, 0.5, 22, -25).model_dump()))
    assert result.state == "infeasible"
    assert 0 < float(result.advice.split()[-2]) <= -result.report.margin_db


def test_the_two_rules_on_a_triangular_source():
    x = np.linspace(0, 1, 20001)
    corners = polygon(x**2 + 0j, 4)
    np.testing.assert_allclose(x[corners], np.sqrt(np.arange(5) / 4), atol=1e-3)
    first = slice(0, corners[1] + 1)
    assert (midway(x[first] ** 2 + 0j, x[first]), barycentre(x[first] ** 2 + 0j, x[first])) == pytest.approx(
        (np.sqrt(1 / 8), 1 / 3), abs=1e-3
    )


def test_the_polygon_in_a_spiral_is_equilateral():
    turn = np.linspace(0, 5, 9001)
    sides = np.abs(np.diff((turn * np.exp(1j * turn))[polygon(turn * np.exp(1j * turn), 9)]))
    np.testing.assert_allclose(sides, sides.mean(), rtol=0.02)


@pytest.mark.parametrize("rule", ["median", "barycentre"])
def test_a_tapered_pencil_has_lower_sidelobes_than_an_even_line(rule):
    beam = two_sided(pencil(0, 5, -22)).model_dump()
    wanted = fixed({"kind": "sparse-linear", "rule": rule}, beam, aperture_radius_wl=7, min_spacing_wl=0.2)
    assert check(wanted, taper_line(wanted, [best_source(wanted).source()], 36)).beams[0].sidelobe_db < -18


def test_a_sparse_line_meets_a_directivity_floor_off_boresight():
    beam = {
        "upper_db": [[-90, -14], [12, -14], [12, 3], [28, 3], [28, -14], [90, -14]],
        "lower_db": [[20, 0]],
        "min_directivity_dbi": 15.5,
    }
    wanted = fixed({"kind": "sparse-linear"}, beam, aperture_radius_wl=7, min_spacing_wl=0.4)
    result, text = solved(wanted)
    x, y, weights = brute.read(text)
    peak = abs(brute.field(x, y, weights, np.sin(np.radians(20)), 0.0)) ** 2
    assert result.report.meets
    assert 10 * np.log10(2 * peak / (weights.conj() @ np.sinc(2 * (x - x[:, None])) @ weights).real) >= 15.499


def test_the_cosecant_template_falls_as_one_over_sine_squared():
    assert cosecant(start_deg=5, end_deg=30, ripple_db=1).lower(30) + 1 == pytest.approx(
        20 * np.log10(np.sin(np.radians(5)) / 0.5), abs=1e-3
    )


def test_mirroring_a_mask_keeps_its_negative_angles_in_the_passband():
    mask, theta = flat_top(), np.linspace(0, 90, 181)
    for same in two_sided(mask).lower(-theta), one_sided(two_sided(mask)).lower(theta):
        assert same.tolist() == mask.lower(theta).tolist()
    assert two_sided(mask).upper(-theta).tolist() == mask.upper(theta).tolist()


@pytest.mark.parametrize(
    ("geometry", "more", "words"),
    [
        (even(600), {}, "limit of 512"),
        (grid(101, 100), {}, "limit of 10000"),
        (even(400) | {"spacing_wl": 1.1}, {}, "limit of 200"),
        (even(8), {"steer_deg": [5, 0]}, "planar"),
        (grid(4, 4), {"steer_deg": [85, 0]}, "horizon"),
        ({"kind": "sparse-linear"}, {}, "aperture_radius_wl is missing"),
        ({"kind": "positions", "x_wl": [0, 1], "y_wl": [0]}, {}, "different lengths"),
    ],
)
def test_a_bad_geometry_is_named(geometry, more, words):
    with pytest.raises(InputError, match=words):
        fixed(geometry, flat_top().model_dump() | more)


def test_both_commands_take_a_line(tmp_path, capsys):
    case = str(ROOT / "crisa_core/presets/arrays/linear-flat-top.json")
    assert main(["design", case, "--out", str(tmp_path), "--elements", "9"]) == 1
    assert main(["design", case, "--out", str(tmp_path)]) == 0
    capsys.readouterr()
    assert main(["check", case, str(tmp_path / "layout.csv"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["elements"] == 11


def test_a_uniform_line_has_its_textbook_figures():
    beam = check(
        fixed(even(40), two_sided(pencil()).model_dump()), layout_of(np.arange(40) / 2, np.zeros(40), np.ones(40))
    ).beams[0]
    assert (beam.min_directivity_dbi, beam.sidelobe_db) == pytest.approx((10 * np.log10(80), -13.25), abs=0.02)
    assert beam.beamwidth_deg == pytest.approx(np.degrees(0.886 / 20), rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("panel", "count"), [(grid(32, 32), 1024), (grid(30, 34) | {"lattice": "triangular", "outline": "round"}, 786)]
)
def test_a_large_panel_meets_a_flat_top_by_plain_sums(panel, count):
    beam = {"upper_db": [[0, 1], [16, 1], [16, -25], [90, -25]], "lower_db": [[0, 0], [9, 0]]}
    wanted = fixed(panel, beam)
    result = synthesise(wanted)
    assert (result.state, len(result.layout)) == ("meets", pytest.approx(count, rel=0.005))  # its area over a cell's
    assert brute.judge_plane(wanted.to_dict(), layout_csv(result.layout)) > -0.005
    assert brute.least_spacing(result.layout.x_wl, result.layout.y_wl) == pytest.approx(panel["spacing_wl"])
