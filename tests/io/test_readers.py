"""Files as people really save them."""

import io
import json
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crisa_core import InputError, check, load_design, load_layout, parse_design, preset
from crisa_core.io.columns import Units
from crisa_core.io.design_file import parse_json
from crisa_core.io.files import decode
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.layout_reader import read_layout
from crisa_core.io.mask_table import read_mask
from crisa_core.io.patterns.reader import read_element
from crisa_core.model.errors import AmbiguousInput
from tests import brute
from tests.designs import DATA, design, design_data, random_layout

LAYOUT = "x_wl,y_wl,amplitude,phase_deg\n0.5,-1.25,1,-146.5\n-0.75,2,0.5,30\n3,0.125,0.25,2.5\n"
RINGS = "ring,radius_wl,count,phase_deg\n1,0.8,5,-146.5\n2,1.7,12,20.25\n"
MASK = "theta_deg,upper_db,lower_db\n0,0.5,-0.5\n3.25,0.5,-0.5\n5.5,0.5,\n5.5,-20.5,\n90,-15,\n"
ELEMENT = "theta_deg,gain_db\n0,6.5\n22.5,5.5\n60,-3.25\n90,-13.5\n"


def layout(content, **units):
    read = read_layout(content if isinstance(content, bytes) else content.encode(), Units(**units)).layout
    return np.round([read.x_wl, read.y_wl, read.amplitude[0], read.phase_deg[0]], 4).tolist()


def element(text, **units):
    return read_element(text.encode(), Units(**units))


READERS = {
    "layout": (LAYOUT, layout),
    "rings": (RINGS, layout),
    "mask": (MASK, lambda content: read_mask(content, Units()).fields),
    "element": (ELEMENT, lambda content: read_element(content, Units()).points_db),
}


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def decimal_commas(delimiter):
    return lambda text: text.replace(",", delimiter).replace(".", ",")


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append([float(cell) if re.fullmatch(r"[-\d.]+", cell) else cell or None for cell in line.split(",")])
    book.save(file)
    return file.getvalue()


def test_of_several_sheets_with_numbers_the_user_chooses():
    content = workbook(Old=ELEMENT, New="theta_deg,gain_db\n0,0\n90,-7")
    with pytest.raises(AmbiguousInput) as doubt:
        read_element(content, Units())
    assert doubt.value.choices == {"1": "Old", "2": "New"}
    assert read_element(content, Units(sheet="2")).points_db == ((0, 0), (90, -7))


WAYS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: ("Entwurf für 20° Öffnung\n" + text.replace("_deg", " (°)")).encode("cp1252"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "semicolons and decimal commas": decimal_commas(";"),
    "tabs and decimal commas": decimal_commas("\t"),
    "quoted decimal commas": each_line(
        lambda line: ",".join(f'"{cell.replace(".", ",")}"' for cell in line.split(","))
    ),
    "tabs": lambda text: text.replace(",", "\t"),
    "padding": lambda text: text.replace(",", " , "),
    "Unicode minus": lambda text: text.replace("-", "\u2212"),
    "upper case": str.upper,
    "units in brackets": lambda text: re.sub(r"_(\w+)", r" [\1]", text).replace("[wl]", "(λ)"),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "title": lambda text: "Table 4: 578 elements, 12 rings\n\n" + text,
    "separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "empty rows": lambda text: ",,,\n" + text.replace("\n", "\n\n,,,\n"),
    "comments and a total": lambda text: "# measured\n" + text + "Total,17,\n",
    "spreadsheet": lambda text: workbook(Notes="Measured in the range", Data=text),
    "empty columns": each_line(lambda line: f",{line},,"),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("reader", READERS)
def test_a_file_saved_another_way_reads_the_same(reader, way):
    text, read = READERS[reader]
    saved = WAYS[way](text)
    assert read(saved if isinstance(saved, bytes) else saved.encode()) == read(text.encode())


def test_the_clean_files_read_rightly():
    assert layout(LAYOUT) == [[0.5, -0.75, 3], [-1.25, 2, 0.125], [1, 0.5, 0.25], [-146.5, 30, 2.5]]
    assert read_mask(MASK.encode(), Units()).fields == {
        "level_unit": "db",
        "upper_db": [[0, 0.5], [3.25, 0.5], [5.5, 0.5], [5.5, -20.5], [90, -15]],
        "lower_db": [[0, -0.5], [3.25, -0.5]],
    }
    assert element(ELEMENT).points_db == ((0, 0), (22.5, -1), (60, -9.75), (90, -20))


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("X (mm);Y (mm);Magnitude (dB);Phase (rad)\n14,9896;-29,9792;-6,0206;1,570796", {"frequency_ghz": 20}),
        ("x y amp phase\nm m lin deg\n0.0149896 -0.0299792 0.5 90", {"frequency_ghz": 20}),
        ("x/λ,y/λ,Re,Im\n1,-2,0,0.5", {}),
        ("x,y,power,phase\n1,-2,0.25,90", {"length_unit": "wl", "level_unit": "power"}),
        ("r_wl,phi_deg,weight,Phase [deg]\n2.236068,-63.43495,0.5,90", {}),
        ("! count\n1\n1.49896cm -29.9792mm 0 500mV 1.570796", {"frequency_ghz": 20}),
    ],
)
def test_other_units_and_spellings(text, units):
    assert layout(text, **units) == [[1], [-2], [0.5], [90]]


@pytest.mark.parametrize("name", ["published-578.csv", "published-578-rings.csv"])
def test_both_forms_of_the_published_layout_give_its_known_figures(name):
    report = check(preset("flat-top-3deg"), load_layout(DATA / name))
    assert (report.elements, report.margin_db, report.min_directivity_dbi) == pytest.approx(
        (578, -0.86, 23.16), abs=0.02
    )


def test_a_ring_table_as_a_paper_prints_it():
    paper = "ID Ring\tRadius ( λ )\tExcitation phase [deg]\tNr. of element\n1\t0.8\t-146.5\t5\n2\t1.7\t20.25\t12"
    assert layout(paper) == layout(RINGS)


@pytest.mark.parametrize(
    ("read", "text", "option"),
    [
        (layout, "x,y\n1,2", "length_unit"),
        (layout, "x_wl,y_wl,phase\n1,2,3.1", "angle_unit"),
        (layout, "x_wl,y_wl,amplitude,phase_deg\n1,2,-3,0\n2,2,0,0", "level_unit"),
        (
            lambda text, **units: read_mask(text.encode(), Units(**units)).fields,
            "theta,upper,lower\n0,2,1\n90,0.1,",
            "level_unit",
        ),
        (element, "theta_deg,trace A (dB),trace B (dB)\n0,0,0\n90,-9,-5", "level_column"),
        (element, "theta_deg,gain_db,level_db\n0,0,0\n90,-9,-5", "level_column"),
        (element, "theta,gain\n0,1\n90,0.1", "level_unit"),
        (element, "theta,gain_db\n0,0\n1.5708,-9", "angle_unit"),
        (element, "elevation_deg,gain_db\n0,-9\n90,0", "theta_from"),
        (element, "theta_deg,gain_db\n0,-9\n90,0", "theta_from"),
    ],
)
def test_what_is_ambiguous_is_asked_and_each_answer_gives_another_reading(read, text, option):
    with pytest.raises(AmbiguousInput) as doubt:
        read(text)
    assert doubt.value.option == option
    readings = set()
    for choice in doubt.value.choices:
        try:
            readings.add(str(read(text, frequency_ghz=1, **{option: choice})))
        except InputError as error:
            readings.add(str(error))
    assert len(readings) == len(doubt.value.choices)


def test_elevation_is_turned_into_the_angle_from_boresight():
    assert element("el (deg),gain (dBi)\n0,-9\n30,-3\n90,0", theta_from="horizon").points_db == (
        (0, 0),
        (60, -3),
        (90, -9),
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x_wl,y_wl\n1,2\n#DIV/0!,3\n4,5", "Line 3 has '#DIV/0!'"),
        ("x_wl,y_wl\nabc,2\n4,5", "Line 2 has 'abc'"),
        ("x_wl,y_wl\n1,oops", "Line 2 has 'oops'"),
        ("x_wl,y_wl\n1,nan\n4,5", "Line 2 has 'nan'"),
        ("x_wl,y_wl\n1,5,2,5", "decimal commas"),
        ("x_wl;y_wl\n1,5;2.5", "one decimal mark"),
        ("x_mm,y_mm\n1,2", "needs a frequency"),
        ("x_wl,y_wl,Fase\n1,2,90", "'Fase' is not known"),
        ("x_wl,y_wl,z_wl\n1,2,0\n1,3,1", "differ in z"),
        ("x_wl,y_wl\n1,250", "limit of 200"),
        ("radius_wl,count\n1,20000\n2,1", "limit of 20000"),
        ("radius_wl,count\n1,2.5", "whole numbers"),
        ("PK\x03\x04", "save it as CSV"),
        ("Lage,Höhe\n1,2", "needs the columns x and y"),
        ("! count\n3\n0mm 0mm 0mm 1 0\n9mm 0mm 0mm 1 0", "states 3 elements but lists 2"),
        ("", "no table"),
    ],
)
def test_a_bad_layout_is_refused_with_the_cause(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        layout(text)


def grasp_cut(*exponents):
    """Cosine patterns from -180° to 180°, with the field shared between two components."""
    theta = np.radians(np.arange(-180, 181, 5))
    cuts = [
        f"Field data in cuts\n -0.18E+03 5.0 73 {90 * number}.0 1 1 2\n"
        + "".join(f" {1.8 * size:.6E} 0.0 0.0 {-2.4 * size:.6E}\n" for size in np.abs(np.cos(theta)) ** exponent)
        for number, exponent in enumerate(exponents)
    ]
    return "".join(cuts)


def test_a_grasp_cut_gives_the_same_verdict_as_its_closed_form():
    # Its cosine runs on behind it, which doubles its power.
    table, placed = element(grasp_cut(1, 1)), random_layout(0, radius_wl=1)
    report = check(design(element=table.model_dump()), placed)
    closed = brute.judge(design_data(element={"kind": "cosine", "exponent": 1}), layout_csv(placed))
    assert (report.margin_db, report.min_directivity_dbi + 3.01) == pytest.approx(closed, abs=0.03)


@pytest.mark.parametrize(
    "text",
    [
        grasp_cut(1, 2),
        "theta_deg,E-plane (dB),H-plane (dB)\n0,0,0\n60,-6.0206,-12.0412\n90,-99,-99",
        "Phi [deg],Theta [deg],dB(GainTotal) []\n0,0,0\n0,60,-6.0206\n0,90,-99\n90,0,0\n90,60,-12.0412\n90,90,-99",
    ],
    ids=["cut", "columns", "rows"],
)
def test_two_planes_are_both_kept_and_the_verdict_says_what_lies_between(text):
    grid = element(text)
    assert grid.field_at(60, [0, 45, 90, 180, 270]) ** 2 == pytest.approx(
        [1 / 4, 5 / 32, 1 / 16, 1 / 4, 1 / 16], rel=3e-3
    )
    assert "cuts at φ = 0°, 90°" in check(design(element=grid.model_dump()), random_layout(0)).notes[0]


def test_a_stored_average_over_phi_still_says_so():
    table = {"kind": "table", "points_db": [[0, 0], [90, -9]], "phi_spread_db": 3}
    assert "averaged over φ" in check(design(element=table), random_layout(0)).notes[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1251"])
def test_a_design_file_in_any_encoding(encoding, tmp_path):
    data = design_data(name="Антенна" if encoding == "cp1251" else "Öffnung 20°", version=1.0)
    text = json.dumps(data, ensure_ascii=False)
    (tmp_path / "a.json").write_bytes(text.encode(encoding))
    code_page = encoding if encoding.startswith("cp") else None
    if code_page:
        with pytest.raises(AmbiguousInput, match="not in UTF-8"):
            load_design(tmp_path / "a.json")
    assert load_design(tmp_path / "a.json", encoding=code_page) == parse_design(data)


def test_a_typeset_minus_in_a_design_file_is_pointed_out():
    with pytest.raises(InputError, match="at line 2, where it has '\u22121'"):
        parse_json('{"level":\n\u221213}'.encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@given(st.lists(st.tuples(st.integers(-99, 99), st.floats(-9, 9)), min_size=1, max_size=5), st.sampled_from(",;\t|"))
@settings(max_examples=15)
def test_the_shortest_table_is_decoded_as_it_was_saved(encoding, rows, delimiter):
    text = "".join(f"{x}{delimiter}{y:.2f}\n" for x, y in rows)
    for head in "", f"x (µm){delimiter}phase (°)\n", "Öffnung für 20°\n":
        assert decode((head + text).encode(encoding)) == head + text


@pytest.mark.parametrize("name", ["Horn S/N", "horn_sn", "SSPA P/N", "Horn #", "hornSerial", "Asset tag", "Lot"])
def test_a_column_of_serial_numbers_is_passed_over(name):
    layout = read_layout(f"{name},x_wl,y_wl\n40213,0,0\n40177,1,0\n40950,0,2".encode(), Units()).layout
    assert (layout.position_wl.tolist(), layout.weights().tolist()) == ([0, 1, 2j], [1, 1, 1])
