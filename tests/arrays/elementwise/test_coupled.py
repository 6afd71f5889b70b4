"""Designing with coupling, and the whole loop through NEC-2."""

import json
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import load_layout, synthesise
from crisa_core.arrays.elementwise.arrangements import Anywhere, Held
from crisa_core.arrays.elementwise.geometry import Elementwise
from crisa_core.cli import main
from crisa_core.io.nec_deck import pattern_deck
from crisa_core.model.tuning import TUNING
from tests import solver
from tests.designs import design_data, map_data
from tests.gradients import assert_gradient

BEAM = {"upper_db": [[24, -17], [90, -17]], "lower_db": [[0, 0], [6, 0]]}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Anywhere, Held])
@pytest.mark.parametrize("on_a_map", [False, True])
def test_the_gradient_is_that_of_the_penalty(kind, on_a_map):
    fields = {"conditions": {"band_percent": 4, "scan_deg": 6}, "beams": [BEAM | {"min_directivity_dbi": 22}]}
    if on_a_map:
        fields = {name: map_data()[name] for name in ("beams", "orbit")} | {"conditions": {"band_percent": 4}}
    # Only a held array keeps such amplitudes: one has failed, and one is weak.
    layout = replace(solver.spiral(15), amplitude=np.array([1, 0, 0.6, *np.ones(12)]))
    step = 5e-4 if on_a_map else 1e-2  # for regions, a unit step in position is twenty times as long
    design = solver.dipoles(**fields, max_active_reflection_db=-14)
    assert_gradient(design, Elementwise(design, TUNING, kind).arrangement.parametrisation(layout), step)


@pytest.mark.slow
def test_the_whole_loop_with_a_free_solver(tmp_path, monkeypatch, capsys):
    def solve(deck, output):
        (tmp_path / output).write_text(solver.run_nec((tmp_path / deck).read_text()))

    monkeypatch.chdir(tmp_path)
    plain = design_data(BEAM, aperture_radius_wl=2.5, min_spacing_wl=0.55, frequency_ghz=1.5, geometry={"kind": "free"})
    (tmp_path / "plain.json").write_text(json.dumps(plain))
    (tmp_path / "any.csv").write_text("x_wl,y_wl\n0,0\n1,0\n")
    main(["export", "plain.json", "any.csv", "--format", "sample", "--out", "."])
    solve("lone-dipole.nec", "lone.out")
    solve("sample-ports.nec", "ports.out")
    coupled = ["--element-file", "lone.out", "--coupling-file", "ports.out", "--coupling-layout", "sample.csv"]
    assert main(["design", "plain.json", *coupled, "--effort", "quick", "--out", "out"]) == 0
    assert main(["export", "out/design.json", "out/layout.csv", "--format", "nec", "nec-ports", "--out", "."]) == 0
    solve("dipoles.nec", "far.out")
    solve("ports.nec", "own.out")
    capsys.readouterr()
    main(
        ["check", "out/design.json", "out/layout.csv", "--coupling-file", "own.out", "--far-field", "far.out", "--json"]
    )
    report = json.loads(capsys.readouterr().out)
    in_nec_db = solver.margin_db(BEAM, (tmp_path / "far.out").read_text())
    assert in_nec_db > -0.1
    assert report["far_field"][0]["margin_db"] == pytest.approx(in_nec_db, abs=0.03)
    assert report["beams"][0]["margin_db"] == pytest.approx(in_nec_db, abs=0.3)
    assert "as this very layout was simulated" in " ".join(report["notes"])
    assert len(load_layout("out/layout.csv")) < 40


@pytest.mark.slow
def test_rings_keep_their_circles_and_a_limit_on_the_reflection():
    result = synthesise(solver.dipoles(BEAM, geometry=None, max_active_reflection_db=-9), effort="quick")
    assert result.report.meets
    assert result.layout.ring.all()
    output = solver.run_nec(pattern_deck(result.layout, 0, 1))
    assert solver.margin_db(BEAM, output) > -0.1
    assert np.abs(solver.reflections(output)).max() < 10 ** (-9 / 20) + 0.02


@pytest.mark.slow
def test_new_phases_alone_win_margin_back_in_nec():
    layout = solver.spiral(24)
    held = synthesise(solver.dipoles(BEAM), start=layout, hold_positions=True, effort="quick").layout
    assert held.position_wl == pytest.approx(layout.position_wl)
    before_db, after_db = (solver.margin_db(BEAM, solver.run_nec(pattern_deck(each, 0, 1))) for each in (layout, held))
    assert after_db > before_db + 0.5


@pytest.mark.slow
@pytest.mark.parametrize(
    "geometry",
    [
        {"kind": "grid", "columns": 6, "rows": 6, "spacing_wl": 0.6, "lattice": "triangular"},
        {"kind": "free", "symmetry": 3},
    ],
)
def test_a_panel_and_a_symmetric_array_meet_in_nec(geometry):
    result = synthesise(solver.dipoles(BEAM, geometry=geometry), effort="quick")
    assert result.report.meets
    assert solver.margin_db(BEAM, solver.run_nec(pattern_deck(result.layout, 0, 1))) > -0.1
