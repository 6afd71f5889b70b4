"""Designs on which a verdict, a piece of advice or a saved file could easily be false."""

import json
import re

import numpy as np
import pytest

from crisa_core import InputError, Layout, SolverError, best_source, check, preset, synthesise
from crisa_core.cli import main
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.saved_layout import layout_from_dict
from crisa_core.model.layout import Rings
from crisa_core.model.templates import flat_top, pencil, two_sided
from crisa_core.sources import power_program
from tests import brute
from tests.arrays.test_lines_and_grids import even, fixed, grid
from tests.designs import FLAT_TOP, PENCIL, STEEP, design, design_data, layout_of
from tests.programs import ROOT

LOOSE = {"upper_db": [[0, 3], [90, 3]], "lower_db": [[0, 0]]}
ONE = Rings.of(np.zeros(1), np.ones(1, int), np.zeros(1)).layout()
SPIKE = {"kind": "table", "points_db": [[0, 0], [40.4, -8], [40.7, -2], [41, -8], [90, -20]]}


@pytest.mark.slow
@pytest.mark.parametrize("geometry", [None, {"kind": "sparse-linear"}], ids=["rings", "line"])
def test_a_search_keeps_horns_clear_of_each_other(geometry):
    beam = (two_sided if geometry else lambda mask: mask)(pencil(0, 12, -20)).model_dump()
    wanted = design(beam, aperture_radius_wl=7, element={"kind": "circular", "diameter_wl": 2}, geometry=geometry)
    layout = synthesise(wanted, effort="quick").layout
    assert brute.least_spacing(layout.x_wl, layout.y_wl) >= 2 - 1e-4


def test_fixed_horns_that_overlap_miss():
    result = synthesise(
        fixed(even(4), two_sided(pencil(0, 40, -9)).model_dump(), element={"kind": "circular", "diameter_wl": 2})
    )
    assert result.state == "misses"
    assert "0.5000 λ apart, closer than their diameter of 2 λ, so they overlap" in result.summary()


def test_a_narrow_spike_in_the_element_is_judged():
    wanted = design({"upper_db": [[35, -6], [90, -6]], "lower_db": [[0, 0]]}, element=SPIKE)
    beam = check(wanted, ONE).beams[0]
    assert (beam.meets, beam.margin_db, beam.tightest_upper_deg) == (False, -2, 40.7)


@pytest.mark.parametrize(
    "element",
    [
        {"kind": "table", "points_db": [[0, -30], [40.4, -30], [40.7, 10], [41, -30], [90, -30]]},
        {"kind": "circular", "diameter_wl": 50},
        {"kind": "cosine", "exponent": 1000},
    ],
    ids=lambda each: each["kind"],
)
def test_the_directivity_of_an_element_with_fine_detail(element):
    theta_deg = np.linspace(0, 90, 900_001)
    power = brute.element(element, theta_deg) ** 2
    radiated = np.trapezoid(power * np.sin(np.radians(theta_deg)), np.radians(theta_deg)) / 2
    found = check(design(LOOSE, element=element), ONE).min_directivity_dbi
    assert found == pytest.approx(10 * np.log10(power[0] / radiated), abs=0.01)


def test_the_sidelobes_of_a_large_element_are_judged():
    wanted = design(
        {"upper_db": [[20, -55], [90, -55]], "lower_db": [[0, 0]]}, element={"kind": "circular", "diameter_wl": 50}
    )
    highest_db = 20 * np.log10(np.abs(brute.element(wanted.to_dict()["element"], np.linspace(20, 90, 70001))).max())
    assert check(wanted, ONE).margin_db == pytest.approx((-55 - highest_db) / 2, abs=0.01)


def test_a_search_designs_for_a_spike_in_the_element():
    wanted = design(PENCIL, element=SPIKE | {"diameter_wl": 0.5})
    brute.assert_meets(wanted.to_dict(), layout_csv(synthesise(wanted, effort="quick").layout))


@pytest.mark.parametrize("common_wl", [[0, 3], [2, 3]], ids=["holding both rings", "holding neither"])
def test_two_beams_that_share_no_ring_miss(common_wl):
    rings = Rings(np.array([0.6, 1.2]), np.array([6, 9]), np.zeros(2), np.zeros((2, 2)), np.eye(2, dtype=bool))
    report = check(design(LOOSE, LOOSE, common_range_wl=common_wl), rings.layout())
    assert not report.meets
    assert "No element serves every beam." in report.shortfalls


def test_a_line_with_elements_scattered_in_y_misses():
    layout = layout_of(np.arange(4) / 2, [0, 3, -2, 1], np.ones(4))
    (shortfall,) = check(fixed(even(4), LOOSE), layout).shortfalls
    assert "spread over 5 λ in y" in shortfall


@pytest.mark.slow
def test_a_limit_on_the_source_never_makes_an_array_infeasible():
    wanted = design(PENCIL, source={"dynamic_range_db": 0})
    assert not best_source(wanted).feasible
    result = synthesise(wanted, elements=20, effort="quick")
    assert (result.state, "radius binds" in result.advice) == ("misses", False)
    brute.assert_meets(wanted.to_dict(), layout_csv(synthesise(wanted, effort="quick").layout))


def test_a_source_that_just_misses_is_no_proof():
    result = synthesise(design(STEEP, aperture_radius_wl=6.4), method="complex")
    assert (result.state, result.advice[:11]) == ("misses", "Most likely")


@pytest.mark.parametrize("radius_wl", [2, 3])
def test_the_proved_miss_of_a_pencil_is_no_more_than_chebyshevs(radius_wl):
    """A half-wave line as long as the diameter has these sidelobes, so no proof may rule them out."""
    wanted = design({"upper_db": [[8, -45], [90, -45]], "lower_db": [[0, 0]]}, aperture_radius_wl=radius_wl)
    result = synthesise(wanted, method="complex")
    reached_db = 20 * np.log10(np.cosh(4 * radius_wl * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(8))))))
    assert result.state == "infeasible"
    assert 0 < float(re.search(r"at least ([\d.]+) dB", result.advice)[1]) <= (45 - reached_db) / 2


@pytest.mark.parametrize(
    "wanted",
    [
        design(spare_margin_db=1.01),
        fixed(even(12), two_sided(flat_top()).model_dump(), spare_margin_db=0.6),
        preset("planar-separable").replace(spare_margin_db=5),
    ],
    ids=["rings", "line", "separable"],
)
def test_a_spare_margin_past_half_the_ripple_band_is_refused_before_any_search(wanted):
    with pytest.raises(InputError, match=r"^spare_margin_db is .* make it less than"):
        synthesise(wanted, progress=lambda _: pytest.fail("a search has begun"))


def test_a_notch_in_the_coverage_is_refused():
    with pytest.raises(InputError, match="notches that cut 29 dB"):
        synthesise(fixed(grid(6, 6), FLAT_TOP | {"notches": [[5, 0, 2, -30]]}))


def test_the_fewest_on_a_line_meets_the_directivity_floor():
    data = preset("linear-flat-top").to_dict()
    free = synthesise(preset("linear-flat-top"), elements=10).report.min_directivity_dbi
    wanted = preset("linear-flat-top").replace(beams=[data["beams"][0] | {"min_directivity_dbi": round(free + 0.3, 2)}])
    fewest = synthesise(wanted, elements=10).fewest_elements
    assert fewest > 10
    assert [synthesise(wanted, elements=count).state for count in (fewest - 1, fewest)] == ["misses", "meets"]


@pytest.mark.slow
@pytest.mark.full_effort
def test_the_fewest_on_a_line_is_counted_past_200():
    wanted = fixed(even(16), two_sided(pencil(0, 0.75, -30)).model_dump())
    # Dolph's formula, for the half-wave line whose pattern has fallen to -30 dB at 0.75°.
    dolph = np.arccosh(10**1.5) / np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(0.75)))) + 1
    assert 200 < synthesise(wanted).fewest_elements == pytest.approx(np.ceil(dolph), abs=1)


@pytest.mark.parametrize(
    ("spacing_wl", "edge_deg", "level_db"), [(0.25, 30, -20), (0.25, 25, -30), (0.3, 20, -15), (0.5, 14, -25)]
)
def test_the_objective_directivity_gives_the_most_directivity(spacing_wl, edge_deg, level_db):
    beam, gains_dbi = two_sided(pencil(0, edge_deg, level_db)).model_dump(), []
    for objective in "directivity", "peak":
        wanted = fixed(even(12) | {"spacing_wl": spacing_wl}, beam, objective=objective)
        text = layout_csv(synthesise(wanted).layout)
        assert brute.judge_line(wanted.to_dict(), text) >= 0
        gains_dbi.append(10 * np.log10(abs(brute.read(text)[2].sum()) ** 2 / brute.radiated(wanted.to_dict(), text)))
    assert gains_dbi[0] >= gains_dbi[1] - 0.005


def test_a_count_for_an_even_line_goes_into_its_design_file(tmp_path):
    case = str(ROOT / "crisa_core/presets/arrays/linear-flat-top.json")
    assert main(["design", case, "--out", str(tmp_path), "--elements", "14"]) == 0
    saved = json.loads((tmp_path / "design.json").read_text())
    assert saved["geometry"]["elements"] == len(saved["layout"]["x_wl"]) == 14
    assert main(["check", str(tmp_path / "design.json"), str(tmp_path / "layout.csv")]) == 0


def test_saved_ring_amplitudes_come_back():
    saved = {
        "radius_wl": [0, 1],
        "count": [1, 3],
        "rotation_deg": [0, 0],
        "amplitude": [[1, 0.2]],
        "phase_deg": [[0, 9]],
    }
    assert layout_from_dict(saved)[0].amplitude.tolist() == [[1, 0.2, 0.2, 0.2]]


@pytest.mark.parametrize(
    "wanted",
    [
        design(STEEP),
        preset("linear-flat-top"),
        design(two_sided(flat_top(20, 0.1, 22, -40)).model_dump(), geometry={"kind": "sparse-linear"}),
    ],
    ids=["rings", "even line", "sparse line"],
)
def test_a_solver_that_fails_on_the_advice_costs_no_layout(wanted, monkeypatch):
    def fail(*_):
        raise SolverError("gave up")

    def break_the_solver_once_there_is_a_layout(progress):
        if progress.best:
            monkeypatch.setattr(power_program, "solve_lp", fail)

    result = synthesise(wanted, method="complex", workers=1, progress=break_the_solver_once_there_is_a_layout)
    assert len(result.layout) > 0
    assert (result.infeasible, "solver failed" in result.advice) == (False, True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"x_wl": [0, np.nan]}, "x_wl"),
        ({"phase_deg": [[np.inf, 0]]}, "phase_deg"),
        ({"amplitude": [[1j, 1]]}, "amplitude"),
        ({"amplitude": [[0, 0]]}, "zero throughout"),
        ({"y_wl": [0]}, "y_wl has the shape"),
        ({"ring": ["a", "b"]}, "ring"),
        ({"x_wl": []}, "x_wl"),
    ],
)
def test_a_bad_layout_is_refused_where_it_is_made(changes, words):
    columns = {"x_wl": [0, 1], "y_wl": [0, 0], "amplitude": [[1, 1]], "phase_deg": [[0, 0]], "ring": [0, 0]}
    with pytest.raises(InputError, match=words):
        Layout(**{name: np.array(values) for name, values in (columns | changes).items()})


def test_the_commands_tell_of_a_layout_that_fails_as_built_or_misses(tmp_path, capsys):
    (tmp_path / "in.json").write_text(
        json.dumps(design_data({"upper_db": [[0, 0.2], [90, 0.2]], "lower_db": [[0, 0]]}))
    )
    (tmp_path / "in.csv").write_text("radius_wl,count,phase_deg\n1,9,0\n")
    export = ["export", str(tmp_path / "in.json"), str(tmp_path / "in.csv"), "--out", str(tmp_path), "--format"]
    assert main([*export, "report", "--phase-error-deg", "60", "--trials", "5"]) == 0
    assert "fails as built" in capsys.readouterr().out
    page = (tmp_path / "report.html").read_text()
    assert ("Fails as built" in page, "Yield 0 % of 5 trials" in page) == (True, True)
    assert main([*export, "hfss", "--frequency-ghz", "20", "--spare-margin-db", "0.1"]) == 0
    (tmp_path / "in.csv").write_text("radius_wl,count,phase_deg\n4,9,0\n")
    assert main([*export, "hfss", "--frequency-ghz", "20"]) == 1
    assert "exported layout misses" in capsys.readouterr().err
