"""Designing with coupling, and the whole loop through NEC-2."""

import json
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import InputError, load_layout, synthesise
from crisa_core.arrays.contoured.models import ContouredModel, HeldModel
from crisa_core.arrays.protocol import Aim
from crisa_core.cli import main
from crisa_core.io.nec_deck import pattern_deck
from tests import solver
from tests.designs import design_data, map_data

BEAM = {"upper_db": [[24, -17], [90, -17]], "lower_db": [[0, 0], [6, 0]]}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [ContouredModel, HeldModel])
@pytest.mark.parametrize("on_a_map", [False, True])
def test_the_gradient_is_that_of_the_penalty(kind, on_a_map):
    fields = {"conditions": {"band_percent": 4, "scan_deg": 6}, "beams": [BEAM | {"min_directivity_dbi": 22}]}
    if on_a_map:
        fields = {name: map_data()[name] for name in ("beams", "orbit")} | {"conditions": {"band_percent": 4}}
    # Only a held array keeps such amplitudes: one has failed, and one is weak.
    layout = replace(solver.spiral(15), amplitude=np.array([1, 0, 0.6, *np.ones(12)]))
    model = kind(solver.dipoles(**fields, max_active_reflection_db=-14), Aim(15), layout, 4)
    rng = np.random.default_rng(0)
    step = 0.01 * model.scale * rng.normal(size=len(model.x))
    for name in ("phase",) if kind is HeldModel else ("x", "y", "phase"):
        own = model.variables.pack(**{name: step[model.variables[name]]})
        change = (model.value_and_gradient(model.x + own)[0] - model.value_and_gradient(model.x - own)[0]) / 2
        assert model.value_and_gradient(model.x)[1] @ own == pytest.approx(change, rel=0.05, abs=2e-4)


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


@pytest.mark.parametrize(
    "geometry", [{"kind": "linear", "elements": 8, "spacing_wl": 0.6}, {"kind": "free", "symmetry": 3}]
)
def test_what_is_not_designed_with_coupling_is_refused(geometry):
    with pytest.raises(InputError, match="coupling"):
        synthesise(solver.dipoles(BEAM, geometry=geometry))
