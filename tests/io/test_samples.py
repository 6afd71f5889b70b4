"""Files made from closed forms in the solvers' layouts, through the command."""

import io
import json

import numpy as np
import pytest
import scipy.io

from crisa_core import InputError
from crisa_core.cli import main
from crisa_core.io.columns import Units
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.matlab import matlab_file
from tests import brute
from tests.designs import DATA, random_layout

SAMPLES = DATA / "samples"
# A field of cos²θ has 10 dBi. One of cos³θ at φ = 0 and cos θ at φ = 90° has 2 / mean(1/7, 1/3), or 9.24 dBi.
ELEMENTS_DBI = dict.fromkeys(
    [
        "grasp-0-180.cut",
        "table-0-180.csv",
        "hfss-3d-realized.csv",
        "theta-phi-dbi.csv",
        "cst-efield.txt",
        "gain-linear.csv",
        "hfss-two-frequencies.csv",
        "cst-dbi-phi-0-360.txt",
        "cst-dbi-phi-pm90.txt",
        "cst.ffs",
        "hfss.ffd",
        "hfss-wide.csv",
        "nec.out",
        "planet.msi",
    ],
    10.0,
) | {"feko.ffe": 9.24, "feko-tabs.ffe": 9.24}


@pytest.fixture
def check(capsys, monkeypatch):
    monkeypatch.chdir(SAMPLES)

    def run(words):
        status, printed = main(["check", "--json", *words.split()]), capsys.readouterr()
        return status, json.loads(printed.out or "{}"), printed.err

    return run


@pytest.mark.parametrize("name", ELEMENTS_DBI)
def test_an_element_gives_its_own_directivity_and_one_line_says_what_was_read(check, name):
    _, report, said = check(f"pencil.json one.csv --element-file {name} --frequency-ghz 12")
    assert report["beams"][0]["min_directivity_dbi"] == pytest.approx(ELEMENTS_DBI[name], abs=0.015)
    assert said.count("\n") == 1
    assert f"{ELEMENTS_DBI[name]:.2f} dBi at boresight" in said


@pytest.mark.parametrize(
    ("words", "figure", "value"),
    [
        ("tight.json rings-279.csv --element-file grasp-0-180.cut", "margin_db", -0.17),
        ("tight.json rings-279.csv --element-file table-0-180.csv", "margin_db", -0.17),
        ("pencil.json one.csv --element-file gain-linear.csv --level-unit power", "beamwidth_deg", 65.53),
        ("pencil.json rings-279.csv --mask-file mask-linear.csv --level-unit linear", "margin_db", -4.31),
        ("pencil.json rings-279.csv --mask-file mask-dbi.csv", "margin_db", 0.36),
        ("pencil-20ghz.json both-units.csv", "min_directivity_dbi", 29.36),
        ("pencil-20ghz.json both-units.csv --frequency-ghz 24 --length-unit wl", "min_directivity_dbi", 29.36),
        ("pencil-20ghz.json both-units.csv --frequency-ghz 24 --length-unit mm", "min_directivity_dbi", 30.88),
        ("pencil-20ghz.json hfss-exportelement.txt --length-unit m", "min_directivity_dbi", 16.52),
        ("pencil-20ghz.json hfss-exportelement.txt", "min_directivity_dbi", 16.52),
        ("pencil-20ghz.json enu.csv", "min_directivity_dbi", 16.52),
    ],
)
def test_masks_and_layouts(check, words, figure, value):
    assert check(words)[1]["beams"][0][figure] == pytest.approx(value, abs=0.03)


@pytest.mark.parametrize(
    ("words", "flag"),
    [
        ("pencil.json rings-279.csv --mask-file mask-linear.csv", "--level-unit db|linear|power"),
        ("pencil-20ghz.json both-units.csv --frequency-ghz 24", "disagree at 24 GHz: they are for 20 GHz"),
        ("pencil.json one.csv --element-file hfss-two-frequencies.csv", "--pattern-ghz 10|12"),
    ],
)
def test_a_doubt_is_one_line_that_names_the_flag(check, words, flag):
    status, _, said = check(words)
    assert (status, said.count("\n")) == (2, 1)
    assert flag in said


def test_a_custom_array_is_known_by_its_count_line_whatever_its_comments_say():
    text = "! x y z amplitude phase\n! the count of elements\n2 ! count\n0mm 0mm 0mm 1 0\n15mm 0mm 0mm 1 1.5708\n"
    layout = read_layout(text.encode(), Units(frequency_ghz=19.98616)).layout
    assert [*layout.x_wl, *layout.phase_deg[0]] == pytest.approx([0, 1, 0, 90], abs=1e-3)


def test_dropped_rotations_are_named():
    head = "# unit: meters\n# Element\tX\tY\tZ\tMagnitude\tPhase\tPhi\tTheta\tGamma\n1\t0\t0\t0\t1\t0\t0\t0\t0\n"
    notes = [
        read_layout(f"{head}2\t0.1\t0\t0\t1\t0\t{turn}\t0\t0".encode(), Units(frequency_ghz=3)).note for turn in (0, 90)
    ]
    assert notes[0] == ""
    assert "rotations of the elements in 'Phi' are dropped" in notes[1]


def test_matlabs_own_sum_over_the_new_variables_is_our_pattern():
    layout, u, v = random_layout(1), 0.3, -0.2
    saved = scipy.io.loadmat(io.BytesIO(matlab_file(layout, 12)))
    direction = np.array([u, v, np.sqrt(1 - u**2 - v**2)])
    steering_vector = np.exp(2j * np.pi * saved["frequency"].item() / 299_792_458 * direction @ saved["positions"])
    response = saved["steering_weights"][:, 0].conj() @ steering_vector
    assert response == pytest.approx(brute.field(layout.x_wl, layout.y_wl, layout.weights(), u, v))
    assert saved["normals"].T.tolist() == [[0, 90]] * len(layout)
    assert saved["weights"][:, 0] == pytest.approx(layout.weights())


def matlab(**variables):
    scipy.io.savemat(file := io.BytesIO(), {"frequency": 299_792_458.0} | variables)
    return read_layout(file.getvalue(), Units())


def test_matlab_weights_either_way_round_and_an_array_in_the_yz_plane():
    across, up, weights = np.arange(4.0), np.array([0, 1, 0, 2.0]), np.arange(1.0, 9).reshape(2, 4) * 1j
    for saved in {"weights": weights}, {"weights": weights.T}, {"steering_weights": weights.T.conj()}:
        read = matlab(positions=np.array([0 * up, across, up]), **saved)
        assert np.array([read.layout.x_wl, read.layout.y_wl]) == pytest.approx(np.array([across, up]))
        assert np.array([read.layout.weights(0), read.layout.weights(1)]) == pytest.approx(weights)
        assert "yz plane" in read.note
    with pytest.raises(InputError, match="not flat"):
        matlab(positions=np.array([across**2, across, up]), weights=weights)
