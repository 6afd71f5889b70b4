"""Element patterns as solvers write them."""

import re
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crisa_core import InputError, check, parse_design, phi_cut, synthesise, uv_pattern
from crisa_core.io.columns import Units
from crisa_core.io.layout_csv import layout_csv
from crisa_core.io.link import from_link, to_link
from crisa_core.io.patterns.reader import read_element
from crisa_core.io.patterns.summary import element_summary
from crisa_core.model.errors import AmbiguousInput
from tests import brute
from tests.designs import FLAT_TOP, PENCIL, design, design_data, layout_of, random_layout
from tests.io import pattern_files as files
from tests.io.pattern_files import squinted
from tests.io.test_damaged import only_clear_errors

TRACES = list(files.HFSS_TRACES)
WRITERS = {
    **{f"GRASP, ICOMP {each}": partial(files.grasp, components=each) for each in (1, 2, 3, 4, 9, -3)},
    "GRASP, three components": partial(files.grasp, width=3),
    "CST, dBi": files.cst_text,
    "CST, linear gain": partial(files.cst_text, kind="Grlz", unit=""),
    "CST, V/m": partial(files.cst_text, kind="E", unit="V/m"),
    "CST source": files.cst_source,
    "HFSS data": files.hfss_data,
    "HFSS data with commas": partial(files.hfss_data, joint=", "),
    **{
        f"HFSS {each[0]}": partial(files.hfss_long, traces=each)
        for each in [*([name] for name in TRACES[:4]), TRACES[4:6], TRACES[6:], [TRACES[4], TRACES[0]]]
    },
    "HFSS, wide": files.hfss_wide,
    "FEKO": files.feko,
    "NEC": files.nec,
    "table": files.table,
}
# (θ from, to, φ from, to)
RANGES = [
    (0, 180, 0, 360),
    (0, 180, 0, 345),
    (0, 90, -180, 180),
    (-180, 180, 0, 180),
    (-180, 180, -90, 90),
    (-90, 90, 0, 165),
    (0, 360, 0, 165),
    (180, 0, 360, 0),
]


def axes(span, theta_step=5, phi_step=15):
    return [
        np.linspace(a, b, abs(b - a) // step + 1) for a, b, step in ((*span[:2], theta_step), (*span[2:], phi_step))
    ]


def read(text, **units):
    return read_element(text.encode(), Units(**units))


def assert_is(element, field, within_db=0.04):
    theta_deg, phi_deg = np.random.default_rng(0).uniform([0, 0], [90, 360], (300, 2)).T
    error_db = 20 * np.log10(element.field_at(theta_deg, phi_deg) / field(theta_deg, phi_deg))
    assert np.abs(error_db - np.median(error_db)).max() < within_db


@pytest.fixture(scope="module")
def imported():
    return read(files.hfss_long(*axes(RANGES[2], 2, 5), True, [10])).model_dump()


@pytest.mark.slow
@pytest.mark.parametrize("writer", WRITERS)
def test_every_range_and_order_reads_back_as_the_same_pattern(writer):
    for span in RANGES:
        for theta_fastest in True, False:
            assert_is(read(WRITERS[writer](*axes(span), theta_fastest, [8, 10]), frequency_ghz=10), squinted)


def test_msi_losses_add_and_keep_their_sides():
    def across_db(angle_deg):
        return 3 * ((angle_deg - 10) / 50) ** 2

    def down_db(angle_deg):
        return 3 * ((angle_deg - 6) / 40) ** 2

    element = read(files.msi(across_db, down_db))
    # Facing +z with y up, clockwise from above is -x.
    x, y = np.array([0, 0.5, -0.5, 0, 0, 0.4]), np.array([0, 0, 0, 0.5, -0.5, -0.6])
    loss_db = across_db(-np.degrees(np.arctan2(x, np.sqrt(1 - x**2 - y**2)))) + down_db(-np.degrees(np.arcsin(y)))
    assert 20 * np.log10(element.field_uv(x, y)) == pytest.approx(-loss_db, abs=0.03)
    assert element.frequency_ghz == 1.8


@pytest.mark.parametrize(
    "writer", [files.grasp, files.cst_source, files.hfss_data, files.hfss_long, files.hfss_wide, files.feko, files.nec]
)
def test_the_designs_frequency_is_taken_and_otherwise_the_user_is_asked(writer):
    text = writer(*axes(RANGES[2]), True, [8, 10, 12.5])
    assert_is(read(text, frequency_ghz=12.5), partial(squinted, ghz=12.5))
    for design_ghz in None, 11:
        with pytest.raises(AmbiguousInput) as doubt:
            read(text, frequency_ghz=design_ghz)
        assert (doubt.value.option, list(doubt.value.choices)) == ("pattern_ghz", ["8", "10", "12.5"])
    assert_is(chosen := read(text, frequency_ghz=11, pattern_ghz="8"), partial(squinted, ghz=8))
    assert "is for 8 GHz, but the design is at 11 GHz" in element_summary(chosen, 11)


def test_unnamed_sets_of_cuts_give_the_first_and_say_so():
    text = re.sub(", .* GHz", "", files.grasp(*axes(RANGES[3]), True, [8, 10]))
    assert_is(read(text), partial(squinted, ghz=8))
    assert "2 sets of cuts, and set 1 is used" in read(text).assumed
    assert_is(read(text, pattern_set=2), squinted)


def test_a_parametric_sweep_is_asked_about():
    first, second = (files.hfss_long(*axes(RANGES[2]), True, [ghz]) for ghz in (8, 10))
    text = first.replace("7,8000", "6,10000") + second.split("\n", 1)[1]
    with pytest.raises(AmbiguousInput) as doubt:
        read(text)
    assert doubt.value.choices == {"1": "'L [mm]' 6", "2": "'L [mm]' 7"}
    assert_is(read(text, pattern_set=1), partial(squinted, ghz=8))


@pytest.mark.parametrize(
    ("phis", "thetas", "words"),
    [
        ([0, 45, 90], (0, 90), "mirror symmetry in the xz and yz planes"),
        ([0, 45, 90, 135, 180], (0, 90), "mirror symmetry in the xz plane"),
        ([-90, -45, 0, 45, 90], (0, 90), "mirror symmetry in the yz plane"),
        ([0, 45, 90, 135], (-90, 90), "no symmetry"),
    ],
)
def test_a_few_cuts_are_completed_by_the_symmetry_that_is_stated(phis, thetas, words):
    def patch(theta_deg, phi_deg):
        cos, phi = np.cos(np.radians(theta_deg)) + 0.5, np.radians(phi_deg)
        return np.hypot((cos / 1.5) ** 2 * np.cos(phi), cos / 1.5 * np.sin(phi))

    rows = [f"{theta},{phi},{patch(theta, phi)}" for phi in phis for theta in range(thetas[0], thetas[1] + 1, 3)]
    element = read("\n".join(["theta_deg,phi_deg,E (V/m)", *rows]))
    assert_is(element, patch)
    assert words in element.assumed


@pytest.mark.parametrize(
    ("heading", "units", "level_db"),
    [
        ("Gain (linear)", {}, -10),
        ("Directivity [lin]", {}, -10),
        ("Power (W)", {}, -10),
        ("E (linear)", {}, -20),
        ("|E| [V/m]", {}, -20),
        ("Gain (dBi)", {}, -0.9),
        ("dBi", {}, -0.9),
        ("Gain (linear)", {"level_unit": "linear"}, -20),
        ("E (V/m)", {"level_unit": "power"}, -10),
        ("gain_db", {"level_unit": "power"}, -10),
        ("S21", {"level_column": 3, "level_unit": "power"}, -10),
    ],
)
def test_powers_fields_and_the_users_unit(heading, units, level_db):
    element = read(f"theta_deg,phi_deg,{heading}\n0,0,1\n90,0,0.1", **units)
    assert element.points_db == ((0, 0), (90, level_db))


def test_a_unit_that_the_numbers_cannot_be_in_is_for_another_file():
    assert read("theta_deg,gain_db\n0,0\n90,-9", level_unit="linear", angle_unit="rad").points_db == ((0, 0), (90, -9))


CUT = files.grasp(*axes(RANGES[2], 30, 90), True, [10])
SMALL = {name: write(*axes(RANGES[2], 30, 90), True, [10]) for name, write in WRITERS.items()}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("theta_deg,phi_deg\n0,0\n90,0", "no column of levels"),
        ("theta_deg,phi_deg,Pegel\n0,0,0\n90,0,-9", "No column is known to be a level"),
        ("Winkel,Pegel\n0,0\n90,-9", "No column is known to be θ"),
        ("0 0 1\n90 0 0.1", "neither a known solver's format nor a table with named columns"),
        ("theta_deg,gain_db\n0,0\n60,-9", "only from θ = 0° to 60°"),
        ("theta_deg,gain_db\n0,0\n90,-9\n0,-3\n90,-9", "more than one pattern"),
        ("theta_deg,Gain (linear)\n0,1\n90,-9", "linear but goes below zero"),
        (CUT.replace(" 3 1 2", " 7 1 2"), "ICOMP 7"),
        (CUT.rsplit("\n", 2)[0], "3 rows of numbers but states 4"),
        (SMALL["HFSS data"].rsplit("\n", 2)[0], "19 rows of numbers but states 20"),
        (SMALL["HFSS data"].replace("Frequencies 1", "Frequencies 2"), "states 2 frequencies but holds 1"),
        (SMALL["FEKO"].replace("Far field", "Electric near field"), "holds 'Electric near field'"),
        (SMALL["FEKO"].replace("Type: Gain", "Type: RCS"), "radar cross section"),
        (SMALL["CST, dBi"].replace("Theta [deg.]  Phi ", "Elev. [deg.]  Azim."), "not in Theta and Phi"),
        (SMALL["CST source"].replace("Farfield \n", "Multipoles \n"), "multipoles"),
        (SMALL["NEC"].split(" - - - RAD")[0], "no radiation pattern"),
        (files.msi(abs, abs).split("VERTICAL")[0], "no VERTICAL cut"),
        ("Field data in grid\n++++\n1\n1 3 2 1", "GRASP grid"),
    ],
    ids=lambda each: each[:30],
)
def test_a_refusal_names_the_true_cause(text, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(text)


@settings(max_examples=200)
@given(
    st.sampled_from([*SMALL.values(), files.msi(abs, abs)]),
    st.floats(0, 1),
    st.integers(0, 30),
    st.sampled_from(["", "\n", "-", "1e999", "nan", "0", "9999999", ",", "#", "x"]),
)
def test_a_damaged_pattern_gives_only_clear_errors(text, place, length, patch):
    start = int(place**3 * len(text))
    element = only_clear_errors(read, text[:start] + patch + text[start + length :])
    assert element is None or design(element=element.model_dump()).element == element


@pytest.mark.parametrize("name", SMALL)
def test_a_word_in_place_of_a_number_is_refused_or_changes_nothing(name):
    text = SMALL[name]
    clean = read(text)
    numbers = list(re.finditer(r"(?<![\w.'=])-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", text))[-20:]
    found = [only_clear_errors(read, f"{text[: each.start()]}oops{text[each.end() :]}") for each in numbers]
    assert None in found
    assert all(each in (None, clean) for each in found)


def test_a_table_with_unknown_headings_asks_which_column_is_which():
    rows = (f"{angle:.2f},{40 * np.log10(abs(np.cos(angle))):.3f},-3" for angle in np.arange(-31, 33) / 20)
    text = "\n".join(["pan_rad,snr_mean,snr_low", "-1.7,,", "-1.6,,", *rows])
    answers = {}
    for option, column in ("theta_column", 1), ("level_column", 2):
        with pytest.raises(AmbiguousInput) as asked:
            read(text, **answers)
        assert (asked.value.option, asked.value.choices["2"]) == (option, "snr_mean")
        answers[option] = column
    angle_deg, level_db = np.transpose(read(text, **answers).points_db)
    assert np.interp(60, angle_deg, level_db) == pytest.approx(-12.04, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_the_verdict_agrees_with_direct_sums_on_the_true_element(imported, seed):
    layout = random_layout(seed, radius_wl=1.5)
    report = check(design(element=imported), layout)
    truth = brute.judge(design_data(element=squinted), layout_csv(layout))
    assert (report.margin_db, report.min_directivity_dbi) == pytest.approx(truth, abs=0.03)


def test_cuts_and_the_uv_plane_have_the_elements_own_sides(imported):
    element, single = design(element=imported).element, layout_of([0.0], [0.0], [1])
    cut_db = phi_cut(single, element, [-30, 0, 30], 60)
    assert cut_db - cut_db[1] == pytest.approx(
        20 * np.log10(squinted([30, 0, 30], [240, 0, 60]) / squinted(0, 0)), abs=0.02
    )
    _, level_db = uv_pattern(single, element, points=5)
    truth = 20 * np.log10(squinted(30, np.array([0, 90, 180, 270])) / squinted(0, 0))
    assert level_db[[2, 3, 2, 1], [3, 2, 1, 2]] - level_db[2, 2] == pytest.approx(truth, abs=0.02)


def test_a_spike_at_one_azimuth_is_seen():
    phis, levels = [0, 33.2, 33.3, 33.4], [[0, -30, -30]] * 2 + [[0, -4, -30], [0, -30, -30]]
    spiked = {"kind": "grid", "theta_deg": [0, 50, 90], "phi_deg": phis, "level_db": levels}
    wanted = design({"upper_db": [[50, -10], [90, -10]], "lower_db": [[0, 0]]}, element=spiked)
    assert check(wanted, layout_of([0.0], [0.0], [1])).margin_db == pytest.approx(-3, abs=0.01)


TWO_SIDED = {"upper_db": [[-90, -17], [-15, -17], [-15, 9], [15, 9], [15, -17], [90, -17]], "lower_db": [[0, 0]]}


@pytest.mark.parametrize(
    ("beam", "geometry", "judge"),
    [
        (FLAT_TOP | {"upper_db": [[0, 2], [24, 2], [24, -13], [90, -13]]}, None, lambda *it: brute.judge(*it)[0]),
        (TWO_SIDED, {"kind": "sparse-linear"}, brute.judge_line),
        (TWO_SIDED, {"kind": "linear", "elements": 10, "spacing_wl": 0.5}, brute.judge_line),
        (
            PENCIL | {"upper_db": [[24, -19], [90, -19]]},
            {"kind": "grid", "columns": 7, "rows": 7, "spacing_wl": 0.5},
            brute.judge_plane,
        ),
    ],
    ids=["rings", "sparse line", "even line", "grid"],
)
def test_a_design_for_the_element_passes_direct_sums(imported, beam, geometry, judge):
    result = synthesise(design(beam, element=imported, geometry=geometry), effort="quick")
    true_margin_db = judge(design_data(beam, element=squinted), layout_csv(result.layout))
    assert result.report.meets
    assert true_margin_db == pytest.approx(result.report.margin_db, abs=0.02)


def test_an_element_that_fills_the_ripple_band_is_named_and_not_called_infeasible(imported):
    narrow = {"upper_db": [[0, 0.3], [24, 0.3], [24, -13], [90, -13]], "lower_db": [[0, -0.3], [11, -0.3]]}
    result = synthesise(design(narrow, element=imported), method="complex")
    assert result.state == "misses"
    assert "the element binds: at 11°" in result.advice


def test_a_noisy_whole_sphere_fits_in_a_link():
    theta, phi = (each.ravel() for each in np.meshgrid(np.arange(181), np.arange(360)))
    level_db = 20 * np.log10(squinted(theta, phi)) + np.random.default_rng(0).normal(0, 0.1, len(phi))
    rows = (f"{a},{b},{level:.3f}" for a, b, level in zip(theta, phi, level_db, strict=True))
    element = read("\n".join(["theta_deg,phi_deg,gain_db", *rows]))
    front = (theta > 0) & (theta <= 90)
    assert np.ptp(20 * np.log10(element.field_at(theta[front], phi[front])) - level_db[front]) < 0.035
    link = to_link(design(element=element.model_dump()).to_dict())
    assert parse_design(from_link(link)).element == element
    assert len(link) < 200_000
