"""Tables as people write them: samples with known answers, and seeded mixes of every habit."""

import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest

from crisa_core import InputError
from crisa_core.cli import main
from crisa_core.io.columns import Units
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.mask_table import read_mask
from crisa_core.io.patterns.reader import read_element
from crisa_core.model import AmbiguousInput
from tests.designs import DATA

TABLES, SAMPLES = DATA / "tables", DATA / "samples"
# A field of cos²θ has a directivity of 10.
ELEMENTS_DBI = {
    "comma-tab-element.csv": 10,
    "two-cuts.csv": 9.24,
    "loss-column.csv": 10,
    "chamber-preamble.txt": 10,
    "nsma.adf": 10,
    "hfss-mag-ang.csv": 10,
    "az-el-grid.csv": 10,
}
# Each is one square of 16 elements, 0.6 λ apart.
SQUARES = "comma-tab-layout.csv", "cst-row-column-names.tsv", "z-rounding.csv", "xyz-no-header.txt", "id-column.csv"
PENCIL_MASKS = "comma-tab-mask.csv", "mask-upper-only.csv", "mask-to-180.csv"


@pytest.fixture
def check(capsys):
    """Gives (status, the report or None, standard error)."""

    def run(layout, *flags, design=SAMPLES / "pencil.json"):
        status = main(["check", str(design), str(layout), "--json", *map(str, flags)])
        output, errors = capsys.readouterr()
        return status, json.loads(output or "null"), errors

    return run


def directivity_dbi(outcome):
    return outcome[1]["beams"][0]["min_directivity_dbi"]


@pytest.mark.parametrize("name", ELEMENTS_DBI)
def test_an_element_has_its_directivity(check, name):
    found = check(SAMPLES / "one.csv", "--element-file", TABLES / name)
    assert directivity_dbi(found) == pytest.approx(ELEMENTS_DBI[name], abs=0.015)


@pytest.mark.parametrize(("name", "column"), [("two-cuts.csv", 2), ("loss-column.csv", 3)])
def test_a_chosen_column_keeps_the_other_cuts_and_its_sign(name, column):
    content = (TABLES / name).read_bytes().replace(b"Sim", b"Rig").replace(b"Attenuation", b"Cable loss")
    assert read_element(content, Units(level_column=column)).directivity_dbi == pytest.approx(
        ELEMENTS_DBI[name], abs=0.015
    )


@pytest.mark.parametrize("answer", ["boresight", "horizon", "az-el"])
def test_a_grid_over_azimuth_and_elevation_keeps_its_two_axes_apart_whatever_the_answer(answer):
    azimuth, elevation = (each.ravel() for each in np.meshgrid(*[np.radians(np.arange(-90, 91, 5))] * 2))
    field = np.cos(azimuth) * np.cos(elevation) ** 3 + 1e-4
    rows = np.column_stack([np.degrees(azimuth), np.degrees(elevation), 20 * np.log10(field)])
    text = "az,el,gain_db\n" + "\n".join(",".join(map(str, row)) for row in rows)
    element = read_element(text.encode(), Units(theta_from=answer))
    assert element.field_at([60, 60], [0, 90]) == pytest.approx([0.5, 0.125], abs=0.003)


def test_a_pattern_with_several_levels_at_its_pole_is_asked_about():
    content = (TABLES / "az-el-grid.csv").read_bytes().replace(b"Azimuth", b"Phi").replace(b"Elevation", b"Theta")
    with pytest.raises(AmbiguousInput, match="several levels at θ = 0"):
        read_element(content, Units())
    assert read_element(content, Units(theta_from="az-el")).directivity_dbi == pytest.approx(10, abs=0.015)


def test_a_pattern_that_faces_backwards_is_asked_about(check):
    flags = "--element-file", TABLES / "faces-backwards.csv"
    status, _, errors = check(SAMPLES / "one.csv", *flags)
    assert (status, "peaks behind it" in errors) == (2, True)
    assert directivity_dbi(check(SAMPLES / "one.csv", *flags, "--theta-from", "back")) == pytest.approx(10, abs=0.015)


def test_an_import_keeps_horns_from_overlapping(check):
    flags = "--element-file", TABLES / "cos2.csv"
    status, report, _ = check(TABLES / "grid-24.csv", *flags, design=TABLES / "horns.json")
    assert (status, "so they overlap" in report["shortfalls"][0]) == (1, True)


@pytest.mark.parametrize("name", SQUARES)
def test_a_layout_is_the_square_that_it_holds(check, name):
    found = check(TABLES / name, "--length-unit", "wl")
    assert (found[1]["elements"], found[1]["min_spacing_wl"]) == pytest.approx((16, 0.6), abs=1e-4)
    assert directivity_dbi(found) == pytest.approx(17.65, abs=0.01)


def test_a_header_and_a_unit_may_stand_in_comments(check):
    _, report, _ = check(TABLES / "station.txt", "--frequency-ghz", 0.15)
    assert (report["elements"], report["min_spacing_wl"]) == pytest.approx((4, 0.7505), abs=1e-4)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((TABLES / "mics.xml").read_bytes(), "XML"),
        (b'{"x": [0, 1]}', "JSON"),
        (b"x_wl,y_wl,z_wl\n0,0,0\n1,0,0.1", "differ in z by 0.1"),
        (b"0 0 0 0.5\n1 0 0 0.7\n0 1 0 0.2", "no header"),
    ],
)
def test_a_layout_that_is_not_read_is_told_why(content, words):
    with pytest.raises(InputError, match=words):
        read_layout(content, Units(length_unit="wl"))


@pytest.mark.parametrize("name", PENCIL_MASKS)
def test_a_mask_is_the_pencil_that_it_holds(check, name):
    status, report, _ = check(SAMPLES / "rings-279.csv", "--mask-file", TABLES / name)
    assert (status, report["beams"][0]["margin_db"]) == pytest.approx((0, 0.2), abs=0.01)


def test_a_mask_in_dbi_keeps_its_levels(check):
    status, report, errors = check(SAMPLES / "rings-279.csv", "--mask-file", TABLES / "mask-in-dbi.csv")
    (missed,) = (row for row in report["compliance"] if not row["meets"])
    assert (status, missed["kind"], missed["required"], missed["unit"]) == (1, "lower", 40, "dBi")
    assert missed["achieved"] == pytest.approx(report["beams"][0]["peak_directivity_dbi"], abs=0.002)
    assert "bounds the directivity" in errors


def test_a_slope_that_runs_past_the_horizon_is_cut_on_it():
    fields, note = read_mask(b"theta_deg,upper_db\n10,-20\n170,-60", Units())
    assert (fields["upper_db"], "cut at 90" in note) == ([[10, -20], [90, -40]], True)


def test_a_small_spreadsheet_that_unpacks_to_a_huge_text_is_refused():
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for _ in range(400):
        book.active.append(["1" * 30_000] * 10)
    book.save(packed)
    if "xl/sharedStrings.xml" in zipfile.ZipFile(packed).namelist():
        assert len(packed.getvalue()) < 100_000
    with pytest.raises(InputError, match="too large"):
        read_layout(packed.getvalue(), Units())


def written(rng, names, rows):
    """With a random separator, padding, decimal mark, preamble and extra column."""
    separator = rng.choice([",", ", ", ",\t", ";", "; ", ";\t", "\t", "\t\t", " ", "    ", " | "])
    has_commas = separator != "," and rng.random() < 0.4
    style = rng.choice([".4f", ".6e", "g"])
    cells = [[format(value, style).replace(".", "," if has_commas else ".") for value in row] for row in rows]
    extra = rng.choice(["", "name", "Item_ID"])
    if extra:
        at = rng.choice([0, len(names)])
        names = [*names[:at], extra, *names[at:]]
        for number, row in enumerate(cells, start=1):
            row.insert(at, f"A{number}" if extra == "name" else str(number))
    width = rng.choice([0, 14])
    header, *lines = (separator.join(cell.rjust(width) for cell in row) for row in [names, *cells])
    preambles = [
        "",
        "Measured in the chamber\n",
        "Grid size: 64, 64\nStart = -90.0 deg, Stop = 90.0 deg\n",
        "# 1 2 3\n\n",
    ]
    lead = rng.choice(["", "", "# ", "% Columns: "])
    return (rng.choice(preambles) + lead + "\n".join([header, *lines]) + "\n").encode()


@pytest.mark.parametrize("seed", range(0, 400, 100))
def test_any_mix_of_habits_reads_back_the_same(seed):
    for rng in map(np.random.default_rng, range(seed, seed + 100)):
        rows = np.column_stack([rng.uniform(-9, 9, (6, 2)), rng.uniform(0.1, 1, 6), rng.uniform(-170, 170, 6)]).round(3)
        content = written(rng, ["x_wl", "y_wl", "amplitude", "phase_deg"], rows)
        layout = read_layout(content, Units()).layout
        assert np.column_stack([layout.x_wl, layout.y_wl, *layout.amplitude, *layout.phase_deg]) == pytest.approx(
            rows
        ), content

        rows = np.array([[0, 0.5, -0.5], [4.25, 0.75, -0.5], [7.5, -22.5, -60], [90, -30, -60]])
        fields = read_mask(content := written(rng, ["theta_deg", "upper_db", "lower_db"], rows), Units()).fields
        assert (fields["upper_db"], fields["lower_db"]) == (rows[:, :2].tolist(), rows[:, ::2].tolist()), content

        rows = np.column_stack([np.arange(0, 91, 15), -np.sort(rng.uniform(0, 20, 7)).round(3)])
        element = read_element(content := written(rng, ["theta_deg", "gain_db"], rows), Units())
        assert 20 * np.log10(element.field(rows[:, 0])) == pytest.approx(rows[:, 1] - rows[0, 1], abs=0.03), content
