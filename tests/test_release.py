"""What users made with each release. 8a6dc71, 0b3b28d and a127440 wrote the files, which must stay as they are."""

import json
import runpy
import shutil
from dataclasses import replace

import numpy as np
import pytest

from crisa_core import check, load_design, load_layout
from crisa_core.io.link import from_link
from crisa_core.io.saved_layout import layout_from_dict
from tests import brute
from tests.designs import DATA

FIRST, SECOND = RELEASES = DATA / "release-1", DATA / "release-2"
SOLVER_FILES = "cst.tsv", "hfss.txt", "feko.csv", "layout.mat"


def saved(release):
    return json.loads((release / "design.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("release", RELEASES)
def test_the_design_file_and_the_link_open_whole(release):
    data = saved(release)
    assert load_design(release / "design.json").to_dict() | {"layout": data["layout"]} == data
    assert from_link((release / "link.txt").read_text().strip().removeprefix("/#design=")) == data
    layout, _ = layout_from_dict(data["layout"])
    np.testing.assert_allclose(
        [layout.x_wl, layout.y_wl, layout.weights()], brute.read((release / "layout.csv").read_text()), atol=1e-7
    )


@pytest.mark.parametrize("name", ["layout.csv", "rings.csv", *SOLVER_FILES])
def test_every_layout_that_the_first_exported_still_meets_its_design(name):
    layout = load_layout(FIRST / name, frequency_ghz=20, length_unit="m", angle_unit="deg")
    report = check(load_design(FIRST / "design.json"), layout)
    truth = brute.judge(saved(FIRST), (FIRST / "layout.csv").read_text())
    assert report.meets
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(truth, abs=0.02)


@pytest.mark.parametrize("name", ["layout.csv", *SOLVER_FILES])
def test_every_layout_that_the_second_exported_still_meets_its_design(name):
    data, text = saved(SECOND), (SECOND / "layout.csv").read_text()
    feed = load_layout(SECOND / "layout.csv").feed
    layout = load_layout(SECOND / name, frequency_ghz=20, length_unit="m", angle_unit="deg")
    report = check(load_design(SECOND / "design.json"), replace(layout, feed=feed))
    truths = [brute.judge_at(data | {"element": data["feeds"][feed - 1]}, text, ratio) for ratio in (0.99, 1.01)]
    assert report.meets
    assert [report.margin_db, report.min_directivity_dbi] == pytest.approx(np.min(truths, axis=0), abs=0.02)


@pytest.mark.parametrize("release", RELEASES)
def test_a_users_program_prints_what_it_did(release, tmp_path, monkeypatch, capsys):
    shutil.copytree(release, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("script.py", run_name="__main__")
    printed = json.loads(capsys.readouterr().out)
    for name, values in json.loads((release / "script-output.json").read_text()).items():
        assert printed[name] == pytest.approx(values, abs=0.01), name
