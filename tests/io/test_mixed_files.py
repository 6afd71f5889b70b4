"""A mix of feeds in every format."""

import io
import json
import zipfile

import ezdxf
import numpy as np
import pytest

from crisa_core import InputError, Layout, load_layout
from crisa_core.cli import main
from crisa_core.io.exports import export
from crisa_core.io.saved_layout import layout_from_dict, layout_to_dict
from crisa_core.model import wavelength_mm
from tests import brute_mixed
from tests.designs import mixed_data, mixed_design, mixed_rings

DESIGN = mixed_design(frequency_ghz=20)
LAYOUT = mixed_rings()
FEEDS = [1] + 6 * [2] + 11 * [3]


@pytest.mark.parametrize("name", ["csv", "rings", "matlab"])
def test_the_feeds_read_back(name, tmp_path):
    file_name, content = export(name, DESIGN, LAYOUT)
    (tmp_path / file_name).write_bytes(content)
    assert load_layout(tmp_path / file_name, frequency_ghz=20).feed.tolist() == FEEDS


@pytest.mark.parametrize("rings", [None, LAYOUT.as_rings()])
def test_a_saved_layout_keeps_its_feeds(rings):
    saved = json.loads(json.dumps(layout_to_dict(LAYOUT, rings)))
    assert saved["feed"] == ([1, 2, 3] if rings else FEEDS)
    assert layout_from_dict(saved)[0].feed.tolist() == FEEDS
    with pytest.raises(InputError, match="different lengths"):
        layout_from_dict(saved | {"feed": [1, 2]})


def test_like_feeds_are_one_number():
    assert Layout([0, 1], [0, 0], [1, 1], [0, 0], [0, 0], feed=[2, 2]).feed == 2
    for feed in [1, 2, 3], [0, 1], [1.5, 1], "a", [[1], [1, 2]]:
        with pytest.raises(InputError, match="one for each element"):
            Layout([0, 1], [0, 0], [1, 1], [0, 0], [0, 0], feed=feed)


def test_the_drawing_has_each_horn_at_its_size():
    sheet = ezdxf.read(io.StringIO(export("dxf", DESIGN, LAYOUT)[1].decode())).modelspace()
    for feed, (count, diameter_wl) in enumerate([(1, 0.7), (6, 1), (11, 1.4)], start=1):
        radii = [circle.dxf.radius for circle in sheet.query(f'CIRCLE[layer=="HORNS_FEED_{feed}"]')]
        assert radii == pytest.approx(count * [diameter_wl * wavelength_mm(20) / 2])


def test_the_report_lists_the_parts():
    parts = export("report", DESIGN, LAYOUT)[1].decode().split("<h2>Parts</h2>")[1].split("</table>")[0]
    assert "<td>3</td><td>11</td><td>Ideal circular aperture; 1.4 λ across" in parts
    assert parts.count("<tr>") == 4


def test_grasp_cuts_hold_the_mixed_directivity():
    lines = export("cut", DESIGN, LAYOUT)[1].decode().splitlines()
    field = np.array([complex(*map(float, line.split()[:2])) for line in lines[2:723]])[[300, 360, 500]]
    u = np.sin(np.radians([-15, 0, 35])) + 0j
    by_sums = brute_mixed.directivity(mixed_data()["feeds"], LAYOUT)(u)
    assert 20 * np.log10(np.abs(field)) == pytest.approx(by_sums, abs=0.01)


@pytest.mark.parametrize(("name", "suffix"), [("cst", "tsv"), ("hfss", "txt"), ("feko", "csv")])
def test_a_solver_gets_a_file_for_each_size_and_that_is_said(name, suffix, tmp_path, capsys):
    (tmp_path / "design.json").write_text(json.dumps(DESIGN.to_dict()))
    (tmp_path / "layout.csv").write_bytes(export("csv", DESIGN, LAYOUT)[1])
    paths = [str(tmp_path / each) for each in ("design.json", "layout.csv")]
    main(["export", *paths, "--format", name, "--out", str(tmp_path / "out")])
    assert "feeds 1, 2 and 3 have a file each" in capsys.readouterr().err
    names = [f"{name}-feed-{feed}.{suffix}" for feed in (1, 2, 3)]
    units = {"length_unit": "m", "angle_unit": "deg"} if name == "feko" else {}
    outer = load_layout(tmp_path / "out" / names[2], frequency_ghz=20, **units)
    assert outer.position_wl == pytest.approx(LAYOUT.position_wl[7:], abs=1e-6)
    archive_name, content = export(name, DESIGN, LAYOUT)
    assert (archive_name, zipfile.ZipFile(io.BytesIO(content)).namelist()) == (f"{name}.zip", names)
