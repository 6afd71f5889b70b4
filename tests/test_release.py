"""What users made with the first release. The files were written by commit 8a6dc71, and must never be changed."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from crisa_core import check, load_design, load_layout
from crisa_core.io.link import from_link
from crisa_core.io.saved_layout import layout_from_dict
from tests import brute
from tests.designs import DATA
from tests.programs import ROOT

RELEASE = DATA / "release-1"
SAVED = json.loads((RELEASE / "design.json").read_text())


def test_the_design_file_and_the_link_open_whole():
    assert load_design(RELEASE / "design.json").to_dict() | {"layout": SAVED["layout"]} == SAVED
    assert from_link((RELEASE / "link.txt").read_text().strip().removeprefix("/#design=")) == SAVED
    layout, _ = layout_from_dict(SAVED["layout"])
    np.testing.assert_allclose(
        [layout.x_wl, layout.y_wl, layout.weights()], brute.read((RELEASE / "layout.csv").read_text()), atol=1e-7
    )


@pytest.mark.parametrize("name", ["layout.csv", "rings.csv", "cst.tsv", "hfss.txt", "feko.csv", "layout.mat"])
def test_every_exported_layout_still_meets_its_design(name):
    layout = load_layout(RELEASE / name, frequency_ghz=20, length_unit="m", angle_unit="deg")
    report = check(load_design(RELEASE / "design.json"), layout)
    truth = brute.judge(SAVED, (RELEASE / "layout.csv").read_text())
    assert report.meets
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(truth, abs=0.02)


def test_a_users_program_prints_what_it_did(tmp_path):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    printed = subprocess.check_output(
        [sys.executable, "script.py"], cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )
    for name, values in json.loads((RELEASE / "script-output.json").read_text()).items():
        assert json.loads(printed)[name] == pytest.approx(values, abs=0.01), name
