import csv
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from graspfile import cut, grid
from scipy.io import loadmat

from crisa_core import InputError, check, load_layout, preset
from crisa_core.cli import main
from crisa_core.io.columns import Units
from crisa_core.io.exports import EXPORTS, export
from crisa_core.io.files import safe_stem
from crisa_core.io.layout_reader import read_layout
from crisa_core.version import __version__
from tests import brute
from tests.designs import (
    DATA,
    FLAT_TOP,
    MASK_EXPORTS,
    PENCIL,
    design,
    design_data,
    layout_of,
    map_design,
    random_layout,
)

WAVELENGTH_M = 0.299792458 / 20
DESIGN = preset("flat-top-3deg").replace(frequency_ghz=20)
PUBLISHED = load_layout(DATA / "published-578.csv")


def steered(u, v):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(8) / 2, np.arange(6) / 2))
    return layout_of(x, y, np.exp(-2j * np.pi * (x * u + y * v)))


def assert_same(first, second):
    np.testing.assert_allclose([first.x_wl, first.y_wl], [second.x_wl, second.y_wl], atol=2e-6)
    np.testing.assert_allclose(first.weights(), second.weights(), atol=1e-8)


@pytest.mark.parametrize("name", ["csv", "rings", "cst", "hfss", "feko", "matlab"])
def test_every_layout_export_reads_back(name):
    units = Units(length_unit="m", frequency_ghz=20) if name == "feko" else Units()
    for layout in [PUBLISHED] + [random_layout(1)] * (name != "rings"):
        assert_same(read_layout(export(name, DESIGN, layout)[1], units).layout, layout)


def test_the_solver_files_hold_what_their_formats_say():
    layout = layout_of(np.array([1.0, 0]), np.array([-2.0, 0]), [0.5j, 1])
    cst, hfss, feko = (export(name, DESIGN, layout)[1].decode().splitlines() for name in ("cst", "hfss", "feko"))
    assert cst[:2] == ["# unit: meters", "# design frequency: 20000000000 Hz"]
    assert list(map(float, cst[3].split("\t"))) == pytest.approx(
        [1, WAVELENGTH_M, -2 * WAVELENGTH_M, 0, 0.5, 90, 0, 0, 0]
    )
    assert hfss[1:3] == ["2", "14.9896229mm -29.9792458mm 0mm 0.5 90deg"]
    assert list(map(float, feko[0].split(","))) == pytest.approx([WAVELENGTH_M, -2 * WAVELENGTH_M, 0, 0.5, 90])
    found = loadmat(io.BytesIO(export("matlab", DESIGN, layout)[1]))
    np.testing.assert_allclose(found["positions"], [[WAVELENGTH_M, 0], [-2 * WAVELENGTH_M, 0], [0, 0]])
    np.testing.assert_allclose(found["weights"], [[0.5j], [1]], atol=1e-12)


def directivity_field(layout, u, v):
    weights, distance = (
        layout.weights(),
        np.hypot(layout.x_wl - layout.x_wl[:, None], layout.y_wl - layout.y_wl[:, None]),
    )
    return brute.field(layout.x_wl, layout.y_wl, weights, u, v) / np.sqrt(
        (weights.conj() @ np.sinc(2 * distance) @ weights).real / 2
    )


def test_graspfile_reads_the_cuts_of_an_off_axis_beam():
    layout, file = steered(0.3, -0.3), cut.GraspCut()
    file.read(io.StringIO(export("cut", design(), layout)[1].decode()))
    cuts = file.cut_sets[0].cuts
    assert [each.constant for each in cuts] == list(range(0, 180, 15))
    for each in cuts:
        reach, phi = np.sin(np.radians(each.positions)), np.radians(each.constant)
        np.testing.assert_allclose(
            each.data[:, 0], directivity_field(layout, reach * np.cos(phi), reach * np.sin(phi)), atol=2e-3
        )
    assert cuts[9].positions[np.abs(cuts[9].data[:, 0]).argmax()] == pytest.approx(-25.1, abs=0.2)


def test_graspfile_reads_the_grid_of_an_off_axis_beam():
    layout, file = steered(0.5, -0.2), grid.GraspGrid()
    file.read(io.StringIO(export("grd", design(frequency_ghz=20), layout)[1].decode()))
    (field,) = file.fields
    u, v = field.positions
    inside, peak = np.hypot(u, v) < 0.999, np.abs(field.field[..., 0]).argmax()
    np.testing.assert_allclose(field.field[..., 0][inside], directivity_field(layout, u, v)[inside], atol=2e-3)
    assert (u.flat[peak], v.flat[peak], file.freqs[0], file.igrid) == pytest.approx((0.5, -0.2, 20, 1))


def test_the_source_profile_of_a_free_pencil_is_uniform():
    wanted = design({"upper_db": [[50, -10], [90, -10]], "lower_db": [[0, 0]]})
    rows = list(csv.DictReader(io.StringIO(export("source", wanted, PUBLISHED)[1].decode())))
    assert [float(row["amplitude"]) for row in rows] == pytest.approx([1] * len(rows), abs=1e-3)
    assert float(rows[-1]["radius_wl"]) == 3.5


def test_the_report_stands_alone():
    page = export("report", DESIGN, PUBLISHED)[1].decode()
    assert all(
        words in page
        for words in ("Misses with 578", "−20 dB from 5° to 15°", "23.16", f"CRISA {__version__}", "19.140")
    )
    assert page.count('<svg role="img"') == 4
    assert not re.search(r"<script|<link|https?:", page)


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "../..\\x\n"])
def test_a_name_stays_text_in_every_export(name):
    wanted = design(FLAT_TOP | {"name": name}, name=name, frequency_ghz=20)
    on_earth = map_design(name=name)
    for kind in EXPORTS:
        content = export(kind, *((wanted, PUBLISHED) if kind in MASK_EXPORTS else (on_earth, random_layout(0))))[1]
        if kind == "kml":
            assert ElementTree.fromstring(content).findtext("{*}Document/{*}name") == f"{name}: Gain"
        elif kind == "design":
            assert json.loads(content)["name"] == name
        elif kind == "report":
            assert b"<b>x" not in content
            assert name != "<b>x</b>" or content.count(b"&lt;b&gt;x&lt;/b&gt;") == 3
        else:
            assert name.encode() not in content
    assert re.fullmatch(r"\w[\w-]*", safe_stem(name))


def test_a_metric_format_needs_a_frequency_and_a_ring_table_needs_rings():
    for name, words in ("cst", "frequency"), ("rings", "even rings"):
        with pytest.raises(InputError, match=words):
            export(name, design(), random_layout(0))


def test_the_command_writes_every_format_and_a_file_for_each_beam(tmp_path, capsys):
    (tmp_path / "in.json").write_text(json.dumps(design_data(FLAT_TOP, PENCIL)))
    (tmp_path / "in.csv").write_text("radius,count,phase_deg,phase_deg_2\n0,1,0,0\n0.6,6,12,0\n1.2,11,50,0\n")
    command = [
        "export",
        str(tmp_path / "in.json"),
        str(tmp_path / "in.csv"),
        "--out",
        str(tmp_path),
        "--frequency-ghz",
        "20",
    ]
    assert main([*command, "--format", "csv"]) == 2
    assert "--length-unit wl|mm" in capsys.readouterr().err
    assert main([*command, "--length-unit", "wl", "--bits", "3", "--format", *MASK_EXPORTS - {"rings"}]) == 1
    assert {"cst-beam-2.tsv", "pattern-beam-1.grd", "layout.mat", "source.csv"} <= {
        path.name for path in tmp_path.iterdir()
    }
    assert not (load_layout(tmp_path / "layout.csv").phase_deg % 45).any()
    assert_same(load_layout(tmp_path / "hfss-beam-1.txt"), load_layout(tmp_path / "layout.csv"))


def test_masks_and_elements_come_from_files_in_both_design_and_check(tmp_path, capsys):
    files = {
        "in.json": json.dumps(design_data(PENCIL)),
        "mask.csv": "theta;upper;lower\n0;1;-1\n11;;-1\n24;1;\n24;-13;\n90;-13;",
    }
    for name, text in (files | {"element.txt": "0 0\n30 -2\n60 -9\n90 -25"}).items():
        (tmp_path / name).write_text(text)
    more = ["--mask-file", str(tmp_path / "mask.csv"), "--element-file", str(tmp_path / "element.txt")]
    assert main(["design", str(tmp_path / "in.json"), "--out", str(tmp_path), "--effort", "quick", *more]) == 0
    wanted = design_data(element={"kind": "table", "points_db": [[0, 0], [30, -2], [60, -9], [90, -25]]})
    brute.assert_meets(wanted, (tmp_path / "layout.csv").read_text())
    assert main(["check", str(tmp_path / "in.json"), str(tmp_path / "layout.csv"), *more]) == 0
    assert not check(design(PENCIL), load_layout(tmp_path / "layout.csv")).meets
